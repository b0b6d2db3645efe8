"""Plants from other industries than the shipped cases solve as they are written."""

import pytest

from harness import INPUTS, solved


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((INPUTS / "plants").glob("*.toml")), ids=lambda path: path.stem)
def test_it_solves_and_closes_its_balances(path):
    assert solved(path).balances["elements"] < 1e-6
