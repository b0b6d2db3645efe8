"""The stirred crystallizer.

The references are closed forms of the mixed crystallizer (Kafarov and Glebov 1991), with illustrative kinetics. Those
in time solve its moment equations (eq. 6.653).
"""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock
from pyomo.environ import ConcreteModel
from scipy.integrate import cumulative_trapezoid, solve_ivp, trapezoid
from scipy.optimize import brentq

import solidsheet
from harness import INPUTS, case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.population import SizeGrid
from solidsheet.properties import ParticleProperties
from solidsheet.unit_models import Crystallizer
from solidsheet.unit_models.crystallization.kinetics import stirred_film_coefficient

SPHERE = 2109 * np.pi / 6
UNIT = "units.crystallizer."
SEEDS = {"feeds.feed.solids": {"KNO3": "25 kg/h"}, "feeds.feed.size": normal("0.5 mm", "0.1 mm")}


def of_unit(**changes):
    return {UNIT + key: value for key, value in changes.items()}


def kno3(changes=None, classes=None, **unit):
    return solved("kno3_crystallizer", (changes or {}) | of_unit(**unit), classes)


def steady_kinetics(growth="1e-7 m/s", nucleation="1e5 1/(m3 s)"):
    """Rates that do not depend on the liquor."""
    return {
        "growth": {"law": "power", "rate_constant": growth, "order": 0},
        "secondary_nucleation": None,
        "primary_nucleation": {"rate_constant": nucleation, "order": 0},
    }


def saturation(t):
    return 0.1128 + 6.135e-3 * t + 3.083e-5 * t**2 - 3.289e-7 * t**3


def excess(magma, fed=0.36):
    """The supersaturation of the shipped vessel, from its salt and heat balances per m3."""
    salt, jacket = 1250 * fed, 6000 * 3600 / 2
    capacity = (1250 - salt) * 4190 + salt * 950
    t = (capacity * 40 + 345e3 * magma + jacket * 10) / (capacity + jacket)
    return (salt - magma) / (1250 - magma) - saturation(t)


def closed_form(fed=0.36, tau=3600):
    """Supersaturation and magma density. With j = 1 the first does not depend on the feed."""
    needed = (6 * SPHERE * 5e6 * 1e-15 * tau**4) ** -0.2
    if excess(0, fed) <= needed:
        return excess(0, fed), 0.0
    return needed, brentq(lambda magma: excess(magma, fed) - needed, 0, 1250 * fed)


COOLED_VESSEL = {
    "supersaturation": 0.0112439,
    "concentration": 0.267111,
    "magma_density": 158.43,
    "growth_rate": 1.12439e-7,
    "nucleation_rate": 1.00148e5,
    "heat_duty": -69156,
}


def test_the_cooled_vessel(compare):
    coarse, shipped, fine = (kno3(classes=classes) for classes in (50, None, 800))
    assert not shipped.warnings
    compare("Cooled vessel", "d43 on 100 classes, m", shipped["streams.slurry.d43"], 1.61913e-3, rel=0.005)
    compare("Cooled vessel", "d50 on 100 classes, m", shipped["streams.slurry.d50"], 1.48638e-3, rel=0.005)
    compare("Cooled vessel", "temperature on 100 classes, K", shipped[UNIT + "temperature"], 294.676, abs=1e-3)
    for name, expected in COOLED_VESSEL.items():
        assert shipped[UNIT + name] == pytest.approx(expected, rel=0.002)
        compare("Cooled vessel", f"{name.replace('_', ' ')} on 800 classes, SI", fine[UNIT + name], expected, rel=1e-4)
    errors = [abs(result["streams.slurry.d43"] / 1.61913e-3 - 1) for result in (coarse, shipped, fine)]
    assert errors[0] > 3 * errors[1] > 30 * errors[2]


@pytest.mark.parametrize("volume", [0.5, 4, 20])
def test_other_volumes(compare, volume):
    result, (needed, magma) = kno3(volume=f"{volume} m3"), closed_form(tau=1800 * volume)
    assert not result.warnings
    compare(
        f"Cooled vessel of {volume} m3",
        "d43, m",
        result["streams.slurry.d43"],
        4e-5 * needed * 1800 * volume,
        rel=0.005,
    )
    assert result[UNIT + "magma_density"] == pytest.approx(magma, rel=1e-3)


