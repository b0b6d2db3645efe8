"""All that a release offered is still there. The files in tests/formats were written by that release."""

import json
import tomllib
from pathlib import Path

import pytest

import solidsheet
import surface
from solidsheet import InputError

FORMAT = Path(__file__).parents[1] / "formats" / "1"
RELEASED = json.loads((FORMAT / "surface.json").read_text("utf-8"))
TABLES = tomllib.loads((FORMAT / "tables.toml").read_text("utf-8"))


def broken_calls(before, now):
    """The arguments that a call written for `before` can no longer pass as it did, or newly has to pass."""
    by_position = [[item.rstrip("=") for item in side if item[0] not in "*."] for side in (before, now)]
    broken = [name for k, name in enumerate(by_position[0]) if by_position[1][k : k + 1] != [name]]
    plain = [{item.lstrip("*") for item in side if item[:2] not in ("**", "..")} for side in (before, now)]
    broken += [item for item in plain[0] if not {item, f"{item}="} & plain[1]]
    broken += [item for item in plain[1] if not item.endswith("=") and item not in plain[0]]
    open_ended = [{item[:2] for item in side} & {"**", ".."} for side in (before, now)]
    return sorted({item.rstrip("=") for item in broken} | (open_ended[0] - open_ended[1]))


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["a", "b=", "c=", "*d=", "*e="], []),
        (["a=", "b=", "d="], []),
        (["b=", "a=", "*d="], ["a", "b"]),
        (["a", "b", "*d="], ["b"]),
        (["a", "b=", "*d=", "*e"], ["e"]),
        (["a", "b="], ["d"]),
    ],
)
def test_the_check_knows_which_changes_break_a_call(now, broken):
    assert broken_calls(["a", "b=", "*d="], now) == broken


def test_names_and_arguments():
    now = surface.names()
    assert not RELEASED["names"].keys() - now.keys()
    called = {name: before for name, before in RELEASED["names"].items() if before is not None}
    assert not {name: lost for name, before in called.items() if (lost := broken_calls(before, now[name]))}


def test_flags_unit_keys_materials_and_examples():
    now = surface.lists()
    lost = {
        f"{kind} {owner}: {word}"
        for kind in RELEASED.keys() - {"names"}
        for owner, words in RELEASED[kind].items()
        for word in set(words) - set(now[kind].get(owner, ()))
    }
    assert not lost


SIEVE = {"edges": ["1 mm", "2 mm", "3 mm"], "shares": [1, 1]}
CUT, D50 = "units.screen.cut_size", "streams.product.d50"
OPTIMIZE = {"vary": {CUT: ["4 mm", "5 mm"]}}
BED = {"type": "crusher", "model": "well_mixed", "rate": "0.1 1/s", "residence_time": "60 s"}
BED |= {"selection": {"law": "austin", "exponent": 1}, "breakage": {"law": "binary"}}
BED |= {"inlet": "both", "outlet": "crushed"}


def tried(place, table):
    """The changes to the format's case that put `table` in its place, and the study that reads it."""
    name, _, kind = place.partition(" ")
    growth = {"bed": SIEVE, "seeds": SIEVE, "residence_time": "1 h"}
    return {
        "": (table, None),
        "materials.NAME": ({"materials.own": table}, None),
        "materials.NAME.solid": ({"materials.own.solid": table}, None),
        "materials.NAME.window": ({"materials.urea.window": table}, "mgcl2_granulator"),
        "materials.NAME.solubility": ({"materials.KNO3.solubility": table}, "kno3_crystallizer"),
        "feeds.NAME.size.file": ({"feeds.ore.size": {"law": "sieve", "file": table}}, None),
        "optimize.limits.NAME": ({"optimize": {"minimize": D50, **OPTIMIZE, "limits": {D50: table}}}, "optimize"),
        "optimize.transition": ({"optimize": {**OPTIMIZE, "transition": table}}, "optimize"),
        "optimize.transition.targets.NAME": (
            {"optimize": {**OPTIMIZE, "transition": {"targets": {D50: table}}}},
            "optimize",
        ),
        "uncertainty.NAME": ({"uncertainty": {CUT: {"law": kind} | table}}, "monte_carlo"),
        "fit.data.N": ({"fit": {"estimate": [CUT], "data": [{"kind": kind} | table]}}, "fit"),
        "fit.growth": ({"fit.growth": table}, "fit"),
        "fit.growth.bed": ({"fit.growth": growth | {"bed": table}}, "fit"),
        "transient.changes.N": ({"transient.changes": [table]}, "transient"),
        "transient.controllers.NAME": ({"transient.controllers.loop": table}, "transient"),
        "transient.start.NAME": ({"units.mill": BED, "transient.start.mill": table}, "transient"),
    }.get(name, ({name: table}, name if name in ("optimize", "fit", "transient", "stability") else None))


