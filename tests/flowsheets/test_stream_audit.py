"""Physics that holds in any stream is checked on every outlet, and reported once, where it is broken."""

import json
import pickle

import pytest

import solidsheet
from harness import INPUTS, case, grid, normal, solved
from solidsheet.data.cautions import Caution

FAULTS = INPUTS / "faults"
SAND = {"sand": {"solid": {"density": "2650 kg/m3", "heat_capacity": "800 J/(kg K)"}}}
SIZE = normal("1 mm", "0.2 mm")


def places(result, code):
    return [warning.place for warning in result.warnings if warning.code == code]


def brought_to(temperature, feed):
    """A feed through a heater, and on through a splitter that changes nothing."""
    units = {
        "heater": {"type": "heater", "inlet": "feed", "outlet": "after", "outlet_temperature": temperature},
        "split": {"type": "splitter", "inlet": "after", "outlets": ["a", "b"], "fraction": 0.5},
    }
    return solved(case(grid("3 mm", 12), {"feed": feed}, units, materials=SAND))


# Air with 0.05 kg/kg of water has 7.5 kPa of it, and so a dew point of 40.4 degC. Urea melts at 133 degC. KCl
# dissolves to 30 % at 50 degC.
@pytest.mark.parametrize(
    ("feed", "inside", "beyond", "code"),
    [
        ({"gas": {"air": "1 kg/s", "water": "0.05 kg/s"}, "temperature": "90 degC"}, 42, 39, "supersaturated_gas"),
        ({"liquid": {"water": "1 kg/s"}}, 99, 101, "boiling"),
        ({"liquid": {"water": "1 kg/s"}}, 1, -1, "freezing"),
        ({"solids": {"sand": "1 kg/s", "water": "0.1 kg/s"}, "size": SIZE}, 99, 101, "boiling"),
        ({"solids": {"urea": "1 kg/s"}, "size": SIZE}, 130, 136, "melting"),
        (
            {"liquid": {"KCl": "0.3 kg/s", "water": "0.7 kg/s"}, "temperature": "90 degC"},
            55,
            45,
            "supersaturated_liquor",
        ),
    ],
)
def test_a_breach_is_reported_once_and_only_beyond_its_limit(feed, inside, beyond, code):
    assert brought_to(f"{inside} degC", feed).warnings == []
    result = brought_to(f"{beyond} degC", feed)
    assert places(result, code) == ["streams.after"] and len(result.warnings) == 1
    assert code.replace("_", " ") in result.verdict and result.status == "solved"


def test_water_that_a_hot_gas_would_boil_in_a_mixer():
    feeds = {"wet": {"liquid": {"water": "0.01 kg/s"}}, "hot": {"gas": {"air": "1 kg/s"}, "temperature": "800 degC"}}
    units = {"mix": {"type": "mixer", "inlets": ["wet", "hot"], "outlet": "mixed"}}
    assert places(solved(case(grid("3 mm", 4), feeds, units)), "boiling") == ["streams.mixed"]


def test_a_hydrate_above_its_melting_point():
    result = solved(FAULTS / "hydrate_in_dryer.toml")
    (warning,) = (warning for warning in result.warnings if warning.code == "hydrate_unstable")
    assert "32" in warning and warning.grave


def test_a_surface_that_rests_on_the_first_class():
    assert any("first" in w or "finest" in w for w in solved(FAULTS / "fines_in_lowest_class.toml").warnings)


def test_warnings_keep_their_codes_in_json_and_in_saved_results(tmp_path):
    result = brought_to("101 degC", {"liquid": {"water": "1 kg/s"}})
    found = json.loads(json.dumps(result.to_dict()))
    (detail,) = found["warning_details"]
    assert (detail["code"], detail["place"], detail["grave"]) == ("boiling", "streams.after", True)
    assert found["warnings"] == [f"streams.after: {detail['text']}"]
    result.save(tmp_path / "out")
    assert places(solidsheet.load_result(tmp_path / "out"), "boiling") == ["streams.after"]


def test_a_warning_is_text_that_keeps_its_code_between_processes():
    again = pickle.loads(pickle.dumps(Caution("melting", "too hot", "units.bed")))
    assert (again, again.code) == ("units.bed: too hot", "melting")
    with pytest.raises(ValueError, match="unknown warning code"):
        Caution("hot", "too hot")


@pytest.mark.parametrize(("temperature", "warned"), [("108.2 degC", []), ("109 degC", ["streams.after"])])
def test_a_brine_boils_where_its_activity_says(temperature, warned):
    """Brine of 28.2 % is all but saturated at its boiling point, 108.6 degC."""
    brine = {"liquid": {"NaCl": "0.282 kg/s", "water": "0.718 kg/s"}, "temperature": "108 degC"}
    assert places(brought_to(temperature, brine), "boiling") == warned
