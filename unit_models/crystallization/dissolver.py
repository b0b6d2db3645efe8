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

There are no kinetics and no reactions: the tank is taken to be large enough. Nothing crystallizes, and a
liquor that is supersaturated gets a warning. Salts do not affect each other's solubility, other than by adding to the
mass of the liquor.

With `outlets = { outlet = "...", vapour = "..." }` the tank is vented: its gas leaves in
[equilibrium](../vapour-liquid.md) with the liquor, at the pressure of the gas fed or else at 1 atm, and L is less by
the `evaporation`. Without that, gas passes through, and a liquor that would boil gets a warning.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties.solubility import Solubility
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY, Stream, added, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Context, Input, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.dissolution import check_solvent, solubility_curves
from solidsheet.unit_models.laws.mixture import mixed_pressure
from solidsheet.unit_models.laws.slurry import share_taken
from solidsheet.unit_models.laws.vapour_liquid import CLEAR_OF_SATURATION, VapourLiquid, liquor_warnings

_TURNS = 12


def _names(raw: object, context: Context) -> tuple[str, ...]:
    if not isinstance(raw, list | tuple) or not all(isinstance(name, str) for name in raw):
        raise InputError(f"expected a list of materials, not {raw!r}")
    return tuple(context.materials[name].name for name in raw)


def _trace_heat(v: Scope) -> Value:
    """W. Gives an empty tank a temperature."""
    return TRACE_CAPACITY * total(v.temperature - stream.temperature for stream in v.inlets.values())


def _dissolve(v: Scope, feed: Stream, curves: dict[str, Solubility]) -> tuple[dict[str, Value], Stream]:
    """The share of each solid that dissolves, and the tank before any evaporation, if `liquor_flow` is right."""
    shares, liquid = {}, dict(feed.liquid)
    scale = v.liquor_flow + total(v[f"fed_{name}"] for name in curves)
    for name, flow in feed.solid_totals.items():
        if name in curves:
            curve, flow = curves[name], v[f"fed_{name}"]
            room = curve.saturation(v.temperature) * v.liquor_flow - liquid.get(curve.solute, 0.0)
            share = v.extraction * share_taken(room / curve.salt_share, v.extraction * flow, scale)
            share = v.define(f"dissolved_{name}", share, "", f"Share of the {name} that dissolves", nominal=1.0)
            parts = curve.parts
        elif "liquid" in v.materials[name].phases and name not in v.insoluble:
            share, parts = 1 if v.materials[name].volatile else v.extraction, {name: 1.0}
        else:
            continue
        shares[name], liquid = share, added([liquid, {key: flow * share * part for key, part in parts.items()}])
    gone = [name for name in shares if v.materials[name].volatile]
    solids = {name: flows * (1 - shares.get(name, 0)) for name, flows in feed.solids.items() if name not in gone}
    pressure = mixed_pressure(list(v.inlets.values()))
    return shares, feed.but(solids=solids, liquid=liquid, temperature=v.temperature, pressure=pressure)


def _step(v: Scope, tank: Stream) -> VapourLiquid:
    return VapourLiquid(tank, v.settings.context.folder, holds=CLEAR_OF_SATURATION)


def _duty(v: Scope, tank: Stream) -> Value:
    return tank.enthalpy() - total(stream.enthalpy() for stream in v.inlets.values()) + _trace_heat(v)


