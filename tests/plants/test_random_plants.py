"""A slice of the random plants of docs/convergence.md, and proof that the checks on them can fail."""

import tomllib
from dataclasses import replace

import pytest
import tomli_w

from harness import case, grid, normal, solved
from random_plants import GROWERS, grow, random_plant
from second_opinion import faults, judge, refutation
from solidsheet.unit_models.core.registry import UNIT_TYPES

GRID = grid("4 mm", 8)
SAND = {"solids": {"SiO2": "1 kg/s"}, "size": normal("2 mm", "0.3 mm")}
HEATER = {"type": "heater", "inlet": "fed", "outlet": "out", "outlet_temperature": "60 degC"}


@pytest.mark.parametrize("number", range(len(GROWERS)))  # one starts from each type
def test_a_random_plant_is_solved_or_rightly_diagnosed(number):
    plant = random_plant(number)
    outcome = judge(plant.case, plant.witness, patience=10)
    assert outcome.verdict in ("solved", "diagnosed", "short grid"), outcome


def test_every_unit_type_occurs():
    kinds = {table["type"] for number in range(len(GROWERS)) for table in grow(number).units.values()}
    assert kinds | {"feed"} == set(GROWERS) == set(UNIT_TYPES)


def test_a_number_gives_one_plant_that_a_file_can_hold():
    for number in range(len(GROWERS)):
        assert tomllib.loads(tomli_w.dumps(grow(number).case())) == grow(number).case()


def tampered(result, name, **changes):
    streams = result.states | {name: result.states[name].but(**changes)}
    return replace(result, solution=replace(result.solution, streams=streams))


def test_a_tampered_answer_is_found_out():
    result = solved(case(GRID, {"fed": SAND}, {"coil": HEATER}))
    flows = result.states["out"].solids["SiO2"]
    assert not faults(result, {"streams.out.temperature": 333.15})
    assert "specified" in faults(result, {"streams.out.temperature": 333.2})[0]
    for words, changes in {
        "mass is out": {"solids": {"SiO2": flows * 1.0001}},
        "element Si": {"solids": {"CaO": flows}},
        "energy is out": {"temperature": 333.2},
        "negative": {"solids": {"SiO2": flows - 1e-3}},
        "sizes": {"solids": {"SiO2": flows[[1, 2, 3, 4, 5, 6, 7, 0]]}},
    }.items():
        assert words in " ".join(faults(tampered(result, "out", **changes)))


@pytest.mark.parametrize(
    ("code", "feed", "degrees"),
    [
        ("supersaturated_gas", {"gas": {"air": "1 kg/s", "water": "0.05 kg/s"}}, 20),
        ("boiling", {"liquid": {"water": "1 kg/s"}}, 110),
        ("freezing", {"liquid": {"water": "1 kg/s"}}, -10),
        ("supersaturated_liquor", {"liquid": {"water": "0.7 kg/s", "KCl": "0.3 kg/s"}}, 20),
        ("melting", SAND | {"solids": {"urea": "1 kg/s"}}, 150),
    ],
)
def test_a_breach_is_a_fault_unless_it_is_warned_of(code, feed, degrees):
    units = {"coil": HEATER | {"outlet_temperature": f"{degrees} degC"}}
    result = solved(case(GRID, {"fed": feed | {"temperature": "70 degC"}}, units))
    assert not faults(result)
    assert code in faults(replace(result, warnings=[]))[0]


def test_a_second_method_finds_a_solution_only_where_there_is_one():
    def loop(returned):
        join = {"type": "mixer", "inlets": ["fed", "back"], "outlet": "both"}
        part = {"type": "splitter", "inlet": "both", "outlets": ["back", "out"], "fraction": [returned]}
        return case(GRID, {"fed": SAND}, {"join": join, "part": part})

    assert refutation(loop(0.9), {})
    assert not refutation(loop(1), {})
    specified = loop(0.2) | {"specify": {"free": ["units.part.fraction.1"]}}
    assert "= 0.75" in refutation(specified, {"streams.back.total_flow": 3.0})
    assert not refutation(specified, {"streams.out.total_flow": 3.0})
