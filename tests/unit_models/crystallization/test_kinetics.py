"""Crystallizer laws as papers print them.

Each law is compared with its own solution, in the paper's units. The published ones are those of Chung, Ma and Braatz
(1999) for KNO3, Moraes et al. (2023) for K2SO4, and Power et al. (2015) for paracetamol.
"""

import numpy as np
import pytest
from published import published
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import solidsheet
from harness import case, check_unit, grid, solved
from solidsheet import InputError

UNIT = "units.unit."


def seeded_batch(liquid, seeds, length, shape, temperature, largest, **unit):
    """A batch whose seeds, of one length, lie in the middle of a class."""
    diameter = length * (6 * shape / np.pi) ** (1 / 3)
    feed = {"liquid": {name: f"{flow} kg/h" for name, flow in liquid.items()}, "temperature": f"{temperature} degC"}
    feed |= {"solids": {unit["crystal"]: f"{seeds} kg/h"}, "size": {"law": "one_size", "diameter": f"{diameter} m"}}
    unit |= {"type": "batch_crystallizer", "inlet": "feed", "outlet": "slurry", "shape_factor": shape}
    classes = round(largest / (2 * diameter / 3))
    return case(grid(f"{classes * 2 * diameter / 3} m", classes), {"feed": feed}, {"unit": unit})


def test_potassium_nitrate_per_volume_of_water(compare):
    law, _ = published("KNO3")
    curve, cooling = [128.6, 5.88, 0.1721], 32 - 4 * np.linspace(0, 1, 41) ** 3
    unit = {"crystal": "KNO3", "batch_time": "80 min", "final_temperature": "28 degC"}
    unit["profile"], unit["solubility"] = [f"{t} degC" for t in cooling[1:-1]], {"polynomial": curve}
    unit["basis"] = {"supersaturation": "relative", "concentration": "solvent_volume", "concentration_unit": "g/L"}
    unit["basis"] |= {"rate": "solvent_volume", "solvent_density": "1000 kg/m3"}
    unit["growth"] = {"law": "power", "rate_constant": law["kg"], "order": law["g"]}
    unit["secondary_nucleation"] = {"rate_constant": law["kb"], "order": law["b"], "magma": "third_moment"}
    document = seeded_batch({"KNO3": np.polyval(curve[::-1], 32), "water": 1000}, 1e-3, 1e-4, 1, 32, 1.8e-3, **unit)
    result = solved(document, {"materials.KNO3.solid.density": "2110 kg/m3"})
    assert not result.warnings
    number = result.profiles["unit.laboratory"]["mu0 [1/m3]"].iloc[-1]
    compare(
        "KNO3", "final concentration, g/L", result[UNIT + "basis_concentration"], 429.92, rel=0.005, origin="printed"
    )
    compare("KNO3", "growth of the seeds, m", result[UNIT + "seed_growth"], 1151.6e-6, rel=0.005, origin="printed")
    compare("KNO3", "crystals per m3 of water", number, 1.623e9, rel=0.005, origin="printed")
    compare("KNO3", "L43, m", result[UNIT + "mean_length"], 502.5e-6, rel=0.005)
    assert result["streams.slurry.d43"] == pytest.approx(502.5e-6 * (6 / np.pi) ** (1 / 3), rel=0.005)


