"""The shipped grinding circuits and the quarry.

The references are the same equations solved apart, in the limit of a fine grid.
"""

import pytest

import solidsheet
from harness import solved

#: Limits that have to hold each optimum.
HELD_BY = {
    "wet_grinding": (
        "units.mill.power",
        "quantities.p80",
        "units.cyclones.pressure_drop",
        "units.cyclones.roping_margin",
    ),
    "cement_grinding": ("units.mill.power", "quantities.surface", "units.mill.throughput", "units.separator.tip_speed"),
    "quarry": ("units.jaw.utilization", "units.cone3.utilization", "streams.p16_22.passing('16 mm')"),
}


def test_wet_grinding(compare):
    result = solved("wet_grinding")
    for path, value in {
        "quantities.circulating_load": 4.62,
        "quantities.p80": 127.4e-6,
        "units.cyclones.pressure_drop": 160.2e3,
        "units.cyclones.liquid_split": 0.343,
        "streams.underflow.solids_by_mass": 0.747,
    }.items():
        compare("wet grinding", f"{path}, SI", result[path], value, rel=1e-2)
    assert not result.warnings


def test_cement_grinding(compare):
    result = solved("cement_grinding")
    for name, value in {"circulating_load": 1.195, "residue": 0.0701, "surface": 303.4}.items():
        compare("cement grinding", f"{name}, SI", result[f"quantities.{name}"], value, rel=1e-2)
    assert not result.warnings
    lower = solved("cement_grinding", {"grid.min": "0.015625 um", "grid.classes": 184})
    assert lower["quantities.surface"] == pytest.approx(result["quantities.surface"], rel=1e-3)


def test_the_quarrys_powers_are_bonds():
    result = solved("quarry")
    for name, fed, made, idle in (("jaw", "lumps", "jaw_out", 20), ("cone3", "over", "tertiary", 40)):
        feed_d80, product_d80 = (1e6 * result[f"streams.{stream}.d80"] for stream in (fed, made))
        bond = 150 * (product_d80**-0.5 - feed_d80**-0.5) * 3.6 * result[f"streams.{fed}.solids_flow"]
        assert result[f"units.{name}.power"] == pytest.approx(1e3 * (idle + 1.3 * bond), rel=1e-6)
    assert not result.warnings


@pytest.mark.parametrize("name", HELD_BY)
def test_the_optimum_is_held_by_limits_and_not_by_the_ranges(name):
    result = solidsheet.load(name, classes=48).optimize()
    assert (result.status, result.warnings) == ("optimal", [])
    assert not [decision.path for decision in result.optimum.decisions if decision.at]
    assert set(HELD_BY[name]) <= {limit.path for limit in result.optimum.limits if limit.active and limit.marginal}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("wet_grinding", {"units.cyclones.spigot_diameter": "13.5 cm"}),
        (
            "cement_grinding",
            {
                "units.separator.speed": "345 rpm",
                "feeds.clinker.solids.clinker": "30 t/h",
                "units.mill.power": "600 kW",
            },
        ),
        ("quarry", {"units.cone3.selection.setting": "28.2 mm"}),
    ],
    ids=HELD_BY,
)
def test_it_starts_unaided_at_a_circulating_load_of_ten(name, changes):
    assert 10 < solved(name, changes, 48)["quantities.circulating_load"] < 15


@pytest.mark.parametrize(
    "mixing",
    [
        {"model": "mixed"},
        {"model": "cells", "cells": 2.5},
        {"model": "plug"},
        {"model": "dispersion", "peclet": 5},
        {"model": "backflow", "cells": 3, "backflow": 1, "stagnant": 0.2, "exchange": 0.5},
    ],
    ids=lambda mixing: mixing["model"],
)
def test_a_mill_with_any_mixing_starts_unaided_at_a_load_of_ten(mixing):
    changes = {"units.mill.mixing": mixing, "units.cyclones.spigot_diameter": "13.5 cm", "units.mill.holdup": "24 t"}
    assert solved("wet_grinding", changes, 24)["quantities.circulating_load"] > 10


@pytest.mark.parametrize(
    "mill",
    [
        {"type": "ball_mill", "product_exponent": 1},
        {"type": "crusher", "product_shape": "bimodal"},
    ],
    ids=["short-cut", "bimodal"],
)
def test_bonds_products_start_unaided_at_a_load_of_ten(mill):
    document = solidsheet.load("wet_grinding").case.document
    table = {"model": "bond", "inlet": "mill_feed", "outlet": "discharge", "power": "2042 kW", "work_index": "12 kWh/t"}
    document = document | {"units": document["units"] | {"mill": table | mill}}
    assert solved(document, {"units.cyclones.spigot_diameter": "14 cm"}, 36)["quantities.circulating_load"] > 10


def test_a_cold_start_finds_the_lower_of_two_circulating_loads():
    """The separator's bypass rises with its load, so there is a second, unstable state with far more recycle."""
    warm, cold = (solidsheet.load("cement_grinding", classes=32) for _ in range(2))
    warm.solve()
    for feed in range(130, 146):
        for plant in (warm, cold):
            plant.set("feeds.clinker.solids.clinker", f"{feed} t/h")
        loads = [result["quantities.circulating_load"] for result in (warm.solve(), cold.solve(cold=True))]
        assert loads[1] == pytest.approx(loads[0], rel=1e-6) and loads[0] < 3, feed
