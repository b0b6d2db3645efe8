"""The dissolver, against its balances by hand."""

import numpy as np
import pytest

from harness import case, check_unit, grid, normal, solved

SIZE = normal("0.5 mm", "0.15 mm")


def flows(**amounts):
    return {name: f"{flow} kg/s" for name, flow in amounts.items()}


def flat(level, **rest):
    return {"solubility": {"polynomial": [level], "range": ["0 degC", "100 degC"], **rest}}


def tank(solids, liquid, materials=None, **table):
    feeds = {"solids": {"solids": solids, "size": SIZE}, "solvent": {"liquid": liquid}}
    unit = {"type": "dissolver", "inlets": ["solids", "solvent"], "outlet": "out"}
    unit |= table if "heat_duty" in table else {"temperature": "20 degC"} | table
    return case(grid("1 mm", 4), feeds, {"unit": unit}, materials=materials or {"KNO3": flat(0.25)})


def test_a_leach_saturates_and_passes_the_residue():
    document = tank(flows(KNO3=2, SiO2=0.5, water=0.3), flows(water=2.7))
    document["feeds"]["solvent"]["gas"] = flows(air=0.1)
    result = check_unit(document)
    assert result["streams.out.liquid.KNO3"] == pytest.approx(1)
    assert (result["units.unit.saturation"], result["units.unit.undissolved"]) == pytest.approx((1, 1))
    assert result["units.unit.heat_duty"] == pytest.approx(345e3)
    np.testing.assert_allclose(result.states["out"].solids["SiO2"], result.states["solids"].solids["SiO2"])


def test_dissolving_without_heat_cools_the_liquor():
    result = solved(tank(flows(KNO3=0.1), flows(water=1), heat_duty="0 W"))
    assert result["units.unit.temperature"] == pytest.approx(293.15 - 34500 / (4190 + 95))


def test_extraction_and_insoluble_solids():
    result = solved(tank(flows(KNO3=0.1, urea=0.2, KCl=0.1), flows(water=5), extraction=0.9, insoluble=["KCl"]))
    left = result.states["out"].solid_totals
    assert (left["KNO3"], left["urea"], left["KCl"]) == pytest.approx((0.01, 0.02, 0.1))


def test_a_hydrate_brings_its_water():
    materials = {"ZnSO4_7H2O": flat(0.35), "ZnSO4": flat(0.35)}
    result = solved(tank(flows(ZnSO4_7H2O=5), flows(water=1), materials))
    share = 161.436 / 287.541
    assert result["units.unit.undissolved"] == pytest.approx(5 - 0.35 / (share - 0.35), rel=1e-5)


def test_two_salts_both_saturate():
    result = solved(tank(flows(KNO3=5, KCl=5), flows(water=1.1), {"KNO3": flat(0.25), "KCl": flat(0.2)}))
    assert (result["streams.out.liquid.KNO3"], result["streams.out.liquid.KCl"]) == pytest.approx((0.5, 0.4))


def test_concentration_and_saturation_add_up_over_the_salts():
    """Extraction does not hold back the moisture, so the liquor is 0.8 + 0.4 + 0.5 + 8.3 kg/s."""
    materials = {"KNO3": flat(0.25), "KCl": flat(0.2)}
    result = solved(tank(flows(KNO3=1, KCl=0.5, water=0.5), flows(water=8.3), materials, extraction=0.8))
    assert result["units.unit.liquor_flow"] == pytest.approx(10)
    assert result["units.unit.concentration"] == pytest.approx(0.12)
    assert result["units.unit.saturation"] == pytest.approx(0.08 / 0.25 + 0.04 / 0.2)
    assert result["units.unit.undissolved"] == pytest.approx(0.3)


def test_salt_in_the_solvent_leaves_less_room():
    result = solved(tank(flows(KNO3=2), flows(water=3, KNO3=0.4)))
    assert result["units.unit.undissolved"] == pytest.approx(2 - (1 - 0.4))


def test_tanks_that_dissolve_nothing():
    rich = solved(tank(flows(KNO3=1), flows(water=1, KNO3=1)))
    assert rich["streams.out.solids_flow"] == pytest.approx(1)
    assert [warning.code for warning in rich.warnings] == ["supersaturated_liquor"]
    dry = solved(tank(flows(KNO3=1), flows(water=0)))
    assert dry["streams.out.solids_flow"] == pytest.approx(1)
    assert dry.warnings[0].code == "no_effect"
    assert solved(tank(flows(KNO3=0), flows(water=1)))["streams.out.liquid_flow"] == pytest.approx(1)
    for table in ({}, {"heat_duty": "0 W"}):
        assert solved(tank(flows(KNO3=0), flows(water=0), **table))["streams.out.total_flow"] == pytest.approx(0)


@pytest.mark.parametrize("keys", [{"temperature": "70 degC"}, {"heat_duty": "1 MW"}])
def test_a_vented_tank_saturates_its_gas_and_dissolves_less_for_the_water_lost(keys):
    document = tank(flows(NaCl=2), flows(water=2), {"NaCl": flat(0.25)}, outlets={"vapour": "vent"}, **keys)
    document["feeds"]["solvent"]["gas"] = flows(air=1)
    result = check_unit(document)
    lost, vent = result["units.unit.evaporation"], result.states["vent"]
    assert result["streams.out.liquid.NaCl"] == pytest.approx((2 - lost) / 3, rel=1e-5)
    pressure = 101325 / (1 + 18.015 / 28.965 / lost)
    assert pressure / vent.materials["water"].vapour_pressure(vent.temperature) == pytest.approx(0.777, abs=0.005)
    assert not result.warnings
