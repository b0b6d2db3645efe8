"""Paracetamol from ethanol: crystallized, boiled down and dried in nitrogen."""

import pytest

import solidsheet
from harness import INPUTS, solved


def test_without_its_recycle_it_agrees_with_laws_converted_by_hand():
    """The shipped constants have three digits."""
    by_hand = solved(INPUTS / "plants" / "paracetamol.toml", {"materials.ethanol.liquid.density": "785.1 kg/m3"})
    printed = solved("paracetamol", {"units.purge.fraction": 0, "grid.max": "1500 um"}, 60)
    for path in ("streams.cake.solids_flow", "streams.cake.d50", "streams.cake.d90", "units.c1.supersaturation"):
        assert printed[path] == pytest.approx(by_hand[path], rel=0.002)


def test_its_optimum_is_held_by_limits_and_by_no_range():
    result = solidsheet.load("paracetamol").optimize()
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.message.endswith("held by streams.product.d50, units.dryer.moisture, units.c1.supersaturation")
    left = ("recovered.liquid", "purged.liquid", "vent.gas", "product.solids")
    assert sum(result[f"streams.{stream}.ethanol"] for stream in left) == pytest.approx(73 / 3600)
