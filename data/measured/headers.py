"""Column headers taken apart into a name and a unit."""

from __future__ import annotations

import re
import unicodedata

from solidsheet.data.spellings import is_spelling, note_dry_basis

__all__ = ["fold", "split_header", "unit_of"]

_SYMBOLS = re.findall(
    r"\S+",
    """% m mm um nm cm in ft mesh s ms min h d kg g mg ug t lb l ml mol kmol mmol K degC degF
    Pa kPa MPa mPa bar mbar atm psi J kJ MJ kcal W kW MW mW kWh rpm Hz ppm mS uS mV""",
)
_SPELLINGS = {
    "%": "percent pct prozent wt% wt.% wt-% mass% %wt %mass gew.-% gew% ma.-% m.-% масс.% мас.% %масс",
    "um": "μm μ micron microns micrometer micrometre micrometers micrometres mikrometer мкм мк",
    "mm": "мм millimeter millimetre millimeters millimetres",
    "in": 'inch inches zoll "',
    "mesh": "меш",
    "cm": "см",
    "m": "м",
    "s": "с сек sec secs second seconds sek",
    "min": "мин mins minute minutes minuten",
    "h": "ч час hr hrs hour hours std",
    "kg": "кг",
    "g": "г гр gram grams gramm gm",
    "mg": "мг",
    "ug": "μg мкг",
    "t": "т",
    "l": "л",
    "ml": "мл",
    "mol": "моль",
    "K": "к",
    "degC": "°c °с oc",
    "degF": "°f",
    "Pa": "па",
    "kPa": "кпа",
    "MPa": "мпа",
    "MW": "мвт",
    "kW": "квт",
    "W": "вт",
    "kJ": "кдж",
    "rpm": "об/мин u/min",
}
_KNOWN = {symbol.casefold(): symbol for symbol in reversed(_SYMBOLS)} | {
    spelling: symbol for symbol, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_KEPT = {*_SYMBOLS, "Mg", "M", "mw", "mpa", "mj", "MG"}  # another letter case would be, or might be, another unit
_GAUGE = re.compile(r"(?:m?bar|[km]?pa|psi)[ -]?(?:[ga]|\([ga]\)|gauge|abs)", re.IGNORECASE)
#: Other spellings this short may be the names of samples, so they count only in a quotient, as in t/a.
_SHORT = 2


def fold(text: object) -> str:
    """Text for comparing: one letter case, one micro sign, plain digits."""
    return unicodedata.normalize("NFKC", str(text)).casefold().replace("ё", "е").strip()


def unit_of(text: str) -> str | None:
    """A familiar unit in Latin symbols ("кг/м3" is "kg/m^3"), or None if `text` is something else."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("[").removesuffix("]")
    text = text[1:-1] if re.fullmatch(r"\([^()]*\)", text) else text
    if text in _KEPT or _GAUGE.fullmatch(text):
        return text
    compact = re.sub(r" ?([%°]|deg) ?", r"\1", fold(text)).rstrip(".")
    if re.fullmatch(r"%(by (mass|weight)|w/w|m/m)|weight%", compact):
        return "%"
    if compact in _KNOWN:
        return _KNOWN[compact]
    parts = re.split(r"\s*([/*·])\s*", text)
    for index, part in enumerate(parts[::2]):
        if part == "1" and index == 0 and len(parts) > 1:
            continue
        if is_spelling(word := part.replace("^", "")) and fold(word) not in _KNOWN and len(text) > _SHORT:
            parts[2 * index] = word
            continue
        match = re.fullmatch(r"(\D+?)\^?([23]?)", part)
        symbol = match and (match[1] if match[1] in _KEPT else _KNOWN.get(fold(match[1])))
        if not match or not symbol:
            return None
        parts[2 * index] = f"{symbol}^{match[2]}" if match[2] else symbol
    return "".join(parts).replace("·", "*")


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in "flow [kg/h]", "flow (kg/h)", "time, min", "t / s", "d in mm" or "time_s".

    Whatever stands in square brackets is the unit, except an index. The other forms need a familiar unit.
    """
    name, unit = _split(header)
    note_dry_basis(name, header)
    return name, unit


def _split(header: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(.*?)[\s,]*\[([^\[\]]*)\]", header):
        unit = unit_of(match[2])
        if unit or not re.fullmatch(r"[\w.]+\[\w+\]", header):
            return match[1] or header, unit or ("" if match[2] in ("-", "–", "1") else match[2].strip())
    if match := re.fullmatch(r"(.+?)\s*(?:,\s*-|\(-\))", header):
        return match[1], ""
    if (unit := unit_of(header)) and (unit in ("%", "mm", "um", "mesh") or header[0] == "("):
        return header, unit
    for form in (r"(.+?)[\s,]*\(((?:[^()]|\(\w\))+)\)", r"(.+),\s*(.+)", r"(.+?)\s+(?:/|in|в)\s+(.+)", r"(.+?)\s*(%)"):
        if (match := re.fullmatch(form, header, re.IGNORECASE)) and (unit := _unit_after(match[1], match[2])):
            return match[1], unit
    if match := re.fullmatch(r"%\s*(.+)", header):
        return match[1], "%"
    return _split_suffix(header)


def _split_suffix(header: str) -> tuple[str, str]:
    """A unit with no mark of its own, as in "size mm", "t/s" or "air_m3_h"."""
    for gap in re.finditer(r"[ /]" if "." in header else r"[ _/]", header):  # a path's underscores are its own
        name, rest = header[: gap.start()], re.sub("_(per_)?", "/", header[gap.end() :], flags=re.IGNORECASE)
        if fold(rest).split("/")[0] in ("in", "d") or not name:
            continue  # t_in_C, k_d
        if len(rest) == 1 and rest not in "sgmсгм" and not re.match("t|т|zeit|время|mass", fold(name)):
            continue  # conc_C, sample K
        if unit := _unit_after(name, rest):
            return name, unit
    return header, ""


def _unit_after(name: str, text: str) -> str | None:
    is_temperature = name == "T" or re.search("^(temp|темп|t_)|temperature$", fold(name))
    if is_temperature and fold(text) in ("c", "с", "f"):
        return "degF" if fold(text) == "f" else "degC"
    return unit_of(text)
