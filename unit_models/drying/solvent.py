"""What a dryer evaporates, and its vapour in the carrier gas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.materials import Material, Materials
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.scope import Scope

__all__ = ["Solvent", "evaporates", "solvent_of"]


def evaporates(material: Material) -> bool:
    """Whether a dryer can drive it off."""
    return material.volatile and bool(material.antoine)


@dataclass(frozen=True)
class Solvent:
    """One volatile liquid, or an ideal mixture of several with these `shares` by mass."""

    materials: Materials
    shares: Mapping[str, Value]

    def _parts(self) -> Iterable[tuple[Material, Value]]:
        return ((self.materials[name], share) for name, share in self.shares.items())

    def enthalpy(self, phase: str, temperature: Value) -> Value:
        """J/kg. The phase "solid" is the moisture of particles."""
        return sum(material.phase(phase).enthalpy(temperature) * share for material, share in self._parts())

    def heat_capacity(self, phase: str, temperature: Value) -> Value:
        """J/(kg K)."""
        return sum(material.phase(phase).heat_capacity(temperature) * share for material, share in self._parts())

    def latent_heat(self, temperature: Value) -> Value:
        """J/kg."""
        return self.enthalpy("gas", temperature) - self.enthalpy("solid", temperature)

    def volume(self) -> Value:
        """m3/kg."""
        return total(share / material.density() for material, share in self._parts())

    def moles(self) -> Value:
        """mol/kg."""
        return total(material.moles(share) for material, share in self._parts())

    def vapour_pressure(self, temperature: Value) -> Value:
        """Pa. For a mixture, the dew pressure of its vapour."""
        if len(self.shares) == 1:
            return self.materials[next(iter(self.shares))].vapour_pressure(temperature)
        return self.moles() / sum(m.moles(share) / m.vapour_pressure(temperature) for m, share in self._parts())

    def carrier(self, stream: Stream) -> Stream:
        """The stream, with the solvent among its gases and a trace of air to divide by."""
        return stream.but(gas=added([stream.gas, dict.fromkeys(self.shares, np.float64(0.0)), {"air": TRACE}]))

    def moistened(self, air: Stream, vapour: Value, temperature: Value) -> Stream:
        """The stream with `vapour` kg/s more of the solvent in its gas, at another temperature."""
        more = {name: vapour * share for name, share in self.shares.items()}
        return air.but(gas=added([air.gas, more]), temperature=temperature)

    def vapour_flow(self, air: Stream) -> Value:
        """kg/s in a `carrier`."""
        return sum(air.gas[name] for name in self.shares)

    def dry(self, air: Stream) -> Stream:
        """The stream without the vapour."""
        return air.but(gas={name: flow for name, flow in air.gas.items() if name not in self.shares})

    def humidity(self, air: Stream) -> Value:
        """Vapour per dry gas."""
        return self.vapour_flow(air) / self.dry(air).gas_flow

    def relative_humidity(self, air: Stream) -> Value:
        """The sum of p/p_sat. By Raoult's law it is 1 at the dew point."""
        return sum(gas.relative_humidity(air, name) for name in self.shares)

    def partial_pressure(self, air: Stream) -> Value:
        """Pa. For a mixture, that at which its own vapour would bring the gas as near to its dew point."""
        if len(self.shares) == 1:
            return gas.partial_pressure(air, next(iter(self.shares)))
        return self.relative_humidity(air) * self.vapour_pressure(air.temperature)

    def in_equilibrium(self, v: Scope, air: Stream) -> dict[str, Value]:
        """The shares by mass of the moisture that is in equilibrium with a gas."""
        if len(self.shares) == 1:
            return dict(self.shares)
        return _shares(
            v, "sorbed", {m.name: gas.relative_humidity(air, m.name) / m.moles(1.0) for m, _ in self._parts()}, 1e-12
        )


def _shares(v: Scope, label: str, amounts: Mapping[str, Value], trace: float) -> dict[str, Value]:
    whole, doc = total(amounts.values()) + trace, f"Share of the moisture {label}"
    return {
        name: v.define(f"{label}_share_of_{name}", (amount + trace / len(amounts)) / whole, doc=doc, nominal=1.0)
        for name, amount in amounts.items()
    }


def solvent_of(v: Scope, flows: Mapping[str, Value], air: Stream) -> Solvent:
    """The volatile part of a feed's flows. A feed without any takes up what the gas holds, or else water."""
    names = [name for name in flows if evaporates(v.materials[name])]
    names = names or [name for name in air.gas if evaporates(v.materials[name])] or ["water"]
    if len(names) == 1:
        return Solvent(v.materials, {names[0]: 1.0})
    # The trace of vapour gives a feed without moisture the composition of what it can take up.
    amounts = {name: flows.get(name, 0.0) + 1e-9 * air.gas.get(name, 0.0) for name in names}
    return Solvent(v.materials, _shares(v, "fed", amounts, TRACE))
