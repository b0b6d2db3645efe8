"""Each unit's page explains its symbols, and has an example whose figures were worked out by hand."""

import re
import runpy
from decimal import Decimal
from pathlib import Path

import pytest

import solidsheet
from solidsheet.data.quantities import to_si
from solidsheet.unit_models import UNIT_TYPES

DOCS = Path(__file__).parents[1] / "docs"
GENERATE = runpy.run_path(str(DOCS / "generate.py"))


@pytest.mark.parametrize("name", UNIT_TYPES)
def test_the_example_is_right_to_its_last_digit(name):
    _, figures, case = GENERATE["example"](name)
    plant = solidsheet.load(DOCS / "examples" / f"{name}.toml")
    plant.watch(path for path, _, _ in figures)
    result = plant.run()
    assert (result.status, result.warnings) == ("solved", [])
    assert figures and (name == "feed" or f'type = "{name}"' in case)
    for path, written, _ in figures:
        number, _, units = written.partition(" ")
        quantity, digit = plant.paths[path], 10.0 ** Decimal(number).as_tuple().exponent
        tolerance = to_si(f"{digit} {units}", quantity.units, difference=True)
        assert result[path] == pytest.approx(quantity.convert(written), rel=0, abs=tolerance), path


@pytest.mark.parametrize("name", sorted(set(UNIT_TYPES) - {"feed", "product"}))
def test_the_symbols_lead_to_keys_and_results(name):
    page = GENERATE["unit_page"](name)
    rows = re.search(r"^\| Symbol \| Meaning \| Key or result \|\n.*\n((?:\|.*\n)+)", page, re.MULTILINE)[1]
    named = {key for row in rows.splitlines() for key in re.findall(r"`([^`]+)`", row.split("|")[-2])}
    listed = set(re.findall(r"^\| `([^`]+)` \|", page.partition("\n## Keys\n")[2], re.MULTILINE))
    tables = {key[: dot.start()] for key in listed for dot in re.finditer(r"\.", key)}
    assert named <= listed | tables
