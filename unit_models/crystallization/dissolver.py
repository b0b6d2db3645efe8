"""A stirred tank in which solids dissolve up to saturation. It serves as a leach too.

All inlets mix. Give the `temperature` or the `heat_duty`; heats of solution come from the materials.

- A solid with a [solubility](../materials.md#solubility) dissolves until it is gone or the liquor is saturated.
  A hydrate gives its salt and its water.
- A solid with liquid data but no solubility dissolves without limit.
- Moisture goes wholly into the liquor.
- Any other solid, and those named in `insoluble`, pass with their sizes.

`extraction` is the share of each soluble solid that the liquor can reach, as measured in a leach test. What is
left of a solid keeps its size distribution. For each solid:

    S = min(e F, max((C*(T) L - F_l)/w, 0))     with a solubility; the corners are rounded
    S = e F                                     without
    L = liquid fed + moisture fed + sum of S
    Q = enthalpy out - enthalpy in

| Symbol | Meaning | Key or result |
|---|---|---|
| F, S | A solid's flow into the tank, and what dissolves of it | The sum of F - S is `undissolved` |
| e | Share of it that the liquor can reach | `extraction` |
| w | Anhydrous salt per mass of the solid; 1 but for a hydrate | The materials |
| F_l | That salt, as far as it is fed dissolved or comes from another solid before this one | The inlets |
| L | Liquor at the outlet | `liquor_flow` |
| C* | Mass fraction of the salt in saturated liquor | `saturation` is `concentration` over it |
| T, Q | Temperature, and heat supplied | `temperature`, `heat_duty` |

There are no kinetics and no reactions: the tank is taken to be large enough. Nothing crystallizes or evaporates,
and a liquor that is supersaturated or would boil gets a warning. Salts do not affect each other's solubility,
other than by adding to the mass of the liquor. Gas passes through.
"""

from __future__ import annotations

from collections.abc import Iterable

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties.solubility import Solubility, has_solubility, solubility
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY, Stream, added, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Context, Input, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization.liquor import check_solvent
from solidsheet.unit_models.laws.mixture import mixed_pressure
from solidsheet.unit_models.laws.slurry import share_taken


def _names(raw: object, context: Context) -> tuple[str, ...]:
    if not isinstance(raw, list | tuple) or not all(isinstance(name, str) for name in raw):
        raise InputError(f"expected a list of materials, not {raw!r}")
    return tuple(context.materials[name].name for name in raw)


def _curves(v: Scope, names: Iterable[str]) -> dict[str, Solubility]:
    folder = v.settings.context.folder
    return {name: solubility(v.materials, name, folder) for name in names if has_solubility(v.materials, name)}


def _trace_heat(v: Scope) -> Value:
    """W. Gives an empty tank a temperature."""
    return TRACE_CAPACITY * total(v.temperature - stream.temperature for stream in v.inlets.values())


def _dissolve(v: Scope, feed: Stream, curves: dict[str, Solubility]) -> tuple[dict[str, Value], dict[str, Value]]:
    """The share of each solid that dissolves, and the liquor, if `liquor_flow` is right."""
    shares, liquid = {}, dict(feed.liquid)
    scale = v.liquor_flow + total(v[f"fed_{name}"] for name in curves)
    for name, flow in feed.solid_totals.items():
        if name in curves:
            curve, flow = curves[name], v[f"fed_{name}"]
            room = curve.saturation(v.temperature) * v.liquor_flow - liquid.get(curve.solute, 0.0)
            share = v.extraction * share_taken(room / curve.salt_share, v.extraction * flow, scale)
            share = v.define(f"dissolved_{name}", share, "", f"Share of the {name} that dissolves", nominal=1.0)
            parts = {curve.solute: curve.salt_share} | ({"water": 1 - curve.salt_share} if curve.salt_share < 1 else {})
        elif "liquid" in v.materials[name].phases and name not in v.insoluble:
            share, parts = 1 if v.materials[name].volatile else v.extraction, {name: 1.0}
        else:
            continue
        shares[name], liquid = share, added([liquid, {key: flow * share * part for key, part in parts.items()}])
    return shares, liquid


