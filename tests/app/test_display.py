"""Results in the case's units, and warnings where they are seen."""

import json

import pandas as pd
import pytest
import tomli_w

import solidsheet
from harness import case, grid
from solidsheet import InputError
from solidsheet.cli import main
from solidsheet.commands import sweep
from solidsheet.output.report import report_page
from solidsheet.text.sheets import optimum_sheets, stream_sheet, study_sheets, unit_sheets
from solidsheet.text.terminal import print_result

FLOW, OUTLET = "feeds.air.gas.air", "units.heater.outlet_temperature"
HEATER = case(
    grid("4 mm", 4),
    {"air": {"gas": {"air": "7200 lb/h"}, "temperature": "68 F", "pressure": "30 psig"}},
    {"heater": {"type": "heater", "inlet": "air", "outlet": "hot", "outlet_temperature": "212 F"}},
    quantities={"rise": "streams.hot.temperature - streams.air.temperature", "twice": "2 * units.heater.pressure_drop"},
    optimize={"minimize": "units.heater.duty", "vary": {OUTLET: ["104 F", "300 F"]}},
)
HEATER["units"]["heater"]["pressure_drop"] = "2 psig"


def cells(result):
    sheet = stream_sheet(result)
    return dict(zip(sheet.header, sheet.rows[-1], strict=True)) | dict(unit_sheets(result)[1].rows)


def assumed(result):
    return [warning for warning in result.warnings if warning.code == "assumed"]


def test_results_are_shown_in_the_units_of_the_case_and_saved_in_si(tmp_path):
    result = solidsheet.load(HEATER).optimize()
    result.save(tmp_path / "result.json")
    expected = {"Stream": "hot", "Gas\nlb/h": "7200", "T\ndegF": "104", "P\npsig": "28"}
    for found in (result, solidsheet.load_result(tmp_path)):
        assert cells(found) == expected | {"rise": "36 delta degF", "twice": "4 psi"}
        assert found.to_dict()["streams"]["hot"]["temperature"] == pytest.approx(313.15)


def test_display_chooses_other_units():
    display = {"mass_flow": "t/d", "temperature": "degC", "pressure": "kPa", "quantities.twice": "mbar"}
    found = cells(solidsheet.load(HEATER | {"display": display}).run())
    expected = {"Stream": "hot", "Gas\nt/d": "78.38", "T\ndegC": "100", "P\nkPa": "294.4"}
    assert found == expected | {"rise": "80 K", "twice": "275.8 mbar"}


@pytest.mark.parametrize(
    ("display", "cause"),
    [
        ({"massflow": "t/h"}, "did you mean 'mass_flow'"),
        ({"power": "t/h"}, "display.power: 't/h' is the wrong kind"),
        ({"units.heater.duty": "K"}, "display.units.heater.duty: 'K' is the wrong kind"),
        ({"size": 1}, "expected units"),
        ({"size": "mesh"}, "mesh"),
    ],
)
def test_a_bad_display_is_refused(display, cause):
    with pytest.raises(InputError, match=cause):
        solidsheet.load(HEATER | {"display": display})


def test_a_message_has_the_units_of_the_case():
    result = solidsheet.load(HEATER).optimize(limits={"streams.hot.temperature": {"min": "400 F"}})
    assert "400 degF" in result.message


def test_an_assumption_is_said_once_wherever_it_came_from(tmp_path):
    plant = solidsheet.load(HEATER)
    result = plant.sweep({FLOW: ["1 ton/h", "2 ton/h"]})
    assert result.warnings == assumed(result) and "short ton" in result.warnings[0] and len(result.warnings) == 1
    (tmp_path / "runs.csv").write_text(f"name,{FLOW} (scfm)\nlow,100\nhigh,200\n")
    result = plant.sweep(scenarios=tmp_path / "runs.csv")
    assert "60 degF" in assumed(result)[0]
    assert result.study_tables["points"][FLOW][0] == pytest.approx(100 * 0.0764 * 0.45359 / 60, rel=2e-3)  # lb/scf
    assert not plant.solve().warnings
    plant.set(FLOW, "1 ton/h")
    assert len(assumed(plant.solve())) == len(assumed(plant.check_grid(plant.run()))) == 1


