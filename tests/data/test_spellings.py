"""Expected values are from the definitions in NIST Special Publication 811, and from the ideal gas law."""

import math

import pytest

from solidsheet import InputError
from solidsheet.data.assumptions import assumptions
from solidsheet.data.measured.headers import split_header
from solidsheet.data.quantities import to_si

PSI, POUND, FOOT, YEAR, SPEED = 6894.757, 0.45359237, 0.3048, 8766 * 3600, 100 * math.pi


def moles(volume, kelvin):
    return 101325 * volume / (8.314462 * kelvin)


PLAIN = [
    *((f"3.6 {units}", "kg/s", 1) for units in ("mt/h", "MT/H", "T/h", "Mt/h", "mtph", "te/hr", "tonnes per hour")),
    *((f"1 {units}", "kg/s", 2000 * POUND / 3600) for units in ("stph", "ST/h", "short tons/h")),
    ("86.4 MTPD", "kg/s", 1),
    ("3600 lb/h", "kg/s", POUND),
    ("3600 Kg/Hr", "kg/s", 1),
    ("2 kt", "kg", 2e6),
    *((f"3000 {units}", "rad/s", SPEED) for units in ("rpm", "RPM", "1/min", "/min", "min-1", "rev/min", "r/min")),
    ("50 Hz", "rad/s", SPEED),
    ("100 rad/s", "rad/s", 100),
    ("6 1/min", "1/s", 0.1),
    ("60 rpm", "1/s", 1),
    ("180 deg", "rad", math.pi),
    *((f"2 {units}", "Pa", 301325) for units in ("barg", "bar g", "bar(g)", "BarG", "bar gauge")),
    *((f"2 {units}", "Pa", 2e5) for units in ("bara", "bar(a)", "bar abs", "Bar")),
    ("10 psig", "Pa", 101325 + 10 * PSI),
    ("10 PSIA", "Pa", 10 * PSI),
    ("-20 kPag", "Pa", 81325),
    ("5 kpa", "Pa", 5000),
    ("5 pa", "Pa", 5),
    ("1 Mpa", "Pa", 1e6),
    ("760 mm Hg", "Pa", 101325),
    ("10 mmWG", "Pa", 98.0665),
    *((f"140 {units}", "K", 413.15) for units in ("C", "c", "deg C", "° C", "ºC", "oC", "degrees Celsius", "℃")),
    *((f"212 {units}", "K", 373.15) for units in ("F", "deg F", "°F")),
    ("671.67 degR", "K", 373.15),
    ("18 delta degF", "K", 10),
    ("6 C/min", "K/s", 0.1),
    *((f"5 {units}", "", 0.05) for units in ("wt%", "wt.%", "wt %", "% w/w", "%wt", "pct")),
    *((f"3600 {units}", "mol/s", moles(1, 273.15)) for units in ("nm3/h", "Nm³/h", "NM3/H", "Nm^3/h")),
    ("60 cfm", "m3/s", FOOT**3),
    ("200 Tyler mesh", "m", 74e-6),
    ("35 US mesh", "m", 500e-6),
    ("40 microns", "m", 4e-5),
    ("2 MM", "m", 2e-3),
    ("2 mils", "m", 50.8e-6),
    ("5 Min", "s", 300),
    *((f"2 {units}", "Pa s", 2e-3) for units in ("cp", "cps", "mPas", "mPa.s", "mPa s")),
    *((f"4 {units}", "J/(kg K)", 4000) for units in ("kJ/kg K", "kJ/kg.K", "kJ/kgK", "KJ/kg C")),
    ("30 W/m2K", "W/(m2 K)", 30),
    ("2 kg/s m", "kg m/s", 2),
    ("2.7 gr/cm3", "kg/m3", 2700),
    ("3.6 MMBtu/h", "W", 1055056),
    ("5 mW", "W", 5e-3),
    ("5 KW", "W", 5e3),
]
DOUBTFUL = [
    ("1 ton/h", "kg/s", 2000 * POUND / 3600, "short ton"),
    ("3.6 tph", "kg/s", 1, "metric"),
    ("86.4 TPD", "kg/s", 1, "metric"),
    ("1 t/a", "kg/s", 1e3 / YEAR, "8766 h"),
    ("1 tpa", "kg/s", 1e3 / YEAR, "8766 h"),
    ("1 Mt/a", "kg/s", 1e9 / YEAR, "million"),
    ("200 mesh", "m", 75e-6, "US series"),
    ("65 mesh", "m", 208e-6, "Tyler series"),
    ("60 scfm", "mol/s", moles(FOOT**3, 288.7056), "60 degF"),
    ("3600 Sm3/h", "mol/s", moles(1, 288.15), "15 degC"),
    ("60 gpm", "m3/s", 3.785412e-3, "US gallons"),
    ("50 1/s", "rad/s", SPEED, "revolutions"),
    ("2 mw", "W", 2e6, "megawatts"),
]


@pytest.mark.parametrize(("text", "si", "expected", "taken"), [(*row, "") for row in PLAIN] + DOUBTFUL)
def test_a_spelling_is_read_as_meant_and_a_doubt_is_said_each_time(text, si, expected, taken):
    for _ in range(2):
        with assumptions() as assumed:
            assert to_si(text, si) == pytest.approx(expected, rel=2e-6)
        assert taken in " ".join(assumed) if taken else not assumed


def test_a_gauge_pressure_as_a_difference_has_no_atmosphere():
    assert to_si("20 mbarg", "Pa", difference=True) == pytest.approx(2000)


@pytest.mark.parametrize(
    ("text", "si"), [("13 mesh", "m"), ("-200 mesh", "m"), ("5 vol%", ""), ("5 mol%", ""), ("1 nm3/h", "m3/s")]
)
def test_what_cannot_be_known_is_refused(text, si):
    with pytest.raises(InputError):
        to_si(text, si)


@pytest.mark.parametrize(
    ("header", "si", "one"),
    [
        ("air [Nm3/h]", "mol/s", moles(1, 273.15) / 3600),
        ("air (nm³/h)", "mol/s", moles(1, 273.15) / 3600),
        ("feed (TPH)", "kg/s", 1 / 3.6),
        ("feed, t/a", "kg/s", 1e3 / YEAR),
        ("feed [MT/h]", "kg/s", 1 / 3.6),
        ("feeds.a.solids.(NH4)2SO4 (kg/h)", "kg/s", 1 / 3600),
        ("steam (bar(g))", "Pa", 201325),
        ("steam psig", "Pa", 101325 + PSI),
        ("feeds.air.temperature (C)", "K", 274.15),
        ("T, F", "K", 460.67 / 1.8),
        ("speed (1/min)", "rad/s", math.tau / 60),
    ],
)
def test_headers(header, si, one):
    assert to_si(f"1 {split_header(header)[1]}", si) == pytest.approx(one, rel=2e-6)


@pytest.mark.parametrize("header", ["sample (a)", "test F", "run (C)", "1 st"])
def test_a_label_is_no_unit(header):
    assert split_header(header) == (header, "")
