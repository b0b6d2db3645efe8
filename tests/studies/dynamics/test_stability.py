"""Stability of granulation loops.

The references are roots of the characteristic equations of a mixed bed (Todes et al. 1973, eqs. (37) to (48)), and of
their extension to a classifier and a crusher loop. Sizes are radii, as in the book.
"""

import json

import numpy as np
import pytest
from scipy.signal import find_peaks

import solidsheet
from beds import ONE_SIZE, bed, classified, closed_loop, mass
from harness import INPUTS, case, grid, normal
from solidsheet.cli import main
from solidsheet.studies.dynamics.spectrum import LinearSystem, holds_still

NUCLEUS, CUT = "units.mill.product.mean", "units.upper.cut_size"


def eigenvalues(document, **options):
    plant = solidsheet.load(document)
    result = plant.solve()
    assert result.ok, result.message
    return result, LinearSystem(plant).eigenvalues(**options)


def leading(result):
    return complex(*result.extra["stability"]["eigenvalues"][0])


def moment_eigenvalues(classes):
    """A mixed bed's moments 0 to 2 obey equations of their own: project the linearised bed on them."""
    plant = solidsheet.load(bed(grid("14 mm", classes), 1.2e-4, 1e-5, ONE_SIZE, holdup=mass(0.468)))
    result, system = plant.solve(), LinearSystem(plant)
    d = 1e3 * plant.context.grid.diameters
    bumps = np.exp(-(((d[:, None] - [1.5, 2.5, 3.5, 4.5]) / 0.25) ** 2))
    directions = np.diff(bumps / bumps.sum(axis=0))  # smooth, and of no net mass
    changes = system.times(directions / system.scales[:, None]) * system.scales[:, None]
    moments = np.array([d**-3, d**-2, d**-1])
    values = np.linalg.eigvals(moments @ changes @ np.linalg.inv(moments @ directions))
    return values[np.argsort(values.imag)] / result["units.bed.withdrawal_rate"]


def test_eigenvalues_of_a_mixed_bed(compare):
    coarse, fine = moment_eigenvalues(280), moment_eigenvalues(560)
    _, real, pair = 2 * fine - coarse  # the step behind a feed of one size leaves an error of first order
    compare("mixed bed", "real eigenvalue/K, extrapolated", real.real, -1, abs=1e-4)
    compare("mixed bed", "pair/K, real part, extrapolated", pair.real, -1.38721, abs=1e-4)
    compare("mixed bed", "pair/K, imaginary part, extrapolated", pair.imag, 0.46626, abs=1e-4)


def test_eigenvalues_of_a_classified_bed(compare):
    _, values = eigenvalues(classified("6.4 mm", 2e4, ONE_SIZE, "2 mm", classes=160))
    assert values[0].imag == 0
    compare("classified bed", "first eigenvalue, 1/s", values[0].real, -6.371e-5, rel=0.05)
    compare("classified bed", "second eigenvalue, real part, 1/s", values[1].real, -2.768e-4, rel=0.05)
    compare("classified bed", "second eigenvalue, imaginary part, 1/s", values[1].imag, 1.021e-3, rel=0.05)


@pytest.mark.parametrize(("radius", "expected"), [(0.25, 2.95 + 4.51j), (0.7, 1.51 + 7.17j), (0.9, -0.42 + 9.98j)])
def test_model_l(compare, radius, expected):
    result = solidsheet.load(closed_loop(f"{2 * radius} mm", 100)).stability()
    assert result.extra["stability"]["stable"] == (expected.real < 0)
    assert any("unstable" in warning for warning in result.warnings) == (expected.real > 0)
    ours = leading(result) * 2e-3 / result["units.bed.growth_rate"]
    compare(f"L, x0 = {radius} mm", "leading eigenvalue s a/G, real part", ours.real, expected.real, rel=0.1)
    compare(f"L, x0 = {radius} mm", "leading eigenvalue s a/G, imaginary part", ours.imag, expected.imag, rel=0.1)


def test_arnoldi_finds_what_the_whole_matrix_has():
    plant = solidsheet.load(closed_loop("1.8 mm", 150))
    plant.solve()
    system = LinearSystem(plant)
    slowest, every = system.eigenvalues(dense_up_to=0), system.eigenvalues()
    assert len(slowest) < len(every) == 149  # the given holdup takes one
    np.testing.assert_allclose(slowest[:4], every[:4], rtol=1e-6)


