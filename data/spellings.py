"""Units as engineers spell them, in pint's names. Many of these pint would misread: to it, mt is a kilogram."""

from __future__ import annotations

import re
from typing import NamedTuple

from solidsheet.data.assumptions import assume

__all__ = ["Spelling", "is_spelling", "note_dry_basis", "spelled", "tidied"]


class Spelling(NamedTuple):
    """`meaning` is in pint's syntax. If the word has another, `taken` says which this is."""

    meaning: str
    taken: str = ""


def _by_word(table: dict[str, str | tuple[str, str]]) -> dict[str, Spelling]:
    return {
        word: Spelling(item) if isinstance(item, str) else Spelling(*item)
        for words, item in table.items()
        for word in words.split()
    }


_TONNES = "metric tonnes; write t for those, or st for short tons"
_YEAR = "a calendar year of 8766 h; for a year of operating hours, give the figure per hour"
_GALLONS = "US gallons of 3.785 L; write USgal for those, or UKgal"
_SCF = "gas at 60 degF and 1 atm; Nm3 is at 0 degC"
_MOLES_IN_SCF = 1.195287  # 379.48 ft3 to the pound mole

#: Words whose letter case matters.
_EXACT = _by_word(
    {
        "Mt": ("megametric_ton", "a million tonnes; write t for one"),
        "Mtpa Mtpy": ("megametric_ton/year", f"a million tonnes in {_YEAR}"),
        "Mg": "megagram",
        "Mm": "megameter",
        "ML Ml": ("megaliter", "a million litres; write m3 for large volumes, or mL"),
        "A": "ampere",
        "mW": "milliwatt",
        "mWh": "milliwatt_hour",
        "mJ": "millijoule",
        "mPa": "millipascal",
        "mPas": "millipascal*second",
        "mw": ("megawatt", "megawatts; write MW for those, or mW"),
        "mj": ("megajoule", "megajoules; write MJ for those, or mJ"),
        "mpa": ("megapascal", "megapascals; write MPa for those, or mPa"),
        "MG": ("milligram", "milligrams; write mg for those, or t"),
        "Nm": "newton*meter",
        "St": "stokes",
        "kN": "kilonewton",
        "N": "newton",
        "M": "molar",
        "u mu": "micrometer",
    }
)
#: Words in any letter case.
_FOLDED = _by_word(
    {
        "t mt te tonne tonnes metric_ton": "metric_ton",
        "ton tons": ("short_ton", "the short ton of 907.2 kg; write t for the metric tonne, or st for the short ton"),
        "st": "short_ton",
        "lt": ("long_ton", "the long ton of 1016 kg; write long_ton for that, or L for litres"),
        "kt": "kilometric_ton",
        "tph": ("metric_ton/hour", _TONNES),
        "tpd": ("metric_ton/day", _TONNES),
        "tpa tpy mtpa mtpy": ("metric_ton/year", f"metric tonnes in {_YEAR}"),
        "ktpa ktpy": ("kilometric_ton/year", f"thousands of tonnes in {_YEAR}"),
        "mtph": "metric_ton/hour",
        "mtpd": "metric_ton/day",
        "stph": "short_ton/hour",
        "stpd": "short_ton/day",
        "ltph": "long_ton/hour",
        "kg kgs": "kilogram",
        "g gm gms": "gram",
        "gr": ("grain", "the grain of 64.8 mg; write grain for that, or g"),
        "lb lbs lbm": "pound",
        "pph": "pound/hour",
        "kgmol kgmole kmol": "kilomole",
        "gmol gmole mol": "mole",
        "lbmol lbmole": "453.59237*mole",
        "s sec secs": "second",
        "min mins": "minute",
        "h hr hrs hour hours": "hour",
        "d day days": "day",
        "a y yr year years annum": ("year", _YEAR),
        "mm": "millimeter",
        "cm": "centimeter",
        "um micron microns": "micrometer",
        "mil mils": "thou",
        "in": "inch",
        "ft": "foot",
        "fpm": "foot/minute",
        "ml": "milliliter",
        "gal gallon gallons": ("gallon", _GALLONS),
        "gpm": ("gallon/minute", _GALLONS),
        "gph": ("gallon/hour", _GALLONS),
        "usgal": "gallon",
        "usgpm": "gallon/minute",
        "ukgal": "imperial_gallon",
        "bbl": ("oil_barrel", "the barrel of 42 US gallons"),
        "lpm": "liter/minute",
        "lph": "liter/hour",
        "gpl": "gram/liter",
        "cfm acfm": "foot**3/minute",
        "am3": "meter**3",
        "nm3": "44.61503*mole",  # ideal gas at 0 degC and 1 atm
        "nl": "0.04461503*mole",
        "sm3": ("42.29254*mole", "gas at 15 degC and 1 atm; Nm3 is at 0 degC"),
        "scf": (f"{_MOLES_IN_SCF}*mole", _SCF),
        "scfm": (f"{_MOLES_IN_SCF}*mole/minute", _SCF),
        "scfh": (f"{_MOLES_IN_SCF}*mole/hour", _SCF),
        "pa": "pascal",
        "hpa": "hectopascal",
        "kpa": "kilopascal",
        "mpa": "megapascal",
        "bar": "bar",
        "mbar": "millibar",
        "atm": "atm",
        "psi psid": "psi",
        "torr": "torr",
        "mmhg": "mmHg",
        "mmh2o mmwc mmwg mmws": "9.80665*pascal",
        "inh2o inwc inwg": "inch_H2O",
        "pas": "pascal*second",
        "cp cps": "centipoise",
        "kj": "kilojoule",
        "mj": "megajoule",
        "gj": "gigajoule",
        "kw": "kilowatt",
        "mw": "megawatt",
        "kwh": "kilowatt_hour",
        "mwh": "megawatt_hour",
        "hp": "horsepower",
        "kcal": "kilocal_it",  # 4186.8 J, as in engineering tables
        "gcal": "gigacal_it",
        "btu": "Btu",
        "mbtu": ("megaBtu", "a million Btu; write MMBtu for that, or kBtu for a thousand"),
        "mmbtu": "megaBtu",
        "k degk": "kelvin",
        "c degc celsius": "delta_degC",
        "f degf fahrenheit": "delta_degF",
        "kgk": "kilogram*kelvin",
        "rpm": "revolution/minute",
        "rps": "revolution/second",
        "rev revs": "revolution",
        "hz": "hertz",
        "pct": "percent",
        "ppm ppmw": "1e-6",
        "ppb": "1e-9",
        "ppt": ("1e-3", "parts per thousand"),
    }
)
_BY_WEIGHT = r"(?i)\b(?:wt|weight|mass)[-. ]*%|% ?(?:wt\.?|w/w|m/m|(?:by )?(?:mass|weight))"
_PHRASES = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (_BY_WEIGHT, "%"),
        (r"%", " percent "),
        (r"(?i)(?:[°º˚]|\bdeg(?:rees?)?[._]?|\bo) ?([CFKR])(?:elsius|ahrenheit|elvin|ankine)?\b", r"deg\1"),
        (r"(?i) per |^per ", "/"),
        (r"\b(metric|short|long) ton(?:ne)?s?\b", r"\1_ton"),
        (r"\b([NnSsAa]|[NS](?=M))[mM](?:\^|\*\*)3", r"\1m3"),
        (r"(?i)\b(mm|in)\.? (H2O|Hg|WC|WG|WS)\b", r"\1\2"),
        (r"\bMt(?= ?/ ?(?:h|hr|d|day)\b)", "t"),
        (r"\bgr(?= ?/ ?(?:cm3|cc|m?[lL]|mol)\b)", "g"),
        (r"^[rU] ?/ ?min$", "rpm"),
        (r"(?<=[^\W\d])\.(?=[^\W\d])|(?<=[^\W\d]\d)\.?(?=[a-np-zK])", " "),  # kg.K and m2K
    )
]
_SIGNS = str.maketrans({"℃": "degC", "℉": "degF"} | dict(zip("²³⁻¹·⋅μ−", "23-1**µ-", strict=True)))


def tidied(text: str) -> str:
    """Units with plain signs, and with each phrase as one word."""
    text = text.translate(_SIGNS).strip()
    for pattern, plain in _PHRASES:
        text = pattern.sub(plain, text)
    return text.strip()


def spelled(word: str) -> Spelling:
    """What a word means. One that is not listed is left to pint."""
    return _EXACT.get(word) or _FOLDED.get(word.casefold()) or Spelling(word)


def note_dry_basis(name: str, text: str) -> None:
    """A moisture in wt% is often meant per wet mass, so say that it is not taken so."""
    if name.endswith(("moisture", "humidity")) and re.search(_BY_WEIGHT, text.lstrip("+-.,0123456789")):
        assume("wt% is taken per dry mass, as every moisture and humidity is; x per wet mass is x/(1 - x) per dry mass")


def is_spelling(word: str) -> bool:
    return word in _EXACT or word.casefold() in _FOLDED
