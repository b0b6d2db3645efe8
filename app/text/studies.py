"""The studies' tables as text in engineering units. Each function gives none for a result of another study."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from solidsheet.data.quantities import column_units, show
from solidsheet.flowsheets.result import Result
from solidsheet.text.marks import Mark, marks
from solidsheet.text.sheets import Sheet

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["design_sheets", "multistart_sheets", "pareto_sheets", "sensitivity_sheets", "short", "sweep_sheets"]

_MOST_ROWS = 40
_MOST_INPUTS = 20
_NEGLIGIBLE = 1e-9


def short(path: str) -> str:
    """A path without its section, for a heading."""
    section, _, rest = path.partition(".")
    return rest if section in ("units", "feeds", "streams", "quantities", "optimize") and " " not in path else path


def _number(value: float, pattern: str) -> str:
    return "-" if math.isnan(value) else format(value, pattern)


def _sheet(
    title: str,
    table: pd.DataFrame,
    labels: list[str],
    units: Mapping[str, str],
    keys: int = 0,
    marked: list[Mark] | None = None,
) -> Sheet:
    """The text columns `labels` and the figures of `units`, whose first `keys` name a row. A long table is thinned.

    The rows' warnings are those `marked`, by default in the table itself.
    """
    marked = marked or marks(table.to_dict("records"))
    if any(mark.text for mark in marked):
        table, labels = table.assign(warnings=[mark.text for mark in marked]), [*labels, "warnings"]
        title += " (! marks a grave warning)" * any("!" in mark.text for mark in marked)
    if len(table) > _MOST_ROWS:
        step = math.ceil(len(table) / _MOST_ROWS)
        title, table = f"{title}: one in {step}; --out or --json gives all", table.iloc[::step]
    texts = [(name.capitalize(), [str(cell) for cell in table[name]]) for name in labels if name in table]
    figures = []
    for path, si in units.items():
        name, convert = column_units(table[path].dropna(), si, path=path)
        cells = ["-" if math.isnan(x) else show(convert(x), "") for x in table[path]]
        figures.append((f"{short(path).replace('.', '.' + chr(10), 1)}\n{name}", cells))
    header, columns = zip(*texts, *figures, strict=True)
    return Sheet(title, list(header), [list(row) for row in zip(*columns, strict=True)], len(texts), len(texts) + keys)


def sweep_sheets(result: Result) -> list[Sheet]:
    if result.sweep is None:
        return []
    about, table = result.sweep, result.study_tables["points"]
    keys = 0 if "name" in table and about.shape is None else min(len(about.vary), 2)
    return [_sheet("Points", table, ["name", "status"], about.units, keys)]


def pareto_sheets(result: Result) -> list[Sheet]:
    if result.pareto is None:
        return []
    table = result.study_tables["front"]
    table = table.assign(status=table["status"].mask(table["dominated"], "dominated"))
    return [_sheet("Pareto front", table, ["status"], result.pareto.units, keys=1)]


def multistart_sheets(result: Result) -> list[Sheet]:
    if result.multistart is None:
        return []
    optima, ends = result.study_tables["optima"], {start["optimum"]: start for start in result.multistart.starts}
    marked = marks(ends[number] for number in optima["optimum"])
    return [_sheet("Optima", optima, ["optimum", "starts"], result.multistart.units, marked=marked)]


def design_sheets(result: Result) -> list[Sheet]:
    design = result.design
    if design is None:
        return []
    rows = [
        [
            row.path,
            show(row.value, row.units, path=row.path),
            " to ".join(show(x, row.units, path=row.path) for x in (row.min, row.max)),
        ]
        for row in design.decisions
    ]
    value = show(result.objective, design.units[design.path], path=design.path)
    own = {path: si for path, si in design.units.items() if path not in [row[0] for row in rows]}
    return [
        Sheet("Decisions shared by all scenarios", ["Decision", "Value", "Range"], rows),
        _sheet(
            f"The {design.over} {design.path} is {value}",
            result.study_tables["scenarios"],
            ["name"],
            own,
            marked=marks(result.points or ()),
        ),
    ]


def sensitivity_sheets(result: Result) -> list[Sheet]:
    tables, sheets = result.study_tables, []
    for kind, sheet in (("sensitivities", _derivatives), ("morris", _morris), ("sobol", _sobol)):
        if kind in tables:
            sheets += [sheet(path, rows) for path, rows in tables[kind].groupby("of", sort=False)]
    if "statistics" in tables:
        lines = []
        for path, row in tables["statistics"].iterrows():
            mean, *percentiles = (_level(row[key], row["units"], path) for key in ("mean", "p5", "p50", "p95"))
            lines.append([path, mean, _change(row["std"], row["units"], row["mean"]), *percentiles])
        shares = [[row.limit, f"{100 * row.share:.1f} %"] for row in tables["compliance"].itertuples()]
        sheets.append(Sheet("Spread", ["Result", "Mean", "Std", "5 %", "Median", "95 %"], lines))
        sheets.append(Sheet("Samples within the limits", ["Limit", "Share"], shares))
    return sheets


def _level(value: float, si: str, path: str = "") -> str:
    return "-" if math.isnan(value) else show(value, si, path=path)


def _change(value: float, si: str, beside: float) -> str:
    """A difference; zero if it is only the solver's noise on `beside`."""
    return "0" if abs(value) < _NEGLIGIBLE * abs(beside) else _level(value, "delta K" if si == "K" else si)


