"""Condensers.

The references are steam tables.
"""

import numpy as np
import pytest
from warning_codes import codes

import humid_air
import solidsheet
from harness import case, check_unit, grid, solved

LATENT = humid_air.steam(100) - 4190 * 100  # J/kg at 100 degC


def water(flow, celsius, phase="liquid", **rest):
    return {phase: {"water": f"{flow} kg/s"}, "temperature": f"{celsius} degC", **rest}


def condenser(feed, vent=True, **table):
    outlets = {"condensate": "condensate"} | ({"gas": "vent"} if vent else {})
    unit = {"type": "condenser", "inlet": "feed", "outlets": outlets}
    return case(grid("1 mm", 3), {"feed": feed}, {"unit": unit | table})


def test_humid_air_leaves_saturated(compare):
    feed = {"gas": {"air": "1 kg/s", "water": "0.2 kg/s"}, "temperature": "90 degC"}
    result = check_unit(condenser(feed, temperature="40 degC"))
    compare("Condenser", "humidity at 40 degC", result["streams.vent.humidity"], 0.622 * 7385 / 93940, rel=5e-3)
    again = solved(condenser(feed, cooling_duty=f"{result['units.unit.cooling_duty']} W"))
    assert again["units.unit.temperature"] == pytest.approx(313.15)
    assert solved(condenser(feed, temperature="80 degC"))["units.unit.condensation"] == pytest.approx(0, abs=1e-12)
    assert "not_modelled" in codes(solved(condenser(feed, vent=False, temperature="40 degC")))


def test_pure_steam():
    steam = water(1, 100.1, "gas")
    total = check_unit(condenser(steam, vent=False, subcooling="10 K"))
    assert total["units.unit.cooling_duty"] == pytest.approx(LATENT + 41900, rel=2e-4)
    half = solved(condenser(steam, cooling_duty=f"{LATENT / 2} W"))
    assert half["streams.vent.gas_flow"] == pytest.approx(0.5, rel=1e-3)
    assert solved(condenser(steam, temperature="90 degC"))["streams.condensate.liquid_flow"] == pytest.approx(1)
    assert codes(solved(condenser(steam, vent=False, temperature="105 degC"))) == ["boiling"]


@pytest.mark.parametrize("vent", [True, False])
@pytest.mark.parametrize(
    "feed", [water(0, 120, "gas"), water(1, 80), {"gas": {"air": "1 kg/s"}, "temperature": "400 K"}]
)
def test_a_condenser_without_vapour_only_cools(vent, feed):
    result = solved(condenser(feed, vent, temperature="30 degC"))
    assert (result["units.unit.condensation"], result.warnings) == (pytest.approx(0, abs=1e-15), [])


def test_steam_under_pressure_is_subcooled_by_a_given_duty(compare):
    steam = water(1, 160, "gas", pressure="5 bar")
    duty = humid_air.steam(160) - 4190 * 120
    result = solved(condenser(steam, vent=False, cooling_duty=f"{duty} W"))
    assert result["units.unit.temperature"] == pytest.approx(393.15)
    compare("Condenser", "boiling point at 5 bar, degC", 120 + result["units.unit.subcooling"], 151.83, abs=0.3)
    assert solidsheet.load(condenser(steam, vent=False, cooling_duty="10 MW")).solve().status == "infeasible"


def test_another_vapour_condenses_by_its_own_data():
    solvent = {
        "molar_mass": "46 g/mol",
        "antoine": [23.8, 3804, -41.7],
        "liquid": {"density": "790 kg/m3", "heat_capacity": "2 kJ/(kg K)", "formation_enthalpy": "0 kJ/kg"},
        "gas": {"heat_capacity": "2 kJ/(kg K)", "formation_enthalpy": "900 kJ/kg"},
    }
    feed = {"gas": {"air": "1 kg/s", "solvent": "0.3 kg/s"}, "temperature": "80 degC", "pressure": "2 bar"}
    result = solved(condenser(feed, vapour="solvent", temperature="20 degC") | {"materials": {"solvent": solvent}})
    pressure = np.exp(23.8 - 3804 / (293.15 - 41.7))
    condensed = 0.3 - 46 / 28.965 * pressure / (2e5 - pressure)
    duty = humid_air.warming("air", 20, 80) + 0.3 * 2000 * 60 + 900e3 * condensed
    assert (result["units.unit.condensation"], result["units.unit.cooling_duty"]) == pytest.approx(
        (condensed, duty), rel=1e-5
    )


def test_a_duty_of_zero():
    result = solved(condenser(water(1, 120, "gas"), cooling_duty="0 W"))
    assert (result["streams.vent.gas_flow"], result["streams.vent.temperature"]) == pytest.approx((1, 393.15))


def test_several_vapours_condense_together_unless_one_is_named():
    feed = {"gas": {"ethanol": "2 mol/s", "acetone": "1 mol/s"}, "temperature": "90 degC"}
    result = check_unit(condenser(feed, vent=False, subcooling="0 K"))
    liquid = result.states["condensate"]
    ethanol, acetone = (liquid.materials[name].vapour_pressure(liquid.temperature) for name in ("ethanol", "acetone"))
    assert (2 * ethanol + acetone) / 3 == pytest.approx(101325)
    named = solved(condenser(feed, temperature="65 degC", vapour="ethanol"))
    assert list(named.states["condensate"].liquid) == ["ethanol"]
