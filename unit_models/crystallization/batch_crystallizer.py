"""A seeded batch crystallizer that is cooled along a set profile.

The inlet is the charge, liquor and seeds together, as a mean flow over the cycle; the outlet is what is dumped.
The temperature runs in straight lines from the inlet's, through those of `profile` at equal intervals, to
`final_temperature`. Each point of the profile is an input that an optimiser can vary, as in `profile.3`.

Name the `crystal`, a material with a [solubility](../materials.md#solubility). All crystals grow at one rate, so
the moments of their number density obey

    dmu_0/dt = B,    dmu_i/dt = i G mu_(i-1),    M_T = rho_s (pi/6) mu_3
    G = k dC^g,    k = k_g exp((E/R) (1/T_ref - 1/T)),    dC = C - C*(T)
    B = k_p dC^p + k_b dC^b M_T^j mu_0^n eps^m

and the liquor is what the crystals have left of the charge, whose volume is constant. B takes M_T in kg/m3, mu_0 in
1/m3 and eps in W/kg. A term or factor whose keys are left out is absent, but j is 1 by default.

| Symbol | Meaning | Key or result |
|---|---|---|
| t | Time | At the end, `batch_time` |
| T | Temperature | `profile`, `final_temperature` |
| mu_i | Sum of the i-th powers of the diameters, per m3 | At the end, mu_0 is `number_density` |
| M_T | Crystals per volume of suspension | At the end, `magma_density` |
| C, C* | Mass fraction of anhydrous salt in the liquor, and at saturation | At the end, `concentration`; `crystal` |
| dC | Supersaturation | `supersaturation`, `peak_supersaturation` |
| G | Growth rate of the diameter | Its integral is `seed_growth` |
| k, k_g, g | Rate constant of growth, its given value, and the order | `growth.rate_constant`, `growth.order` |
| E, T_ref | Its activation energy and reference | `growth.activation_energy`, `growth.reference_temperature` |
| B | Nucleation rate | Worked out |
| k_p, p | Constants of primary nucleation | `primary_nucleation.rate_constant`, `primary_nucleation.order` |
| k_b, b | Constants of secondary nucleation | `secondary_nucleation.rate_constant`, `secondary_nucleation.order` |
| j, n | Its powers of M_T and mu_0 | `secondary_nucleation.magma_order`, `secondary_nucleation.number_order` |
| eps, m | The stirrer's power per mass, and its exponent | `specific_power`, `secondary_nucleation.power_order` |
| rho_s, R | Density of the crystals, and the gas constant | The material, and a constant |

The equations are solved by collocation in time. Each class of seeds, and the nuclei of each instant, end larger by the
growth since; only then are they put on the grid, so there is no numerical diffusion. That step's work grows with the
square of the number of classes. `peak_supersaturation` and `steepest_cooling` are smooth maxima, up to 0.5 % low.

Crystals neither agglomerate, break nor dissolve: a charge that starts undersaturated is as if seeded on reaching
saturation. If it gets undersaturated later, a grave warning says how much could dissolve. Other solids and dissolved
matter pass through.

Source: Kafarov and Glebov (1991), eqs. (6.649)-(6.652).
"""

from __future__ import annotations

import math

import numpy as np
from idaes.core import declare_process_block_class
from scipy.integrate import odeint

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population import cohorts
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import kinetics
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.numerics.collocation import Mesh

_MOMENT_UNITS = ("1/m3", "m/m3", "m2/m3", "m3/m3")


def _peak(values: np.ndarray) -> Value:
    """The largest of some positive values, in a smooth form that is at most 0.5 % low."""
    weights = (values / stack(total(values**8) ** (1 / 8))) ** 200
    return total(weights * values) / total(weights)


