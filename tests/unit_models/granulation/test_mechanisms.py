"""Breakage, agglomeration, overspray and growth laws in a granulator.

Chipping and sieve classes are computed from the models of Todes et al. (1973), chapters 2 and 3, in radii as in the
book; the constants of the sieve classes are invented. The other references are closed forms for a mixed vessel.
"""

import numpy as np
import pytest

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

SPRAY = {"liquid": {"urea": "100 kg/h", "water": "20 kg/h"}}
MM_PER_HOUR = 3.6e6
CHIPPING = {
    "form": "chipping",
    "selection": "threshold",
    "rate": "5 1/h",
    "size": "3 mm",
    "chips": {"law": "one_size", "diameter": "1 mm"},
}
SIEVE_CLASSES = {
    "form": "sieve_classes",
    "sieves": ["3 mm", "2 mm", "1.6 mm", "1.25 mm", "0.8 mm", "0.5 mm"],
    "classes": [
        {"rate": "2.2 1/h", "shares": [0.45, 0.20, 0.15, 0.12, 0.08]},
        {"rate": "1 1/h", "shares": [0.40, 0.30, 0.20, 0.10]},
        {"rate": "0.4 1/h", "shares": [0.50, 0.30, 0.20]},
    ],
}
BINARY = {"form": "binary", "rate": "4 1/h", "size": "2 mm", "exponent": 4}


def bed(size_grid, seeds=None, spray=SPRAY, **table):
    feeds = {role: feed for role, feed in (("solids", seeds), ("spray", spray)) if feed}
    unit = {"type": "granulator", "inlets": {role: role for role in feeds}, "temperature": "340 K"}
    return case(size_grid, feeds, {"bed": unit | {"outlets": {"solids": "product", "gas": "exhaust"}} | table})


def seeds(flow, size):
    return {"solids": {"urea": flow}, "size": size}


def numbers(stream):
    """Particles per second in each class, times their density."""
    return stream.by_class / stream.grid.volumes


def test_a_bed_that_makes_its_nuclei_by_chipping(compare):
    result = solved(bed(grid("9 mm", 340, "0.5 mm"), holdup="200 kg", breakage=CHIPPING))
    product = result.solution.streams["product"]
    d, n = product.grid.diameters, numbers(product)
    compare("chipping", "growth rate, mm/h", result["units.bed.growth_rate"] / 2 * MM_PER_HOUR, 0.21850, rel=0.02)
    compare("chipping", "number mean, mm", 500 * result["streams.product.number_mean"], 0.92312, rel=0.02)
    compare("chipping", "Sauter mean, mm", 500 * result["streams.product.d32"], 1.3110, rel=0.02)
    compare("chipping", "share of the particles that chip", n[d > 3e-3].sum() / n.sum(), 0.1, rel=0.02)
    compare("chipping", "second peak, mm", 500 * d[d > 2.8e-3][n[d > 2.8e-3].argmax()], 1.5, rel=0.02)
    assert d[n.argmax()] == pytest.approx(1e-3, abs=2 * product.grid.widths[0])


@pytest.mark.parametrize(
    ("holdup", "speed", "sauter", "shares"),
    [
        ("200 kg", 0.118897, 0.713380, [0.00039, 0.12244, 0.32983, 0.31084, 0.20440, 0.03210]),
        ("100 kg", 0.265315, 0.795946, [0.01289, 0.28182, 0.31212, 0.22849, 0.14357, 0.02112]),
    ],
)
def test_breakage_by_sieve_classes(compare, holdup, speed, sauter, shares):
    name = f"sieve classes, {holdup}"
    result = solved(bed(grid("5.5 mm", 100, "0.5 mm"), holdup=holdup, breakage=SIEVE_CLASSES))
    compare(name, "growth rate, mm/h", result["units.bed.growth_rate"] / 2 * MM_PER_HOUR, speed, rel=0.02)
    compare(name, "Sauter mean, mm", 500 * result["streams.product.d32"], sauter, rel=0.02)
    ours = np.add.reduceat(result["streams.product.mass_fractions"], [0, 6, 15, 22, 30, 50])[::-1]
    compare(name, "largest error of a sieve class's share", np.abs(ours - shares).max(), 0, abs=0.006)