@settings(max_examples=8)
@example(8, ("1 um", "geometric"))
@given(st.integers(8, 60), st.sampled_from([("0 mm", "linear"), ("1 um", "geometric"), ("0.1 mm", "geometric")]))
def test_balances_close_on_any_grid(classes, spacing):
    slurry = kno3({"grid": grid("15 mm", classes, *spacing)}).stream_values["slurry"]
    assert slurry["total_flow"] == pytest.approx(2500 / 3600, rel=1e-10)
    assert slurry["solids"]["KNO3"] + slurry["liquid"]["KNO3"] == pytest.approx(0.25, rel=1e-10)
    assert slurry["solids_flow"] > 0.05
    assert min(slurry["mass_fractions"]) > -1e-12


def test_balances_on_a_coarse_grid(compare):
    balances = kno3(classes=12).balances
    compare("Coarse grid", "imbalance of mass on 12 classes", balances["mass"], between=(None, 1e-8))
    compare("Coarse grid", "imbalance of each element on 12 classes", balances["elements"], between=(None, 1e-8))


def test_growth_under_film_control(compare):
    kinetics = steady_kinetics("3e-9 m/s", "1e6 1/(m3 s)")
    kinetics["growth"] |= {"size_law": "power", "size_exponent": -1 / 3, "reference_size": "1 m"}
    result = kno3({"grid.max": "2.5 mm"}, **kinetics)
    compare("Film control", "mu_0, 1/m3", result[UNIT + "number_density"], 3.6e9, rel=0.02)
    compare("Film control", "mu_3", result[UNIT + "magma_density"] / SPHERE, 0.117228, rel=0.02)
    compare("Film control", "d43, m", result["streams.slurry.d43"], 5.50186e-4, rel=0.02)


def test_film_coefficient(compare):
    compare("Film coefficient", "beta, m/s", stirred_film_coefficient(5e-4, 0.5, 1.3e-9, 1e-6), 1.33701e-4, rel=1e-5)


@pytest.mark.slow
def test_fifty_feeds_from_undersaturated_to_rich(compare):
    """Each is solved cold. The list has both sides of the point below which nuclei wash out."""
    threshold = brentq(lambda fed: excess(0, fed) - closed_form()[0], 0.1, 0.4)
    worst, kinds = 0.0, set()
    for fed in [*np.linspace(0.1, 0.6, 47).tolist(), threshold - 0.004, threshold - 1e-4, threshold + 1e-4]:
        result = kno3({"feeds.feed.liquid": {"KNO3": f"{2500 * fed} kg/h", "water": f"{2500 * (1 - fed)} kg/h"}})
        expected, magma = closed_form(fed)
        worst = max(worst, abs(result[UNIT + "magma_density"] - magma))
        assert result[UNIT + "supersaturation"] == pytest.approx(expected, rel=1e-3)
        kind = "crystals" if magma else "undersaturated" if expected < 0 else "wash out"
        kinds.add(kind)
        assert (result.stream_values["slurry"]["d43"] is None) == (not magma)
        assert not result.warnings if magma else kind in result.warnings[0]
    assert len(kinds) == 3
    compare("50 feeds", "largest error of the magma density, kg/m3", worst, between=(None, 0.05))


def test_of_three_steady_states_the_richest_is_taken():
    """With j = 2 the clear liquor is stable too, and an unstable state lies between."""
    result = kno3(secondary_nucleation={"rate_constant": "3e4 1/(m3 s)", "order": 2, "magma_order": 2})

    def breeding(magma):
        return 6 * SPHERE * 3e4 * magma * excess(magma) ** 5 * 1e-15 * 3600**4 - 1

    assert breeding(1e-5) < 0
    assert result[UNIT + "magma_density"] == pytest.approx(brentq(breeding, 40, 165), rel=1e-3)


def test_warm_solves_leave_the_crystal_free_state():
    plant = solidsheet.load("kno3_crystallizer", of_unit(jacket_temperature="39 degC"))
    assert plant.solve()[UNIT + "magma_density"] < 1e-6
    plant.fs.units.crystallizer.jacket_temperature[0].fix(283.15)
    assert plant.solve()[UNIT + "magma_density"] == pytest.approx(158.43, rel=1e-3)