@declare_process_block_class("Dissolver")
class DissolverData(ParticleUnit):
    INLETS = Ports(numbered=True)
    PARAMETERS = (
        OneOf(
            Input("temperature", "K", "Temperature of the tank", at_least=100, at_most=4000),
            Input("heat_duty", "W", "Heat supplied; negative if the tank is cooled"),
        ),
        Input("extraction", "", "Share of each soluble solid that can dissolve", 1.0, at_least=0, at_most=1),
        Option("insoluble", _names, "Solids that pass though they could dissolve", ()),
    )
    RESULTS = (
        Result("liquor_flow", "kg/s", "Liquid at the outlet"),
        Result("concentration", "", "Mass fraction in the liquor of the salts that have a solubility curve"),
        Result("saturation", "", "Concentration over that at saturation; with several salts, their sum"),
        Result("undissolved", "kg/s", "Soluble solids that are left"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        streams = list(v.inlets.values())
        feed = combined(streams)
        curves = _curves(v, (name for name in feed.solids if name not in v.insoluble))
        for name in curves:
            v.define(f"fed_{name}", feed.solid_totals[name], "kg/s", f"Solid {name} that enters")
        v.unknown("liquor_flow")
        shares, liquid = _dissolve(v, feed, curves)
        v.equation("liquor", v.liquor_flow, total(liquid.values()))
        gone = [name for name in shares if v.materials[name].volatile]
        solids = {name: flows * (1 - shares.get(name, 0)) for name, flows in feed.solids.items() if name not in gone}
        product = feed.but(solids=solids, liquid=liquid, temperature=v.temperature, pressure=mixed_pressure(streams))
        product = v.outlet("outlet", product)
        trace = _trace_heat(v)
        v.equation("energy_balance", v.heat_duty, product.enthalpy() - total(s.enthalpy() for s in streams) + trace)
        v.energy_input(v.heat_duty - trace)

        salts = cls._salts(v, product)
        fractions = {name: product.liquid[name] / (v.liquor_flow + TRACE) for name in salts}
        v.result("concentration", total(fractions.values()))
        v.result("saturation", total(fractions[name] / salts[name].saturation(v.temperature) for name in salts))
        v.result("undissolved", total(product.solid_totals.get(name, 0.0) for name in shares))

    @staticmethod
    def _salts(v: Scope, product: Stream) -> dict[str, Solubility]:
        """The curve of each solute: its own, or else that of the hydrate it came from."""
        hydrates = {curve.solute: curve for curve in _curves(v, product.solids).values()}
        return {
            name: curve for name, curve in (hydrates | _curves(v, product.liquid)).items() if name in product.liquid
        }

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = combined(list(v.inlets.values()))
        curves = _curves(v, (name for name in feed.solids if name not in v.insoluble))
        for name in curves:
            v[f"fed_{name}"] = feed.solid_totals[name]

        def excess(liquor: float) -> float:
            v["liquor_flow"] = liquor
            return total(_dissolve(v, feed, curves)[1].values()) - liquor

        def surplus(temperature: float) -> float:
            v["temperature"] = temperature
            excess(root_between(excess, feed.liquid_flow, feed.liquid_flow + feed.solids_flow + TRACE))
            shares, liquid = _dissolve(v, feed, curves)
            solids = {name: flows * (1 - shares.get(name, 0)) for name, flows in feed.solids.items()}
            gain = feed.but(solids=solids, liquid=liquid).enthalpy(temperature)
            return v.heat_duty - gain - _trace_heat(v) + total(stream.enthalpy() for stream in v.inlets.values())

        if v.given("temperature"):
            v["heat_duty"] = v.heat_duty - surplus(v.temperature)
        elif abs(surplus(root_between(surplus, 100.0, 4000.0, digits=8))) > 1e-3 * abs(v.heat_duty) + 1:
            v.reject("no temperature matches that heat_duty", "infeasible")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """The start searches all temperatures that the tank may have."""
        cls.guess(v)

    @classmethod
    def check(cls, v: Numbers) -> None:
        product = v.outlets["outlet"]
        if product.total_flow < 1e4 * TRACE:
            return
        if not any(v.materials[name].volatile and flow > 0 for name, flow in product.liquid.items()):
            v.warn("no solvent enters", "no_effect")
        for name, curve in cls._salts(v, product).items():
            if product.liquid[name] > 1e-6 * v.liquor_flow * curve.saturation(v.temperature):
                v.warnings += curve.warnings(v.temperature)
                check_solvent(v, curve, product.liquid)
