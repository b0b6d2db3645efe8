"""The bunker, against the closed forms of a mixed tank under either law of discharge."""

import numpy as np
import pytest
from vessels import FEEDS, FLOW, SAND, THREE_PHASES, alone, followed, in_a_loop

import solidsheet
from harness import check_unit, normal, solved
from solidsheet import InputError

BUNKER = {"type": "bunker", "holdup": "100 kg"}
LEVEL, DISCHARGE = "units.unit.stored_mass", "units.unit.discharge"


def drawn(discharge, **keys):
    return BUNKER | {"discharge": f"{discharge} kg/s"} | keys


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("unit", [BUNKER, drawn(1), drawn(2)])
@pytest.mark.parametrize("feed", [*FEEDS, {"gas": {"air": "1 kg/s"}}])
def test_unit_checks(unit, feed):
    result = check_unit(alone(unit, feed))
    assert result["streams.out.total_flow"] == pytest.approx(result["streams.fed.total_flow"])


@pytest.mark.parametrize(("unit", "level"), [(BUNKER, 100), (drawn(11), 100), (drawn(22), np.arctanh(0.5))])
def test_it_starts_in_a_loop(unit, level):
    assert solved(in_a_loop(unit, 10))[LEVEL] == pytest.approx(level, rel=1e-5)


def test_the_steady_states_of_a_set_discharge():
    starved = solidsheet.load(alone(drawn(1.25, low_holdup="5 kg"))).run()
    assert starved[LEVEL] == pytest.approx(5 * np.arctanh(0.8), rel=1e-5)
    assert starved.stable and codes(starved) == ["operating_limit"]
    for result in (solidsheet.load(alone(drawn(1))).run(), solidsheet.load(alone(drawn(1))).stability()):
        assert result[LEVEL] == pytest.approx(100) and codes(result) == ["unstable"] and "drifts" in result.warnings[0]
    assert result.stability.eigenvalues[:2] == [[0, 0], pytest.approx([-0.01, 0])]
    for document in (alone(drawn(0.8)), alone(drawn(0)), in_a_loop(drawn(10.8), 10)):
        filling = solidsheet.load(document).run()
        assert filling.status == "no_steady_state" and "fills by" in filling.message


@pytest.mark.parametrize("start", [0.5, 3])
def test_a_specification_finds_the_discharge(start):
    document = alone(drawn(start), specify={"free": [DISCHARGE], "fix": {LEVEL: "100 kg"}})
    assert solved(document)[DISCHARGE] == pytest.approx(1)


def test_an_optimiser_stops_where_it_would_fill():
    best = solidsheet.load(alone(drawn(2))).optimize(maximize=FLOW, vary={FLOW: [0.5, 5]})
    assert best.status == "optimal" and best[FLOW] == pytest.approx(2, rel=1e-5)


def test_an_idle_bunker_is_not_unstable():
    assert solidsheet.load(alone(BUNKER, FEEDS[2])).run().stable


def test_the_level_returns(compare):
    """With x = M/M_set, dx/dt = (F/M_set) (1 - x) (1 + 3 x)/(1 + x)^2, which integrates by partial fractions."""
    _, t, series = followed(solidsheet.load(alone(BUNKER)), start={"unit": {"holdup": 0}}, until=300)
    x = series[LEVEL] / 100
    worst = np.abs(-x / 3 - np.log(1 - x) + np.log(1 + 3 * x) / 9 - t / 100).max()
    compare("filling from empty", "time over M_set/F, worst error", worst, 0, abs=1e-4)


