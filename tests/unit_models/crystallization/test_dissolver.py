"""Dissolvers, cake separators and recrystallization with solvent regeneration.

The references are the closed-form balances of the two schemes of Nosov and co-workers, worked out for potassium
nitrate with illustrative constants: scheme A preheats with steam, and scheme B with the evaporator's vapour.
"""

import numpy as np
import pandas as pd
import pytest

import solidsheet
from harness import REFERENCE, case, check_unit, grid, normal, solved

STREAMS = pd.read_csv(REFERENCE / "crystallization_recrystallization_streams.csv", index_col="stream")
SWEEP = pd.read_csv(REFERENCE / "crystallization_recrystallization_sweep.csv")
NAMES = {"FT": "crude", "PO": "solvent", "PB": "condensate", "F": "solution", "S1": "product"}
NAMES |= {"L1": "mother_liquor", "S2": "second_crop", "L2": "purge", "V": "vapour"}
SCHEMES = {"A": "kno3_recrystallization", "B": "kno3_recuperative"}
SIZE = normal("0.5 mm", "0.15 mm")


def flows(**amounts):
    return {name: f"{flow} kg/s" for name, flow in amounts.items()}


def fraction(stream, name):
    return (stream.solid_totals.get(name, 0) + stream.liquid.get(name, 0)) / stream.total_flow


def flat(level, **rest):
    return {"solubility": {"polynomial": [level], "range": ["0 degC", "100 degC"], **rest}}


def tank(solids, liquid, materials=None, **table):
    feeds = {"solids": {"solids": solids, "size": SIZE}, "solvent": {"liquid": liquid}}
    unit = {"type": "dissolver", "inlets": ["solids", "solvent"], "outlet": "out"}
    unit |= table if "heat_duty" in table else {"temperature": "20 degC"} | table
    return case(grid("1 mm", 4), feeds, {"unit": unit}, materials=materials or {"KNO3": flat(0.25)})


def cake(solids=1.0, liquor=4.0, wash=None, **table):
    liquid = flows(water=0.75 * liquor, KNO3=0.25 * liquor)
    feeds = {"slurry": {"solids": flows(SiO2=solids), "size": SIZE, "liquid": liquid}}
    if wash is not None:
        feeds["wash"] = {"liquid": flows(water=wash), "temperature": "60 degC"}
    unit = {"type": "cake_separator", "inlets": {name: name for name in feeds}, "retained_liquor": 0.2}
    return case(grid("1 mm", 4), feeds, {"unit": unit | {"outlets": {"cake": "cake", "liquor": "liquor"}} | table})


def reference_case(scheme):
    result = solved(SCHEMES[scheme])
    assert result.warnings == []
    for label, row in STREAMS.iterrows():
        stream = result.states[NAMES[label]]
        ours = stream.total_flow, fraction(stream, "KNO3"), fraction(stream, "impurity"), stream.temperature
        assert ours == pytest.approx(row.iloc[:4].tolist(), rel=1e-5, abs=1e-9), label
    return result


def test_c7(compare):
    result = reference_case("A")
    for quantity, path, expected in (
        ("solution, kg/s", "streams.solution.total_flow", 2.42746),
        ("product, kg/s", "streams.product.total_flow", 0.862570),
        ("purge, kg/s", "streams.purge.total_flow", 0.230362),
        ("fresh solvent, kg/s", "streams.solvent.total_flow", 0.0929324),
        ("yield", "quantities.recovery", 0.873702),
        ("impurity in the product", "quantities.product_impurity", 0.00101906),
        ("dissolver, W", "units.dissolver.heat_duty", 519394),
        ("cooler, W", "units.cooler.heat_duty", -558664),
        ("preheater, W", "units.preheater.duty", 208412),
        ("evaporator, W", "units.evaporator.heat_duty", 2417.77e3),
        ("condenser, W", "units.condenser.cooling_duty", 2522.58e3),
        ("external heat, W", "quantities.heat", 3145.58e3),
    ):
        compare("C7", quantity, result[path], expected, rel=1e-4)


