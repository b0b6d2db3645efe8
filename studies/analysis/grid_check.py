"""The discretisation error of each figure of a result, estimated by solving again on finer grids.

The size grids are doubled twice and the three values extrapolated, by Richardson's rule with the order that
they show. A unit's own mesh (cells, steps, nodes) is raised by half, once, and taken to be of second order.
The inputs stay as they are, so for an optimum this is the error of its figures, not of its position.
"""

from __future__ import annotations

import math
from contextlib import suppress

import pandas as pd

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.findings import FigureError, GridCheck
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import listening, report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.transplant import transplant
from solidsheet.population.grid import MAX_CLASSES
from solidsheet.properties.measures import MEASURES
from solidsheet.unit_models.core.parameters import Option, members

__all__ = ["check_grid"]

#: These follow from the flows, or matter only to a case that names them among its quantities.
_UNCHECKED = ("enthalpy_flow", "total_flow", "solids_by_mass", "solids_by_volume", "specific_surface")
_STREAM_UNITS = {name: MEASURES[name].units for name in MEASURES if name not in _UNCHECKED}
_STREAM_UNITS |= {"temperature": "K", "d10": "m", "d50": "m", "d90": "m", "span": ""}
_TAILS = (".number_mean", ".span")  # they hang on a distribution's ends, and would ask for a far finer grid
_ROUNDING = 1e-9
_MINOR_FLOW = 1e-3  # of the largest flow of solids


def _figures(result: Result) -> dict[str, tuple[float, str]]:
    found = {path: (number, result.quantity_units[path]) for path, number in result.quantities.items()}
    for name, values in result.stream_values.items():
        found |= {f"streams.{name}.{key}": (values[key], units) for key, units in _STREAM_UNITS.items()}
    for unit, values in result.unit_values.items():
        found |= {f"{unit}.{key}": item for key, item in values.items() if key != "energy_input"}
    fixed = result.case.section("specify").get("fix", {})
    return {path: item for path, item in found.items() if isinstance(item[0], float) and item[0] and path not in fixed}


def _limit(coarse: float, middle: float, fine: float) -> float:
    """The value on an endless grid, from three grids that each double the one before."""
    first, second = middle - coarse, fine - middle
    ratio = min(max(first / second, 2.0), 16.0) if first * second > 0 else 4.0
    return fine + second / (ratio - 1)


def _meshes(result: Result) -> tuple[dict[str, int], float]:
    """The units' mesh options, raised by half, and the least ratio by which one was raised."""
    changes, ratios = {}, []
    for node in result.solution.units if result.solution else ():
        for option in members(node.model.PARAMETERS):
            count = node.settings.options.get(option.name)
            if isinstance(option, Option) and option.mesh and isinstance(option.kind, range) and count:
                finer = min(math.ceil(1.5 * count), option.kind[-1])
                if finer > count:
                    changes[f"{node.path}.{option.name}"] = finer
                    ratios.append(finer / count)
    return changes, min(ratios, default=1.0)


def _solved(result: Result, source: Flowsheet | None, case: Case, what: str) -> dict[str, tuple[float, str]] | None:
    report(f"checking the grid: {what}")
    try:
        with listening(None):
            flowsheet = Flowsheet(case)
            if source is not None:
                transplant(source, flowsheet)
            for path in result.quantities:
                with suppress(InputError):  # a fit's readings have labels that are no paths
                    flowsheet.watch([path])
            flowsheet.start_from(result)
            again = flowsheet.solve()
    except InputError as error:
        again = Result("failed", str(error), case)
    if not again.ok:
        result.warn("not_checked", f"the grid could not be checked: with {what} there is no solution ({again.message})")
    return _figures(again) if again.ok else None


def check_grid(result: Result, tolerance: float = 1e-3, source: Flowsheet | None = None) -> Result:
    """Add `grid_check` to a result: each figure's error, and the classes that bring the errors to `tolerance`.

    Changes to the Pyomo model of `source` are made on the finer grids too.
    """
    if result.transient is not None:
        result.warn("not_checked", "the grid was not checked, since this is no steady state; run again on more classes")
        return result
    if result.solution is None:
        result.warn("not_checked", "the grid was not checked, since there is no single solution to refine")
        return result
    case, figures = result.solved_case(), _figures(result)
    classes, most = len(case.grids()["main"]), max(map(len, case.grids().values()))
    base = classes // next(k for k in (1, 2, 4) if 4 * most <= k * MAX_CLASSES)
    counts, (meshes, ratio) = [base, 2 * base, 4 * base], _meshes(result)
    runs = [
        figures if n == classes else _solved(result, source, case.changed(classes=n), f"{n} classes") for n in counts
    ]
    runs.append(_solved(result, source, case.changed(meshes), "finer meshes in the units") if meshes else figures)
    solved = [run for run in runs if run is not None]
    if len(solved) < len(runs):
        return result

    largest = max(found["solids_flow"] for found in result.stream_values.values())
    minor = [name for name, found in result.stream_values.items() if found["solids_flow"] < _MINOR_FLOW * largest]
    rows: dict[str, FigureError] = {}
    worst = 0.0
    for path, (number, units) in figures.items():
        if all(path in run for run in solved):
            *on_grids, on_mesh = (run[path][0] for run in solved)
            of_grid = number - _limit(*on_grids)
            error = of_grid + ((number - on_mesh) / (1 - ratio**-2) if meshes else 0.0)
            error = error if abs(error) > _ROUNDING * abs(number) else 0.0
            rows[path] = FigureError(value=number, error=error, relative_error=error / abs(number), units=units)
            if (
                path.startswith(("streams.", "quantities."))
                and path.split(".")[1] not in minor
                and not path.endswith(_TAILS)
            ):
                worst = max(worst, abs(of_grid / number))
    suggested = 10 * math.ceil(max(classes * math.sqrt(worst / tolerance), classes / 2) / 10)
    result.grid_check = GridCheck(
        classes=counts, meshes=meshes, tolerance=tolerance, suggested_classes=min(suggested, MAX_CLASSES), figures=rows
    )
    result.study_tables["grid_check"] = pd.DataFrame.from_dict(rows, orient="index").rename_axis("path")
    return result
