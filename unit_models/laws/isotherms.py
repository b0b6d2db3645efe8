"""Sorption isotherms: the water activity of a solid with the moisture u, per dry solid.

With s = (u/u_a)^n, Henderson (1952) has a = 1 - exp(-s) and Oswin (1946) has a = s/(1 + s). Neither reaches 1
at a finite moisture, so a solid that follows them cannot bring air above saturation.
"""

from __future__ import annotations

from collections.abc import Mapping

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, sqrt
from solidsheet.unit_models.core.parameters import Input, Option

__all__ = ["ISOTHERM", "activity", "below_equilibrium"]

ISOTHERM = (
    Option("isotherm.model", ("henderson", "oswin"), "The sorption isotherm", "henderson"),
    Input("isotherm.moisture", "", "The isotherm's moisture scale u_a, per dry solid", at_least=1e-6, at_most=10),
    Input("isotherm.exponent", "", "The isotherm's exponent n", 1.0, at_least=0.3, at_most=10, illustrative=True),
)

#: Squared. Below this share of u_a the power law becomes a straight line, so dry solids have a finite slope.
_ROUNDING = 1e-8


def activity(isotherm: Mapping[str, Value], moisture: Value) -> Value:
    """The water activity for the table ``v.table("isotherm")``. It rises through zero at zero moisture."""
    ratio = moisture / isotherm["moisture"]
    s = ratio * (ratio**2 + _ROUNDING) ** ((isotherm["exponent"] - 1) / 2)
    return 1 - exp(-s) if isotherm["model"] == "henderson" else s / (1 + sqrt(s**2 + _ROUNDING))


def below_equilibrium(target: float, equilibrium: float, air: Stream) -> str | None:
    """The reason to give if a moisture target lies below equilibrium with `air`."""
    if target >= equilibrium:
        return None
    state = f"{show(air.temperature, 'K')} and {gas.relative_humidity(air):.1%} relative humidity"
    return (
        f"the moisture target, {target:.4g}, is below the equilibrium moisture, {equilibrium:.4g}, in air at "
        f"{state}. No residence time reaches it: that takes hotter, drier or more air"
    )
