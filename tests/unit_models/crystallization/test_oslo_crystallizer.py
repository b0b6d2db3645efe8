"""The suspended-bed crystallizer.

The references are separate integrations of the equations of Kafarov and Glebov (1991), with illustrative kinetics.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import solidsheet
from harness import REFERENCE, case, check_unit, grid, solved
from solidsheet.flowsheets.startup import Startup


def bed(**changes):
    feeds = {
        "liquor": {"liquid": {"KNO3": "7.416024 kg/s", "water": "22.583976 kg/s"}, "temperature": "20 degC"},
        "seeds": {"solids": {"KNO3": "0.00375 kg/s"}, "size": {"law": "one_size", "diameter": "0.5 mm"}},
    }
    unit = {"type": "oslo_crystallizer", "inlets": {"liquor": "liquor", "seeds": "seeds"}, "crystal": "KNO3"}
    unit |= {"outlets": {"crystals": "crystals", "overflow": "overflow"}, "area": "1 m2", "viscosity": "1.1 mPa s"}
    unit |= {"growth": {"law": "film_surface", "rate_constant": "5e-6 m/s", "diffusivity": "1.3e-9 m2/s"}}
    return case(grid("2 mm", 20), feeds, {"unit": unit | {"liquor_density": "1170 kg/m3"} | changes})


def test_bed_for_a_given_product_size(compare):
    result = solved(bed(product_size="1 mm"))
    assert not result.warnings
    expected = {"slip_constant": 91.844, "height": 1.2205, "bottom_voidage": 0.48495, "top_voidage": 0.76185}
    for name, number in (expected | {"top_supersaturation": 7.1931e-4, "holdup": 1037.8}).items():
        compare("Film and surface", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], number, rel=1e-3)
    compare("Film and surface", "top temperature, K", result["units.unit.top_temperature"], 293.2391, abs=1e-3)
    assert result["streams.crystals.d43"] == pytest.approx(1e-3)
    table = pd.read_csv(REFERENCE / "crystallization_classified_bed.csv", comment="#")
    ours = result.profiles["unit.bed"]
    for column, theirs in (("size [m]", table.d_m), ("voidage []", table.liquid_fraction)):
        np.testing.assert_allclose(CubicSpline(ours["height [m]"], ours[column])(table.height_m), theirs, rtol=1e-3)


def test_seeds_of_two_sizes_under_a_power_law(compare):
    """dL/dt = k (1 + L/L_ref) gives the time in closed form. The liquor's density is that of its materials."""
    law = {"law": "power", "rate_constant": "5e-9 m/s", "order": 0}
    law |= {"size_law": "asl", "size_exponent": 1, "reference_size": "0.4 mm"}
    seeds = {"law": "sieve", "edges": ["0.4 mm", "0.6 mm", "0.8 mm"], "shares": [0.5, 0.5]}
    document = bed(product_size="1 mm", growth=law)
    document["feeds"]["seeds"]["size"] = seeds
    result = solved(document, {"units.unit.liquor_density": None}, 10)
    seed, density = (0.5 / 0.5**3 + 0.5 / 0.7**3) ** (-1 / 3), 30 / (7.416024 / 2250 + 22.583976 / 1000)
    for name, expected in {
        "seed_size": 1e-3 * seed,
        "crystal_flow": 0.00375 / seed**3,
        "residence_time": 0.4e-3 / 5e-9 * np.log(1.4 / (0.4 + seed)),
        "slip_constant": (4 * 9.81 * (2109 - density) / (3 * 12.3 * (density * 1.1e-3) ** 0.5)) ** (2 / 3),
        "bottom_supersaturation": 0.002,
    }.items():
        compare("Power law", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], expected, rel=1e-5)