def quadrature(growth, nucleation, removal=lambda size: 1 + 0 * size):
    """Sizes and number density: n = (B/G) exp(-integral of h/(G tau))."""
    size = np.linspace(1e-9, 0.01, 100_001)
    return size, nucleation / growth(size) * np.exp(
        -cumulative_trapezoid(removal(size) / growth(size), size, initial=0) / 3600
    )


def mean_size(size, density):
    return trapezoid(density * size**4, size) / trapezoid(density * size**3, size)


def test_fines_removal_and_classified_product(compare):
    cuts = {
        "fines": {"curve": "ideal", "cut_size": "0.2 mm", "ratio": 4},
        "classifier": {"curve": "ideal", "cut_size": "1.5 mm", "ratio": 3},
    }
    result = kno3({"grid.max": "5 mm"}, 200, **cuts)
    growth, nucleation = result[UNIT + "growth_rate"], result[UNIT + "nucleation_rate"]
    size, density = quadrature(lambda d: growth + 0 * d, nucleation, lambda d: 1 + 3 * (d < 2e-4) + 2 * (d > 1.5e-3))
    product = density * (1 + 2 * (size > 1.5e-3))
    compare("Fines removal and classifier", "d43, m", result["streams.slurry.d43"], mean_size(size, product), rel=0.005)
    flow = SPHERE * trapezoid(product * size**3, size) * 2 / 3600
    compare("Fines removal and classifier", "crystal flow, kg/s", result[UNIT + "crystal_flow"], flow, rel=0.01)
    fines = 3 * SPHERE * trapezoid(density * (size < 2e-4) * size**3, size) * 2 / 3600
    assert result[UNIT + "fines_dissolved"] == pytest.approx(fines, rel=0.03)


@pytest.mark.parametrize("order", [1, 2])
def test_film_and_surface(compare, order):
    surface = 2e-5 if order == 1 else 2e-2
    law = {"law": "film_surface", "rate_constant": f"{surface} m/s", "order": order, "diffusivity": "1.3e-9 m2/s"}
    result = kno3(growth=law, specific_power="0.05 W/kg", viscosity="1.1 mPa s")
    drive, magma = result[UNIT + "supersaturation"], result[UNIT + "magma_density"]
    liquor = (1250 - magma) / (1 - magma / 2109)

    def growth(size):
        film = (0.05 * 1.3e-9**4 * liquor / (1.1e-3 * size**2)) ** (1 / 6)
        left = film * drive / (film + surface)
        if order == 2:
            left = (np.sqrt(film**2 + 4 * surface * film * drive) - film) / (2 * surface)
        return 2 * film * (drive - left) * liquor / 2109

    size, density = quadrature(growth, result[UNIT + "nucleation_rate"])
    compare(
        f"film and surface, n = {order}", "d43, m", result["streams.slurry.d43"], mean_size(size, density), rel=0.005
    )
    assert magma == pytest.approx(SPHERE * trapezoid(density * size**3, size), rel=0.01)


def test_size_and_temperature_dependent_growth():
    law = {"size_law": "asl", "size_exponent": 0.3, "reference_size": "0.5 mm", "activation_energy": "40 kJ/mol"}
    result = kno3({f"{UNIT}growth.{key}": item for key, item in law.items()}, 150)
    warmth = np.exp(-40e3 / 8.314463 * (1 / result[UNIT + "temperature"] - 1 / 298.15))
    speed = 1e-5 * warmth * result[UNIT + "supersaturation"]
    size, density = quadrature(lambda d: speed * (1 + d / 5e-4) ** 0.3, result[UNIT + "nucleation_rate"])
    assert result["streams.slurry.d43"] == pytest.approx(mean_size(size, density), rel=0.005)
    assert result[UNIT + "magma_density"] == pytest.approx(SPHERE * trapezoid(density * size**3, size), rel=0.01)


def test_nucleation_by_attrition():
    """B = k_p + k eps mu_0, and mu_0 = B tau."""
    attrition = {"rate_constant": "2e-4 1/(m3 s)", "order": 0, "magma_order": 0, "number_order": 1, "power_order": 1}
    result = kno3(**steady_kinetics("8e-8 m/s") | {"secondary_nucleation": attrition}, specific_power="0.5 W/kg")
    assert result[UNIT + "nucleation_rate"] == pytest.approx(1e5 / (1 - 1e-4 * 3600), rel=1e-6)


