"""The limits that all dryers share: an exhaust short of saturation, a product that is a solid, and known properties."""

from __future__ import annotations

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, smooth_max
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Margin
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.drying.vapour_diffusion import diffusion_volume
from solidsheet.unit_models.drying.wet_feed import WetSolid, split_liquid
from solidsheet.unit_models.laws.isotherms import activity

__all__ = ["DRYER_MARGINS", "WET", "check_solvent", "check_transport", "report_margins", "undried"]

#: The activity above which moisture counts as free. Illustrative.
WET = 0.8
#: The share of a loose packing's volume between its particles. Liquid that fills it makes a paste. Illustrative.
_VOIDS = 0.4
_SATURATED = 0.99


def _fog(v: Numbers) -> str:
    return f"the exhaust is saturated ({v.relative_humidity:.0%} relative humidity), so vapour will condense after it"


def _paste(v: Numbers) -> str:
    state = f"with {v.moisture / (1 + v.moisture):.0%} of liquid, it is a paste or a liquid, and has no particles"
    return f"the product is not dry: {state}; give it more heat, air or time, or feed less liquid"


DRYER_MARGINS = (
    Margin("saturation_margin", "", "0.99 less the exhaust's relative humidity", breach=_fog, code="condensation"),
    Margin("dryness_margin", "", "Negative if free liquid fills the product's voids", breach=_paste, code="not_dry"),
)


def report_margins(v: Scope, solid: WetSolid, enclosed: Value = 0.0) -> None:
    """Set `DRYER_MARGINS`, from the unit's results. The moisture `enclosed` fits inside the particles."""
    v.result("saturation_margin", _SATURATED - v.relative_humidity)
    liquid_share = 1 - (solid.volume(enclosed) + 1e-12) / (solid.volume(v.moisture) + 1e-12)
    bound = WET - activity(v.table("isotherm"), v.moisture)
    v.result("dryness_margin", smooth_max(_VOIDS - liquid_share, bound, 1e-3))


def undried(stream: Stream, fed: float) -> str:
    """In words, the liquids that neither evaporate nor leave a solid, if they are over 1e-6 of the kg/s `fed`."""
    found = {name: flow for name, flow in split_liquid(stream)[1].items() if flow > 1e-6 * fed + 1e6 * TRACE}
    return " and ".join(
        f"{show(flow, 'kg/s')} of {name}, which needs a gas table and antoine in [materials.{name}] to evaporate"
        for name, flow in found.items()
    )


def check_solvent(v: Numbers, solvent: Solvent, selective: bool) -> None:
    """Warn of a mixture. A model that is not `selective` evaporates it without a change of composition."""
    names = [name for name, share in solvent.shares.items() if share > 0.01]
    if len(names) > 1:
        ideal = f"{' and '.join(names)} are taken as an ideal mixture, with one isotherm"
        rest = "" if selective else " and a composition that drying does not change"
        v.warn(f"{ideal}{rest}, so the share of each in the product's moisture is rough", "model_limit")


def check_transport(v: Numbers, exhaust: Stream) -> None:
    """Warn if much of the gas has no transport properties of its own."""
    for name in exhaust.gas:
        material, share = v.materials[name], gas.mole_fraction(exhaust, name)
        lacking = [f"gas.{key}" for key in ("viscosity", "conductivity") if key not in material.phase("gas").transport]
        lacking += [] if diffusion_volume(material) else ["formula"]
        if lacking and share > 0.1:
            cure = f"add {' and '.join(lacking)} to [materials.{name}]"
            v.warn(f"{name} is {share:.0%} of the gas, and is given the transport properties of air; {cure}")