def test_potassium_sulphate_with_growth_by_size(compare):
    """The reference is in cm, min and g/L, and in totals for a liquor of 1100 kg/m3 that starts as 1 cm3."""
    law, k = published("K2SO4")
    curve, shape, seeds = [-686.2686, 3.579165, -0.00292874], 1.349, 1000.0
    unit = {"crystal": "K2SO4", "batch_time": "60 min", "times": ["10 min"], "profile": ["40 degC"]}
    unit |= {"final_temperature": "30 degC", "solubility": {"polynomial": curve, "temperature_unit": "K"}}
    unit["basis"] = {"concentration": "liquor_volume", "concentration_unit": "g/L", "rate": "liquor_volume"}
    unit["basis"]["liquor_density"] = "1100 kg/m3"
    unit["growth"] = {"law": "power", "pre_exponential_factor": law["kg"], "activation_temperature": law["Eg"]}
    unit["growth"] |= {"order": law["g"], "size_law": "linear", "size_coefficient": law["gamma"]}
    nucleation = {"pre_exponential_factor": law["kb"], "activation_temperature": law["Eb"], "order": law["b"]}
    unit["secondary_nucleation"] = nucleation | {
        "magma": "third_moment",
        "magma_unit": "um3/cm3",
        "magma_order": law["j"],
    }
    document = seeded_batch(
        {"K2SO4": 158, "water": 942}, 2658 * shape * seeds * 0.006**3, 6e-5, shape, 40, 8e-4, **unit
    )
    result = solved(document, {"materials.K2SO4.solid.density": "2658 kg/m3"})
    assert [warning.code for warning in result.warnings] == ["grid_edge"]

    def liquor(moments):
        formed = 2658 * shape * (moments[3] - seeds * 0.006**3)
        return (158 - formed) / (1 - formed / 1100), 1 - formed / 1100

    def slopes(time, moments):
        (concentration, volume), kelvin = liquor(moments), np.interp(time, [10, 60], [313.15, 303.15])
        excess = concentration - np.polyval(curve[::-1], kelvin)
        growth = k["kg"] * np.exp(-k["Eg"] / kelvin) * excess ** k["g"]
        births = k["kb"] * np.exp(-k["Eb"] / kelvin) * excess ** k["b"] * (1e12 * moments[3] / volume) ** k["j"]
        return [births * volume, *(n * growth * (moments[n - 1] + k["gamma"] * moments[n]) for n in range(1, 5))]

    end = solve_ivp(slopes, (0, 60), seeds * 0.006 ** np.arange(5), rtol=1e-9, atol=1e-14).y[:, -1]
    (concentration, volume), ours = liquor(end), result.profiles["unit.laboratory"].iloc[-1].to_numpy()
    assert concentration < 145
    compare("K2SO4", "final concentration, g/L", ours[1], concentration, rel=1e-4)
    for n in range(4):
        compare("K2SO4", f"mu_{n}, SI", ours[2 + n], end[n] / volume * 0.01 ** (n - 3), rel=1e-3)
    compare("K2SO4", "L43, m", result[UNIT + "mean_length"], 0.01 * end[4] / end[3], rel=1e-3)


def test_paracetamol_per_volume_of_suspension(compare):
    law, _ = published("paracetamol")
    solid = {"density": "1200 kg/m3", "heat_capacity": "1260 J/(kg K)"}
    materials = {"paracetamol": {"formula": "C8H9NO2", "solid": solid, "liquid": solid}}
    liquid = {"paracetamol": "96.42 kg/h", "isopropanol": "600 kg/h", "water": "203.58 kg/h"}
    unit = {"type": "crystallizer", "inlet": "feed", "outlets": {"slurry": "slurry"}, "crystal": "paracetamol"}
    unit |= {"temperature": "5 degC", "volume": "1 m3", "feed_density": "900 kg/m3"}
    unit["basis"] = {"supersaturation": "logarithmic", "concentration": "suspension_volume"}
    unit["solubility"] = {"polynomial": [20.7, 0.377, 0.0379]}
    unit["growth"] = {"law": "power", "pre_exponential_factor": law["kg"], "order": law["g"]}
    unit["growth"]["activation_energy"] = law["E"]
    unit["secondary_nucleation"] = {"rate_constant": law["kb"], "order": law["b"], "magma_order": law["j"]}
    feeds = {"feed": {"liquid": liquid, "temperature": "40 degC"}}
    result = check_unit(case(grid("2.4 mm", 80), feeds, {"unit": unit}, materials=materials))
    assert not result.warnings
    expected = {"basis_concentration": 25.46, "basis_supersaturation": 0.07881, "growth_rate": 4.035e-8}
    for name, number in (expected | {"nucleation_rate": 1.706e6}).items():
        compare("Paracetamol", f"{name.replace('_', ' ')}, SI", result[UNIT + name], number, rel=0.01)
    compare("Paracetamol", "d43, m", result["streams.slurry.d43"], 581.0e-6, rel=0.01)


