"""The agglomerator, against the moments of Smoluchowski's equation in a mixed vessel and in a batch."""

import numpy as np
import pytest
from vessels import FEEDS, SAND, alone, followed, in_a_loop

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet import InputError
from solidsheet.population.aggregation import KERNELS

FINE = SAND | {"size": normal("1 mm", "0.1 mm")}
WIDE = grid("16 mm", 120, "0.5 mm", "geometric")


def vessel(kernel, constant, **sizing):
    law = {"kernel": kernel, "rate_constant": constant}
    return {"type": "agglomerator", "agglomeration": law} | (sizing or {"residence_time": "100 s"})


def moments(stream):
    """Flows of number, volume and volume squared, with volumes over that of a sphere of 1 mm."""
    volumes = (stream.grid.diameters / 1e-3) ** 3
    numbers = stream.by_class / stream.materials["SiO2"].density() / stream.grid.volumes
    return [numbers @ volumes**k for k in range(3)]


@pytest.mark.parametrize("feed", FEEDS)
@pytest.mark.parametrize(
    "unit",
    [
        vessel("kinetic_energy", "1e-3 1/s", holdup="100 kg"),
        vessel("brownian", "1e-11 m3/s", volume="100 L"),
        vessel("sum", "1e-4 1/s"),
    ],
)
def test_unit_checks(unit, feed):
    result = check_unit(alone(unit, feed, grid("8 mm", 8)))
    for key in ("solids", "liquid", "gas", "temperature"):
        assert result[f"streams.out.{key}"] == pytest.approx(result[f"streams.fed.{key}"])


@pytest.mark.parametrize(("kernel", "rate"), [("constant", 8.0), ("sum", 0.2)])
def test_a_dense_bed(compare, kernel, rate):
    result = solved(alone(vessel(kernel, f"{rate / 100} 1/s", holdup="100 kg"), FINE, WIDE))
    (fed, volume, second_fed), (number, _, second) = (moments(result.states[name]) for name in ("fed", "out"))
    count = fed / (1 + rate / 2) if kernel == "constant" else fed - rate * volume / 2
    spread = second_fed + rate * volume**2 / count if kernel == "constant" else second_fed / (1 - rate * volume / count)
    compare(
        f"dense bed, {kernel} kernel", "particles out over in", result["units.unit.number_ratio"], count / fed, rel=1e-5
    )
    compare(
        f"dense bed, {kernel} kernel", "second moment, out over in", second / second_fed, spread / second_fed, rel=0.01
    )
    assert number == pytest.approx(count, rel=1e-5) and not result.warnings


@pytest.mark.parametrize(("kernel", "constant"), [("constant", 2e-9), ("sum", 3e-11)])
def test_a_suspension(compare, kernel, constant):
    feed = FINE | {"liquid": {"water": "9 kg/s"}, "gas": {"air": "0.1 kg/s"}}
    result = solved(alone(vessel(kernel, f"{constant} m3/s", volume="1 m3"), feed, WIDE))
    flow = 9e-3 + 1 / result.states["fed"].materials["SiO2"].density()
    assert result["units.unit.residence_time"] == pytest.approx(1 / flow)
    (fed, volume, second_fed), (_, _, second) = (np.divide(moments(result.states[s]), flow) for s in ("fed", "out"))
    k = constant / flow
    count = (np.sqrt(1 + 2 * k * fed) - 1) / k if kernel == "constant" else fed / (1 + k * volume / 2)
    spread = second_fed + k * volume**2 if kernel == "constant" else second_fed / (1 - k * volume)
    compare(
        f"suspension, {kernel} kernel",
        "particles out over in",
        result["units.unit.number_ratio"],
        count / fed,
        rel=1e-5,
    )
    compare(
        f"suspension, {kernel} kernel", "second moment, out over in", second / second_fed, spread / second_fed, rel=0.01
    )


