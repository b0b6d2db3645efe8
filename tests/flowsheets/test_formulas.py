import math

import pytest

import solidsheet
from harness import INPUTS, case, grid, normal
from solidsheet import InputError
from solidsheet.studies.core.problem import read_problem

HOT, COLD, RISE = "streams.hot.temperature", "streams.air.temperature", "quantities.rise"
SALT = {"solid": {"density": "1770 kg/m3", "heat_capacity": "1400 J/(kg K)"}}


def heater(**quantities):
    """Air goes from 20 to 80 degC, and from 2 to 1.9 barg."""
    unit = {"type": "heater", "inlet": "air", "outlet": "hot", "outlet_temperature": "80 C"}
    return case(
        grid("4 mm", 4),
        {"air": {"gas": {"air": "2 kg/s"}, "temperature": "20 C", "pressure": "2 barg"}},
        {"heater": unit | {"pressure_drop": "0.1 barg"}},
        quantities={"rise": f"{HOT} - {COLD}", **quantities},
    )


def assumed(result):
    return [warning for warning in result.warnings if warning.code == "assumed"]


@pytest.fixture(scope="module")
def plant():
    return solidsheet.load(heater(carried=f"streams.hot.gas_flow * {HOT}", ambient="15 degC", step="9 delta degF"))


@pytest.mark.parametrize(
    ("formula", "expected", "difference"),
    [
        (f"1.2 * {RISE}", 72, True),
        (f"{HOT} + '10 degC'", 363.15, False),
        (f"'18 degF' + {HOT}", 363.15, False),
        (f"{HOT} - '30 degC'", 50, True),
        (f"'100 degC' - {HOT}", 20, True),
        (f"{HOT} - '5 K'", 348.15, False),
        (f"{HOT} - '300 K'", 53.15, True),
        (f"{HOT} - '5 degC' - {COLD}", 55, True),
        (f"{HOT} - {RISE} / 2", 323.15, False),
        (f"({HOT} + '20 degC') / 2", 323.15, False),
        (f"{RISE} / log({RISE} / '6 degC')", 60 / math.log(10), True),
        (f"{HOT} - quantities.ambient", 65, True),
        (f"{HOT} + quantities.ambient", 368.15, False),
        (f"{HOT} - quantities.step", 348.15, False),
        ("quantities.carried / streams.hot.gas_flow", 353.15, False),
        ("'2 kW' / (streams.hot.gas_flow * '1 kJ/kg K')", 1, True),
        ("streams.air.pressure - streams.hot.pressure", 1e4, True),
        ("streams.hot.pressure - '1 barg'", 9e4, True),
        ("streams.air.pressure - units.heater.pressure_drop", 291325, False),
    ],
)
def test_levels_and_differences(plant, formula, expected, difference):
    before = plant.solve()
    quantity = plant.paths[formula]
    plant.watch([formula])
    assert [before[formula], plant.solve()[formula]] == pytest.approx([expected] * 2)
    assert quantity.difference == difference
    text, step, zero = ("48 degC", 48, 273.15) if quantity.units == "K" else ("1 barg", 1e5, 101325)
    assert quantity.convert(text) == pytest.approx(step if difference else step + zero)


def test_a_named_constant_is_what_its_formulas_make_it():
    plant = solidsheet.load(
        heater(margin="10 degC", up=f"{HOT} + quantities.margin", down=f"{HOT} - quantities.margin")
    )
    result = plant.solve()
    assert result.to_dict()["quantities"] == pytest.approx({"rise": 60, "margin": 10, "up": 363.15, "down": 343.15})
    assert not result.warnings
    for text in ("15 K", "15 degC", "27 F"):
        plant.set("quantities.margin", text)
        assert plant.solve()["quantities.up"] == pytest.approx(368.15)
    assert solidsheet.load(plant.solve().solved_case()).solve()["quantities.down"] == pytest.approx(338.15)


def test_a_constant_that_could_be_either_says_which_it_is():
    (warning,) = assumed(solidsheet.load(heater(above=f"{HOT} - '30 degC'")).run())
    assert "a temperature of 303.15 K" in warning


def test_a_temperature_cannot_be_set_to_what_is_a_difference(plant):
    with pytest.raises(InputError, match="at least 100 K"):
        plant.set("quantities.ambient", "15 K")


