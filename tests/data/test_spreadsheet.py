import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from solidsheet.data.spreadsheet import write_csv, write_xlsx

TEXTS = ["=1+1", "+A1", "-2+1", "@SUM(A1)", " =1", "\t=1", "a;=1", "a\r=1", 'a;"=1', "#N/A"]


@pytest.fixture
def frame():
    return pd.DataFrame({"=text": TEXTS, "number": -1 / 3}, index=pd.Index(TEXTS, name="=index"))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_csv_has_no_formula_whatever_separator_opens_it(frame, tmp_path, separator):
    write_csv(frame, tmp_path / "t.csv")
    rows = csv.reader(io.StringIO((tmp_path / "t.csv").read_text()), delimiter=separator)
    cells = [cell.strip() for row in rows for cell in row]
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {repr(-1 / 3)}


def test_csv_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"d, µm": [-1e-7, np.nan], "mixed": [np.int64(-2), "text"]})
    write_csv(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text("utf-8-sig") == '"d, µm",mixed\n-1e-07,-2\n,text\n'


def test_xlsx_keeps_text_as_text(frame, tmp_path):
    write_xlsx({"=a/b": frame, "x" * 40: frame, "x" * 41: frame}, tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["a_b", "x" * 31, "x" * 29 + " 2"]
    header, *rows = book["a_b"].rows
    assert [(cell.value, cell.data_type) for cell in header[:2]] == [("=index", "s"), ("=text", "s")]
    assert {tuple(cell.data_type for cell in row) for row in rows} == {("s", "s", "n")}
    assert [row[1].value for row in rows[:4]] == TEXTS[:4]
    assert rows[0][2].value == pytest.approx(-1 / 3, rel=1e-15)
