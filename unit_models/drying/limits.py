"""The limits that all dryers share: an exhaust short of saturation, and a product that is a solid."""

from __future__ import annotations

from solidsheet.solver.functions import Value, smooth_max
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Margin
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.wet_feed import WetSolid
from solidsheet.unit_models.laws.isotherms import activity

__all__ = ["DRYER_MARGINS", "WET", "report_margins"]

#: The water activity above which moisture counts as free. Illustrative.
WET = 0.8
#: The share of a loose packing's volume between its particles. Water that fills it makes a paste. Illustrative.
_VOIDS = 0.4
_SATURATED = 0.99


def _fog(v: Numbers) -> str:
    return f"the exhaust is saturated ({v.relative_humidity:.0%} relative humidity), so water will condense after it"


def _paste(v: Numbers) -> str:
    state = f"with {v.moisture / (1 + v.moisture):.0%} of water, it is a paste or a liquid, and has no particles"
    return f"the product is not dry: {state}; give it more heat, air or time, or feed less water"


DRYER_MARGINS = (
    Margin("saturation_margin", "", "0.99 less the exhaust's relative humidity", breach=_fog, code="condensation"),
    Margin("dryness_margin", "", "Negative if free water fills the product's voids", breach=_paste, code="not_dry"),
)


def report_margins(v: Scope, solid: WetSolid, enclosed: Value = 0.0) -> None:
    """Set `DRYER_MARGINS`, from the unit's results. The moisture `enclosed` fits inside the particles."""
    v.result("saturation_margin", _SATURATED - v.relative_humidity)
    water_share = 1 - (solid.volume(enclosed) + 1e-12) / (solid.volume(v.moisture) + 1e-12)
    bound = WET - activity(v.table("isotherm"), v.moisture)
    v.result("dryness_margin", smooth_max(_VOIDS - water_share, bound, 1e-3))