def test_c8(compare):
    result = reference_case("B")
    for quantity, path, expected in (
        ("preheater, W", "units.preheater.heat_duty", 161520),
        ("evaporator, W", "units.evaporator.heat_duty", 2464.66e3),
        ("condenser, W", "units.condenser.cooling_duty", 2361.06e3),
        ("external heat, W", "quantities.heat", 2984.06e3),
    ):
        compare("C8", quantity, result[path], expected, rel=1e-4)
    saved = solved(SCHEMES["A"])["quantities.heat"] - result["quantities.heat"]
    compare("C8", "heat saved, W", saved, 161520, rel=1e-4)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_sweep_table(compare, scheme):
    plant, errors = solidsheet.load(SCHEMES[scheme]), []
    columns = {
        "quantities.recovery": "yield_fraction",
        "quantities.product_impurity": "y_S1_kg_per_kg",
        "quantities.purge_impurity": "y_L2_kg_per_kg",
        "streams.solvent.total_flow": "fresh_solvent_kg_per_s",
        "quantities.heat": f"heat_scheme_{scheme}_W",
    }
    for _, row in SWEEP.iterrows():
        plant.set("units.evaporator.crystal_ratio", row["b_kg_per_kg"])
        plant.set("units.cooler.temperature", row["T_cool_K"])
        result = plant.solve(cold=True)
        assert result.status == "solved", result.message
        errors += [abs(result[path] / row[column] - 1) for path, column in columns.items()]
    compare(f"Sweep, scheme {scheme}", "largest relative error of 60 values", max(errors), 0, abs=1e-5)


def test_the_optima_meet_their_limits_and_heat_recovery_pays():
    best = {scheme: solidsheet.load(name).optimize() for scheme, name in SCHEMES.items()}
    for result in best.values():
        assert (result.status, result.warnings) == ("optimal", [])
        assert result["quantities.recovery"] == pytest.approx(0.87, rel=1e-6)
        assert result["quantities.product_impurity"] < 0.0012 * (1 + 1e-6)
    assert best["B"].objective < best["A"].objective < 3145.58e3 / 0.862570


@pytest.mark.parametrize(
    "changes", [{"feeds.crude.solids.KNO3": "2.85 kg/s"}, {"feeds.solvent.liquid.water": "0.03 kg/s"}]
)
def test_a_start_with_too_little_solvent_reaches_the_specification(changes):
    assert solved(SCHEMES["B"], changes)["units.dissolver.concentration"] == pytest.approx(0.5)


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


def test_tanks_that_dissolve_nothing():
    rich = solved(tank(flows(KNO3=1), flows(water=1, KNO3=1)))
    assert rich["streams.out.solids_flow"] == pytest.approx(1)
    assert "supersaturated" in rich.warnings[0]
    dry = solved(tank(flows(KNO3=1), flows(water=0)))
    assert dry["streams.out.solids_flow"] == pytest.approx(1)
    assert "no solvent" in dry.warnings[0]
    assert solved(tank(flows(KNO3=0), flows(water=1)))["streams.out.liquid_flow"] == pytest.approx(1)
    for table in ({}, {"heat_duty": "0 W"}):
        assert solved(tank(flows(KNO3=0), flows(water=0), **table))["streams.out.total_flow"] == pytest.approx(0)


def test_a_cake_holds_its_liquor():
    result = check_unit(cake(solids_loss=0.04))
    assert (result["streams.cake.solids_flow"], result["streams.cake.liquid.KNO3"]) == pytest.approx((0.96, 0.06))


def test_washing_displaces_the_liquor():
    result = check_unit(cake(wash=0.5))
    assert result["streams.cake.liquid_flow"] == pytest.approx(0.25)
    assert result["streams.cake.liquid.KNO3"] == pytest.approx(0.0625 * np.exp(-2))


@pytest.mark.parametrize("wash", [None, 0, 1])
@pytest.mark.parametrize(("solids", "liquor", "held"), [(0, 4, 0), (0, 0, 0), (1, 0, 0), (1, 0.1, 0.1)])
def test_a_cake_holds_no_more_than_there_is(solids, liquor, held, wash):
    assert solved(cake(solids, liquor, wash))["streams.cake.liquid_flow"] == pytest.approx(held, abs=1e-9)