class _Batch:
    """The charge per m3, and its rates of change."""

    def __init__(self, v: Scope) -> None:
        self.v, self.curve, self.feed = v, v.crystal, liquors.suspension(v, v.inlet)
        #: A crystal's mass per cube of its diameter.
        self.mass_per_cube = np.pi / 6 * v.materials[self.curve.crystal].density()
        self.flow = v.define("volume_flow", liquors.volume_flow(v, self.feed) + TRACE, "m3/s", "Mean flow of charge")
        #: The number flow of seeds in each class.
        self.seeds = self.feed.solids[self.curve.crystal] / (self.mass_per_cube * self.feed.grid.diameters**3)
        self.temperatures = stack(
            self.feed.temperature, v.vector("profile") if v.has("profile") else [], v.final_temperature
        )
        intervals = len(self.temperatures) - 1
        self.mesh = Mesh(intervals * math.ceil(v.steps / intervals))
        self.liquor = {name: flow / self.flow for name, flow in self.feed.liquid.items()}

    def seed_moment(self, order: int) -> Value:
        return total(self.seeds * self.feed.grid.diameters**order) / self.flow

    def temperature(self, shares: np.ndarray) -> np.ndarray:
        """At these shares of the batch's time."""
        position = shares * (len(self.temperatures) - 1)
        before = np.minimum(position.astype(int), len(self.temperatures) - 2)
        return self.temperatures[before] * (before + 1 - position) + self.temperatures[before + 1] * (position - before)

    def concentration(self, gained: Value) -> Value:
        """When the third moment has gained this much."""
        formed, liquor = self.mass_per_cube * gained, self.liquor
        return (formed * -self.curve.salt_share + liquor[self.curve.solute]) / (
            -formed + (total(liquor.values()) + TRACE)
        )

    def rates(self, excess: Value, temperature: Value, moments: list[Value]) -> list[Value]:
        """Of the four moments, and of the growth."""
        driving = kinetics.driving_force(excess)
        speed = kinetics.growth_rate(self.v, driving, temperature)
        nucleation = kinetics.nucleation_rate(self.v, driving, self.mass_per_cube * moments[3], moments[0])
        return [nucleation, *(k * speed * moments[k - 1] for k in (1, 2, 3)), speed]

    def simulated(self) -> np.ndarray:
        """The moments and the growth at the mesh's points, by an adaptive integrator: for starts and checks."""
        first = np.array([*map(self.seed_moment, range(4)), 0.0])
        knots, largest = np.linspace(0, 1, len(self.temperatures)), self.feed.grid.edges[-1]

        def slopes(state: np.ndarray, share: float) -> np.ndarray:
            temperature = np.interp(share, knots, self.temperatures)
            excess = self.concentration(state[3] - first[3]) - self.curve.saturation(temperature)
            return self.v.batch_time * np.array(self.rates(excess, temperature, list(state)))

        if not self.feed.liquid_flow > 0:
            return np.repeat(first[:, None], len(self.mesh), axis=1)
        least = 1e-12 * np.array([largest**-3, largest**-2, 1 / largest, 1, largest])
        return odeint(slopes, first, self.mesh.points, rtol=1e-6, atol=least, mxstep=2000, full_output=True)[0].T


