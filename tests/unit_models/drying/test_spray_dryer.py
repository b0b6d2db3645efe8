"""The spray dryer.

The measurements are six pilot runs of Akulich and Slizhuk (2023), to which the wall loss and the infrared
efficiency were fitted. The computed references use their droplet laws, with invented droplet sizes.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.optimize import brentq
from warning_codes import codes

import solidsheet
from harness import INPUTS, REFERENCE, case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.drying.droplets import Surroundings

#: The constants of the references: 2333 kJ/kg at 70 degC, and no heat of solution.
SALT = {"heat_capacity": "870 J/(kg K)", "formation_enthalpy": "0 J/kg"}
VAPOUR = {"heat_capacity": "1883 J/(kg K)", "formation_enthalpy": f"{-15866e3 + 2333e3 + 45 * (4190 - 1883)} J/kg"}
MATERIALS = {
    "air": {"gas": {"heat_capacity": "1005 J/(kg K)"}},
    "water": {"gas": VAPOUR},
    "NaCl": {"solid": SALT, "liquid": SALT},
}
BALANCE = {"model": "balance", "diameter": None, "height": None, "spray_velocity": None}


def chamber(feed=7.3, shares=(0.3, 0.5, 0.2), **table):
    """Droplets of 40, 80 and 160 um."""
    edges = [f"{80 / 3 * 2**k} um" for k in range(4)]
    feeds = {
        "brine": {"liquid": {"NaCl": f"{0.2 * feed} kg/h", "water": f"{0.8 * feed} kg/h"}},
        "air": {"gas": {"air": "0.07 kg/s", "water": "0.00056 kg/s"}, "temperature": "423.15 K"},
    }
    unit = {
        "type": "spray_dryer",
        "inlets": {"spray": "brine", "gas": "air"},
        "outlets": {"solids": "powder", "gas": "exhaust"},
        "droplets": {"law": "sieve", "edges": edges, "shares": list(shares)},
        "droplet_grid": "droplets",
        "crust_ratio": 0.6,
        "isotherm": {"model": "oswin", "moisture": 0.05},
        "diameter": "1.2 m",
        "height": "1.2 m",
        "spray_velocity": "15 m/s",
        "infrared_efficiency": 0.69,
        "wall_conductance": "28 W/K",
    }
    unit = {key: item for key, item in (unit | table).items() if item is not None}
    powder = grid("300 um", 12, "10 um", "geometric")
    return case(powder, feeds, {"unit": unit}, grids={"droplets": {"edges": edges}}, materials=MATERIALS)


def test_pilot_runs(compare):
    """The feed that gives the measured exhaust temperature, with a dry powder."""
    document = chamber(isotherm={"moisture": 1e-6}, **BALANCE)
    document["feeds"]["air"]["gas"] = {"air": "0.07029 kg/s", "water": f"{0.008 * 0.07029} kg/s"}
    plant = solidsheet.load(document)
    free = ["feeds.brine.liquid.NaCl", "feeds.brine.liquid.water"]
    plant.specify(free, {"units.unit.feed_moisture": 4, "streams.exhaust.temperature": 343.15})
    for run in pd.read_csv(REFERENCE / "spray_drying_pilot_runs.csv", comment="#").itertuples():
        plant.set("feeds.air.temperature", run.t_in_C + 273.15)
        plant.set("feeds.brine.temperature", run.t_ambient_C + 273.15)
        plant.set("units.unit.ambient_temperature", run.t_ambient_C + 273.15)
        plant.set("units.unit.infrared_power", 1e3 * run.infrared_kW)
        feed = 3600 * plant.solve()["streams.brine.liquid_flow"]
        compare("Pilot runs, the balance", f"feed of run {run.run}, kg/h", feed, run.feed_balance_model_kg_h, rel=0.003)
        compare("Pilot runs", f"feed of run {run.run}, kg/h", feed, run.feed_kg_h, rel=0.1, origin="measured")


def test_one_droplet(compare):
    """Water, 200 um, in air at 423.15 K with a humidity of 0.008, with the references' own gas properties."""
    t, d, vapour = 423.15, 200e-6, 101325 * 0.008 / 0.63
    viscosity, per_pascal = 1.458e-6 * t**1.5 / (t + 110.4), 0.018015 / 8.314
    density = ((101325 - vapour) * 0.02896 + vapour * 0.018015) / (8.314 * t)
    air = Surroundings(
        t, vapour * per_pascal / t, density, viscosity, viscosity * 1005 / 0.7, 22e-6 * (t / 273) ** 1.8, 0.7
    )

    def evaporation(wet):
        return air.evaporation(d, 0.0, 133.322 * 10 ** (8.07131 - 1730.63 / (wet - 39.724)) * per_pascal / wet)

    def gain(wet, flux):
        return air.heating(d, 0.0, wet, flux) - evaporation(wet) * (2.333e6 + (1883 - 4190) * (wet - 343.15))

    for flux, temperature, rate in ((5e4, 312.69, 2.626e-9), (0, 308.47, 2.039e-9)):
        wet = brentq(gain, 280, 370, args=(flux,))
        compare("One droplet", f"droplet at {flux:g} W/m2, K", wet, temperature, abs=0.1)
        compare("One droplet", f"evaporation at {flux:g} W/m2, kg/s", evaporation(wet), rate, rel=0.005)
    mass = 1000 * np.pi / 6 * d**3
    compare("One droplet", "life by the d^2 law, s", 1.5 * mass / evaporation(wet), 3.081, rel=0.005)
    fall = brentq(lambda w: air.drag(d, air.root_reynolds(d, w), w) - 9.81 * mass, 0, 10)
    compare("One droplet", "fall velocity, m/s", fall, 0.6420, rel=0.005)


