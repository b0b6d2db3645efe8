"""Crushers.

The product sizes come from Dyssol 1.1.1 on the same 300 classes. Dyssol reads Bond's F80 half a class off.
"""

import numpy as np
import pytest
from scipy.linalg import expm, solve

import solidsheet
from harness import INPUTS, case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

AUSTIN = {"law": "austin", "phi": 0.4, "gamma": 0.8, "beta": 4.0}
CONE = {"law": "whiten_king", "setting": "18 mm", "lower_ratio": 0.83, "upper_ratio": 1.85, "exponent": 1.7}


def crusher(classes=300, **table):
    feeds = {"feed": {"solids": {"urea": "10 kg/s"}, "size": normal("20 mm", "2 mm")}}
    return case(grid("30 mm", classes), feeds, {"unit": {"type": "crusher", "inlet": "feed", "outlet": "out", **table}})


def bond(work_index=15.51 * 1000**0.5, classes=300):
    return crusher(classes, model="bond", power="50 kW", work_index=f"{work_index} kWh/t", product_std="2 mm")


def test_bond_crusher(compare):
    result = solved(bond())
    compare("Bond by hand", "F80, mm", 1e3 * result["units.unit.feed_d80"], 21.683, rel=2e-4)
    compare("Bond by hand", "P80, mm", 1e3 * result["units.unit.product_d80"], 19.982, rel=2e-4)
    compare(
        "Bond by hand", "P80 at 15.51 kWh/t, mm", 1e3 * solved(bond(15.51))["units.unit.product_d80"], 4.033, rel=2e-4
    )
    # Dyssol's F80 is half a class, 0.05 mm, low; so its product is finer by up to that much.
    for name, size in zip(("d10", "d50", "d80", "d90", "d32"), (15.715, 18.278, 19.962, 20.842, 18.054), strict=True):
        compare("Bond normal", f"{name}, mm", 1e3 * result[f"streams.out.{name}"], size, abs=0.05)


def test_bond_crusher_finds_its_power():
    document = bond(classes=60)
    size = solved(document)["units.unit.product_d80"]
    result = solved(document, {"units.unit.power": None, "units.unit.product_d80": f"{size} m"})
    assert result["units.unit.power"] == pytest.approx(50e3, rel=1e-8)


@pytest.mark.parametrize(
    "shape",
    [
        {"product_shape": "log_normal", "product_geometric_std": 1.6},
        {"product_shape": "rosin_rammler", "product_exponent": 1.3},
    ],
)
def test_each_shape_of_a_bond_product_has_its_p80(shape):
    result = solved(crusher(model="bond", product_d80="5 mm", work_index="12 kWh/t", **shape))
    assert result["streams.out.d80"] == pytest.approx(5e-3, rel=1e-3)
    assert not result.warnings


def bimodal(classes=300, **keys):
    return crusher(classes, model="bond", product_shape="bimodal", work_index=f"{15.51 * 1000**0.5} kWh/t", **keys)


def test_bimodal_bond_crusher(compare):
    result = solved(bimodal(power="50 kW"))
    for name, size in zip(("d10", "d50", "d80", "d90", "d32"), (14.316, 17.081, 19.990, 21.322, 17.097), strict=True):
        compare("Bond bimodal", f"{name}, mm", 1e3 * result[f"streams.out.{name}"], size, abs=0.05)


@pytest.mark.parametrize("passes", [0, 3, 7])
def test_whole_passes_of_a_bimodal_product_scale_every_size(passes):
    factor = 2 ** (-passes / 3)
    feed_d80 = solved(bimodal(power="0 kW"))["streams.feed.d80"]
    result = solved(bimodal(product_d80=f"{feed_d80 * factor} m"))
    assert result["units.unit.passes"] == pytest.approx(passes, abs=0.02)
    assert result["streams.out.d10"] == pytest.approx(result["streams.feed.d10"] * factor, rel=3e-3)