def test_binary_breakage_in_proportion_to_volume(compare):
    law = {"form": "binary", "selection": "power", "rate": "2 1/h", "size": "2 mm", "exponent": 3}
    product = solved(bed(grid("6 mm", 90), holdup="100 kg", breakage=law)).solution.streams["product"]
    mean = product.solids_flow / numbers(product).sum() / (np.pi / 6 * 2e-3**3)
    compare("breakage in proportion to volume", "mean volume over that at S = 2 K", mean, 0.5, rel=0.01)


def test_hotter_beds_break_faster():
    law = BINARY | {"selection": "thermal_stress", "size": "0.47 mm"}
    doubled = solved(bed(grid("12 mm", 40), holdup="100 kg", breakage=law | {"rate": "8 1/h"}))
    hotter = solved(
        bed(grid("12 mm", 40), holdup="100 kg", breakage=law | {"doubling": "20 K", "temperature": "320 K"})
    )
    assert hotter["streams.product.d43"] == pytest.approx(doubled["streams.product.d43"], rel=1e-8)


@pytest.mark.parametrize("law", [CHIPPING, SIEVE_CLASSES, BINARY])
def test_too_few_nuclei_leave_no_steady_state(law):
    # The discharge takes 8 particles an hour for each in the bed, and none breaks that often.
    slow = law | {"classes": [{"rate": "0.1 1/h", "shares": [1, 0, 0, 0, 0]}]} if law is SIEVE_CLASSES else law
    result = solidsheet.load(bed(grid("20 mm", 50), holdup="12.5 kg", breakage=slow)).solve()
    # A sieve class gives nuclei by its mass, so on a long enough grid there would be enough.
    assert result.status == ("failed" if law is SIEVE_CLASSES else "no_steady_state")
    assert "too few nuclei" in result.message


def test_a_bed_that_breaks_to_dust_has_no_steady_state():
    result = solidsheet.load(bed(grid("4 mm", 30), holdup="100 kg", breakage=BINARY | {"exponent": 0})).solve()
    assert result.status == "no_steady_state" and "dust" in result.message


@pytest.mark.parametrize("kernel", ["constant", "sum"])
def test_agglomeration_against_its_moments(compare, kernel):
    """With K = 1/h and moments M_k of volume per hour, in units of the reference volume."""
    rate = {"constant": 2.0, "sum": 0.3}[kernel]
    law = {"kernel": kernel, "rate_constant": f"{rate} 1/h", "reference_size": "1 mm"}
    fed = seeds("100 kg/h", normal("1 mm", "0.1 mm"))
    document = bed(grid("8 mm", 90, "0.5 mm", "geometric"), fed, None, holdup="100 kg", agglomeration=law)
    streams = solved(document).solution.streams
    volumes = (streams["product"].grid.diameters / 1e-3) ** 3
    (n_0, volume, second_0), (n, _, second) = (
        [numbers(streams[name]) @ volumes**k for k in range(3)] for name in ("solids", "product")
    )
    if kernel == "constant":
        count = n_0 / (1 + rate / 2)
        spread = second_0 + rate * volume**2 / count
    else:
        count = n_0 - rate * volume / 2
        spread = second_0 / (1 - rate * volume / count)
    compare(f"{kernel} kernel", "particles out over in", n / n_0, count / n_0, rel=0.01)
    compare(f"{kernel} kernel", "second moment of volume, out over in", second / second_0, spread / second_0, rel=0.01)


def test_growth_in_proportion_to_size_with_nuclei(compare):
    """Shakhova's law, eq. (119): the mass above d is (d/d0)^-e, with e = 3 (Qp + (1 - k) Qm)/(k Qm)."""
    size = {"law": "one_size", "diameter": "1 mm"}
    table = {"growth": {"law": "power", "exponent": 1}, "nuclei": {"share": 0.25, "size": size}}
    result = solved(bed(grid("32 mm", 150, "0.5 mm", "geometric"), seeds("50 kg/h", size), holdup="100 kg", **table))
    compare(
        "growth in proportion to size",
        "mass above 2 mm",
        sum(result["streams.product.mass_fractions"][50:]),
        2.0**-3,
        rel=0.01,
    )


