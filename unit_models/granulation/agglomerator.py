"""An ideally mixed vessel in which particles stick together in pairs: a drum, a pan, a flocculator or a coalescer.

The table `agglomeration` is the [granulator's](granulator.md). For each component and size class i:

    dm_i/dt = f_i - m_i/tau + births_i - deaths_i

The units of the `rate_constant` say how collisions are counted. Classes i and j join at the rate

    beta_0 k N_i N_j/N      beta_0 in 1/s: a dense bed, where a particle has as many neighbours however many there are
    beta_0 k N_i N_j/V      beta_0 in m3/s: a suspension, where they meet less often as they become fewer

By the `kernel`, each of which is 1 for two particles of the reference size:

    constant  k = 1                   sum             k = (x^3 + y^3)/2
    product   k = x^3 y^3             shear           k = (x + y)^3/8
    brownian  k = (x + y)^2/(4 x y)   kinetic_energy  k = (x + y)^2 sqrt((x^-3 + y^-3)/32)

| Symbol | Meaning | Key or result |
|---|---|---|
| m_i, f_i | Mass of class i in the vessel, and its flow in | of the inlet |
| tau | Mean residence time: give it, the mass of the solids held, or V | `residence_time`, `holdup` |
| V | Volume of the suspension: the particles with the liquid, or else with the gas | `volume` |
| N_i, N | Number of particles in class i, and in the vessel | from m_i; `number_ratio` |
| beta_0, k | Rate constant and kernel | `agglomeration.rate_constant`, `agglomeration.kernel` |
| x, y | Diameters of the two particles over a reference size | `agglomeration.reference_size` |
| t | Time | in a transient |

An agglomerate is a sphere with the volume of its parents. It is shared between the two nearest classes, so that
number and mass are right on any grid; the spread is of second order in the class width.

Liquid and gas leave as they came, so a binder that is to stay in the granules has to enter as their moisture. In a
transient the liquid stays as long as the particles do, as does a gas in which they are suspended. Drops in another
liquid are written as particles.

**Limits.** No law gives beta_0: fit it. Nothing breaks, and all particles have one density. The last two kernels grow
without limit as one partner's size goes to zero, so there is a warning if a wide first class takes part in many
collisions. With `sum`, `shear` and `product`, the largest agglomerates run away beyond some beta_0 tau, and the result
says that they outgrow the grid. The work grows with the square of the classes, of which there may be 400.

Sources: Smoluchowski, Z. Phys. Chem. 92 (1917) 129; Kumar and Ramkrishna, Chem. Eng. Sci. 51 (1996) 1311; for the
last two kernels, their forms in Dyssol (Skorych et al., SoftwareX 12 (2020) 100572).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class
from scipy.linalg import solve_triangular

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import read_quantity
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.declarations import Either
from solidsheet.unit_models.core.numbers import OFF_GRID, Numbers
from solidsheet.unit_models.core.parameters import REQUIRED, Input, Result, Settings
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.agglomeration import (
    agglomeration_law,
    agglomeration_matrix,
    agglomeration_terms,
    check_finest_class,
)
from solidsheet.unit_models.laws.vessel import Vessel, start_vessel, summed

_SWEEPS, _TOLERANCE = 300, 1e-5
_OUTGROWN = 0.1  # of the solids, put into the top class
_KERNEL, _RATE, _REFERENCE = agglomeration_law("1/s", "beta_0 of a dense bed; in m3/s, that of a suspension")


class _RateConstant(Input):
    """It is per volume if it is written so."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        given = raw.get(self.name)
        with located(self.name):
            per_volume = isinstance(given, str) and "[length]" in read_quantity(given)[1].one.dimensionality
        Input.read(replace(self, units="m3/s") if per_volume else self, raw, settings, prefix)


def _is_suspension(v: Scope) -> bool:
    return v.settings.inputs["agglomeration.rate_constant"].units == "m3/s"


def _holds_gas(v: Scope) -> bool:
    return _is_suspension(v) and not v.inlet.liquid


def _volume(v: Scope, stream: Stream) -> Value:
    """Of the phases that are held, in m3 or m3/s. Never quite zero."""
    fluid = gas.volume_flow(stream) if _holds_gas(v) else stream.volume_flow("liquid") + 1e-3 * TRACE
    return stream.volume_flow("solid") + fluid


def _withdrawal_rate(v: Scope, fed: Stream) -> Value:
    if "residence_time" in v.settings.inputs:
        return 1 / v.residence_time
    if "holdup" in v.settings.inputs:
        return (fed.solids_flow + TRACE) / v.holdup
    if not _is_suspension(v):
        raise InputError("applies only to a suspension, whose rate_constant is in m3/s; give the holdup", "volume")
    return _volume(v, fed) / v.volume


