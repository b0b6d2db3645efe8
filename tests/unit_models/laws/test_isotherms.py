"""The sorption isotherms, against their formulas by hand.

The measured one is that of water on gamma-alumina, by Burgschweiger and Tsotsas, in Powder Technol. 238 (2013) 132.
"""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import Materials
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Settings, read_settings
from solidsheet.unit_models.laws.isotherms import ISOTHERM, activity, check_range, moisture_at

ALUMINA = Path(__file__).parents[4] / "shared/measured/alumina_isotherm.csv"
GAB = {"model": "gab", "moisture": 0.01, "c": 10, "k": 0.8}
TABLE = {"model": "table", "relative_humidities": ["80 %", 0.2, 0.6], "moistures": [0.2, 0.04, "6 %"]}


def read(table):
    settings = Settings(Context(Materials(), SizeGrid([0, 1, 2])), (), ())
    return Numbers(read_settings(ISOTHERM, {"isotherm": table}, settings), {}).table("isotherm")


@pytest.mark.parametrize(
    ("model", "exponent", "expected"),
    [
        ("henderson", 0.5, 1 - np.exp(-2)),
        ("henderson", 1.5, 1 - np.exp(-8)),
        ("oswin", 0.5, 2 / 3),
        ("oswin", 1.5, 8 / 9),
    ],
)
def test_activity_at_four_times_the_moisture_scale(model, exponent, expected):
    assert activity({"model": model, "moisture": 0.05, "exponent": exponent}, 0.2) == pytest.approx(expected)


@given(st.sampled_from(["henderson", "oswin"]), st.floats(0.3, 10), st.floats(0, 10))
def test_activity_rises_from_zero_and_stays_below_saturation(model, exponent, moisture):
    table = {"model": model, "moisture": 0.5, "exponent": exponent}
    dry, moist, wetter = activity(table, np.array([0, moisture, moisture + 0.1]))
    assert 0 == dry <= moist <= wetter <= 1


def test_gab(compare):
    compare("GAB isotherm", "moisture at 50 % humidity", moisture_at(GAB, 0.5), 0.01449, rel=1e-3)
    assert activity(GAB, 0.04 / (0.6 * 4.6)) == pytest.approx(0.5, rel=1e-4)
    below, at, above, beyond = moisture_at(GAB, np.array([0.95 - 1e-6, 0.95, 1.0, 1.05]))
    assert at == pytest.approx(0.076 / (0.24 * 7.84))
    assert [above - at, beyond - above] == pytest.approx([5e4 * (at - below)] * 2, rel=1e-4)


def test_a_table_is_sorted_starts_at_zero_and_goes_on_straight():
    assert moisture_at(read(TABLE), np.array([0, 0.1, 0.4, 0.7, 0.9])) == pytest.approx(
        [0, 0.02, 0.05, 0.13, 0.27], rel=1e-4
    )


@pytest.mark.parametrize(
    "table",
    [
        GAB,
        GAB | {"c": 0.3},
        GAB | {"c": 1},
        TABLE,
        {"moisture": 0.05, "exponent": 2},
        {"model": "oswin", "moisture": 1},
    ],
)
@given(st.floats(0.01, 0.98))
def test_the_two_directions_agree_and_free_liquid_saturates(table, humidity):
    table = read(table)
    assert activity(table, moisture_at(table, humidity)) == pytest.approx(humidity, abs=2e-4)
    dry, wet = activity(table, np.array([0.0, 1e4]))
    assert dry == pytest.approx(0, abs=1e-15)
    assert 0.999 < wet <= 1
    assert (np.diff(moisture_at(table, np.array([-0.1, 0, humidity, 0.99, 1, 2]))) > 0).all()


@pytest.mark.skipif(not ALUMINA.exists(), reason="the measurements are not part of the project")
def test_a_measured_table_from_its_file(compare):
    table = read({"model": "table", "file": str(ALUMINA)})
    humidities, moistures = np.array(table["file"])[:, 1:-1]
    miss = np.abs(moisture_at(table, humidities) / moistures - 1).max()
    compare("Alumina", "worst miss of a table at its own points", miss, between=(None, 0.006), origin="measured")


@pytest.mark.parametrize(("table", "inside", "outside"), [(GAB, 0.9, 0.92), (TABLE, 0.8, 0.82)])
def test_a_warning_beyond_the_range(table, inside, outside):
    found = []
    for humidity in (inside, outside):
        check_range(read(table), humidity, lambda *warning: found.append(warning))
    assert [(text[-3:], code) for text, code in found] == [(f"{outside:.0%}", "model_limit")]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (GAB | {"k": 1}, "isotherm.k: must be below 1"),
        (GAB | {"exponent": 2}, "applies only with"),
        ({"model": "table", "moistures": [0.1]}, "either relative_humidities and moistures"),
        (TABLE | {"moistures": [0.1]}, "not 3 and 1"),
        (TABLE | {"moistures": 0.1}, "expected a list"),
        (TABLE | {"relative_humidities": [80, 20, 60]}, "percentage"),
        (TABLE | {"moistures": [0.2, 0.06, 0.04]}, "0.06 at 20 % and 0.04 at 60 %"),
    ],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        activity(read(table), 0.1)
