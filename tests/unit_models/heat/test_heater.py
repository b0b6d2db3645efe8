"""Heaters and coolers."""

import pytest

import solidsheet
from harness import case, check_unit, grid, normal, solved

DUSTY = {"solids": {"urea": "0.1 kg/s"}, "size": normal("1 mm", "0.2 mm"), "gas": {"air": "1 kg/s", "water": "10 g/s"}}


def heater(feed=DUSTY, **table):
    return case(
        grid("2 mm", 8), {"feed": feed}, {"unit": {"type": "heater", "inlet": "feed", "outlet": "out", **table}}
    )


def test_heater():
    air = 0.995 * (100 - 20) + 0.93e-4 * (100**2 - 20**2)
    duty = 1e3 * (air + (0.01 * 1.88 + 0.1 * 1.55) * 80)
    assert check_unit(heater(outlet_temperature="100 degC"))["units.unit.duty"] == pytest.approx(duty)
    result = check_unit(heater(duty=f"{duty} W", pressure_drop="325 Pa"))
    assert result["streams.out.temperature"] == pytest.approx(373.15)
    assert result["streams.out.pressure"] == pytest.approx(101000)


def test_more_cooling_than_the_stream_can_give_is_infeasible():
    result = solidsheet.load(heater(duty="-10 MW")).solve()
    assert result.status == "infeasible"
    assert "below 100 K" in result.message


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (heater(outlet_temperature="5 degC"), "dew point"),
        (heater(outlet_temperature="150 degC"), "melting point"),
        (heater({"liquid": {"water": "1 kg/s"}}, outlet_temperature="120 degC"), "boiling point"),
    ],
)
def test_warnings(document, text):
    assert any(text in warning for warning in solved(document).warnings)
