import csv
import datetime
from importlib.resources import files

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solidsheet.data.errors import InputError
from solidsheet.data.mesh import MESH
from solidsheet.data.sieve import read_sieve

PLANT = files("solidsheet.data") / "tables" / "plant_sieve_analyses.csv"
EDGES = [0, 0.5e-3, 1e-3, 2e-3, 4e-3]
FRACTIONS = [0.1, 0.3, 0.45, 0.15]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "lab.csv").write_bytes(text.replace(" | ", "\n").encode(encoding))
        return read_sieve(tmp_path / "lab.csv", **options)

    return read


def check(analysis, edges=EDGES, fractions=FRACTIONS):
    assert analysis.edges == pytest.approx(edges, rel=1e-12)
    assert analysis.fractions == pytest.approx(fractions, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "size [mm],retained [g] | 4,0 | 2,30 | 1,90 | 0.5,60 | pan,20 | total,200",
        "SIEVE (µM)\tRETAINED (%) | PAN\t10 | 500\t30 | 1000\t45 | 2 000\t15 | 4000\t0".upper(),
        "aperture_um,mass_fraction | 4000,0 | 2000,.15 | 1000,0.45 | 500,3e-1 | 0,0.1",
        "Size mm,% passing | 4,100 | 2,85 | 1,40 | 0.5,10 | Pan,",
        "d [mm],passing | <0.5,0.1 | <1,0.4 | <2,0.85 | <4,1",
        "size [mm],cumulative % | 4,0 | 2,15 | 1,60 | 0.5,90 | pan,100",
        "size [mm],cumulative % | 4,100 | 2,85 | 1,40 | 0.5,10",
        "size [mm],cum. retained [g] | 4,0 | 2,30 | 1,120 | 0.5,180 | pan,200",
        "size [mm],retained [%] | 4,0 | 2,15 | 1,45 | 0.5,30",
        "class [mm],mass [%] | -4+2,15 | -2+1,45 | -1+0.5,30 | -0.5,10",
        "class,mass | 2–4 mm,15% | 1 to 2 mm,45% | 500 µm - 1 mm,30% | < 500 µm,10%",
        "class [mm],passing [%] | 2-4,100 | 1-2,85 | 0.5-1,40 | 0-0.5,10",
        "class [mm],passing [%] | 2-4,85 | 1-2,40 | 0.5-1,10 | 0-0.5,0",
        "size [mm],mass [g] | +4,0 | +2,30 | +1,90 | +0.5,60 | -0.5,20 | loss,12 | total,212",
        "from [mm],to [mm],mass [kg] | 2,4,3 | 1,2,9 | 0.5,1,6 | ,0.5,2",
        "Sieve analysis;urea | Mass, g;200 | Year;2020 |  | Size;Retained | mm;g | 4;0 | 2;30 |  | 1;90"
        " | 0,5;60 | Pan;20 | Total;200 | Operator;A | d50;1,2",
        "No.,Sieve No.,Opening (mm),Sieve mass (g),Sieve + soil (g),Retained (g),Retained (%),Finer (%)"
        " | 1,5,4,500,500,0,0,100 | 2,10,2,400,430,30,15,85 | 3,18,1,400,490,90,45,40"
        " | 4,35,0.5,300,360,60,30,10 | 5,Pan,-,300,320,20,10,0",
        "US mesh,retained [g] | 5,0 | 10,30 | 18,90 | 35,60 | pan,20",
        "sieve,retained [g] | No. 5,0 | No. 10,30 | #18,90 | #35,60 | pan,20",
        "mesh,wt% | -5+10,15 | -10+18,45 | -18+35,30 | -35,10",
        "size[mm]  passing[%] | 4  100 | 2  85 | 1  40 | 0.5  10",
        "upper size [mm],mass [%] | 4,15 | 2,45 | 1,30 | 0.5,10",
        "upper size [mm],passing [%] | 4,100 | 2,85 | 1,40 | 0.5,10",
        "# size [mm],mass [g] | 4,0 | 2,15 | 1,45 | 0.5,30 | 0,10",
        "size [mm],weight on sieve [% by mass] | 4,0 | 2,15 | 1,45 | 0.5,30 | pan,10",
        "size [mm],cumulative retained [fraction] | +4,0 | +2,0.15 | +1,0.6 | +0.5,0.9 | -0.5,1",
        "mm;% | 4;0 | 2;15 | 1;45 | 0,5;30 | 0;10",
    ],
)
def test_forms_of_one_analysis(read, text):
    check(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_russian(read, encoding):
    text = (
        "Ситовой анализ, проба 3;; |  | Класс крупности, мм;Выход, %;Суммарный выход по плюсу, %"
        " | -4+2;15,0;15 | -2+1;45,0;60 | -1+0,5;30,0;90 | -0,5+0;10,0;100 | Итого;100;"
    )
    analysis = read(text, encoding)
    check(analysis)
    assert analysis.warnings == ()


def test_german(read):
    text = "Maschenweite in µm;Rückstand in g | 4000;0 | 2000;1,5 | 1000;4,5 | 500;3 | Boden;1 | Summe;10"
    check(read(text, "cp1252"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("size,mass [g] | 2,1 | 1,3 | pan,1", "no unit"),
        ("mesh,mass [g] | 10,1 | 20,3 | pan,1", r"10 mesh is 1651 µm \(Tyler\) or 2000 µm \(US\)"),
        ("Tyler mesh,mass [g] | 18,1 | pan,1", "line 2.*no 18 mesh"),
        ("size [mm],% | 4,100 | 2,85 | 1,40 | 0.5,10", "look cumulative"),
        ("size [mm],Rückstand [%] | 4,0 | 2,5 | 1,20 | 0.5,50", "look cumulative"),
        ("size [mm],mass | 4,100 | 2,85 | 1,40 | 0.5,10", "look cumulative"),
        ("size [mm],passing [%] | 4,100 | 2,35 | 1,40", "lines 3 and 4.*finer sieve"),
        ("size [mm],passing [%] | 4,140 | 2,35", "more than the whole"),
        ("size [mm],passing [g] | 4,140 | 2,35", "whole sample"),
        ("size [mm],mass [%] | 2,15 | 1,4.5 | 0.5,30 | pan,10", "add up to 59.5, not 100"),
        ("size [mm],mass [g] | 2,15 | 1,45 | pan,10 | total,100", "add up to 70, not 100"),
        ("size [mm],mass [g] | 2,15 | 1,45 | pan,10 | ,70", "line 5.*size is missing"),
        ("size [mm],mass [g] | 2,15 | 2,45 | pan,10", "same sizes"),
        ("size [mm],mass [g] | 2-4,15 | 0.5-1,45", "gap"),
        ("size [mm],mass [g] | 2-4,15 | 1-3,45", "overlap"),
        ("size [mm],mass [g] | 2,15 | 1,-4 | pan,1", "line 3.*negative"),
        ("size [mm],mass [g] | 2,15 | 1, | pan,1", "line 3.*missing"),
        ("size [mm],mass [g] | 2,15 | 1,4 kg | pan,1", "column's unit"),
        ("size [mm],mass [g] | 2,15 | 0,5,4 | pan,1", "line 3.*3 cells"),
        ("size [mm],mass [g] | 2-4,15 | 01-Feb,4 | pan,1", "date"),
        ("size [µm];mass [g] | 1.000;15,5 | 500;4 | pan;1", "'1.000' is ambiguous"),
        ("size [mm],A [g],B [g] | 2,1,2 | pan,3,4", "choose one with 'sample'"),
        ("size [mm],mass [g],passing [%] | 2,1,20 | pan,3,0", "disagree"),
        ("mean size [mm],mass [g] | 2,1 | 1,3", "mean sizes"),
        ("size [mm],number [%] | 2,40 | 1,60", "no column of masses"),
        ("size [mm],mass [g] | 2,0 | pan,0", "zero"),
        ("size [mm],mass [g] | #DIV/0!,15 | 1,4 | pan,1", "line 2.*not a size"),
        ("size [mm],mass [g] | 2,15 | 1,4 | 0.5,7 | pan,", "line 5.*missing"),
        ("size [µm]\tmass [g] | 1.000\t15 | 500\t4", "ambiguous"),
        ("2,15 | 1,45", "no header"),
        ("", "no table"),
    ],
)
def test_ambiguous_or_wrong_files_name_the_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"lab\.csv: .*{cause}"):
        read(text)


