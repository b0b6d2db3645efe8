import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from solidsheet.data.errors import InputError
from solidsheet.data.measured import read_table
from solidsheet.data.measured.headers import split_header
from solidsheet.data.spreadsheet import write_csv, write_xlsx


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "lab.csv").write_text(content.replace(" | ", "\n"), "utf-8")
        return read_table(tmp_path / "lab.csv", **options)

    return read


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("time, min", "time", "min"),
        ("FLOW [KG/H]", "FLOW", "kg/h"),
        ("time_s", "time", "s"),
        ("t / s", "t", "s"),
        ("measured_kg_per_m3", "measured", "kg/m^3"),
        ("t_in_C", "t_in", "degC"),
        ("T_K", "T", "K"),
        ("Temperatur (°C)", "Temperatur", "degC"),
        ("Время, с", "Время", "s"),
        ("Расход, м³/ч", "Расход", "m^3/h"),
        ("viscosity [mPa s]", "viscosity", "mPa s"),
        ("x [-]", "x", ""),
        ("units.upper.cut_size [mm]", "units.upper.cut_size", "mm"),
        ("units.bed.k_g", "units.bed.k_g", ""),
        ("streams.a.mass_fractions[3]", "streams.a.mass_fractions[3]", ""),
        ("B_over_A0", "B_over_A0", ""),
        ("conc_C", "conc_C", ""),
        ("t_in", "t_in", ""),
        ("flow (wet)", "flow (wet)", ""),
    ],
)
def test_headers(header, name, unit):
    assert split_header(header) == (name, unit)


@pytest.mark.parametrize(
    "text",
    [
        "time_min,c [g/l] | 0,0.5 | 1200,-2.25",
        "Tracer test, run 2 |  | Time, min;C, g/l | 0;0,5 | ; | 1 200;−2,25 | measured twice",
        "sep=; | time;c | min;g/l | 0;0,5 | 1.200,0;-2,25 | Total;1",
        '# a remark | "time, min", "c, g/l", | 0, "0,5", | 1.2e3, "-2,25",',
        "run\tA | time (min)\tc (g/l) | 0 min\t.5 | 1200 min\t-2.25",
    ],
)
def test_forms_of_one_table(read, text):
    table = read(text)
    assert list(table.units.values()) == ["min", "g/l"]
    assert table.numbers("time").tolist() == [0, 1200]
    assert table.numbers("c").tolist() == [0.5, -2.25]


def test_scenarios_keep_their_text(read):
    table = read(
        "name;units.upper.cut_size [mm];feeds.a.flow;units.b.model | base;;;bond | 007;2,5;1,5 t/h;kick"
        " | fine, dry;2500 um;10 t/h;bond | empty;;;",
        text=["name"],
    )
    assert table.frame.fillna("").to_numpy().tolist() == [
        ["base", "", "", "bond"],
        ["007", 2.5, "1.5 t/h", "kick"],
        ["fine, dry", "2500 um", "10 t/h", "bond"],
        ["empty", "", "", ""],
    ]
    assert read("name,model | a,bond | b,kick").frame["model"].tolist() == ["bond", "kick"]
    assert read("units.a.size | 2 mm | 3 mm").frame["units.a.size"].tolist() == ["2 mm", "3 mm"]


def test_sizes_as_headers(read):
    assert list(read("time [s],2.5,1-2 | 0,0.6,0.4 | 60,0.5,0.5").frame) == ["time", "2.5", "1-2"]


def test_thousands(read):
    assert read("a;b | 1,234;0,5").numbers("a") == [1.234]
    assert read('a,b | "1,234","1,000.5"').numbers("a") == [1234]
    assert read("a;b | 1.234;5", decimal=",").numbers("a") == [1234]


def test_gaps_and_text_are_located(read):
    table = read("t,a,b | 1,n/a,2 |  | 2,3,l.5")
    assert np.isnan(table.numbers("a", gaps=True)[0])
    for name, cause in [
        ("a", "line 2, column 'a': .*missing"),
        ("b", "line 4.*'l.5'"),
        ("z", "unknown column"),
    ]:
        with pytest.raises(InputError, match=rf"lab\.csv: {cause}"):
            table.numbers(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a;b | 1,234;5", "line 2, column 'a': '1,234' is ambiguous"),
        ("a,b | 1,5,2", "line 2: the row has 3 cells"),
        ("time, min,c | 1,5 | 2,6", "line 2: the row has 2 cells"),
        ('a,b | 1,"x | 2,y | 3,z', "line 2: a quotation mark"),
        ("a,a | 1,2", "two columns"),
        ("a,b", "no rows"),
        ("t [s],a | 1,2 | 2,3 |  | t [s],b | 1,2 | 2,4", "line 5: a second table"),
    ],
)
def test_bad_tables(read, text, cause):
    with pytest.raises(InputError, match=rf"lab\.csv: .*{cause}"):
        read(text)


def test_what_we_write_reads_back(tmp_path):
    frame = pd.DataFrame({"name": ["=1+1", "-2+1"], "d [µm]": [-1.125, 1e-7]})
    write_csv(frame, tmp_path / "t.csv")
    write_xlsx({"one": frame, "two": frame}, tmp_path / "t.xlsx")
    for table in (read_table(tmp_path / "t.csv"), read_table(tmp_path / "t.xlsx", sheet="Two")):
        assert table.frame.to_numpy().tolist() == frame.to_numpy().tolist()
    with pytest.raises(InputError, match="'sheet': one, two"):
        read_table(tmp_path / "t.xlsx")


def test_unreadable_workbooks(tmp_path):
    path = tmp_path / "t.xlsx"
    with pytest.raises(InputError, match="cannot read"):
        read_table(path)
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active.append([1, "=2*A2"])
    book.save(path)
    with pytest.raises(InputError, match="cell B2: the formula has no stored result"):
        read_table(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_table(path)


@pytest.mark.parametrize(
    "last",
    [
        "Source: lab report 12",
        "Source: lab report, March, 2024",
        "* measured twice",
        "1) see the report, page four",
        "All values are on a dry basis",
        "Total weight,1.0,",
        "Subtotal,1,497",
        ",1.0,",
        ",1.0,497",
    ],
)
def test_a_last_row_that_is_no_data(read, last):
    table = read(f"name,weight,index | normal,0.7,237 | hard,0.3,260 | {last}")
    assert table.frame["name"].tolist() == ["normal", "hard"]
    assert len(table.warnings) == 1 and "line 4" in table.warnings[0]


def test_a_table_beyond_a_limit_is_refused(tmp_path):
    (tmp_path / "large.csv").write_bytes(b"1,2\n" * 12_750_000)
    (tmp_path / "long.csv").write_bytes(b"a,b\n" + b"1,2\n" * 1_100_000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 51_000_000)
    for name, limit in (("large.csv", "50 MB"), ("long.csv", "2,000,000 cells"), ("packed.xlsx", "50 MB")):
        with pytest.raises(InputError, match=f"limit of {limit}"):
            read_table(tmp_path / name)


def test_a_stray_cell_far_out_in_a_workbook_costs_little(tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "b"], [1, 2], [3, 4]):
        book.active.append(row)
    book.active["XFD50000"].number_format = "0.00"
    book.save(tmp_path / "stray.xlsx")
    assert read_table(tmp_path / "stray.xlsx").numbers("b").tolist() == [2, 4]


def test_a_table_pasted_from_elsewhere(read):
    assert read("``` | a,b | ---,--- | ０．７,2 | 1,3 | ```").numbers("a").tolist() == [0.7, 1]