def is_unknown(place, key):
    """Whether a key is refused for its name. Its value is always wrong, which is another complaint."""
    changes, reader = tried(place, {key: "?"})
    try:
        if reader in solidsheet.examples():
            changes = {path.replace("urea", "MgCl2"): table for path, table in changes.items()}
            solidsheet.load(FORMAT / "cases" / f"{reader}.toml", changes, classes=20).solve()
        else:
            plant = solidsheet.load(FORMAT / "case.toml", changes)
            if reader:
                getattr(plant, reader)()
    except InputError as error:
        return error.cause.startswith(f"unknown key '{key}'")
    return False


@pytest.mark.parametrize("place", TABLES)
def test_keys_of_the_other_tables(place):
    assert is_unknown(place, "invented")
    assert not [key for key in TABLES[place] if is_unknown(place, key)]


def test_keys_of_scenarios(tmp_path):
    (tmp_path / "runs.csv").write_text("name,weight,feeds.ore.solids.ore [kg/s]\nlow,3,0.5\nhigh,1,2\n")
    scenarios = {"file": str(tmp_path / "runs.csv"), "adjust": [CUT], "objective": "mean"}
    changes = {"units.screen.curve": "plitt", "units.screen.sharpness": 4, "scenarios": scenarios}
    changes["optimize"] = {"minimize": "streams.product.solids_flow", **OPTIMIZE}
    result = solidsheet.load(FORMAT / "case.toml", changes).optimize_scenarios()
    assert result.objective == pytest.approx((3 * 0.5 + 2) / 4)


def key_paths(item, prefix=""):
    """The path of every key in a JSON value. The items of a list share theirs."""
    if isinstance(item, dict):
        return {path for key, inner in item.items() for path in {prefix + key} | key_paths(inner, f"{prefix}{key}/")}
    return {path for inner in item for path in key_paths(inner, prefix)} if isinstance(item, list) else set()


def columns(saved):
    return {(name, column) for name, table in saved["record"]["tables"].items() for column in table["columns"]}


@pytest.mark.parametrize("study", surface.STUDIES)
def test_a_saved_result_opens_whole(study):
    file = FORMAT / "results" / f"{study}.json"
    written, result = json.loads(file.read_text("utf-8")), solidsheet.load_result(file)
    record, now = written.pop("record"), result.to_dict()
    assert result.versions == written.pop("versions")
    assert result.case.document == written.pop("case")
    assert {key: now[key] for key in written} == written
    assert {name: len(table) for name, table in result.study_tables.items()} == {
        name: len(table["rows"]) for name, table in record["tables"].items()
    }


SLOW = ("stable_optimum", "transition")


@pytest.mark.parametrize("study", [pytest.param(s, marks=[pytest.mark.slow] * (s in SLOW)) for s in surface.STUDIES])
def test_json_keys_and_table_columns(study, tmp_path):
    surface.run_study(study, FORMAT / "cases").save(tmp_path / "now.json")
    before, now = (
        json.loads(file.read_text("utf-8")) for file in (FORMAT / "results" / f"{study}.json", tmp_path / "now.json")
    )
    assert now["status"] == before["status"]
    assert not key_paths(before) - key_paths(now)
    assert not columns(before) - columns(now)


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted((FORMAT / "cases").iterdir()), ids=lambda file: file.stem)
def test_a_released_case_solves(case):
    result = solidsheet.load(case).solve()
    assert result.status == "solved", result.message
