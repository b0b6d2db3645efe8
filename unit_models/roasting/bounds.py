"""Bounds on a fluidized bed roaster that hold at any conversion, and so can prove that it has no steady state."""

from __future__ import annotations

import numpy as np

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, added, combined
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.laws.elutriation import elutriation_constants
from solidsheet.unit_models.laws.firing import spare_oxygen, too_little_air
from solidsheet.unit_models.roasting.bed import Charge, charge_of, entering_streams
from solidsheet.unit_models.roasting.reactions import enthalpy_change, is_gas, minerals
from solidsheet.unit_models.roasting.start import BLOWN_OUT, NO_PARTICLES

__all__ = ["prove_bounds"]


def prove_bounds(v: Numbers) -> None:
    """Reject a bed that gets no solids, or cannot burn its fuel, keep its holdup or give its cooling duty."""
    charge = charge_of(v)
    entering = charge.fed.but(solids=added([charge.fed.solids, charge.returned]))
    if entering.solids_flow + sum(charge.coating.values()) < 1e4 * TRACE:
        v.reject(NO_PARTICLES)
    elif v.has("fuel") and not v.given("fuel_flow"):
        return
    elif v.has("fuel") and spare_oxygen(v, combined(list(v.inlets.values()))) < -MARGIN_TOLERANCE:
        v.reject(too_little_air(v), "infeasible")
    elif v.given("holdup") and _most_holdup(v, charge) < v.holdup:
        v.reject(BLOWN_OUT)
    elif v.given("cooling_duty") and v.cooling_duty > (most := _most_heat(v, charge)):
        text = f"the cooling_duty is more than the feeds and reactions can give, which is under {show(most, 'W')}"
        v.reject(text, "infeasible")


def _most_holdup(v: Numbers, charge: Charge) -> float:
    """kg, without any overflow, and with each solid in its heavier form. Unbounded unless kappa is known."""
    if charge.coating or charge.returned or (v["elutriation.model"] == "geldart" and not v.given("temperature")):
        return np.inf
    gains = [1.0]
    for reaction in (record["equation"] for record in v.records("reactions")):
        solid = next(name for name in reaction.reactants if not is_gas(v.materials, name))
        gains.append(
            1 + sum(y for name, y in reaction.yields(v.materials, solid).items() if not is_gas(v.materials, name))
        )
    kappa = elutriation_constants(v, charge.fed, v.holdup)
    return float(max(gains) * (charge.fed.by_class / (kappa + 1e-300)).sum())


def _most_heat(v: Numbers, charge: Charge) -> float:
    """W, at the best of all temperatures, if every reaction that gives heat ran to its end."""
    dried = {name: np.array([flow]) for name, flow in charge.coating.items()}
    totals = added(
        {name: flows.sum(keepdims=True) for name, flows in part.items()}
        for part in (charge.fed.solids, charge.returned, dried)
    )
    unreacted, entering = charge.fed.but(solids=totals), sum(stream.enthalpy() for stream in entering_streams(v))

    def given_at(temperature: float) -> float:
        reacting = minerals(v, np.ones(1), temperature)
        heats = (max(-enthalpy_change(v, m, temperature), 0.0) * np.sum(totals.get(m.solid, 0.0)) for m in reacting)
        return entering - unreacted.enthalpy(temperature) + sum(heats)

    return max(map(given_at, np.geomspace(100, 4000, 100)))
