"""From the amounts beside each sieve, retained or cumulative, to the share of each size class."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from solidsheet.data.errors import InputError
from solidsheet.data.sieve.columns import MASSES

__all__ = ["Entry", "below_each_size", "class_shares"]

_LOSS = 0.05  # the share by which amounts may miss their total through sieving losses
_ROUNDING = 0.002  # and through rounding, which is not worth a warning


@dataclass(frozen=True)
class Entry:
    """A row: the pan (0, inf), a sieve (aperture, inf), what passed one (0, aperture), or a class."""

    line: int
    lower: float
    upper: float
    amount: float = math.nan

    @property
    def is_class(self) -> bool:
        return self.lower > 0 and self.upper < math.inf


def class_shares(
    entries: list[Entry], basis: str, unit: str, total: float | None, warnings: list[str]
) -> tuple[list[float], list[float]]:
    """Edges from 0 to infinity and the share between each two. `basis` is empty if it is not known."""
    entries = sorted(entries, key=lambda entry: (entry.lower, entry.upper))
    if not any(entry.amount > 0 for entry in entries):
        raise InputError("all amounts are zero")
    if basis in ("", "retained"):
        classes = _retained(_joined(entries), unit, total, warnings)
    else:
        classes = _cumulative(entries, basis, unit, total)
    if classes[0].lower > 0:
        classes.insert(0, Entry(0, 0.0, classes[0].lower, 0.0))
    if classes[-1].upper < math.inf:
        classes.append(Entry(0, classes[-1].upper, math.inf, 0.0))
    whole = math.fsum(entry.amount for entry in classes)
    return [0.0, *(entry.upper for entry in classes)], [entry.amount / whole for entry in classes]


def below_each_size(entries: list[Entry]) -> list[Entry]:
    """The classes of a table whose sizes are upper bounds."""
    bounds = [entry.lower or entry.upper for entry in entries]
    if math.inf in bounds:
        raise InputError("a pan does not fit a column of upper bounds; give both bounds of each class")
    return [
        replace(entry, lower=max((size for size in bounds if size < upper), default=0.0), upper=upper)
        for entry, upper in zip(entries, bounds, strict=True)
    ]


def _joined(entries: list[Entry]) -> list[Entry]:
    """Adjoining classes: what lies on a sieve reaches up to the next one."""
    joined = []
    for entry, above in pairwise(entries):
        place = f"lines {min(entry.line, above.line)} and {max(entry.line, above.line)}"
        if entry.lower == above.lower:
            hint = "; for cumulative amounts give 'basis' as 'passing'" if entry.lower == 0 else ""
            raise InputError(f"two rows cover the same sizes{hint}", place)
        if entry.upper not in (above.lower, math.inf):
            fault = "overlap" if entry.upper > above.lower else "leave a gap"
            raise InputError(f"the classes {fault} between {1e3 * entry.upper:g} and {1e3 * above.lower:g} mm", place)
        joined.append(replace(entry, upper=above.lower))
    return [*joined, entries[-1]]


def _retained(classes: list[Entry], unit: str, total: float | None, warnings: list[str]) -> list[Entry]:
    amounts = [entry.amount for entry in classes]
    found, has_pan = math.fsum(amounts), classes[0].lower == 0
    whole = _whole(found, unit, warnings) if not total or (unit == "%" and total > 100) else total
    miss = found / whole - 1 if whole else 0.0
    monotonic = len(set(amounts)) > 2 and amounts in (sorted(amounts), sorted(amounts, reverse=True))
    advice = "they look cumulative: give 'basis' as 'passing' or 'cumulative_retained', or say so in the header"
    if abs(miss) > _LOSS and (monotonic or has_pan or miss > 0 or classes[-1].upper < math.inf):
        cause = f"the amounts add up to {found:.6g}, not {whole:.6g}; "
        raise InputError(cause + (advice if monotonic else "look for a missing or mistyped row"))
    if not whole and monotonic:
        if unit not in MASSES:
            raise InputError(f"the amounts have no unit and add up to neither 1 nor 100; {advice}")
        warnings.append("the amounts change steadily with size; they are read as retained, not as cumulative")
    elif not whole and unit not in MASSES:
        warnings.append(f"the amounts have no unit and add up to {found:.6g}; they are read as masses")
    if whole and miss < -_ROUNDING and not has_pan:
        warnings.append(f"there is no pan; the missing {-100 * miss:.3g} % is taken to pass the finest sieve")
        return [Entry(0, 0.0, classes[0].lower, whole - found), *classes]
    if abs(miss) > _ROUNDING:
        warnings.append(f"the amounts add up to {found:.6g}, not {whole:.6g}; they are scaled to fit")
    if not has_pan:
        warnings.append("there is no pan; nothing is taken to be finer than the smallest size")
    return classes


def _whole(found: float, unit: str, warnings: list[str]) -> float | None:
    """What retained amounts should add up to, if that is known."""
    if unit in MASSES:
        return None
    if abs(found - 1) <= _LOSS:
        if unit == "%":
            warnings.append("the percentages add up to 1; they are read as fractions")
        return 1.0
    if unit:
        return 100.0 if unit == "%" else 1.0
    return 100.0 if abs(found / 100 - 1) <= _LOSS else None


def _cumulative(entries: list[Entry], basis: str, unit: str, total: float | None) -> list[Entry]:
    sieves = {entry.lower for entry in entries}
    pans = [e for e in entries if e.lower == 0 and e.upper in (math.inf, *sieves)]  # also -0.5 below +0.5
    by_class = any(entry.is_class for entry in entries)
    if by_class:
        rows = _joined(entries)
    else:
        rows = [replace(e, lower=e.lower or e.upper) for e in entries if e not in pans]
        rows = _joined(sorted((replace(e, upper=math.inf) for e in rows), key=lambda entry: entry.lower))
    if basis == "cumulative":
        if rows[0].amount == rows[-1].amount:
            raise InputError("'cumulative' is ambiguous here; give 'basis' as 'passing' or 'cumulative_retained'")
        basis = "passing" if rows[-1].amount > rows[0].amount else "cumulative_retained"
    if unit in MASSES and not total and pans and basis != "passing":
        total = pans[0].amount
    whole = _full_scale(max(entry.amount for entry in entries), unit, total)
    passing = [row.amount / whole if basis == "passing" else 1 - row.amount / whole for row in rows]
    for pan in () if by_class else pans:
        left = pan.amount / whole if basis == "passing" else 1 - pan.amount / whole
        if abs(left) > _LOSS:
            expected = 0 if basis == "passing" else whole
            raise InputError(f"the pan's cumulative amount is {pan.amount:g}, not {expected:g}", f"line {pan.line}")
    for (fine, coarse), (less, more) in zip(pairwise(rows), pairwise(passing), strict=True):
        if less > more:
            raise InputError(
                f"the amounts are not {basis.replace('_', ' ')}: more would pass the finer sieve",
                f"lines {min(fine.line, coarse.line)} and {max(fine.line, coarse.line)}",
            )
    at_upper = by_class and _at_upper_bounds(rows, passing)
    points = {row.upper if at_upper else row.lower: min(max(p, 0.0), 1.0) for row, p in zip(rows, passing, strict=True)}
    curve = sorted(({rows[0].lower: 0.0} | points | {0.0: 0.0, rows[-1].upper: 1.0}).items())
    return [Entry(0, lower, upper, more - less) for (lower, less), (upper, more) in pairwise(curve)]


def _full_scale(largest: float, unit: str, total: float | None) -> float:
    """The cumulative amount of the whole sample."""
    if unit in MASSES:
        if not total:
            raise InputError("cumulative masses need the mass of the whole sample; add a row 'total'")
        whole = total
    elif unit == "%" and largest <= 1:
        raise InputError("no percentage is above 1; if they are fractions, take the % out of the header")
    else:
        whole = 100.0 if unit == "%" or (not unit and largest > 1 + _LOSS) else 1.0
    if largest > whole * (1 + 5 * _ROUNDING):
        raise InputError(f"the cumulative amount {largest:g} is more than the whole, {whole:g}")
    return whole


def _at_upper_bounds(classes: list[Entry], passing: list[float]) -> bool:
    """Whether the share beside a class is what passes its upper bound, rather than its lower one."""
    full, empty = passing[-1] >= 1 - _ROUNDING, passing[0] <= _ROUNDING
    if full != empty:
        return full
    if not full and classes[-1].upper == math.inf and classes[0].lower > 0:
        return False
    raise InputError("cumulative amounts may refer to either bound of these classes; give one aperture a row")