def test_options_settle_ambiguity(read):
    check(read("size,% | 4,100 | 2,85 | 1,40 | 0.5,10", size_unit="mm", basis="passing"))
    check(read("size [µm];A;B | 2.000;1;15 | 1.000;1;45 | 500;1;30 | 0;1;10", sample="b", decimal=","))
    tyler = read("mesh,mass [g] | 10,1 | 20,3", size_unit="Tyler", top_size=3e-3)
    check(tyler, [833e-6, 1651e-6, 3e-3], [0.75, 0.25])
    for options, cause in [
        ({"size_unit": "um"}, "contradicts"),
        ({"top_size": 1e-3}, "not above"),
        ({"basis": "pasing"}, "did you mean 'passing'"),
    ]:
        with pytest.raises(InputError, match=cause):
            read("size [mm],mass [g] | 2,1 | pan,3", **options)


@pytest.mark.parametrize("series", MESH)
def test_mesh_tables_step_by_the_fourth_root_of_two(series):
    apertures = np.array([aperture for mesh, aperture in sorted(MESH[series].items()) if mesh <= 400])
    ideal = MESH[series][200] * 2 ** ((np.arange(apertures.size)[::-1] - 4) / 4)
    assert apertures == pytest.approx(ideal, rel=0.03)


def test_plant_analyses():
    rows = list(csv.DictReader(line for line in PLANT.read_text().splitlines() if line[0] != "#"))
    for sample in {row["sample"] for row in rows}:
        own = [row for row in reversed(rows) if row["sample"] == sample]
        percent = np.array([float(row["mass_percent"]) for row in own])
        analysis = read_sieve(PLANT, sample=sample)
        assert analysis.edges[:-1] == pytest.approx([float(row["lower_mm"]) / 1e3 for row in own])
        assert analysis.fractions == pytest.approx(percent / percent.sum())
    assert read_sieve(PLANT, sample="na2so4_4m2_granules").edges[-1] == 7e-3
    scaled, top = read_sieve(PLANT, sample="na2so4_4m2_cyclone_dust").warnings
    assert "97.94" in scaled and "top size of 0.25 mm" in top
    with pytest.raises(InputError, match="several samples"):
        read_sieve(PLANT)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Report"], [], [None, "Class, mm", "Yield"]]:
        book.active.append(row)
    for label, share in zip([-0.5, "0,5-1", "=-2+1", "-4+2"], FRACTIONS, strict=True):
        book.active.append([None, label, share])
        book.active.cell(book.active.max_row, 3).number_format = "0.0%"
    book.save(tmp_path / "lab.xlsx")
    check(read_sieve(tmp_path / "lab.xlsx"))
    book.active["B6"] = datetime.date(2020, 2, 1)
    book.save(tmp_path / "lab.xlsx")
    with pytest.raises(InputError, match=r"line 6.*date"):
        read_sieve(tmp_path / "lab.xlsx")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 999), min_size=2, max_size=9), st.booleans(), st.sampled_from(";\t"))
def test_retained_and_passing_give_the_same_classes(tmp_path_factory, grams, descending, separator):
    path = tmp_path_factory.getbasetemp() / "law.csv"
    edges = np.append(0, 0.25 * 2.0 ** np.arange(len(grams)))
    passing = np.append(0, 100 * np.cumsum(grams) / sum(grams))
    for header, amounts in [("retained, g", [*grams, 0]), ("passing, %", passing)]:
        rows = [f"{d:g}{separator}{a:.12f}".replace(".", ",") for d, a in zip(edges, amounts, strict=True)]
        path.write_text("\n".join([f"size, mm{separator}{header}", *(rows[::-1] if descending else rows)]))
        check(read_sieve(path), edges / 1e3, np.array(grams) / sum(grams))