def test_linear_growth_keeps_the_mean_size_balance():
    """K (mean out - mean in) = G (1 + b mean out), by number."""
    law = {"law": "linear", "slope": "400 1/m"}
    result = solved(
        bed(
            grid("24 mm", 120, "0.3 mm", "geometric"),
            seeds("30 kg/h", normal("1 mm", "0.1 mm")),
            holdup="130 kg",
            growth=law,
        )
    )
    before, after = (result[f"streams.{name}.number_mean"] for name in ("solids", "product"))
    assert (after - before) / 3600 == pytest.approx(result["units.bed.growth_rate"] * (1 + 400 * after), rel=0.01)


def test_elutriation_competes_with_the_discharge():
    law = {"law": "cut", "rate": "10 1/h", "cut_size": "0.8 mm", "sharpness": 4}
    document = bed(
        grid("3 mm", 30), seeds("100 kg/h", normal("1.2 mm", "0.3 mm")), None, holdup="50 kg", elutriation=law
    )
    result = solved(document)
    fed, dust = (result.solution.streams[name] for name in ("solids", "exhaust"))
    blown = 10 / 3600 / (1 + (fed.grid.diameters / 0.8e-3) ** 4)
    np.testing.assert_allclose(
        dust.by_class, fed.by_class * blown / (blown + result["units.bed.withdrawal_rate"]), atol=1e-12
    )
    emptied = solidsheet.load(document, {"units.bed.holdup": "5000 kg"}).solve()
    assert emptied.status == "no_steady_state" and "empties" in emptied.message


def everything(classes, breakage=BINARY):
    document = bed(
        grid("10 mm", classes),
        {"solids": {"urea": "10 kg/h", "water": "1 kg/h"}, "size": normal("1.5 mm", "0.3 mm")},
        {"liquid": {"urea": "80 kg/h", "Na2SO4": "20 kg/h", "water": "30 kg/h"}},
        bed_height="0.3 m",
        moisture=0.01,
        growth={"law": "linear", "slope": "100 1/m"},
        dust={"share": 0.05, "grid": "dust", "size": normal("0.1 mm", "0.02 mm")},
        nuclei={"share": 0.01, "size": normal("0.8 mm", "0.15 mm")},
        classifier={"curve": "plitt", "cut_size": "1.5 mm", "sharpness": 4},
        elutriation={"law": "geldart"},
        breakage=breakage,
        agglomeration={"kernel": "shear", "rate_constant": "0.02 1/h"},
        gas_cooling="5 K",
        loss_conductance="10 W/K",
    )
    del document["units"]["bed"]["temperature"]
    document["units"]["bed"]["inlets"]["gas"] = "air"
    document["feeds"]["air"] = {"gas": {"air": "2000 kg/h"}, "temperature": "110 degC"}
    return document | {"grids": {"dust": grid("3 mm", 8, "0.02 mm", "geometric")}}


def test_all_mechanisms_pass_the_unit_checks():
    check_unit(everything(10), "bed")


@pytest.mark.parametrize("law", [BINARY, CHIPPING, SIEVE_CLASSES])
def test_all_mechanisms_combine(law):
    result = solved(everything(40, law))
    assert result["streams.product.moisture"] == pytest.approx(0.01)
    assert result["units.bed.dust_flow"] > 1.0001 * 0.05 * 101 / 3600
    assert result["streams.exhaust.temperature"] == pytest.approx(result["units.bed.temperature"] - 5)
    assert min(result["streams.product.mass_fractions"]) > -1e-9


def test_a_sharp_cut_with_fast_breakage_starts():
    """A bed whose mass is very sensitive to the withdrawal rate. In it, every breakage adds one particle."""
    law = {"form": "binary", "selection": "power", "rate": "3 1/h", "size": "2 mm", "exponent": 3}
    classifier = {"curve": "plitt", "cut_size": "2.7 mm", "sharpness": 4}
    document = bed(grid("8 mm", 80, "0.1 mm", "geometric"), holdup="300 kg", breakage=law, classifier=classifier)
    leaving = numbers(solved(document).solution.streams["product"]).sum()
    assert leaving == pytest.approx(3 / 3600 * 300 / (np.pi / 6 * 2e-3**3), rel=0.01)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"dust": {"share": 0.1}}, "dust.size"),
        ({"dust": {"size": normal("1 mm", "0.1 mm")}}, "dust.share"),
        ({name: {"share": 0.6, "size": normal("1 mm", "0.1 mm")} for name in ("dust", "nuclei")}, "more than 1"),
        ({"elutriation": {"law": "geldart"}}, "needs a gas inlet"),
        ({"bed_height": "1 m"}, "applies only with inlets.gas"),
        ({"heat_duty": "1 kW"}, "applies only with no temperature"),
        ({"breakage": SIEVE_CLASSES | {"sieves": ["2 mm", "1 mm"]}}, "needs 1 shares"),
        ({"breakage": SIEVE_CLASSES | {"sieves": ["1 mm", "2 mm"]}}, "from coarse to fine"),
        ({"breakage": SIEVE_CLASSES | {"sieves": ["9 mm", "2 mm"]}}, "outside the grid"),
    ],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(bed(grid("6 mm", 12), holdup="100 kg", **table))


