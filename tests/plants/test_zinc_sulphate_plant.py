"""The zinc sulphate plant, from ore to granules in one flowsheet.

The plant is invented, so nothing here is measured. The references are balances written out by hand over its
boundary, heats of formation and solubilities from the CRC Handbook, and second solves.
"""

import numpy as np
import pytest

import solidsheet
from harness import solved

CASE = "zinc_sulphate_plant"
COST = "quantities.energy_cost"
CONCENTRATE = ("feeds.concentrate.solids.ZnS", "feeds.concentrate.solids.SiO2")
DRYER_AIR = ("feeds.dryer_air.gas.air", "feeds.dryer_air.gas.water")
HOLDUPS = (
    "units.roaster.holdup",
    "units.crystallizer.volume",
    "units.dryer.residence_time",
    "units.granulator.bed_height",
)
FEEDS = ("concentrate", "roaster_air", "leach_water", "wash_water", "dryer_air", "furnace_air")
PRODUCTS = ("roaster_gas", "residue", "crystals", "dryer_exhaust", "granules", "stack_gas")
WEIGHTS = {"Zn": 65.38, "S": 32.06, "O": 15.999, "H": 1.008, "Si": 28.085, "C": 12.011, "N": 14.007, "Ar": 39.95}
ATOMS = {
    "ZnS": {"Zn": 1, "S": 1},
    "ZnO": {"Zn": 1, "O": 1},
    "ZnSO4": {"Zn": 1, "S": 1, "O": 4},
    "ZnSO4_7H2O": {"Zn": 1, "S": 1, "O": 11, "H": 14},
    "SiO2": {"Si": 1, "O": 2},
    "water": {"H": 2, "O": 1},
    "SO2": {"S": 1, "O": 2},
    "CO2": {"C": 1, "O": 2},
    "O2": {"O": 2},
    "N2": {"N": 2},
    "Ar": {"Ar": 1},
    "air": {"N": 1.5617, "O": 0.4192, "Ar": 0.0096},
    "natural_gas": {"C": 0.985, "H": 3.94, "N": 0.03},
}


def molar_mass(name):
    return 1e-3 * sum(WEIGHTS[element] * count for element, count in ATOMS[name].items())


def moles(result, streams, element):
    parts = (part for stream in streams for part in result.states[stream].parts())
    return sum(flow / molar_mass(name) * ATOMS[name].get(element, 0) for _, name, flow in parts)


@pytest.fixture(scope="module")
def plant():
    return solidsheet.load(CASE)


@pytest.fixture(scope="module")
def written(plant):
    return {path: plant.get(path) for path in plant.inputs()}


@pytest.fixture(scope="module")
def reset(plant, written):
    """Puts the plant's inputs back as written, with some of them multiplied."""

    def apply(paths=(), factor=1.0):
        for path, number in written.items():
            plant.set(path, number * factor if path in paths else number)
        return plant

    return apply


@pytest.fixture(scope="module")
def steady(reset):
    return reset().run()


@pytest.fixture(scope="module")
def optimum(reset):
    return reset().optimize()


def test_it_solves_to_a_stable_state_without_warnings(steady):
    assert (steady.status, steady.warnings) == ("solved", [])
    types = {unit["type"] for unit in steady.case.section("units").values()}
    assert types >= {"crusher", "screen", "fluid_bed_roaster", "crystallizer", "fluid_bed_dryer", "granulator"}
    assert steady.illustrative


@pytest.mark.parametrize("point", ["steady", "optimum"])
def test_elements_and_energy_close(point, request, compare):
    result, case = request.getfixturevalue(point), f"{CASE}, {point}"
    fuel = result["units.furnace.fuel_flow"]
    for element in WEIGHTS:
        burnt = fuel / molar_mass("natural_gas") * ATOMS["natural_gas"].get(element, 0)
        entering, leaving = moles(result, FEEDS, element) + burnt, moles(result, PRODUCTS, element)
        assert leaving == pytest.approx(entering, rel=1e-6), element
    zinc = moles(result, PRODUCTS, "Zn"), moles(result, FEEDS, "Zn")
    compare(case, "zinc that leaves, mol/s", *zinc, rel=1e-6)

    gained = ("calcine_cooler.duty", "leach.heat_duty", "crystallizer.heat_duty", "air_heater.duty", "conveyor.duty")
    lost = ("roaster.cooling_duty", "furnace.heat_loss", "granulator.heat_loss")
    heat = sum(result[f"units.{path}"] for path in lost) - sum(result[f"units.{path}"] for path in gained)
    entering, leaving = (sum(result.states[name].enthalpy() for name in names) for names in (FEEDS, PRODUCTS))
    entering += fuel / molar_mass("natural_gas") * -73.48e3
    compare(case, "heat that leaves, kW", heat / 1e3, (entering - leaving) / 1e3, rel=1e-6)
    assert max(result.balances.values()) < 1e-6


def test_recovery_is_the_zinc_in_both_products(steady, compare):
    share = moles(steady, ("crystals", "granules"), "Zn") / moles(steady, ("concentrate",), "Zn")
    compare(CASE, "recovery of zinc", steady["quantities.recovery"], share, rel=2e-4)  # the case has four digits


def test_the_roast_releases_the_heat_of_its_reactions(steady, compare):
    made = {
        name: sum(steady[f"streams.{s}.solids.{name}"] for s in ("calcine", "roaster_gas")) / molar_mass(name)
        for name in ("ZnSO4", "ZnO")
    }
    at_25 = made["ZnSO4"] * (982.8 - 206.0) + made["ZnO"] * (350.5 + 296.8 - 206.0)
    heat = steady["units.roaster.reaction_heat"] / 1e3
    compare(CASE, "heat of the roast at 650 °C against that at 25 °C, kW", heat, at_25, rel=0.03)


