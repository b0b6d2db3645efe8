"""Settlers and centrifuges.

The references are the settling laws of Kafarov and Glebov (1991, chapter 4), and sigma theory for the discs of
Ibyatov and Akhmadiev (2023).
"""

import numpy as np
import pytest

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.unit_models.laws.fluidization import todes_terminal

DISCS = {"inner_radius": "4 cm", "outer_radius": "10 cm", "gaps": 50, "disc_height": "10 cm"}


def suspension(kind, solids=0.5, water=9.5, largest=200, classes=8, size=None, **table):
    size = size or normal(f"{largest / 2} um", f"{largest / 8} um")
    feed = {"solids": {"SiO2": f"{solids} kg/s"}, "liquid": {"water": f"{water} kg/s"}, "size": size}
    unit = {"type": kind, "inlet": "feed", "outlets": {"underflow": "thick", "overflow": "clear"}}
    return case(grid(f"{largest} um", classes), {"feed": feed}, {"unit": unit | {"underflow_solids": 0.5} | table})


def grade(result):
    return result.states["thick"].by_class / result.states["feed"].by_class


def test_hindrance_in_creeping_flow(compare):
    for law, expected in (("dilute", 0.623672), ("cell_model", 0.321461), ("porous_medium", 0.416878)):
        table = {"cut_size": "50 um", "terminal_velocity": "todes", "hindered": law}
        rise = solved(suspension("settler", 2.65, 9, **table))["units.unit.rise_velocity"]
        compare(
            "10 % solids by volume",
            f"hindrance, {law}",
            rise / todes_terminal(5e-5, 2650, 1000, 1e-3),
            expected,
            abs=1e-5,
        )


def test_a_settler_s_design_and_rating(compare):
    table = {"size": {"law": "one_size", "diameter": "137.5 um"}, "terminal_velocity": "todes", "hindered": "none"}
    result = solved(suspension("settler", cut_size="50 um", **table))
    compare("settler for 50 µm quartz", "area, m2", result["units.unit.area"], 4.1963, rel=1e-4)
    rated = solved(suspension("settler", area="4.1963 m2", **table))
    compare("settler for 50 µm quartz", "cut size of that area, m", rated["units.unit.cut_size"], 5e-5, rel=1e-4)


def test_a_tubular_bowl(compare):
    flow = np.pi * (0.2**2 - 0.1**2) / 10  # so that the liquid stays 10 s
    bowl = {"bowl": "tubular", "inner_radius": "0.1 m", "outer_radius": "0.2 m", "length": "1 m", "speed": "100 rad/s"}
    result = solved(suspension("centrifuge", 1e-6, 1000 * flow, largest=16, **bowl))
    compare("tubular bowl", "cut size, m", result["units.unit.cut_size"], 8.6957e-6, rel=1e-4)
    start = 0.2 * np.exp(-1650 * 5e-6**2 * 100**2 * 10 / 18e-3)  # from where 5 um just reaches the wall
    assert grade(result)[2] == pytest.approx((0.2**2 - start**2) / (0.2**2 - 0.1**2), rel=1e-5)


def test_conical_and_parabolic_discs(compare):
    for exponent, expected in ((1, 1.916e-6), (2, 1.534e-6)):
        table = DISCS | {"disc_exponent": exponent, "particle_density": "1200 kg/m3", "speed": "4774.648 rpm"}
        result = solved(suspension("centrifuge", 0.012, 0.99, largest=4, **table))
        compare(
            "disc stack", f"d100, discs of exponent {exponent}, m", result["units.unit.cut_size"], expected, rel=1e-3
        )


def test_fines_settle_as_their_velocity_and_follow_the_liquid():
    result = check_unit(suspension("settler", largest=16, cut_size="10 um"))
    split = result["streams.thick.liquid_flow"] / 9.5
    assert result["streams.thick.liquid_flow"] == pytest.approx(result["streams.thick.solids_flow"])
    expected = split + (1 - split) * np.minimum(1, (np.arange(1, 16, 2) / 10) ** 2)
    np.testing.assert_allclose(grade(result), expected, rtol=5e-3)
    phi = 0.5 / 2650 / (0.5 / 2650 + 9.5e-3)
    assert result["units.unit.rise_velocity"] == pytest.approx(8.9925e-5 * (1 - phi) ** 4.7, rel=5e-3)


