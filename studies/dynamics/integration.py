"""Integrates a flowsheet's DAE with SUNDIALS IDAS: variable-order BDF with error control.

The integrator is restarted at each corner of an input, so that no change is stepped over.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from itertools import pairwise

import casadi as ca
import numpy as np

from solidsheet.data.quantities import show
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.deadline import check_time
from solidsheet.solver.derivatives import sparse_jacobian
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.schedules import Schedule

__all__ = ["Integrator", "Point"]

_RUNS = (1, 2, 5, 10, 25, 50)  # outputs to one call. An interrupted call gives none of them
_WORK = 200_000  # steps times unknowns that one call should take: about a second
_STEPS = 5000  # to one output
_SHORTEST = 1e-7  # of the time to the next output, for one call
_MOST_STALLS = 60  # calls that fail on the way to one output
_MOST_STEPS = 20_000_000  # still to take, at the present pace
_PATIENCE = 10  # calls in a row at a pace as slow as that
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
            "max_num_steps": _STEPS,
            "cache": {"jacF": _jacobian(self._problem)},
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        self._steps, self._until = 0, 0.0
        self._built: dict[tuple[float, ...], ca.Function] = {}

    def run(self, start: Point, schedules: Sequence[Schedule], times: np.ndarray) -> Iterator[Point]:
        """The start, then the points at `times` and at each corner. A step gives two, before and after it."""
        corners = np.concatenate([[0.0, times[-1]], *(schedule.times for schedule in schedules)])
        corners, here = np.unique(corners[corners <= times[-1]]), start
        self._until, run = times[-1], 0
        budget = max(_WORK // (len(start.s) + len(start.z) + 1), 300)
        yield here
        for begin, end in pairwise(corners):
            first, last = np.array([schedule.between(begin, end) for schedule in schedules]).reshape(-1, 2).T
            if not np.allclose(first, here.u, rtol=1e-12, atol=0):
                here = self._restarted(here, first)
                yield here
            margin = 1e-9 * (end - begin)
            stops = np.append(times[(times > begin + margin) & (times < end - margin)], end)
            while len(stops):
                part, stops = np.split(stops, [_RUNS[run]])
                for point in self._advance(here, part, first + (last - first) * (part[-1] - begin) / (end - begin)):
                    yield point
                here = point
                run = max(run - 1, 0) if self._steps > budget else min(run + (2 * self._steps < budget), len(_RUNS) - 1)

    def _restarted(self, here: Point, u: np.ndarray) -> Point:
        z = self.dae.consistent((here.s, here.z, here.u), here.s, u)
        if z is None:
            shut = ((u == 0) & (here.u != 0)).any()
            hint = "; a unit that holds a given holdup may need a trickle of what is shut off" if shut else ""
            raise NoSolution(
                "failed", f"the equations have no solution with the inputs at {show(here.time, 's')}{hint}"
            )
        return Point(here.time, here.s, z, u, here.entered, here.left)

    def _advance(self, here: Point, stops: np.ndarray, u: np.ndarray) -> Iterator[Point]:
        """The points at `stops`, with the inputs going straight to `u`: in one call, or else in shorter ones."""
        begin = here

        def inputs(time: float) -> np.ndarray:
            return begin.u + (u - begin.u) * (time - begin.time) / (stops[-1] - begin.time)

        if points := self._attempt(here, stops, u):
            yield from points
            return
        for stop in stops.tolist():
            start = here
            here, obstacle = self._creep(here, stop, inputs, (stop - here.time) / (1 if len(stops) > 1 else 4))
            if here is not start:
                yield here
            if obstacle:
                raise NoSolution("failed", f"the run stops at {show(here.time, 's')}: {obstacle}")

    def _creep(self, here: Point, stop: float, inputs: Callable[[float], np.ndarray], span: float) -> tuple[Point, str]:
        """Go on to `stop` in calls as long as succeed. Returns the point reached, and why that is short, if it is."""
        slow = stalls = 0
        shortest = max(span * _SHORTEST, 1e-13 * stop)
        while here.time < stop:
            end = stop if here.time + 1.2 * span >= stop else here.time + span
            points = self._attempt(self._restarted(here, here.u), np.array([end]), inputs(end))
            if not points:
                span, stalls = span / 4, stalls + 1
                if span < shortest or stalls > _MOST_STALLS:
                    return here, f"the equations have no solution just after that{self._fastest(here)}"
                continue
            step = (end - here.time) / self._steps
            slow = slow + 1 if self._steps > _STEPS / 10 and self._until - end > _MOST_STEPS * step else 0
            here, span = points[0], span * (2 if self._steps < _STEPS / 3 else 1)
            if slow > _PATIENCE:
                return here, (
                    f"the plant can be followed only in steps of {show(step, 's')}, with "
                    f"{show(self._until - end, 's')} to go{self._fastest(here)}. Shorten `until`, "
                    "or lower the gain of a controller that makes it swing"
                )
        return here, ""

    def _fastest(self, here: Point) -> str:
        """Which holdup changes most quickly, against its own size, as the end of a sentence."""
        rates = np.nan_to_num(np.abs(self.dae.rates(here.s, here.z, here.u)))
        paces = {
            f"the {item.name.replace('_', ' ')} of {item.node.path}": rates[item.place].sum() / size
            for item in self.dae.roles.inventories
            if (size := np.abs(here.s[item.place]).sum())
        }
        return f", and {max(paces, key=paces.__getitem__)} changes fastest" if any(paces.values()) else ""

    def _attempt(self, here: Point, stops: np.ndarray, u: np.ndarray) -> list[Point]:
        """The points at `stops`; none if the integrator fails, or needs too many steps."""
        report(f"integrating, at {show(here.time, 's')}", int(100 * here.time / self._until), 100)
        check_time()
        try:
            return self._call(here, stops, u)
        except RuntimeError:
            check_time()
            return []

    def _call(self, here: Point, stops: np.ndarray, u: np.ndarray) -> list[Point]:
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
        self._steps = max(self._built[grid].stats()["nsteps"], 1)
        states, unknowns = end["xf"].full().T, end["zf"].full().reshape(-1, len(grid)).T
        return [
            Point(stop, x[:-2] * dae.s_scales, z * dae.z_scales, here.u + tau * (u - here.u), *(x[-2:] * self._mass))
            for stop, tau, x, z in zip(stops.tolist(), grid, states, unknowns, strict=True)
        ]
