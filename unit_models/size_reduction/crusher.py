"""A crusher or mill. Choose a `model`:

    bond          W = 10 Wi (P80^-1/2 - F80^-1/2) with sizes in micrometres, and P = W F. Give P or P80.
                  By its product_shape, the product is normal with the mean P80 - 0.83 sigma as in Dyssol,
                  log_normal with the median P80/sigma_g^0.8416, or rosin_rammler with the scale P80/(ln 5)^(1/u).
                  If bimodal, all particles halve in volume, in whole passes and a last part pass, until P80 is met.
    fixed         The product has the size law of the table product, whatever the feed.
    one_pass      p = (I - S + b S) f
    reclassified  p = (I - S) (I - b S)^-1 f: fragments meet the selection again (Whiten)
    well_mixed    p_i (1 + tau k S_i) = f_i + tau k sum_j b_ij S_j p_j
    batch         dm_i/dt = k (sum_j b_ij S_j m_j - S_i m_i) from f to p in the time tau; also a mill in plug flow

The last four need the tables `selection` and `breakage`. By the `law` of the first:

    whiten_king     S = 0 below d1, 1 above d2, and 1 - ((d2 - d)/(d2 - d1))^n between, with d1 = a1 s and d2 = a2 s
    austin          S = S0 (d/d_ref)^alpha/(1 + (d/d_m)^Lambda); without d_m, the numerator alone
    vogel_peukert   S = 1 - exp(-f_mat d z (E - E_min)), and 0 if E is below E_min
    roll            S = 1/(1 + (a g/d)^6.6)

By the `law` of the second:

    austin          B = phi (x/y)^gamma + (1 - phi) (x/y)^beta
    binary          B = (x/y)^6: two fragments, uniform in volume
    vogel_peukert   B = (x/y)^q (1 + tanh(x/d' - 1))/(1 + tanh(y/d' - 1))

b_ij is the rise of B between the edges of class i, for a parent at the middle of class j. The finest class also
takes what is finer than the grid.

Jaw, gyratory, cone and roll crushers are `reclassified`. With a `work_index`, any of the last four models has a power,
and with a `machine` a capacity. The flow is never clipped: above the capacity there is a warning, and an optimisation
should limit the `utilization`.

    P = P_0 + A W F,     with Bond's W from the computed F80 and P80
    jaw              Q = k_Q rho_b w (s + h) h N/tan(nip)
    gyratory, cone   the same, with w = pi (D - s - h)
    roll             Q = k_Q rho_p pi D N L g,     d_max = (D + g) sqrt(1 + mu^2) - D

| Symbol | Meaning | Key or result |
|---|---|---|
| W, Wi | Energy per mass, and Bond's work index | `specific_energy`, `work_index` |
| F80, P80 | Sizes that 80 % of the feed and the product pass | `feed_d80`, `product_d80` |
| P, F | Power, and flow of solids | `power`, `throughput` |
| sigma | Standard deviation of the product's sizes | `product_std` |
| sigma_g, u | Their geometric standard deviation, and uniformity | `product_geometric_std`, `product_exponent` |
| f, p, m | Mass flows by size class: in, out, and at the age t | of the inlet and the outlet |
| I | Identity matrix | a constant |
| k, tau | Breakage rate where S = 1, and residence time | `rate`, `residence_time` |
| S | Share of the size d that is selected; above 1 only where it multiplies k | `selection.law` |
| s | Closed-side setting | `selection.setting` |
| a1, a2 | d1 and d2, where breakage begins and is complete, over s | `selection.lower_ratio`, `selection.upper_ratio` |
| n, alpha | Exponents of the selection | `selection.exponent` |
| S0, d_ref | Selection at a reference size, and that size | `selection.share`, `selection.reference_size` |
| d_m, Lambda | Size above which breakage falls off, and how steeply | `selection.peak_size`, `selection.fall` |
| f_mat, z | Constant of the material, and number of impacts | `selection.resistance`, `selection.impacts` |
| E, E_min | Energy per mass of an impact, and its threshold | `selection.energy`, `selection.threshold` |
| B, b | Share of the fragments of a parent y that is finer than x, and its matrix | `breakage.law` |
| phi, gamma, beta | Weight of the fine term, and both exponents | `breakage.phi`, `breakage.gamma`, `breakage.beta` |
| q, d' | Exponent, and size below which fragments fade out | `breakage.exponent`, `breakage.smallest` |
| g, a | Gap of the rolls, and the size of which half breaks over it | `selection.gap`, `selection.gap_ratio` |
| P_0, A | Power without a feed, and the factor on Bond's | `idle_power`, `power_factor` |
| Q, k_Q | Capacity, and its factor: 1.5 to 2 for a jaw, 2 to 3 for a gyratory | `capacity`, `capacity_factor` |
| w, D, L | Width of the jaws, diameter of the mantle or rolls, length of the rolls | `width`, `diameter`, `length` |
| h, N, nip | Throw, strokes or turns per time, and angle of nip | `throw`, `speed`, `nip_angle` |
| rho_b, rho_p | Density in bulk, and of the particles | `bulk_density`; `particle_density`, or the materials' |
| d_max, mu | Largest size that the rolls grip, and their friction | `largest_gripped`, `friction` |

Austin's laws mean something else here than in the [ball_mill](ball_mill.md). Here they are continuous: a fragment is
measured against its parent's own size, and may stay in its class. Published constants are by sieve class, where every
fragment leaves, so here they grind too little on any grid: a limestone's by a fifth. Give those to the ball mill.
With `sieve_ratio = 1` it reads constants as the crusher does.

The [feed](feed.md) has the size laws. Every component breaks alike. Liquid and gas pass through. The power is lost to
the surroundings, so the product is no warmer than the feed. The corners of `whiten_king` are rounded over 0.2 % of
d2 - d1, so that the setting can be optimised.

The capacity rises with the speed without end, which holds only while the rock has time to fall between strokes.

But for `bimodal`, the first two models impose a shape, so they can make small particles larger. A P80 above F80 is
infeasible, and a `fixed` product whose d43 is above the feed's gets a warning. A normal product with sigma above about
a third of P80 reaches below a size of zero: for fine grinding choose one of the other shapes. Dyssol puts millimetres
into Bond's law: to match it, multiply its work index by sqrt(1000).

Sources: Bond, Br. Chem. Eng. 6 (1961) 378; King, Modeling and Simulation of Mineral Processing Systems
(2001); Austin, Klimpel and Luckie, Process Engineering of Size Reduction (1984); Vogel and Peukert, KONA 21
(2003) 109. The capacities are after Broman, the rolls' selection after Austin, Van Orden and Perez (1980), and the
power after Andersen's thesis (1988), with Bond's energy in place of his pendulum's. These three were not seen, so their
constants and ranges are assumed: fit them to the machine.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population.breakage import steady_breakage
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, exp, total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result, Settings, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import comminution
from solidsheet.unit_models.laws.batch_breakage import broken_for, steps_option
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law
from solidsheet.unit_models.size_reduction.bond import REDUCTION_MARGIN, bimodal, most_passes, reduction
from solidsheet.unit_models.size_reduction.machines import (
    MACHINE_RESULTS,
    machine_parameters,
    rate_machine,
    require_chamber,
)

_MILLS = ("one_pass", "reclassified", "well_mixed", "batch")
_TIMED = ("well_mixed", "batch")
_BOND, _MIXED = When("model", "bond"), When("model", *_TIMED)
_D80_ABOVE_MEAN = 0.83  # standard deviations. Dyssol's rounding of 0.8416, kept so that results compare
_Z80 = 0.8416212335729143


class _PowerOrSize(OneOf):
    """A power that is solved for has no bound, so that a product coarser than the feed is a root and meets a margin."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        super().read(raw, settings, prefix)
        if "product_d80" in raw:
            settings.inputs["power"] = replace(settings.inputs["power"], at_least=None)


