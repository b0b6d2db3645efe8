"""What must hold in any stream, whichever unit made it: each check measures how far a stream of numbers breaks it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from solidsheet.data.cautions import Code
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.activity import Liquor
from solidsheet.properties.hydrates import least_humidity
from solidsheet.properties.materials import Material, Materials
from solidsheet.properties.solubility import Solubility, curves_of
from solidsheet.properties.stream import Stream

__all__ = ["Breach", "StreamPhysics"]

_TOLERANCE = 1e-3  # of a saturation ratio
_MINOR = 1e-3  # a component's share of its phase
_KELVIN = 0.05
_ICE_POINT, _DEPRESSION = 273.15, 103.2  # K, and R T^2/(heat of fusion) of water in K
_WARM = 333.15  # K. Few hydrates with several waters are stable above it


@dataclass(frozen=True)
class Breach:
    """`excess` grows with the breach, and can be compared between streams. `describe` gives figure and remedy."""

    code: Code
    component: str
    excess: float
    describe: Callable[[], str]


def _pressure(material: Material, temperature: float) -> float:
    return float(material.vapour_pressure(temperature)) if temperature + material.antoine[2] > 1 else 0.0


def _boiling_text(stream: Stream, what: str, pressure: float) -> str:
    state = f"at {show(stream.temperature, 'K')} has a vapour pressure of about {show(pressure, 'Pa')}"
    cure = "evaporation is not modelled here, so cool it, or let it evaporate in a flash or a dryer"
    return f"the {what} {state}, so it is above its boiling point at {show(stream.pressure, 'Pa')}; {cure}"


class StreamPhysics:
    """The checks for the materials of one case. Flows below `negligible`, in kg/s, are passed over."""

    def __init__(self, materials: Materials, folder: Path) -> None:
        self._materials, self._folder = materials, folder
        self._curves: dict[str, list[Solubility]] = {}
        self._liquors: dict[tuple[str, ...], Liquor] = {}

    def breaches(self, stream: Stream, negligible: float, surrounding: Stream | None = None) -> list[Breach]:
        """All that is wrong with a stream. `surrounding` is the gas that its solids have been in, if not its own."""
        found: list[Breach] = []
        if stream.gas and stream.gas_flow > negligible:
            found += self._of_gas(stream)
        if stream.liquid and stream.liquid_flow > negligible:
            found += self._of_liquid(stream)
        if stream.solids and (whole := stream.solids_flow) > negligible:
            for name, flow in stream.solid_totals.items():
                if flow > _MINOR * whole:
                    found += self._of_solid(stream, self._materials[name], surrounding or stream)
        return found

    def _of_gas(self, stream: Stream) -> Iterator[Breach]:
        def describe(name: str, ratio: float) -> str:
            found, dew = show(stream.temperature, "K"), show(gas.dew_point(stream, name), "K")
            state = f"at {found}, is below its dew point of {dew}"
            cure = "which is not modelled here; keep it hotter or leaner, or add a condenser"
            return f"the gas, {state} and holds {ratio:.3g} times saturation; {name} would condense, {cure}"

        for name, flow in stream.gas.items():
            if flow > 0 and self._materials[name].antoine:
                ratio = gas.partial_pressure(stream, name) / (
                    _pressure(self._materials[name], stream.temperature) + 1e-9
                )
                if ratio > 1 + _TOLERANCE:
                    yield Breach("supersaturated_gas", name, math.log(ratio), partial(describe, name, ratio))

    def _of_liquid(self, stream: Stream) -> Iterator[Breach]:
        liquid, temperature = {k: flow for k, flow in stream.liquid.items() if flow > 0}, float(stream.temperature)
        if (names := tuple(liquid)) not in self._liquors:
            self._liquors[names] = Liquor(self._materials, names, rough=True)
        liquor = self._liquors[names]
        activity = liquor.activities(liquid, max(temperature, _ICE_POINT))
        pressure = sum(share * _pressure(self._materials[name], temperature) for name, share in activity.items())
        if pressure > (1 + _TOLERANCE) * stream.pressure:
            text = partial(_boiling_text, stream, f"liquid {' and '.join(activity)}", pressure)
            yield Breach("boiling", "liquid", math.log(pressure / stream.pressure), text)
        if activity.get("water", 0.0) > 0.5:
            freezes = _ICE_POINT + _DEPRESSION * math.log(activity["water"])
            if temperature < freezes - _KELVIN:
                text = partial(_freezing_text, "liquid", temperature, freezes)
                yield Breach("freezing", "water", (freezes - temperature) / freezes, text)
        solutes = [name for name in names if not self._materials[name].volatile]
        for name in solutes if len(solutes) < len(names) else ():  # or else it is a melt
            yield from self._of_solute(name, liquid[name] / stream.liquid_flow, temperature)

    def _of_solute(self, name: str, concentration: float, temperature: float) -> Iterator[Breach]:
        def describe() -> str:
            state = (
                f"holds {concentration:.2%} of {name}, but its solubility at {show(temperature, 'K')} is {limit:.2%}"
            )
            return f"the liquor {state}; crystals would form, which takes a crystallizer of {curve.crystal}"

        if name not in self._curves:
            self._curves[name] = curves_of(self._materials, name, self._folder)
        if self._curves[name] and concentration > _MINOR:
            curve = min(self._curves[name], key=lambda c: (c.distance(temperature), c.crystal != name))
            limit = float(curve.saturation(temperature))
            if concentration > (1 + _TOLERANCE) * limit:
                yield Breach("supersaturated_liquor", name, math.log(concentration / limit), describe)

    def _of_solid(self, stream: Stream, material: Material, surrounding: Stream) -> Iterator[Breach]:
        name, temperature, melts = material.name, float(stream.temperature), material.melting_point
        at = f"at {show(temperature, 'K')}"
        if material.volatile:
            if material.antoine and (pressure := _pressure(material, temperature)) > (1 + _TOLERANCE) * stream.pressure:
                describe = partial(_boiling_text, stream, f"{name} in the solids", pressure)
                yield Breach("boiling", "moisture", math.log(pressure / stream.pressure), describe)
            if name == "water" and temperature < _ICE_POINT - _KELVIN:
                describe = partial(_freezing_text, "moisture", temperature, _ICE_POINT)
                yield Breach("freezing", name, 1 - temperature / _ICE_POINT, describe)
        elif melts is not None and temperature > melts + _KELVIN:
            fate = "melts in its own water, or loses it" if material.is_hydrate else "melts"
            text = (
                f"solid {name} {at} is above its melting point: it {fate} at {show(melts, 'K')}, which is not modelled"
            )
            code: Code = "hydrate_unstable" if material.is_hydrate else "melting"
            yield Breach(code, name, temperature / melts - 1, lambda: f"{text}; keep it cooler")
        elif material.is_hydrate and melts is None and temperature > _WARM:
            text = f"the hydrate {name} may not keep its water {at}; give it a melting_point, so that this is checked"
            yield Breach("not_checked", name, temperature / _WARM - 1, lambda: text)
        elif (
            material.least_humidity
            and surrounding.gas_flow > _MINOR * stream.solids_flow
            and not stream.liquid_flow > 0
        ):
            humidity = float(gas.relative_humidity(surrounding.but(temperature=temperature)))
            if humidity < (least := least_humidity(self._materials, name, temperature)):
                state = (
                    f"{at} is in gas of {100 * humidity:.3g}% humidity, but needs {100 * least:.3g}% to keep its water"
                )
                text = f"the hydrate {name} {state}; it would weather, which only a dryer's `dehydration` models"
                yield Breach("hydrate_unstable", f"{name} in dry gas", least - humidity, lambda: text)


def _freezing_text(what: str, temperature: float, freezes: float) -> str:
    points = f"at {show(temperature, 'K')}, is below its freezing point of about {show(freezes, 'K')}"
    return f"the {what}, {points}; it would freeze, and ice is not modelled"
