import inspect
import json
import subprocess
import sys

import pandas as pd
import pytest

import solidsheet
from solidsheet.cli import main
from solidsheet.flowsheets.examples import example_file

UREA = example_file("urea_loop").read_text().replace("classes = 100", "classes = 30")


@pytest.fixture
def run(capsys, tmp_path):
    """Run a command on the text or bytes of a case."""

    def command(content, *arguments, name="run"):
        file = tmp_path / "plant.toml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main([name, str(file), *arguments])
        return status, *capsys.readouterr()

    return command


def test_json_is_all_that_a_real_process_prints():
    command = [sys.executable, "-m", "solidsheet", "optimize", "urea_loop", "--json", "--classes", "50"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    assert (result["format"], result["status"]) == (1, "optimal")
    assert result["objective"] == pytest.approx(result["streams"]["recycle"]["solids_flow"], rel=1e-12)
    assert set(result["seconds"]) == {"build", "initialize", "compile", "solve"}
    assert len(result["streams"]["product"]["mass_fractions"]) == 50
    assert result["streams"]["exhaust"]["d50"] is None
    assert result["units"]["upper"]["curve"] == "plitt"
    assert result["units"]["mill"]["work_index"] == pytest.approx(237.17 * 3600)


@pytest.mark.parametrize("arguments", [["--help"], ["examples"], ["run", "no_such_case"]])
def test_help_and_refusals_load_no_model_library(arguments):
    script = f"""
import sys
from solidsheet.cli import main
try:
    main({arguments})
finally:
    print(sorted({{"idaes", "pyomo", "casadi", "pandas", "matplotlib"}} & set(sys.modules)))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith("[]\n")


def test_examples(capsys):
    assert main(["examples"]) == 0
    assert "urea_loop" in capsys.readouterr().out
    assert main(["examples", "urea_loop"]) == 0
    assert capsys.readouterr().out == example_file("urea_loop").read_text()
    assert main(["examples", "urea_lop"]) == main(["run", "urea_lop"]) == 2
    assert capsys.readouterr().err.count("did you mean 'urea_loop'") == 2


def test_tables_are_in_the_units_of_the_case_and_names_stay_text(run):
    status, out, _ = run(UREA.replace('"fines"', '"[bold]fines"'), name="optimize")
    assert status == 0
    assert all(text in out for text in ("kg/s", "mm", " K ", "[bold]fines", "active", "optimal"))


def test_a_narrow_terminal_splits_tables_and_breaks_no_figure(run, monkeypatch):
    def printed(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        return run(UREA)[1].partition("illustrative")[0]

    wide, narrow = printed(140), printed(45)
    assert "Streams (continued)" in narrow and "continued" not in wide
    assert max(map(len, narrow.splitlines())) <= 45
    assert {word for word in wide.split() if "─" not in word} <= set(narrow.split())


def test_the_grid_check_does_not_compare_a_transient_with_steady_states(run):
    options = "--step", "units.mill.power=1.2 kW", "--until", "1 min", "--check-grid", "--json"
    result = json.loads(run(UREA, *options, name="transient")[1])
    assert "grid_check" not in result and "no steady state" in result["warnings"][-1]


def test_each_study_has_its_own_help():
    plant = solidsheet.load("urea_loop", classes=30)
    assert list(inspect.signature(plant.sweep).parameters)[:2] == ["vary", "of"]
    assert all(getattr(plant, name).__doc__ for name in vars(solidsheet.Plant) if not name.startswith("_"))


def test_out_writes_tables_json_and_a_plot(run, tmp_path):
    out = tmp_path / "new" / "folder"
    status, printed, _ = run(UREA, "--json", "--out", str(out), "--set", "feeds.seeds.solids.urea=0.72 t/h")
    assert status == 0
    assert json.loads((out / "result.json").read_text())["streams"] == json.loads(printed)["streams"]
    assert pd.read_csv(out / "streams.csv", index_col=0).loc["product", "solids_flow"] == pytest.approx(0.25)
    assert pd.read_csv(out / "sizes.csv").groupby("stream").mass_fraction.sum().to_numpy() == pytest.approx(1)
    assert (out / "sizes.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_that_cannot_be_written_does_not_lose_the_result(run, tmp_path):
    status, out, err = run(UREA, "--json", "--out", str(tmp_path / "plant.toml" / "below"))
    assert (status, json.loads(out)["status"]) == (2, "solved")
    assert "cannot write" in err


def test_no_solution_is_status_1(run):
    status, out, _ = run(UREA, "--json", "--set", "units.mill.power=0.05 kW")
    assert (status, json.loads(out)["status"]) == (1, "no_steady_state")


def test_time_limit(run):
    status, out, _ = run(UREA, "--json", "--time-limit", "1e-9")
    assert status == 1
    assert "time limit" in json.loads(out)["message"]


def test_an_interrupt_ends_without_a_traceback(run, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solidsheet.Plant, "solve", interrupted)
    assert run(UREA) == (130, "", "error: interrupted\n")


@pytest.mark.parametrize(
    "content",
    [
        UREA.encode("utf-8-sig"),
        UREA.replace("\n", "\r\n").encode(),
        UREA.encode("utf-16"),
        UREA.encode("utf-16-be"),
        UREA.replace('"2.5 mm"', '"2,5 mm"').replace("237.17", "237,17"),
        UREA.replace('"1 mm"', '"1000 µm"').encode("cp1252"),
    ],
    ids=["mark", "crlf", "utf16", "utf16 unmarked", "comma", "cp1252"],
)
def test_a_case_reads_however_it_was_saved(run, content):
    clean, variant = (json.loads(run(text, "--json")[1])["streams"]["recycle"] for text in (UREA, content))
    assert variant["solids_flow"] == pytest.approx(clean["solids_flow"], rel=1e-9)


SPECIFY = "\n[specify]\n"
BAD = [
    ('cut_size = "2.5 mm"', 'cutsize = "2.5 mm"', ["units.upper.cutsize", "did you mean 'cut_size'"]),
    ("[optimize]", "[optimise]", ["did you mean 'optimize'"]),
    ("minimize =", "minimise =", ["did you mean 'minimize'"]),
    ('mean = "1.5 mm"', 'meen = "1.5 mm"', ["feeds.seeds.size.meen", "'mean'"]),
    ('type = "crusher"', 'type = "crasher"', ["units.mill.type", "'crusher'"]),
    ('curve = "plitt"', 'curve = "plit"', ["units.upper.curve", "'plitt'"]),
    ('"2.5 mm"', '"2.5 kg"', ["units.upper.cut_size", "wrong kind of unit"]),
    ('"2.5 mm"', "2.5", ["units.upper.cut_size", "unit is missing"]),
    ('"0.1 kg/s"', '"-0.1 kg/s"', ["feeds.seeds.solids.urea", "negative"]),
    ('{ urea = "0.1 kg/s" }', '{ urae = "0.1 kg/s" }', ["feeds.seeds.solids.urae", "'urea'"]),
    ('{ urea = "0.1 kg/s" }', '{ air = "0.1 kg/s" }', ["'air' has no solid data"]),
    ('["fines", "milled"]', '["fines", "miled"]', ["units.join.inlets", "unconnected", "'milled'"]),
    ('["fines", "milled"]', '["fines", "milled", "through"]', ["'through' is used twice"]),
    ('outlet = "milled"', 'outlet = "fines"', ["'fines' is used twice"]),
    (', fine = "fines" }', " }", ["units.lower.outlets.fine", "unconnected"]),
    ("[units.inlet]", '[feeds.idle]\ngas = { air = "1 kg/s" }\n[units.inlet]', ["feeds.idle", "unconnected"]),
    ('mean = "1.5 mm"', 'mean = "15 mm"', ["feeds.seeds.size", "outside the grid"]),
    ('holdup = "20 kg"', "", ["units.bed", "too few specifications", "holdup", "withdrawal_rate"]),
    ('power = "0.8 kW"', 'power = "0.8 kW"\nproduct_d80 = "1 mm"', ["too many", "power and product_d80"]),
    ("sharpness = 4", 'sharpness = 4\nstd = "1 mm"', ["units.upper.std", "curve = probability"]),
    ("sharpness = 4", "", ["units.upper.sharpness", "missing"]),
    ("[optimize]", SPECIFY + 'free = ["units.mill.power"]\n[optimize]', ["too few", "units.mill.power"]),
    ("[optimize]", SPECIFY + 'fix = { "streams.product.d50" = "2 mm" }\n[optimize]', ["too many", "product.d50"]),
    ("[optimize]", '[quantities]\na = "units.mill.power + streams.product.d50"\n[optimize]', ["unlike units"]),
    ("[optimize]", '[quantities]\na = "2 * quantities.a"\n[optimize]', ["in terms of itself"]),
    ("[optimize]", "[quantities]\na = \"units.mill.power * open('x')\"\n[optimize]", ["quantities.a"]),
    ("classes = 30", "classes = 5001", ["grid.classes", "5,000"]),
    ("classes = 30", "classes = 30.5", ["grid.classes", "whole number"]),
    ('"linear"', '"geometric"', ["grid.min", "above zero"]),
    ("format = 1", "format = 2", ["format", "reads format 1"]),
    ("format = 1", "format = = 1", ["not valid TOML", "line 2"]),
    ("[optimize]", "".join(f"[units.u{k}]\n" for k in range(200)) + "[optimize]", ["the limit is 200"]),
    ("format = 1", "format = 1\n" + "# padding\n" * 110_000, ["1 MB"]),
]


@pytest.mark.parametrize(("old", "new", "words"), BAD, ids=[words[-1] for *_, words in BAD])
def test_bad_cases(run, old, new, words):
    assert old in UREA
    status, out, err = run(UREA.replace(old, new, 1))
    assert (status, out) == (2, "")
    assert all(word in err for word in ["plant.toml", *words]), err


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("units.uper.cut_size=2 mm", "did you mean 'upper'"),
        ("streams.product.d50=2 mm", "is a result"),
        ("units.upper.cut_size", "expected PATH=VALUE"),
        ("optimize.minimize=streams.recycle.solid_flow", "did you mean 'solids_flow'"),
        ("optimize.minimize=streams.exhaust.d50", "carries no solids"),
        ("optimize.limits.streams.product.d10.min=2 kg", "wrong kind of unit"),
        ('optimize.vary.units.mill.power=["2 kW", "1 kW"]', "above the highest"),
        ('optimize.vary={ "units.bed.growth_rate" = ["1 m/s", "2 m/s"] }', "not an input"),
    ],
)
def test_bad_settings(run, setting, words):
    status, out, err = run(UREA, "--json", "--set", setting, name="optimize")
    assert (status, json.loads(out)["status"]) == (2, "failed")
    assert words in err


def test_ctrl_c_in_a_transient_prints_the_points_so_far(monkeypatch, capsys):
    def press(text, done, total):
        if done > 30:
            raise KeyboardInterrupt

    monkeypatch.setattr("solidsheet.studies.dynamics.integration.report", press)
    assert main(["transient", "urea_loop", "--classes", "20", "--json"]) == 130
    assert len(json.loads(capsys.readouterr().out)["transient"]["time"]) > 60
