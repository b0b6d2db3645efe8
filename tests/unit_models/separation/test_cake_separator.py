"""The cake separator, against its balances by hand."""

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