def test_a_coarse_grid_does_not_hide_an_oscillation():
    plant = solidsheet.load("oscillating_loop", {NUCLEUS: "1.68 mm"}, classes=21)
    assert not any("unstable" in warning for warning in plant.run().warnings)
    result = plant.stability()
    assert not result.extra["stability"]["stable"]
    assert any("21 classes it looks stable" in warning for warning in result.warnings)


def test_the_finer_grid_has_the_inputs_set_since_loading():
    plant = solidsheet.load("oscillating_loop", classes=56)
    plant.specify([NUCLEUS], {"streams.milled.d43": 1.9e-3})
    plant.set("units.bed.holdup", "66 kg")
    own, finer = (complex(*item["leading"]) for item in plant.stability().extra["stability"]["grids"])
    assert finer == pytest.approx(own, rel=0.1)
    assert own.real < 0


def test_a_specification_is_lifted():
    plant = solidsheet.load("urea_loop", classes=30)
    plant.specify(["units.mill.power"], {"streams.recycle.solids_flow": 0.04})
    power, specified = plant.solve()["units.mill.power"], LinearSystem(plant).eigenvalues()
    plant.specify()
    plant.set("units.mill.power", power)
    plant.solve()
    assert LinearSystem(plant).eigenvalues()[0] == pytest.approx(specified[0], rel=1e-6)


def test_a_flowsheet_that_holds_nothing_is_stable():
    document = case(grid("4 mm", 8), {"ore": {"solids": {"urea": "1 kg/s"}, "size": normal("2 mm", "0.4 mm")}})
    verdict = solidsheet.load(document).stability().to_dict()["stability"]
    assert verdict["stable"] is True and verdict["eigenvalues"] == []


