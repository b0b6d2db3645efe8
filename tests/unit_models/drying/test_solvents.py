"""Dryers for other solvents and gases than water and air.

The references are balances worked out here, and diffusivities measured in air at 25 degC and 1 atm by Lugg, Anal.
Chem. 40 (1968) 1072, as others quote them. The solvent's data are those of ethanol.
"""

import numpy as np
import pytest
from scipy.optimize import brentq
from warning_codes import codes

import solidsheet
from harness import INPUTS, case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.drying.vapour_diffusion import vapour_diffusivity

SPIRIT = {
    "formula": "C2H6O",
    "antoine": [23.8012, 3795.17, -42.232],
    "liquid": {"density": "789 kg/m3", "heat_capacity": "2440 J/(kg K)"},
    "gas": {"heat_capacity": "1420 J/(kg K)", "formation_enthalpy": "920 kJ/kg"},
}
SPIRIT["gas"] |= {"viscosity": "1e-5 Pa s", "conductivity": "0.02 W/(m K)"}
MATERIALS = {"spirit": SPIRIT, "twin": SPIRIT, "N2": {"gas": {"heat_capacity": "1040 J/(kg K)"}}}
BED = {"type": "fluid_bed_dryer", "inlets": {"solids": "wet", "gas": "hot"}}
SPRAY = {"type": "spray_dryer", "inlets": {"spray": "wet", "gas": "hot"}, "droplet_grid": "droplets"}
SPRAY |= {"droplets": {"law": "one_size", "diameter": "60 um"}, "grid": "powder"}
DIFFUSION = {"model": "diffusion", "diffusivity": "2e-10 m2/s"}
PERIODS = {"critical_moisture": 0.05, "beta": "0.01 1/s", "diffusivity": "2e-10 m2/s"}
MODELS = {
    "diffusion": BED | {"residence_time": "600 s", "kinetics": DIFFUSION},
    "periods": BED | {"residence_time": "600 s", "kinetics": PERIODS},
    "bubbling": BED | {"residence_time": "600 s", "model": "bubbling", "area": "1 m2", "bubble_size": "5 cm"},
    "balance": SPRAY | {"model": "balance"},
    "plug": SPRAY | {"diameter": "2 m", "height": "4 m", "spray_velocity": "10 m/s", "steps": 10},
}


def dryer(model, liquid=None, gas=None, **table):
    """0.1 kg/s of solids at 20 degC, in gas of 80 degC."""
    solids = {"solids": {"granulate": "0.1 kg/s"}, "size": {"law": "one_size", "diameter": "1 mm"}}
    feeds = {
        "wet": solids | {"liquid": {name: f"{x} kg/s" for name, x in (liquid or {"spirit": 0.02}).items()}},
        "hot": {"gas": {name: f"{x} kg/s" for name, x in (gas or {"N2": 1}).items()}, "temperature": "80 degC"},
    }
    unit = MODELS[model] | {
        "outlets": {"solids": "product", "gas": "exhaust"},
        "isotherm": {"model": "oswin", "moisture": 0.02},
    }
    grids = {"droplets": {"edges": ["40 um", "80 um", "120 um"]}, "powder": grid("100 um", 10)}
    return case(grid("2.5 mm", 2, "0.5 mm"), feeds, {"unit": unit | table}, materials=MATERIALS, grids=grids)


def saturation(t):
    return np.exp(23.8012 - 3795.17 / (t - 42.232))


def surplus(evaporated, t):
    """W left over if everything leaves at t."""
    warming = (0.1 * 1200 + 0.02 * 2440) * (t - 293.15) + 1040 * (t - 353.15)
    return -warming - evaporated * (920e3 + (1420 - 2440) * (t - 298.15))


def pressure(evaporated):
    return 101325 * evaporated / 46.069 / (evaporated / 46.069 + 1 / 28.014)


@pytest.mark.parametrize("model", ["diffusion", "balance"])
def test_ethanol_in_nitrogen(compare, model):
    q = 0.5e-3 / np.sqrt(2e-10 * 600)
    left = 1 - 3 * (q / np.tanh(q) - 1) / q**2 if model == "diffusion" else 0.0

    def state(u):
        t = brentq(lambda t: surplus(0.1 * (0.2 - u), t), 250, 400)
        humidity = pressure(0.1 * (0.2 - u)) / saturation(t)
        return t, u - left * 0.2 - (1 - left) * 0.02 * humidity / (1 - humidity)

    moisture, result = brentq(lambda u: state(u)[1], 0, 0.1), check_unit(dryer(model))
    name = f"Ethanol in nitrogen, {model}"
    compare(name, "moisture", result["units.unit.moisture"], moisture, rel=1e-4)
    compare(name, "exhaust, K", result["streams.exhaust.temperature"], state(moisture)[0], abs=1e-3)
    assert result["streams.product.solids.spirit"] == pytest.approx(0.1 * moisture, rel=1e-4)
    assert "water" not in result.stream_values["exhaust"]["gas"]
    assert not result.warnings


