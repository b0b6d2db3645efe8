import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import solidsheet
from algebra import algebraic, q
from harness import solved
from solidsheet import InputError
from solidsheet.cli import main
from solidsheet.commands import sweep as command
from solidsheet.flowsheets.progress import listening
from solidsheet.solver.deadline import OutOfTime
from solidsheet.studies.design.sweep import sweep
from solidsheet.studies.execution import batch

CUT, POWER, RECYCLE = "units.upper.cut_size", "units.mill.power", "streams.recycle.solids_flow"
A, Y = "quantities.a", "quantities.y"


@pytest.fixture(scope="module")
def urea():
    return solidsheet.load("urea_loop", classes=40)


@pytest.fixture
def plant():
    return algebraic({"a": 1, "b": 10, "y": "a * b"})


def points(result):
    return result.study_tables["points"]


def test_a_grid_agrees_with_cold_solves_and_compiles_once(urea):
    urea.watch([RECYCLE])
    before, model = urea.solve()[RECYCLE], urea.compiled()[0].model
    result = sweep(urea, {CUT: ("2.3 mm", "2.7 mm", 3), POWER: ["0.7 kW", 900]}, RECYCLE)
    assert result.status == "solved" and urea.compiled()[0].model is model
    assert points(result)[POWER].tolist() == [700, 900] * 3
    for row, changes in ((0, {CUT: "2.3 mm", POWER: "700 W"}), (5, {CUT: "2.7 mm", POWER: "900 W"})):
        cold, point = solved("urea_loop", changes, 40), result.extra["points"][row]
        assert points(result)[RECYCLE][row] == pytest.approx(cold[RECYCLE], rel=1e-8)
        assert point["streams"]["product"]["d50"] == pytest.approx(cold["streams.product.d50"], rel=1e-8)
        assert point["seconds"]["initialize"] == 0
    assert urea.get(CUT) == 2.5e-3 and urea.solve()[RECYCLE] == pytest.approx(before, rel=1e-9)
    assert json.loads(result.to_json()) == json.loads("".join(result.json_parts(indent=1))) == result.to_dict()
    assert set(command.figures(result)) == {f"sweep_{RECYCLE}", f"lines_{RECYCLE}"}


def test_a_point_without_a_steady_state_says_why_and_spoils_no_other(urea):
    result = sweep(urea, {POWER: ["0.8 kW", "0.1 kW", "0.9 kW"]})
    assert points(result)["status"].tolist() == ["solved", "no_steady_state", "solved"]
    assert result.ok and "1 of 3" in result.warnings[0] and points(result)["message"][1] in result.warnings[0]
    assert result.extra["points"][1]["streams"] == {}
    assert command.figures(result) and command.tables(result)[0].rows[1][-1] == "-"


def test_an_error_at_a_point_is_its_reason(plant, monkeypatch):
    solve = plant.solve
    monkeypatch.setattr(plant, "solve", lambda **rest: 1 / (plant.get(A) - 2) and solve(**rest))
    assert points(sweep(plant, {A: [2, 3]}))["message"][0].startswith("ZeroDivisionError")
    assert sweep(plant, {A: [2]}).status == "failed"


def test_a_result_that_is_not_defined_says_so(plant):
    table = points(sweep(plant, {A: [4, -4]}, f"sqrt({A})"))
    assert table["warnings"].tolist() == ["", f"sqrt({A}) is not defined here"]


def test_a_latin_hypercube_fills_each_slice_once(plant):
    result = sweep(plant, q(a=(0, 1), b=(1, 1e8, "log")), Y, samples=8, seed=3)
    table = points(result)
    assert sorted((8 * table[A]).astype(int)) == sorted(np.log10(table["quantities.b"]).astype(int)) == list(range(8))
    assert table[Y].tolist() == pytest.approx((table[A] * table["quantities.b"]).tolist())
    assert table.equals(points(sweep(plant, q(a=(0, 1), b=(1, 1e8, "log")), Y, samples=8, seed=3)))
    assert len(command.figures(result)[f"sweep_{Y}"].axes) == 2


def test_scenarios_from_a_file_a_frame_and_the_case(tmp_path):
    flow = "feeds.feed.solids.urea"
    (tmp_path / "s.csv").write_text(f"Name;{flow} [t/h];{A}\nlow;1,8;\nhigh;7,2;3\nmixed;3 kg/s;-1\n", "utf-16")
    frame = pd.DataFrame({flow: [0.5, 2, 3], A: [None, 3, -1]}, index=["low", "high", "mixed"])
    tables = {"low": {"feeds": {"feed": {"solids": {"urea": "0.5 kg/s"}}}}, "high": {flow: "2 kg/s", A: 3}}
    plant = algebraic({"a": 1, "y": f"a * {flow}"}, scenarios=tables | {"mixed": {flow: "3 kg/s", A: -1}})
    for source in (tmp_path / "s.csv", frame, True):
        result = sweep(plant, scenarios=source, of=Y)
        assert points(result)[Y].tolist() == pytest.approx([0.5, 6, -3])
        assert [point["name"] for point in result.to_dict()["points"]] == ["low", "high", "mixed"]
    assert command.figures(result)
    result = sweep(plant, {A: (1, 2, 2)}, Y, scenarios={"one": {flow: 1}, "two": {flow: 5}})
    assert points(result)[Y].tolist() == pytest.approx([1, 2, 5, 10]) and command.figures(result)
    (tmp_path / "s.csv").write_text(f"name,{flow}\nlow,1.8\n")
    with pytest.raises(InputError, match=r"s\.csv: low.*the unit is missing"):
        sweep(plant, scenarios=tmp_path / "s.csv")


