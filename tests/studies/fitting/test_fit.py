"""Fitting.

Batch breakage, the prediction and the inversion follow Todes et al. (1973). The consecutive reactions have the design
of an example of Kafarov & Glebov (1991), with synthetic data. The decay of zinc sulphate granules is what Todes et al.
measured, and the last case is the sieve analysis of their 4 m2 sodium sulphate plant.
"""

import json
from importlib import resources

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad

import solidsheet
from harness import REFERENCE, case, check_unit, grid
from solidsheet.cli import main
from solidsheet.flowsheets.examples import example_file
from solidsheet.flowsheets.progress import listening
from solidsheet.studies.fitting import estimation

SIEVES = ["5 mm", "3 mm", "2 mm", "1.6 mm", "1.25 mm", "0.8 mm", "0.5 mm"]
WATER = {"water": {"liquid": {"water": "1 kg/s"}}}


def reference(name):
    return pd.read_csv(REFERENCE / name, comment="#")


def batch_case(classes, shares=(0.6, 0.3, 0.1, 0, 0, 0), **sections):
    feeds = {
        "charge": {"solids": {"urea": "1 kg/s"}, "size": {"law": "sieve", "edges": SIEVES, "shares": list(shares)}}
    }
    breakage = {"form": "sieve_classes", "sieves": SIEVES[1:], "classes": classes}
    unit = {"type": "breakage_test", "inlet": "charge", "outlet": "sample", "duration": "1 h", "breakage": breakage}
    return case({"edges": SIEVES[::-1]}, feeds, {"unit": unit}, **sections)


def synthetic_constants():
    rows = reference("granulation_sieve_constants_synthetic.csv").to_numpy()[:3]
    return [{"rate": f"{row[4]} 1/h", "shares": row[5 + k :].tolist()} for k, row in enumerate(rows)]


def test_batch_response(compare):
    check_unit(batch_case(synthetic_constants()))
    plant, worst = solidsheet.load(batch_case(synthetic_constants())), 0.0
    for time, *shares in reference("granulation_sieve_batch_synthetic.csv").to_numpy():
        plant.set("units.unit.duration", time)
        worst = max(worst, np.abs(plant.solve()["streams.sample.mass_fractions"][::-1] - np.array(shares)).max())
    compare("batch breakage", "largest error of a class's share", worst, 0, abs=1e-5)


def test_fit_returns_the_constants(compare):
    true = synthetic_constants()
    start = [{"rate": "1 1/h", "shares": [row["shares"][0]] + [0.2] * (len(row["shares"]) - 1)} for row in true]
    base = "units.unit.breakage.classes"
    # Shares are on any scale, so the first of each class stays.
    shares = {
        f"{base}.{k}.shares.{j}": x for k, row in enumerate(true, 1) for j, x in enumerate(row["shares"], 1) if j > 1
    }
    rates = {f"{base}.{k}.rate": rate for k, rate in enumerate((2.2, 1.0, 0.4), 1)}
    data = {
        "kind": "batch",
        "unit": "unit",
        "edges": SIEVES,
        "file": REFERENCE / "granulation_sieve_batch_synthetic.csv",
    }
    result = solidsheet.load(batch_case(start)).fit(estimate=[*rates, *shares], data=[data])
    assert result.ok, result.message
    compare(
        "batch breakage, fitted",
        "largest error of a rate, 1/h",
        max(abs(3600 * result[p] - x) for p, x in rates.items()),
        0,
        abs=1e-3,
    )
    compare(
        "batch breakage, fitted",
        "largest error of a share",
        max(abs(result[p] - x) for p, x in shares.items()),
        0,
        abs=1e-3,
    )


def test_measured_decay(compare, tmp_path):
    decay, rate = reference("granulation_breakage_decay.csv").iloc[1:, :2], "units.unit.breakage.classes.1.rate"
    decay.columns = ["time [min]", "left"]
    decay.assign(logarithm=np.log(decay.left)).to_csv(tmp_path / "decay.csv", index=False)
    plant = solidsheet.load(batch_case([{"rate": "1 1/h", "shares": [1] * 5}], shares=(1, 0, 0, 0, 0, 0)))
    left = "streams.sample.fraction_between('3 mm', '5 mm')"
    for name, path, expected in (("left", left, 2.154), ("logarithm", f"log({left})", 2.234)):
        columns = {"time": "units.unit.duration", name: path}
        result = plant.fit(
            estimate=[rate], data=[{"kind": "measurements", "file": tmp_path / "decay.csv", "columns": columns}]
        )
        compare(
            "decay of zinc sulphate granules",
            f"rate by least squares on {'g' if name == 'left' else 'ln g'}, 1/h",
            3600 * result[rate],
            expected,
            abs=0.01,
        )
    singly = []
    for minutes, share in decay.to_numpy():
        data = {
            "kind": "measurements",
            "set": {"units.unit.duration": f"{minutes} min"},
            "measured": {left: share},
            "std": {left: 0.01},
        }
        singly.append(3600 * plant.fit(estimate=[rate], data=[data])[rate])
    compare(
        "decay of zinc sulphate granules",
        "mean of the points' own rates, 1/h",
        np.mean(singly),
        2.18,
        abs=0.01,
        origin="printed",
    )