def test_a_droplet_at_a_reynolds_number_of_100():
    air = Surroundings(400, 0.01, 1.0, 2e-5, 0.03, 4e-5, 0.7)
    root = air.root_reynolds(1e-4, -20)
    sherwood, nusselt = 2 + 5.5 * 0.5**0.33, 2 + 5.5 * 0.7**0.33
    assert air.evaporation(1e-4, root, 0.05) == pytest.approx(np.pi * 1e-4 * 4e-5 * sherwood * 0.04, rel=1e-9, abs=0)
    assert air.heating(1e-4, root, 320) == pytest.approx(np.pi * 1e-4 * 0.03 * nusselt * 80)
    assert air.drag(1e-4, root, -20) == pytest.approx(-(0.24 + 0.4 + 0.4) * np.pi / 4 * 1e-8 * 20**2 / 2)


@pytest.fixture(scope="module")
def base_chamber():
    return solidsheet.load(chamber())


@pytest.mark.parametrize(
    ("name", "feed", "infrared", "exhaust", "humidity", "moistures", "largest", "times"),
    [
        ("Hot air alone", 7.3, 0, 343.0, 0.02909, (0.0086, 0.0086, 1.766), 125.9, (14.3, 8.3, 1.54)),
        ("With infrared", 17.9, 8800, 359.3, 0.05755, (0.0081, 0.0080, 2.527), 139.4, ()),
    ],
)
def test_chamber(compare, base_chamber, name, feed, infrared, exhaust, humidity, moistures, largest, times):
    base_chamber.set("feeds.brine.liquid.NaCl", 0.2 * feed / 3600)
    base_chamber.set("feeds.brine.liquid.water", 0.8 * feed / 3600)
    base_chamber.set("units.unit.infrared_power", infrared)
    result = base_chamber.solve(cold=True)
    compare(name, "exhaust, K", result["streams.exhaust.temperature"], exhaust, abs=1.5)
    compare(name, "exhaust humidity", result["streams.exhaust.humidity"], humidity, rel=0.015)
    classes = result.profiles["unit.droplets"]
    for k, size in enumerate((40, 80, 160)):
        compare(name, f"moisture, {size} um", classes["moisture []"][k], moistures[k], rel=0.05)
        diameter = 1e6 * classes["particle diameter [m]"][k]
        compare(name, f"particle from {size} um, um", diameter, (24, 48, largest)[k], rel=0.02)
        if times:
            compare(name, f"flight time, {size} um, s", classes["flight time [s]"][k], times[k], rel=0.05)
    compare(name, "mass balance", result.balances["mass"], between=(None, 1e-6))
    compare(name, "energy balance", result.balances["energy"], between=(None, 1e-6))
    assert result["streams.powder.solids.NaCl"] == pytest.approx(0.2 * feed / 3600, rel=1e-9)
    assert "20.0% of the solids reach the bottom still wet" in result.warnings[0]
    assert codes(result).count("not_dry") == 1

    table = pd.read_csv(REFERENCE / "spray_drying_plug_flow_profiles.csv", comment="#")
    table, ours = table[table.case == ("infrared" if infrared else "convective")], result.profiles["unit.chamber"]
    temperatures = np.interp(table.z_m, ours["depth [m]"], ours["gas temperature [K]"])
    np.testing.assert_allclose(temperatures[table.z_m > 0.3], table.T_gas_K[table.z_m > 0.3], atol=1.5)

    unit, shares = result.to_dict()["units"]["unit"], [0.3, 0.5, 0.2]
    assert unit["evaporation"] == pytest.approx(0.07 * (humidity - 0.008), rel=0.02)
    assert unit["heat_loss"] == pytest.approx(28 * (trapezoid(table.T_gas_K, table.z_m) / 1.2 - 293.15), rel=0.03)
    capacities = (870 + 4190 * classes["moisture []"]) * shares
    assert unit["powder_temperature"] == pytest.approx(np.average(classes["temperature [K]"], weights=capacities))
    if times:
        assert unit["residence_time"] == pytest.approx(np.dot(shares, times), rel=0.05)


