"""Every shipped case starts unaided, as written and at a slice of the random points of docs/convergence.md."""

import pytest

import solidsheet
from random_points import Trials


@pytest.mark.parametrize("case", solidsheet.examples())
def test_cold_starts(case):
    trials = Trials(case)
    result = trials.solve({})
    assert result.status == "solved", result.message
    assert max(result.balances.values()) < 1e-6
    assert "optimize" in trials.plant.case.document or "transient" in trials.plant.case.document
    for number in (0, 1, 3):  # as shipped, and scaled by 1e-3 and 1e3
        outcome = trials.run(number)
        assert outcome.verdict in ("solved", "diagnosed"), outcome