def _space(v: Scope, by_class: np.ndarray, totals: Stream) -> Value:
    """What collisions are counted per, times the particles' density: the volume, or the number of particles."""
    if _is_suspension(v):
        return _volume(v, totals) * (totals.solids_flow + TRACE) / (totals.volume_flow("solid") + 1e-3 * TRACE)
    return total(by_class / totals.grid.volumes) + TRACE / totals.grid.volumes[-1]


@declare_process_block_class("Agglomerator")
class AgglomeratorData(ParticleUnit):
    PARAMETERS = (
        Either(
            Input("residence_time", "s", "Mean residence time", above=0),
            Input("holdup", "kg", "Mass of the solids held", above=0),
            Input("volume", "m3", "Of a suspension", above=0),
        ),
        replace(_KERNEL, default=REQUIRED),
        _RateConstant(**asdict(_RATE)),
        _REFERENCE,
    )
    RESULTS = (
        Result("residence_time", "s", "Mean residence time"),
        Result("holdup", "kg", "Mass of the solids held"),
        Result("volume", "m3", "Of a suspension"),
        Result("temperature", "K", "Of the contents"),
        Result("number_ratio", "", "Number of particles that leave over that which enters"),
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        grid, fed = v.inlet.grid, summed(v, "solids_fed", v.inlet, "kg/s", "The solids fed, by component")
        rate = v.define(
            "withdrawal_rate", _withdrawal_rate(v, fed), "1/s", "Share of the contents that leaves per time"
        )
        vessel, gains = Vessel(v, v.inlet, _holds_gas(v)), {}
        if masses := vessel.held.solids:
            units, doc = ("kg", "Volume") if _is_suspension(v) else ("kg/m3", "Number of particles")
            space = v.define(
                "space", _space(v, vessel.held.by_class, vessel.totals), units, f"{doc} times their density"
            )
            joined = agglomeration_terms(v.table("agglomeration"), grid, list(masses.values()), 1.0, space)
            gains = {("solids", name): term for name, term in zip(masses, joined, strict=True)}
        outlet = v.outlet("outlet", vessel.balance(fed, rate, gains))
        sizing = {"residence_time": 1 / rate, "holdup": vessel.totals.solids_flow}
        for name, value in (sizing | ({"volume": _volume(v, vessel.totals)} if _is_suspension(v) else {})).items():
            if name not in v.settings.inputs:
                v.result(name, value)
        before, after = (total(s.by_class / grid.volumes) + TRACE for s in (v.inlet, outlet))
        v.result("number_ratio", after / before)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """With the partners held, the balance is linear and triangular. Damped sweeps bring them up to date."""
        feed, law, rate = v.inlet, v.table("agglomeration"), _withdrawal_rate(v, v.inlet)
        held = feed.share(1 / rate, 1 / rate, 1 / rate if _holds_gas(v) else None)
        if feed.solids_flow > 0:
            fed, mass = np.array(list(feed.solids.values())).T, held.by_class
            for _ in range(_SWEEPS):
                transfer = agglomeration_matrix(law, feed.grid, mass, 1.0, _space(v, mass, held))
                matrix = rate * np.eye(len(mass)) - transfer
                masses = np.abs(solve_triangular(matrix, fed, lower=True, check_finite=False))
                step, numbers = masses.sum(axis=1) - mass, mass / feed.grid.volumes
                if (
                    not max(abs(step).sum() / mass.sum(), abs(step) @ (1 / feed.grid.volumes) / numbers.sum())
                    > _TOLERANCE
                ):
                    break
                mass = mass + step / 2
            held = held.but(solids=dict(zip(feed.solids, masses.T, strict=True)))
            cls._check_top(v, held.by_class)
        start_vessel(v, held)

    @classmethod
    def check(cls, v: Numbers) -> None:
        mass = v.mass.sum(axis=1)
        if v.outlets["outlet"].solids_flow > 1e6 * TRACE:
            cls._check_top(v, mass)
            check_finest_class(v, v.inlet.grid, mass)

    @staticmethod
    def _check_top(v: Numbers, mass: np.ndarray) -> None:
        share, fed = mass[-1] / mass.sum(), v.inlet.by_class[-1] / (v.inlet.solids_flow + TRACE)
        if share - fed > _OUTGROWN:
            cure = "shorten the residence time, or raise the grid's max if such sizes are meant"
            v.reject(f"the agglomerates outgrow the grid ({share:.0%} is at its upper edge); {cure}", OFF_GRID)