def test_steps_converge():
    coarse, fine = (solved(chamber(steps=steps))["units.unit.moisture"] for steps in (30, 90))
    assert coarse == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("table", [{"steps": 6}, BALANCE])
def test_harness_with_a_slurry_dust_and_an_empty_class(table):
    document = chamber(shares=(0.5, 0.5, 0), **table) | {"materials": {}}
    size = {"law": "one_size", "diameter": "20 um"}
    document["feeds"]["brine"] |= {"solids": {"granulate": "1 kg/h"}, "size": size, "gas": {"air": "5 kg/h"}}
    document["feeds"]["air"] |= {"solids": {"NaCl": "0.1 kg/h"}, "size": size}
    result = check_unit(document)
    assert result["streams.powder.solids.granulate"] == pytest.approx(1 / 3600)
    assert result["streams.exhaust.solids_flow"] == pytest.approx(0.1 / 3600)


def test_the_powder_is_the_shrunken_spray():
    """Solid particles of NaCl from a 20 % brine of 1148 kg/m3."""
    changes = {"units.dryer." + key: item for key, item in BALANCE.items()}
    changes |= {"units.dryer.crust_ratio": None, "units.dryer.isotherm.moisture": 1e-5}
    powder = solved("spray_dryer", changes).stream_values["powder"]
    median = 55e-6 * (0.2 * 1148 / 2165) ** (1 / 3)
    assert [powder["d10"], powder["d50"], powder["d90"]] == pytest.approx(
        median * 1.4 ** np.array([-1.2816, 0, 1.2816]), rel=0.02
    )


def test_too_much_feed_saturates_the_air():
    result = solved(chamber(feed=100, shares=(1, 0, 0)))
    assert 0.97 < result["units.unit.relative_humidity"] < 1.03
    assert result["streams.powder.moisture"] > 3


def test_fine_droplets_that_stop_and_dry_within_one_step():
    changes = {"units.dryer.height": "12 m", "units.heater.outlet_temperature": "600 K", "units.dryer.steps": 12}
    assert solved("spray_dryer", changes, classes=18)["units.dryer.moisture"] < 1e-3


def test_a_target_below_equilibrium():
    plant = solidsheet.load(chamber(shares=(0.5, 0.5, 0), steps=12))
    limits, vary = {"streams.powder.moisture": {"max": 1e-3}}, {"units.unit.height": [0.8, 3]}
    optimum = plant.optimize(minimize="units.unit.height", vary=vary, limits=limits)
    plant.specify(["units.unit.height"], {"streams.powder.moisture": 1e-3})
    for result in (optimum, plant.solve()):
        assert result.status == "infeasible"
        assert "below the equilibrium moisture" in result.message


def test_water_alone_is_refused():
    document = chamber()
    del document["feeds"]["brine"]["liquid"]["NaCl"]
    with pytest.raises(InputError, match="nothing that dries to a solid"):
        solidsheet.load(document)


