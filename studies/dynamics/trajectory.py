"""The points of a transient as a result: checked, and sorted into time series."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from solidsheet.data.cautions import Caution
from solidsheet.data.quantities import show
from solidsheet.flowsheets.audit import closure, inspect_units, throughput
from solidsheet.flowsheets.findings import Holdup, Transient
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.readout import Solution
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.stream_audit import figures_at_edges, stream_warnings
from solidsheet.flowsheets.verdicts import NoSolution, owner
from solidsheet.population import statistics
from solidsheet.properties.stream import TRACE
from solidsheet.solver.deadline import OutOfTime, stoppable
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.integration import Point
from solidsheet.unit_models.core.parameters import Margin

__all__ = ["Trajectory"]

_CHECKS = 10  # times at which the units look at their own state
_NEGATIVE = 1e-4  # of a stream's largest flow so far; the integrator's errors are far smaller
_IMBALANCE = 1e-4
_NO_MASS = 1e-9  # kg
_EMPTY = 1e-6  # of the most that a bed has held
_AT_REST = 1e-3  # what a state would still change, of its size, over as long again
_OVERLOAD = 100.0  # times the plant's throughput, and the stream's own first flow
_QUANTILES = {"d10": 0.1, "d50": 0.5, "d90": 0.9}


class Trajectory:
    """Collects points. `inputs` names the entries of u with their units, and `record` are watched paths."""

    def __init__(self, flowsheet: Flowsheet, dae: Dae, inputs: Mapping[str, str], record: Sequence[str]) -> None:
        self.flowsheet, self.dae, self.inputs, self.record = flowsheet, dae, inputs, record
        self.points: list[Point] = []
        self.solutions: list[Solution] = []
        self._largest: dict[str, float] = {}
        self._throughput = 0.0

    def follow(self, points: Iterable[Point]) -> Result:
        """The result at the last point, with all of them as `transient`. A run that stops keeps what it reached."""
        case = self.flowsheet.case
        try:
            with stoppable():
                for point in points:
                    solution = self.dae.solution(point.s, point.z, point.u)
                    self._require_physical(point, solution)
                    self.solutions.append(solution)
                    self.points.append(point)
            warnings, balances = self._unit_checks() + self._overloads() + self._surfaces(), self._balances()
            if not balances["mass"] < _IMBALANCE:
                cause = "a set moisture changes the water in a bed without any flow"
                text = f"the mass balance over time is off by {balances['mass']:.1e}, as when {cause}"
                warnings.append(Caution("imbalance", text))
            result = Result("solved", f"integrated to {show(point.time, 's')}", case, solution, balances, warnings)
        except NoSolution as failure:
            clues = self._clues() if self.points else []
            result = Result("failed", "; ".join([failure.message, *clues]), case)
        except OutOfTime as stop:
            del self.solutions[len(self.points) :]
            reached = f"; the series are kept up to {show(self.points[-1].time, 's')}" if self.points else ""
            result = Result("failed", f"{stop}{reached}", case)
        if self.points:
            self._describe(result)
        return result

    def _require_physical(self, point: Point, solution: Solution) -> None:
        network, when = self.flowsheet.network, f"at {show(point.time, 's')}"
        self._throughput = max(self._throughput, throughput(network, solution))
        floor = 1e-6 * self._throughput + 1e-15
        for name, stream in solution.streams.items():
            flows = [*(f[f < 0].sum() for f in stream.solids.values()), *stream.liquid.values(), *stream.gas.values()]
            largest = self._largest[name] = max(self._largest.get(name, 0.0), abs(stream.total_flow))
            if not min(flows, default=0.0) >= -_NEGATIVE * largest - floor:
                raise NoSolution(
                    "failed",
                    f"{when} the stream '{name}' from {network.source[name][0].path} would run backwards "
                    f"({show(min(flows), 'kg/s')}). A set holdup cannot rise faster than the feeds fill it, nor "
                    "stay when they no longer make up its losses: change it by a ramp, or hold it with a controller",
                )
        if breaches := self.flowsheet.breaches(solution.quantities):
            raise NoSolution("failed", f"{when} {'; '.join(breaches)}")
        lower, upper = self.dae.bounds
        slack = 1e-4 * self.dae.z_scales
        for k in np.flatnonzero((point.z < lower - slack) | (point.z > upper + slack)):
            variable = self.dae.variables[k]
            name = f"{variable.parent_component().local_name} of {owner(network, variable)}"
            raise NoSolution("failed", f"{when} {name} is {point.z[k]:g} in SI units, which is out of its range")

    def _unit_checks(self) -> list[Caution]:
        """The warnings at the end, and the first earlier one of each kind. A rejection at the end is fatal."""
        earlier: dict[tuple[str, str], Caution] = {}
        last = len(self.points) - 1
        for k in np.unique([*np.linspace(0, last, _CHECKS + 1).astype(int), *self._worst_points()]):
            when, solution = f"at {show(self.points[k].time, 's')}", self.solutions[k]
            with np.errstate(all="ignore"):
                warnings = inspect_units(solution) + stream_warnings(self.flowsheet.network, solution, steady=False)
            for node, v in solution.units.items():
                if v.rejection and k == last:
                    raise NoSolution("failed", f"{when}, {node.path}: {v.rejection[1]}")
                warnings += [Caution("not_modelled", v.rejection[1], node.path)] if v.rejection else []
            for warning in warnings:
                earlier.setdefault((warning.code, warning.place), warning.when(when))
        at_end = {(warning.code, warning.place) for warning in warnings}
        return [warning for kind, warning in earlier.items() if kind not in at_end] + warnings

    def _worst_points(self) -> Iterator[int]:
        """Where each margin that warns is furthest breached, if it is."""
        for node, v in self.solutions[0].units.items():
            for margin in node.model.RESULTS:
                if isinstance(margin, Margin) and not margin.hard and margin.name in v.values:
                    values = np.nan_to_num([solution.units[node].values[margin.name] for solution in self.solutions])
                    if values.min() < 0:
                        yield int(values.argmin())

    def _surfaces(self) -> list[Caution]:
        used = {
            name: ["specific_surface"]
            for name, keys in self.flowsheet.paths.measured.items()
            if "specific_surface" in keys
        }
        return figures_at_edges(self.solutions[-1].streams, used)

    def _overloads(self) -> list[Caution]:
        network = self.flowsheet.network
        fed = max(throughput(network, solution) for solution in self.solutions)
        for name in network.tears:
            flows = np.array([solution.streams[name].total_flow for solution in self.solutions])
            if flows.max() > _OVERLOAD * max(fed, flows[0]):
                peak = f"{show(flows.max(), 'kg/s')} at {show(self.points[flows.argmax()].time, 's')}"
                text = f"it reaches {peak}; real equipment would limit it, and the holdup would rise"
                return [Caution("near_overload", text, f"streams.{name}")]
        return []

    def _clues(self) -> list[str]:
        """What the beds and the recycles were doing when a run failed."""
        for node in (node for node, v in self.solutions[0].units.items() if v.has("deposition")):
            held, sprayed = np.array([(s.units[node].bed_mass, s.units[node].deposition) for s in self.solutions]).T
            for k in np.flatnonzero((held < _EMPTY * held.max()) & np.append(sprayed[1:] > TRACE, True)):
                return [
                    f"at {show(self.points[k].time, 's')} the bed of {node.path} is empty, so a spray has nothing to "
                    "coat. Feed it particles before the spray opens, or leave a thousandth of them flowing"
                ]
        first, last = self.solutions[0].streams, self.solutions[-1].streams
        for name in self.flowsheet.network.tears:
            if abs(last[name].solids_flow) < 1e-9 * first[name].solids_flow:
                return [f"the stream '{name}' has run dry, so it has no size or temperature; leave a trickle of feed"]
            if last[name].solids_flow > 3 * first[name].solids_flow > 0:
                flow = show(last[name].solids_flow, "kg/s")
                return [
                    f"the stream '{name}' has risen to {flow}. Holding a given holdup takes an endless recycle when "
                    "too little of the bed is product; a controller with a range on the withdrawal rate limits it"
                ]
        return []

    def _balances(self) -> dict[str, float]:
        """`mass` is the worst imbalance on the way, against the first holdup and all that has entered since.

        The other balances are the steady ones, so they are given only if the run has come to rest.
        """
        held = np.array([sum(i.mass(point.s) for i in self.dae.roles.inventories) for point in self.points])
        entered, left = np.array([(point.entered, point.left) for point in self.points]).T
        whole = held[0] + entered + 1e-6 * entered[-1] + _NO_MASS
        mass = float((np.abs(held[0] + entered - left - held) / whole).max())
        end = self.points[-1]
        drift = np.abs(self.dae.rates(end.s, end.z, end.u) / self.dae.s_scales).max(initial=0.0) * end.time
        return (closure(self.flowsheet.network, self.solutions[-1]) if drift < _AT_REST else {}) | {"mass": mass}

    def _series(self) -> dict[str, tuple[str, ArrayLike]]:
        """Units and values by path: inputs that change, paths asked for, products, recycles and vessels."""
        network, first = self.flowsheet.network, self.solutions[0]
        found: dict[str, tuple[str, ArrayLike]] = {
            path: (units, [point.u[k] for point in self.points]) for k, (path, units) in enumerate(self.inputs.items())
        }
        for path in self.record:
            found[path] = first.quantity_units[path], [solution.quantities[path] for solution in self.solutions]
        for name in [*network.products, *network.tears]:
            streams = [solution.streams[name] for solution in self.solutions]
            if streams[0].solids:
                flows = np.array([stream.solids_flow for stream in streams])
                found[f"streams.{name}.solids_flow"] = "kg/s", flows
            if streams[0].solids and name in network.products:
                sizes = np.array([statistics.quantiles(s.grid, s.by_class, (*_QUANTILES.values(),)) for s in streams])
                sizes[flows <= 1e-9 * flows.max() + 1e4 * TRACE] = np.nan
                found |= {f"streams.{name}.{key}": ("m", sizes[:, k]) for k, key in enumerate(_QUANTILES)}
        for node in dict.fromkeys(inventory.node for inventory in self.dae.roles.inventories):
            solved = {name: node.settings.inputs[name] for name in node.settings.alternatives}
            results = {r.name: r for r in node.model.RESULTS if r.name in first.units[node].values}
            for name, item in (solved | results).items():
                values = np.array([float(solution.units[node].values[name]) for solution in self.solutions])
                values[np.abs(values) > 1e-3 / TRACE] = np.nan  # a ratio to an empty stream
                if isinstance(item, Margin):
                    values = values.round(12)  # one that stays at zero is all rounding noise
                if name != "energy_input":
                    found[f"{node.path}.{name}"] = "delta K" if item.difference else item.units, values
        return found

    def _holdups(self) -> dict[str, Holdup]:
        found: dict[str, Holdup] = {}
        for inventory in self.dae.roles.inventories:
            if inventory.grid is not None:
                mass = inventory.wet_ratio * np.array([inventory.by_class(p.s).sum(axis=1) for p in self.points])
                empty = Holdup(size_edges=inventory.grid.edges, mass=np.zeros_like(mass))
                found.setdefault(inventory.node.name, empty).mass += mass
        return found

    def _describe(self, result: Result) -> None:
        times, series, holdups = np.array([point.time for point in self.points]), self._series(), self._holdups()
        result.transient = Transient(
            time=times,
            series={path: np.array(values) for path, (_, values) in series.items()},
            units={path: units for path, (units, _) in series.items()},
            holdups=holdups,
        )
        columns = {f"{path} [{units}]" if units else path: values for path, (units, values) in series.items()}
        result.study_tables["time_series"] = pd.DataFrame({"time [s]": times, **columns})
        for name, entry in holdups.items():
            edges = entry.size_edges
            table = pd.DataFrame(entry.mass, columns=[f"mass below {edge:.6g} m [kg]" for edge in edges[1:]])
            result.study_tables[f"{name}.sizes_in_time"] = (
                table.cumsum(axis=1).set_index(times).reset_index(names="time [s]")
            )
