"""A fluidized bed in which solids react with the gas or decompose, each size class by the shrinking core model.

Give the `reactions` as balanced equations on materials, at least one resistance (a reaction's `rate_constant`,
`ash_diffusivity`, `film_coefficient`), the `holdup`, and the `temperature` or the `cooling_duty`. Solids
overflow by the outlet `solids`; the outlet `gas` carries the dust. Send a cyclone's catch to the inlet `dust`.
With a `fuel`, give two of `temperature`, `cooling_duty` and `fuel_flow`.

For each size class i:

    dm_i/dt = f_i + r_i - (K + kappa_i) m_i + y reacted_i          for each component
    1/t_i = K + kappa_i - r_i/m_i                                  mean stay, over all passes
    X_i = integral from 0 to 1 of 3 z^2 exp(-t(z)/t_i) dz          t(z) is the time to the core radius z
    reacted_i = m_i X_i/((1 - X_i) t_i)                            m_i of the reacting solid
    t(z) = tau_film (1 - z^3) + tau_ash (1 - 3 z^2 + 2 z^3) + tau_reaction (1 - z)
    tau_film = rho_B r/(3 b k_g C),  tau_ash = rho_B r^2/(6 b D_e C),  tau_reaction = rho_B r/(b k_s C)
    k_s = k_ref exp((E/R) (1/T_ref - 1/T)),  C = x P/(R T)
    Q = enthalpy in - enthalpy out - enthalpy stored

A reaction with no gas on its left side is a decomposition. The gas that it gives off holds it back:

    C = max(p_eq - p, 0)/(R T),  p_eq = A_eq exp(-B_eq/T),  p = x P

For CaCO3 the `equilibrium` may be left out. It is then 4.137e7 atm and 20474 K, which gives 1 atm at 894 degC, where
real stones measure 908 to 920 degC; its range is assumed to be 600 to 1000 degC. Assumed typical values for limestone
are a k_s of 0.003 to 0.012 m/s and a D_e of 1e-5 to 1e-4 m2/s; fit them. Where several gases come off, in the mole
fractions y_j, p is the product of (x_j P/y_j)^y_j, and p_eq their whole pressure over the solid alone.

The `fuel` enters at 25 degC and burns completely, as in a [furnace](furnace.md), before the solids meet the gas. So
its CO2 counts in p. An `air_ratio` below 1 is infeasible, and below 750 degC there is a warning that it may not burn.

The `elutriation` is `none`, a `table` of kappa by size, which is level beyond its ends and is multiplied by F, or
`geldart`:

    kappa_i = F 23.7 rho_g U exp(-5.4 u_t/U) A/M
    rho_g u_t d/mu = Ar/(18 + 0.591 sqrt(Ar)),  Ar = g d^3 rho_g (rho_p - rho_g)/mu^2

| Symbol | Meaning | Key or result |
|---|---|---|
| m_i, M | The bed's mass in a class, and in all | M is `holdup` and `bed_mass` |
| f_i, r_i | Feed and returned dust | The inlets |
| K | Share of the bed that overflows per time | `withdrawal_rate` |
| kappa_i, F | Share of a class carried out per time, and a factor on it | `elutriation`, `elutriation.factor` |
| t, t_i | Time, and a class's mean stay | Over all classes, `residence_time` |
| X_i, reacted_i | Conversion of a class, and the kg/s that react in it | Over all classes, `conversion` |
| y, b | kg of a component made per kg that reacts; mol of solid per mol of gas | `reactions.N.equation` |
| d, r, z | A particle's diameter and radius; the core's radius over r | The grid |
| tau | Time to full conversion under one resistance alone | Worked out |
| rho_B | mol/m3 of the reacting solid | Its material |
| k_g | Mass transfer coefficient of the gas film | `film_coefficient` |
| D_e | Diffusivity in the reacted shell | `ash_diffusivity` |
| k_s, k_ref | Rate constant of the core's surface, at T and at T_ref | `reactions.N.rate_constant` |
| E, T_ref | Activation energy and reference | `reactions.N.activation_energy`, `reactions.N.reference_temperature` |
| C, x | mol/m3 and mole fraction of the reacting gas at the outlet | x is `gas_fraction` |
| p, p_eq | Pressure of the gas given off, and that in equilibrium | `partial_pressure`, `equilibrium_pressure` |
| A_eq, B_eq | Constants of the equilibrium | `reactions.N.equilibrium.factor`, `reactions.N.equilibrium.slope` |
| T, P | Temperature and pressure | `temperature`, `pressure` |
| Q | Heat taken from the bed | `cooling_duty` |
| A, U | Cross-section and superficial velocity | `area`, `gas_velocity` |
| u_t, Ar | A particle's terminal velocity and Archimedes number | Worked out |
| rho_p | Density of a particle | `particle_density`, or the materials' |
| rho_g, mu | Density and viscosity of the gas, taken as for U | Worked out |
| R, g | The gas constant and gravity | Constants |

C is that of the outlet, so a lean gas slows the reaction and never gives more than it has. Reactions of one solid
share its core and split it as their b k_s: that is how a roast makes sulphate when cool and oxide when hot. Heats of
reaction come from the [materials](../materials.md).

Limits:

- Particles keep their size. Each reacting solid is taken as grains of its own, of its own density.
- Reactions are of first order in the gas, and none runs backwards. Lime in more CO2 than p_eq would recarbonate,
  which gets a warning here and in any stream.
- Gas and solids are mixed and have one temperature, which holds for particles of up to a few mm. No gas slips past
  in bubbles. U is at the bed's temperature, after firing and decompositions but before any gas reacts with a solid.
- The `holdup` is the mass as it lies in the bed, after the reaction has made it lighter or heavier.
- The steady state is exact for the bed's own dust at the inlet `dust`. Dust mixed into the feed counts as
  fresh grains, which overstates the unconverted rest by up to a third under reaction control and up to twice
  under film control, and understates it under ash control.
- A transient follows the masses, with the spread of core sizes taken as at steady state. The overflow never runs
  backwards: without feed, a bed sinks below its `holdup` as it loses gas and dust.
- With another [`mixing`](fluid_bed_dryer.md#residence-times), X_i is averaged over that distribution, with the mean
  t_i. This is exact without elutriation. With it, dust and overflow of one size still have the same conversion.
- Moisture and volatile liquids evaporate whole, and dissolved solids dry onto the particles. The unit warns of a
  solvent that would burn, and of one without gas data, which leaves with the solids.
- A reaction between solids is refused, and a solid that decomposes has no second reaction.
- With the `cooling_duty` given, a bed may be either lit or out. The hottest steady state is the one sought.

Sources: Levenspiel, Chemical Reaction Engineering (1999), chapters 25 and 26; Kunii and Levenspiel,
Fluidization Engineering (1991), chapters 7 (Geldart's elutriation) and 18; Haider and Levenspiel, Powder Technol.
58 (1989) 63, for u_t; Silcox et al. (1989), as public models of kilns quote them, for p_eq of CaCO3.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties import gas as gases
from solidsheet.properties.decomposition import shipped_decomposition
from solidsheet.properties.physics import Breach
from solidsheet.properties.reactions import Reaction
from solidsheet.properties.stream import ATMOSPHERE, TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, exp, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import AllBut, Input, OneOf, Option, Result, Settings, When
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.elutriation import ELUTRIATION, elutriation_constants
from solidsheet.unit_models.laws.firing import FIRING, fuel_stream, read_fuel, report_firing
from solidsheet.unit_models.laws.fluidization import wen_yu
from solidsheet.unit_models.numerics.corners import at_least
from solidsheet.unit_models.residence.mixing import mixing_parameters
from solidsheet.unit_models.roasting.bed import (
    TINY,
    acting_fraction,
    ages_of,
    charge_of,
    components,
    entering_streams,
    fluidizing,
    leaving_rate,
    mole_balance,
    never_empty,
    overflow_rate,
    unconverted,
)
from solidsheet.unit_models.roasting.bounds import prove_bounds
from solidsheet.unit_models.roasting.checks import MARGINS, check_roaster, equilibrium_obstacle, report_fuel_margins
from solidsheet.unit_models.roasting.reactions import CHEMISTRY, enthalpy_change, is_gas, minerals
from solidsheet.unit_models.roasting.start import start_roaster

_SPREAD = When("mixing.model", "cells", "backflow", "dispersion")
#: 1/s. The least withdrawal rate.
_SEEPAGE = 1e-13
#: J/(kg K), of the trace of mass that gives an empty bed a temperature.
_EMPTY_CAPACITY = 1000.0


def _hold_level(v: Scope, bed_mass: Value, filling: Value) -> None:
    """The overflow keeps the bed at its holdup. It cannot run backwards, so a bed that is not fed sinks below that."""
    demand = v.unknown("overflow_demand", "1/s", "The withdrawal rate that would hold the level")
    v.equation("weir", v.withdrawal_rate, at_least(demand, _SEEPAGE))
    v.equation("level", bed_mass + LEVEL_LAG * (filling + (v.withdrawal_rate - demand) * bed_mass), v.holdup)


class _HeatSources(AllBut):
    """A flow of fuel that is solved for has no bound, so that a bed which needs none has a root and meets a margin."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        super().read(raw, settings, prefix)
        if "fuel_flow" in settings.inputs and "fuel_flow" not in raw:
            settings.inputs["fuel_flow"] = replace(settings.inputs["fuel_flow"], at_least=None)


