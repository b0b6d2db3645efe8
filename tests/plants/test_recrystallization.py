"""Recrystallization with solvent regeneration.

The references are the closed-form balances of the two schemes of Nosov and co-workers, worked out for potassium
nitrate with illustrative constants: scheme A preheats with steam, and scheme B with the evaporator's vapour.
"""

import pandas as pd
import pytest

import solidsheet
from harness import REFERENCE, STEAM, solved

STREAMS = pd.read_csv(REFERENCE / "crystallization_recrystallization_streams.csv", index_col="stream")
SWEEP = pd.read_csv(REFERENCE / "crystallization_recrystallization_sweep.csv")
NAMES = {"FT": "crude", "PO": "solvent", "PB": "condensate", "F": "solution", "S1": "product"}
NAMES |= {"L1": "mother_liquor", "S2": "second_crop", "L2": "purge", "V": "vapour"}
SCHEMES = {"A": "kno3_recrystallization", "B": "kno3_recuperative"}


def fraction(stream, name):
    return (stream.solid_totals.get(name, 0) + stream.liquid.get(name, 0)) / stream.total_flow


def reference_case(scheme):
    result = solved(SCHEMES[scheme], STEAM)
    assert result.warnings == []
    for label, row in STREAMS.iterrows():
        stream = result.states[NAMES[label]]
        ours = stream.total_flow, fraction(stream, "KNO3"), fraction(stream, "impurity"), stream.temperature
        assert ours == pytest.approx(row.iloc[:4].tolist(), rel=1e-5, abs=1e-9), label
    return result


def test_preheating_by_steam(compare):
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
        compare("Preheated by steam", quantity, result[path], expected, rel=1e-4)


def test_preheating_by_the_vapour(compare):
    result = reference_case("B")
    for quantity, path, expected in (
        ("preheater, W", "units.preheater.heat_duty", 161520),
        ("evaporator, W", "units.evaporator.heat_duty", 2464.66e3),
        ("condenser, W", "units.condenser.cooling_duty", 2361.06e3),
        ("external heat, W", "quantities.heat", 2984.06e3),
    ):
        compare("Preheated by vapour", quantity, result[path], expected, rel=1e-4)
    saved = solved(SCHEMES["A"], STEAM)["quantities.heat"] - result["quantities.heat"]
    compare("Preheated by vapour", "heat saved, W", saved, 161520, rel=1e-4)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_sweep_table(compare, scheme):
    plant, errors = solidsheet.load(SCHEMES[scheme], STEAM), []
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