def test_a_limit_on_a_difference_of_temperatures():
    plant = solidsheet.load(INPUTS / "faults" / "temperature_difference.toml")
    assert read_problem(plant).stated_limits[-1].bound == 48
    limits = plant.case.section("optimize")["limits"] | {"quantities.worst": {"max": "55 degC"}}
    result = plant.optimize(limits=limits)  # at 48 K, the product is just too wet
    assert result.status == "optimal"
    assert 1.2 * (result["streams.product.temperature"] - 293.15) == pytest.approx(55, abs=1e-3)


def test_a_speed_stays_a_speed_in_a_formula():
    file = INPUTS / "faults" / "centrifuge.toml"
    plant = solidsheet.load(file, {"units.c.speed": "3000 1/min", "quantities.top": "6000 rpm"})
    assert plant.paths["2 * units.c.speed"].convert("50 Hz") == pytest.approx(100 * math.pi)
    result = plant.solve()
    assert result["units.c.speed / quantities.top"] == pytest.approx(0.5)
    assert result["units.c.speed - '40 Hz'"] == pytest.approx(20 * math.pi)


def test_a_formula_on_a_result_after_the_plant_has_moved_on_and_from_a_file(tmp_path):
    plant = solidsheet.load(heater(ambient="15 degC"))
    result = plant.solve()
    plant.set("units.heater.outlet_temperature", "200 C")
    plant.solve()
    result.save(tmp_path / "result.json")
    for found in (result, solidsheet.load_result(tmp_path)):
        assert found[f"{RISE} * streams.hot.gas.air"] == pytest.approx(120)
        assert found["units.heater.outlet_temperature + quantities.ambient"] == pytest.approx(368.15)
        assert math.isnan(found["2 * streams.hot.d50"])
        for text, cause in (("streams.hott.gas_flow * 2", "streams.hot.gas_flow"), (f"{HOT} + 1", "unlike units")):
            with pytest.raises(InputError, match=cause):
                found[text]


@pytest.mark.parametrize("material", ["(NH4)2SO4", "NPK 15-15-15", "CuSO4·5H2O", "Glauber's salt"])
def test_any_name_works_in_paths_formulas_and_studies(material):
    feed = {"solids": {material: "1 kg/s"}, "size": normal("2 mm", "0.3 mm")}
    unit = {"type": "heater", "inlet": "wet cake", "outlet": "hot-cake", "outlet_temperature": "30 C"}
    twice = f'2 * streams."hot-cake".solids."{material}"'
    document = case(grid("4 mm", 8), {"wet cake": feed}, {"E-1 (new)": unit}, materials={material: SALT})
    plain, quoted = f"feeds.wet cake.solids.{material}", f'feeds."wet cake".solids."{material}"'
    plant = solidsheet.load(document | {"quantities": {"my sum": twice}}, {quoted: "3 kg/s"})
    result = plant.solve()
    assert [result[text] for text in (plain, quoted, f"{quoted} * 1", f"{plain} * 1")] == pytest.approx([3] * 4)
    assert result["streams.'hot-cake'.fraction_between('0 mm', '2 mm')"] == pytest.approx(0.5)
    assert plant.paths[quoted] is plant.paths[plain]
    duty = "units.E-1 (new).duty"
    table = plant.sweep({plain: ["1 kg/s", "2 kg/s"]}, of=[duty, 'quantities."my sum"']).study_tables["points"]
    assert list(table[duty]) == pytest.approx([14e3, 28e3])
    assert list(table['quantities."my sum"']) == pytest.approx([2, 4])
    assert plant.sensitivity(duty, quoted).sensitivities[duty][plain] == pytest.approx(14e3)


def test_a_sweep_of_ammonium_sulphate():
    plant = solidsheet.load(INPUTS / "faults" / "ammonium_sulphate.toml")
    path = 'streams.product.solids."(NH4)2SO4"'
    table = plant.sweep({"feeds.seeds.solids.(NH4)2SO4": ["0.1 kg/s", "0.11 kg/s"]}, of=path).study_tables["points"]
    assert list(table[path]) == pytest.approx([0.15, 0.16])


def test_quantities_defined_by_each_other_are_refused():
    with pytest.raises(InputError, match="in terms of itself"):
        solidsheet.load(heater(a="quantities.b + quantities.c", b="2 * quantities.a", c="5 degC"))
