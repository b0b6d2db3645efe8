"""A fluidized bed spray granulator: granule sizes, water, heat and fluidization in one system.

The bed is ideally mixed and has one temperature, at which the gas leaves. The water of the `spray` evaporates
and its solute coats the granules, as do any solids that come with the spray or the gas. Every inlet is optional:
a bed without `solids` makes its own nuclei, and one without `spray` is a later chamber that dries or cools.

Sizes. With m_i the bed's mass in class i, f_i the particles fed and K the withdrawal rate:

    dm_i/dt = f_i + nuclei_i + growth_i(G) + breakage_i + agglomeration_i - (K T_i + E_i) m_i
    sum of growth_i = solute (1 - dust.share - nuclei.share)      fixes G
    sum of m_i = holdup                                           fixes K, or the holdup if K is given

Each of these tables is optional, and they combine freely:

    growth         dd/dt = G (constant), G (1 + b d) (linear) or G (d/d_ref)^p (power)
    dust, nuclei   overspray that leaves with the gas, or stays as new particles
    classifier     T, a partition curve in the discharge; without it T = 1
    elutriation    E = rate/(1 + (d/cut_size)^sharpness) (cut), or 23.7 rho u exp(-5.4 u_t/u) A/holdup with
                   the freeboard's u and A (geldart)
    breakage       binary: two fragments, uniform in volume. chipping: each breakage takes off one small chip.
                   Both at the rate S0 s, where s = 1/(1 + (d0/d)^n) (sigmoid), (d/d0)^n (power), 1 above d0
                   (threshold) or (W/(15 + W))^n with W = (d/2 d0)^2 (thermal_stress; d0 is the depth that the
                   swings of temperature reach). sieve_classes: a rate and fragment shares for each sieve class
    agglomeration  granules join at beta_0 k N_i N_j/N, with the kernel k constant, sum, product or shear
    inert          a bed of inert grains from which the film rubs off: all product is dust, and nothing grows

Water and heat. Give `moisture` and all solids leave with it; otherwise particles keep the water they bring.
Give `temperature` and the `heat_duty` results; otherwise the temperature does, by default that of an adiabatic
bed. To find the gas or spray that holds a temperature, free that flow in [specify]. The heat of separation is
the difference between a material's solid and liquid, unless `separation_heat` is given. Off-gas that would be
saturated makes the case infeasible.

Fluidization, with a `gas` inlet. Give `gas_velocity` or `fluidization_number` to design the grid, or
`grid_area` to rate it. The velocity u is that of the heating gas alone, at the bed's temperature:

    u grid_area = gas flow         u = fluidization_number u_mf(d43)
    holdup = particle_density (1 - voidage) bed_height grid_area = bed_pressure_drop grid_area/g

The bed works while `fluidization_margin` and `entrainment_margin` are above 1: use them as limits. A warning
says when one is not, or when the material's `window` is left.

Limits. There is no drying rate, so bound moisture and hygroscopic feeds need a measured `moisture`. Granules keep
their size as they dry, and share one density. No law gives the dust share or the constants of breakage and
agglomeration: fit them. The gas inlet's pressure is not checked against `pressure_drop`. Chipping wears parents down
steadily, by the mean volume of their chips. A steady state may be unstable, above all with a crusher in the loop.

Sources: Todes et al., Dehydration of solutions in a fluidized bed (1973), chapters 1 to 3 and 7; Geldart et al.,
Trans. Inst. Chem. Eng. 57 (1979) 269.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.population.transfer import transferred
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf, Option, Result, When, named_grid
from solidsheet.unit_models.core.scope import LEVEL_LAG, Scope
from solidsheet.unit_models.granulation import balance, breakage, hydrodynamics, mechanisms
from solidsheet.unit_models.granulation.balance import WITH_GAS, Supply
from solidsheet.unit_models.granulation.start import check_top, start_bed

_INERT = When("inert.diameter")
#: What an inert bed has no use for.
_OF_GRANULES = ("nuclei.share", "classifier.curve", "elutriation.law", "breakage.form", "agglomeration.kernel")


class _UsualPorts(Ports):
    """A block that lists no ports has the first two."""

    def roles(self, side: str, given: list[str] | None) -> tuple[str, ...]:
        return super().roles(side, given or [*self.required, *self.optional][:2])


@declare_process_block_class("Granulator")
class GranulatorData(ParticleUnit):
    INLETS = _UsualPorts(optional=("solids", "spray", "gas"))
    OUTLETS = _UsualPorts(("gas",), ("solids",))
    PARAMETERS = (
        Option("grid", named_grid, "The bed's grid; by default that of the solids fed, or else the main one", None),
        Input("inert.diameter", "m", "Size of the grains of an inert bed", None, above=0, when=WITH_GAS),
        Input("inert.heat_capacity", "J/(kg K)", "Of those grains", 800.0, above=0, illustrative=True, when=_INERT),
        OneOf(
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
        capacity, blown_out = cls._inert_bed(v, fed, gas) if v.has("inert.diameter") else cls._granules(v, fed, gas)
        dust = fed.wetted(added([mechanisms.overspray(v, fed), blown_out]))
        exhaust = v.outlet("gas", gas.but(grid=mechanisms.dust_grid(v, fed), solids=dust))
        balance.equations(v, fed, exhaust, 0.0 if warming is None else capacity * warming)
        if dust:
            v.result("dust_flow", exhaust.solids_flow)
        if "gas" in v.inlets:
            v.result("evaporation_flux", v.evaporation / v.grid_area)

    @staticmethod
    def _granules(v: Scope, fed: Supply, gas: Stream) -> tuple[Value, dict[str, np.ndarray]]:
        """The bed's equations. Returns its heat capacity, and the dry solids that the gas carries out of it."""
        if "solids" not in v.settings.outlets:
            raise InputError("is missing, so this outlet is unconnected", "outlets.solids")
        grid, names = fed.grid, list(fed.totals)
        mass, accumulation = v.inventory("mass", "kg", "The bed by class and component", [len(grid), names])
        masses = dict(zip(names, mass.T, strict=True))
        whole = v.define("bed_mass", total(mass) * fed.wet_ratio) / fed.wet_ratio
        bed = Stream(grid, v.materials, fed.wetted(masses), temperature=v.temperature, pressure=v.pressure)
        if "gas" in v.inlets:
            hydrodynamics.sizes(v, grid, bed.solids, mass.sum(axis=1), whole)
            hydrodynamics.equations(v, gas)

        withdrawal, blown_out = mechanisms.discharged_share(v, grid) * v.withdrawal_rate, {}
        discharge = {name: withdrawal * held for name, held in masses.items()}
        if v.has("elutriation.law"):
            rates = mechanisms.elutriation_rates(v, grid)
            blown_out = {name: rates * held for name, held in masses.items()}
        changes = mechanisms.population_balance(v, fed, masses, whole, added([discharge, blown_out]))
        for name, gain in zip(names, accumulation.T, strict=True):
            v.equation(f"population_balance_{name}", gain, changes[name])
        v.equation("level", v.bed_mass + LEVEL_LAG * fed.wet_ratio * total(accumulation), v.holdup)

        product = v.outlet("solids", bed.but(solids=fed.wetted(discharge)))
        v.result("residence_time", v.bed_mass / (product.solids_flow + TRACE))
        if v.has("classifier.curve"):
            v.result("classifier_load", v.withdrawal_rate * v.bed_mass)
        fine = mechanisms.dust_grid(v, fed)
        if fine != grid:
            blown_out = {name: transferred(np.asarray(flows), grid, fine, False) for name, flows in blown_out.items()}
        return bed.heat_capacity(), blown_out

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
            start_bed(v, fed)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        fed = balance.supply(v)
        if not fed.totals:
            raise InputError("nothing that enters is or becomes solid", "inlets")
        if "gas" in v.inlets:
            hydrodynamics.validate(v)
        elif "temperature" not in v.settings.inputs and v.heat_duty == 0:
            raise InputError("is missing: without a gas inlet, give the temperature or a heat_duty", "temperature")
        mechanisms.validate(v, fed)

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
        check_top(v, fractions)
        if fractions[-1] > 1e-3:
            v.warn(f"{fractions[-1]:.1%} of the bed is at the grid's upper edge; raise the grid's max")
        if v.has("breakage.form"):
            breakage.check(v, v.outlets["solids"].grid, fractions)

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name == "heat_duty" and target < v.heat_duty and "gas" in v.inlets and v.gas_heat <= 0:
            return "its gas enters no hotter than it leaves, so it cannot heat the bed"
        return None

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        """The bed's own sizes, where a classifier makes them differ from the discharge's."""
        if not v.has("classifier.curve"):
            return {}
        grid, mass = v.outlets["solids"].grid, v.mass.sum(axis=1)
        return {"bed": {"diameter [m]": grid.diameters, "mass density [1/m]": mass / mass.sum() / grid.widths}}
