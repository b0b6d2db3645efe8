"""The DAP loop with its rotary dryer."""

import pytest
from warning_codes import codes

import solidsheet
from harness import INPUTS, solved


def test_its_sizes_are_those_of_the_loop_with_a_fluidized_bed():
    """Neither dryer changes a size. They differ only by the moisture that returns, which moves sizes a little."""
    drum, bed = solved("dap_loop"), solved(INPUTS / "plants" / "dap_loop.toml")
    for path in ("streams.product.d50", "streams.recycle.d50", "units.diverter.fraction", "quantities.on_spec"):
        assert drum[path] == pytest.approx(bed[path], rel=0.005)
    moisture = drum["streams.product.moisture"]
    assert drum["streams.product.solids_flow"] == pytest.approx(50 / 3.6 * (1 + moisture))


def test_its_optimum_is_held_by_limits_and_by_no_range():
    result = solidsheet.load("dap_loop").optimize()
    assert (result.status, codes(result)) == ("optimal", ["grid_edge"])
    assert result.message.endswith("held by streams.product.moisture, quantities.on_spec, units.dryer.fill")
