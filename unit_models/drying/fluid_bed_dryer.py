"""A continuous fluidized bed dryer, with the moisture of each size class.

Give the size of the bed (`holdup` or `residence_time`), an `isotherm`, and the `kinetics`. Heat the gas with a
`heater` upstream. The feed may be a wet cake: its liquor's solvent counts as moisture, and what is dissolved in it
stays on the particles, in proportion to their mass and without changing their size. Moistures u are per dry solid.

## Solvents and gases

The moisture is each liquid of the feed that has a `gas` table and `antoine`, and melts below 40 degC: water, ethanol or
any other. Other liquids leave with the solids, undried, and with the warning `not_dry`. The gas may be any but the
solvent's pure vapour. Its other vapours pass through, unless the feed lists them, if only with a flow of zero, or lists
no solvent at all.

Several solvents are an ideal mixture with one isotherm, and get a warning that this is rough. Their relative humidity
is the sum of p_vapour/p_sat. In a uniform bed each dries along the same curve towards its share of u_e by Raoult's law,
so the less volatile one stays. In a bubbling bed the moisture keeps the feed's composition.

D_g is that of water in air, scaled to the solvent and the gas by the method of Fuller, Ensley and Giddings (1969) from
their formulas. Expect it to be within 10 %.

## Isotherms

The `isotherm` gives the solvent's activity in a solid, which is the relative humidity of gas in equilibrium with it:

    henderson   a_w(u) = 1 - exp(-(u/u_a)^n)
    oswin       a_w(u) = (u/u_a)^n/(1 + (u/u_a)^n)
    gab         u = u_m C k a_w/((1 - k a_w) (1 - k a_w + C k a_w))
    table       straight lines from (0, 0) through measured points

None depends on temperature. At u = u_a the first two give 0.63 and 0.5, and below about 1e-4 u_a their power becomes a
straight line. `gab` gets a warning above a_w = 0.9, and follows its tangent above 0.95. A table must rise. Its corners
are rounded over 0.001 in a_w, and beyond its last point it goes on straight, with a warning. Moisture beyond that at
a_w = 1 is free liquid. A table is written in the case, or read from a [file](../tables.md):

    isotherm = { model = "table", relative_humidities = ["10 %", "65 %", "90 %"], moistures = [0.04, 0.09, 0.3] }

Sources: Henderson (1952), Oswin (1946), and Guggenheim, Anderson and de Boer as given by van den Berg (1984).

## The uniform bed

With `model = "uniform"` all particles have one temperature T and meet gas of the exhaust's humidity:

    p_vapour = a_w(u_e) p_sat(T)               the isotherm fixes the equilibrium moisture u_e
    u_out = mean of u(t)                       for each size, over the residence times
    solvent in = out,  enthalpy in + Q = out   fix the exhaust's humidity and T
    T_exhaust = T + dT e/(dT^8 + e^8)^(1/8)    e = 0.9 (T_in - T)

So the exhaust lies between the entering gas and the solids. It is dT from the solids, to 0.1 %, if the entering gas is
more than twice that from them.

The drying curve u(t) is `diffusion` in a sphere whose surface is at u_e:

    (u - u_e)/(u_0 - u_e) = (6/pi^2) sum over k = 1, 2, ... of exp(-4 k^2 pi^2 D t/d^2)/k^2

With `biot` or `surface_coefficient` the surface resists too, and passes k_s (u_surface - u_e). With Bi = k_s d/(2 D)
and the roots of b_k cot b_k = 1 - Bi (Crank 1975), to 1e-4 with any `mixing`:

    (u - u_e)/(u_0 - u_e) = sum of 6 Bi^2 exp(-4 b_k^2 D t/d^2)/(b_k^2 (b_k^2 + Bi (Bi - 1)))

A given Bi holds for all sizes and temperatures. With a given k_s, it follows d and D. Or the curve has up to three
`periods`, in which b_1 is pi without a surface resistance:

    du/dt = -beta (d_ref/d) (x* - x)           down to u_cr; without d_ref, the same for all sizes
    du/dt = -(4 b_1^2 D/d^2) (u - u_e)         from there on
    du/dt = -K u                               for a hydrate, from u_h on

D and K are their given values times exp((E/R) (1/T_ref - 1/T)), each with its own E. No period is faster
than the first: where it would be, the constant rate holds.

Drying stops as the gas saturates, so it never removes more than the gas carries. Gas that is humid enough wets
the solids. It also keeps a hydrate whole: as u_e rises from 0.9 u_h to u_h, the third period's end rises smoothly
from 0 to u_e. That period treats water of crystallization as moisture, without its heat of binding. For a hydrate that
is a material of its own, use [`dehydration`](#hydrates).

With an `area`, the `fluidization_number` is the exhaust's superficial velocity U over Todes's minimum:

    rho U_mf d/mu = Ar/(1400 + 5.22 sqrt(Ar)),    Ar = g d^3 rho (rho_p - rho)/mu^2

## Residence times

The table `mixing` chooses the distribution of ages. Each is given here by W(q), the mean of exp(-q t/tau), which
is also what a first-order process with the rate constant q/tau leaves:

    mixed        W = 1/(1 + q)
    plug         W = exp(-q)
    cells        W = (1 + q/N)^-N
    dispersion   W = 4 a exp(Pe (1 - a)/2)/((1 + a)^2 - (1 - a)^2 exp(-a Pe)),    a = sqrt(1 + 4 q/Pe)
    backflow     W = c_N,    (q'/N) c_j = (1 + f) (c_(j-1) - c_j) + f (c_(j+1) - c_j)
                 q' = q (1 - s + s/(1 + q s/(N b))),    or q without stagnant zones

In `backflow` the first cell gets 1 - c_1 in place of the first term, and the last has no second term. Means over ages
are exact for mixed and plug flow, and otherwise right to about 0.1 % of the moisture removed.

## The bubbling bed

`model = "bubbling"` needs no kinetics, but an `area` and a `bubble_size`, which is its most uncertain input. It
suits particles that resist drying at their surface only. Gas at minimum fluidization is mixed with the solids. The
rest rises in bubbles, which carry hot gas past the solids, so the exhaust is warmer than the bed.

    rho U_mf d/mu = sqrt(33.7^2 + 0.0408 Ar) - 33.7,    eps = 0.586 phi^-0.72 Ar^-0.029 (rho/rho_p)^0.021
    rho_d = 1/(1/rho_s + u_p/rho_l),    rho_p = rho_d (1 + u_p)
    U_b = U - U_mf + 0.711 sqrt(g d_b),    delta = (U - U_mf)/U_b,    M = rho_d (1 - eps) (1 - delta) A H
    1/k_b = 1/(6.78 eps sqrt(D_g U_b/d_b^3)) + 1/(4.5 U_mf/d_b + 5.85 sqrt(D_g) g^0.25/d_b^1.25)
    1/H_b = 1/(6.78 sqrt(eps rho c_g lambda U_b/d_b^3))
            + 1/(4.5 U_mf rho c_g/d_b + 5.85 sqrt(rho c_g lambda) g^0.25/d_b^1.25)
    h = c_g rho U J (c_g mu/lambda)^(-2/3),    sigma = h rho D_g/lambda
    J = 1.77 Re^-0.44 above Re = 30 and 5.70 Re^-0.78 below, blended;    Re = rho U d/((1 - eps) mu)

These take d as the Sauter diameter. In H_b, h and sigma, rho counts the dry gas alone. A bubble on its way up, and a
particle of any size as it ages, follow

    U_b dx_b/dz = k_b (x_e - x_b)
    U_b (c_g + c_v x_b) dT_b/dz = (T_e - T_b) (H_b/rho + c_v U_b dx_b/dz)
    du/dt = -6 j/(rho_d d),    j = sigma (x_s - x_e)
    c dT/dt = 6 (h (T_e - T) - j r)/(rho_d d)

The solids are ideally mixed, and the balances of solvent and enthalpy fix x_e and T_e.

## Hydrates

In either model, each hydrate under `dehydration` turns into its [`lower_hydrate`](../materials.md#hydrates) where the
gas around the particles, at their temperature, is drier than the hydrate's a_eq:

    dehydration = [{ hydrate = "Na2SO4_10H2O", rate_constant = "2e-3 1/s" }]

    dm_h/dt = -K_h m_h max(1 - p_vapour/(a_eq p_sat(T)), 0)

The form of this law is assumed, with its corner rounded over 1e-4. K_h has to be measured, and follows the temperature
as D does. The water goes to the gas, the materials' formation enthalpies give its heat of binding, and the particles
keep their size. Moistures, the holdup and the residence time count the product's hydrates as dry solid. No hydrate
forms again in humid gas.

A `product` further down, as `ZnSO4_H2O` is from `ZnSO4_7H2O`, makes several steps one. In an ideally mixed bed they can
also be listed one by one. A bed above a hydrate's melting point gets the warning `hydrate_unstable`, and so does a
hydrate that is not listed and would weather.

## Symbols

| Symbol | Meaning | Key or result |
|---|---|---|
| u, u_0, u_out | Moisture of a particle, of the feed and of the product | `feed_moisture`, `moisture` |
| u_e | Equilibrium moisture | `equilibrium_moisture` |
| a_w, u_a, n | The solvent's activity, and the isotherm's constants | `isotherm.moisture`, `isotherm.exponent` |
| u_m, C, k | GAB's monolayer and its constants | `isotherm.moisture`, `isotherm.c`, `isotherm.k` |
| p_vapour, p_sat | Partial pressure of the solvent in the exhaust, and its vapour pressure | Worked out |
| T, T_exhaust | Temperature of the solids and of the exhaust | `bed_temperature`, `exhaust_temperature` |
| dT, e | Their difference, and the most that it can be | `approach` |
| T_in | Temperature of the gas | Of the inlet |
| Q | Heat supplied, less that lost | `heat_input`, `heat_loss` |
| t, tau, M | A particle's age, its mean, and the dry solid in the bed | `residence_time`, `holdup` |
| d | Diameter of a class; in U_mf and the coefficients, the mean | `sauter_diameter` |
| D | Diffusivity of moisture in a particle | `kinetics.diffusivity` |
| Bi, k_s, b_k | Biot number, surface coefficient, and roots | `kinetics.biot`, `kinetics.surface_coefficient` |
| beta, d_ref | Constant of the first period, and the size that it holds for | `kinetics.beta`, `kinetics.size` |
| x, x* | The exhaust's humidity, and that at its wet bulb | `humidity_deficit`, `wet_bulb_temperature` |
| u_cr | Critical moisture | `kinetics.critical_moisture` |
| u_h, K | Water of crystallization, and the rate constant of its loss | `kinetics.hydrate`, `kinetics.hydrate_rate` |
| E | Activation energy of D or K | `kinetics.activation_energy`, `kinetics.hydrate_energy` |
| T_ref | Where D and K have their given values | `kinetics.temperature` |
| m_h, K_h, a_eq | A hydrate's mass, rate constant and least humidity | `dehydration` |
| W, q, q', a, c_j | Transfer function, its argument, two shorthands, and the response of cell j | Worked out |
| N, Pe | Number of cells, and Peclet number | `mixing.cells`, `mixing.peclet` |
| f, b | Backflow, and exchange with a stagnant zone, per net flow | `mixing.backflow`, `mixing.exchange` |
| s | Stagnant share of a cell | `mixing.stagnant` |
| A, H, z | Cross-section and height of the bed, and a height in it | `area`, `bed_height` |
| U, U_mf | Superficial velocity, and that at minimum fluidization | `gas_velocity`, `minimum_velocity` |
| rho, mu | Density and viscosity of the gas | Worked out, or `gas.density`, `gas.viscosity` |
| lambda, D_g | Its conductivity, and the vapour's diffusivity | Worked out, or `gas.conductivity`, `gas.diffusivity` |
| c_g, c_v, c | Heat capacity of dry gas, of vapour, and of wet solid per dry solid | The materials |
| rho_s, rho_l, r | Density of the solid and of the solvent, and the heat of evaporation | The materials |
| rho_p, rho_d | A particle's density, rho_s in the uniform bed, and its dry solid per volume | Worked out |
| u_p, phi | Moisture that fills the pores, and sphericity | `pore_moisture`, `sphericity` |
| eps, delta | Voidage of the dense phase, and the bubbles' share of the bed | `voidage`, `bubble_fraction` |
| d_b, U_b | Diameter and velocity of the bubbles | `bubble_size` |
| k_b, H_b | Their exchange of vapour and of heat | `bubble_mass_transfer`, `bubble_heat_transfer` |
| h, sigma | Transfer between gas and particle | `heat_transfer`, `mass_transfer` |
| x_e, T_e | Humidity and temperature of the dense phase's gas | `dense_humidity`, `dense_temperature` |
| x_b, T_b | Those of a bubble | At the top, `bubble_temperature` |
| j, x_s | Evaporation per surface, and the humidity at the vapour pressure a_w(u) p_sat(T) | Worked out |
| Ar, Re, J | Archimedes and Reynolds numbers, and Colburn's factor | Worked out |
| R, g | The gas constant and gravity | Constants |

## Transients and limits

In a transient the bed is one mixed volume of solids, moisture and heat, and the gas has no holdup. Each class
dries at first order, with the constant that gives its steady moisture under the conditions of the moment. That
is exact for a mixed bed in the falling-rate period, and otherwise an approximation with the right steady state.
A bubbling bed evaporates at the steady rate of the moment.

With a given `holdup`, an empty bed fills before it discharges, and a uniform bed whose feed stops goes on drying. So
that its equations stay finite it then leaks 0.03 % of its holdup in the first hour. Rates are taken at a residence
time of at most six days.

A product is a paste, and `not_dry`, if its activity is above 0.8 and liquid outside the pores takes 40 % of its
volume. A bubbling bed has no solution below minimum fluidization, and a uniform one warns there.

No fines are blown out: with an `area`, the unit warns of those that would be. It is checked against equations.
Only the curve with a surface resistance is compared with measurements, by a fit to drying seeds.
Source: Kafarov & Glebov (1991), section 6.8, and chapter III for the residence times.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result, When
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope
from solidsheet.unit_models.drying.air import reject_without_gas
from solidsheet.unit_models.drying.bed_feed import LONGEST_STAY, BedFeed
from solidsheet.unit_models.drying.bed_start import BedStart
from solidsheet.unit_models.drying.bubbling_bed import AGES, BUBBLING_RESULTS, BubblingBed, bubbling_parameters
from solidsheet.unit_models.drying.dehydration import DEHYDRATION, DEHYDRATION_RESULTS
from solidsheet.unit_models.drying.kinetics import (
    LEAST_SHARE,
    drying_time,
    final_moisture,
    kinetics_parameters,
    share_left,
)
from solidsheet.unit_models.drying.limits import DRYER_MARGINS, check_solvent, check_transport, report_margins, undried
from solidsheet.unit_models.laws.fluidization import todes_minimum, todes_terminal
from solidsheet.unit_models.laws.isotherms import ISOTHERM, activity, below_equilibrium, check_range
from solidsheet.unit_models.residence.mixing import Mixed, Mixing, mixing_of, mixing_parameters

_UNIFORM, _BUBBLING = When("model", "uniform"), When("model", "bubbling")


def _approach(v: Scope, bed_temperature: Value) -> Value:
    """The exhaust's temperature less the bed's. It vanishes with the difference that drives the heat."""
    most = 0.9 * (v.inlets["gas"].temperature - bed_temperature)
    return v.approach * most / (v.approach**8 + most**8 + 1e-8) ** 0.125


def _lies_still(v: Numbers) -> str:
    speed = f"{show(v.gas_velocity, 'm/s')}, {v.fluidization_number:.0%} of the minimum"
    return f"the bed does not fluidize: the gas has {speed}"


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
            "How far the exhaust stays from the solids' temperature",
            0.0,
            at_least=0,
            difference=True,
            when=_UNIFORM,
        ),
        *ISOTHERM,
        *kinetics_parameters(_UNIFORM),
        *mixing_parameters(when=_UNIFORM),
        *bubbling_parameters(_BUBBLING),
        DEHYDRATION,
    )
    RESULTS = (
        Result("feed_moisture", "", "Solvent fed with the solids, liquor included, per dry solid"),
        Result("moisture", "", "Solvent left in the product, per dry solid"),
        Result("equilibrium_moisture", "", "Moisture in equilibrium with the air around the particles"),
        Result("evaporation", "kg/s", "Solvent evaporated, with any water of crystallization"),
        Result("bed_temperature", "K", "Temperature of the solids"),
        Result("exhaust_temperature", "K", "Temperature of the exhaust"),
        Result("relative_humidity", "", "Relative humidity of the exhaust"),
        Result("wet_bulb_temperature", "K", "Periods: adiabatic saturation of the exhaust"),
        Result("humidity_deficit", "", "Periods: x* - x, which drives the constant rate"),
        Result("sauter_diameter", "m", "Sauter diameter of the dry solids"),
        Result("gas_velocity", "m/s", "With an area: superficial velocity in the bed"),
        Result("fluidization_number", "", "With an area: that velocity per the minimum for the Sauter diameter"),
        *DEHYDRATION_RESULTS,
        *BUBBLING_RESULTS,
        *DRYER_MARGINS,
        Margin(
            "fluidization_margin",
            "",
            "Uniform: the fluidization number less 1",
            breach=_lies_still,
            code="not_fluidized",
        ),
        Margin("bubbling_margin", "", "Bubbling: the fluidization number less 1", breach=_lies_still),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, mixing = BedFeed(v), mixing_of(v)
        solvent, hydrates, stay = feed.solvent, feed.dehydration, drying_time(v)
        names, solvents, classes = list(feed.particles.solids), list(solvent.shares), len(feed.grid)
        mass, accumulation = v.inventory("mass", "kg", "The bed by class and component", [classes, names])
        temperature, warming = v.inventory("bed_temperature", start=320.0)
        bed = feed.particles.but(solids=dict(zip(names, mass.T, strict=True)), temperature=temperature)
        gain = bed.but(solids=dict(zip(names, accumulation.T, strict=True)))
        dry = feed.dry_part(bed.solids)

        by_class = v.unknown("class_evaporation", "kg/s", "By class and solvent", [classes, solvents], start=0.0)
        evaporated, losses = dict(zip(solvents, by_class.T, strict=True)), hydrates.declare(classes)
        vapours = added([{name: total(x) for name, x in evaporated.items()}, hydrates.freed(losses, bed).liquid])
        v.define("evaporation", total(vapours.values()))
        discharge, reacted = bed.share(solids=1 / v.residence_time), hydrates.changes(losses)
        for name, fed in added([feed.particles.solids, reacted]).items():
            v.equation(f"balance_{name}", gain.solids[name], fed - discharge.solids[name] - evaporated.get(name, 0.0))
        held = total(dry) + TRACE * v.residence_time
        level = held + LEVEL_LAG * total(feed.dry_part(gain.solids))
        v.equation("level", level, v.holdup * (1 - (v.residence_time / LONGEST_STAY) ** 2))

        leaving = v.unknown("exhaust_temperature", start=320.0, lower=150, upper=1500)
        vented = combined([v.inlets["gas"], v.inlets["solids"]]).share(gas=1.0)
        exhaust = v.outlet("gas", vented.but(gas=added([vented.gas, vapours]), temperature=leaving))
        product = v.outlet("solids", discharge.but(liquid=feed.liquid))
        stored = gain.enthalpy() + (bed.heat_capacity() + LEVEL_LAG * exhaust.heat_capacity()) * warming
        v.energy_input(v.heat_input - v.heat_loss)
        v.equation("heat_balance", stored + product.enthalpy() + exhaust.enthalpy(), feed.enthalpy + v["energy_input"])

        equilibrium = v.unknown("equilibrium_moisture", start=0.01, lower=-1e-6, nominal=1e-3)
        if v.model == "uniform":
            around = solvent.carrier(exhaust).but(temperature=temperature)
            v.equation("approach", leaving, temperature + _approach(v, temperature))
            left = cls._share_left(v, feed, solvent.carrier(exhaust), mixing)
            for name, share in solvent.in_equilibrium(v, around).items():
                removable = (bed.solids[name] - dry * (final_moisture(v) * share)) / stay
                v.equation(f"drying_{name}", left * evaporated[name], (1 - left) * removable)
            cls._velocity(v, feed, exhaust)
        else:
            model = BubblingBed(v, feed)
            moisture, enthalpy = model.equations()
            kept = feed.carriers() * moisture
            for name, share in solvent.shares.items():
                v.equation(f"drying_{name}", evaporated[name], feed.particles.solids[name] - kept * share)
            v.equation("exhaust_mixing", exhaust.enthalpy(), enthalpy)
            around = model.dense_gas()
            v.result("fluidization_number", v.gas_velocity / v.minimum_velocity)
        v.equation("sorption", activity(v.table("isotherm"), equilibrium), solvent.relative_humidity(around))
        hydrates.equations(feed.particles, bed, around.but(temperature=temperature), mixing)
        v.result("moisture", total(bed.solid_totals[name] for name in solvents) / held)
        v.result("relative_humidity", solvent.relative_humidity(exhaust))
        report_margins(v, feed.solid, v.values.get("pore_moisture", 0.0))
        if v.has("area"):
            has_bed = v.dry_feed / (v.dry_feed + 1e-9 * exhaust.gas_flow)
            name = "fluidization_margin" if v.model == "uniform" else "bubbling_margin"
            v.result(name, (v.fluidization_number - 1) * has_bed)

    @staticmethod
    def _share_left(v: Scope, feed: BedFeed, exhaust: Stream, mixing: Mixing) -> np.ndarray:
        initial = v.define("class_feed_moisture", feed.moisture(), doc="Moisture of each class fed", nominal=1e-3)
        share = share_left(v, feed.solvent, feed.grid.diameters, initial, exhaust, mixing)
        doc = "Share of its removable moisture that each class keeps"
        return v.define("share_left", LEAST_SHARE + (1 - LEAST_SHARE) * share, doc=doc, nominal=1.0)

    @staticmethod
    def _velocity(v: Scope, feed: BedFeed, exhaust: Stream) -> None:
        if v.has("area"):
            fluid = gas.density(exhaust), gas.viscosity(exhaust)
            v.result("gas_velocity", gas.volume_flow(exhaust) / v.area)
            least = todes_minimum(v.sauter_diameter, 1 / feed.solid.volume(), *fluid)
            v.result("fluidization_number", v.gas_velocity / least)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = BedFeed(v)
        reject_without_gas(v, feed.air)
        start = BedStart(v, feed)
        if v.model == "uniform":
            cls._guess_uniform(v, feed, start)
        else:
            BubblingBed(v, feed).guess(v, start)

    @classmethod
    def _guess_uniform(cls, v: Numbers, feed: BedFeed, start: BedStart) -> None:
        def moisture_left(around: Stream, equilibrium: float) -> np.ndarray:
            v["bed_temperature"], v["equilibrium_moisture"] = around.temperature, equilibrium
            v["exhaust_temperature"] = around.temperature + _approach(v, around.temperature)
            left = cls._share_left(v, feed, around.but(temperature=v.exhaust_temperature), mixing_of(v))
            return left * feed.wet + (1 - left) * feed.dry * final_moisture(v)

        for _ in range(3 if feed.dehydration.steps else 1):
            start.set_size()
            state = start.air(lambda *at: moisture_left(*at).sum(), approach=lambda t: _approach(v, t))
        start.set_size()
        start.fill(moisture_left(*state))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        feed = BedFeed(v)
        feed.require_dry_gas(v)
        if v.has("kinetics.hydrate") and v["kinetics.hydrate"] > v["kinetics.critical_moisture"]:
            raise InputError("cannot exceed the critical moisture, which includes it", "kinetics.hydrate")
        feed.dehydration.validate(isinstance(mixing_of(v), Mixed))
        if feed.dehydration.steps and v.model == "bubbling" and len(feed.solvent.shares) > 1:
            raise InputError('beside a second solvent it needs model = "uniform"', "dehydration")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        feed = BedFeed(v)
        reject_without_gas(v, feed.air)
        if v.model == "bubbling" and v.dry_feed < 1e-9 * feed.wet.sum():
            v.reject("its feed is liquid without particles, so there is no bed to bubble", "infeasible")

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The isotherm binds moisture above the boiling point of free liquid."""
        return breach.component == "moisture" or BedFeed(v).dehydration.accounts_for(breach)

    @classmethod
    def check(cls, v: Numbers) -> None:
        feed, exhaust, product = BedFeed(v), v.outlets["gas"], v.outlets["solids"]
        if liquids := undried(product, v.dry_feed):
            v.warn(f"the product still holds {liquids}", "not_dry")
        check_range(v.table("isotherm"), activity(v.table("isotherm"), v.equilibrium_moisture), v.warn)
        check_solvent(v, feed.solvent, selective=v.model == "uniform")
        if v.has("area") and not {"viscosity", "conductivity", "diffusivity"} <= set(v.table("gas")):
            check_transport(v, exhaust)
        feed.dehydration.check(v, product)
        if v.has("area") and v.fluidization_number >= 1 and v.dry_feed > 1e-9 * exhaust.gas_flow:
            cls._check_sizes(v, exhaust, product)

    @staticmethod
    def _check_sizes(v: Numbers, exhaust: Stream, product: Stream) -> None:
        density = 1 / BedFeed(v).solid.volume()
        properties = product.grid.diameters, density, gas.density(exhaust), gas.viscosity(exhaust)
        shares = product.by_class / (product.solids_flow + TRACE)
        speed = show(v.gas_velocity, "m/s")
        if (coarse := shares[todes_minimum(*properties) > v.gas_velocity].sum()) > 0.1:
            v.warn(f"{coarse:.1%} of the solids are too coarse to be fluidized at {speed}", "operating_limit")
        if (fine := shares[todes_terminal(*properties) < v.gas_velocity].sum()) > 0.02:
            text = f"{fine:.1%} of the solids would be blown out, which is not modelled, at {speed}"
            v.warn(text, "not_fluidized" if fine > 0.5 else "model_limit")

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name not in ("moisture", "solids.moisture") or target >= v.moisture:
            return None
        feed, final = BedFeed(v), final_moisture(v)
        around = v.outlets["gas"] if v.model == "uniform" else BubblingBed(v, feed).dense_gas()
        slow = f"the solids could dry to {final:.4g} in this air, but {show(v.residence_time, 's')} is too short"
        return below_equilibrium(target, final, around, feed.solvent.shares) or slow

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        feed, product = BedFeed(v), v.outlets["solids"]
        present = (feed.dry > 1e-6 * feed.solid.fed) & (feed.dry_part(product.solids) > 0)
        kept = feed.wet_part(product.solids)
        by_size = {
            "diameter [m]": feed.grid.diameters[present],
            "feed moisture []": feed.wet[present] / feed.dry[present],
            "product moisture []": kept[present] / feed.dry_part(product.solids)[present],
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
