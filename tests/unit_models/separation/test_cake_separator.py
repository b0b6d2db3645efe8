"""Filtering and washing a cake."""

import numpy as np
import pytest

from harness import case, check_unit, grid, normal, solved

SIZE = normal("0.5 mm", "0.15 mm")


def flows(**amounts):
    return {name: f"{flow} kg/s" for name, flow in amounts.items()}


def cake(solids=1.0, liquor=4.0, wash=None, **table):
    liquid = flows(water=0.75 * liquor, KNO3=0.25 * liquor)
    feeds = {"slurry": {"solids": flows(SiO2=solids), "size": SIZE, "liquid": liquid}}
    if wash is not None:
        feeds["wash"] = {"liquid": flows(water=wash), "temperature": "60 degC"}
    unit = {"type": "cake_separator", "inlets": {name: name for name in feeds}, "retained_liquor": 0.2}
    return case(grid("1 mm", 4), feeds, {"unit": unit | {"outlets": {"cake": "cake", "liquor": "liquor"}} | table})


def test_a_cake_holds_its_liquor():
    result = check_unit(cake(solids_loss=0.04))
    assert (result["streams.cake.solids_flow"], result["streams.cake.liquid.KNO3"]) == pytest.approx((0.96, 0.06))


def test_washing_displaces_the_liquor():
    result = check_unit(cake(wash=0.5))
    assert result["streams.cake.liquid_flow"] == pytest.approx(0.25)
    assert result["streams.cake.liquid.KNO3"] == pytest.approx(0.0625 * np.exp(-2))


@pytest.mark.parametrize("wash", [None, 0, 1])
@pytest.mark.parametrize(("solids", "liquor", "held"), [(0, 4, 0), (0, 0, 0), (1, 0, 0), (1, 0.1, 0.1)])
def test_a_cake_holds_no_more_than_there_is(solids, liquor, held, wash):
    assert solved(cake(solids, liquor, wash))["streams.cake.liquid_flow"] == pytest.approx(held, abs=1e-9)


def test_lost_solids_hold_no_liquor_and_the_wash_leaves_its_solute_behind():
    slurry = {"solids": {"SiO2": "5 kg/s"}, "size": normal("0.5 mm", "0.1 mm"), "gas": {"air": "0.1 kg/s"}}
    feeds = {
        "slurry": slurry | {"liquid": {"water": "8 kg/s", "NaCl": "2 kg/s"}},
        "wash": {"liquid": {"water": "2.85 kg/s", "KCl": "0.15 kg/s"}},
    }
    unit = {"type": "cake_separator", "inlets": {name: name for name in feeds}, "solids_loss": 0.1}
    unit |= {"outlets": {"cake": "cake", "liquor": "liquor"}, "retained_liquor": 0.25}
    result = solved(case(grid("1 mm", 4), feeds, {"unit": unit}))
    expected = {
        "streams.cake.solids_flow": 4.5,
        "streams.cake.liquid_flow": 1.5,
        "units.unit.liquid_split": 0.15,
        "units.unit.wash_ratio": 2,
        "streams.cake.liquid.NaCl": 1.5 * 0.2 * np.exp(-2),
        "streams.cake.liquid.KCl": 1.5 * 0.05 * (1 - np.exp(-2)),
        "streams.liquor.gas_flow": 0.1,
    }
    assert {path: result[path] for path in expected} == pytest.approx(expected)
