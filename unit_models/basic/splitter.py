"""Divides a stream into two or more of the same composition, sizes, temperature and pressure.

Give a `fraction` or a `flow` for each outlet but the last, which takes the rest. With two outlets that is
one value; with more, a list.

    outlet_k = x_k inlet,     F_k = x_k F,     x_last = 1 - sum of the other x_k

| Symbol | Meaning | Key or result |
|---|---|---|
| x_k | Share of the inlet that outlet k takes | `fraction` |
| F_k | Mass flow of outlet k, all phases together | `flow` |
| F | Mass flow, all phases together | of the inlet |
| x_last | Share that the last outlet takes | `rest` |

Fractions that add up to more than 1 are refused. Flows that add up to more than enters make the case infeasible.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE, ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, Result
from solidsheet.unit_models.core.scope import Scope


def _supply_margin(wanted: Value, available: Value) -> Value:
    return (available - wanted + TRACE) / (available + wanted + TRACE)


def _short_supply(v: Numbers) -> str:
    if v.has("fraction"):
        return f"its fractions add up to {1 - v.rest:.4g}, which is more than 1"
    wanted, available = show(v.vector("flow").sum(), "kg/s"), show(v.inlet.total_flow, "kg/s")
    return f"its outlets ask for {wanted}, but only {available} enters"


@declare_process_block_class("Splitter")
class SplitterData(ParticleUnit):
    OUTLETS = Ports(numbered=True)
    PARAMETERS = (
        Input("fraction", "", "Share of the inlet for each outlet", None, at_least=0, at_most=1, vector=True),
        Input("flow", "kg/s", "Total flow for each outlet", None, at_least=0, vector=True),
    )
    RESULTS = (
        Result("rest", "", "Share of the inlet that the last outlet takes"),
        Margin(
            "supply_margin",
            "",
            "What is left for the last outlet; with flows, over what enters and is asked for",
            breach=_short_supply,
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        if v.has("fraction") == v.has("flow"):
            raise InputError(f"too {'many' if v.has('flow') else 'few'} specifications: give fraction or flow")
        key, roles = "flow" if v.has("flow") else "fraction", v.settings.outlets
        shares = v.vector(key)
        if len(shares) != len(roles) - 1:
            raise InputError(f"needs {len(roles) - 1} value(s), one for each outlet but the last", key)
        if key == "flow":
            inflow = v.define("inflow", v.inlet.total_flow, "kg/s", "Total flow at the inlet")
            wanted, shares = shares, v.unknown("shares", "", "Share of each outlet", [len(shares)], nominal=1.0)
            v.equation("flow_specification", shares * (inflow + TRACE), wanted)
            v.result("supply_margin", _supply_margin(total(wanted), inflow))
        elif len(shares) > 1:
            v.result("supply_margin", 1 - total(shares))
        v.result("rest", 1 - total(shares))
        for role, share in zip(roles, stack(shares, v.rest), strict=True):
            v.outlet(role, v.inlet.share(share, share, share))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        if v.has("flow"):
            wanted, available = v.vector("flow"), v.inlet.total_flow
            v["shares"] = wanted / (max(available, wanted.sum()) + TRACE)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if v.has("fraction") and v.vector("fraction").sum() > 1 + 1e-12:
            raise InputError("the fractions add up to more than 1", "fraction")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        if v.has("flow") and _supply_margin(v.vector("flow").sum(), v.inlet.total_flow) < -MARGIN_TOLERANCE:
            v.reject(_short_supply(v), "infeasible")