@pytest.mark.parametrize(("kernel", "factor"), [("brownian", 1), ("kinetic_energy", 2**0.5)])
def test_the_first_collisions_of_one_size(kernel, factor):
    """Particles of twice the reference size, of which few join."""
    feed = SAND | {"size": {"law": "one_size", "diameter": "2 mm"}}
    result = solved(alone(vessel(kernel, "2e-6 1/s"), feed, grid("4.25 mm", 8, "0.25 mm")))
    assert 1 - result["units.unit.number_ratio"] == pytest.approx(1e-4 * factor, rel=1e-3)


def test_a_batch(compare):
    """With no feed and next to no discharge, a dense bed's number falls as exp(-beta_0 t/2)."""
    document = alone(
        vessel("constant", "0.02 1/s", residence_time="1e12 s"), FEEDS[2], grid("8 mm", 30, "0.5 mm", "geometric")
    )
    start = {"unit": {"size": FINE["size"], "holdup": "10 kg"}}
    result, _, _ = followed(solidsheet.load(document), start=start, until=200)
    numbers = result.transient.holdups["unit"].mass @ (1 / result.states["out"].grid.volumes)
    compare(
        "dense batch, constant kernel", "particles left at beta_0 t = 4", numbers[-1] / numbers[0], np.exp(-2), rel=1e-4
    )


def test_its_number_settles_faster_than_it_washes_out():
    result = solidsheet.load(
        alone(vessel("constant", "0.01 1/s"), FINE, grid("8 mm", 24, "0.5 mm", "geometric"))
    ).stability()
    assert result.stable and result.stability.eigenvalues[0] == pytest.approx([-0.01, 0], abs=1e-6)


@pytest.mark.parametrize("kernel", KERNELS)
def test_it_starts_in_a_loop(kernel):
    rate = {"sum": 1e-4, "shear": 1e-4, "product": 5e-5}.get(kernel, 2e-3)
    size_grid = grid("16 mm", 30, "0.5 mm", "geometric")
    looped = solved(in_a_loop(vessel(kernel, f"{rate} 1/s"), 10, FINE, size_grid))
    once = solved(alone(vessel(kernel, f"{rate} 1/s", residence_time="1100 s"), FINE, size_grid))
    assert looped["streams.out.d43"] == pytest.approx(once["streams.out.d43"])


def test_a_drum_that_gets_its_undersize_back():
    screen = {"type": "screen", "inlet": "rolled", "outlets": {"coarse": "out", "fine": "back"}}
    units = {
        "join": {"type": "mixer", "inlets": ["fed", "back"], "outlet": "both"},
        "unit": vessel("brownian", "0.005 1/s") | {"inlet": "both", "outlet": "rolled"},
        "screen": screen | {"curve": "plitt", "cut_size": "2.5 mm", "sharpness": 8},
    }
    result = solved(case(grid("16 mm", 40, "0.5 mm", "geometric"), {"fed": FINE}, units))
    assert 8 < result["streams.back.solids_flow"] < 12


def test_runaway_is_not_called_a_solution():
    result = solidsheet.load(alone(vessel("sum", "0.05 1/s"), FINE, grid("8 mm", 20, "0.5 mm", "geometric"))).solve()
    assert result.status == "no_steady_state" and "outgrow the grid" in result.message


def test_a_singular_kernel_on_a_wide_first_class_is_warned_of():
    feed = SAND | {"size": {"law": "rosin_rammler", "scale": "1 mm", "exponent": 1.5}}
    assert not solved(alone(vessel("constant", "1e-3 1/s"), feed, grid("8 mm", 20))).warnings
    (warning,) = solved(alone(vessel("brownian", "1e-3 1/s"), feed, grid("8 mm", 20))).warnings
    assert (warning.code, warning.place) == ("grid_edge", "units.unit")


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        (vessel("sum", "1 1/s", holdup="1 kg", residence_time="1 s"), "too many specifications"),
        ({"type": "agglomerator", "agglomeration": {"kernel": "sum", "rate_constant": "1 1/s"}}, "give one of"),
        (vessel("sum", "1 1/s", volume="1 m3"), "volume: applies only to a suspension"),
        (vessel("sum", "1 m/s"), "expected m3/s"),
        ({"type": "agglomerator", "holdup": "1 kg"}, "agglomeration.kernel: is missing.*kinetic_energy"),
    ],
)
def test_bad_input(unit, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(alone(unit))
