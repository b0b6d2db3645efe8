"""Solids that dissolve in a liquor until they are gone or it is saturated."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from solidsheet.properties.solubility import Solubility, has_solubility, solubility
from solidsheet.properties.stream import TRACE, added
from solidsheet.solver.functions import Value, smooth_max, sqrt
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope

__all__ = ["check_solvent", "saturate", "solubility_curves"]

#: The share of a solid that dissolves in no liquor at all. The last drop is then saturated, and not pure solvent.
_DAMP = 1e-9
#: The share of a solid within which the corner at saturation is rounded.
_CORNER = 1e-2


def solubility_curves(v: Scope, names: Iterable[str]) -> dict[str, Solubility]:
    """Of those of some materials that have one."""
    folder = v.settings.context.folder
    return {name: solubility(v.materials, name, folder) for name in names if has_solubility(v.materials, name)}


def saturate(
    v: Scope, solids: Mapping[str, Value], liquid: Mapping[str, Value]
) -> tuple[dict[str, Value], dict[str, Value]]:
    """The share of each solid that is left, and the liquid, at the unit's `temperature` and `liquor_flow`.

    Both arguments are in kg/s by component. A solid grows in a liquor that is supersaturated. One with liquid data and
    no solubility dissolves whole, as moisture does, and has no share.
    """
    curves, left, liquid = solubility_curves(v, solids), {}, dict(liquid)
    for name, flow in solids.items():
        if name in curves:
            curve = curves[name]
            room = (curve.saturation(v.temperature) * v.liquor_flow - liquid.get(curve.solute, 0.0)) / curve.salt_share
            room, offered = room + _DAMP * flow, sqrt(flow**2 + (1e-7 * v.liquor_flow + TRACE) ** 2)
            share = 1 - room / smooth_max(room, offered, _CORNER * offered)
            left[name] = v.define(f"undissolved_{name}", share, "", f"Share of the {name} that is left", nominal=1.0)
            liquid = added([liquid, {key: flow * (1 - left[name]) * part for key, part in curve.parts.items()}])
        elif "liquid" in v.materials[name].phases:
            liquid = added([liquid, {name: flow}])
        else:
            left[name] = 1.0
    return left, liquid


def check_solvent(v: Numbers, curve: Solubility, liquor: Mapping[str, float]) -> None:
    """Warn if a shipped curve, which is that in water, is used in another solvent."""
    volatile = {name: flow for name, flow in liquor.items() if v.materials[name].volatile}
    others = [name for name, flow in volatile.items() if name != "water" and flow > 0.01 * sum(volatile.values()) > 0]
    if others and "solubility" not in v.materials[curve.crystal].extras:
        text = f"the solubility of {curve.crystal} is that in water, but the liquor holds {' and '.join(others)}"
        v.warn(f"{text}; give [materials.{curve.crystal}.solubility] for that solvent", "not_modelled")
