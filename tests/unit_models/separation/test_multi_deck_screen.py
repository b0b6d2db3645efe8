"""Stacks of screens."""

import numpy as np
import pytest

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

FEED = {"solids": {"SiO2": "1 kg/s"}, "size": normal("1 mm", "0.2 mm"), "gas": {"air": "0.2 kg/s"}}


def stack(cuts, outlets=("over", "middle", "under")):
    decks = [{"curve": "plitt", "cut_size": cut, "sharpness": 8} for cut in cuts]
    unit = {"type": "multi_deck_screen", "inlet": "feed", "outlets": list(outlets), "decks": decks}
    return case(grid("2 mm", 20), {"feed": FEED}, {"unit": unit})


def test_decks():
    result = check_unit(stack(["1.2 mm", "0.8 mm"]))
    sizes, feed = np.arange(0.05, 2, 0.1), result.states["feed"].by_class
    upper, lower = (np.exp(-0.693 * (sizes / cut) ** 8) for cut in (1.2, 0.8))
    for name, share in {"over": 1 - upper, "middle": upper * (1 - lower), "under": upper * lower}.items():
        np.testing.assert_allclose(result.states[name].by_class, share * feed, atol=1e-10)
    np.testing.assert_allclose(result.profiles["unit.partition"].iloc[:, -2:].T, [1 - upper, 1 - lower], atol=1e-12)
    assert result["streams.under.gas_flow"] == pytest.approx(result["streams.feed.gas_flow"])


def test_decks_in_the_wrong_order_warn():
    assert any(warning.code == "reversed" for warning in solved(stack(["0.8 mm", "1.2 mm"])).warnings)


def test_each_deck_needs_an_outlet():
    with pytest.raises(InputError, match="needs 2 streams"):
        solidsheet.load(stack(["1 mm"]))
