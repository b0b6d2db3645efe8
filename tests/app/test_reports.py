import json
import re
import tomllib
from html.parser import HTMLParser
from itertools import combinations

import openpyxl
import pandas as pd
import pytest

import solidsheet
from harness import FORMATS
from solidsheet.cli import main
from solidsheet.flowsheets.examples import example_file
from solidsheet.output.diagram import diagram
from solidsheet.output.export import write_report

TITLE = "<script>alert(1)</script> & $x^{$"
STREAM = "=1+1<img src=x onerror=alert(1)>"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [link for name, link in attributes if name in ("src", "href", "onerror")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    text = example_file("urea_loop").read_text().replace('"Urea granulation loop"', f'"{TITLE}"')
    (folder / "plant.toml").write_text(text.replace('"fines"', f'"{STREAM}"'))
    assert main(["optimize", str(folder / "plant.toml"), "--classes", "50", "--out", str(folder)]) == 0
    return folder


def test_the_page_is_whole_in_itself_and_keeps_text_as_text(folder):
    page = Page((folder / "report.html").read_text("utf-8"))
    assert "svg" in page.tags and "script" not in page.tags
    assert page.links and all(link.startswith("data:image/png") for link in page.links)
    for words in (TITLE, STREAM, "Flowsheet", "Balances", "active", "Illustrative", "materials.urea.liquid"):
        assert words in page.text


def test_the_workbook_has_numbers_and_no_formula(folder):
    book = openpyxl.load_workbook(folder / "result.xlsx")
    assert {"summary", "streams", "units", "sizes", "limits"} <= set(book.sheetnames)
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    flows = {row[0]: row[1] for row in book["streams"].iter_rows(values_only=True)}
    assert STREAM in flows
    assert flows["product"] == pytest.approx(0.15)


def test_a_saved_result_reloads_whole(tmp_path):
    plant = solidsheet.load("urea_loop", {"quantities": {"price": "2 1/kg"}}, classes=50)
    plant.set("quantities.price", 3)
    result = plant.optimize()
    result.save(tmp_path / "best.json")
    saved = solidsheet.load_result(tmp_path / "best.json")
    assert saved.to_dict() == result.to_dict()
    assert saved.versions["solidsheet"] == solidsheet.__version__
    assert saved["streams.product.d80"] == result["streams.product.d80"]
    assert saved.tables().keys() == result.tables().keys()
    pd.testing.assert_frame_equal(saved.streams, result.streams)
    pd.testing.assert_frame_equal(saved.tables()["limits"], result.tables()["limits"], check_dtype=False)
    # Its case holds the inputs that it was found for.
    again = solidsheet.load(saved.case).solve()
    assert again["streams.recycle.solids_flow"] == pytest.approx(result.objective, rel=1e-8)
    assert again["quantities.price"] == 3


def test_a_saved_result_starts_a_solve_on_another_grid(folder):
    saved = solidsheet.load_result(folder)
    plant = solidsheet.load(saved.case, classes=80)
    plant.start_from(saved)
    startup = plant._startup()
    assert startup.streams["recycle"].solids_flow == pytest.approx(saved.objective)
    assert plant.solve()["streams.recycle.solids_flow"] == pytest.approx(saved.objective, rel=0.03)
    assert main(["run", "urea_loop", "--classes", "30", "--start", str(folder), "--json"]) == 0


def test_a_fit_can_be_checked_and_reloaded(tmp_path):
    plant = solidsheet.load("urea_loop", classes=30)
    sieves = {"edges": ["0 mm", "1.4 mm", "1.6 mm", "1.8 mm", "3 mm"], "shares": [6, 37, 37, 20]}
    fit = plant.fit(estimate=["feeds.seeds.size.mean"], data=[{"kind": "sieve", "stream": "product", **sieves}])
    plant.check_grid(fit).save(tmp_path / "fit.json")
    saved = solidsheet.load_result(tmp_path / "fit.json")
    assert "streams.product.d50" in saved.extra["grid_check"]["figures"]
    assert saved.files["fitted.toml"] == fit.files["fitted.toml"]


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1}', '{"format": 9}'])
def test_what_is_not_a_saved_result(tmp_path, content):
    (tmp_path / "result.json").write_text(content)
    with pytest.raises(solidsheet.InputError, match=r"result\.json"):
        solidsheet.load_result(tmp_path)


