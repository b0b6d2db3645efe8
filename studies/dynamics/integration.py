"""Integrates a flowsheet's DAE with SUNDIALS IDAS: variable-order BDF with error control.

The integrator is restarted at each corner of an input, so that no change is stepped over.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from itertools import pairwise

import casadi as ca
import numpy as np

from solidsheet.data.quantities import show
from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.progress import report
from solidsheet.solver.deadline import check_time
from solidsheet.solver.derivatives import sparse_jacobian
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.schedules import Schedule

__all__ = ["Integrator", "Point"]

_RUN = 50  # outputs to one call, between which progress is shown and the time limit checked
_MOST_FAILURES = 10
_SMALL = 1e-3  # a value this far below its variable's scale is still held to the relative tolerance


@dataclass(frozen=True)
class Point:
    """The system at one time, with all the mass that has entered and left so far."""

    time: float
    s: np.ndarray
    z: np.ndarray
    u: np.ndarray
    entered: float = 0.0
    left: float = 0.0


def _jacobian(problem: dict[str, ca.SX]) -> ca.Function:
    """The Jacobian in the form that CasADi's IDAS asks for. Its own takes time quadratic in the classes to build."""
    blocks = {f"jac_{rows}_{by}": sparse_jacobian(problem[rows], problem[by]) for by in "xz" for rows in ("ode", "alg")}
    arguments = {name: problem[name] for name in "txzp"} | {"u": ca.SX(0, 1)}
    return ca.Function("jacF", list(arguments.values()), list(blocks.values()), list(arguments), list(blocks))


class Integrator:
    """One DAE, scaled at a consistent point and compiled once."""

    def __init__(self, dae: Dae, at: Point, tolerance: float = 1e-6) -> None:
        self.dae = dae
        self._mass = sum(inventory.mass(at.s) for inventory in dae.roles.inventories) or 1.0
        # Time runs from 0 to 1 in each call, and each input changes linearly with it.
        tau, length, totals = ca.SX.sym("tau"), ca.SX.sym("length"), ca.SX.sym("totals", 2)
        change = ca.SX.sym("change", dae.u.numel())
        f, h, flows = dae.scaled(at.s, at.z, at.u, dae.flows / self._mass)(dae.s, dae.z, dae.u + tau * change)
        self._problem = {
            "t": tau,
            "x": ca.vertcat(dae.s, totals),
            "z": dae.z,
            "p": ca.vertcat(length, dae.u, change),
            "ode": length * ca.densify(ca.vertcat(f, flows)),
            "alg": h,
        }
        self._options = {
            "reltol": tolerance,
            "abstol": _SMALL * tolerance,
            "linear_solver": "csparse",
            "max_num_steps": 5000,
            "cache": {"jacF": _jacobian(self._problem)},
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        self._failures = 0
        self._built: dict[tuple[float, ...], ca.Function] = {}

    def run(self, start: Point, schedules: Sequence[Schedule], times: np.ndarray) -> Iterator[Point]:
        """The start, then the points at `times` and at each corner. A step gives two, before and after it."""
        corners = np.concatenate([[0.0, times[-1]], *(schedule.times for schedule in schedules)])
        corners, here = np.unique(corners[corners <= times[-1]]), start
        self._failures = 0
        yield here
        for begin, end in pairwise(corners):
            first, last = np.array([schedule.between(begin, end) for schedule in schedules]).reshape(-1, 2).T
            if not np.allclose(first, here.u, rtol=1e-12, atol=0):
                here = self._restarted(here, first)
                yield here
            margin = 1e-9 * (end - begin)
            stops = np.append(times[(times > begin + margin) & (times < end - margin)], end)
            for k in range(0, len(stops), _RUN):
                report(f"integrating, at {show(here.time, 's')}", int(100 * here.time / times[-1]), 100)
                part = stops[k : k + _RUN]
                for point in self._advance(here, part, first + (last - first) * (part[-1] - begin) / (end - begin)):
                    yield point
                here = point

    def _restarted(self, here: Point, u: np.ndarray) -> Point:
        z = self.dae.consistent((here.s, here.z, here.u), here.s, u)
        if z is None:
            raise NoSolution("failed", f"the equations have no solution with the inputs at {show(here.time, 's')}")
        return Point(here.time, here.s, z, u, here.entered, here.left)

    def _advance(self, here: Point, stops: np.ndarray, u: np.ndarray, splits: int = 0) -> Iterator[Point]:
        """On failure, go on in shorter calls: they may succeed, and else they show how far the run gets."""
        try:
            yield from self._call(here, stops, u)
            return
        except RuntimeError as error:
            self._failures += 1
            if splits > 3 or self._failures > _MOST_FAILURES:
                flag = re.search(r"IDA_\w+", str(error))
                cause = f"the integration fails after {show(here.time, 's')} ({flag[0] if flag else 'IDAS'})"
                raise NoSolution("failed", cause) from None
        begin, wanted = here, len(stops) > 1
        for stop in stops if wanted else np.linspace(here.time, stops[0], 5)[1:]:
            between = begin.u + (u - begin.u) * (stop - begin.time) / (stops[-1] - begin.time)
            (here,) = self._advance(self._restarted(here, here.u), np.array([stop]), between, splits + 1)
            if wanted or stop == stops[-1]:
                yield here

    def _call(self, here: Point, stops: np.ndarray, u: np.ndarray) -> list[Point]:
        check_time()
        dae, length = self.dae, stops[-1] - here.time
        grid = tuple(np.round((stops - here.time) / length, 12).tolist())
        with redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()):
            if grid not in self._built:
                self._built[grid] = ca.integrator("transient", "idas", self._problem, 0.0, grid, self._options)
            end = self._built[grid](
                x0=np.append(here.s / dae.s_scales, np.array([here.entered, here.left]) / self._mass),
                z0=here.z / dae.z_scales,
                p=np.concatenate([[length], here.u, u - here.u]),
            )
        states, unknowns = end["xf"].full().T, end["zf"].full().reshape(-1, len(grid)).T
        return [
            Point(stop, x[:-2] * dae.s_scales, z * dae.z_scales, here.u + tau * (u - here.u), *(x[-2:] * self._mass))
            for stop, tau, x, z in zip(stops.tolist(), grid, states, unknowns, strict=True)
        ]