def test_every_exponent_of_the_kinetics(compare):
    """At a given temperature, mu_0 = B tau and M_T = pi rho B G^3 tau^4 leave one equation for the supersaturation."""
    growth = {"law": "power", "rate_constant": "1e-4 m/s", "order": 1.5, "activation_energy": "30 kJ/mol"}
    secondary = {"rate_constant": "3e5 1/(m3 s)", "order": 1.5, "magma_order": 0.6, "number_order": 0.1}
    result = kno3(
        classes=200,
        conductance=None,
        jacket_temperature=None,
        temperature="20 degC",
        growth=growth | {"reference_temperature": "30 degC"},
        primary_nucleation={"rate_constant": "2e10 1/(m3 s)", "order": 3},
        secondary_nucleation=secondary | {"power_order": 0.7},
        specific_power="0.4 W/kg",
    )

    def state(drive):
        speed = 1e-4 * np.exp(30e3 / 8.314463 * (1 / 303.15 - 1 / 293.15)) * drive**1.5
        magma = (450 - 1250 * (saturation(20) + drive)) / (1 - saturation(20) - drive)
        return speed, magma, magma / (6 * SPHERE * speed**3 * 3600**4)

    def surplus(drive):
        _, magma, nuclei = state(drive)
        return 2e10 * drive**3 + 3e5 * drive**1.5 * magma**0.6 * (3600 * nuclei) ** 0.1 * 0.4**0.7 - nuclei

    drive = brentq(surplus, 1e-3, 0.1)
    speed, magma, nuclei = state(drive)
    expected = {"supersaturation": drive, "growth_rate": speed, "nucleation_rate": nuclei, "crystal_yield": magma / 450}
    for name, number in expected.items():
        compare("Fractional orders", f"{name.replace('_', ' ')}, SI", result[UNIT + name], number, rel=0.002)
    size, density = result.profiles["crystallizer.population"].to_numpy()[5:60].T
    np.testing.assert_allclose(density, nuclei / speed * np.exp(-size / (3600 * speed)), rtol=0.02)


def test_cascade(compare):
    """Without nuclei of its own, a second stage has mu_k = mu_k,in + k G tau mu_(k-1)."""
    second = {"type": "crystallizer", "inlet": "slurry", "outlets": {"slurry": "grown"}, "crystal": "KNO3"}
    second |= {"volume": "1 m3", "temperature": "5 degC", "growth": {"law": "power", "rate_constant": "1e-5 m/s"}}
    result = kno3({"units.second": second})
    first = 3600 * result[UNIT + "growth_rate"]
    length, moments = result["units.second.growth_rate"] * result["units.second.residence_time"], [1.0]
    for k, factorial in enumerate((1, 2, 6, 24), 1):
        moments.append(factorial * first**k + k * length * moments[-1])
    compare("cascade", "d43 of the second stage, m", result["streams.grown.d43"], moments[4] / moments[3], rel=0.005)
    gain = result["streams.grown.solids_flow"] / result["streams.slurry.solids_flow"]
    assert gain == pytest.approx(moments[3] / (6 * first**3), rel=0.005)


@pytest.mark.parametrize("beta", [1e-12, 1e-10])
def test_agglomeration(compare, beta):
    """B = mu_0/tau + beta mu_0^2/2."""
    law = {"kernel": "constant", "rate_constant": f"{beta} m3/s"}
    result = kno3({"grid.max": "20 mm"}, 50, agglomeration=law)
    number = (np.sqrt(3600**-2 + 2 * beta * result[UNIT + "nucleation_rate"]) - 1 / 3600) / beta
    compare(f"agglomeration, {beta:g} m3/s", "mu_0, 1/m3", result[UNIT + "number_density"], number, rel=1e-3)


def test_breakage():
    """Each binary break adds one crystal: mu_0/tau = B + k mu_3/d_ref^3."""
    breaking = {"selection": {"law": "austin", "exponent": 3}, "breakage": {"law": "binary"}}
    result = kno3({"grid.max": "5 mm"}, 200, breakage_rate="1e-4 1/s", **breaking)
    breaks = 1e-4 * result[UNIT + "magma_density"] / SPHERE / 1e-9
    assert breaks > 0.1 * result[UNIT + "nucleation_rate"]
    assert result[UNIT + "number_density"] / 3600 == pytest.approx(result[UNIT + "nucleation_rate"] + breaks, rel=0.01)


