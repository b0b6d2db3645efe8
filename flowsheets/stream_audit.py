"""One audit of every stream. A breach is reported where it arises or grows, and not again further down."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from solidsheet.data.cautions import Caution
from solidsheet.data.quantities import show
from solidsheet.flowsheets.network import Network, Node
from solidsheet.flowsheets.readout import Solution
from solidsheet.population.grid import SizeGrid
from solidsheet.population.statistics import inverse_sizes, with_trace
from solidsheet.properties.measures import (
    MEAN_ORDERS,
    SURFACE_FLOOR,
    measure_of,
    phase_needed,
    quantile_share,
    sieve_size,
)
from solidsheet.properties.physics import Breach
from solidsheet.properties.recarbonation import recarbonation
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.numbers import Numbers

__all__ = ["figures_at_edges", "stream_warnings", "undefined_figures"]

_NEGLIGIBLE = 1e-8  # of the largest stream
_GROWTH = 0.01  # of a breach's excess, below which it counts as passed on unless it has risen by half
_KELVIN = 0.05
#: The share of its solids that a unit may add to the first and to the last class.
_END_CLASSES = {
    0: (0.05, "finest class, at the grid's lower edge; lower the grid's min or use finer classes"),
    -1: (1e-3, "coarsest class, at the grid's upper edge; raise the grid's max"),
}
#: The share of a mean size's weight that an end class may have.
_END_WEIGHT = 0.1
#: It belongs to the whole unit, and so to no one port.
_UPHILL = Breach("heat_uphill", "", 0.0, str)
#: The share of a surface or of a sieve's sample that may be in doubt for the sizes within the first class.
_DOUBT = 1e-3


def stream_warnings(network: Network, solution: Solution, steady: bool = True) -> list[Caution]:
    """Where streams break the physics of any stream. Unless it is `steady`, holdups may give up heat and fines."""
    streams, physics = solution.streams, network.physics
    negligible = _NEGLIGIBLE * max(stream.total_flow for stream in streams.values()) + 1e-15
    found: dict[str, list[Breach]] = {}
    for node in network.order:
        gases = [streams[name] for name in node.outlets.values() if streams[name].gas and not node.model.HAS_WALL]
        for name in node.outlets.values():
            surrounding = gases[0] if gases and any(streams[s].gas for s in node.inlets.values()) else None
            found[name] = physics.breaches(streams[name], negligible, surrounding)
            found[name] += recarbonation(streams[name], negligible, surrounding)
    warnings = []
    for node, v in solution.units.items():
        entering = [breach for name in node.inlets.values() for breach in found[name]]
        for role, name in node.outlets.items():
            for breach in found[name]:
                alike = [b.excess for b in entering if (b.code, b.component) == (breach.code, breach.component)]
                is_new = all(breach.excess > excess + min(_GROWTH, excess / 2) for excess in alike)
                if (
                    is_new
                    and not node.model.accounts_for(v, role, breach)
                    and not _taken_up(network, solution, name, breach)
                ):
                    warnings.append(Caution(breach.code, breach.describe(), f"streams.{name}"))
        if node.inlets and node.outlets:
            if steady and not node.model.accounts_for(v, "", _UPHILL):
                warnings += _heat_uphill(node, v, negligible)
            warnings += _into_end_classes(node, v, negligible, (0, -1) if steady else (-1,))
    return warnings


def _taken_up(network: Network, solution: Solution, name: str, breach: Breach) -> bool:
    """Whether a supersaturated liquor goes straight to a crystallizer, which is how some are fed."""
    if breach.code != "supersaturated_liquor" or name not in network.sink:
        return False
    node, role = network.sink[name]
    return node.model.accounts_for(solution.units[node], role, breach)


def _heat_uphill(node: Node, v: Numbers, negligible: float) -> Iterator[Caution]:
    """The heat that takes outlets beyond the hottest or the coldest inlet has to come from a duty or a latent heat."""
    supplies = node.model.supplies(v)
    temperatures = [stream.temperature for stream in (*v.inlets.values(), *supplies) if stream.total_flow > negligible]
    leaving = {name: v.outlets[role] for role, name in node.outlets.items() if v.outlets[role].total_flow > negligible}
    for sign, word in ((1, "hotter"), (-1, "colder")) if temperatures else ():
        limit = sign * max(sign * temperature for temperature in temperatures)
        beyond = {name: s for name, s in leaving.items() if sign * (s.temperature - limit) > _KELVIN}
        if beyond:
            needed = sign * sum(s.enthalpy() - s.enthalpy(limit + sign * _KELVIN) for s in beyond.values())
            latent = sum(s.enthalpy(limit) for s in (*v.inlets.values(), *supplies))
            latent -= sum(s.enthalpy(limit) for s in v.outlets.values())
            sources = [latent, v.values.get("energy_input", 0.0), *(s.enthalpy() - s.enthalpy(limit) for s in supplies)]
            if needed > 1.001 * sum(max(sign * heat, 0.0) for heat in sources):
                name = max(beyond, key=lambda name: sign * beyond[name].temperature)
                found = f"leaves {node.path} at {show(beyond[name].temperature, 'K')}, {word} than any inlet"
                cause = (
                    "with no duty or latent heat for that; check the unit's given temperatures and their differences"
                )
                yield Caution("heat_uphill", f"it {found} ({show(limit, 'K')}), {cause}", f"streams.{name}")


def _into_end_classes(node: Node, v: Numbers, negligible: float, ends: tuple[int, ...]) -> Iterator[Caution]:
    """Mass that the unit has put into an end class stands for sizes beyond the grid."""
    by_grid: dict[SizeGrid, list[tuple[str, Stream]]] = {}
    for role, name in node.outlets.items():
        if v.outlets[role].solids:
            by_grid.setdefault(v.outlets[role].grid, []).append((name, v.outlets[role]))
    for grid, outlets in by_grid.items():
        leaving = np.sum([stream.by_class for _, stream in outlets], axis=0)
        entering = sum((s.by_class for s in v.inlets.values() if s.solids and s.grid == grid), np.zeros(len(leaving)))
        regridded = not entering.any() and any(stream.solids for stream in v.inlets.values())
        if leaving.sum() > negligible and not (regridded and any(w.code == "grid_edge" for w in v.warnings)):
            for end in ends:
                limit, words = _END_CLASSES[end]
                # Drying or wetting changes a class's share a little, though no particle enters it.
                if leaving[end] / leaving.sum() > limit + 1.5 * entering[end] / max(entering.sum(), leaving.sum()):
                    name, stream = max(outlets, key=lambda item: item[1].by_class[end])
                    share = stream.by_class[end] / stream.solids_flow
                    yield Caution("grid_edge", f"{share:.1%} of its solids are in the {words}", f"streams.{name}")


def figures_at_edges(streams: Mapping[str, Stream], measured: Mapping[str, list[str]]) -> list[Caution]:
    """Of the sizes that formulas, limits and specifications use, by stream, those that rest on an end class."""
    warnings = []
    for name, keys in measured.items():
        stream = streams[name]
        for key in keys if stream.solids and stream.solids_flow > 1e-12 else ():
            edges, ends = stream.grid.edges, dict[str, str]()
            if key in MEAN_ORDERS:
                weights = with_trace(stream.grid, stream.by_class) * stream.grid.diameters ** (MEAN_ORDERS[key] - 4.0)
                shares = {"first": weights[0] / weights.sum(), "last": weights[-1] / weights.sum()}
                ends = {end: f"{share:.0%} of its weight" for end, share in shares.items() if share > _END_WEIGHT}
            elif quantile_share(key) is not None:
                size = measure_of(stream, key)
                ends = {
                    end: show(size, "m") for end, on in (("first", size < edges[1]), ("last", size > edges[-2])) if on
                }
            elif key == "specific_surface" and edges[1] > SURFACE_FLOOR * (1 + 1e-9):
                surface = stream.by_class @ inverse_sizes(stream.grid, SURFACE_FLOOR)
                if stream.by_class[0] / SURFACE_FLOOR > _DOUBT * surface:
                    ends = {"first": f"which reaches to {show(edges[1], 'm')}, and should end below 1 µm"}
            elif (sieve_size(key) or np.inf) < edges[1] * (1 - 1e-9):
                share = stream.by_class[0] / stream.solids_flow
                ends = {"first": f"{share:.1%} of its solids, up to {show(edges[1], 'm')}"} if share > _DOUBT else {}
            for end, figure in ends.items():
                cure = "lower the grid's min or use finer classes" if end == "first" else "raise the grid's max"
                text = f"its {key} rests on the {end} size class ({figure}), so it depends on the grid's edge; {cure}"
                warnings.append(Caution("grid_edge", text, f"streams.{name}"))
    return warnings


def undefined_figures(streams: Mapping[str, Stream], measured: Mapping[str, list[str]]) -> dict[str, Caution]:
    """Of those figures, by path, the ones of a phase that does not flow. Their equations still give some number."""
    negligible, found = _NEGLIGIBLE * max(stream.total_flow for stream in streams.values()) + 1e-15, {}
    for name, keys in measured.items():
        flows = {"solids": streams[name].solids_flow, "gas": streams[name].gas_flow}
        for key in keys:
            if (phase := phase_needed(key)) and flows[phase] <= 1e-3 * negligible:
                text = f"it carries no {phase}, so its {key} means nothing"
                found[f"streams.{name}.{key}"] = Caution("undefined", text, f"streams.{name}")
    return found