def test_a_swept_decision_is_held_while_the_rest_are_optimised():
    problem = {"minimize": Y, "vary": q(a=[0, 9], b=[0, 9])}
    plant = algebraic({"a": 1, "b": 1, "y": "(b - 2 * a)**2 + a"}, optimize=problem)
    result = sweep(plant, {A: (1, 3, 3)}, optimize=True)
    assert result.status == "optimal" and plant.get("quantities.b") == 1
    assert points(result)["quantities.b"].tolist() == pytest.approx([2, 4, 6], rel=1e-5)


@pytest.mark.parametrize("stop", [OutOfTime("stopped at the time limit"), KeyboardInterrupt()])
def test_a_stopped_sweep_keeps_its_points_and_resumes(plant, tmp_path, stop):
    def listener(text, done, total):
        if done == 4:
            raise stop

    with listening(listener):
        result = sweep(plant, {A: (1, 10, 10)}, Y, out=tmp_path)
    assert result.status == "failed" and "4 of 10 points finished" in result.message and plant.get(A) == 1
    assert [point["message"].startswith("not run") for point in result.to_dict()["points"]] == [False] * 4 + [True] * 6
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-50])
    for earlier in (3, 10):
        result = sweep(plant, {A: (1, 10, 10)}, Y, out=tmp_path)
        assert f"{earlier} from an earlier run" in result.message
        assert [point["quantities"]["y"] for point in result.extra["points"]] == list(range(10, 101, 10))


def test_saved_points_are_not_used_once_anything_changes(plant, tmp_path):
    assert points(sweep(plant, {A: [2]}, Y, out=tmp_path))[Y][0] == 20
    plant.set("quantities.b", 20)
    assert points(sweep(plant, {A: [2]}, Y, out=tmp_path))[Y][0] == 40


def test_a_killed_sweep_resumes(tmp_path, capsys):
    arguments = ["sweep", "urea_loop", "--classes", "30", "--vary", f"{CUT}=2.25 mm:2.8 mm:150", "--of", RECYCLE]
    arguments += ["--out", str(tmp_path), "--json"]
    with subprocess.Popen([sys.executable, "-m", "solidsheet", *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(
            file.read_bytes().count(b"\n") > 5 for file in tmp_path.glob("*.jsonl")
        ):
            time.sleep(0.01)
        process.kill()
    (journal,) = tmp_path.glob("*.jsonl")
    saved = journal.read_bytes().count(b"\n")
    assert main(arguments) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["message"] == f"150 points: 150 solved; {saved} from an earlier run"
    assert [p["units"]["upper"]["cut_size"] for p in result["points"]] == pytest.approx(
        np.linspace(2.25e-3, 2.8e-3, 150)
    )
    assert len(pd.read_csv(tmp_path / "points.csv")) == 150 and (tmp_path / f"sweep_{RECYCLE}.png").exists()


def test_without_dask_the_study_runs_in_the_process(plant, monkeypatch):
    monkeypatch.setattr(batch, "has_dask", lambda: False)
    result = sweep(plant, {A: [2, 3]}, Y, workers=2)
    assert points(result)[Y].tolist() == [20, 30] and "Dask is not installed" in result.warnings[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sweep", "needs inputs to vary"),
        (f"sweep|--vary|{CUT}", "expected PATH=LOW:HIGH:POINTS"),
        (f"sweep|--vary|{CUT}=2 mm:3 mm", "number of points"),
        (f"sweep|--vary|{CUT}=2:3 mm:5", "unit is missing"),
        (f"sweep|--vary|{CUT}=2 mm:3 mm:2.5", "whole number"),
        (f"sweep|--vary|{CUT}=-2 mm:3 mm:5", "cannot be negative"),
        (f"sweep|--vary|{CUT}=2 mm:3 mm:2000|--vary|{POWER}=1 kW:2 kW:2000", "the limit is 1,000,000"),
        (f"sweep|--vary|{RECYCLE}=1 kg/s:2 kg/s:5", "not an input"),
        (f"sweep|--vary|{CUT}=2 mm:3 mm:5|--workers|0", "whole number"),
        ("sweep|--vary|optimize.limits.streams.product.d90.max=2 mm:3 mm:5", "only to a study that optimises"),
        ("sensitivity|--wrt|units.upper.cutsize", "did you mean 'cut_size'"),
        ("sensitivity|--samples|8", "needs --method"),
        (f"sensitivity|--method|sobol|--vary|{CUT}=2 mm:3 mm|--samples|100", "64 or 128"),
        (f"optimize|--wrt|{CUT}", "chosen by the optimiser"),
        ("optimize|--workers|2", "needs --starts"),
        ("pareto", "needs two objectives"),
    ],
)
def test_bad_options(line, words, capsys, urea, monkeypatch):
    monkeypatch.setattr(solidsheet, "load", lambda *_: urea)
    assert main([*line.split("|"), "urea_loop"]) == 2
    assert words in capsys.readouterr().err