def reactions(**constants):
    k1, k2, t = "quantities.k1", "quantities.k2", "quantities.t"
    formula = f"{k1} * (exp(-{k2} * {t}) - exp(-{k1} * {t})) / ({k1} - {k2})"
    quantities = {"k1": "0.2 1/s", "k2": "0.5 1/s", "t": "1 s", "b": formula, **constants}
    columns = {"time": t, "B_over_A0": "quantities.b"}
    data = {"kind": "measurements", "file": REFERENCE / "identification_consecutive_reactions.csv", "columns": columns}
    return case(grid("1 mm", 2), WATER, quantities=quantities, fit={"estimate": [k1, k2], "data": [data]})


def test_consecutive_reactions_by_fit(compare):
    result = solidsheet.load(reactions()).fit(jackknife=True)
    found, tables = result.extra["fit"], result.study_tables
    expected = {
        "value": ((0.204002, 0.444577), 1e-4),
        "standard_error": ((0.008276, 0.017661), 0.01),
        "jackknife_value": ((0.203986, 0.444795), 0.01),
        "jackknife_error": ((0.009450, 0.010132), 0.01),
    }
    for key, (pair, tolerance) in expected.items():
        for name, number in zip(("k1", "k2"), pair, strict=True):
            compare(
                "consecutive reactions",
                f"{name}, {key.replace('_', ' ')}",
                found["parameters"][f"quantities.{name}"][key],
                number,
                rel=tolerance,
            )
    compare("consecutive reactions", "sum of squares", (tables["residuals"].residual ** 2).sum(), 0.00738691, rel=1e-4)
    compare("consecutive reactions", "correlation", tables["correlation"].iloc[0, 1], 0.518, rel=0.01)
    compare("consecutive reactions", "lack of fit, F", found["tests"][0]["statistic"], 0.8438, rel=0.01)
    half = found["parameters"]["quantities.k1"]["high"] - 0.204002
    assert half == pytest.approx(stats.t.ppf(0.975, 22) * 0.008276, rel=0.01)


def test_what_the_data_cannot_determine_is_named():
    plant = solidsheet.load("urea_loop", classes=30)
    measured = {"streams.product.d50": ["1.60 mm", "1.61 mm"], "streams.recycle.solids_flow": "100 kg/h"}
    estimate = ["units.mill.power", "units.mill.work_index", "units.bed.holdup"]
    warnings = " ".join(plant.fit(estimate=estimate, data=[{"kind": "measurements", "measured": measured}]).warnings)
    assert "cannot determine units.mill.power and units.mill.work_index separately" in warnings
    assert "cannot determine units.bed.holdup" in warnings


def test_runs_of_a_plant_through_the_command_line(tmp_path, capsys):
    """Two inputs come back from runs that the true values made, and the fitted case holds them."""
    true = solidsheet.load("urea_loop", {"units.upper.sharpness": 5, "units.mill.work_index": "200 kWh/t"}, classes=30)
    lines = ["units.upper.cut_size [mm];streams.recycle.solids_flow [kg/h];streams.product.d50 [mm];operator"]
    for cut in (2.2, 2.35, 2.5):
        true.set("units.upper.cut_size", cut / 1e3)
        run = true.solve()
        lines.append(
            f"{cut};{3600 * run['streams.recycle.solids_flow']};{1e3 * run['streams.product.d50']};A".replace(".", ",")
        )
    (tmp_path / "runs.csv").write_text("\n".join(lines), "utf-16")
    fit = '[fit]\nestimate = ["units.upper.sharpness", "units.mill.work_index"]\n'
    fit += '[[fit.data]]\nkind = "measurements"\nfile = "runs.csv"\n'
    (tmp_path / "plant.toml").write_text(example_file("urea_loop").read_text() + fit)
    assert main(["fit", str(tmp_path / "plant.toml"), "--classes", "30", "--out", str(tmp_path / "out")]) == 0
    assert "Estimates" in capsys.readouterr().out
    saved = json.loads((tmp_path / "out" / "result.json").read_text())
    assert any("'operator' is not used" in warning for warning in saved["warnings"])
    assert (tmp_path / "out" / "residuals.png").exists()
    fitted = solidsheet.load(tmp_path / "out" / "fitted.toml")
    assert fitted.get("units.upper.sharpness") == pytest.approx(5, rel=1e-5)
    assert fitted.get("units.mill.work_index") == pytest.approx(720e3, rel=1e-5)
    assert fitted.get("units.upper.cut_size") == 2.5e-3
    assert fitted.fit().ok  # it still finds its data


