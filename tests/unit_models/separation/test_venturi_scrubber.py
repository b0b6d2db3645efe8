"""The venturi scrubber.

The references are the correlations of Nukiyama and Tanasawa and of Calvert et al. (1972), with an adiabatic
equilibrium, all from a separate calculation. None is a measurement.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from warning_codes import codes

import solidsheet
from harness import case, check_unit, grid, solved
from solidsheet.properties.materials import Materials
from solidsheet.properties.solubility import solubility
from solidsheet.unit_models.separation.impaction import calvert

DUST = {"dust": {"solid": {"density": "2650 kg/m3", "heat_capacity": "800 J/(kg K)"}}}
RATED = {"units.unit.throat_velocity": None}
CURVE = {"curve": "plitt", "cut_size": "1 um", "sharpness": 1.5}


def scrubber(solids=None, water=12, classes=12, celsius=150, **table):
    size = {"law": "log_normal", "median": "3 um", "geometric_std": 2.5}
    dusty = {"gas": {"air": "10 kg/s", "water": "0.2 kg/s"}, "solids": solids or {"dust": "0.05 kg/s"}, "size": size}
    feeds = {
        "dusty": dusty | {"temperature": f"{celsius} degC"},
        "water": {"liquid": {"water": f"{water} kg/s"}, "temperature": "45 degC"},
    }
    unit = {"type": "venturi_scrubber", "throat_velocity": "70 m/s", **table}
    unit |= {"inlets": {"gas": "dusty", "liquor": "water"}, "outlets": {"gas": "clean", "liquor": "spent"}}
    return case(grid("200 um", classes, "0.05 um", "geometric"), feeds, {"unit": unit}, materials=DUST)


def recirculated(fraction, **keys):
    document = scrubber(wetting_factor=0.5, **keys)
    document["units"]["unit"]["inlets"]["liquor"] = "both"
    document["units"]["sump"] = {
        "type": "splitter",
        "inlet": "spent",
        "outlets": ["back", "bleed"],
        "fraction": fraction,
    }
    document["units"]["pump"] = {"type": "mixer", "inlets": ["water", "back"], "outlet": "both"}
    return document


def saturation(result, crystal):
    return solubility(Materials(), crystal).saturation(result["units.unit.temperature"])


def test_drops_pressure_and_grade_curve(compare):
    document = scrubber(throat_velocity="80 m/s", wetting_factor=0.5, particle_density="1320 kg/m3")
    document["units"]["unit"] |= {"gas_viscosity": "1.8e-5 Pa s", "mean_free_path": "66 nm"}
    document["grid"] = {"edges": [f"{edge} um" for edge in (0.25, 0.75, 1.25, 2.75, 7.25)]}
    document["feeds"]["dusty"]["size"] = {"law": "sieve", **document["grid"], "shares": [1, 1, 1, 1]}
    document["specify"] = {"free": ["feeds.water.liquid.water"], "fix": {"units.unit.liquid_ratio": 1e-3}}
    result = solved(document)
    compare("Venturi at 80 m/s", "drops, m", result["units.unit.droplet_size"], 90.08e-6, rel=2e-3)
    compare("Venturi at 80 m/s", "pressure drop, Pa", result["units.unit.pressure_drop"], 5440, rel=2e-3)
    escaped = np.array(result["streams.clean.mass_fractions"]) * result["streams.clean.solids_flow"] / 0.0125
    for size, ours, expected in zip((0.5, 1, 2, 5), escaped, (0.4751, 0.1649, 0.06264, 0.03340), strict=True):
        compare("Venturi at 80 m/s", f"penetration at {size} um", ours, expected, rel=2e-3)
    compare("Venturi at 80 m/s", "floor of penetration", result["units.unit.penetration_floor"], 0.026, abs=5e-4)


def test_hot_gas_is_quenched(compare):
    result = solved(scrubber(classes=40, wetting_factor=0.5, gas_viscosity="1.9e-5 Pa s", mean_free_path="75 nm"))
    compare("Venturi on hot gas", "outlets, degC", result["units.unit.temperature"] - 273.15, 44.65, abs=0.1)
    for key, expected in (("evaporation", 0.4707), ("pressure_drop", 4775), ("penetration", 0.05537)):
        compare(
            "Venturi on hot gas",
            f"{key.replace('_', ' ')}, in SI units",
            result[f"units.unit.{key}"],
            expected,
            rel=0.02,
        )
    assert result["streams.spent.pressure"] == pytest.approx(101325 - result["units.unit.pressure_drop"])
    assert result.warnings == []


@given(st.floats(-7, 4), st.floats(0.1, 0.6))
def test_the_penetration_is_its_integral_at_any_size(exponent, factor):
    k = 10.0**exponent
    swept = quad(lambda s: (k * s / (k * s + 0.7)) ** 2, 0, factor, epsabs=0, epsrel=1e-11, limit=200)[0]
    assert np.log(calvert(np.float64(k), 1 / swept, factor)) == pytest.approx(-1, rel=1e-8)


def test_the_gas_has_the_outlets_properties_unless_they_are_given():
    """Air at 20 degC and 1 atm has a viscosity of 1.82e-5 Pa s and a mean free path of 66 nm."""
    cold = {"feeds.water.temperature": "20 degC", "feeds.dusty.gas.water": "0.14 kg/s"}
    own = solved(scrubber(celsius=20), cold)
    path = f"{66 * 101325 / own['streams.clean.pressure']} nm"
    stated = solved(scrubber(celsius=20, gas_viscosity="1.82e-5 Pa s", mean_free_path=path), cold)
    assert own["units.unit.penetration"] == pytest.approx(stated["units.unit.penetration"], rel=0.03)


def test_rating_gives_back_the_design():
    design = solved(scrubber())
    rating = solved(scrubber(throat_area=f"{design['units.unit.throat_area']} m2"), RATED)
    assert rating["units.unit.throat_velocity"] == pytest.approx(70)


def test_a_given_curve_has_no_floor():
    result = solved(scrubber(pressure_drop="3 kPa", **CURVE), RATED)
    edges = np.array(result.stream_values["dusty"]["size_edges"])
    escaping = np.exp(-0.693 * ((edges[1:] + edges[:-1]) / 2e-6) ** 1.5)
    assert result["units.unit.penetration"] == pytest.approx(escaping @ result["streams.dusty.mass_fractions"])
    assert result["streams.clean.pressure"] == pytest.approx(98325)
    assert solved(scrubber(**CURVE))["units.unit.pressure_drop"] == pytest.approx(4775, rel=0.01)


def test_the_harness_with_a_moist_and_partly_soluble_dust():
    result = check_unit(scrubber({"KCl": "0.1 kg/s", "dust": "0.05 kg/s", "water": "0.01 kg/s"}, classes=4))
    assert result["streams.spent.liquid.KCl"] == pytest.approx(0.1 * result["units.unit.efficiency"])
    assert result["streams.spent.solids_flow"] == pytest.approx(0.05 * result["units.unit.efficiency"])


@pytest.mark.parametrize(("crystal", "solute"), [("KCl", "KCl"), ("Na2SO4_10H2O", "Na2SO4")])
def test_the_catch_dissolves_up_to_its_solubility(crystal, solute):
    result = solved(scrubber({crystal: "20 kg/s"}, celsius=25))
    found = result[f"streams.spent.liquid.{solute}"] / result["streams.spent.liquid_flow"]
    assert found == pytest.approx(saturation(result, crystal), rel=1e-4)
    assert result[f"streams.spent.solids.{crystal}"] > 1


def test_the_catch_grows_in_a_brine_that_evaporates():
    result = solved(scrubber({"NaCl": "0.05 kg/s"}, water=8.8), {"feeds.water.liquid.NaCl": "3.2 kg/s"})
    assert result["streams.spent.liquid.NaCl"] / result["streams.spent.liquid_flow"] == pytest.approx(
        saturation(result, "NaCl")
    )
    assert result["units.unit.dissolved"] < 0


@pytest.mark.parametrize(("fraction", "water"), [(0.9, 1.8), (0.999, 0.48)])
def test_recirculated_liquor_reaches_adiabatic_saturation(fraction, water):
    """That is where a flash takes the gas and the make-up water, however much goes round."""
    result = solved(recirculated(fraction, water=water))
    flash = {"type": "flash", "inlets": ["dusty", "water"], "outlets": {"vapour": "clean", "liquid": "bleed"}}
    flashed = solved(
        scrubber(water=water) | {"units": {"unit": flash | {"pressure": f"{result['streams.clean.pressure']} Pa"}}}
    )
    assert result["units.unit.temperature"] == pytest.approx(flashed["units.unit.temperature"], abs=1e-5)
    assert result["streams.back.liquid_flow"] > 10


@pytest.mark.parametrize(("fraction", "water"), [(0.99, 0.55), (0.998, 0.46)])
def test_a_loop_of_saturated_brine_starts_unaided(fraction, water):
    """The second has less make-up than pure water would lose, and stays wet only by its salt."""
    result = solved(recirculated(fraction, water=water, solids={"NaCl": "0.1 kg/s"}))
    found = result["streams.bleed.liquid.NaCl"] / result["streams.bleed.liquid_flow"]
    assert found == pytest.approx(saturation(result, "NaCl"), rel=1e-4)
    assert result["streams.back.liquid_flow"] > 10


@pytest.mark.parametrize("rated", [False, True])
@pytest.mark.parametrize("shut", [["dusty.gas.air", "dusty.gas.water"], ["water.liquid.water"], ["dusty.solids.KCl"]])
def test_an_empty_phase_catches_nothing(shut, rated):
    changes = {f"feeds.{path}": "0 kg/s" for path in shut} | (
        RATED | {"units.unit.throat_area": "0.15 m2"} if rated else {}
    )
    result = solved(scrubber({"KCl": "0.05 kg/s"}, classes=4), changes)
    assert result["streams.spent.solids.KCl"] + result["streams.spent.liquid.KCl"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("document", "code", "words"),
    [
        (scrubber(throat_velocity="30 m/s"), "model_limit", "30 m/s, is outside the 45 to 150"),
        (scrubber(water=40), "model_limit", "outside the 0.4 to 3 L/m3"),
        (scrubber(particle_density="1e7 kg/m3"), "model_limit", "the model's floor"),
        (scrubber(water=0.1), "not_modelled", "evaporates nearly all"),
        (scrubber({"dust": "12 kg/s"}), "operating_limit", "too thick"),
        (scrubber({"urea": "3 kg/s"}, celsius=60), "not_checked", "urea has no solubility"),
        (scrubber(wetting_factor=0.5) | {"grid": grid("200 um", 20)}, "grid_edge", "finest class"),
    ],
)
def test_outside_its_range_it_warns(document, code, words):
    result = solved(document)
    assert code in codes(result)
    assert any(words in warning for warning in result.warnings)


def test_a_throat_too_narrow_for_its_gas_is_infeasible():
    result = solidsheet.load(scrubber(throat_area="0.03 m2"), RATED).solve()
    assert (result.status, "half of its pressure" in result.message) == ("infeasible", True)


def test_another_solvent_needs_its_own_properties():
    ethanol = {"feeds.water.liquid": {"ethanol": "12 kg/s"}, "feeds.dusty.gas": {"N2": "10 kg/s"}}
    with pytest.raises(solidsheet.InputError, match=r"surface_tension: is missing.*ethanol"):
        solidsheet.load(scrubber(), ethanol)
    result = solved(scrubber(surface_tension="0.022 N/m", liquor_viscosity="1.1e-3 Pa s"), ethanol)
    moles = result["streams.clean.gas.ethanol"] / 46.069
    pressure = moles / (moles + 10 / 28.014) * result["streams.clean.pressure"]
    assert pressure == pytest.approx(np.exp(23.8012 - 3795.17 / (result["units.unit.temperature"] - 42.232)), rel=0.01)
