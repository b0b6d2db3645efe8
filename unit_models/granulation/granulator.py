"""A fluidized bed spray granulator: granule sizes, water, heat and fluidization in one system.

The bed is ideally mixed and has one temperature. The water of the `spray` evaporates and its solute coats the
granules, as do any solids that come with the spray or the gas. Every inlet is optional: a bed without `solids` makes
its own nuclei, and one without `spray` is a later chamber that dries or cools.

**Sizes.** Give the `holdup` or the `withdrawal_rate`; with a `gas` inlet, the `bed_height` or the
`bed_pressure_drop` will do too. For each size class i:

    dm_i/dt = f_i + nuclei_i + growth_i(G) + breakage_i + agglomeration_i - (K T_i + E_i) m_i
    sum of growth_i = F (1 - x_dust - x_nuclei)      fixes G
    sum of m_i = M                                   fixes K, or M if K is given

Each of these tables is optional, and all but `inert` combine freely:

    growth         dd/dt = G (constant), G (1 + b d) (linear) or G (d/d_ref)^p (power)
    dust           overspray x_dust F that leaves with the gas, with the sizes of dust.size
    nuclei         overspray x_nuclei F that stays as new particles, with the sizes of nuclei.size
    classifier     T is a screen's partition curve, whose coarse side is discharged; without it T = 1
    elutriation    E = E_0/(1 + (d/d_E)^a) (cut), or c 23.7 rho_f u_f exp(-5.4 u_t(d)/u_f) r A/M (geldart)
    breakage       as in the breakage_test, at the bed's temperature
    agglomeration  granules of classes i and j join at the rate beta_0 k N_i N_j/N, where k is one of the
                   agglomerator's kernels
    inert          a bed of inert grains from which the film rubs off. All product is dust and nothing grows,
                   so it needs particle_density and has no solids ports. Without dust.size, dust is in the finest class

The [screen](screen.md) has the partition curves, the [breakage_test](breakage_test.md) the laws of breakage, the
[agglomerator](agglomerator.md) the kernels, and the [feed](feed.md) the size laws. Granules leave about G/K above an
`ideal` cut. Where that is less than a class wide, their last step takes only the solute that it needs, so a cut on a
class's edge keeps the exact limit on the seeds.

**A batch** has K = 0: leave out the `solids` outlet and the `holdup`, or set the `withdrawal_rate` to zero. It has no
steady state, so follow it with [`transient`](../dynamics.md#a-batch-granulator) from a given bed.

**Water and heat.** Give `moisture` and all solids leave with it; otherwise particles keep the water they bring.
Give `temperature` and the `heat_duty` results; otherwise the temperature does, by default that of an adiabatic
bed. To find the gas or spray that holds a temperature, free that flow in `[specify]`.

    Q = H_out - H_in + Q_loss,     Q_loss = x_loss Q_gas + UA (T_bed - T_amb)

The solids leave at T_bed and the gas, with its dust, at T_bed - dT. The heat of separation is the difference between
a material's solid and liquid, unless `separation_heat` is given, which counts per solid with its set `moisture`.
Off-gas that would be saturated makes the case infeasible, and so does a `moisture` that takes more water than enters;
an optimiser stops at both limits. Without a `gas` inlet, give the `temperature` or a `heat_duty`, which may be 0 W.
A duty that leaves such a bed below the boiling point gives a warning, since only a sweep of gas could dry it.

Every volatile liquid evaporates. Where one other than water is the only one, it is also the `moisture`.
There is a warning if the off-gas is over 90 % saturated, or beyond the [activity](../vapour-liquid.md#activities) of
the spray's saturated liquor, where that is known: 75 % for common salt.

**Fluidization**, with a `gas` inlet. Give `gas_velocity` or `fluidization_number` to design the gas distributor, or
`grid_area` to rate it.

    u A = V,     u = n_f u_mf(d43),     u_f r A = V_f,     u_t(d_e) = u_f
    M = rho_p (1 - eps) h A = dp_bed A/g
    dp_grid = (rho_in/2) (V_in/(0.8 phi A))^2,     P = V_amb (dp_grid + dp_bed)/eta
    fluidization_margin = u/u_mf(d95),     entrainment_margin = u_t(d5)/u_f

With Re = rho w d/mu for a velocity w, and Ar = g d^3 rho (rho_p - rho)/mu^2:

    u_mf, in the heating gas   Re = Ar/(1400 + 5.22 sqrt(Ar)) (todes) or sqrt(33.7^2 + 0.0408 Ar) - 33.7 (wen_yu)
    u_t, in the off-gas        Re = Ar/(18 + 0.61 sqrt(Ar)) (todes) or Ar/(18 + 0.591 sqrt(Ar)) (haider_levenspiel)

The bed works while both margins are above 1: use them as limits. A warning says when one is not, or when the
material's `window` is left.

| Symbol | Meaning | Key or result |
|---|---|---|
| d, t | Diameter of a granule, and time | the size classes; in a transient |
| m_i, M | Mass of class i in the bed, and of the whole bed | `holdup` |
| f_i | Mass flow of class i | of the inlet for solids |
| F | Solute sprayed, and solids that come with the spray or the gas | of those inlets |
| x_dust, x_nuclei | Shares of F that do not coat granules | `dust.share`, `nuclei.share` |
| G | Growth rate of the diameter | `growth_rate` |
| b | Slope of linear growth | `growth.slope` |
| p, d_ref | Exponent and reference size of growth | `growth.exponent`, `growth.reference_size` |
| K | Share of the bed drawn off per time | `withdrawal_rate` |
| T_i | Share of what is drawn off that leaves | `classifier` |
| E_i | Share of class i that the gas carries out per time | `elutriation.law` |
| E_0 | That share for the finest particles | `elutriation.rate` |
| d_E, a | Size carried out half as fast, and sharpness | `elutriation.cut_size`, `elutriation.sharpness` |
| c | Factor on Geldart's rate | `elutriation.factor` |
| beta_0, k | Rate of agglomeration, and its kernel | `agglomeration.rate_constant`, `agglomeration.kernel` |
| x, y | Diameters of the two granules over a reference size | `agglomeration.reference_size` |
| N_i, N | Number of granules in class i, and in the bed | from m_i |
| Q | Heat from immersed surfaces | `heat_duty` |
| H_in, H_out | Enthalpy flows, with the heats of evaporation and separation | of all inlets and outlets |
| Q_gas, Q_loss | Heat that the gas gives up, and heat lost | `gas_heat`, `heat_loss` |
| x_loss, UA | Share of Q_gas that is lost, and conductance of the wall | `loss_share`, `loss_conductance` |
| T_bed, T_amb | Temperatures of the bed and its surroundings | `temperature`, `ambient_temperature` |
| dT | How much colder than the bed the gas leaves | `gas_cooling` |
| A, phi | Area of the distributor, and its open share | `grid_area`, `open_area` |
| r | Area of the freeboard over A | `freeboard_ratio` |
| V, u | Volume flow and velocity of the heating gas alone, at the bed's temperature and pressure | `gas_velocity` |
| V_f, rho_f, u_f | Volume flow, density and velocity of the off-gas, with its vapour | `freeboard_velocity` |
| V_in, rho_in | Volume flow and density | of the gas inlet |
| V_amb | V_in at the temperature of the surroundings | `ambient_temperature` |
| n_f | Fluidization number | `fluidization_number` |
| u_mf | Minimum fluidization velocity | `fluidization_law`, `minimum_fluidization_velocity` |
| u_t, d_e | Terminal velocity, and the largest size that the off-gas carries | `settling_law`, `entrained_size` |
| d5, d43, d95 | Sizes of the bed | `finest_size`, `mean_size`, `coarsest_size` |
| rho_p | Density of a granule | `particle_density` |
| eps, h | Voidage and height of the settled bed | `voidage`, `bed_height` |
| dp_bed, dp_grid | Pressure drops of the bed and the distributor | `bed_pressure_drop`, `grid_pressure_drop` |
| P, eta | Power and efficiency of the fan | `fan_power`, `fan_efficiency` |
| Re, Ar | Reynolds and Archimedes numbers | defined above |
| rho, mu, g | Density and viscosity of the gas, and gravity | from the materials; 9.81 m/s2 |

**Limits.** There is no drying rate, so bound moisture and hygroscopic feeds need a measured `moisture`. Granules keep
their size as they dry, and share one density. No law gives the dust share or the constants of breakage and
agglomeration: fit them. Agglomeration works on at most 400 classes. The gas inlet's pressure is not checked against
`pressure_drop`. A steady state may be unstable, above all with a crusher in the loop.

Sources: Todes et al., Dehydration of solutions in a fluidized bed (1973), chapters 1 to 3 and 7; Geldart et al.,
Trans. Inst. Chem. Eng. 57 (1979) 269; Wen and Yu, AIChE J. 12 (1966) 610; Haider and Levenspiel, Powder Technol. 58
(1989) 63; for the orifice coefficient of 0.8, Karri and Werther, in Handbook of Fluidization and Fluid-Particle
Systems (2003).
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.population.transfer import transferred
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf, Option, Result, Settings, When, named_grid
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope
from solidsheet.unit_models.granulation import balance, breakage, hydrodynamics, mechanisms
from solidsheet.unit_models.granulation.balance import WITH_GAS, Supply
from solidsheet.unit_models.granulation.bounds import prove_bed
from solidsheet.unit_models.granulation.start import check_top, start_bed
from solidsheet.unit_models.laws.agglomeration import check_finest_class

_INERT = When("inert.diameter")
#: What an inert bed has no use for.
_OF_GRANULES = ("nuclei.share", "classifier.curve", "elutriation.law", "breakage.form", "agglomeration.kernel")


class _UsualPorts(Ports):
    """A block that lists no ports has the first two."""

    def roles(self, side: str, given: list[str] | None) -> tuple[str, ...]:
        return super().roles(side, given or [*self.required, *self.optional][:2])


class _Amount(OneOf):
    """A bed that has no outlet for its granules is a batch, so none are withdrawn."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        if "solids" not in settings.outlets and "inert.diameter" not in settings.inputs:
            if any(member.name in raw for member in self.members if member.name != "withdrawal_rate"):
                batch = "a batch has no holdup or height here, but a holdup in [transient.start]"
                raise InputError(f"is missing, so this outlet is unconnected; {batch}", "outlets.solids")
            raw = {"withdrawal_rate": "0 1/s", **raw}
        super().read(raw, settings, prefix)