@declare_process_block_class("BatchCrystallizer")
class BatchCrystallizerData(ParticleUnit):
    PARAMETERS = (
        liquors.CRYSTAL,
        liquors.GRID,
        liquors.FEED_DENSITY,
        Input("batch_time", "s", "Time from the start of cooling to its end", above=0),
        Input("final_temperature", "K", "Temperature at the end", at_least=200, at_most=700),
        Input(
            "profile", "K", "Temperatures on the way, at equal intervals", None, at_least=200, at_most=700, vector=True
        ),
        *kinetics.growth_law(by_size=False),
        *kinetics.nucleation_laws(),
        Input("specific_power", "W/kg", "The stirrer's power per mass, eps", None, above=0),
        Option("steps", range(1, 401), "Least number of time steps, each with three points", 16, mesh=True),
    )
    RESULTS = (
        Result("volume", "m3", "Volume of the charge that gives the inlet's mean flow, without idle time"),
        Result("heat_duty", "W", "Mean heat that enters; negative for cooling"),
        Result("crystal_flow", "kg/s", "Crystals in the outlet"),
        Result("crystal_yield", "", "Share of the dissolved salt fed that crystallizes"),
        Result("concentration", "", "Mass fraction of anhydrous salt in the liquor at the end"),
        Result("supersaturation", "", "C - C* at the end"),
        Result("peak_supersaturation", "", "The largest C - C*"),
        Result("steepest_cooling", "K/s", "The fastest fall of the temperature"),
        Result("magma_density", "kg/m3", "Crystals per volume of suspension at the end, M_T"),
        Result("number_density", "1/m3", "Number of crystals per volume of suspension at the end, mu_0"),
        Result("seed_growth", "m", "How much the seeds' diameter grows"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        batch = _Batch(v)
        curve, feed, mesh, shape = batch.curve, batch.feed, batch.mesh, [len(batch.mesh)]
        moments = [v.unknown(f"moment_{k}", units, f"mu_{k} over time", shape) for k, units in enumerate(_MOMENT_UNITS)]
        grown = v.unknown("grown", "m", "Growth of the diameter since the start", shape, nominal=1e-6)
        temperature = v.define("temperatures", batch.temperature(mesh.points), "K", "Temperature over time")
        concentration = batch.concentration(moments[3] - moments[3][0])
        excess = v.define("excess", concentration - curve.saturation(temperature), "", "C - C* over time", nominal=1e-3)
        rates = batch.rates(excess, temperature, moments)
        for k, moment in enumerate(moments):
            mesh.integrate(v, f"moment_balance_{k}", moment, rates[k], batch.seed_moment(k), v.batch_time)
        mesh.integrate(v, "growth_balance", grown, rates[4], 0.0, v.batch_time)

        v.result("magma_density", batch.mass_per_cube * moments[3][-1])
        crystals = v.define("crystal_flow", v.magma_density * batch.flow)
        nuclei = rates[0] * mesh.weights * v.batch_time
        solids = {**feed.solids, curve.crystal: cls._fractions(v, batch, grown, nuclei) * crystals}
        liquor = liquors.liquor_after(curve, feed.liquid, crystals - feed.solid_totals[curve.crystal])
        slurry = v.outlet("outlet", feed.but(solids=solids, liquid=liquor, temperature=v.final_temperature))
        v.result("heat_duty", slurry.enthalpy() - v.inlet.enthalpy())
        v.energy_input(v.heat_duty)
        falls = (batch.temperatures[:-1] - batch.temperatures[1:]) / (v.batch_time / (len(batch.temperatures) - 1))
        v.result("steepest_cooling", _peak(stack(kinetics.driving_force(falls))))
        v.result("peak_supersaturation", _peak(kinetics.driving_force(excess)))
        v.result("volume", batch.flow * v.batch_time)
        v.result("crystal_yield", liquors.crystal_yield(curve, feed, crystals))
        v.result("concentration", concentration[-1])
        v.result("supersaturation", excess[-1])
        v.result("number_density", moments[0][-1])
        v.result("seed_growth", grown[-1])

    @staticmethod
    def _fractions(v: Scope, batch: _Batch, grown: np.ndarray, nuclei: np.ndarray) -> Value:
        """The mass fractions at the end, of the seeds and of the nuclei of each instant."""
        grid, growth = batch.feed.grid, grown[-1]
        seeds = batch.seeds * (grid.diameters + stack(growth)) ** 3 * (batch.mass_per_cube / batch.flow)
        sizes = v.define(
            "nuclei_size", -grown[1:] + growth, "m", "Final size of the nuclei of each instant", nominal=1e-6
        )
        masses = stack(seeds, nuclei[1:] * sizes**3 * batch.mass_per_cube)
        masses = v.define("cohort_mass", masses, "kg/m3", "Final mass of each class of seeds, then of the nuclei")
        final = cohorts.grown_by(grid, growth, masses[: len(grid)]) + cohorts.on_grid(grid, sizes, masses[len(grid) :])
        final = v.define("final_mass", final, "kg/m3", "The crystals at the end, by class")
        return final / v.define("final_total", total(masses) + TRACE, "kg/m3", "The cohorts' mass")

    @classmethod
    def guess(cls, v: Numbers) -> None:
        *moments, v["grown"] = _Batch(v).simulated()
        for k, moment in enumerate(moments):
            v[f"moment_{k}"] = moment

    @classmethod
    def validate(cls, v: Numbers) -> None:
        liquors.require_solute(v, v.inlet)
        kinetics.validate_kinetics(v)
        if v.crystal.crystal not in v.inlet.solids and not v.table("primary_nucleation"):
            raise InputError(
                f"has no source of crystals; feed seeds of {v.crystal.crystal}, or give primary_nucleation"
            )

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The kinetics say how supersaturated the liquor is."""
        return (breach.code, breach.component) == ("supersaturated_liquor", v.crystal.solute)

    @classmethod
    def check(cls, v: Numbers) -> None:
        slurry = v.outlets["outlet"]
        liquors.check_liquor(v, slurry.liquid, *v.temperatures)
        cls._check_undersaturation(v)
        if v.excess.max() <= 0:
            v.warn("no crystals form: the liquor is undersaturated throughout", "no_effect")
            return
        if v.moment_0[0] < 1e-9 and not v.table("primary_nucleation"):
            v.reject("the charge has no seeds and there is no primary_nucleation, so no crystal ever forms")
        exact = _Batch(v).simulated()[:, -1]
        error = np.abs(np.array([v.moment_0[-1], v.moment_3[-1], v.grown[-1]]) / exact[[0, 3, 4]] - 1).max()
        if error > 0.1:
            v.reject(
                f"the time steps are too long for these kinetics, by an error of {error:.0%}; raise steps", "failed"
            )
        elif error > 0.005:
            v.warn(f"the time steps leave an error of {error:.1%}; raise steps", "coarse_grid")
        liquors.check_upper_edge(v, slurry.grid, v.final_mass)

    @staticmethod
    def _check_undersaturation(v: Numbers) -> None:
        """Say how much would dissolve, by the lever rule."""
        batch = _Batch(v)
        crystals = batch.mass_per_cube * v.moment_3
        liquor = sum(batch.liquor.values()) - (crystals - crystals[0])
        room = -v.excess * liquor / (batch.curve.salt_share - batch.curve.saturation(v.temperatures))
        shares = np.where((v.excess < -1e-4) & (crystals > 1e-9), np.minimum(room / crystals, 1.0), 0.0)
        before = np.arange(len(shares)) < np.argmax(v.excess > 0)
        if shares[before].any():
            v.warn("the charge starts undersaturated, so the seeds are taken to be added at saturation", "assumed")
        if shares[~before].any():
            worst = np.argmax(np.where(before, 0.0, shares))
            when = f"after {show(batch.mesh.points[worst] * v.batch_time, 's')}"
            text = f"the liquor is undersaturated {when}, enough to dissolve {shares[worst]:.1%} of the crystals"
            error = "the sizes are off"
            if shares[-1] > 0:
                error = f"the crystal_flow of {show(v.crystal_flow, 'kg/s')} may be as low as "
                error += show(v.crystal_flow * (1 - shares[-1]), "kg/s")
            v.warn(f"{text}; dissolving is not modelled, so {error}", "not_modelled")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        batch = _Batch(v)
        columns = {
            "time [s]": batch.mesh.points * v.batch_time,
            "temperature [K]": v.temperatures,
            "supersaturation []": v.excess,
            "magma density [kg/m3]": batch.mass_per_cube * v.moment_3,
            "number density [1/m3]": v.moment_0,
            "seed growth [m]": v.grown,
        }
        return {"batch": columns}
