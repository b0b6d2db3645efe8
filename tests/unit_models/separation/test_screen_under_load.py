"""Screens under load.

The references are Karra's equations, worked out apart from this code in the limit of a fine grid.
"""

import numpy as np
import pytest
from separating import circulating_load, closed, minerals, octaves, rosin_rammler, unit_warnings

import solidsheet
from harness import case, check_unit, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.separation import karra

MESH = {"curve": "karra", "aperture": "8 mm", "wire": "2.5 mm", "slope": "15 deg", "area": "6 m2"}
MESH |= {"bulk_density": "1600 kg/m3"}
TOP = MESH | {"aperture": "20 mm", "wire": "5 mm", "area": "3 m2"}
RESULTS = ("cut_size", "efficiency", "load_ratio", "near_size")


def plant(units, flow=150, water=None, classes=8, **feed):
    feed = {"solids": {"stone": f"{flow} t/h"}, "size": rosin_rammler("12 mm", 1.1), **feed}
    feed |= {} if water is None else {"liquid": {"water": f"{water} t/h"}}
    return case(octaves(0.0625e-3, 12, classes), {"feed": feed}, units, materials=minerals(stone=2700))


def screen(deck=MESH, inlet="feed", coarse="over", fine="under", **changes):
    return {"type": "screen", "inlet": inlet, "outlets": {"coarse": coarse, "fine": fine}, **deck, **changes}


def stack(*decks):
    outlets = [*(f"on {k}" for k in range(1, len(decks) + 1)), "under"]
    return {"type": "multi_deck_screen", "inlet": "feed", "outlets": outlets, "decks": list(decks)}


@pytest.mark.parametrize(("flow", "cut", "efficiency"), [(150, 6.663, 0.839), (300, 6.020, 0.775)])
def test_a_second_deck_of_8_mm(flow, cut, efficiency, compare):
    result, name = solved(plant({"unit": screen(deck=MESH | {"deck": 2})}, flow)), f"8 mm on 6 m2, {flow} t/h"
    compare(name, "cut size, mm", 1e3 * result["units.unit.cut_size"], cut, rel=1e-3)
    compare(name, "efficiency", result["units.unit.efficiency"], efficiency, rel=1e-3)


def test_the_basic_capacity_has_two_branches_and_vanishes_at_the_finest_mesh():
    def basic(opening):  # a third of the feed is oversize, so B = 1.2, and none is half-size, so C = 0.7
        return 3.6 * karra.rated_flux(opening, 2 / 3, 0.0, 1, 1600) / (1.2 * 0.7)

    assert [basic(0.01), basic(0.1)] == pytest.approx([12.13 * 10**0.32 - 10.3, 48.41], rel=1e-4)
    assert basic(karra.FINEST) == pytest.approx(0, abs=1e-12)


def test_sprays_and_heavy_stone_count_as_area():
    changes = [{"area": "9 m2"}, {"wet_factor": 1.5}, {"bulk_density": "2400 kg/m3"}]
    cuts = [solved(plant({"unit": screen(**change)}, classes=1))["units.unit.cut_size"] for change in changes]
    assert cuts == pytest.approx([cuts[0]] * 3)


@pytest.mark.parametrize("unit", [screen(), stack(TOP, {"curve": "ideal", "cut_size": "12 mm"}, MESH)])
def test_harness(unit):
    check_unit(plant({"unit": unit}, water=100, classes=1))


def test_a_stack_is_its_decks_in_a_row():
    whole = solved(plant({"unit": stack(TOP, MESH)}, water=60, classes=2))
    row = {"top": screen(TOP, coarse="on 1", fine="between"), "next": screen(MESH | {"deck": 2}, "between", "on 2")}
    parts = solved(plant(row, water=60, classes=2))
    for number, name in enumerate(row, 1):
        found = [whole[f"units.unit.decks.{number}.{key}"] for key in RESULTS]
        assert found == pytest.approx([parts[f"units.{name}.{key}"] for key in RESULTS])
    for name in ("on 1", "on 2", "under"):
        np.testing.assert_allclose(whole.states[name].by_class, parts.states[name].by_class, atol=1e-9)
        assert whole.states[name].liquid_flow == pytest.approx(parts.states[name].liquid_flow)


