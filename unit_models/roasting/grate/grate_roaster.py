"""A travelling-grate roaster: a bed of lumps or pellets dries and decomposes in hot gas drawn down through it.

The solids do not mix, so the machine is one column of the bed, followed for the time that it spends on the grate:

    c dT/dt = x^-s d/dx(x^s lambda dT/dx) - sum of C Q da/dt      in each grain
    da/dt = k0 exp(-E/RT) (1 - a)                                 each reaction, at each point of a grain
    lambda dT/dx = h (T_g - T)                                    at its surface, x = d/2
    G c_g dT_g/dy = -sum over sizes of h S (T_g - T)              in the gas, with T at the grains' surface
    S = 2 (s + 1) (1 - eps) v/d,  G = rho_n w
    h d/lambda_g = 2 + 1.1 Re^0.6 Pr^(1/3)                        Wakao and Kaguei (1982)
    Re = G d/mu,  lambda_g = mu c_g/Pr,  Pr = 0.7
    A = V t_end/(H (1 - eps))
    G dY/dy = (1 - eps) (water released - dW/dt)                  the vapour in the gas
    dW/dt = U - k_w W,  U >= 0,  T_g >= T_dew(Y)                  U is zero wherever T_g is above T_dew

Above the bed, the gas has its zone's temperature and velocity, unless one of these tables is given:

    schedule   T_g = min(T_zone, T_dry + b max(t - t_dry, 0)), with corners rounded over 10 K
    tracking   w makes the gas leave at T_grate - (T_grate - T_0) exp(-t/Theta), as far as w_min <= w <= w_zone allows
               Theta = t_end/ln((T_grate - T_0)/m)

| Symbol | Meaning | Key or result |
|---|---|---|
| t, t_end | Time on the grate, and at its end | `duration` |
| y, H | Depth in the bed, and its height | `bed_height` |
| A, eps | Area of the grate, and voidage of the bed | `area`, `voidage` |
| V | m3/s of grains: the dry feed over their density | `grain_density` |
| d, v | A representative size, and its share of the layer's grains by volume | `sizes` |
| x, s | Distance from a grain's centre; s is 2 for a sphere and 0 for a slab | `shape` |
| S | Surface per volume of bed | Worked out |
| T, T_0 | Temperature in a grain, and of the top layer's feed | At the end, `mean_grain_temperature` |
| c | Heat capacity per volume of what the grain holds at that moment | The materials |
| lambda | Conductivity of a grain | `conductivity` |
| C | A reactant's content in the feed, per volume of grain | The inlets |
| a | Its conversion | At the end, `conversion`, `decarbonation`, `drying` |
| Q | Heat that its reaction takes up | `reactions.N.heat` |
| k0, E | Constants of its rate | `reactions.N.frequency_factor`, `reactions.N.activation_energy` |
| Y, T_dew | Vapour per gas drawn, and its dew point | The profile of water |
| W, U, k_w | Water regained per volume of grain, its uptake, and the rate constant of drying | `condensation` |
| h | Heat transfer from gas to grain | `heat_transfer_coefficient`, or the correlation |
| T_g, T_zone | Temperature of the gas, and a zone's above the bed | `gas_temperature`, `final_gas_temperature` |
| w, w_zone | Superficial velocity at 0 degC and 1 atm, and a zone's | `gas_velocity`, `fan_velocity` |
| G | Mass flux of the gas | Over the whole grate, `gas_flow` |
| rho_n, c_g, mu, lambda_g | The gas's normal density, heat capacity, viscosity and conductivity | Worked out |
| Re, Pr, R | Reynolds and Prandtl numbers, and the gas constant | Worked out, or constant |
| T_dry, t_dry | Temperature and length of the drying | `schedule.drying_temperature`, `schedule.drying_time` |
| b | Rise of the gas temperature after it | `schedule.heating_rate` |
| T_grate | What the outlet gas is led towards | `tracking.grate_temperature` |
| m, Theta | How far short of it the gas ends, and the time constant for that | `tracking.margin` |
| w_min | Lowest velocity | `tracking.least_velocity` |

The kinetics of the shipped cases are placeholders, not measurements, so the model is checked against equations only.
A reactant listed with no flow has the conversion that a trace of it would reach.

Bed. The inlets `solids`, `lower` and `hearth` are its layers from the top. They share `bed_height` as their
volumes do, and leave together.

Gas. The unit draws the air that it needs and heats it, which is `heat_duty`. For another gas, connect the inlet
`gas` and the outlet `spare`, which takes what is not drawn. The longest list among `gas_velocity`,
`gas_temperature` and `zone_lengths` sets the number of wind-box zones. What the grains release joins the exhaust.

Water. Where the gas is at its dew point, the grains take back as much vapour as keeps it there, with its heat Q. So
drying stops, and colder grains get wetter than they were fed, which softens green pellets and chokes a real bed.
The unit warns if a moisture rises by 0.001. Regained water dries again as moisture does, or at once if there is no
reaction for that. `drying` is net of it. Uptake sets in smoothly within 2.5 K of the dew point, and is of first order
in `steps` and `cells`. The wind boxes' gases may fog as they mix; that mist is the exhaust's liquid. With
`condensing = false` the gas takes any amount of vapour, as in the source, and the unit warns if that is too much.

Optimising. Maximise `decarbonation` for quality or `loading` for throughput, or minimise `specific_heat_duty`.
An upper limit on `grate_temperature`, `inlet_gas_temperature`, `fan_velocity` or `grain_temperature_difference`
holds all along the grate. To keep steam from bursting the grains, limit `drying_zone_temperature` from above and
`drying_zone_drying` from below.

Sizes. A layer's distribution is cut into `sizes` parts of equal mass, each at its Sauter diameter, and a size
class leaves with its part's conversion. For lump phosphorite of log-normal sizes about 20 mm, the error against
12 sizes is:

    geometric std     sizes     decarbonation     heat absorbed
    1.3               1         +0.004            +0.7 %
    1.3               3         +0.001            +0.1 %
    1.6               1         +0.012            +2.1 %
    1.6               3         +0.002            +0.4 %

The temperature difference is that of the coarsest part; the very largest grains have more.

Mesh. Time and depth use Radau collocation of third order, and a grain even polynomials. For 25 mm lumps the
default mesh is within 0.001 in decarbonation, 1 K at the gas outlet and 5 K in the temperature difference of one
three times as fine. Grains of 3 mm, or gas at 0.05 m/s, steepen the fronts and make that 0.007. The temperature
difference is a brief peak that can fall between steps: for wet pellets in fast gas it reads up to 60 K low, and
`--check-grid` does not estimate its error well. Where it is a limit, solve again with three times the `steps`.

Energy. The heats Q are constant. The gas that a grain releases takes along the sensible heat that the grain
loses with it, and brings that to the exhaust without warming the bed below. The exhaust's temperature follows from
the unit's enthalpy balance, so the flowsheet's energy closure is no test of the bed. The test, made at every
solve, is that `heat_absorbed`, from the gas's temperatures, equals `surface_heat` and `heat_used`, from the
grains' history. The unit warns if they differ by 1 %, which means too few `steps`.

Energy is not conserved if a reaction is given a `heat` other than the materials' at 298.15 K. The difference
is `enthalpy_mismatch`: -0.1 % of the duty in phosphorite_grate, and 0.5 % in phosphorite_pellets. It is counted in
`energy_input` beside `heat_duty`, so the flowsheet's closure does not show it. The unit warns above 3 % of the
heat absorbed.

Left out: radiation, conduction between grains, wall loss, pressure drop, shrinkage, dew on cold grains in
unsaturated gas, the condensing of other vapours, and reactions in series. Reactions are irreversible, so they run too
fast in gas rich in CO2. Drying does not slow before the gas is saturated, and may cool grains below its wet bulb.

Source: Meshalkin, Orekhov, Dli, Bobkov and Chistyakova, Theor. Found. Chem. Technol. 57(4), 2023, eqs. (4) to
(17), with the sign and the surface in the gas balance corrected.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.gas import split_air
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, clip, total, where_less
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, Option, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.condensation import condensing
from solidsheet.unit_models.laws.mixture import mixed
from solidsheet.unit_models.laws.solvents import other_solvents
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.bed import SHAPES, supply_of
from solidsheet.unit_models.roasting.grate.collocation import RADAU
from solidsheet.unit_models.roasting.grate.discharge import discharge_of, heat_released
from solidsheet.unit_models.roasting.grate.fields import COLDEST, Fields, solve_fields
from solidsheet.unit_models.roasting.grate.layers import LAYERS
from solidsheet.unit_models.roasting.grate.march import march
from solidsheet.unit_models.roasting.grate.profiles import (
    along_grate,
    humidities,
    moistures,
    through_bed,
    water_along_grate,
)
from solidsheet.unit_models.roasting.grate.reactions import REACTIONS, reactions_of
from solidsheet.unit_models.roasting.grate.vapour import dew_point

_SCHEDULED, _TRACKING = When("schedule.heating_rate"), When("tracking.grate_temperature")
_LAST = slice(-1, None)
#: The rise of a moisture that gets a warning.
_WETTED = 1e-3


def _too_little_gas(v: Numbers) -> str:
    flows = f"draws {show(v.gas_flow, 'kg/s')} of gas, but is given {show(supply_of(v).gas_flow, 'kg/s')}"
    return f"it {flows}; supply more, or free the supply and fix spare_gas in [specify]"


@declare_process_block_class("GrateRoaster")
class GrateRoasterData(ParticleUnit):
    INLETS = Ports(LAYERS[:1], (*LAYERS[1:], "gas"))
    OUTLETS = Ports(("solids", "gas"), ("spare",))
    NEEDS_SOLIDS = LAYERS
    PARAMETERS = (
        Input("bed_height", "m", "Height of all layers together, H", above=0),
        Input("duration", "s", "Time that the bed spends on the grate", above=0),
        Input("gas_velocity", "m/s", "Superficial, at 0 degC and 1 atm; one, or one a zone", above=0, vector=True),
        Input("gas_temperature", "K", "Above the bed; one, or one a zone", at_least=200, at_most=2500, vector=True),
        Input("air_temperature", "K", "Of the air drawn in", 293.15, at_least=200, when=When("inlets.gas", False)),
        Input("zone_lengths", "", "Lengths of the zones, on any scale; equal if left out", None, above=0, vector=True),
        Input("schedule.heating_rate", "K/s", "Rise of the gas temperature after drying", None, above=0),
        Input("schedule.drying_temperature", "K", "Gas temperature for drying", at_least=200, when=_SCHEDULED),
        Input("schedule.drying_time", "s", "How long the gas stays at that", at_least=0, when=_SCHEDULED),
        Input("tracking.grate_temperature", "K", "What the tracking rule leads the gas outlet to", None, above=0),
        Input("tracking.margin", "K", "How far short of it it ends", 20.0, above=0, difference=True, when=_TRACKING),
        Input("tracking.least_velocity", "m/s", "Lowest gas velocity", 0.05, above=0, when=_TRACKING),
        Input("grain_density", "kg/m3", "Of a dry raw grain with its pores; one, or one a layer", above=0, vector=True),
        Input("conductivity", "W/(m K)", "Of a grain; one, or one a layer", above=0, vector=True),
        Input("voidage", "", "Of the bed", 0.4, above=0, below=1, illustrative=True),
        Input("heat_transfer_coefficient", "W/(m2 K)", "Gas to grain, in place of the correlation", None, above=0),
        Option("shape", tuple(SHAPES), "Of a grain; a slab is as thick as the grain's size", "sphere"),
        REACTIONS,
        Option("condensing", bool, "Whether drying stops at saturation, and water condenses", True),
        Option("sizes", range(1, 13), "Representative grain sizes in each layer", 3, mesh=True),
        Option("steps", range(1, 401), "Time steps, rounded up to the same number in each zone", 20, mesh=True),
        Option("cells", range(1, 101), "Cells over the depth of each layer", 8, mesh=True),
        Option("grain_nodes", range(2, 9), "Nodes from a grain's centre to its surface", 3, mesh=True),
    )
    RESULTS = (
        Result("decarbonation", "", "Plain mean of the conversions of the reactions that release CO2"),
        Result("conversion", "", "Share of the mass of all reactants but water that has reacted"),
        Result("drying", "", "Share of the moisture driven off"),
        Result("condensation", "kg/s", "Water that condenses in the bed, whether or not it dries again"),
        Result("area", "m2", "Area of the grate"),
        Result("loading", "kg/(m2 s)", "Dry feed, without the hearth layer, per area of grate"),
        Result("gas_flow", "kg/s", "Gas drawn through the bed"),
        Result("spare_gas", "kg/s", "Gas supplied but not drawn"),
        Result("heat_duty", "W", "Heat that brings the gas drawn to its temperature above the bed"),
        Result("specific_heat_duty", "J/kg", "That heat per solids discharged"),
        Result("heat_absorbed", "J/m2", "Heat that the gas gives up, per area of bed"),
        Result("surface_heat", "J/m2", "Heat through the grains' surfaces, per area of bed"),
        Result("heat_used", "J/m2", "Heat that warms the grains, drives reactions or leaves with their gas, likewise"),
        Result(
            "enthalpy_mismatch", "W", "Energy that the outlets gain because a reaction's `heat` is not the materials'"
        ),
        Result("mean_grain_temperature", "K", "Mean by volume, at the discharge"),
        Result("final_gas_temperature", "K", "Gas under the bed at the discharge"),
        Result("grate_temperature", "K", "Hottest gas under the bed"),
        Result("inlet_gas_temperature", "K", "Hottest gas above the bed"),
        Result("fan_velocity", "m/s", "Highest gas velocity, at 0 degC and 1 atm"),
        Result("grain_temperature_difference", "K", "Most that a grain's surface is above its centre", True),
        Result("drying_zone_temperature", "K", "The schedule's drying temperature, or else that of the first zone"),
        Result("drying_zone_drying", "", "Share of the moisture driven off when that zone ends"),
        Margin(
            "gas_margin", "", "With a gas inlet: spare gas over the mean of supply and draw", breach=_too_little_gas
        ),
    )

    @staticmethod
    def _has_bed(v: Scope) -> bool:
        """Not so only while the flowsheet is finding out what its streams carry."""
        return all(v.inlets[role].solids for role in LAYERS if role in v.inlets)

    @classmethod
    def equations(cls, v: Scope) -> None:
        if ("gas" in v.inlets) != ("spare" in v.settings.outlets):
            raise InputError("a `gas` inlet and a `spare` outlet, for what is not drawn, go together", "outlets")
        if not cls._has_bed(v):
            v.outlets = dict.fromkeys(v.settings.outlets, v.inlets["solids"].share())
            v.outlets["solids"] = combined(list(v.inlets.values())).share(solids=1.0)
            return
        fields = solve_fields(v)
        bed, regime, supply = fields.bed, fields.regime, supply_of(v)
        volume_flow = total(layer.volume_flow for layer in bed.layers)
        area = v.define("area", volume_flow * v.duration / (v.bed_height * (1 - v.voidage)))

        # Gas per area of bed, in kg/m2, at each time node, and the heat in it above and under the bed.
        passed = RADAU.weights(regime.steps) * fields.velocity[: len(regime.times) - 1] * bed.normal_density
        above, under = (bed.gas.sensible_heat(fields.gas_temperature[: len(passed), end]) for end in (0, -1))
        drawn = v.define("gas_passed", total(passed), "kg/m2", "Gas drawn per area of bed")
        v.result("gas_flow", drawn * area / v.duration)
        brought = v.define("heat_brought", weighted(above, passed), "J/m2", "Sensible heat above the bed", nominal=1e6)
        v.result("heat_absorbed", brought - weighted(under, passed))
        v.result("surface_heat", weighted(total(grains.heat for grains in fields.grains), RADAU.weights(regime.steps)))
        v.result("heat_duty", (brought - drawn * bed.gas.sensible_heat()) * area / v.duration)

        burnt, used = discharge_of(v, fields), bed.gas.share(gas=v.gas_flow)
        v.result("heat_used", (burnt.heat_taken + heat_released(fields)) * v.duration / area)
        v.result("enthalpy_mismatch", burnt.mismatch)
        v.energy_input(v.heat_duty + v.enthalpy_mismatch)

        exhaust = used.but(gas=added([used.gas, burnt.products.gas]))
        remaining = brought * area / v.duration - burnt.heat_taken
        exhaust = cls._exhaust(v, exhaust, remaining, misty=bed.drying is not None)
        if bed.drying:
            gained = -fields.released()
            v.result("condensation", total(where_less(gained, 0.0, 0.0, gained)) * area / v.duration)
        if "gas" in v.inlets:
            v.result("spare_gas", supply.gas_flow - v.gas_flow)
            v.result("gas_margin", 2 * v.spare_gas / (supply.gas_flow + v.gas_flow + 1e9 * TRACE))
            v.outlet("spare", bed.gas.share(gas=v.spare_gas))
        feeds = [layer.feed for layer in bed.layers]
        unheated = [supply.share(solids=1.0, liquid=1.0), *(feed.share(liquid=1.0) for feed in feeds)]
        discharge = cls._leave(v, "solids", burnt.products.but(gas={}), unheated)
        cls._leave(v, "gas", exhaust, [feed.share(gas=1.0) for feed in feeds])
        v.result("specific_heat_duty", v.heat_duty / (discharge.solids_flow + TRACE))
        cls._report_conversions(v, fields)
        cls._report_limits(v, fields)

    @staticmethod
    def _exhaust(v: Scope, gas: Stream, heat: Value, misty: bool) -> Stream:
        """The gas under the bed and the gas released, mixed. `heat` is their sensible heat."""
        doc = "Of the gas under the bed and the gas released, mixed"
        name = "unmisted_temperature" if misty else "exhaust_temperature"
        gas = gas.but(temperature=v.solve(name, lambda t: gas.sensible_heat(t) - heat, 100, 4000, "K", doc))
        if not misty:
            return gas
        flows = {name: v.define(f"exhaust_{name}", flow, "kg/s", "With any mist") for name, flow in gas.gas.items()}
        gas = gas.but(gas=flows)
        step = condensing(gas, "water")
        v.estimate("uncondensed", lambda: step.with_enthalpy(gas.enthalpy(), gas.pressure)[0])
        left, water = v.unknown("uncondensed", "", "Share of the exhaust's water that is vapour"), v.materials["water"]
        latent = water.phase("gas").formation_enthalpy - water.phase("liquid").formation_enthalpy

        def balance(temperature: Value) -> Value:
            cooled = step.at(left, temperature, gas.pressure)
            return cooled.sensible_heat() - cooled.liquid["water"] * latent - heat

        temperature = v.solve("exhaust_temperature", balance, 100, 4000, "K", "With its mist")
        v.equation("mist", step.residual(left, temperature, gas.pressure))
        return step.at(left, temperature, gas.pressure)

    @staticmethod
    def _leave(v: Scope, role: str, stream: Stream, others: list[Stream]) -> Stream:
        """An outlet, joined by the phases that pass the bed by."""
        others = [other for other in others if any(other.parts())]
        return v.outlet(role, mixed(v, [stream, *others], f"{role}_mixed") if others else stream)

    @staticmethod
    def _report_conversions(v: Scope, fields: Fields) -> None:
        layers, regime = fields.bed.layers, fields.regime
        final = {name: fields.conversion(name, _LAST)[0] for name in fields.reactants}
        carbonates = [final[r.reactant] for r in reactions_of(v) if "CO2" in r.gas and r.reactant in final]
        if carbonates:
            v.result("decarbonation", total(carbonates) / len(carbonates))
        if final.pop("water", None) is not None:
            drying, times = fields.conversion("water"), regime.times
            v.result("drying", drying[-1])
            reached = clip((regime.drying_time - times[:-1]) / np.diff(times), 0.0, 1.0)
            v.result("drying_zone_drying", weighted(np.diff(drying), reached))
        if final:
            fed = added({n: weighted(c, layer.volume_flows) for n, c in layer.contents.items()} for layer in layers)
            v.result("conversion", total(fed[name] * final[name] for name in final) / total(fed[n] for n in final))
        charges = [layer.feed.solid_totals for layer in layers if layer.role != "hearth"]
        v.result("loading", total(flow for name, flow in added(charges).items() if name != "water") / v.area)

    @staticmethod
    def _report_limits(v: Scope, fields: Fields) -> None:
        bed, gas = fields.bed, fields.gas_temperature
        v.result("mean_grain_temperature", fields.volume_mean([bed.mean(g.temperature[-1]) for g in fields.grains]))
        v.result("final_gas_temperature", gas[len(fields.regime.times) - 2, -1])
        v.result("drying_zone_temperature", fields.regime.drying_temperature)
        v.peak("grate_temperature", gas[:, -1])
        v.peak("inlet_gas_temperature", gas[:, 0] if v.has("schedule.heating_rate") else v.vector("gas_temperature"))
        v.peak("fan_velocity", v.tracked_velocity if v.has("tracked_velocity") else v.vector("gas_velocity"))
        across = np.eye(v.grain_nodes)[-1] - bed.grain.centre
        v.peak("grain_temperature_difference", np.stack([g.temperature[1:, ::2] @ across for g in fields.grains]))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        cls.prove(v)
        march(v)
        if v.bed_gas_temperature.min() < 2 * COLDEST:
            v.reject("the gas cools within a small part of a cell, which the mesh cannot follow; raise cells", "failed")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        if not v.inlets["solids"].solids_flow > 1e6 * TRACE:
            v.reject("no solids reach it, so it has no bed", "infeasible")

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if not supply_of(v).gas:
            raise InputError("carries no gas", "inlets.gas")
        reactants = [reaction.reactant for reaction in reactions_of(v)]
        least = 1e-9 * v.inlets["solids"].solids_flow
        for role in LAYERS:
            if role in v.inlets and v.inlets[role].solid_totals.get("water", 0) > least and "water" not in reactants:
                raise InputError('the feed is moist, so add its drying, with reactant = "water"', "reactions")
        if v.has("tracking.grate_temperature"):
            rule = v.table("tracking")
            if rule["grate_temperature"] - rule["margin"] <= v.inlets["solids"].temperature:
                raise InputError("must be above the feed's temperature and the margin", "tracking.grate_temperature")
            if rule["least_velocity"] >= v.vector("gas_velocity").min():
                raise InputError("must be below gas_velocity, which is the highest", "tracking.least_velocity")

    @classmethod
    def check(cls, v: Numbers) -> None:
        cls.prove(v)
        fields, fed = solve_fields(v), v.inlets["solids"].solids_flow
        if solvents := other_solvents(v.outlets["solids"], fed):
            v.warn(f"the discharge still holds {solvents}, whose drying is not modelled", "not_dry")
        bypass = supply_of(v).solids_flow + total(stream.liquid_flow for stream in v.inlets.values())
        if bypass > 1e-9 * fed + 1e6 * TRACE:
            text = f"{show(bypass, 'kg/s')} of liquid, and of dust in the gas, pass the bed by and join the discharge"
            v.warn(text, "not_modelled" if bypass > 0.01 * fed else "model_limit")
        cls._check_water(v, fields)
        cls._check_heat(v)
        cls._check_overshoot(v)
        cls._check_resolution(v, fields)

    @classmethod
    def _check_overshoot(cls, v: Numbers) -> None:
        """The audit cannot see this, since it takes the mismatch of the enthalpies for a duty."""
        entering, leaving = [*v.inlets.values(), *cls.supplies(v)], list(v.outlets.values())
        hottest = max(v.inlet_gas_temperature, *(stream.temperature for stream in entering))
        oxygen = [sum(split_air(s).gas.get("O2", 0.0) for s in side) for side in (entering, leaving)]
        released = sum(s.enthalpy(hottest) for s in entering) - sum(s.enthalpy(hottest) for s in leaving)
        excess = max(stream.temperature for stream in leaving) - hottest
        if excess > 0.05 and released <= 1e-6 * abs(v.heat_duty) and oxygen[1] >= 0.999 * oxygen[0]:
            cause = "though nothing burns: the mesh overshoots; raise steps and cells"
            v.warn(f"an outlet is {excess:.2g} K hotter than all that enters, {cause}", "heat_uphill")

    @staticmethod
    def _check_water(v: Numbers, fields: Fields) -> None:
        if (
            not v.condensing
            and (below := (dew_point(fields.bed, humidities(fields)) - fields.leaving_cells).max()) > 0.1
        ):
            text = f"the gas in the bed is up to {below:.3g} K below its dew point; leave `condensing` on"
            v.warn(text, "supersaturated_gas")
        layer, moisture = max(
            zip(fields.bed.layers, moistures(fields), strict=True), key=lambda x: x[1].max() - x[1][0, 0]
        )
        if moisture.max() > moisture[0, 0] + _WETTED:
            time = show(fields.regime.times[2 * moisture.max(axis=1).argmax()], "s")
            rise = f"the moisture in the layer '{layer.role}' rises from {moisture[0, 0]:.3f} to {moisture.max():.3f}"
            v.warn(
                f"{show(v.condensation, 'kg/s')} of water condenses in the cold layers: {rise} after {time}. "
                "Wet grains may soften and choke the bed; warm the feed, or dry in cooler and faster gas",
                "condensation",
            )

    @staticmethod
    def _check_heat(v: Numbers) -> None:
        """Both errors are measured against the heat absorbed, plus what warms the gas by 1 K."""
        scale = abs(v.heat_absorbed) + 1e3 * v.gas_passed
        error = max(abs(v.heat_absorbed - v.surface_heat), abs(v.heat_absorbed - v.heat_used)) / scale
        if error > 0.01:
            v.warn(
                f"the heat that the gas gives up and the heat that the grains use differ by {error:.1%}; raise steps",
                "coarse_grid",
            )
        if abs(v.enthalpy_mismatch) > 0.03 * scale * v.area / v.duration:
            v.warn(
                f"its energy balance is off by {show(v.enthalpy_mismatch, 'W')} (enthalpy_mismatch): the `heat` of "
                "a reaction contradicts the materials' formation enthalpies; correct either, or leave `heat` out",
                "imbalance",
            )

    @staticmethod
    def _check_resolution(v: Numbers, fields: Fields) -> None:
        layers = fields.bed.layers
        hottest = max(v.inlet_gas_temperature, *(layer.feed.temperature for layer in layers))
        overshoot = max(grains.temperature.max() for grains in fields.grains) - hottest
        if overshoot > 25 and all(reaction.heat >= 0 for layer in layers for reaction in layer.reactions):
            v.warn(
                f"grains come out {overshoot:.0f} K above the hottest gas: a front is too steep; raise cells and steps",
                "coarse_grid",
            )
        for layer in layers:
            if v.sizes < 3 and layer.spread > 0.2 and layer.feed.solids_flow > 1e6 * TRACE:
                v.warn(
                    f"the sizes at the inlet '{layer.role}' spread by {layer.spread:.0%}; raise sizes to 3 or more",
                    "coarse_grid",
                )

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name in ("decarbonation", "conversion") and v[name] < min(0.01, target):
            return (
                f"its gas, at {show(v.inlet_gas_temperature, 'K')} at most, is too cold to decompose the feed in time"
            )
        return None

    @classmethod
    def supplies(cls, v: Numbers) -> list[Stream]:
        return [] if "gas" in v.inlets else [supply_of(v).share(gas=v.gas_flow)]

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        fields = solve_fields(v)
        tables = {"along_grate": along_grate(fields), "through_bed": through_bed(fields)}
        return tables | ({"water": water_along_grate(fields)} if fields.bed.drying else {})
