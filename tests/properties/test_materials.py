"""How a case's tables meet the shipped ones."""

import pytest

from solidsheet import InputError
from solidsheet.data.assumptions import assumptions
from solidsheet.population.grid import SizeGrid
from solidsheet.properties import Materials, Stream, gas
from solidsheet.properties.solubility import has_solubility

LIQUID = {"liquid": {"density": "789 kg/m3", "heat_capacity": "2440 J/(kg K)"}}


def own(name, table):
    with assumptions() as assumed:
        return Materials({name: table})[name], assumed


def test_a_whole_material_keeps_its_meaning_under_a_name_that_now_ships():
    ethanol, assumed = own("ethanol", {"formula": "C2H6O"} | LIQUID)
    assert (ethanol.phases, assumed) == (own("spirit", LIQUID)[0].phases, [])
    assert not ethanol.volatile and not ethanol.antoine


def test_a_table_that_may_have_been_meant_as_a_change_says_how_it_was_taken():
    ethanol, assumed = own("ethanol", LIQUID)
    assert not ethanol.volatile and "amends = true" in assumed[0]
    for amends in (True, False):
        ethanol, assumed = own("ethanol", LIQUID | {"amends": amends})
        assert (ethanol.volatile, ethanol.phase("liquid").heat_capacities, assumed) == (amends, (2440,), [])


@pytest.mark.parametrize(("name", "table"), [("ethanol", {"liquid": {"density": "789 kg/m3"}}), ("water", LIQUID)])
def test_other_tables_are_laid_over(name, table):
    material, assumed = own(name, table)
    assert (material.volatile, material.density("liquid"), assumed) == (True, 789, [])


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("ethanol", {"amends": "yes"}, "amends: expected true or false"),
        ("ethanal", {"amends": True}, "amends: unknown shipped material 'ethanal'; did you mean 'ethanol'"),
        ("ethanol", {"liquid": 3}, "liquid: expected a table"),
        ("ethanol", {"liquid": {"viscosity": "1 mPa s"}}, "liquid.viscosity: unknown key"),
        ("N2", {"gas": {"viscosity": "0 Pa s"}}, "gas.viscosity: must be above zero"),
    ],
)
def test_refusals(name, table, message):
    with pytest.raises(InputError, match=f"materials.{name}.{message}"):
        own(name, table)


def test_a_solid_that_cannot_dissolve_gets_no_shipped_curve():
    solid = {"solid": {"heat_capacity": "750 J/(kg K)"}}
    assert not has_solubility(Materials({"K2SO4": solid}), "K2SO4")
    assert has_solubility(Materials({"K2SO4": solid | LIQUID}), "K2SO4")


def test_moisture_is_the_liquid():
    ethanol = Materials()["ethanol"]
    assert ethanol.phase("solid") == ethanol.phase("liquid")


def test_a_gas_s_own_viscosity_and_air_s_conductivity():
    materials = Materials(
        {"He": {"formula": "He", "gas": {"heat_capacity": "5193 J/(kg K)", "viscosity": "2e-5 Pa s"}}}
    )
    helium, air = (Stream(SizeGrid.linear(0, 1, 2), materials, gas={name: 1.0}) for name in ("He", "air"))
    assert (gas.viscosity(helium), gas.conductivity(helium)) == pytest.approx((2e-5, gas.conductivity(air)))


def test_an_unknown_material_points_to_the_command():
    with pytest.raises(InputError, match="`solidsheet material 'citric acid'` prints"):
        Materials()["citric acid"]
