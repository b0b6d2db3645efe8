"""A converged system is not yet an answer: the checks that come before `solved`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from solidsheet.data.cautions import Caution
from solidsheet.data.quantities import show
from solidsheet.flowsheets.network import Network
from solidsheet.flowsheets.readout import Solution
from solidsheet.flowsheets.stream_audit import figures_at_edges, stream_warnings, undefined_figures
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.properties.elements import ATOMIC_WEIGHTS
from solidsheet.properties.stream import Stream

__all__ = ["audit", "closure", "inspect_units", "loop_load", "throughput"]

_NEGATIVE = 1e-6  # of a stream's own flow
_NOISE = 1e-9  # of the plant's throughput
_IMBALANCE = 1e-5
#: The load of a loop, in times the plant's throughput, that is near overload and that counts as no steady state.
_HEAVY, _RUNAWAY = 20, 1e4


def throughput(network: Network, solution: Solution) -> float:
    """All that enters the plant, in kg/s."""
    return float(sum(solution.streams[name].total_flow for name in network.feeds))


def loop_load(stream: Stream) -> float:
    """kg/s. Liquid and gas are circulated on purpose at higher ratios than solids are, so they count for less."""
    return float(max(stream.solids_flow, stream.total_flow / 100))


def _elements(streams: Iterable[Stream]) -> Counter[str]:
    """The mass flow of each element. A material without a formula counts as an element of its own."""
    flows: Counter[str] = Counter()
    for stream in streams:
        for _, name, flow in stream.parts():
            weights = {e: ATOMIC_WEIGHTS[e] * count for e, count in stream.materials[name].atoms.items()}
            whole = sum(weights.values())
            flows.update({e: flow * weight / whole for e, weight in weights.items()} or {name: flow})
    return flows


def closure(network: Network, solution: Solution) -> dict[str, float]:
    """The relative imbalance of the whole flowsheet, from its feeds and products alone.

    Energy is measured against the sensible heats and duties, since heats of formation would hide any error.
    `elements` is the worst of the elements, each against its own flow.
    """
    entering, leaving = ([solution.streams[n] for n in names] for names in (network.feeds, network.products))
    entering += [stream for node, v in solution.units.items() for stream in node.model.supplies(v)]
    mass = sum(stream.total_flow for stream in entering)
    duties = [v.values.get("energy_input", 0.0) for v in solution.units.values()]
    energy = sum(s.enthalpy() for s in entering) + sum(duties) - sum(s.enthalpy() for s in leaving)
    heats = sum(abs(s.sensible_heat()) for s in entering + leaving) + sum(map(abs, duties)) + 1e3 * mass
    brought, taken = _elements(entering), _elements(leaving)
    floor = 1e-6 * mass + 1e-300
    return {
        "mass": float(abs(mass - sum(s.total_flow for s in leaving)) / (mass + 1e-300)),
        "energy": float(abs(energy) / (heats + 1e-300)),
        "elements": float(max(abs(brought[e] - taken[e]) / (brought[e] + floor) for e in {*brought, *taken})),
    }


def _negative(stream: Stream, scale: float) -> float | None:
    """Its lowest flow, if that is below zero by more than noise."""
    lowest = min([0.0, *(f.min() for f in stream.solids.values()), *stream.liquid.values(), *stream.gas.values()])
    return None if lowest >= -_NEGATIVE * abs(stream.total_flow) - _NOISE * scale - 1e-15 else lowest


def inspect_units(solution: Solution) -> list[Caution]:
    """Let each unit check its own state and margins. Returns their warnings; a rejection stays on the unit's values."""
    warnings = []
    with np.errstate(all="ignore"):
        for node, v in solution.units.items():
            node.model.read_margins(v)
            node.model.check(v)
            warnings += [warning.at(node.path) for warning in v.warnings]
    return warnings


def audit(
    network: Network, solution: Solution, measured: Mapping[str, list[str]], specified: Collection[str] = ()
) -> tuple[dict[str, float], list[Caution]]:
    """The balances and warnings of a solution. Raises NoSolution if it is none.

    `measured` has the figures of each stream that are in use, and `specified` the paths that are fixed.
    """
    for node, v in solution.units.items():
        with node.located(), np.errstate(all="ignore"):
            node.model.validate(v)  # inputs may have changed since the case was read
    warnings, scale = inspect_units(solution), throughput(network, solution)
    negative = {name: lowest for name, s in solution.streams.items() if (lowest := _negative(s, scale)) is not None}
    for train in network.trains:
        if reason := train.exhausted(solution.units):
            raise NoSolution("infeasible", reason, train.effects[0].path)
    for node, v in solution.units.items():
        if v.rejection and negative.keys().isdisjoint(node.inlets.values()):  # or else it judges a spurious root
            raise NoSolution(v.rejection[0], v.rejection[1], node.path)
    for name, lowest in negative.items():
        cause = f"has a negative flow, {show(lowest, 'kg/s')}, so the solution found is not physical"
        raise NoSolution("failed", f"the stream '{name}' from {network.source[name][0].path} {cause}")
    for name, stream in solution.streams.items():
        flow = stream.total_flow
        load = loop_load(stream) / (scale or np.inf)
        if load > _RUNAWAY:
            cause = f"would carry {flow / scale:.3g} times all the feeds: its loop is overloaded"
            raise NoSolution("no_steady_state", f"the stream '{name}' {cause}")
        if load > _HEAVY and name in network.tears:
            text = f"it carries {flow / scale:.3g} times all the feeds: its loop is near overload"
            warnings.append(Caution("near_overload", text, f"streams.{name}"))
    balances = closure(network, solution)
    for kind in ("mass", "energy"):
        if scale > 0 and not balances[kind] < _IMBALANCE:
            raise NoSolution("failed", f"the {kind} balance of the solution found is off by {balances[kind]:.1e}")
    undefined = undefined_figures(solution.streams, measured)
    for path in (path for path in specified if path in undefined):
        raise NoSolution("infeasible", undefined[path].text, undefined[path].place)
    warnings += undefined.values()
    with np.errstate(all="ignore"):
        return balances, [*warnings, *stream_warnings(network, solution), *figures_at_edges(solution.streams, measured)]