@declare_process_block_class("FluidBedRoaster")
class FluidBedRoasterData(ParticleUnit):
    INLETS = Ports(("solids", "gas"), ("dust",))
    OUTLETS = Ports(("solids", "gas"))
    PARAMETERS = (
        *CHEMISTRY,
        OneOf(
            Input("holdup", "kg", "Mass of the bed", above=0),
            Input("withdrawal_rate", "1/s", "Share of the bed that overflows per time, K", above=0),
        ),
        Option("fuel", read_fuel, "A material that is burnt in the bed", None),
        _HeatSources(
            1,
            Input("temperature", "K", "Temperature of the bed", at_least=100, at_most=4000),
            Input("cooling_duty", "W", "Heat taken from the bed; negative if it is heated"),
            Input("fuel_flow", "kg/s", "Flow of fuel", at_least=0, when=When("fuel")),
        ),
        Input("pressure", "Pa", "Pressure above the bed", ATMOSPHERE, above=1),
        Input("area", "m2", "Cross-section of the bed", None, above=0),
        PARTICLE_DENSITY,
        *ELUTRIATION,
        *mixing_parameters(),
        Option("ages", range(8, 101), "Points over the residence times", 24, when=_SPREAD, mesh=True),
    )
    RESULTS = (
        Result("conversion", "", "Mass that reacts, over that and what leaves for good unreacted"),
        Result("reaction_heat", "W", "Heat that the reactions release at the bed's temperature"),
        Result("gas_fraction", "", "Mole fraction of the first reaction's gas at the outlet"),
        Result("partial_pressure", "Pa", "Of the gas of the first decomposition, p"),
        Result("equilibrium_pressure", "Pa", "Of the first decomposition, p_eq"),
        Result("bed_mass", "kg", "Mass of the bed; at steady state, the holdup"),
        Result("residence_time", "s", "Mass of the bed per solids that leave for good"),
        Result("carry_over", "kg/s", "Dust that leaves with the gas"),
        Result("gas_velocity", "m/s", "Superficial velocity, U; needs the area"),
        Result("minimum_velocity", "m/s", "With an area: minimum fluidization, after Wen and Yu"),
        *FIRING,
        Result("heat_consumption", "J/kg", "The fuel's heat per mass of the solids that the reactions make"),
        *MARGINS,
    )
    NEEDS_SOLIDS = ("solids",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        _, warming = v.inventory("temperature")
        charge = charge_of(v)
        fed, grid = charge.fed, charge.fed.grid
        reacting = minerals(v, grid.diameters / 2, v.temperature)
        names, ages = components(v, charge, reacting), ages_of(v)
        mass, accumulation = v.inventory("mass", "kg", "The bed by class and component", [len(grid), names])
        by_class, bed_mass = mass.sum(axis=1), v.define("bed_mass", total(mass))
        divisor = never_empty(fed, bed_mass)
        rates = {
            m.solid: v.unknown(f"reacted_{m.solid}", "kg/s", "Solid that reacts in each class", [len(grid)])
            for m in reacting
        }
        used = {
            name: v.define(f"used_{name}", total(rate), "kg/s", "Solid that reacts") for name, rate in rates.items()
        }
        rising = fluidizing(fed, reacting, used)
        density = particle_density(v, fed) if v.has("area") else None
        kappa = elutriation_constants(v, rising, divisor, density)
        made = [
            {k: (used[m.solid] if is_gas(v.materials, k) else rates[m.solid]) * y for k, y in m.yields.items()}
            for m in reacting
        ]
        coated = {name: by_class * (flow / bed_mass) for name, flow in charge.coating.items()}
        gains = added([fed.solids, coated, *made])
        lost = None
        if charge.returned:  # by the class's balance, as dust out less dust back is a small difference of large flows
            gained = sum(gains[name] for name in names if name in gains)
            lost = gained - accumulation.sum(axis=1) - by_class * v.withdrawal_rate
        leaving = leaving_rate(overflow_rate(v, ages), kappa, lost, by_class, divisor)
        leaving = v.define("leaving_rate", leaving, "1/s", "One over the mean stay of each class")

        log_fractions = {
            gas: v.unknown(f"log_fraction_{gas}", "", f"Logarithm of the mole fraction of {gas}", upper=1, nominal=1)
            for gas in sorted({gas for mineral in reacting for gas in mineral.gases})
        }
        for mineral in reacting:
            name, rate, held = mineral.solid, rates[mineral.solid], mass[:, names.index(mineral.solid)]
            if ages is not None:  # a class that burns out holds nothing, and its rate has to follow its feed
                held = held + accumulation[:, names.index(name)] * LEVEL_LAG
            left = unconverted(v, mineral, acting_fraction(mineral, log_fractions), leaving, ages)
            left = v.define(f"unconverted_{name}", left, "", "Unconverted share of each class, 1 - X", nominal=1e-4)
            v.equation(f"kinetics_{name}", rate * (left + TINY), held * leaving * (1 - left))
        sources = added([gains, charge.returned])
        for j, name in enumerate(names):
            change = sources.get(name, 0.0) - (kappa + v.withdrawal_rate) * mass[:, j]
            v.equation(f"class_balance_{name}", accumulation[:, j], change)
        _hold_level(v, bed_mass, total(accumulation))

        bed = fed.but(solids=dict(zip(names, mass.T, strict=True)), liquid={}, gas={})
        gas = added([fed.gas, {name: flow for name, flow in sources.items() if name not in names}])
        dusty = v["elutriation.model"] != "none"
        overflow = v.outlet("solids", bed.share(solids=v.withdrawal_rate).but(liquid=fed.liquid))
        exhaust = v.outlet("gas", bed.share(solids=kappa if dusty else None).but(gas=gas))
        for name, log_fraction in log_fractions.items():
            part, whole = mole_balance(v, fed, exhaust, name)
            v.equation(f"depletion_{name}", exp(log_fraction) * whole, part)

        stored = bed.but(solids=dict(zip(names, accumulation.T, strict=True))).enthalpy()
        capacity = bed.heat_capacity() + (divisor - bed_mass) * _EMPTY_CAPACITY
        stored = stored + v.define("bed_heat_capacity", capacity, "J/K", "Of the bed") * warming
        entering = total(stream.enthalpy() for stream in entering_streams(v))
        v.equation("energy_balance", v.cooling_duty, entering - overflow.enthalpy() - exhaust.enthalpy() - stored)
        v.energy_input(-v.cooling_duty)

        back = {name: -total(flows) for name, flows in charge.returned.items()}
        net_outflow, reacted = added([overflow.solid_totals, exhaust.solid_totals, back]), total(used.values())
        v.result("conversion", reacted / (reacted + total(net_outflow[name] for name in used) + TRACE))
        v.result("reaction_heat", -total(used[m.solid] * enthalpy_change(v, m, v.temperature) for m in reacting))
        v.result("gas_fraction", exp(log_fractions[next(iter(reacting[0].gases))]))
        v.result("residence_time", bed_mass / (total(net_outflow.values()) + TRACE))
        v.result("carry_over", exhaust.solids_flow)
        if decomposing := [mineral for mineral in reacting if mineral.decomposes]:
            v.result("partial_pressure", acting_fraction(decomposing[0], log_fractions) * v.pressure)
            v.result("equilibrium_pressure", decomposing[0].equilibrium)
        if v.has("fuel"):
            report_firing(v, combined(list(v.inlets.values())))
            report_fuel_margins(v)
            formed = (used[m.solid] * y for m in reacting for k, y in m.yields.items() if k in names and k != m.solid)
            v.result("heat_consumption", v.fuel_heat / (total(formed) + TRACE))
        if v.has("area"):
            v.result("gas_velocity", gases.volume_flow(rising) / v.area)
            sauter = (bed_mass + TRACE) / total((by_class + TRACE / len(grid)) / grid.diameters)
            fluid = gases.density(rising), gases.viscosity(rising)
            v.result("minimum_velocity", wen_yu(sauter, density, *fluid))
            v.result("fluidization_margin", v.gas_velocity / v.minimum_velocity - 1)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        prove_bounds(v)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        start_roaster(v, cls.equations)

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_roaster(v)

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """Where the bed has that decomposition or its reverse, its own law judges, and not the shipped curve."""
        equations = [record["equation"] for record in v.records("reactions")]
        equations += [Reaction(equation.products, equation.reactants) for equation in equations]
        own = [equation for equation in equations if shipped_decomposition(v.materials, equation)]
        return breach.code == "not_modelled" and any(breach.component in equation.products for equation in own)

    @classmethod
    def supplies(cls, v: Numbers) -> list[Stream]:
        return [fuel_stream(v)] if v.has("fuel") else []

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        fed = charge_of(v).fed
        if name == "conversion":
            reacting = minerals(v, fed.grid.diameters / 2, v.temperature)
            for gas in sorted({gas for mineral in reacting if not mineral.decomposes for gas in mineral.gases}):
                needed = -target * total(m.yields.get(gas, 0) * fed.solid_totals.get(m.solid, 0) for m in reacting)
                if needed > fed.gas.get(gas, 0):
                    return f"it takes {show(needed, 'kg/s')} of {gas}, and {show(fed.gas.get(gas, 0), 'kg/s')} is fed"
            return equilibrium_obstacle(v, reacting)
        return None

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        table = {"size [m]": v.outlets["solids"].grid.diameters}
        for key, left in v.values.items():
            if key.startswith("unconverted_"):
                table[f"conversion of {key.removeprefix('unconverted_')} []"] = 1 - left
        table |= {"mean stay [s]": 1 / v.leaving_rate, "share of the bed []": v.mass.sum(axis=1) / v.bed_mass}
        return {"by_size": table}