def test_shipped_case():
    plant = solidsheet.load("spray_dryer", {"units.dryer.steps": 15}, classes=18)
    optimum = plant.optimize()
    assert optimum.status == "optimal"
    assert not optimum.warnings
    assert optimum["streams.powder.moisture"] == pytest.approx(0.017, rel=1e-5)
    # The heater loses none of its power and the emitters 31 %, so the air is as hot as it may be.
    assert optimum["units.heater.outlet_temperature"] == pytest.approx(443.15)


@pytest.mark.parametrize("model", ["plug", "balance"])
def test_a_flooded_chamber_gives_no_powder(model):
    changes = {"units.dryer.infrared_power": "0 W", "feeds.brine.liquid.water": "20 kg/h", "units.dryer.model": model}
    if model == "balance":
        changes |= {f"units.dryer.{key}": None for key in ("diameter", "height", "spray_velocity")}
    result = solved("spray_dryer", changes, classes=12)
    assert result["units.dryer.moisture"] > 3
    assert codes(result).count("not_dry") == 1


def test_another_solvent_is_named():
    solvent = {"liquid": {"density": "789 kg/m3", "heat_capacity": "2440 J/(kg K)"}}
    changes = {"materials.spirit": solvent, "feeds.brine.liquid.spirit": "1 kg/h", "units.dryer.steps": 10}
    (warning,) = (
        found for found in solved("spray_dryer", changes, classes=12).warnings if found.code == "not_modelled"
    )
    assert "1 kg/h of spirit" in warning


@pytest.mark.parametrize("table", [{"steps": 10, "height": "4 m"}, BALANCE])
@pytest.mark.parametrize("salt", [1e-9, 0.0])
def test_a_spray_that_is_all_but_clear_evaporates(table, salt):
    changes = {"feeds.brine.liquid.NaCl": f"{salt} kg/h", "feeds.brine.liquid.water": "3.6 kg/h"}
    result = solved(chamber(shares=(0.5, 0.5, 0), **table | {"wall_conductance": None}), changes)
    latent = 2333e3 + 4190 * (343.15 - 293.15)
    expected = 343.15 + ((0.07 * 1005 + 0.00056 * 1883) * 80 - 1e-3 * latent) / (0.07 * 1005 + 0.00156 * 1883)
    assert result["streams.exhaust.temperature"] == pytest.approx(expected, abs=1e-3)
    assert result["streams.powder.solids_flow"] == pytest.approx(salt / 3600, rel=0.02, abs=1e-17)
    assert any("all but clear" in warning for warning in result.warnings)


@pytest.mark.parametrize("table", [{"steps": 8}, BALANCE])
def test_the_gas_carries_off_what_is_below_the_cut(table):
    document = chamber(fines={"cut_size": "40 um", "curve": "plitt", "sharpness": 3}, **table)
    result, whole = check_unit(document), solved(chamber(**table))
    powder = whole.states["powder"]
    carried = np.exp(-0.693 * (powder.grid.diameters / 40e-6) ** 3)
    for name, flows in powder.solids.items():
        np.testing.assert_allclose(result.states["exhaust"].solids[name], carried * flows, atol=1e-12)
    assert result["units.unit.carryover"] == pytest.approx(carried @ powder.by_class / powder.solids_flow)
    # The fines are at the exhaust's temperature, and the wet, coarse droplets colder.
    assert result["streams.exhaust.temperature"] == pytest.approx(whole["streams.exhaust.temperature"], abs=0.01)
    assert result["streams.powder.temperature"] <= powder.temperature + 1e-6


def test_a_tower_with_fines_does_what_one_with_a_classifier_does():
    path, coarse = INPUTS / "plants/spray_with_fines.toml", {"units.tower.steps": 10}
    changes = {"units.cone": None, "units.tower.fines": {"cut_size": "40 um", "sharpness": 1}}
    changes |= {"units.tower.outlets": {"solids": "wet_powder", "gas": "dusty"}}
    ours, theirs = solved(path, coarse | changes, classes=15), solved(path, coarse, classes=15)
    for name in ("fines.solids_flow", "stack.solids_flow", "wet_powder.moisture", "product.d50", "product.moisture"):
        assert ours[f"streams.{name}"] == pytest.approx(theirs[f"streams.{name}"], rel=0.01)
    assert ours["units.tower.carryover"] == pytest.approx(1 - theirs["units.cone.efficiency"], rel=1e-3)