def test_the_level_drifts_and_the_contents_mix(compare):
    """Twice the discharge is fed, and all of it warmer: the old contents' share falls as (M_0/M)^2."""
    changes = [{"path": FLOW, "to": 0}, {"path": "feeds.fed.solids.urea", "to": 2}]
    changes += [{"path": "feeds.fed.temperature", "to": 340}]
    own = {"solid": {"heat_capacity": "1 kJ/(kg K)"}}
    feed = SAND | {"solids": {"SiO2": "1 kg/s", "urea": "0 kg/s"}}
    document = alone(
        drawn(1, capacity="250 kg"), feed, materials={"SiO2": own, "urea": {"solid": {"heat_capacity": [2e3]}}}
    )
    result, t, series = followed(solidsheet.load(document), changes=changes, until=200)
    np.testing.assert_allclose(series[LEVEL], 100 + t, rtol=1e-6)
    compare("twice the discharge fed", "old solids leaving, kg/s", result["streams.out.solids.SiO2"], 1 / 9, rel=1e-4)
    warm = (1 * 300 + 2 * 8 * 340) / (1 + 2 * 8)
    compare("twice the discharge fed", "temperature, K", result["streams.out.temperature"], warm, abs=2e-3)
    assert codes(result) == ["operating_limit"] and "capacity" in result.warnings[0]


def test_it_runs_empty(compare):
    """dM/dt = -F tanh(M/M_low) gives sinh(M/M_low) = sinh(M_0/M_low) exp(-F t/M_low)."""
    plant = solidsheet.load(alone(drawn(1, low_holdup="10 kg"), FEEDS[2]))
    with pytest.raises(InputError, match="unit: needs a size"):
        plant.transient()
    _, t, series = followed(plant, start={"unit": {"size": normal("1 mm", "0.2 mm")}}, until=1000)
    worst = np.abs(series[LEVEL] - 10 * np.arcsinh(np.sinh(10) * np.exp(-t / 10))).max()
    compare("emptying from 100 kg", "level, worst error, kg", worst, 0, abs=1e-3)


def test_a_brief_overfilling_is_found():
    changes = [{"path": FLOW, "table": [[10, 1], [10, 2], [30, 2], [30, 0], [50, 0], [50, 1]]}]
    result, _, _ = followed(solidsheet.load(alone(drawn(1, capacity="110 kg"))), changes=changes, until=5000)
    assert "at 30 s, it holds 120 kg" in result.warnings[0]


def test_a_bunker_that_fills_starts_from_the_rest_of_the_plant_at_rest():
    store = drawn(0.05) | {"inlet": "product", "outlet": "shipped"}
    plant = solidsheet.load("urea_loop", {"units.unit": store}, classes=24)
    _, t, series = followed(plant, until=1000, disturbance=0)
    np.testing.assert_allclose(series[LEVEL], 100 + (0.15 - 0.05) * t, rtol=1e-6)
    assert plant.get(DISCHARGE) == 0.05 and plant.solve().status == "no_steady_state"


def test_a_controller_holds_the_level():
    """A proportional loop on an integrator is a first-order lag, with the offset (F_in - F_set)/gain."""
    loop = {"measure": LEVEL, "move": DISCHARGE, "gain": "-0.02 1/s", "integral_time": "1e12 s"}
    _, t, series = followed(solidsheet.load(alone(drawn(0.8))), controllers={"level": loop}, until=300, disturbance=0)
    np.testing.assert_allclose(series[LEVEL], 110 - 10 * np.exp(-0.02 * t), rtol=1e-5)


def test_liquid_is_held_and_gas_passes():
    plant = solidsheet.load(alone(BUNKER, THREE_PHASES))
    changes = [{"path": "feeds.fed.gas.air", "to": 5}]
    result, _, _ = followed(plant, start={"unit": {"holdup": 100, "liquor": {"water": 65}}}, changes=changes, until=100)
    assert result["streams.out.gas_flow"] == pytest.approx(5)
    assert result["streams.out.liquid_flow"] == pytest.approx(0.3 + 0.35 / np.e, rel=1e-5)
    with pytest.raises(InputError, match="holdup: is all that the unit holds"):
        plant.transient(start={"unit": {"holdup": 10, "liquor": {"water": 65}}})