def test_a_centrifuge_passes_the_harness_with_every_phase():
    document = suspension("centrifuge", largest=8, cut_size="3 um", **DISCS)
    document["feeds"]["feed"] |= {"gas": {"air": "0.01 kg/s"}, "liquid": {"water": "8 kg/s", "ZnSO4": "2 kg/s"}}
    document["feeds"]["feed"]["solids"]["ZnO"] = "0.1 kg/s"
    result = check_unit(document)
    assert result["streams.clear.gas_flow"] == pytest.approx(0.01)
    assert result["streams.thick.liquid.ZnSO4"] == pytest.approx(0.2 * result["streams.thick.solids_flow"])


@pytest.mark.parametrize(
    ("kind", "table"), [("settler", {"area": "5 m2"}), ("centrifuge", DISCS | {"speed": "3000 rpm"})]
)
def test_empty_and_thick_feeds(kind, table):
    assert solved(suspension(kind, solids=0, **table))["streams.clear.liquid_flow"] == pytest.approx(9.5)
    assert solved(suspension(kind, 0, 0, **table))["streams.thick.total_flow"] == pytest.approx(0, abs=1e-15)
    for water in (0, 0.3):
        result = solved(suspension(kind, water=water, **table))
        assert result["streams.thick.total_flow"] == pytest.approx(0.5 + water)
        assert result.warnings[0].code == "no_effect"
    floating = solidsheet.load(suspension(kind, particle_density="900 kg/m3", **table)).solve()
    assert "do not settle" in floating.message


@pytest.mark.parametrize(("law", "size"), [("richardson_zaki", 5e-4), ("local_voidage", 8e-3)])
def test_hindrance_of_coarse_grains_in_a_viscous_liquid(compare, law, size):
    table = {"cut_size": f"{size} m", "hindered": law, "viscosity": "2 mPa s", "underflow_solids": 0.7}
    result = solved(suspension("settler", 2.65, 9, largest=2e6 * size, **table))
    archimedes = 9.81 * size**3 * 1000 * 1650 / 2e-3**2
    reynolds = archimedes / (18 + 0.591 * archimedes**0.5)
    rowe = (4.7 + 2.35 * 0.175 * reynolds**0.75) / (1 + 0.175 * reynolds**0.75)
    expected = reynolds * 2e-6 / size * (0.9**rowe if law == "richardson_zaki" else (1 - 0.114) ** 2)
    ours = result["units.unit.rise_velocity"]
    compare("10 % solids by volume", f"velocity of {1e3 * size:g} mm, {law}, m/s", ours, expected, rel=1e-6)
    assert result["streams.thick.solids_flow"] / result["streams.thick.total_flow"] == pytest.approx(0.7)
    assert not result.warnings


def test_the_speed_for_a_cut_and_what_overflows():
    """All particles have half the cut size."""
    bowl = {"bowl": "tubular", "inner_radius": "0.1 m", "outer_radius": "0.2 m", "length": "0.8 m"}
    size = {"law": "one_size", "diameter": "3 um"}
    result = solved(suspension("centrifuge", largest=16, size=size, cut_size="6 um", effectiveness=0.7, **bowl))
    sigma = (9.5e-3 + 0.5 / 2650) / (9.81 * 1650 * 6e-6**2 / 18e-3)
    settled = (1 - 0.5**0.5) / 0.75
    split = 0.5 * settled / (9.5 - 0.5 * (1 - settled))  # the underflow takes as much liquid as solids
    expected = {
        "sigma": sigma,
        "speed": (9.81 * sigma * np.log(2) / (0.7 * np.pi * 0.03 * 0.8)) ** 0.5,
        "liquid_split": split,
        "efficiency": 19 * split,
        "overflow_solids": 0.5 * (1 - settled) / (9.5 + 0.5 * (1 - settled)),
    }
    assert {name: result[f"units.unit.{name}"] for name in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "table"), [("settler", {"hindered": "none"}), ("centrifuge", DISCS)], ids=["settler", "centrifuge"]
)
def test_each_component_settles_by_its_own_density(kind, table):
    """In Stokes flow, the share that settles of a size below the cut goes as the density less the liquid's."""
    size = {"law": "one_size", "diameter": "0.875 um"}
    document = suspension(kind, 0.01, largest=2, size=size, cut_size="1.8 um", underflow_solids=1, **table)
    densities = {"light": 2000, "heavy": 4000}
    solid = {name: {"density": f"{rho} kg/m3", "heat_capacity": "800 J/(kg K)"} for name, rho in densities.items()}
    document["materials"] = {name: {"solid": data} for name, data in solid.items()}
    document["feeds"]["feed"]["solids"] = dict.fromkeys(densities, "0.01 kg/s")
    settled = solved(document).states["thick"].solid_totals
    assert settled["heavy"] / settled["light"] == pytest.approx(3, rel=2e-3)