def test_seeds_dissolve_in_undersaturated_liquor():
    """Of crystals of one size L that shrink by S in a mean stay, the integral of (1 - S t/L)^3 exp(-t) is left."""
    seeds = SEEDS | {"feeds.feed.size": {"law": "one_size", "diameter": "1 mm"}, "grid.max": "1.2 mm"}
    result = kno3(seeds, 400, jacket_temperature="40 degC", dissolution_constant="5e-6 m/s")
    assert result.warnings[0].code == "reversed"
    ratio = -result[UNIT + "supersaturation"] * 5e-6 * result[UNIT + "residence_time"] / 1e-3
    t = np.linspace(0, 1 / ratio, 2000)
    left = trapezoid((1 - ratio * t) ** 3 * np.exp(-t), t)
    assert result[UNIT + "crystal_flow"] == pytest.approx(25 / 3600 * left, rel=0.01)


def vessel(feed, classes=12, **unit):
    unit = {"type": "crystallizer", "inlet": "feed", "outlets": {"slurry": "slurry"}, "crystal": "KNO3"} | unit
    return case(grid("6 mm", classes), {"feed": feed}, {"unit": unit})


BRINE = {"liquid": {"KNO3": "0.5 kg/s", "KCl": "0.01 kg/s", "water": "0.49 kg/s"}, "temperature": "65 degC"}
LEACH = {
    "liquid": {"ZnSO4": "0.4 kg/s", "Na2SO4": "0.01 kg/s", "water": "0.59 kg/s"},
    "solids": {"KCl": "0.01 kg/s", "water": "0.001 kg/s"},
    "gas": {"air": "0.001 kg/s"},
    "size": normal("0.5 mm", "0.1 mm"),
    "temperature": "60 degC",
}
EQUILIBRIUM = {"mode": "equilibrium", "size": normal("1 mm", "0.2 mm")}
KINETIC = {
    "volume": "3 m3",
    "growth": {"law": "power", "rate_constant": "1e-5 m/s"},
    "secondary_nucleation": {"rate_constant": "5e7 1/(m3 s)", "order": 2},
}
BOILING = {"outlets": {"slurry": "slurry", "vapour": "vapour"}, "boiling_point_rise": "4 K"}


def test_equilibrium_yield_and_heat():
    result = check_unit(vessel(BRINE, temperature="20 degC", **EQUILIBRIUM))
    crystals = (0.5 - saturation(20)) / (1 - saturation(20))
    assert result["streams.slurry.solids_flow"] == pytest.approx(crystals, rel=1e-9)
    heat = 345e3 * crystals + 45 * (0.5 * 950 + 0.49 * 4190 + 0.01 * 51.3 / 0.074548)
    assert result["units.unit.heat_duty"] == pytest.approx(-heat, rel=1e-6)
    clear = solved(vessel(BRINE, temperature="60 degC", **EQUILIBRIUM))
    assert clear["streams.slurry.solids_flow"] == 0
    assert clear.warnings[0].code == "no_effect"


@pytest.mark.parametrize("mode", [EQUILIBRIUM, KINETIC])
def test_hydrate_among_impurities_and_stray_solids(mode):
    result = check_unit(vessel(LEACH, crystal="ZnSO4_7H2O", temperature="10 degC", **mode))
    slurry, strength = result.stream_values["slurry"], 0.32 + result["units.unit.supersaturation"]
    crystals = (0.4 - 1.001 * strength) / (161.436 / 287.541 - strength)
    assert slurry["solids"] == pytest.approx({"ZnSO4_7H2O": crystals, "KCl": 0.01}, rel=1e-5)
    assert 0.32 - 1e-9 < strength < 0.33


def test_the_yield_counts_neither_seeds_nor_water_of_crystallization():
    feed = {"liquid": {"ZnSO4": "0.4 kg/s", "water": "0.6 kg/s"}, "solids": {"ZnSO4_7H2O": "0.05 kg/s"}}
    feed |= {"size": normal("1 mm", "0.2 mm"), "temperature": "40 degC"}
    result, share = solved(vessel(feed, crystal="ZnSO4_7H2O", temperature="10 degC", **EQUILIBRIUM)), 161.436 / 287.541
    assert result["units.unit.crystal_yield"] == pytest.approx((0.4 - 0.32) / (share - 0.32) * share / 0.4, rel=1e-5)


