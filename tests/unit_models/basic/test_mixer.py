"""The temperature and pressure of streams that join."""

import pytest
from scipy.optimize import brentq

import humid_air
from harness import case, check_unit, grid


def test_the_gas_sets_the_pressure_and_all_phases_the_temperature():
    feeds = {
        "hot": {"gas": {"air": "1 kg/s"}, "temperature": "300 degC", "pressure": "2 bar"},
        "cold": {"gas": {"air": "3 kg/s"}, "temperature": "0 degC", "pressure": "1 bar"},
        "water": {"liquid": {"water": "0.5 kg/s"}, "temperature": "10 degC", "pressure": "9 bar"},
    }
    result = check_unit(
        case(grid("1 mm", 2), feeds, {"unit": {"type": "mixer", "inlets": list(feeds), "outlet": "all"}})
    )
    celsius = brentq(
        lambda t: humid_air.warming("air", 300, t) + 3 * humid_air.warming("air", 0, t) + 2095 * (t - 10), 0, 300
    )
    assert result["streams.all.temperature"] == pytest.approx(celsius + 273.15)
    assert result["streams.all.pressure"] == pytest.approx(1.25e5)
