"""What can be measured on a stream. Each measure is a ratio, so one definition gives number and equation."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from solidsheet.data.errors import InputError, unknown
from solidsheet.population import statistics
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total

__all__ = [
    "MEAN_ORDERS",
    "MEASURES",
    "SIEVE_SIDES",
    "SURFACE_FLOOR",
    "Measure",
    "describe",
    "find_measure",
    "measure_of",
    "phase_needed",
    "quantile_share",
    "sieve_name",
    "sieve_size",
]

#: m. In a specific surface, finer particles count as this size. Otherwise the surface of a milled product would grow
#: without limit as the grid's lower edge falls.
SURFACE_FLOOR = 1e-6
SIEVE_SIDES = ("passing", "retained")


@dataclass(frozen=True)
class Measure:
    units: str
    doc: str
    ratio: Callable[[Stream], tuple[Value, Value]]
    needs: str = ""  # the phase without which it means nothing

    def of(self, stream: Stream) -> float:
        numerator, denominator = self.ratio(stream)
        return float(numerator / denominator)


def _mean(name: str, doc: str) -> Measure:
    return Measure("m", doc, lambda s: statistics.mean_size(s.grid, s.by_class, MEAN_ORDERS[name]), "solids")


def _flows(stream: Stream, phase: str) -> Mapping[str, Value]:
    return stream.solid_totals if phase == "solids" else getattr(stream, phase)


def _water_ratio(phase: str, doc: str) -> Measure:
    def ratio(stream: Stream) -> tuple[Value, Value]:
        flows = _flows(stream, phase)
        return flows.get("water", 0.0), TRACE + total(f for name, f in flows.items() if name != "water")

    return Measure("", doc, ratio, phase)


def _specific_surface(stream: Stream) -> tuple[Value, Value]:
    inverse, surfaces = statistics.inverse_sizes(stream.grid, SURFACE_FLOOR), []
    for name, flows in stream.solids.items():
        material = stream.materials[name]
        surfaces.append(total(flows * (6 * material.phase("solid").surface_factor / material.density() * inverse)))
    return total(surfaces), stream.solids_flow + TRACE


def _solids_by_volume(stream: Stream) -> tuple[Value, Value]:
    solids = stream.volume_flow("solid")
    return solids, solids + stream.volume_flow("liquid") + (gas.volume_flow(stream) if stream.gas else 1e-3 * TRACE)


#: Each mean size is d[order, order - 1].
MEAN_ORDERS = {"d32": 3, "d43": 4, "number_mean": 1}
MEASURES = {
    "solids_flow": Measure("kg/s", "Particles, with the moisture they hold", lambda s: (s.solids_flow, 1)),
    "liquid_flow": Measure("kg/s", "Liquid, with what is dissolved in it", lambda s: (s.liquid_flow, 1)),
    "gas_flow": Measure("kg/s", "Gas, with its vapour", lambda s: (s.gas_flow, 1)),
    "total_flow": Measure("kg/s", "All three phases", lambda s: (s.total_flow, 1)),
    "enthalpy_flow": Measure("W", "Enthalpy, from the elements at 298.15 K", lambda s: (s.enthalpy(), 1)),
    "d32": _mean("d32", "Sauter mean diameter"),
    "d43": _mean("d43", "Mass mean diameter"),
    "number_mean": _mean("number_mean", "Number mean diameter"),
    "specific_surface": Measure("m2/kg", "Outer surface per mass of the particles", _specific_surface, "solids"),
    "solids_by_mass": Measure("", "The particles' share of the mass", lambda s: (s.solids_flow, s.total_flow + TRACE)),
    "solids_by_volume": Measure("", "The particles' share of the volume", _solids_by_volume),
    "moisture": _water_ratio("solids", "Water held by the particles, per dry solid"),
    "humidity": _water_ratio("gas", "Water vapour per dry gas"),
}


def quantile_share(name: str) -> float | None:
    """0.1 for "d10", and so on; None for any other name, d32 and d43 among them."""
    return int(name[1:]) / 100 if re.fullmatch(r"d[1-9]\d?", name) and name not in MEASURES else None


def sieve_name(side: str, size: float) -> str:
    """The name of the share on one of the SIEVE_SIDES of a sieve of this size, in m."""
    return f"{side}('{size:.12g} m')"


def sieve_size(name: str) -> float | None:
    """The size in a `sieve_name`; None for any other name."""
    found = re.fullmatch(rf"(?:{'|'.join(SIEVE_SIDES)})\('([\d.e+-]+) m'\)", name)
    return float(found[1]) if found else None


def phase_needed(name: str) -> str:
    """The phase without which a measure means nothing, "solids" or "gas", if there is one."""
    if quantile_share(name) or sieve_size(name) or name == "span":
        return "solids"
    return MEASURES[name].needs if name in MEASURES else ""


def find_measure(name: str, stream: Stream) -> Measure:
    """A named measure, or the flow of one component, as in "liquid.water"."""
    phase, _, component = name.partition(".")
    if phase in ("solids", "liquid", "gas") and component in getattr(stream, phase):
        return Measure("kg/s", f"Flow of {component} in the {phase}", lambda s: (_flows(s, phase)[component], 1))
    if name in SIEVE_SIDES:
        raise InputError(f"{name} needs the size of a sieve, as in {name}('45 um')")
    if name not in MEASURES:
        flows = [f"{part}.{item}" for part in ("solids", "liquid", "gas") for item in getattr(stream, part)]
        others = ("d10", "d50", "d90", "span", *SIEVE_SIDES, "temperature", "pressure")
        raise unknown("stream quantity", name, [*MEASURES, *others, *flows])
    return MEASURES[name]


def measure_of(stream: Stream, name: str) -> float:
    """The value of a quantile, such as "d80", or of anything that `find_measure` knows."""
    share = quantile_share(name)
    if share is not None:
        return statistics.quantile(stream.grid, stream.by_class, share)
    return find_measure(name, stream).of(stream)


def _if_known(measure: Measure, stream: Stream) -> float | None:
    try:
        return measure.of(stream)
    except InputError:  # a material has no density or molar mass
        return None


def describe(stream: Stream, negligible: float = 0.0) -> dict[str, Any]:
    """All the usual measures of a stream. Those of a phase with a negligible flow are None."""
    flows = {"solids": stream.solids_flow, "gas": stream.gas_flow}
    present = {"": True} | {phase: flow > max(negligible, 1e4 * TRACE) for phase, flow in flows.items()}
    found: dict[str, Any] = {name: _if_known(m, stream) if present[m.needs] else None for name, m in MEASURES.items()}
    if not stream.total_flow > max(negligible, 1e4 * TRACE):
        found |= {"solids_by_mass": None, "solids_by_volume": None}
    found |= {"temperature": float(stream.temperature), "pressure": float(stream.pressure)}
    if present["gas"] and set(stream.gas) == {"water"}:
        found["humidity"] = None
    found |= dict.fromkeys(("d10", "d50", "d90", "span", "mass_fractions", "size_edges"))
    if present["solids"]:
        d10, d50, d90 = statistics.quantiles(stream.grid, stream.by_class, (0.1, 0.5, 0.9))
        found |= {"d10": d10, "d50": d50, "d90": d90, "span": (d90 - d10) / d50}
        found["mass_fractions"] = (stream.by_class / flows["solids"]).tolist()
        found["size_edges"] = stream.grid.edges.tolist()
    for phase in ("solids", "liquid", "gas"):
        found[phase] = {name: float(flow) for name, flow in _flows(stream, phase).items()}
    return found