def test_the_crystals_obey_the_lever_rule(steady, compare):
    liquor = 0.335 + steady["units.crystallizer.supersaturation"]  # saturation at 15 °C, between 10 and 20 °C
    surplus = steady["streams.solution.liquid.ZnSO4"] - liquor * steady["streams.solution.liquid_flow"]
    crystals = surplus / (molar_mass("ZnSO4") / molar_mass("ZnSO4_7H2O") - liquor)
    compare(CASE, "heptahydrate made, kg/s", steady["streams.slurry.solids_flow"], crystals, rel=0.01)


def test_the_optimum_meets_its_limits(optimum):
    assert (optimum.status, optimum.warnings) == ("optimal", [])
    decisions, limits = (optimum.study_tables[name] for name in ("decisions", "limits"))
    assert decisions["at"].isna().sum() >= 10
    for limit in limits.itertuples():
        assert (optimum[limit.path] / limit.bound - 1) * {"min": 1, "max": -1}[limit.side] > -1e-6, limit.path
    held = {"quantities.recovery", "streams.crystals.d50", "streams.crystals.moisture", "streams.granules.d10"}
    assert held <= set(limits.path[limits.active])


def test_the_optimal_inputs_give_the_same_objective(optimum, compare):
    """From cold in a new model, with every flow fixed and no specification."""
    case = optimum.solved_case()
    document = {key: table for key, table in case.document.items() if key not in ("specify", "optimize")}
    flows = {path: f"{optimum[path]!r} kg/s" for path in case.section("specify")["free"]}
    again = solved(document, flows)
    compare(CASE, "least energy cost per hour against a new solve", optimum.objective, again[COST], rel=1e-6)
    assert again["units.granulator.heat_duty"] == pytest.approx(0, abs=1.0)


@pytest.mark.slow
def test_another_start_reaches_the_same_optimum(optimum, reset):
    plant = reset()
    for decision in optimum.study_tables["decisions"].itertuples():
        plant.set(decision.path, 0.7 * decision.min + 0.3 * decision.max)
    assert plant.optimize().objective == pytest.approx(optimum.objective, rel=1e-6)


def test_no_nearby_point_within_the_limits_is_cheaper(optimum, reset):
    """First-order optimality by finite differences: a step's cost is the price of the limits that it moves."""
    plant, decisions, limits = reset(), optimum.study_tables["decisions"], optimum.study_tables["limits"]
    plant.watch(limits.path)
    inside = decisions[decisions["at"].isna()]
    for decision in decisions.itertuples():
        plant.set(decision.path, decision.value)
    for decision in inside.itertuples():
        ends = []
        for step in (1e-4, -1e-4, 0.0):
            plant.set(decision.path, decision.value + step * (decision.max - decision.min))
            result = plant.solve()
            ends.append(np.array([result[path] for path in (COST, *limits.path)]))
        cost, *moves = ends[0] - ends[1]
        prices = limits.marginal * moves
        assert cost == pytest.approx(prices.sum(), abs=1e-3 * prices.abs().sum()), decision.path
    assert (limits.marginal * limits.side.map({"min": 1, "max": -1}) >= 0).all()


@pytest.mark.slow
def test_the_grids_are_fine_enough(steady, compare):
    fine = solved(CASE, classes=120)
    for path, tolerance in (
        (COST, 1e-3),
        ("quantities.recovery", 1e-3),
        ("quantities.circulating_load", 0.01),
        ("streams.crystals.d50", 0.01),
        ("streams.crystals.moisture", 0.01),
        ("streams.granules.d10", 0.01),
        ("streams.granules.d90", 0.01),
    ):
        compare(CASE, f"{path} against three times the classes", steady[path], fine[path], rel=tolerance)


@pytest.mark.parametrize("factor", [1 / 3, 3])
@pytest.mark.parametrize("paths", [CONCENTRATE, DRYER_AIR, HOLDUPS], ids=["concentrate", "dryer_air", "holdups"])
def test_cold_starts_with_other_flows_and_holdups(paths, factor, steady, reset):
    result = reset(paths, factor).solve(cold=True)
    assert result.status == "solved", result.message
    assert max(result.balances.values()) < 1e-6
    if paths is DRYER_AIR:
        assert (result["streams.crystals.moisture"] < steady["streams.crystals.moisture"]) == (factor > 1)
    else:
        stays_longer = (factor > 1) == (paths is HOLDUPS)
        assert (result["units.roaster.conversion"] > steady["units.roaster.conversion"]) == stays_longer


def test_too_much_water_leaves_no_crystals_and_says_so(reset):
    result = reset(["quantities.water_ratio"], 3).solve(cold=True)
    assert result.status == "solved", result.message
    assert (result.warnings[0].place, result.warnings[0].code) == ("units.crystallizer", "no_effect")


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_similar_plant_of_any_size_gives_the_same_products(factor, steady, reset, monkeypatch):
    vessels = ("units.roaster.holdup", "units.roaster.area", "units.crystallizer.volume", "units.dryer.area")
    # A cyclone's cut goes with its cross-section over its length.
    plant = reset((*CONCENTRATE, *DRYER_AIR, *vessels, "units.cyclone.length"), factor)
    for path, start in plant.specification.starts.items():
        monkeypatch.setitem(plant.specification.starts, path, factor * start)
    result = plant.solve(cold=True)
    assert (result.status, result.warnings) == ("solved", [])
    assert result[COST] == pytest.approx(factor * steady[COST], rel=1e-6)
    for path in ("quantities.recovery", "streams.crystals.d50", "streams.crystals.moisture", "streams.granules.d50"):
        assert result[path] == pytest.approx(steady[path], rel=1e-6)