def _derivatives(path: str, table: pd.DataFrame) -> Sheet:
    """Largest first, each as a change of the result for one engineering unit of the input."""

    def unit(value: float, si: str, path: str) -> tuple[str, float]:
        name, convert = column_units([value], si, difference=True, path=path)
        return name, convert(1.0)

    rows, (value, si) = [], table[["of_value", "of_units"]].iloc[0]
    name, factor = unit(value, si, path)
    for row in table.sort_values("elasticity", key=abs, ascending=False).itertuples():
        # An input at zero has no elasticity, so one SI unit of it stands in for its size.
        if not abs(row.derivative * (row.wrt_value or 1)) <= _NEGLIGIBLE * abs(value):
            per, divisor = unit(row.wrt_value, row.wrt_units, row.wrt)
            slope = f"{_number(row.derivative * factor / divisor, '+.4g')} {name}".strip() + f" per {per}" * bool(per)
            elasticity = _number(row.elasticity, "+.4g") if row.wrt_value else "-"
            rows.append([row.wrt, show(row.wrt_value, row.wrt_units, path=row.wrt), slope, elasticity])
    idle, lesser = len(table) - len(rows), len(rows) - _MOST_INPUTS
    if lesser > 0:
        rows[_MOST_INPUTS:] = [[f"{lesser} more, in --out and --json", "", "", ""]]
    if idle:
        rest = table[~table["wrt"].isin([row[0] for row in rows])]["wrt"]
        rows.append([rest.iloc[0] if len(rest) == 1 else f"{idle} without effect", "", "0", "0"])
    return Sheet(
        f"Sensitivity of {path} = {show(value, si, path=path)}", ["Input", "Value", "Derivative", "% per %"], rows
    )


def _morris(path: str, table: pd.DataFrame) -> Sheet:
    largest = table["mu_star"].max()
    rows = [
        [row.wrt, *(_change(x, row.of_units, largest) for x in (row.mu_star, row.mu_star_conf, row.mu, row.sigma))]
        for row in table.sort_values("mu_star", ascending=False).itertuples()
    ]
    return Sheet(f"Change of {path} across each input's range", ["Input", "Mean size", "±", "Mean", "Std"], rows)


def _sobol(path: str, table: pd.DataFrame) -> Sheet:
    rows = [
        [row.wrt, f"{row.first:.3f} ± {row.first_conf:.3f}", f"{row.total:.3f} ± {row.total_conf:.3f}"]
        for row in table.sort_values("total", ascending=False).itertuples()
    ]
    return Sheet(f"Shares of the variance of {path}", ["Input", "Alone", "With interactions"], rows)