def test_boiling_lengthens_the_residence_time():
    result = solved(vessel(BRINE, temperature="60 degC", evaporation="0.2 kg/s", **BOILING | KINETIC))
    assert result["units.unit.residence_time"] == pytest.approx(3 / (0.5 / 2250 + 0.01 / 2400 + 0.29 / 1000))


@pytest.mark.parametrize("mode", [EQUILIBRIUM, KINETIC])
def test_every_specification_of_an_evaporator_gives_the_same_state(mode):
    unit = BOILING | mode | {"conductance": "50 kW/K"}
    first = check_unit(vessel(BRINE, temperature="60 degC", crystal_ratio=1, **unit))
    assert first["streams.vapour.pressure"] == pytest.approx(16.53e3, rel=0.003)  # steam tables at 56 degC
    assert first["streams.slurry.solids_flow"] == pytest.approx(first["streams.slurry.liquid_flow"])
    unit["pressure"] = f"{first['units.unit.pressure']!r} Pa"
    for name, units in (("evaporation", "kg/s"), ("heat_duty", "W"), ("jacket_temperature", "K")):
        again = solved(vessel(BRINE, **unit, **{name: f"{first['units.unit.' + name]!r} {units}"}))
        assert again["units.unit.crystal_ratio"] == pytest.approx(1, rel=1e-6)


def test_ethanol_boils():
    result = solved(INPUTS / "faults" / "ethanol_boiling.toml")
    assert not result.warnings
    assert result.stream_values["etoh"]["gas"] == pytest.approx({"ethanol": 15 / 3600})
    assert result["units.c1.pressure"] == pytest.approx(np.exp(23.8047 - 3803.98 / (301.15 - 41.68)))
    assert result["streams.slurry.liquid.ethanol"] == pytest.approx(58 / 3600)


def test_a_second_solvent_is_named():
    path, wet = INPUTS / "faults" / "ethanol_boiling.toml", "feeds.solution.liquid.water"
    with pytest.raises(InputError, match="holds ethanol, not water"):
        solidsheet.load(path, {wet: "0 kg/h"}).solve()
    result = solved(path, {wet: "2 kg/h", "units.c1.solvent": "ethanol"})
    assert [(warning.place, warning.code) for warning in result.warnings] == [("units.c1", "not_modelled")]


def test_without_heat_a_hot_feed_flashes():
    result = solved(vessel(BRINE, temperature="40 degC", heat_duty="0 W", **BOILING | EQUILIBRIUM))
    released = 25 * (0.5 * 950 + 0.49 * 4190 + 0.01 * 688) + 345e3 * result["units.unit.crystal_flow"]
    assert result["units.unit.evaporation"] == pytest.approx(released / 2406e3, rel=0.01)  # steam tables at 40 degC


@pytest.mark.parametrize(
    ("unit", "reason"),
    [
        (BOILING | EQUILIBRIUM | {"temperature": "60 degC", "evaporation": "0.6 kg/s"}, "no mother liquor"),
        (BOILING | KINETIC | {"temperature": "60 degC", "evaporation": "0.6 kg/s"}, "no mother liquor"),
        (BOILING | EQUILIBRIUM | {"temperature": "90 degC", "heat_duty": "1 kW"}, "nothing evaporates"),
        (KINETIC | {"temperature": "20 degC", "growth": {"law": "power", "rate_constant": "1 m/s"}}, "outgrow"),
    ],
)
def test_meaningless_states_are_explained(unit, reason):
    result = solidsheet.load(vessel(BRINE, **unit)).solve()
    assert not result.ok
    assert reason in result.message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"crystal": "urea"}, "has no solubility"),
        ({"crystal": "KCl"}, "no dissolved KCl"),
        ({"temperature": "20 degC"}, "too many specifications"),
        ({"secondary_nucleation": None}, "no source of crystals"),
        ({"growth.law": "film_surface", "growth.diffusivity": "1e-9 m2/s"}, "specific_power: is missing"),
        ({"secondary_nucleation.power_order": 1}, "specific_power: is missing"),
    ],
)
def test_bad_input(changes, cause):
    with pytest.raises(InputError, match=cause):
        solidsheet.load("kno3_crystallizer", of_unit(**changes)).solve()


