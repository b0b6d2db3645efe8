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
from solidsheet.solver.functions import stack, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Result
from solidsheet.unit_models.core.scope import Scope


@declare_process_block_class("Splitter")
class SplitterData(ParticleUnit):
    OUTLETS = Ports(numbered=True)
    PARAMETERS = (
        Input("fraction", "", "Share of the inlet for each outlet", None, at_least=0, at_most=1, vector=True),
        Input("flow", "kg/s", "Total flow for each outlet", None, at_least=0, vector=True),
    )
    RESULTS = (Result("rest", "", "Share of the inlet that the last outlet takes"),)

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
        v.result("rest", 1 - total(shares))
        for role, share in zip(roles, stack(shares, v.rest), strict=True):
            v.outlet(role, v.inlet.share(share, share, share))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        if v.has("flow"):
            wanted, available = v.vector("flow"), v.inlet.total_flow
            v["shares"] = wanted / (max(available, wanted.sum()) + TRACE)
            cls._check_supply(v, wanted.sum(), available)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if v.has("fraction") and v.vector("fraction").sum() > 1 + 1e-12:
            raise InputError("the fractions add up to more than 1", "fraction")

    @classmethod
    def check(cls, v: Numbers) -> None:
        cls._check_supply(v, v.inlet.total_flow * (1 - v.rest), v.inlet.total_flow)

    @staticmethod
    def _check_supply(v: Numbers, wanted: float, available: float) -> None:
        if wanted > available * (1 + 1e-7):
            text = f"its outlets ask for {show(wanted, 'kg/s')}, but only {show(available, 'kg/s')} enters"
            v.reject(text, "infeasible")
