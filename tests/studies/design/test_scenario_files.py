import pytest

import solidsheet
from harness import INPUTS
from solidsheet.studies.core.scenarios import read_scenarios


@pytest.fixture(scope="module")
def plant():
    return solidsheet.load("urea_loop", classes=10)


def test_a_footnote_is_no_scenario(plant):
    found = read_scenarios(plant, INPUTS / "faults/scenarios_with_footnote.csv")
    assert found.names == ["normal", "hard"] and found.weights == pytest.approx([0.7, 0.3])
    assert "line 4" in found.warnings[0]


@pytest.mark.parametrize(
    ("last", "more", "warned"),
    [
        ("Confidential", [], True),
        ("lab report 12,,", [], True),
        (",0.5,", [], True),
        ("Total,1,", [], True),
        (",0.5,250", ["line 4"], True),
        ("base case", ["base case"], False),
        ("unchanged,0.5", ["unchanged"], False),
        ("run 3", ["run 3"], False),
    ],
)
def test_a_last_row(plant, tmp_path, last, more, warned):
    (file := tmp_path / "ores.csv").write_text(
        f"name,weight,units.mill.work_index [kWh/t]\nrun 1,0.7,237\nrun 2,0.3,260\n{last}\n"
    )
    found = read_scenarios(plant, file)
    assert found.names == ["run 1", "run 2", *more] and bool(found.warnings) == warned