def test_a_failure_is_reported_too(tmp_path):
    assert main(["run", "urea_loop", "--classes", "30", "--set", "units.mill.power=10 W", "--out", str(tmp_path)]) == 1
    assert json.loads((tmp_path / "result.json").read_text())["status"] == "no_steady_state"
    assert "no_steady_state" in Page((tmp_path / "report.html").read_text("utf-8")).text
    assert not solidsheet.load_result(tmp_path).ok


def test_a_notebook_shows_tables(folder):
    page = Page(solidsheet.load_result(folder)._repr_html_())
    assert "table" in page.tags and not {"script", "img"} & page.tags
    assert TITLE in page.text and STREAM in page.text


@pytest.mark.parametrize("version", sorted((FORMATS).iterdir()), ids=lambda path: path.name)
def test_every_released_format_opens(version):
    saved, plant = solidsheet.load_result(version), solidsheet.load(version / "case.toml")
    plant.start_from(saved)
    # The screen cuts the mill's product at its median, so as much comes back as is fed.
    for result in (saved, plant.solve(), solidsheet.load(saved.case).solve()):
        assert result["quantities.load"] == pytest.approx(1)
        assert result.streams.loc["product", "solids_flow"] == pytest.approx(1)


def test_a_folder_used_again_loses_stale_results_and_no_file_of_the_user(tmp_path, capsys):
    command = ["run", "urea_loop", "--classes", "30", "--out", str(tmp_path)]
    assert main(command) == 0
    (tmp_path / "mine.csv").write_text("mine")
    (tmp_path / "units.csv").write_text("edited")
    assert main([*command, "--set", "units.mill.power=10 W"]) == 1
    assert {file.name for file in tmp_path.iterdir() if file.suffix in (".csv", ".png")} == {"mine.csv", "units.csv"}
    assert "from an earlier run: units.csv\n" in capsys.readouterr().err


def test_a_result_never_replaces_the_data_that_it_came_from(tmp_path, capsys):
    text = "size [mm],retained [g]\n2,0\n1.6,20\n1.25,70\n1,10\npan,0\n"
    (data := tmp_path / "sizes.csv").write_text(text)
    size = f"feeds.seeds.size={{ law = 'sieve', file = '{data}' }}"
    assert main(["run", "urea_loop", "--classes", "30", "--set", size, "--out", str(tmp_path)]) == 0
    assert "the result's is sizes-2.csv" in capsys.readouterr().out
    assert data.read_text() == text and "product" in (tmp_path / "sizes-2.csv").read_text()


def test_a_result_goes_beside_the_files_of_the_user(tmp_path):
    result = solidsheet.load("urea_loop", classes=20).solve()
    (tmp_path / "streams.csv").write_text("mine")
    write_report(result, tmp_path)
    (tmp_path / "result.xlsx").write_text("edited")
    write_report(result, tmp_path)
    assert (tmp_path / "streams.csv").read_text() == "mine" and (tmp_path / "result.xlsx").read_text() == "edited"
    assert {file.name for file in tmp_path.glob("*-?.*")} == {"streams-2.csv", "result-2.xlsx"}


def test_a_fitted_case_is_not_replaced_by_its_own_run(tmp_path):
    result = solidsheet.load("urea_loop", classes=20).solve()
    text = result.files["fitted.toml"] = result.case.to_toml()
    write_report(result, tmp_path)
    again = solidsheet.load(tmp_path / "fitted.toml").solve()
    again.files["fitted.toml"] = "later"
    write_report(again, tmp_path)
    assert [(tmp_path / name).read_text() for name in ("fitted.toml", "fitted-2.toml")] == [text, "later"]


def test_no_two_labels_of_the_largest_diagram_overlap():
    document = tomllib.loads(example_file("zinc_sulphate_plant").read_text("utf-8"))
    svg = diagram(document, {})
    labels = [
        (int(x), int(y), len(text)) for x, y, text in re.findall(r'x="(-?\d+)" y="(\d+)" class="stream">(\w+)', svg)
    ]
    assert len(labels) > 20
    for (x, y, letters), (other_x, other_y, others) in combinations(labels, 2):
        assert abs(y - other_y) > 11 or abs(x - other_x) > 3 * (letters + others)
