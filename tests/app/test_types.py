"""What a type checker, and so an editor, sees of the public names."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import solidsheet
from harness import FORMATS
from solidsheet.data.records import Record, typed
from solidsheet.flowsheets.findings import Holdup, Stability

ROOT = Path(__file__).parents[2]
LAYERS = ("studies", "flowsheets", "unit_models", "properties", "population", "solver", "data")
#: Each line with a comment has a mistake, and no other line has.
SCRIPT = """
import solidsheet
from solidsheet.flowsheets import initialize
from solidsheet.unit_models import Input, Screen
from solidsheet.unit_models import Scren  # attr-defined

plant = solidsheet.load("x")
status: str = plant.sweep({}).status
plant.sweep({}).stauts  # attr-defined
plant.swep({})  # attr-defined
plant.sobol(smples=8)  # call-arg
solidsheet.lod("x")  # attr-defined
solidsheet.load_result("x").mesage  # attr-defined
Input("length", "m")  # call-arg
if optimum := plant.optimize().optimum:
    marginal: float = optimum.limits[0].marginal
    optimum.limits[0].margnal  # attr-defined
plant.stability().stability.stable  # union-attr
"""


@pytest.mark.slow
def test_mypy_flags_a_user_s_mistakes_and_nothing_else(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "solidsheet").mkdir()
    for source in [*(ROOT / "app").iterdir(), *(ROOT / layer for layer in LAYERS)]:
        (tmp_path / "solidsheet" / source.name).symlink_to(source)
    studies = [name for name in vars(solidsheet.Plant) if not name.startswith("_") and name not in ("set", "specify")]
    script = SCRIPT + "".join(f"plant.{name}().stauts  # attr-defined\n" for name in studies)
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", "script.py"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = {
        (int(line), code) for line, code in re.findall(r"^script.py:(\d+): error: .*\[(.*)\]$", output, re.MULTILINE)
    }
    assert found == {(k, line.partition("# ")[2]) for k, line in enumerate(script.splitlines(), 1) if "#" in line}
    assert output.count('"Result" has no attribute "stauts"') == 1 + len(studies)


def records(item):
    """Every record within a finding."""
    inner = item.values() if isinstance(item, dict) else item if isinstance(item, list) else ()
    return [item] * isinstance(item, Record) + [record for part in inner for record in records(part)]


@pytest.mark.parametrize("file", sorted((FORMATS / "1" / "results").iterdir()), ids=lambda file: file.stem)
def test_every_key_that_a_study_saved_is_a_declared_field(file):
    result = solidsheet.load_result(file)
    for record in records([getattr(result, name) for name in result.extra]):
        assert set(record) <= set(type(record).__annotations__)


def test_findings_are_attributes_and_still_dictionaries():
    result = solidsheet.load_result(FORMATS / "1" / "results" / "transient.json")
    assert result.transient.time[-1] == result.extra["transient"]["time"][-1] == 600
    assert isinstance(result.transient.holdups["bed"], Holdup)
    assert isinstance(result.transient.holdups["bed"].mass, np.ndarray)
    assert result.stability is None
    verdict = typed({"stable": True}, Stability)
    assert (verdict.stable, verdict.map, verdict) == (True, None, {"stable": True})
    with pytest.raises(AttributeError, match="stabel"):
        verdict.stabel  # noqa: B018