@pytest.mark.parametrize(
    ("temperature", "product", "length"), [("20 degC", "1 mm", 0.5), ("22 degC", "0.45 mm", -0.05)]
)
def test_cubes_grow_and_dissolve_by_a_papers_laws(temperature, product, length):
    """So few seeds leave the liquor as it is, and the time is the change of length over the rate."""
    laws = {"growth": {"law": "power", "rate_constant": "1e-6 m/s", "order": 1.3}, "shape_factor": 1}
    laws |= {"dissolution": {"pre_exponential_factor": "0.1 m/s", "activation_temperature": "3000 K"}}
    laws |= {"basis": {"supersaturation": "logarithmic", "concentration": "liquor_volume", "concentration_unit": "g/L"}}
    laws |= {"solubility": {"polynomial": [130, 7.5]}, "area": "1.2 m2", "steps": 3}
    changes = {"feeds.seeds.solids.KNO3": "1e-6 kg/s", "feeds.liquor.temperature": temperature}
    changes["feeds.seeds.size"] = {"law": "sieve", "edges": ["0.45 mm", "0.55 mm"], "shares": [1]}
    changes["grid"] = grid("1.25 mm", 12, "0.05 mm")
    result, fed = solved(bed(product_size=product, **laws), changes), 7.416024 / 30 * 1170
    speed = 1e-6 * np.log(fed / 280) ** 1.3 if length > 0 else 0.1 * np.exp(-3000 / 295.15) * np.log(fed / 295)
    assert result["units.unit.residence_time"] == pytest.approx(
        1e-3 * length * (np.pi / 6) ** (1 / 3) / speed, rel=1e-3
    )
    assert ("reversed" in [warning.code for warning in result.warnings]) == (length < 0)
    again = solved(bed(height=f"{result['units.unit.height']} m", **laws), changes)
    assert again["units.unit.product_size"] == pytest.approx(1e-3 * (0.5 + length))


def test_bed_of_given_height():
    assert check_unit(bed(height="1.2205 m", steps=3))["units.unit.product_size"] == pytest.approx(1e-3, rel=1e-4)
    assert solved(bed(height="20 m"))["units.unit.top_supersaturation"] < 1e-8


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"units.unit.product_size": "1.5 mm"}, "in a bed of any height"),
        ({"units.unit.area": "0.5 m2"}, "carries out the seeds"),
        ({"feeds.liquor.temperature": "25 degC"}, "undersaturated"),
    ],
)
def test_impossible_beds_are_explained(changes, reason):
    result = solidsheet.load(bed(product_size="1 mm", steps=3), changes).solve()
    assert not result.ok
    assert reason in result.message


@pytest.mark.parametrize("size", [{"product_size": "1 mm"}, {"height": "2 m"}])
@pytest.mark.parametrize(("area", "blown_out"), [("1 m2", False), ("0.3 m2", True)])
def test_only_a_bed_that_is_blown_out_is_proved_impossible(size, area, blown_out):
    startup = Startup(solidsheet.load(bed(steps=3, area=area, **size)).network)
    startup.run(1)
    node, v = list(startup.scopes.items())[-1]
    v.rejection = None
    node.model.prove(v)
    assert bool(v.rejection) == blown_out


def test_bed_in_its_cooling_loop():
    """All the salt that the feed loses on its way to the purge ends on the seeds."""
    document = bed(height="2 m")
    document["feeds"] = {
        "feed": {"liquid": {"KNO3": "0.09 kg/s", "water": "0.16 kg/s"}, "temperature": "40 degC"},
        "seeds": document["feeds"]["seeds"],
    }
    document["units"] |= {
        "join": {"type": "mixer", "inlets": ["feed", "returned"], "outlet": "warm"},
        "cooler": {"type": "heater", "inlet": "warm", "outlet": "liquor", "outlet_temperature": "20 degC"},
        "purge": {"type": "splitter", "inlet": "overflow", "outlets": ["returned", "spent"], "fraction": [0.993]},
    }
    result = solved(document)
    assert result["streams.crystals.solids_flow"] - 0.00375 == pytest.approx(0.25 * (0.36 - 0.246) / 0.754, rel=0.01)
