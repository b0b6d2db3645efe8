"""What each column of a sieve analysis holds, judged by its header in English, German or Russian."""

from __future__ import annotations

import re

from solidsheet.data.errors import InputError
from solidsheet.data.measured.headers import fold
from solidsheet.data.measured.layout import Column
from solidsheet.data.sieve.sizes import LENGTHS, is_pan, series_named

__all__ = [
    "MASSES",
    "amount_columns",
    "basis_of",
    "holds_upper_bounds",
    "is_familiar",
    "sample_column",
    "size_columns",
    "size_unit_of",
]

MASSES = ("g", "kg", "mg", "t", "lb")

_WORDS = {
    "sample": r"^(sample|probe|проба|образец)( ?(name|id|no|nr|number))?$|^(номер|no) пробы$",
    "size": r"size|sieve|screen|apert|opening|mesh|class|diam|^[dx]p?$|korn|sieb|masche|klasse|grösse|durchm"
    r"|размер|\bсит|класс|крупн|диаметр|ячей|отверст|меш",
    "fraction": r"fraction|fraktion|фракци",
    "mean": r"mean|\bmid|average|\bavg|mittel|mittler|средн",
    "lower": r"lower|\b(low|from|d?min|minimum|von|от|мин)\b|\buntere|untergr|нижн",
    "upper": r"upper|\b(high|to|d?max|maximum|bis|до|макс)\b|\bobere|obergr|верхн",
    "passing": r"pass|finer|undersize|through|smaller|durchgang|проход|прошло|минус",
    "retained": r"retain|oversize|coarser|residue|r(ü|ue?)ckst|остат|плюс|on (the )?(sieve|screen)|на сите",
    "cumulative": r"\b[ck]um|accum|summe|\bq3\b|суммарн|полны|накопл|кумул|интеграл",
    "amount": r"mass|weight|\bwt\b|amount|percent|share|yield|\bnet|gewicht|anteil|menge|масс|\bвес|выход"
    r"|доля|содерж",
    "other": r"\btar[ea]|gross\b|empty|brutto|\bleer|тара|брутто|пуст|\+|moist|feucht|влаж"
    r"|count|number|anzahl|числ|\bq0\b|density|dichte|плотн|error|deviat|spec\b|limit",
}


def _says(header: str, *kinds: str) -> bool:
    words = re.sub(r"[_.\s]+", " ", fold(header)).strip()
    return any(re.search(_WORDS[kind], words) for kind in kinds)


def is_familiar(header: str) -> bool:
    return is_pan(header) or _says(header, "size", "fraction", "passing", "retained", "cumulative", "amount")


def sample_column(columns: list[Column]) -> Column | None:
    return next((column for column in columns if _says(column.header, "sample")), None)


def holds_upper_bounds(column: Column) -> bool:
    return _says(column.header, "upper", "passing") and not _says(column.header, "lower")


def size_unit_of(column: Column) -> str:
    """A key of LENGTHS, "mesh", or an empty string."""
    if fold(column.unit) in LENGTHS:
        return fold(column.unit)
    return "mesh" if re.search("mesh(?! ?(size|width))|меш", fold(column.header)) or series_named(column.header) else ""


def size_columns(columns: list[Column]) -> list[Column]:
    """One column of apertures or class labels, or the columns of lower and upper bounds."""
    lengths = [column for column in columns if size_unit_of(column) in LENGTHS]
    bare = [column for column in columns if column.unit in ("", "min", "mesh") or size_unit_of(column)]
    bare = [c for c in bare if size_unit_of(c) or not _says(c.header, "amount", "retained", "passing")]
    for group in (lengths, bare):
        lower, upper = ([c for c in group if _says(c.header, kind)] for kind in ("lower", "upper"))
        if len(lower) == len(upper) == 1 and lower != upper:
            return lower + upper
    meshes = [column for column in bare if size_unit_of(column) == "mesh"]
    named = [column for column in bare if _says(column.name, "size")]
    fractions = [column for column in bare if _says(column.name, "fraction")]
    for group in (lengths, meshes, named, fractions):
        group = [column for column in group if not _says(column.header, "mean")]
        if len(group) > 1 and len({size_unit_of(column) for column in group}) < len(group):
            raise InputError(f"sizes may be in {_listed(group)}; keep one, or head them 'lower' and 'upper'")
        if group:
            return [min(group, key=lambda column: column.unit == "in")]
    if any(_says(column.header, "mean") for column in lengths + named):
        raise InputError("mean sizes do not fix the classes; give the sieve apertures or the class bounds")
    raise InputError(f"no column of sizes among {_listed(columns)}; head it, say, 'size [mm]'")


def amount_columns(columns: list[Column]) -> list[Column]:
    """The columns that may hold the distribution: those that say so, or else all with a fitting unit."""
    fitting = [
        column
        for column in columns
        if column.unit in ("", "%", "fraction", "kg/kg", "g/g", *MASSES)
        and not size_unit_of(column)
        and not _says(column.header, "other", "mean")
        and (basis_of(column) or not _says(column.name, "size") or column.unit == "%")  # a sieve's own mass
    ]
    named = [c for c in fitting if basis_of(c) or _says(c.header, "amount", "fraction")]
    return named or [column for column in fitting if column.unit] or fitting


def basis_of(column: Column) -> str:
    """What the header says: passing, retained, cumulative_retained, cumulative (either way) or nothing."""
    if _says(column.header, "passing"):
        return "passing"
    return "_".join(kind for kind in ("cumulative", "retained") if _says(column.header, kind))


def _listed(columns: list[Column]) -> str:
    return ", ".join(f"'{column.header}'" for column in columns)