def test_smallest_vessel(compare):
    """The size limit alone fixes tau, since d43 = 4 k_g dC tau."""
    result = solidsheet.load("kno3_crystallizer").optimize()
    assert result.status == "optimal"
    tau = brentq(lambda tau: 4e-5 * closed_form(tau=tau)[0] * tau - 1.7e-3, 1e3, 1e5)
    compare("kno3_crystallizer", "least volume for d43 = 1.7 mm, m3", result.objective, tau / 1800, rel=0.01)


def slopes(_, state, coolant):
    """Of mu_0 to mu_3 and the temperature in degC. All the salt, solid or dissolved, stays at 450 kg/m3."""
    *moments, t = state
    magma = SPHERE * moments[3]
    excess = (450 - magma) / (1250 - magma) - saturation(t)
    gains = np.array([5e6 * excess**2 * magma, *(k * 1e-5 * excess * moments[k - 1] for k in (1, 2, 3))])
    warming = (40 - t) / 3600 + (345e3 * SPHERE * gains[3] - 6000 / 2 * (t - coolant)) / (800 * 4190 + 450 * 950)
    return np.append(gains - np.array(moments) / 3600, warming)


def run(start, coolant, times):
    return solve_ivp(slopes, (0, times[-1]), start, "LSODA", times, args=(coolant,), rtol=1e-10, atol=1e-12).y


def test_step_in_the_coolant(compare):
    times = [600, 1800, 3600, 7200, 14400]
    steady = run([3.6e8, 1.5e5, 120, 0.14, 21.5], 10, [60 * 3600])[:, -1]
    expected = run(steady, 5, times)
    step = {"path": "units.crystallizer.jacket_temperature", "to": "5 degC", "at": "0 s"}
    paths = [f"units.crystallizer.{name}" for name in ("number_density", "magma_density", "temperature")]
    result = solidsheet.load("kno3_crystallizer").transient(until=times[-1], times=times, changes=[step], record=paths)
    assert result.ok, result.message
    series = result.study_tables["time_series"].set_index("time [s]").loc[times]
    number, magma, temperature = (series.filter(like=path).to_numpy()[:, 0] for path in paths)
    compare("Coolant 5 K colder", "mu_0 after 1 h, 1/m3", number[2], expected[0, 2], rel=0.005)
    compare("Coolant 5 K colder", "magma density after 1 h, kg/m3", magma[2], SPHERE * expected[3, 2], rel=0.001)
    np.testing.assert_allclose(number, expected[0], rtol=0.005)
    np.testing.assert_allclose(temperature - 273.15, expected[4], atol=0.005)


def test_leading_eigenvalue_on_a_long_grid(compare):
    steady = run([3.6e8, 1.5e5, 120, 0.14, 21.5], 10, [60 * 3600])[:, -1]
    columns = [(slopes(0, steady + h, 10) - slopes(0, steady - h, 10)) / (2 * h.sum()) for h in np.diag(1e-6 * steady)]
    expected = max(np.linalg.eigvals(np.transpose(columns)), key=lambda s: s.real)
    result = solidsheet.load("kno3_crystallizer", {"grid.max": "20 mm"}, 200).stability()
    real, imaginary = result.study_tables["eigenvalues"].iloc[0, :2]
    compare("Grid to 50 G tau", "leading eigenvalue's real part, 1/s", real, expected.real, rel=0.005)
    compare("Grid to 50 G tau", "its imaginary part, 1/s", abs(imaginary), abs(expected.imag), rel=0.005)


@pytest.mark.parametrize("keys", [{}, {"boiling_point_rise": "solutes"}])
def test_a_block_has_a_boiling_point_rise_to_fix_unless_its_solutes_give_it(keys):
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.properties = ParticleProperties(
        grid=SizeGrid.linear(0, 2e-3, 8), solids=["NaCl"], liquid=["NaCl", "water"], gas=["water"]
    )
    model.fs.pan = Crystallizer(
        property_package=model.fs.properties,
        outlet_list=["slurry", "vapour"],
        crystal="NaCl",
        mode="equilibrium",
        size=normal("1 mm", "0.2 mm"),
        **keys,
    )
    assert ("boiling_point_rise" in model.fs.pan.settings.inputs) == (not keys)