def test_growth_in_inverse_proportion_to_size(compare):
    """d^2 rises at the rate 2 G d_ref, so its mean by number rises by that times the residence time."""
    law = {"law": "power", "exponent": -1, "reference_size": "2 mm"}
    fed = seeds("30 kg/h", normal("1 mm", "0.1 mm"))
    result = solved(bed(grid("8 mm", 100, "0.4 mm", "geometric"), fed, holdup="130 kg", growth=law))
    before, after = (
        np.average(stream.grid.diameters**2, weights=numbers(stream))
        for stream in (result.states["solids"], result.states["product"])
    )
    ours, expected = result["units.bed.growth_rate"] * MM_PER_HOUR, 1e3 * (after - before) / (2 * 2e-3)
    compare("growth in inverse proportion to size", "growth rate at 2 mm, mm/h", ours, expected, rel=0.01)


@pytest.mark.parametrize(
    ("kernel", "formula"), [("product", lambda x, y: (x * y) ** 3), ("shear", lambda x, y: (x + y) ** 3 / 8)]
)
def test_each_joining_takes_away_one_granule(kernel, formula):
    law = {"kernel": kernel, "rate_constant": "0.2 1/h", "reference_size": "1.3 mm"}
    fed = seeds("100 kg/h", normal("1 mm", "0.1 mm"))
    streams = solved(bed(grid("6 mm", 30, "0.5 mm", "geometric"), fed, None, holdup="100 kg", agglomeration=law)).states
    x, leaving = streams["product"].grid.diameters / 1.3e-3, numbers(streams["product"])
    joinings = 0.2 * leaving @ formula(x[:, None], x) @ leaving / (2 * leaving.sum())  # the bed holds an hour's flow
    assert numbers(streams["solids"]).sum() - leaving.sum() == pytest.approx(joinings, rel=1e-4)


def test_a_classifier_holds_back_the_fines():
    """Without a spray all that is fed leaves, so the bed holds f/(K T) of each size."""
    classifier = {"curve": "plitt", "cut_size": "1.2 mm", "sharpness": 3, "bypass": 0.1}
    fed = seeds("100 kg/h", normal("1.2 mm", "0.3 mm"))
    result = solved(bed(grid("3 mm", 15), fed, None, withdrawal_rate="2 1/h", classifier=classifier))
    fed = result.states["solids"]
    held = fed.by_class * 1800 / (1 - 0.9 * np.exp(-0.693 * (fed.grid.diameters / 1.2e-3) ** 3))
    assert result["units.bed.holdup"] == pytest.approx(held.sum())
    assert result["units.bed.classifier_load"] == pytest.approx(held.sum() / 1800)
    assert result["units.bed.residence_time"] == pytest.approx(held.sum() * 36)
    density = result.profiles["bed.bed"].iloc[:, -1]
    np.testing.assert_allclose(density / density.sum(), held / held.sum(), atol=1e-9)


def test_overspray_leaves_as_dust_or_adds_nuclei():
    dust = {"share": 0.2, "size": normal("0.3 mm", "0.05 mm")}
    nuclei = {"share": 0.1, "size": {"law": "one_size", "diameter": "1 mm"}}
    result = solved(bed(grid("12 mm", 60, "0.1 mm", "geometric"), holdup="100 kg", dust=dust, nuclei=nuclei))
    assert 3600 * result["units.bed.dust_flow"] == pytest.approx(20)
    assert result["streams.exhaust.d43"] == pytest.approx(0.3e-3, rel=2e-3)
    assert 3600 * numbers(result.states["product"]).sum() == pytest.approx(10 / (np.pi / 6 * 1e-9), rel=1e-3)