@pytest.mark.parametrize(
    ("deck", "water", "wetness"),
    [
        (MESH, 200, 0.05),
        (MESH | {"retained_liquor": 0.12}, 200, 0.12),
        (MESH, 3, 3 / 153),
        ({"curve": "plitt", "cut_size": "6 mm", "sharpness": 5, "retained_liquor": 0.2}, 200, 0.2),
    ],
)
def test_the_oversize_holds_its_liquid_but_is_no_wetter_than_the_feed(deck, water, wetness):
    result = solved(plant({"unit": screen(deck)}, water=water, classes=1))
    over = result.states["over"]
    assert over.liquid_flow / over.total_flow == pytest.approx(wetness)
    assert result["units.unit.liquid_split"] == pytest.approx(over.liquid_flow / (water / 3.6))


@pytest.mark.parametrize("water", [0, 10])
def test_without_solids_all_liquid_passes(water):
    result = solved(plant({"unit": stack(TOP, MESH)}, 0, water, classes=1))
    assert result["streams.under.total_flow"] == pytest.approx(water / 3.6)
    assert result["units.unit.decks.2.cut_size"] == pytest.approx(8e-3)


@pytest.mark.parametrize(("mean", "share"), [("1.5 mm", 0), ("60 mm", 1)])
def test_a_feed_that_is_all_on_one_side(mean, share):
    result = solved(plant({"unit": screen()}, classes=2, size={"law": "one_size", "diameter": mean}))
    assert result["units.unit.coarse_share"] == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (plant({"unit": screen()}, 400), "needs more area"),
        (plant({"unit": screen()}, 30), "passes too much oversize"),
        (plant({"unit": screen()}, 60, size=normal("7.6 mm", "1 mm")), "widely graded"),
        (plant({"unit": stack(TOP, MESH | {"area": "1 m2"})}), "deck 2 carries"),
    ],
)
def test_warnings(document, text):
    ((code, words),) = unit_warnings(solved(document, classes=48))
    assert code == "model_limit" and text in words


def test_the_least_area_for_an_efficiency():
    problem = {"minimize": "units.unit.decks.2.area", "vary": {"units.unit.decks.2.area": ["1 m2", "30 m2"]}}
    problem["limits"] = {"units.unit.decks.2.efficiency": {"min": 0.85}}
    result = solidsheet.load(plant({"unit": stack(TOP, MESH)}, classes=2) | {"optimize": problem}).optimize()
    reaching = result.states["under"].by_class + result.states["on 2"].by_class
    assert result.states["under"].by_class[:14].sum() / reaching[:14].sum() == pytest.approx(0.85)  # below 8 mm


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        (screen(aperture="0.6 mm", wire="0.2 mm"), "unit.aperture: .* over 0.6 mm"),
        (stack(TOP, MESH | {"slope": "80 deg"}), "unit.decks.2.aperture: .* over 0.6 mm"),
        (screen(cut_size="5 mm"), "cut_size: .* applies only with curve = plitt"),
        (screen({"curve": "ideal", "cut_size": "5 mm", "area": "6 m2"}), "area: .* only with curve = karra"),
        (stack(*[MESH] * 11), "decks.11: only the top 10 decks"),
    ],
)
def test_bad_input(unit, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(plant({"unit": unit}, classes=1)).solve()


@pytest.mark.parametrize(("strength", "least"), [(3, 0.5), (0.15, 10)])
def test_a_closed_circuit_starts_unaided(strength, least):
    document = plant({"unit": screen(area="20 m2")}, classes=3)
    assert circulating_load(solved(closed(document, "over", "10 mm", strength)), "over") > least