@pytest.mark.parametrize(
    ("size", "status", "words"), [("25 mm", "infeasible", "coarser than the feed"), ("1 mm", "failed", "finer classes")]
)
def test_a_bimodal_product_out_of_reach(size, status, words):
    result = solidsheet.load(bimodal(12, product_d80=size)).solve()
    assert result.status == status and words in result.message


def test_a_normal_product_with_negative_sizes_says_so():
    path = INPUTS / "faults" / "bond_negative_sizes.toml"
    assert ("units.mill", "negative_sizes") in [(warning.place, warning.code) for warning in solved(path).warnings]
    changes = {"product_std": None, "product_shape": "rosin_rammler", "product_exponent": 1}
    cured = solved(path, {f"units.mill.{key}": value for key, value in changes.items()})
    assert not any(warning.grave for warning in cured.warnings)


@pytest.mark.parametrize("loop", [False, True])
def test_a_bond_product_cannot_be_coarser_than_its_feed(loop):
    document = crusher(60, model="bond", product_d80="24 mm", product_std="1 mm", work_index="12 kWh/t")
    if loop:
        document["units"]["unit"]["inlet"] = "mixed"
        document["units"]["join"] = {"type": "mixer", "inlets": ["feed", "back"], "outlet": "mixed"}
        document["units"]["tee"] = {"type": "splitter", "inlet": "out", "outlets": ["back", "rest"], "fraction": 0.2}
    result = solidsheet.load(document).solve()
    assert result.status == "infeasible" and "coarser than the feed" in result.message


def test_a_fixed_product_coarser_than_its_feed_gets_a_warning():
    result = solved(crusher(60, model="fixed", product=normal("23 mm", "1 mm")))
    assert [warning.code for warning in result.warnings] == ["reversed"]


def test_fixed_product_crusher(compare):
    result = solved(crusher(model="fixed", product=normal("15 mm", "2 mm")))
    for name, size in zip(("d10", "d50", "d80", "d90", "d32"), (12.436, 15.000, 16.683, 17.564, 14.723), strict=True):
        compare("fixed product", f"{name}, mm", 1e3 * result[f"streams.out.{name}"], size, rel=2e-4)


BREAKAGE = {
    "austin": (AUSTIN, lambda x, y: 0.4 * (x / y) ** 0.8 + 0.6 * (x / y) ** 4),
    "binary": ({"law": "binary"}, lambda x, y: (x / y) ** 6),
    "vogel_peukert": (
        {"law": "vogel_peukert", "exponent": 0.7, "smallest": "3 mm"},
        lambda x, y: (x / y) ** 0.7 * (1 + np.tanh(x / 3e-3 - 1)) / (1 + np.tanh(y / 3e-3 - 1)),
    ),
}
SELECTION = {
    "whiten_king": (CONE, lambda d: 1 - np.clip((0.0333 - d) / (0.0333 - 0.01494), 0, 1) ** 1.7),
    "austin": (
        {"law": "austin", "share": 0.6, "reference_size": "20 mm", "exponent": 1.2, "peak_size": "25 mm", "fall": 3},
        lambda d: 0.6 * (d / 0.02) ** 1.2 / (1 + (d / 0.025) ** 3),
    ),
    "vogel_peukert": (
        {
            "law": "vogel_peukert",
            "resistance": "0.1 kg/(J m)",
            "impacts": 2,
            "energy": "300 J/kg",
            "threshold": "50 J/kg",
        },
        lambda d: 1 - np.exp(-0.1 * d * 2 * 250),
    ),
}
MIXED = {"rate": "0.05 1/s", "residence_time": "60 s"}


