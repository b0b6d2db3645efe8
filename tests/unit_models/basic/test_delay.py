"""The delay, against the closed forms of equal mixed cells in series."""

import numpy as np
import pytest
from scipy.special import gammainc
from vessels import FEEDS, FLOW, SAND, THREE_PHASES, alone, followed, in_a_loop

import solidsheet
from harness import check_unit, solved

DELAY = {"type": "delay", "residence_time": "100 s"}
OUT = "streams.out.solids_flow"


@pytest.mark.parametrize("feed", [*FEEDS, {"gas": {"air": "1 kg/s"}}])
def test_unit_checks(feed):
    result = check_unit(alone(DELAY | {"cells": 3}, feed))
    assert result["units.unit.holdup"] == pytest.approx(100 * result["streams.fed.total_flow"])
    assert result["streams.out.total_flow"] == pytest.approx(result["streams.fed.total_flow"])


def test_it_starts_in_a_loop():
    assert solved(in_a_loop(DELAY, 10))["units.unit.holdup"] == pytest.approx(1100)


def test_gain_and_lag(compare):
    """The Fourier transform of the response to a step's derivative, at omega theta = pi."""
    _, t, series = followed(solidsheet.load(alone(DELAY)), changes=[{"path": FLOW, "to": 2}], until=300, points=601)
    response = 1 + 1j * np.pi / 100 * np.trapezoid((series[OUT] - 2) * np.exp(-1j * np.pi / 100 * t), t)
    compare("20 cells, omega theta = pi", "gain", abs(response), 0.7837, abs=1e-4)
    compare("20 cells, omega theta = pi", "lag, rad", -np.angle(response), 3.116, abs=1e-3)


@pytest.mark.parametrize("cells", [1, 8])
def test_every_flow_and_the_enthalpy_follow_the_gamma_function(cells):
    steps = {FLOW: 0.1, "feeds.fed.liquid.water": 0.9, "feeds.fed.gas.air": 3, "feeds.fed.temperature": 340}
    paths = [f"streams.out.{key}" for key in ("solids.SiO2", "liquid.water", "gas.air", "enthalpy_flow")]
    plant = solidsheet.load(alone(DELAY | {"cells": cells}, THREE_PHASES))
    changes = [{"path": path, "to": to} for path, to in steps.items()]
    result, t, series = followed(plant, changes=changes, record=paths, until=200, points=21, tolerance=1e-9)
    for path in paths:
        first, last = series[path][0], result[path.replace("out", "fed")]
        np.testing.assert_allclose((series[path] - first) / (last - first), gammainc(cells, cells * t / 100), atol=1e-6)


def test_a_belt_starts_empty_runs_empty_and_fills_again():
    changes = [{"path": FLOW, "at": 300, "to": 0}, {"path": FLOW, "at": 2000, "to": 1}]
    changes += [{"path": "feeds.fed.temperature", "at": 1000, "to": 350}]
    plant = solidsheet.load(alone(DELAY))
    result, t, series = followed(plant, start={"unit": {"holdup": "0 kg"}}, changes=changes, until=2300)
    first, second, third = (gammainc(20, np.maximum(t - at, 0) / 5) for at in (0, 300, 2000))
    np.testing.assert_allclose(series[OUT], first - second + third, atol=2e-5)
    assert result["streams.out.temperature"] == pytest.approx(350) and not result.warnings


def test_a_given_start_fills_every_cell():
    start = {"holdup": "50 kg", "composition": {"urea": 1}, "temperature": "320 K", "size": SAND["size"]}
    feed = SAND | {"solids": {"SiO2": "1 kg/s", "urea": "0 kg/s"}}
    result, _, _ = followed(solidsheet.load(alone(DELAY, feed)), start={"unit": start}, until=10)
    assert result["streams.out.solids.urea"] == pytest.approx(0.5, rel=1e-5)
    assert result["streams.out.temperature"] == pytest.approx(320)


def test_a_long_delay_is_waited_for():
    plant = solidsheet.load(alone(DELAY | {"cells": 60}))
    assert plant.stability().stability.settling_time > 100
    assert plant.transient(changes=[{"path": FLOW, "to": 2}])[OUT] == pytest.approx(2, rel=1e-5)