def _coarser_mean(v: Numbers) -> str:
    fed, made = (show(s.by_class @ s.grid.diameters / s.solids_flow, "m") for s in (v.inlet, v.outlets["outlet"]))
    return f"the product asked for is coarser than the feed, with a d43 of {made} against {fed}; no crusher does that"


@declare_process_block_class("Crusher")
class CrusherData(ParticleUnit):
    PARAMETERS = (
        Option("model", ("bond", "fixed", *_MILLS), "How the product is found"),
        _PowerOrSize(
            Input("power", "W", "Power that goes into breakage", at_least=0),
            Input("product_d80", "m", "P80", above=0),
            when=_BOND,
        ),
        Input("work_index", "J/kg", "Bond's work index", above=0, when=_BOND),
        Option(
            "product_shape",
            ("normal", "log_normal", "rosin_rammler", "bimodal"),
            "Size law of the product",
            "normal",
            when=_BOND,
        ),
        Input(
            "product_std",
            "m",
            "Standard deviation of the product's sizes",
            above=0,
            when=When("product_shape", "normal"),
        ),
        Input(
            "product_geometric_std",
            "",
            "Ratio of the product's d84 to its median",
            above=1,
            when=When("product_shape", "log_normal"),
        ),
        Input("product_exponent", "", "The product's uniformity", above=0, when=When("product_shape", "rosin_rammler")),
        *size_law("product", "Size distribution of the product", when=When("model", "fixed")),
        *comminution.selection_law(When("model", *_MILLS), rolls=True),
        *comminution.breakage_law("breakage", When("model", *_MILLS)),
        Input("rate", "1/s", "Breakage rate of a size whose selection is 1", at_least=0, when=_MIXED),
        Input("residence_time", "s", "Mean residence time", above=0, when=_MIXED),
        steps_option(When("model", "batch")),
        *machine_parameters(When("model", *_MILLS)),
    )
    RESULTS = (
        Result("throughput", "kg/s", "Flow of solids"),
        Result("feed_d80", "m", "F80 (with a work_index)"),
        Result("product_d80", "m", "P80 (with a work_index)"),
        Result("power", "W", "Power drawn (with a work_index)"),
        Result("specific_energy", "J/kg", "Power per flow of solids"),
        Result("passes", "", "Halvings of each particle's volume (bimodal)"),
        Result("holdup", "kg", "Mass in the mill (well_mixed)"),
        *MACHINE_RESULTS,
        REDUCTION_MARGIN,
        Margin(
            "mean_size_margin",
            "",
            "1 - the product's d43 over the feed's (fixed)",
            breach=_coarser_mean,
            code="reversed",
        ),
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed = v.inlet
        if v.model in _MILLS:
            v.result("throughput", feed.solids_flow)
            rate_machine(v, v.outlet("outlet", feed.but(solids=cls._mill(v))))
            return
        flows = {n: v.define(f"flow_{n}", f, "kg/s", f"Flow of {n}") for n, f in feed.solid_totals.items()}
        v.result("throughput", total(flows.values()))
        if v.model == "bond":
            cls._bond(v)
        if v.has("product_shape") and v.product_shape == "bimodal":
            product = bimodal(v)
        else:
            fractions = mass_fractions(cls._product_law(v), feed.grid)
            product = {name: fractions * flow for name, flow in flows.items()}
        if v.model == "fixed":
            fed = total(feed.by_class * feed.grid.diameters) + TRACE * feed.grid.diameters[-1]
            v.result("mean_size_margin", reduction(v, total(fractions * feed.grid.diameters) * v.throughput / fed))
        v.outlet("outlet", feed.but(solids=product))

    @staticmethod
    def _bond(v: Scope) -> None:
        flow = v.throughput + TRACE
        feed_d80 = v.quantile("feed_d80", v.inlet.grid, v.inlet.by_class, v.throughput, 0.8)
        # Bond's law solved for P80, which holds down to no flow. The base power makes F80 from an infinite size.
        base_power = comminution.bond_energy(v.work_index, np.inf, feed_d80) * flow
        v.estimate("power", lambda: flow * comminution.bond_energy(v.work_index, feed_d80, v.product_d80))
        v.define("product_d80", feed_d80 * (base_power / (base_power + v.power)) ** 2)
        v.result("specific_energy", v.power / flow)
        if v.settings.values["power"] is None:
            v.result("reduction_margin", reduction(v, v.product_d80 / feed_d80))

    @staticmethod
    def _product_law(v: Scope) -> dict[str, Value]:
        if v.model == "fixed":
            return v.table("product")
        if v.product_shape == "log_normal":
            spread = v.product_geometric_std
            median = v.product_d80 / spread**_Z80
            return {"law": "log_normal", "basis": "mass", "median": median, "geometric_std": spread}
        if v.product_shape == "rosin_rammler":
            scale = v.product_d80 * exp(-np.log(np.log(5)) / v.product_exponent)
            return {"law": "rosin_rammler", "basis": "mass", "scale": scale, "exponent": v.product_exponent, "shift": 0}
        mean = v.product_d80 - _D80_ABOVE_MEAN * v.product_std
        return {"law": "normal", "basis": "mass", "mean": mean, "std": v.product_std}

    @staticmethod
    def _mill(v: Scope) -> dict[str, Value]:
        grid, product = v.inlet.grid, {}
        selected = comminution.selection(v.table("selection"), grid.diameters)
        terms = comminution.fragments(v.table("breakage"), grid)
        if v.model == "batch":

            def change(name: str, flows: np.ndarray) -> np.ndarray:
                broken = selected * flows
                return (comminution.fragment_births(v, name, terms, broken) - broken) * v.rate

            return broken_for(v, v.residence_time, change)
        for name, feed in v.inlet.solids.items():
            if v.model == "one_pass":
                broken = selected * feed
                product[name] = feed - broken + comminution.fragment_births(v, name, terms, broken)
            elif v.model == "reclassified":
                load = v.unknown(f"load_{name}", "kg/s", "Feed and fragments that meet the selection", [len(grid)])
                born = comminution.fragment_births(v, name, terms, selected * load)
                v.equation(f"balance_{name}", load, feed + born)
                product[name] = (1 - selected) * load
            else:
                mass, accumulation = v.inventory(f"mass_{name}", "kg", "Mass in the mill by class", [len(grid)])
                broken, product[name] = selected * mass * v.rate, mass / v.residence_time
                born = comminution.fragment_births(v, name, terms, broken)
                v.equation(f"balance_{name}", accumulation, feed - product[name] - broken + born)
        if v.model == "well_mixed":
            v.result("holdup", total(total(v[f"mass_{name}"]) for name in product))
        return product

    @classmethod
    def guess(cls, v: Numbers) -> None:
        if v.model not in ("reclassified", "well_mixed"):
            return
        selected = comminution.selection(v.table("selection"), v.inlet.grid.diameters)
        terms = comminution.fragments(v.table("breakage"), v.inlet.grid)
        damkohler = selected * v.rate * v.residence_time if v.model == "well_mixed" else None
        share = np.maximum(selected if damkohler is None else damkohler / (1 + damkohler), 1e-30)
        for name, feed in v.inlet.solids.items():
            load = steady_breakage(terms, feed, share) / share
            if damkohler is None:
                v[f"load_{name}"] = load
            else:
                v[f"mass_{name}"] = load / (1 + damkohler) * v.residence_time

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if v.model == "fixed":
            check_inside(v.table("product"), v.inlet.grid, "product")
        if v.model not in _MILLS:
            return
        require_chamber(v)
        law = v.table("selection")
        if law["law"] == "whiten_king" and law["upper_ratio"] <= law["lower_ratio"]:
            raise InputError("must be above lower_ratio", "selection.upper_ratio")
        selected = comminution.selection(law, v.inlet.grid.diameters)
        if v.model not in _TIMED and selected.max() > 1 + 1e-9:
            size = show(v.inlet.grid.diameters[selected.argmax()], "m")
            raise InputError(f"selects {selected.max():.3g} of the size {size}; a share is at most 1", "selection")
        if v.model == "reclassified" and selected[0] > 0.999:
            raise InputError("breaks even the finest class, so nothing could leave; extend the grid", "selection")

    @classmethod
    def check(cls, v: Numbers) -> None:
        if v.model in _MILLS or not v.inlet.solids_flow > 1e6 * TRACE:
            return
        if v.has("passes"):
            if v.passes > (most := most_passes(v.inlet.grid)):
                missed = f"{most} halvings, the most on this grid, do not reach its P80 of {show(v.product_d80, 'm')}"
                v.reject(f"{missed}; use finer classes, or less power", "failed")
        else:
            cure = "lower product_std, or choose the product_shape log_normal or rosin_rammler"
            check_inside(cls._product_law(v), v.inlet.grid, "product", v.warn, cure if v.model == "bond" else "")