def vessel(**keys):
    """1 m3/h of KNO3 in water with some KCl, for an hour at 20 degC, where the solubility is 0.2452."""
    unit = {"type": "crystallizer", "inlet": "feed", "outlets": {"slurry": "slurry"}, "crystal": "KNO3"}
    unit |= {"temperature": "20 degC", "volume": "1 m3", "feed_density": "1250 kg/m3"}
    unit |= {"growth": {"law": "power", "rate_constant": "1e-5 m/s"}}
    unit |= {"primary_nucleation": {"rate_constant": "1e9 1/(m3 s)", "order": 2}}
    feed = {"liquid": {"KNO3": "450 kg/h", "KCl": "20 kg/h", "water": "780 kg/h"}, "temperature": "40 degC"}
    return case(grid("8 mm", 80), {"feed": feed}, {"unit": unit | keys})


@pytest.mark.parametrize(
    ("measure", "concentration", "rate"),
    [
        ("difference", "solvent_mass", "solvent_mass"),
        ("difference", "suspension_volume", "liquor_volume"),
        ("relative", "mass_fraction", "solvent_volume"),
        ("logarithmic", "solvent_volume", "suspension_volume"),
        ("difference", "liquor_volume", "solvent_mass"),
    ],
)
def test_each_basis_in_a_mixed_vessel(measure, concentration, rate):
    """M = 6 k_v rho B G^3 tau^4, for cubes. The material's own curve is converted to the basis."""
    limit = np.polyval([-3.289e-7, 3.083e-5, 6.135e-3, 0.1128], 20)

    def state(crystals):
        liquor = 1250 - crystals
        per = {"mass_fraction": liquor, "solvent_mass": 780, "solvent_volume": 0.78, "suspension_volume": 1}
        per["liquor_volume"] = liquor / 1170
        saturated = limit / (1 - limit) * 800 if "solvent" in concentration else limit * liquor
        found, wanted = (450 - crystals) / per[concentration], saturated / per[concentration]
        measures = {"difference": found - wanted, "relative": found / wanted - 1, "logarithmic": np.log(found / wanted)}
        return found, measures[measure], per[rate]

    _, typical, amount = state(170)
    growth, births = 1e-7 / typical**1.5, 7e4 / typical**2 / amount / (170 / amount) ** 0.5

    def surplus(crystals):
        _, drive, amount = state(crystals)
        nuclei = births * drive**2 * (crystals / amount) ** 0.5 * amount
        return 6 * 2109 * nuclei * (growth * drive**1.5) ** 3 * 3600**4 - crystals

    crystals = brentq(surplus, 100, 185)
    terms = {"supersaturation": measure, "concentration": concentration, "rate": rate}
    terms |= {"liquor_density": "1170 kg/m3"} if "liquor_volume" in terms.values() else {}
    nucleation = {"rate_constant": f"{births} 1/({'kg' if 'mass' in rate else 'm3'} s)", "order": 2, "magma_order": 0.5}
    law = {"law": "power", "rate_constant": f"{growth} m/s", "order": 1.5}
    document = vessel(basis=terms, shape_factor=1, growth=law, secondary_nucleation=nucleation)
    result, (found, drive, _) = solved(document, {UNIT + "primary_nucleation": None}), state(crystals)
    assert result[UNIT + "basis_concentration"] == pytest.approx(found, rel=2e-4)
    assert result[UNIT + "basis_supersaturation"] == pytest.approx(drive, rel=2e-3)
    assert result[UNIT + "growth_rate"] == pytest.approx(growth * drive**1.5, rel=3e-3)
    assert result["streams.slurry.d43"] == pytest.approx(
        4 * growth * drive**1.5 * 3600 * (6 / np.pi) ** (1 / 3), rel=5e-3
    )


def test_the_ways_to_write_one_law_agree():
    """1 + gamma L is (1 + L/L_ref)^1, and a law may have its own measure."""
    growth = {"law": "power", "rate_constant": "1e-6 m/s", "activation_energy": "33.25785 kJ/mol"}
    growth |= {"reference_temperature": "300 K", "size_law": "asl", "size_exponent": 1, "reference_size": "5 mm"}
    nucleation = {"rate_constant": "1e8 1/(m3 s)", "order": 2}
    first = vessel(growth=growth, primary_nucleation=nucleation, basis={"supersaturation": "relative"})
    growth = {"law": "power", "pre_exponential_factor": f"{1e-6 * np.exp(40 / 3)} m/s", "size_law": "linear"}
    growth |= {"activation_temperature": "4000 K", "size_coefficient": "2 1/cm", "supersaturation": "relative"}
    nucleation = {"pre_exponential_factor": f"{1e8 * np.exp(10)} 1/(m3 s)", "activation_temperature": "2931.5 K"}
    second = vessel(growth=growth, primary_nucleation=nucleation | {"order": 2, "supersaturation": "relative"})
    first, second = (solved(document, classes=20) for document in (first, second))
    for path in ("streams.slurry.d43", UNIT + "nucleation_rate"):
        assert first[path] == pytest.approx(second[path], rel=1e-5)


