"""Filtering and washing a cake."""

import numpy as np
import pytest

from harness import case, grid, normal, solved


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