def test_a_mills_constants_from_a_batch_test(tmp_path):
    """Only the top class breaks, at a rate that the test gives directly."""
    times = np.arange(0, 300, 60)
    left = np.exp(-0.01 * 0.875**2 * (3 / 3.5) ** 6 * times)
    pd.DataFrame({"time [s]": times, "coarse": 100 * left, "fine": 100 * (1 - left)}).to_csv(
        tmp_path / "mill.csv", index=False
    )
    selection = {"law": "austin", "reference_size": "4 mm", "exponent": 2}
    laws = {"selection": selection, "breakage": {"law": "binary"}, "rate": "0.1 1/s", "residence_time": "1 min"}
    mill = {"type": "crusher", "inlet": "ore", "outlet": "ground", "model": "well_mixed", **laws}
    feeds = {"ore": {"solids": {"urea": "1 kg/s"}, "size": {"law": "one_size", "diameter": "3.5 mm"}}}
    data = {"kind": "batch", "unit": "mill", "file": tmp_path / "mill.csv", "edges": ["4 mm", "3 mm", "0 mm"]}
    result = solidsheet.load(case(grid("4 mm", 4), feeds, {"mill": mill})).fit(
        estimate=["units.mill.rate"], data=[data]
    )
    assert result["units.mill.rate"] == pytest.approx(0.01, rel=1e-5)


def test_a_tracer_curve_gives_the_cells_and_the_holdup(tmp_path):
    times = np.linspace(0, 3000, 61)
    curve = pd.DataFrame({"time [s]": times, "dye [mg/L]": 5e3 * stats.gamma.pdf(times, 4.5, scale=500 / 4.5)})
    curve.to_csv(tmp_path / "tracer.csv", index=False)
    data = {"kind": "tracer", "unit": "dryer", "file": tmp_path / "tracer.csv"}
    result = solidsheet.load("fluid_bed_dryer", classes=8).fit(
        estimate=["units.dryer.mixing.cells", "units.dryer.holdup"], data=[data]
    )
    assert result["units.dryer.mixing.cells"] == pytest.approx(4.5, rel=1e-3)
    assert result["units.dryer.residence_time"] == pytest.approx(500, rel=1e-3)


def test_a_fit_at_one_withdrawal_rate_predicts_the_others(compare):
    changes = {"units.bed.bed_height": None, "units.bed.withdrawal_rate": "1.67 1/h", "optimize": None}
    start = {"units.bed.breakage.rate": "6 1/h", "units.bed.breakage.chips.median": "1.4 mm"}
    plant = solidsheet.load("znso4_granulator", changes | start)
    table_19 = {"edges": ["6 mm", *SIEVES[:-1]], "shares": [4.2, 53.7, 35.3, 5.1, 1.5, 0.1]}
    assert plant.fit(estimate=list(start), data=[{"kind": "sieve", "stream": "product", **table_19}]).ok
    means = []
    for rate, printed in ((1.33, 3.21), (1.67, 3.38), (2.0, 3.51)):
        plant.set("units.bed.withdrawal_rate", rate / 3600)
        means.append(1e3 * plant.solve()["streams.product.d43"])
        compare(
            "prediction at other withdrawal rates",
            f"d43 at K = {rate} 1/h, mm",
            means[-1],
            printed,
            rel=0.1,
            origin="printed",
        )
    assert means == sorted(means)


