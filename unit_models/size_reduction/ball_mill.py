"""A ball mill, wet or dry. Its product follows from its power or its holdup, so a higher throughput grinds less.

**Breakage** is of first order, with constants as they are published: for sieve classes of the ratio R, where S is the
rate at which mass leaves a class and B is measured from that class's lower edge. They hold on any grid. With
(w, p) = (phi, gamma) and (1 - phi, beta), class j sends mass below each edge e_i at or under its own at the rate

    K_ij = S(y_j) sum of w c (e_i/g_j)^p shc((alpha - p) ln(r_j)/2),     c = R^(p/2)/shc((alpha - p) ln(R)/2)
    S(y) = S0 (y/d_ref)^alpha/(1 + (y/d_m)^Lambda),     shc(z) = sinh(z)/z

On the sieves themselves this is the published model, and a finer grid converges at second order. The first class
does not break. Give S0 as the `rate`, or give the `specific_rate`: S0 = S_E P/M. Either may be a table by component,
such as `{ clinker = "1.5 t/kWh", slag = "1 t/kWh" }`; moisture needs no entry.

**Power.** Give it, or the mill's size with `speed_share`. A `rate` needs no power, and then nothing warms.

    P = 15.22 rho_c D^2.5 L v J (1 - 1.065 J) sin(lift),     n = 42.3 v/sqrt(D) rpm

**Holdup.** Give M, tau, or the mill's size with `powder_filling`. A steady state with a `specific_rate` needs none of
them, since tau S0 = S_E P/F; the mill then has no lag in a transient.

    tau = M/F,     M = 0.24 U J rho_p pi D^2 L/4

**Heat.** All phases leave at one temperature, and nothing evaporates. Liquid and gas are not held.

    C dT/dt = H(T_in) - H(T) + h P

**Bond's short-cut**, `model = "bond"`, needs no breakage constants. Give the power or P80. It never makes a particle
larger, and has no lag. Bond's index describes a closed circuit, so use it for a whole circuit, with no recycle.

    P/F = 10 Wi E (P80^-1/2 - F80^-1/2),     E = max(1, (P80 + 10.3)/(1.145 P80)),     with sizes in micrometres
    1 - Y_out(x) = (1 - Y_in(x)) exp(-k (x/P80)^u),     k = ln((1 - Y_in(P80))/0.2)

| Symbol | Meaning | Key or result |
|---|---|---|
| e_i, g_j, r_j | Edges, a class's geometric mean, and the ratio of its edges | the grid |
| R | Ratio of the sieves that the constants belong to | `sieve_ratio` |
| y_j | g_j, or g_j sqrt(R) for rates quoted at the upper sieve, as Austin's are | `selection.quoted_at` |
| S0, S_E | Rate at d_ref, by time and by energy per mass | `rate`, `specific_rate` |
| d_ref, alpha | Reference size, and the exponent of size | `selection.reference_size`, `selection.exponent` |
| d_m, Lambda | Size above which breakage falls off, and how steeply | `selection.peak_size`, `selection.fall` |
| phi, gamma, beta | B = phi (x/y)^gamma + (1 - phi) (x/y)^beta | `breakage.phi`, `breakage.gamma`, `breakage.beta` |
| P, F | Net power, and flow of solids with any recycle | `power`, `throughput` |
| M, tau | Solids held, and their mean residence time | `holdup`, `residence_time` |
| D, L | Inner diameter and length | `diameter`, `length` |
| v, n | Share of the critical speed, and the speed | `speed_share`, `speed` |
| J, U | The balls' share of the volume, and the powder's of their voids | `ball_filling`, `powder_filling` |
| rho_c, lift | Bulk density of the charge with its pulp, and its angle | `charge_density`, `lift_angle` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| H, C | Enthalpy flow of the feed, and heat capacity of the solids held | from the materials |
| T - T_in, h | Warming, and the share of the power that causes it | `temperature_rise`, `heat_share` |
| Wi, F80, P80 | Work index; sizes that 80 % of feed and product pass | `work_index`, `feed_d80`, `product_d80` |
| Y, u | Share finer than x, and the product's uniformity | `product_exponent` |

Mills behave as 2 to 5 cells of `mixing`. Mixed flow, backflow and a whole number of cells are solved exactly; the
other patterns by collocation, with a warning if that misses by 0.1 % of the solids. To vary or fit `mixing.cells`, give
`steps = 2`, which serves any number of them. In a transient, collocation rings at a sharp front, so follow a mill that
fills with 3 or more whole cells.

A batch grind is `mixing = { model = "plug" }` with its time as the `residence_time`. To follow one in time, give the
`holdup` and a feed of zero, and put the charge in [`[transient.start]`](../dynamics.md#transients). A trace of 1e-8 of
the charge a second still leaves, so the outlet has the charge's sizes.

The rates do not depend on the filling, the pulp's density or the balls' size: they hold for the conditions of their
test. The heat capacity of the balls and shell is left out. The [crusher](crusher.md) has Austin's laws too, but
measures fragments against their parent's own size, so that published constants grind too little there.

Sources, all seen second hand: Austin, Klimpel and Luckie, Process Engineering of Size Reduction (1984); Herbst and
Fuerstenau, Int. J. Miner. Process. 7 (1980) 1; Hogg and Fuerstenau for the power; Bond, Br. Chem. Eng. 6 (1961) 378.
K_ij and the short-cut's shape are derived here. The holdup's 0.24 and the ranges of the margins are assumed.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import COLDEST, HOTTEST, TRACE
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.declarations import ByComponent, Either
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, Option, Result, When
from solidsheet.unit_models.core.ranges import Range
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY
from solidsheet.unit_models.residence.compartments import steps_options
from solidsheet.unit_models.residence.mixing import mixing_parameters
from solidsheet.unit_models.size_reduction import tumbling
from solidsheet.unit_models.size_reduction.bond import REDUCTION_MARGIN, short_cut
from solidsheet.unit_models.size_reduction.grinding import EMPTY, check_compartments, grind, has_holdup

_KINETIC, _BOND = When("model", "kinetic"), When("model", "bond")
_SIZED, _TURNING = When("diameter"), When("speed_share")
_LEAST_LAG = 1e-3  # s, of the temperature of a mill that holds nothing yet
_RANGES = (
    Range("ball_filling", 0.2, 0.45, "the laws of power and holdup"),
    Range("speed_share", 0.65, 0.8, "the law of power"),
    Range("lift_angle", 30, 35, "the law of power", angle=True),
    Range("powder_filling", 0.6, 1.1, "first-order grinding"),
    Range("product_exponent", 0.7, 1.2, "Bond's short-cut"),
)


def _too_hot(v: Numbers) -> str:
    heated = f"{show(v['energy_input'], 'W')} would take its {show(v.inlet.total_flow, 'kg/s')} above {HOTTEST:g} K"
    return f"{heated}; lower the power or heat_share, or raise the feed"


def _loaded(amount: Value) -> Value:
    """1, but 0 for next to nothing."""
    return 1 - 1 / (1 + (amount / EMPTY) ** 4)


@declare_process_block_class("BallMill")
class BallMillData(ParticleUnit):
    PARAMETERS = (
        Option("model", ("kinetic", "bond"), "Breakage rates, or Bond's short-cut", "kinetic"),
        Either(
            ByComponent("specific_rate", "kg/J", "S_E; one value, or a table by component", at_least=0),
            ByComponent("rate", "1/s", "S0; one value, or a table by component", at_least=0),
            when=_KINETIC,
        ),
        Option("selection.law", ("austin",), "How the rate depends on size", "austin", when=_KINETIC),
        Input("selection.exponent", "", "The exponent of size, alpha", when=_KINETIC),
        Input("selection.reference_size", "m", "d_ref", 1e-3, above=0, when=_KINETIC),
        Input("selection.peak_size", "m", "d_m, above which breakage falls off", None, above=0, when=_KINETIC),
        Input("selection.fall", "", "How steeply it falls off, Lambda", at_least=0, when=When("selection.peak_size")),
        Option(
            "selection.quoted_at",
            ("geometric_mean", "upper_sieve"),
            "The size of a sieve class that its rate was quoted at",
            "geometric_mean",
            when=_KINETIC,
        ),
        Option("breakage.law", ("austin",), "Sizes of the fragments", "austin", when=_KINETIC),
        Input("breakage.phi", "", "Weight of the fine term", at_least=0, at_most=1, when=_KINETIC),
        Input("breakage.gamma", "", "Exponent of the fine term", above=0, when=_KINETIC),
        Input("breakage.beta", "", "Exponent of the coarse term", above=0, when=_KINETIC),
        Input("sieve_ratio", "", "R; at 1, the laws are continuous", math.sqrt(2), at_least=1, when=_KINETIC),
        *mixing_parameters(when=_KINETIC),
        *steps_options(),
        Input("work_index", "J/kg", "Bond's work index", above=0, when=_BOND),
        Input("product_exponent", "", "The product's uniformity", above=0, when=_BOND),
        Input("diameter", "m", "Inside the liners", None, above=0),
        Input("length", "m", "Length inside the liners", above=0, when=_SIZED),
        Input(
            "ball_filling",
            "",
            "Share of the volume that the balls fill, voids included",
            above=0,
            below=tumbling.FULLEST,
            when=_SIZED,
        ),
        Either(
            Input("power", "W", "Net power", None, at_least=0),
            Input("speed_share", "", "Speed over the critical speed", None, above=0, below=1, when=_SIZED),
            Input("product_d80", "m", "P80", None, above=0, when=_BOND),
            needed_by=(When("specific_rate"), _BOND),
        ),
        Input("charge_density", "kg/m3", "Bulk density of the balls with their pulp", above=0, when=_TURNING),
        Input(
            "lift_angle",
            "rad",
            "Angle of the charge; the default is illustrative",
            "33 deg",
            above=0,
            below=math.pi / 2,
            illustrative=True,
            when=_TURNING,
        ),
        Either(
            Input("holdup", "kg", "Solids in the mill", None, above=0),
            Input("residence_time", "s", "Mean residence time of the solids", None, above=0),
            Input("powder_filling", "", "Share of the balls' voids that powder fills", None, above=0, when=_SIZED),
            needed_by=(When("rate"),),
        ),
        replace(PARTICLE_DENSITY, when=When("powder_filling")),
        Input(
            "heat_share", "", "Share of the power that warms the product; about 0.8 if hot", 1.0, at_least=0, at_most=1
        ),
    )
    RESULTS = (
        Result("throughput", "kg/s", "Flow of solids"),
        Result("power", "W", "Net power"),
        Result("specific_energy", "J/kg", "Power per throughput"),
        Result("holdup", "kg", "Solids in the mill"),
        Result("residence_time", "s", "Mean residence time of the solids"),
        Result("speed", "1/s", "Turns of the shell"),
        Result("temperature_rise", "K", "From inlet to outlet", difference=True),
        Result("feed_d80", "m", "F80 (bond)"),
        Result("product_d80", "m", "P80 (bond)"),
        REDUCTION_MARGIN,
        Margin("temperature_margin", "", "Zero at an outlet of 4000 K", breach=_too_hot),
        *(limits.margin for limits in _RANGES),
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, given = v.inlet, v.settings.inputs
        flows = {n: v.define(f"flow_{n}", f, "kg/s", f"Flow of {n}") for n, f in feed.solid_totals.items()}
        v.result("throughput", total(flows.values()))
        tumbling.geometry(v)
        product, held = (short_cut(v, _loaded(v.throughput)), {}) if v.model == "bond" else grind(v)
        if "residence_time" in given:
            v.result("holdup", total(held.values()) if held else v.throughput * v.residence_time)
        elif has_holdup(v):
            v.result("residence_time", v.holdup / (v.throughput + TRACE))
        temperature = feed.temperature
        if v.has("power"):
            v.result("specific_energy", v.power / (v.throughput + TRACE))
            temperature = cls._warm(v, flows, held if has_holdup(v) else {})
        v.outlet("outlet", feed.but(solids=product, temperature=temperature))
        for limits in _RANGES:
            limits.report(v)

    @staticmethod
    def _warm(v: Scope, flows: Mapping[str, Value], held: Mapping[str, Value]) -> Value:
        """The outlet's temperature. An empty mill loses its power to the surroundings, and passes on the inlet's."""
        feed = v.inlet.but(solids={name: stack(flow) for name, flow in flows.items()})
        loaded = _loaded(feed.total_flow + total(held.values()))
        heat = v.heat_share * v.power * loaded

        def surplus(t: Value) -> Value:
            return heat + feed.sensible_heat() - feed.sensible_heat(t) - (1 - loaded) * (t - feed.temperature)

        if isinstance(v, Numbers):
            v["temperature"] = root_between(surplus, COLDEST, HOTTEST, digits=13)
        if held:
            temperature, warming = v.inventory("temperature", "K", "Of the charge")
            solids = {name: v.materials[name].phase("solid") for name in held}
            capacity = total(solids[name].heat_capacity(temperature) * mass for name, mass in held.items())
            least = _LEAST_LAG * feed.heat_capacity() + (1 - loaded)
            v.equation("energy_balance", (capacity + least) * warming, surplus(temperature))
        else:
            temperature = v.unknown("temperature", "K", "Of the charge")
            v.equation("energy_balance", surplus(temperature))
        v.energy_input(heat)
        v.result("temperature_rise", temperature - feed.temperature)
        v.result("temperature_margin", 1 - temperature / HOTTEST)
        return temperature

    @classmethod
    def validate(cls, v: Numbers) -> None:
        tumbling.require_room(v)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        if v.has("temperature") and v.temperature >= HOTTEST:
            v.reject(_too_hot(v), "infeasible")

    @classmethod
    def check(cls, v: Numbers) -> None:
        if v.model == "kinetic":
            check_compartments(v)
