"""A continuous fluidized bed dryer, with the moisture of each size class.

Give the size of the bed (`holdup` or `residence_time`), an `isotherm`, and the `kinetics`. Heat the air with a
`heater` upstream. The feed may be a wet cake: its liquor's water counts as moisture, and what is dissolved in it
stays on the particles, in proportion to their mass and without changing their size. Other liquids leave with
the solids. Moistures u are per dry solid.

With ``model = "uniform"`` all particles have one temperature T and meet air in the state of the exhaust:

    p_vapour = a_w(u_e) p_sat(T)               the isotherm fixes the equilibrium moisture u_e
    u_i = mean of u(age, d_i)                  over the residence times that `mixing` describes
    water and enthalpy in = out                fix the exhaust's humidity and T

The drying curve u(age) is diffusion in a sphere whose surface is at u_e, or has up to three `periods`:

    du/dt = -beta (x* - x)                     down to the critical moisture; x* is at the wet bulb
    du/dt = -(pi^2 D/R^2)(u - u_e)             from there on
    du/dt = -K u                               for a hydrate, once only its water of crystallization is left

Drying stops as the air saturates, so it never removes more water than the air carries. Air that is humid
enough wets the solids, and keeps a hydrate whole. The hydrate's heat of binding is not counted. Means over ages
are exact for mixed and plug flow, and otherwise right to about 0.1 % of the water removed.

``model = "bubbling"`` needs no kinetics, but an `area` and a `bubble_size`. It suits particles that resist
drying at their surface only. Bubbles carry hot gas past the mixed solids, so the exhaust is warmer than the bed.
The bubble size is its most uncertain input.

In a transient the bed is one mixed volume of solids, moisture and heat, and the gas has no holdup. Each class
dries at first order, with the constant that gives its steady moisture under the conditions of the moment. That
is exact for a mixed bed in the falling-rate period, and otherwise an approximation with the right steady state.
A bubbling bed evaporates at the steady rate of the moment.

No fines are blown out: with an `area`, the unit warns of those that would be. It is checked against equations,
not against measurements. Source: Kafarov & Glebov (1991), section 6.8.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf, Option, Result, When
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope
from solidsheet.unit_models.drying.air import drying_air, moistened, reject_without_gas, steady_air, warn_of_fog
from solidsheet.unit_models.drying.bubbling_bed import AGES, BUBBLING_RESULTS, BubblingBed, bubbling_parameters
from solidsheet.unit_models.drying.kinetics import final_moisture, kinetics_parameters, share_left
from solidsheet.unit_models.drying.wet_feed import WetSolid, split_liquid
from solidsheet.unit_models.laws.fluidization import todes_minimum, todes_terminal
from solidsheet.unit_models.laws.isotherms import ISOTHERM, activity, below_equilibrium
from solidsheet.unit_models.residence.mixing import mixing_of, mixing_parameters

_UNIFORM, _BUBBLING = When("model", "uniform"), When("model", "bubbling")
#: The least share of its removable water that a class keeps, which bounds the rate of drying in a transient.
_LEAST_SHARE = 1e-7


class _Feed:
    """Both inlets, sorted into particles, air and other liquids."""

    def __init__(self, v: Scope) -> None:
        inlets = v.inlets["gas"], v.inlets["solids"]
        whole = combined(inlets)
        held, self.liquid = split_liquid(whole)
        self.air = drying_air(whole.but(solids={}, liquid={}))
        self.solid = WetSolid(v, added([whole.solid_totals, held]))
        self.grid, nothing = whole.grid, np.zeros(len(whole.grid))
        cores = sum((flows for name, flows in whole.solids.items() if name != "water"), nothing + TRACE / len(nothing))
        shares = cores / v.define("core_feed", total(cores), "kg/s", "Dry particles fed")
        solids = added([whole.solids, {name: shares * flow for name, flow in held.items()}, {"water": nothing}])
        self.particles = whole.but(solids=solids, liquid={}, gas={}, temperature=inlets[1].temperature)
        self.dry, self.water = shares * self.solid.flow, solids["water"]
        self.enthalpy = total(stream.enthalpy() for stream in inlets)
        surface = total(self.dry / self.grid.diameters)
        v.define("sauter_diameter", self.solid.flow / surface)

    def moisture(self) -> np.ndarray:
        """Of each class. One that holds under a millionth of the solids is given the mean."""
        mean, dry = self.solid.moisture, self.dry
        return (self.water - dry * mean) * dry / (dry**2 + (1e-6 * self.solid.flow) ** 2) + mean

    def other_heat(self, v: Scope) -> Value:
        """What the bed gains besides the enthalpies of `particles` and `air`, less that of the other liquids."""
        liquid = self.air.but(gas={}, liquid=self.liquid, temperature=v.bed_temperature)
        sorted_out = self.particles.enthalpy() + self.air.enthalpy() + liquid.enthalpy()
        return self.enthalpy - sorted_out + v.heat_input - v.heat_loss


@declare_process_block_class("FluidBedDryer")
class FluidBedDryerData(ParticleUnit):
    INLETS = Ports(("solids", "gas"))
    OUTLETS = Ports(("solids", "gas"))
    NEEDS_SOLIDS = ("solids",)
    PARAMETERS = (
        Option("model", ("uniform", "bubbling"), "How gas and solids meet", "uniform"),
        OneOf(
            Input("holdup", "kg", "Dry solid in the bed", above=0),
            Input("residence_time", "s", "Mean residence time of the solids", above=0),
            Input("bed_height", "m", "Height of the expanded bed", above=0, when=_BUBBLING),
        ),
        Input("area", "m2", "Cross-section of the bed; a bubbling bed needs it", None, above=0),
        Input("heat_input", "W", "Heat from tubes or panels in the bed", 0.0, at_least=0),
        Input("heat_loss", "W", "Heat lost through the walls", 0.0, at_least=0),
        Input(
            "approach",
            "K",
            "How much warmer the exhaust is than the solids",
            0.0,
            at_least=0,
            difference=True,
            when=_UNIFORM,
        ),
        *ISOTHERM,
        *kinetics_parameters(_UNIFORM),
        *mixing_parameters(when=_UNIFORM),
        *bubbling_parameters(_BUBBLING),
    )
    RESULTS = (
        Result("feed_moisture", "", "Water fed with the solids, liquor included, per dry solid"),
        Result("moisture", "", "Water left in the product, per dry solid"),
        Result("equilibrium_moisture", "", "Moisture in equilibrium with the air around the particles"),
        Result("evaporation", "kg/s", "Water evaporated"),
        Result("bed_temperature", "K", "Temperature of the solids"),
        Result("exhaust_temperature", "K", "Temperature of the exhaust"),
        Result("relative_humidity", "", "Relative humidity of the exhaust"),
        Result("wet_bulb_temperature", "K", "Periods: adiabatic saturation of the exhaust"),
        Result("humidity_deficit", "", "Periods: x* - x, which drives the constant rate"),
        Result("sauter_diameter", "m", "Sauter diameter of the dry solids"),
        Result("gas_velocity", "m/s", "With an area: superficial velocity in the bed"),
        Result("fluidization_number", "", "With an area: that velocity per the minimum for the Sauter diameter"),
        *BUBBLING_RESULTS,
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed = _Feed(v)
        names, classes = list(feed.particles.solids), len(feed.grid)
        mass, accumulation = v.inventory("mass", "kg", "The bed by class and component", [classes, names])
        temperature, warming = v.inventory("bed_temperature", start=320.0)
        bed = feed.particles.but(solids=dict(zip(names, mass.T, strict=True)), temperature=temperature)
        gain = bed.but(solids=dict(zip(names, accumulation.T, strict=True)))
        dry = sum((bed.solids[name] for name in names if name != "water"), np.zeros(classes))

        evaporation = v.unknown("evaporation", start=0.0)
        by_class = v.unknown("class_evaporation", "kg/s", "Water evaporated from each class", [classes], start=0.0)
        v.equation("total_evaporation", evaporation, total(by_class))
        discharge = bed.share(solids=1 / v.residence_time)
        for name in names:
            change = feed.particles.solids[name] - discharge.solids[name] - (by_class if name == "water" else 0.0)
            v.equation(f"balance_{name}", gain.solids[name], change)
        filling = total(flow for name, flow in gain.solid_totals.items() if name != "water")
        v.equation("level", total(dry) + TRACE * v.residence_time + LEVEL_LAG * filling, v.holdup)

        leaving = v.unknown("exhaust_temperature", start=320.0, lower=150, upper=1500)
        vented = combined([v.inlets["gas"], v.inlets["solids"]]).share(gas=1.0)
        exhaust = v.outlet("gas", moistened(vented, evaporation, leaving))
        product = v.outlet("solids", discharge.but(liquid=feed.liquid))
        stored = gain.enthalpy() + bed.heat_capacity() * warming
        v.energy_input(v.heat_input - v.heat_loss)
        v.equation("heat_balance", stored + product.enthalpy() + exhaust.enthalpy(), feed.enthalpy + v["energy_input"])

        equilibrium = v.unknown("equilibrium_moisture", start=0.01, lower=-1e-6, nominal=1e-3)
        if v.model == "uniform":
            around = drying_air(exhaust).but(temperature=temperature)
            v.equation("approach", leaving, temperature + v.approach)
            left = cls._share_left(v, feed, drying_air(exhaust))
            removable = (bed.solids["water"] - dry * final_moisture(v)) / v.residence_time
            v.equation("drying", left * by_class, (1 - left) * removable)
            cls._velocity(v, feed, exhaust)
        else:
            model = cls._bubbling(v, feed)
            moisture, enthalpy = model.equations(feed.dry)
            v.equation("drying", by_class, feed.water - feed.dry * moisture)
            v.equation("exhaust_mixing", exhaust.enthalpy(), enthalpy)
            around = model.dense_gas()
            v.result("fluidization_number", v.gas_velocity / v.minimum_velocity)
        v.equation("sorption", activity(v.table("isotherm"), equilibrium), gas.relative_humidity(around))
        v.result("moisture", bed.solid_totals["water"] / v.holdup)
        v.result("relative_humidity", gas.relative_humidity(exhaust))

    @staticmethod
    def _share_left(v: Scope, feed: _Feed, exhaust: Stream) -> np.ndarray:
        initial = v.define("class_feed_moisture", feed.moisture(), doc="Moisture of each class fed", nominal=1e-3)
        share = _LEAST_SHARE + (1 - _LEAST_SHARE) * share_left(v, feed.grid.diameters, initial, exhaust)
        return v.define("share_left", share, doc="Share of its removable water that each class keeps", nominal=1.0)

    @staticmethod
    def _velocity(v: Scope, feed: _Feed, exhaust: Stream) -> None:
        if v.has("area"):
            fluid = gas.density(exhaust), gas.viscosity(exhaust)
            v.result("gas_velocity", gas.volume_flow(exhaust) / v.area)
            least = todes_minimum(v.sauter_diameter, 1 / feed.solid.volume(), *fluid)
            v.result("fluidization_number", v.gas_velocity / least)

    @staticmethod
    def _bubbling(v: Scope, feed: _Feed) -> BubblingBed:
        if not v.has("area"):
            raise InputError("is missing: a bubbling bed needs its cross-section", "area")
        return BubblingBed(v, feed.solid, feed.particles, feed.air, feed.other_heat(v))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = _Feed(v)
        reject_without_gas(v, feed.air)
        v["bed_temperature"] = feed.particles.temperature
        if v.model == "uniform":
            water = cls._guess_uniform(v, feed)
        else:
            cls._bubbling(v, feed).guess(v, feed.dry)
            water = feed.dry * v.mean_moisture
        v["class_evaporation"] = feed.water - water
        v["mass"] = v.residence_time * np.transpose(list((dict(feed.particles.solids) | {"water": water}).values()))

    @classmethod
    def _guess_uniform(cls, v: Numbers, feed: _Feed) -> np.ndarray:
        v["residence_time"] = v.holdup / feed.solid.flow
        v["holdup"] = v.residence_time * feed.solid.flow

        def water_left(around: Stream, equilibrium: float) -> np.ndarray:
            v["bed_temperature"], v["equilibrium_moisture"] = around.temperature, equilibrium
            v["exhaust_temperature"] = around.temperature + v.approach
            left = cls._share_left(v, feed, around.but(temperature=v.exhaust_temperature))
            return left * feed.water + (1 - left) * feed.dry * final_moisture(v)

        heat = feed.other_heat(v) - v.approach * feed.air.heat_capacity()
        state = steady_air(v.table("isotherm"), feed.particles, feed.air, heat, lambda *at: water_left(*at).sum())
        v["evaporation"] = state[0].gas["water"] - feed.air.gas["water"]
        return water_left(*state)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if not set(v.inlets["gas"].gas) - {"water"}:
            raise InputError("carries no air or other dry gas; drying in pure steam is not modelled", "inlets.gas")
        if v.has("kinetics.hydrate") and v["kinetics.hydrate"] > v["kinetics.critical_moisture"]:
            raise InputError("cannot exceed the critical moisture, which includes it", "kinetics.hydrate")

    @classmethod
    def check(cls, v: Numbers) -> None:
        exhaust, product = v.outlets["gas"], v.outlets["solids"]
        warn_of_fog(v, exhaust)
        if v.dry_feed < 1e-9 * exhaust.gas_flow:
            return
        if v.bed_temperature < 273.15:
            v.warn(f"the bed is at {show(v.bed_temperature, 'K')}, and ice is not modelled")
        for name, flow in product.solid_totals.items():
            melts = v.materials[name].melting_point
            if name != "water" and melts and v.bed_temperature > melts and flow > 1e-3 * v.dry_feed:
                v.warn(f"the bed is above the melting point of {name}, {show(melts, 'K')}")
        if v.has("area"):
            cls._check_fluidization(v, exhaust, product)

    @staticmethod
    def _check_fluidization(v: Numbers, exhaust: Stream, product: Stream) -> None:
        speed = show(v.gas_velocity, "m/s")
        if v.fluidization_number < 1:
            text = f"the bed does not fluidize: the gas has {speed}, {v.fluidization_number:.0%} of the minimum"
            return v.reject(text, "infeasible") if v.model == "bubbling" else v.warn(text)
        density = 1 / _Feed(v).solid.volume()
        properties = product.grid.diameters, density, gas.density(exhaust), gas.viscosity(exhaust)
        shares = product.by_class / (product.solids_flow + TRACE)
        for fate, limit, which in (
            ("are too coarse to be fluidized", 0.1, todes_minimum(*properties) > v.gas_velocity),
            ("would be blown out, which is not modelled,", 0.02, todes_terminal(*properties) < v.gas_velocity),
        ):
            if shares[which].sum() > limit:
                v.warn(f"{shares[which].sum():.1%} of the solids {fate} at {speed}")
        return None

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name not in ("moisture", "solids.moisture") or target >= v.moisture:
            return None
        around = v.outlets["gas"] if v.model == "uniform" else cls._bubbling(v, _Feed(v)).dense_gas()
        final = final_moisture(v)
        slow = f"the solids could dry to {final:.4g} in this air, but {show(v.residence_time, 's')} is too short"
        return below_equilibrium(target, final, around) or slow

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        feed, product = _Feed(v), v.outlets["solids"]
        present = feed.dry > 1e-6 * feed.solid.flow
        by_size = {
            "diameter [m]": feed.grid.diameters[present],
            "feed moisture []": feed.water[present] / feed.dry[present],
            "product moisture []": product.solids["water"][present] / feed.dry[present],
            "equilibrium moisture []": np.full(present.sum(), v.equilibrium_moisture),
        }
        tables = {"moisture": by_size}
        if v.model == "bubbling":
            shown = AGES.nodes < 3
            tables["history"] = {
                "age [s]": AGES.nodes[shown] * v.residence_time,
                "moisture []": np.append(v.feed_moisture, v.moisture_by_age)[shown],
                "temperature [K]": np.append(feed.particles.temperature, v.temperature_by_age)[shown],
            }
        elif v["mixing.model"] != "plug":
            ages = np.linspace(0.01, 4, 200)
            density = mixing_of(v).density(ages) / v.residence_time
            tables["residence_times"] = {"age [s]": ages * v.residence_time, "density [1/s]": density}
        return tables