def test_the_sodium_sulphate_plant(compare):
    start = {"units.bed.breakage.rate": "20 1/h", "units.bed.breakage.chips.median": "0.6 mm"}
    plant = solidsheet.load("na2so4_plant", start)
    result = plant.fit()
    miss = 100 * result.extra["fit"]["worst_miss"]["granules: passing"]
    compare(
        "na2so4_plant, fitted", "worst miss of the cumulative curve, points", miss, between=(None, 5), origin="measured"
    )
    # The case's own copy of the analysis is that of the shipped table.
    table = resources.files("solidsheet.data") / "tables" / "plant_sieve_analyses.csv"
    data = {"kind": "sieve", "stream": "product", "file": {"path": table, "sample": "na2so4_4m2_granules"}}
    assert plant.fit(data=[data])["units.bed.breakage.rate"] == pytest.approx(
        result["units.bed.breakage.rate"], rel=1e-3
    )


def test_growth_by_inversion(compare):
    """Seeds with a gamma distribution grow by L = 1.163392 x 0.6 mm in a residence time."""
    length, edges = 1.163392 * 0.6, np.linspace(0, 12, 121)
    middles, seeds = (edges[1:] + edges[:-1]) / 2, stats.gamma(3, scale=0.2)

    def bed_below(d):
        return quad(lambda y: seeds.pdf(y) * -np.expm1((y - d) / length), 0, d)[0]

    def analysis(below):
        return {"edges": [f"{e} mm" for e in edges], "shares": (np.maximum(np.diff(below), 0) * middles**3).tolist()}

    growth = {
        "bed": analysis([bed_below(d) for d in edges]),
        "seeds": analysis(seeds.cdf(edges)),
        "residence_time": "1 h",
    }
    rates = solidsheet.load(case(grid("1 mm", 2), WATER)).fit(growth=growth).study_tables["growth"]
    for size in (1e-3, 2e-3, 4e-3):
        ours = 3.6e6 * np.interp(size, *rates.to_numpy().T)
        compare("inversion of a mixed bed", f"growth rate at {1e3 * size:g} mm, mm/h", ours, length, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"estimate": ["quantities.b"]}, "not an input"),
        ({"estimate": {"quantities.k1": ["1 1/s", "0 1/s"]}}, "must be below"),
        ({"data": [{"kind": "seive"}]}, "did you mean 'sieve'"),
        ({"data": [{"kind": "measurements", "file": "absent.csv"}]}, "absent.csv"),
        ({"data": [{"kind": "measurements", "measured": {"quantities.b": 0.2}}]}, "leave nothing to judge"),
        (
            {"data": [{"kind": "sieve", "stream": "water", "edges": ["0 mm", "1 mm", "2 mm"], "shares": [1, 1]}]},
            "no solids",
        ),
        ({"confidence": 95}, "confidence: must be below 1"),
    ],
)
def test_bad_fits(changes, words):
    plant = solidsheet.load(reactions())
    with pytest.raises(solidsheet.InputError, match=words):
        plant.fit(**changes)
    assert plant.get("quantities.k1") == 0.2


def test_an_experiment_without_a_solution_is_named():
    data = {"kind": "measurements", "name": "night shift", "set": {"units.mill.power": "10 W"}}
    data["measured"] = {"streams.product.d50": ["1.6 mm", "1.7 mm"]}
    plant = solidsheet.load("urea_loop", classes=20)
    result = plant.fit(estimate=["units.upper.sharpness"], data=[data])
    assert (result.status, plant.get("units.mill.power")) == ("no_steady_state", 800)
    assert "night shift" in result.message


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_fit_that_has_not_settled_gives_its_best_estimates(tmp_path, monkeypatch, interrupted):
    rate, times = "units.unit.breakage.classes.1.rate", np.array([10, 20, 30, 40])
    pd.DataFrame({"time [min]": times, "left": np.exp(-2 * times / 60)}).to_csv(tmp_path / "decay.csv", index=False)
    plant = solidsheet.load(batch_case([{"rate": "1 1/h", "shares": [1] * 5}], shares=(1, 0, 0, 0, 0, 0)))
    columns = {"time": "units.unit.duration", "left": "streams.sample.fraction_between('3 mm', '5 mm')"}
    data = [{"kind": "measurements", "file": tmp_path / "decay.csv", "columns": columns}]

    def press(text, *_):
        if interrupted and text.startswith("fitting"):
            raise KeyboardInterrupt

    monkeypatch.setattr(estimation, "_EVALUATIONS", 200 if interrupted else 2)
    with listening(press):
        result = plant.fit(estimate=[rate], data=data, jackknife=True)
    assert result.ok != interrupted and result.message.startswith("interrupted") == interrupted
    assert {"not_settled", "not_checked"} <= {warning.code for warning in result.warnings}
    assert 1.5 < 3600 * result.fit.parameters[rate].value < 1.99
    assert plant.get(rate) == result.fit.parameters[rate].value and "fitted.toml" in result.files
