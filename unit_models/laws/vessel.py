"""What an ideally mixed vessel without a change of phase holds, and its balances of mass and heat.

    dm/dt = f - K m + gains,     C dT/dt = H_in(T_in) - H_in(T)

The second is the balance of enthalpy, less that of mass. It keeps T between the temperatures that have entered,
however little is left in the vessel.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, sqrt, stack
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope, Shape

__all__ = ["Vessel", "start_vessel", "summed"]

#: W/K. A flow of heat capacity below this, about 0.1 mg/s, counts as this much, so an empty vessel has a temperature.
_LEAST_CAPACITY = 1e-4
_INVENTORIES = {"solids": "mass", "liquid": "liquor", "gas": "gas"}


def summed(v: Scope, name: str, stream: Stream, units: str, doc: str) -> Stream:
    """The stream with each solid in one class, whose amount is a variable. That keeps the derivatives sparse."""
    if not stream.solids:
        return stream
    totals = v.define(name, stack(*stream.solid_totals.values()), units, doc)
    return stream.but(solids={component: totals[k : k + 1] for k, component in enumerate(stream.solids)})


class Vessel:
    """The inventories of a vessel with this `feed`. Their names end in `tag`. Gas that is not held passes through."""

    def __init__(self, v: Scope, feed: Stream, holds_gas: bool, tag: str = "") -> None:
        self._v, self._feed, self._tag = v, feed, tag
        amounts: dict[str, dict[str, Value]] = {phase: {} for phase in _INVENTORIES}
        self._rates: dict[str, dict[str, Value]] = {}
        for phase, name in _INVENTORIES.items():
            if (names := list(getattr(feed, phase))) and (holds_gas or phase != "gas"):
                shape: Shape = [len(feed.grid), names] if phase == "solids" else [names]
                amount, rate = v.inventory(name + tag, "kg", f"The {phase} held", shape)
                amounts[phase], self._rates[phase] = (dict(zip(names, x.T, strict=True)) for x in (amount, rate))
        temperature, self._warming = v.inventory(f"temperature{tag}", "K", "Of the contents", start=300.0)
        #: In kg, by size class; and with all classes together.
        self.held = feed.but(**amounts, temperature=temperature)
        self.totals = summed(v, f"solids_held{tag}", self.held, "kg", "The solids held, by component")

    def balance(self, fed: Stream, rate: Value, gains: Mapping[tuple[str, str], Value] | None = None) -> Stream:
        """Returns what leaves, if the share `rate` does so per time.

        `fed` is the feed, `summed`, and `gains` are further flows into the vessel, by phase and component.
        """
        v, leaving = self._v, self.held.share(rate, rate, rate)
        for phase, rates in self._rates.items():
            for name, accumulation in rates.items():
                net = getattr(self._feed, phase)[name] - getattr(leaving, phase)[name]
                gain = (gains or {}).get((phase, name), 0.0)
                v.equation(f"{_INVENTORIES[phase]}{self._tag}_balance_{name}", accumulation, net + gain)
        flowing, temperature, least = fed.heat_capacity(), self.held.temperature, _LEAST_CAPACITY**2
        heat = (fed.sensible_heat() - fed.sensible_heat(temperature)) * flowing
        heat = (heat + least * (fed.temperature - temperature)) / sqrt(flowing**2 + least)
        capacity = sqrt(self.totals.heat_capacity() ** 2 + least * LEVEL_LAG**2)
        v.equation(f"heat_balance{self._tag}", self._warming, heat / capacity)
        return leaving if "gas" in self._rates else leaving.but(gas=self._feed.gas)


def start_vessel(v: Numbers, held: Stream, tag: str = "") -> None:
    """Start the inventories from these amounts, in kg."""
    for phase, name in _INVENTORIES.items():
        if amounts := getattr(held, phase):
            v[name + tag] = np.array(list(amounts.values())).T
    v[f"temperature{tag}"] = held.temperature