def test_the_command_on_the_urea_loop(capsys, compare):
    assert main(["stability", "urea_loop", "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)["stability"]
    assert verdict["stable"] is True
    assert [item["classes"] for item in verdict["grids"]] == [100, 200]
    reals = [real for real, _ in verdict["eigenvalues"]]
    assert reals == sorted(reals, reverse=True)
    assert verdict["settling_time"] == pytest.approx(np.log(0.02) / reals[0])
    compare("urea_loop", "leading eigenvalue, 1/s", reals[0], between=(None, 0))


def test_a_map(tmp_path, capsys):
    axes = ["--vary", f"{NUCLEUS}=1.2 mm:1.9 mm:2", "--vary", f"{CUT}=2.6 mm:3 mm:3"]
    assert main(["stability", "oscillating_loop", "--classes", "42", *axes, "--out", str(tmp_path)]) == 0
    assert "! marks unstable" in capsys.readouterr().out
    points = json.loads((tmp_path / "result.json").read_text())["stability"]["map"]["points"]
    assert [point[CUT] for point in points] == pytest.approx([2.6e-3, 2.8e-3, 3e-3] * 2)
    assert [point["stable"] for point in points] == [False] * 3 + [True] * 3
    assert {"stability_map.png", "stability_map.csv", "eigenvalues.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.fixture(scope="module")
def loop():
    return solidsheet.load("oscillating_loop")


def test_a_disturbance_grows_as_its_eigenvalue_says(loop, compare):
    assert any("unstable" in warning for warning in loop.run().warnings)
    predicted = LinearSystem(loop).eigenvalues()[0]
    course = loop.transient(disturbance=1e-3, until="20 h", points=1001).extra["transient"]
    swing = course["series"]["streams.recycle.solids_flow"] - loop.solve()["streams.recycle.solids_flow"]
    peaks = find_peaks(swing)[0][2:]
    times = course["time"][peaks]
    rate, period = np.polyfit(times, np.log(swing[peaks]), 1)[0], np.diff(times).mean()
    compare("oscillating_loop", "growth rate of a disturbance, 1/h", 3600 * rate, 3600 * predicted.real, rel=0.1)
    compare("oscillating_loop", "its period, h", period / 3600, 2 * np.pi / predicted.imag / 3600, rel=0.1)


def test_the_stable_optimum_returns_when_disturbed(compare):
    plant = solidsheet.load("oscillating_loop", classes=56)
    best = plant.optimize()
    assert best.status == "optimal", best.message
    free, margin = best.extra["unconstrained"], best.extra["optimum"]["limits"][-1]
    assert not free["stable"] and free["objective"] < best.objective
    assert margin["active"] and -leading(best).real == pytest.approx(0.05 / 3600, rel=0.05)
    assert -leading(best).real >= 0.05 / 3600
    course = plant.transient(disturbance=0.05, until="80 h", points=401).extra["transient"]
    swing = np.abs(course["series"]["streams.recycle.solids_flow"] - best["streams.recycle.solids_flow"])
    left = swing[-20:].max() / swing[:20].max()
    compare("oscillating_loop", "share of a disturbance left after 80 h at the stable optimum", left, between=(0, 0.05))

    # No neighbour within the limit is both cheaper and as stable.
    own = LinearSystem(plant).eigenvalues()[0].real
    cheaper = 0
    for angle in np.linspace(0, 2 * np.pi, 12, endpoint=False):
        plant.set(NUCLEUS, best[NUCLEUS] + 1e-5 * np.cos(angle))
        plant.set(CUT, best[CUT] + 1e-5 * np.sin(angle))
        near = plant.solve()
        if near["streams.product.d90"] <= 2.7e-3 and near["streams.oversize.solids_flow"] < best.objective:
            cheaper += 1
            assert LinearSystem(plant).eigenvalues()[0].real > own
    assert cheaper


def test_optimize_warns_without_a_margin_and_names_one_out_of_reach():
    plant = solidsheet.load("oscillating_loop", classes=42)
    vary = {NUCLEUS: ["1.2 mm", "1.5 mm"]}
    assert any("unstable" in warning for warning in plant.optimize(vary=vary, stability_margin=False).warnings)
    before, result = plant.get(NUCLEUS), plant.optimize(vary=vary)
    assert result.status == "infeasible" and "stability margin of 0.05 1/h" in result.message
    assert plant.get(NUCLEUS) == before


def test_a_stable_optimum_is_left_as_it_is():
    plant = solidsheet.load("urea_loop", classes=40)
    plain = plant.optimize().objective
    result = plant.optimize(stability_margin="1 1/h")
    assert result.objective == pytest.approx(plain, rel=1e-5) and result.extra["stability"]["stable"]


GRID_MODES = INPUTS / "faults/grid_modes.toml"
WITHDRAWAL = 720 / 500 / 3600  # the salt fed over the holdup, which washes out a surplus of particles


@pytest.mark.parametrize(("top", "classes"), [("16 mm", 160), ("10 mm", 50), ("30 mm", 100)])
def test_the_end_of_the_grid_does_not_ring(top, classes):
    plant = solidsheet.load(GRID_MODES, {"grid.max": top}, classes)
    result = plant.stability()
    assert LinearSystem(plant).eigenvalues()[0].real > -0.97 * WITHDRAWAL
    assert leading(result) == pytest.approx(-WITHDRAWAL, rel=0.02)
    assert result.stability.period is None and "swing" not in result.message
    assert not any(imaginary for _, imaginary in result.stability.eigenvalues)


def test_nor_does_it_in_a_map_or_the_length_of_a_transient():
    plant = solidsheet.load(GRID_MODES, classes=40)
    points = plant.stability({"units.bed.holdup": ("400 kg", "500 kg", 2)}).stability.map.points
    assert [complex(p["real"], p["imaginary"]) for p in points] == pytest.approx([-5e-4, -4e-4], rel=0.01)
    assert plant.transient(points=2).transient.time[-1] == pytest.approx(10 / WITHDRAWAL, rel=0.05)


def test_a_mode_that_scales_with_the_classes_does_not_hold_still():
    fine, coarse = np.array([-1, -1.2 + 5j, -2.6 + 9j, -3 + 10j, -40, -44]), np.array([-1.05, -1.3 + 5j, -20, -22])
    assert holds_still(fine, coarse).tolist() == [True, True, False, False, False, False]


@pytest.mark.parametrize("nucleus", ["1.2 mm", "1.7 mm", "1.9 mm", "2.1 mm"])
def test_the_quick_proof_agrees_with_the_eigenvalues(nucleus):
    plant = solidsheet.load("oscillating_loop", {NUCLEUS: nucleus}, classes=42)
    plant.solve()
    system = LinearSystem(plant)
    assert system.is_surely_stable() == (system.eigenvalues()[0].real < 0)


def test_a_bed_settles_no_faster_than_it_washes_out():
    result = solidsheet.load("mgcl2_granulator", classes=30).stability()
    assert 0 < -leading(result).real < 1.1 * result["units.bed.withdrawal_rate"]