@pytest.mark.parametrize("model", ["one_pass", "reclassified", "well_mixed", "batch"])
@pytest.mark.parametrize(("selects", "breaks"), list(zip(SELECTION, BREAKAGE, strict=True)))
def test_mills_match_the_full_matrices(model, selects, breaks):
    tables = {"selection": SELECTION[selects][0], "breakage": BREAKAGE[breaks][0]}
    streams = solved(
        crusher(30, model=model, **tables, **(MIXED if model in ("well_mixed", "batch") else {}))
    ).solution.streams
    sizes, feed, unit = streams["feed"].grid, streams["feed"].by_class, np.eye(30)
    s = np.diag(SELECTION[selects][1](sizes.diameters))
    x, y = sizes.edges[:, None], sizes.diameters
    b = np.diff(np.where(x >= y, 1, BREAKAGE[breaks][1](x, y)), axis=0)
    expected = {
        "one_pass": lambda: (unit - s + b @ s) @ feed,
        "reclassified": lambda: (unit - s) @ solve(unit - b @ s, feed),
        "well_mixed": lambda: solve(unit + 3 * (s - b @ s), feed),
        "batch": lambda: expm(3 * (b @ s - s)) @ feed,
    }[model]()
    # The rounded corners of the Whiten-King law are the only difference.
    np.testing.assert_allclose(
        streams["out"].by_class, expected, atol=1e-4 if selects == "whiten_king" else 1e-6 if model == "batch" else 1e-7
    )


@pytest.mark.parametrize(
    "document",
    [
        bond(classes=12),
        bimodal(12, power="200 kW"),
        crusher(12, model="fixed", product=normal("15 mm", "2 mm")),
        crusher(12, model="reclassified", selection=CONE, breakage=AUSTIN),
        crusher(12, model="well_mixed", selection=CONE, breakage=AUSTIN, **MIXED),
        crusher(12, model="batch", selection=CONE, breakage=AUSTIN, steps=2, **MIXED),
    ],
    ids=["bond", "bimodal", "fixed", "reclassified", "well_mixed", "batch"],
)
def test_harness(document):
    check_unit(document)


@pytest.mark.parametrize("document", [bond(classes=12), bimodal(12, power="50 kW"), bimodal(12, product_d80="28 mm")])
def test_an_empty_feed_gives_empty_products(document):
    result = solved(document, {"feeds.feed.solids.urea": "0 kg/s"})
    assert all(stream["solids_flow"] == 0 and stream["d50"] is None for stream in result.stream_values.values())


def test_a_mixed_mill_holds_its_throughput_for_the_residence_time():
    result = solved(crusher(12, model="well_mixed", selection=CONE, breakage=AUSTIN, **MIXED))
    assert (result["units.unit.throughput"], result["units.unit.holdup"]) == pytest.approx((10, 600))


@pytest.mark.parametrize(
    ("selection", "selected"),
    [
        ({"law": "austin", "share": 0.6, "reference_size": "25 mm", "exponent": 1.2}, 0.6 * 0.9**1.2),
        (SELECTION["vogel_peukert"][0] | {"energy": "40 J/kg"}, 0),
        (CONE | {"setting": "30 mm"}, 0),
        (CONE | {"setting": "10 mm"}, 1),
    ],
    ids=["no peak", "below the threshold", "below the setting", "far above the setting"],
)
def test_the_limits_of_the_selection_laws(selection, selected):
    """The top class, of 15 to 30 mm, loses the share (15/22.5)^6 of what is selected."""
    streams = solved(crusher(2, model="one_pass", selection=selection, breakage={"law": "binary"})).states
    assert streams["out"].by_class[1] / streams["feed"].by_class[1] == pytest.approx(1 - selected / 1.5**6, abs=1e-5)


@pytest.mark.parametrize(
    ("model", "selection", "words"),
    [
        ("one_pass", CONE | {"upper_ratio": 0.8}, "above lower_ratio"),
        ("one_pass", {"law": "austin", "exponent": 1}, "a share is at most 1"),
        ("reclassified", CONE | {"setting": "0.1 mm"}, "nothing could leave"),
    ],
)
def test_bad_input(model, selection, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(crusher(12, model=model, selection=selection, breakage=AUSTIN)).solve()
