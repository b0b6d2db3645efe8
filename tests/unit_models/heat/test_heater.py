"""Heaters and coolers."""

import pytest
from warning_codes import codes

import humid_air
import solidsheet
from harness import case, check_unit, grid, normal, solved

DUSTY = {"solids": {"urea": "0.1 kg/s"}, "size": normal("1 mm", "0.2 mm"), "gas": {"air": "1 kg/s", "water": "10 g/s"}}


def heater(feed=DUSTY, **table):
    return case(
        grid("2 mm", 8), {"feed": feed}, {"unit": {"type": "heater", "inlet": "feed", "outlet": "out", **table}}
    )


def test_heater():
    duty = humid_air.warming("air", 20, 100) + 0.01 * humid_air.warming("water", 20, 100) + 0.1 * 1550 * 80
    assert check_unit(heater(outlet_temperature="100 degC"))["units.unit.duty"] == pytest.approx(duty)
    result = check_unit(heater(duty=f"{duty} W", pressure_drop="325 Pa"))
    assert result["streams.out.temperature"] == pytest.approx(373.15)
    assert result["streams.out.pressure"] == pytest.approx(101000)


def test_more_cooling_than_the_stream_can_give_is_infeasible():
    result = solidsheet.load(heater(duty="-10 MW")).solve()
    assert result.status == "infeasible"
    assert "below 100 K" in result.message


@pytest.mark.parametrize(
    ("document", "code"),
    [
        (heater(outlet_temperature="5 degC"), "supersaturated_gas"),
        (heater(outlet_temperature="150 degC"), "melting"),
        (heater({"liquid": {"water": "1 kg/s"}}, outlet_temperature="120 degC"), "boiling"),
    ],
)
def test_warnings(document, code):
    assert codes(solved(document)) == [code]


@pytest.mark.parametrize("feed", [DUSTY, {"gas": {"air": "0 kg/s"}}])
def test_a_duty_of_zero(feed):
    assert solved(heater(feed, duty="0 W"))["streams.out.temperature"] == pytest.approx(293.15)


def test_a_heat_capacity_whose_fit_turns_negative_far_above_its_use():
    document = heater({"gas": {"air": "1 kg/s"}}, duty=f"{1200 * 300 - 0.4 * (593.15**2 - 293.15**2)} W")
    result = solved(document | {"materials": {"air": {"gas": {"heat_capacity": [1200, -0.8]}}}})
    assert result["streams.out.temperature"] == pytest.approx(593.15)