def test_the_wet_bulb_of_ethanol():
    result = solved(dryer("periods"))
    fed, warm = result["streams.exhaust.gas.spirit"], result["streams.exhaust.temperature"]

    def taken_up(t):
        return (1040 + 1420 * fed) * (warm - t) / (920e3 + (1420 - 2440) * (t - 298.15))

    wet_bulb = brentq(lambda t: pressure(fed + taken_up(t)) - saturation(t), 250, warm)
    assert result["units.unit.wet_bulb_temperature"] == pytest.approx(wet_bulb, abs=1e-3)
    assert result["units.unit.humidity_deficit"] == pytest.approx(taken_up(wet_bulb), rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_two_solvents_alike_dry_as_one(model):
    one, two = solved(dryer(model)), solved(dryer(model, {"spirit": 0.015, "twin": 0.005}))
    assert 0 < one["units.unit.moisture"] < 0.1
    for name in ("moisture", "exhaust_temperature", "relative_humidity"):
        assert two[f"units.unit.{name}"] == pytest.approx(one[f"units.unit.{name}"], rel=1e-6)
    assert two["streams.product.solids.twin"] == pytest.approx(one["streams.product.solids.spirit"] / 4, rel=1e-6)
    assert (codes(one), codes(two)) == ([], ["model_limit"])


@pytest.mark.parametrize(("model", "table"), [("diffusion", {"residence_time": "1e6 s"}), ("balance", {})])
def test_the_less_volatile_solvent_stays(model, table):
    """After a long stay, the moisture is in equilibrium with the exhaust by Raoult's law."""
    result = check_unit(dryer(model, {"spirit": 0.01, "water": 0.01}, **table))
    exhaust, product = (result.states[name] for name in ("exhaust", "product"))
    moles = {name: exhaust.materials[name].moles(flow) for name, flow in exhaust.gas.items()}
    held = {name: product.materials[name].moles(product.solid_totals[name]) for name in ("spirit", "water")}
    ratio = result["units.unit.moisture"] / 0.02
    for name, amount in held.items():
        over = (
            ratio
            / (1 + ratio)
            * amount
            / sum(held.values())
            * product.materials[name].vapour_pressure(product.temperature)
        )
        assert over == pytest.approx(101325 * moles[name] / sum(moles.values()), rel=5e-3)


@pytest.mark.parametrize("model", MODELS)
def test_too_much_of_a_mixture_never_passes_the_dew_point(model):
    result = solved(dryer(model, {"spirit": 0.2, "water": 0.1}, {"N2": 1, "water": 0.005}))
    assert result["units.unit.evaporation"] > 0.01 and result["units.unit.relative_humidity"] < 1.03
    assert "not_dry" in codes(result)


def test_droplets_of_ethanol_stay_at_their_wet_bulb():
    """In gas so plentiful that it stays dry, a droplet without slip has lambda (T - T_d) = r D rho_sat(T_d)."""
    document = dryer(
        "plug", {"spirit": 2.0}, {"air": 1e4}, diameter="50 m", height="0.3 m", spray_velocity="5.1 m/s", steps=30
    )
    diffusivity = 0.12e-4 * (353.15 / 298.15) ** 1.81

    def gain(t):
        return 0.0302 * (353.15 - t) - (920e3 - 1020 * (t - 298.15)) * diffusivity * saturation(t) * 0.046069 / (
            8.3145 * t
        )

    found = solved(document).profiles["unit.droplets"]["temperature [K]"][0]
    assert found == pytest.approx(brentq(gain, 250, 350), abs=1.0)


@pytest.mark.parametrize(
    ("name", "formula", "measured"), [("methanol", "CH4O", 0.153), ("allyl chloride", "C3H5Cl", 0.098)]
)
def test_diffusivities_in_air(compare, name, formula, measured):
    materials = Materials({"spirit": SPIRIT | {"formula": formula}})
    air = Stream(SizeGrid([0, 1, 2]), materials, gas={"air": 1.0, "spirit": 0.1})
    ours = 1e4 * vapour_diffusivity(Solvent(materials, {"spirit": 1.0}), air)
    compare("Diffusivity in air", f"{name}, cm2/s", ours, measured, rel=0.1, origin="measured")


def test_a_gas_without_data_is_named():
    document = dryer("bubbling", gas={"mystery": 1})
    document["materials"] = MATERIALS | {"mystery": {"molar_mass": "30 g/mol", "gas": {"heat_capacity": "1 kJ/(kg K)"}}}
    (warning,) = solved(document).warnings
    assert "gas.viscosity and gas.conductivity and formula to [materials.mystery]" in warning


def test_a_solvent_without_data_is_named():
    without = {key: item for key, item in SPIRIT.items() if key != "antoine"}
    (warning,) = solved(dryer("diffusion") | {"materials": {"spirit": without}}).warnings
    assert warning.code == "not_dry" and "antoine in [materials.spirit]" in warning
    without = {key: item for key, item in SPIRIT.items() if key != "formula"} | {"molar_mass": "46 g/mol"}
    with pytest.raises(InputError, match="'spirit' needs a formula"):
        solidsheet.load(dryer("plug") | {"materials": {"spirit": without}})


def test_pure_vapour_is_refused():
    with pytest.raises(InputError, match="no air or other dry gas"):
        solidsheet.load(dryer("diffusion", gas={"spirit": 1}))


def test_a_cake_of_paracetamol_dries():
    result = solved(INPUTS / "faults/ethanol_dryer.toml", classes=30)
    left = result["streams.api.solids.ethanol"] / result["streams.api.solids.paracetamol"]
    assert 0 < left < 0.01 and result["streams.api.liquid_flow"] == 0
    assert [result["units.dryer.moisture"], result["streams.api.moisture"]] == pytest.approx([left, left])
    assert not [
        warning for warning in result.warnings if warning.place in ("units.dryer", "streams.api", "streams.vent")
    ]


@pytest.mark.parametrize("model", ["diffusion", "balance"])
def test_a_flooded_dryer_is_an_adiabatic_flash(compare, model):
    result = solved(dryer(model, {"spirit": 0.5}), {"feeds.wet.solids.granulate": "1e-4 kg/s"})
    name = f"Nitrogen saturated with ethanol, {model}"
    compare(name, "temperature, degC", result["streams.exhaust.temperature"] - 273.15, 15.80, abs=0.1)
    compare(name, "evaporation, kg/s", result["units.unit.evaporation"], 0.07699, rel=0.005)