def test_a_law_of_dissolution_in_a_mixed_vessel():
    """Of cubes of one length L that shrink by S in a mean stay, the integral of (1 - S t/L)^3 exp(-t) is left."""
    law = {"rate_constant": "1e-6 m/s", "order": 1.5, "supersaturation": "relative", "activation_energy": "20 kJ/mol"}
    seeds = {"feeds.feed.solids.KNO3": "25 kg/h", "feeds.feed.size": {"law": "one_size", "diameter": "1 mm"}}
    document = vessel(dissolution=law, temperature="45 degC", shape_factor=1, solubility={"polynomial": [0.42]})
    result = solved(document, seeds | {"grid.max": "1.2 mm"}, 300)
    assert [warning.code for warning in result.warnings] == ["reversed"]
    speed = (
        1e-6 * np.exp(20e3 / 8.314463 * (1 / 298.15 - 1 / 318.15)) * (1 - result[UNIT + "concentration"] / 0.42) ** 1.5
    )
    ratio = speed * 3600 * 1250 / 1275 / (1e-3 * (np.pi / 6) ** (1 / 3))
    left = quad(lambda t: (1 - ratio * t) ** 3 * np.exp(-t), 0, 1 / ratio)[0]
    assert result[UNIT + "crystal_flow"] == pytest.approx(25 / 3600 * left, rel=0.01)


def test_an_antisolvent_in_a_mixed_vessel():
    curve = {"log_polynomial": [[-1.7, 0.03], [-4, 0.01]], "antisolvent": "ethanol", "range": ["25 degC", "50 degC"]}
    document = vessel(solubility=curve | {"factor": 1.1}, basis={"concentration": "solvent_mass"})
    result = solved(document, {"feeds.feed.liquid.ethanol": "260 kg/h"}, 30)
    limit = 1.1 * np.exp(-1.7 + 0.6 - 0.25 * 3.8)
    assert result[UNIT + "basis_concentration"] - result[UNIT + "basis_supersaturation"] == pytest.approx(limit)
    assert result[UNIT + "crystal_flow"] * 3600 == pytest.approx(450 - 1040 * result[UNIT + "basis_concentration"])
    assert "extrapolated to 20" in result.warnings[0]


def test_a_curve_in_the_wrong_units_is_no_answer():
    result = solidsheet.load(vessel(solubility={"polynomial": [128.6, 5.88]}), classes=8).solve()
    assert not result.ok and "check the curve, its units and its basis" in result.message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"growth.pre_exponential_factor": "1 m/s"}, "applies only with no growth.pre_exponential_factor"),
        ({"growth.activation_energy": "1 J/mol", "growth.activation_temperature": "1 K"}, "too many specifications"),
        ({"basis.rate": "solvent_mass"}, r"expected 1/\(kg s\)"),
        ({"basis.concentration_unit": "g/L"}, "basis.concentration_unit: 'g/L' is the wrong kind of unit"),
        ({"basis.solvent_density": "1000 kg/m3"}, "applies only with basis.concentration = solvent_volume"),
        ({"solubility.polynomial": [[0.2], [0.1]]}, "solubility.antisolvent: is missing"),
        ({"solubility": {"polynomial": [[0.2], [0.1]], "antisolvent": "ethanol"}}, "no ethanol enters"),
        ({"solubility.polynomial": "0.2"}, "expected a list of numbers"),
        ({"dissolution.rate_constant": "1 um/s", "dissolution_constant": "1 um/s"}, "too many specifications"),
    ],
)
def test_bad_input(changes, cause):
    with pytest.raises(InputError, match=cause):
        solidsheet.load(vessel(), {UNIT + key: item for key, item in changes.items()}, 8).solve()
