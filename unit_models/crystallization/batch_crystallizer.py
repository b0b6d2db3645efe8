"""A batch or semi-batch crystallizer that follows a set temperature, and may be fed as it runs.

The `inlet` is the charge, liquor and seeds together, as a mean flow over the cycle; the outlet is what is dumped.
The temperature runs in straight lines from the inlet's, through those of `profile`, to `final_temperature`.
With `inlets = { charge = "...", feed = "..." }`, the feed enters during the batch: more solution, an antisolvent, or
seeds. Its rate is steady, or in each interval in proportion to an item of `feed_profile`. The intervals are equal
unless `times` gives the ends of all but the last. Each item of these lists is an input that an optimiser can vary, as
in `profile.3` or `feed_profile.2`. Only the ratios of the feed's rates count, so leave one of them fixed.

Name the `crystal`, and give its [laws](../kinetics.md) of growth G, dissolution D and nucleation B. With N_k the sum of
the k-th powers of the crystals' lengths,

    dL/dt = G f(L) - D
    dN_0/dt = B W + seeds fed,    dN_k/dt = k G (N_(k-1) + gamma N_k) + seeds fed
    crystals = rho_s k_v N_3,    liquor = what has entered - crystals

| Symbol | Meaning | Key or result |
|---|---|---|
| t | Time | At the end, `batch_time` |
| L | A crystal's length | `mean_length`, `seed_growth` |
| G, f | Growth rate, and its factor for size | `growth` |
| gamma | Of the factor 1 + gamma L | `growth.size_coefficient` |
| D | Rate of dissolving | `dissolution`, `dissolution_constant` |
| B | Nucleation rate | `primary_nucleation`, `secondary_nucleation` |
| W | The solvent, liquor or suspension in the vessel, which B is per | `basis.rate` |
| N_k | Moments | At the end, `number_density` and `magma_density` |
| rho_s, k_v | Density and shape of the crystals | The material, and `shape_factor` |

The equations are solved by collocation in time. Each class of seeds, and the nuclei of each instant, are a cohort whose
size is followed exactly. They are put on the grid only at the end, so there is no numerical diffusion. Where crystals
can dissolve, or f is not linear, the moments are sums over the cohorts. The part of a cohort that has shrunk to nothing
does not grow again. The work rises with the square of the classes, and in those sums with the square of the steps, so
a batch takes about 750 classes at most, and about 100 if its `feed` carries seeds.

Crystals dissolve if a law for that is given. They also do, at an illustrative rate, if the `profile` as written rises
by more than 1 K on its way to `final_temperature`. Otherwise a charge that starts undersaturated is as if seeded on
reaching saturation, and if it gets undersaturated later, a grave warning says how much could dissolve. Dissolving goes
with the linear factor for size or none.

The profile `batch` has the course in time, and `laboratory` the concentration and moments on the laws' basis.
`peak_supersaturation` and `steepest_cooling` are smooth maxima, up to 0.5 % low. Volumes add up, and crystallizing does
not change them. Crystals neither agglomerate nor break. Other solids and dissolved matter pass through.

Source: Kafarov and Glebov (1991), eqs. (6.649)-(6.652).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population import cohorts
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, combined
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import basis, kinetics
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.crystallization.batch import schedule
from solidsheet.unit_models.crystallization.batch.balances import History, declare_states
from solidsheet.unit_models.crystallization.batch.cohorts import check_size
from solidsheet.unit_models.crystallization.batch.contents import Batch
from solidsheet.unit_models.crystallization.batch.march import marched

_NO_LAW = kinetics.without("dissolution")
#: kg/m3 of crystals that count as none, and the mass fraction by which a liquor counts as undersaturated.
_ABSENT, _UNDERSATURATED = 1e-9, 1e-4


def _peak(values: np.ndarray) -> Value:
    """The largest of some values, or nearly zero, in a smooth form that is at most 0.5 % low."""
    values = kinetics.driving_force(values)
    weights = (values / stack(total(values**8) ** (1 / 8))) ** 200
    return total(weights * values) / total(weights)


@declare_process_block_class("BatchCrystallizer")
class BatchCrystallizerData(ParticleUnit):
    INLETS = Ports(("inlet",), ("feed",), synonyms={"charge": "inlet"})
    PARAMETERS = (
        *basis.solubility_table(),
        *basis.CRYSTAL,
        liquors.GRID,
        liquors.FEED_DENSITY,
        *schedule.PARAMETERS,
        *basis.basis_table(),
        *kinetics.growth_law(film=False),
        *kinetics.dissolution_law(),
        replace(kinetics.DISSOLUTION_CONSTANT, default=None, illustrative=False, when=_NO_LAW),
        replace(kinetics.DISSOLUTION_CONSTANT, when=_NO_LAW & schedule.Reheated()),
        *kinetics.nucleation_laws(),
        Input("specific_power", "W/kg", "The stirrer's power per mass, eps", None, above=0),
    )
    RESULTS = (
        Result("volume", "m3", "Volume of the full batch that gives the mean flow, without idle time"),
        Result("heat_duty", "W", "Mean heat that enters; negative for cooling"),
        Result("crystal_flow", "kg/s", "Crystals in the outlet"),
        Result("crystal_yield", "", "Share of the dissolved salt fed that crystallizes"),
        Result("concentration", "", "Mass fraction of anhydrous salt in the liquor at the end, w"),
        Result("supersaturation", "", "w - w* at the end"),
        *kinetics.RESULTS,
        Result("peak_supersaturation", "", "The largest w - w*"),
        Result("steepest_cooling", "K/s", "The fastest fall of the temperature"),
        Result("fastest_feed", "kg/s", "The highest flow of the feed while the batch runs"),
        Result("magma_density", "kg/m3", "Crystals per volume of suspension at the end"),
        Result("number_density", "1/m3", "Number of crystals per volume of suspension at the end"),
        Result("seed_growth", "m", "How much longer a seed of the charge's mean size by mass gets"),
        Result("mean_length", "m", "The mean of L by mass at the end, mu_4/mu_3, free of the grid"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        batch = Batch(v)
        check_size(batch)
        declare_states(batch)
        history, curve, whole, plan = History(batch), batch.curve, batch.whole, batch.schedule
        history.write_equations()

        v.result("magma_density", history.crystals[-1])
        crystals = v.define("crystal_flow", v.magma_density * batch.flow)
        solids = {**whole.solids, curve.crystal: cls._fractions(v, history) * crystals}
        liquor = liquors.liquor_after(curve, whole.liquid, crystals - whole.solid_totals[curve.crystal])
        slurry = v.outlet("outlet", whole.but(solids=solids, liquid=liquor, temperature=v.final_temperature))
        v.result("heat_duty", slurry.enthalpy() - total(stream.enthalpy() for stream in v.inlets.values()))
        v.energy_input(v.heat_duty)
        v.result("steepest_cooling", _peak(-plan.rates(plan.temperatures)))
        if batch.feed:
            v.peak("fastest_feed", plan.rates(plan.fed) * stack(v.inlets["feed"].total_flow * v.batch_time))
        v.result("peak_supersaturation", _peak(v.excess))
        v.result("volume", batch.flow * v.batch_time)
        v.result("crystal_yield", liquors.crystal_yield(curve, whole, crystals))
        last = batch.liquor(np.float64(1.0), history.crystals[-1])[0]
        v.result("concentration", liquors.concentration(curve, last.amounts))
        v.result("supersaturation", v.excess[-1])
        batch.kinetics.report(last)
        v.result("number_density", v.moment_0[-1])
        v.result("seed_growth", batch.seed_growth(history.advance[-1], history.stretch[-1])[0])

    @staticmethod
    def _fractions(v: Scope, history: History) -> Value:
        """The mass fractions at the end."""
        batch, grid = history.batch, history.batch.grid
        numbers, sizes = history.cohorts.at(len(batch.mesh) - 1)
        # The charge's classes share their terms on the grid if all have grown alike.
        alike = len(grid) if batch.closed and not batch.kinetics.size_law else 0
        own = v.define("cohort_size", sizes[alike:], "m", "Final diameters", nominal=1e-6) if len(sizes) > alike else []
        sizes = stack(sizes[:alike], own)
        masses = v.define("cohort_mass", numbers * sizes**3 * batch.mass_per_cube, "kg/m3", "Final mass of each cohort")
        final = cohorts.grown_by(grid, history.advance[-1], masses[:alike]) if alike else 0.0
        if len(sizes) > alike:
            final = final + cohorts.on_grid(grid, sizes[alike:], masses[alike:])
        final = v.define("final_mass", final, "kg/m3", "The crystals at the end, by class")
        whole = v.define("final_total", total(masses) + TRACE, "kg/m3", "The cohorts' mass")
        v.result("mean_length", total(masses * sizes) / whole / batch.kinetics.diameter_ratio)
        return final / whole

    @classmethod
    def guess(cls, v: Numbers) -> None:
        batch = Batch(v)
        check_size(batch)
        v["grown"], v["stretch"], moments, _ = marched(batch)
        for k, moment in enumerate(moments):
            v[f"moment_{k}"] = moment

    @classmethod
    def validate(cls, v: Numbers) -> None:
        schedule.validate_schedule(v)
        batch = Batch(v)
        liquors.require_solute(v, combined(list(v.inlets.values())))
        batch.kinetics.validate(batch.whole.liquid)
        if not (batch.charge.seeded or batch.seeding or v.table("primary_nucleation")):
            raise InputError(
                f"has no source of crystals; feed seeds of {v.crystal.crystal}, or give primary_nucleation"
            )

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The kinetics say how supersaturated the liquor is."""
        return (breach.code, breach.component) == ("supersaturated_liquor", v.crystal.solute)

    @classmethod
    def check(cls, v: Numbers) -> None:
        history = History(Batch(v))
        batch, slurry = history.batch, v.outlets["outlet"]
        if not np.any(history.wet):
            v.warn("no liquor enters, so no crystals form", "no_effect")
            return
        batch.kinetics.basis.check(v, history.liquor, slurry.liquid)
        seeds = batch.charge.mass + (batch.feed.mass if batch.feed else 0.0)
        dissolving = batch.kinetics.dissolves and seeds > _ABSENT
        if not batch.kinetics.dissolves:
            cls._check_undersaturation(v, history)
        elif dissolving and v.magma_density < 0.999 * seeds:
            v.warn(f"the batch dissolves {1 - v.magma_density / seeds:.1%} of the crystals that enter", "reversed")
        if v.excess.max() <= 0 and not dissolving:
            v.warn("no crystals form: the liquor is undersaturated throughout", "no_effect")
            return
        if v.moment_0.max() < _ABSENT and not v.table("primary_nucleation"):
            v.reject("the charge has no seeds and there is no primary_nucleation, so no crystal ever forms")
        cls._check_steps(v, batch)
        if v.magma_density > _ABSENT:
            liquors.check_upper_edge(v, slurry.grid, v.final_mass)

    @staticmethod
    def _check_steps(v: Numbers, batch: Batch) -> None:
        """Compare the end with that of an adaptive integrator."""
        course = marched(batch)
        if not course.complete:
            v.warn("the error of the time steps could not be measured; compare with more steps", "not_checked")
            return
        exact, found = course.moments[[0, 3]], np.array([v.moment_0, v.moment_3])
        if not batch.kinetics.dissolves:
            exact, found = np.vstack([exact, course.advance]), np.vstack([found, v.grown])
        scale = np.maximum(exact[:, -1], 0.05 * exact.max(axis=1)) + TRACE
        error = (np.abs(found - exact)[:, -1] / scale).max()
        if error > 0.1:
            v.reject(
                f"the time steps are too long for these kinetics, by an error of {error:.0%}; raise steps", "failed"
            )
        elif error > 0.005:
            v.warn(f"the time steps leave an error of {error:.1%}; raise steps", "coarse_grid")

    @staticmethod
    def _check_undersaturation(v: Numbers, history: History) -> None:
        """Without a law nothing dissolves. Say how much would, by the lever rule."""
        batch, crystals, liquor = history.batch, history.crystals, history.liquor
        room = -v.excess * sum(liquor.amounts.values()) / (batch.curve.salt_share - liquor.saturation) * history.wet
        exposed = (v.excess < -_UNDERSATURATED) & (crystals > _ABSENT)
        shares = np.where(exposed, np.minimum(room / np.maximum(crystals, _ABSENT), 1.0), 0.0)
        before, cure = np.arange(len(shares)) < np.argmax(v.excess > 0), "give `dissolution` to let them dissolve"
        if shares[before].any():
            text = "the charge starts undersaturated, so the seeds are taken to be added at saturation"
            v.warn(f"{text}; {cure}", "assumed")
        if shares[~before].any():
            worst = np.argmax(np.where(before, 0.0, shares))
            when = f"after {show(schedule.along(batch.schedule.times, batch.mesh.points[worst]), 's')}"
            text = f"the liquor is undersaturated {when}, enough to dissolve {shares[worst]:.1%} of the crystals"
            error = "the sizes are off"
            if shares[-1] > 0:
                error = f"the crystal_flow of {show(v.crystal_flow, 'kg/s')} may be as low as "
                error += show(v.crystal_flow * (1 - shares[-1]), "kg/s")
            v.warn(f"{text}, so {error}; {cure}", "not_modelled")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        history = History(Batch(v))
        batch, liquor, laws = history.batch, history.liquor, history.batch.kinetics
        times, measured = (
            schedule.along(batch.schedule.times, batch.mesh.points),
            history.as_measured(batch.mesh.points),
        )
        course = {
            "time [s]": times,
            "temperature [K]": liquor.temperature,
            "supersaturation []": v.excess,
            "magma density [kg/m3]": history.crystals / liquor.volume,
            "number density [1/m3]": v.moment_0 / liquor.volume,
            "seed growth [m]": batch.seed_growth(history.advance, history.stretch),
        }
        if batch.feed:
            course["share fed []"] = schedule.along(batch.schedule.fed, batch.mesh.points)
        per = "kg" if laws.basis.rate_basis == "solvent_mass" else "m3"
        laboratory = {"time [s]": times, f"concentration [{laws.basis.concentration_units}]": measured["concentration"]}
        laboratory |= {f"mu{k} [{top}/{per}]": measured[f"mu{k}"] for k, top in enumerate(("1", "m", "m2", "m3"))}
        return {"batch": course, "laboratory": laboratory}