@declare_process_block_class("Granulator")
class GranulatorData(ParticleUnit):
    INLETS = _UsualPorts(optional=("solids", "spray", "gas"))
    OUTLETS = _UsualPorts(("gas",), ("solids",))
    PARAMETERS = (
        Option("grid", named_grid, "The bed's grid; by default that of the solids fed, or else the main one", None),
        Input("inert.diameter", "m", "Size of the grains of an inert bed", None, above=0, when=WITH_GAS),
        Input("inert.heat_capacity", "J/(kg K)", "Of those grains", 800.0, above=0, illustrative=True, when=_INERT),
        _Amount(
            Input("holdup", "kg", "Mass of the bed", above=0),
            Input(
                "withdrawal_rate",
                "1/s",
                "Share of the bed drawn off per time, K",
                at_least=0,
                when=mechanisms.NOT_INERT,
            ),
            Input("bed_height", "m", "Height of the settled bed", above=0, when=WITH_GAS),
            Input("bed_pressure_drop", "Pa", "Weight of the bed per grid area", above=0, when=WITH_GAS),
        ),
        *balance.PARAMETERS,
        *hydrodynamics.PARAMETERS,
        *mechanisms.PARAMETERS,
    )
    RESULTS = (
        Result("growth_rate", "m/s", "Growth of the diameter, G"),
        Result("bed_mass", "kg", "Mass of the bed; at steady state, the holdup"),
        Result("residence_time", "s", "Mass of the bed per discharge"),
        Result("classifier_load", "kg/s", "Solids that the classifier takes in"),
        Result("dust_flow", "kg/s", "Overspray and elutriated solids in the off-gas"),
        *balance.RESULTS,
        *hydrodynamics.RESULTS,
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        fed, warming = balance.supply(v), None
        if "temperature" not in v.settings.inputs:
            warming = v.inventory("temperature", start=400.0)[1]
        gas = balance.off_gas(v, fed, v.temperature)
        capacity, elutriated = cls._inert_bed(v, fed, gas) if v.has("inert.diameter") else cls._granules(v, fed, gas)
        dust = fed.wetted(added([mechanisms.overspray(v, fed), elutriated]))
        exhaust = v.outlet("gas", gas.but(grid=mechanisms.dust_grid(v, fed), solids=dust))
        balance.equations(v, fed, exhaust, 0.0 if warming is None else capacity * warming)
        if dust:
            v.result("dust_flow", exhaust.solids_flow)
        if "gas" in v.inlets:
            v.result("evaporation_flux", v.evaporation / v.grid_area)

    @staticmethod
    def _granules(v: Scope, fed: Supply, gas: Stream) -> tuple[Value, dict[str, np.ndarray]]:
        """The bed's equations. Returns its heat capacity, and the dry solids that the gas carries out of it."""
        grid, names = fed.grid, list(fed.totals)
        mass, accumulation = v.inventory("mass", "kg", "The bed by class and component", [len(grid), names])
        masses = dict(zip(names, mass.T, strict=True))
        total_mass = v.define("bed_mass", total(mass) * fed.wet_ratio) / fed.wet_ratio
        bed = Stream(grid, v.materials, fed.wetted(masses), temperature=v.temperature, pressure=v.pressure)
        if "gas" in v.inlets:
            hydrodynamics.sizes(v, grid, bed.solids, mass.sum(axis=1), total_mass)
            hydrodynamics.equations(v, gas)
        elif mechanisms.is_batch(v):
            v.result("mean_size", total(mass.sum(axis=1) * grid.diameters) / total_mass)

        withdrawal, elutriated = mechanisms.discharged_share(v, grid) * v.withdrawal_rate, {}
        discharge = {name: withdrawal * held for name, held in masses.items()}
        if v.has("elutriation.law"):
            rates = mechanisms.elutriation_rates(v, grid)
            elutriated = {name: rates * held for name, held in masses.items()}
        changes = mechanisms.population_balance(v, fed, masses, total_mass, added([discharge, elutriated]))
        for name, gain in zip(names, accumulation.T, strict=True):
            v.equation(f"population_balance_{name}", gain, changes[name])
        v.equation("level", v.bed_mass + LEVEL_LAG * fed.wet_ratio * total(accumulation), v.holdup)

        if "solids" in v.settings.outlets:
            product = v.outlet("solids", bed.but(solids=fed.wetted(discharge)))
            v.result("residence_time", v.bed_mass / (product.solids_flow + TRACE))
        if v.has("classifier.curve"):
            v.result("classifier_load", v.withdrawal_rate * v.bed_mass)
        dust_grid = mechanisms.dust_grid(v, fed)
        if dust_grid != grid:
            elutriated = {
                name: transferred(np.asarray(flows), grid, dust_grid, False) for name, flows in elutriated.items()
            }
        return bed.heat_capacity(), elutriated

    @staticmethod
    def _inert_bed(v: Scope, fed: Supply, gas: Stream) -> tuple[Value, dict[str, np.ndarray]]:
        for name in _OF_GRANULES:
            if v.has(name):
                raise InputError("does not apply to an inert bed", name.partition(".")[0])
        if "solids" in (*v.inlets, *v.settings.outlets):
            raise InputError("no granules enter or leave an inert bed; remove its solids ports", "inert")
        if "particle_density" not in v.settings.inputs:
            raise InputError("is missing: the density of the inert grains", "particle_density")
        v.result("bed_mass", v.holdup)
        for name in ("mean_size", "finest_size", "coarsest_size"):
            v.result(name, v["inert.diameter"])
        hydrodynamics.equations(v, gas)
        return v.holdup * v["inert.heat_capacity"], {}

    @classmethod
    def guess(cls, v: Numbers) -> None:
        fed = balance.supply(v)
        balance.guess(v, fed)
        if fed.totals and not v.has("inert.diameter"):
            prove_bed(v, fed)
            start_bed(v, fed)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        fed = balance.supply(v)
        if not fed.totals:
            raise InputError("nothing that enters is or becomes solid", "inlets")
        if "gas" in v.inlets:
            hydrodynamics.validate(v)
        if "solids" not in v.settings.outlets and v.has("withdrawal_rate") and v.withdrawal_rate > 0:
            raise InputError("is missing, so this outlet is unconnected", "outlets.solids")
        balance.validate(v, fed)
        mechanisms.validate(v, fed)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        fed = balance.supply(v)
        balance.prove(v, fed)
        if fed.totals and not v.has("inert.diameter"):
            prove_bed(v, fed)

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """A set moisture is bound water. Without a gas inlet, the gas that carries the vapour off is not modelled."""
        return (breach.component == "moisture" and v.has("moisture")) or (
            breach.code == "supersaturated_gas" and "gas" not in v.inlets
        )

    @classmethod
    def check(cls, v: Numbers) -> None:
        balance.check(v)
        if not v.has("inert.diameter"):
            cls._check_bed(v, v.mass.sum(axis=1) / v.mass.sum())
        if "gas" in v.inlets:
            hydrodynamics.check(v)
        mechanisms.check_sizes(v, balance.supply(v))

    @staticmethod
    def _check_bed(v: Numbers, fractions: np.ndarray) -> None:
        if fractions.min() < -1e-6:
            v.reject("the bed has negative masses, so the solution found is not physical", "failed")
        if "solids" not in v.outlets and v.withdrawal_rate > 0:  # as a transient may set it
            v.reject("granules are withdrawn, but it has no outlet for solids", "infeasible")
        check_top(v, fractions)
        grid = balance.supply(v).grid
        check_finest_class(v, grid, fractions)
        if mechanisms.is_batch(v) and fractions[-1] > 1e-3:
            v.warn(f"{fractions[-1]:.1%} of the bed is in the coarsest class; raise the grid's max", "grid_edge")
        if v.has("breakage.form"):
            breakage.check(v, grid, fractions)

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name == "heat_duty" and target < v.heat_duty and "gas" in v.inlets and v.gas_heat <= 0:
            return "its gas enters no hotter than it leaves, so it cannot heat the bed"
        return None

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        """The bed's own sizes, where a classifier makes them differ from the discharge's, or there is none."""
        if not (v.has("classifier.curve") or mechanisms.is_batch(v)):
            return {}
        grid, mass = balance.supply(v).grid, v.mass.sum(axis=1)
        return {"bed": {"diameter [m]": grid.diameters, "mass density [1/m]": mass / mass.sum() / grid.widths}}