def test_a_fit_reads_a_column_of_differences_as_differences(tmp_path):
    (tmp_path / "runs.csv").write_text(f"{FLOW} [tph],quantities.rise [degC]\n1,50.1\n2,49.9\n")
    fit = {
        "estimate": {OUTLET: ["30 C", "150 C"]},
        "data": [{"kind": "measurements", "file": str(tmp_path / "runs.csv")}],
    }
    result = solidsheet.load(HEATER | {"fit": fit}).fit()
    assert result.fit.parameters[OUTLET].value == pytest.approx(343.15, abs=0.01)
    assert "tph" in assumed(result)[0]


def test_the_command_line_says_what_it_assumed(tmp_path, capsys):
    (file := tmp_path / "case.toml").write_text(tomli_w.dumps(HEATER))
    assert main(["sweep", str(file), "--set", f"{FLOW}=1 ton/h", "--vary", f"{OUTLET}=50 C:60 C:2", "--json"]) == 0
    assert [item["code"] for item in json.loads(capsys.readouterr().out)["warning_details"]] == ["assumed"]


def test_a_grave_warning_stands_beside_a_status_that_is_not_green(capsys):
    result = solidsheet.load(HEATER).solve()
    assert 'class="verdict ok"' in report_page(result, {}, {}, [])
    result.warn("unstable", "it swings")
    result.warn("coarse_grid", "few classes")
    verdict = report_page(result, {}, {}, []).partition('class="verdict bad"')[2].partition("</div>")[0]
    assert "solved, BUT unstable" in verdict and "it swings" in verdict and "few classes" not in verdict
    print_result(result, sweep)
    lines = capsys.readouterr().out.splitlines()
    assert lines[-3:-1] == ["warning: few classes [coarse_grid]", "grave warning: it swings [unstable]"]


@pytest.mark.parametrize(
    "vary", [{}, {FLOW: ["1 kg/s", "2 kg/s"]}, {FLOW: ["1 kg/s", "2 kg/s"], "feeds.air.pressure": [1e5, 2e5]}]
)
def test_points_with_warnings_are_marked(vary):
    result = solidsheet.load(HEATER).sweep(vary | {OUTLET: ["50 C", "60 C", "70 C", "80 C"]}, of="units.heater.duty")
    table = result.study_tables["points"]
    marks = {"warning_codes": ["", "grid_edge", "grid_edge boiling", ""], "stable": [True, None, None, False]}
    result.study_tables["points"] = table.assign(**pd.DataFrame(marks).loc[table.index % 4].reset_index(drop=True))
    (sheet,) = study_sheets(result, sweep)
    assert [row[1] for row in sheet.rows[:4]] == ["", "grid_edge", "!boiling, grid_edge", "!unstable"]
    for figure in sweep.figures(result).values():
        assert {"unstable", "grave warning", "warning"} <= {line.get_label() for line in figure.axes[0].lines}
    result.study_tables["points"] = table.drop(columns=["warning_codes", "grave", "stable"])
    assert "Warnings" not in study_sheets(result, sweep)[0].header and sweep.figures(result)


def test_a_decision_without_effect_and_a_limit_at_zero():
    result = solidsheet.load(HEATER).optimize()
    optimum = result.extra["optimum"]
    optimum["decisions"][0]["no_effect"] = True
    limit = {"path": "units.a.b", "units": "", "value": 1e-9, "side": "min", "bound": 0.0, "active": True}
    optimum["limits"].append(limit | {"marginal": 2 * optimum["value"]})
    result.extra["optimum"] = dict(optimum)
    decisions, limits = optimum_sheets(result)
    assert decisions.rows[0][1] == "no effect"
    assert limits.rows == [["units.a.b", "0", "min 0", "active: -2 % per 0.01"]]