@declare_process_block_class("Dissolver")
class DissolverData(ParticleUnit):
    INLETS = Ports(numbered=True)
    OUTLETS = Ports(("outlet",), ("vapour",))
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
        Result("evaporation", "kg/s", "Solvent that leaves a vented tank with its gas, less what condenses"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed = combined(list(v.inlets.values()))
        curves = solubility_curves(v, (name for name in feed.solids if name not in v.insoluble))
        for name in curves:
            v.define(f"fed_{name}", feed.solid_totals[name], "kg/s", f"Solid {name} that enters")
        v.unknown("liquor_flow")
        shares, tank = _dissolve(v, feed, curves)
        if "vapour" in v.settings.outlets:
            step = _step(v, tank)
            share = v.unknown("vapour_share", "", "Share of the solvent that is in the gas", nominal=1.0)
            v.equation("phase_equilibrium", step.residual(share, v.temperature, tank.pressure))
            tank = step.at(share, v.temperature, tank.pressure)
            v.outlet("vapour", tank.but(solids={}, liquid={}))
            v.result("evaporation", tank.gas_flow - feed.gas_flow)
        v.equation("liquor", v.liquor_flow, tank.liquid_flow)
        product = v.outlet("outlet", tank.but(gas={}) if "vapour" in v.outlets else tank)
        v.equation("energy_balance", v.heat_duty, _duty(v, product.but(gas=tank.gas)))
        v.energy_input(v.heat_duty - _trace_heat(v))

        salts = cls._salts(v, product)
        fractions = {name: product.liquid[name] / (v.liquor_flow + TRACE) for name in salts}
        v.result("concentration", total(fractions.values()))
        v.result("saturation", total(fractions[name] / salts[name].saturation(v.temperature) for name in salts))
        v.result("undissolved", total(product.solid_totals.get(name, 0.0) for name in shares))

    @staticmethod
    def _salts(v: Scope, product: Stream) -> dict[str, Solubility]:
        """The curve of each solute: its own, or else that of the hydrate it came from."""
        hydrates = {curve.solute: curve for curve in solubility_curves(v, product.solids).values()}
        return {
            name: curve
            for name, curve in (hydrates | solubility_curves(v, product.liquid)).items()
            if name in product.liquid
        }

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = combined(list(v.inlets.values()))
        curves = solubility_curves(v, (name for name in feed.solids if name not in v.insoluble))
        for name in curves:
            v[f"fed_{name}"] = feed.solid_totals[name]

        def excess(liquor: float) -> float:
            v["liquor_flow"] = liquor
            return _dissolve(v, feed, curves)[1].liquid_flow - liquor

        def surplus(temperature: float) -> float:
            v["temperature"] = temperature
            excess(root_between(excess, feed.liquid_flow, feed.liquid_flow + feed.solids_flow + TRACE))
            return v.heat_duty - _duty(v, _dissolve(v, feed, curves)[1])

        if v.given("temperature"):
            v["heat_duty"] = v.heat_duty - surplus(v.temperature)
        elif abs(surplus(root_between(surplus, 100.0, 4000.0, digits=8))) > 1e-3 * abs(v.heat_duty) + 1:
            v.reject("no temperature matches that heat_duty", "infeasible")
        if "vapour" in v.settings.outlets:
            v.rejection = None
            cls._vent(v, feed, curves)

    @staticmethod
    def _vent(v: Numbers, feed: Stream, curves: dict[str, Solubility]) -> None:
        """From the start of a closed tank, dissolve and evaporate by turns."""
        for _ in range(_TURNS):
            tank = _dissolve(v, feed, curves)[1]
            step = _step(v, tank)
            if v.given("temperature"):
                share = step.share_at(v.temperature, tank.pressure)
            else:
                share, v["temperature"] = step.with_enthalpy(
                    tank.enthalpy() + v.heat_duty - _duty(v, tank), tank.pressure
                )
            tank = step.at(share, v.temperature, tank.pressure)
            v["vapour_share"], v["liquor_flow"], v["heat_duty"] = share, tank.liquid_flow, _duty(v, tank)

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
        v.warnings += liquor_warnings(product) if "vapour" in v.outlets else []
        for name, curve in cls._salts(v, product).items():
            if product.liquid[name] > 1e-6 * v.liquor_flow * curve.saturation(v.temperature):
                v.warnings += curve.warnings(v.temperature)
                check_solvent(v, curve, product.liquid)
