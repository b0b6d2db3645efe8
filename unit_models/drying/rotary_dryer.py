"""A rotating drum whose flights shower the solids through a gas, co-current or counter-current.

Give the drum's `diameter`, `length`, `slope` and `speed`, an `isotherm` and the `kinetics`. Heat the gas upstream, with
a `heater` or a `furnace`; with cold gas the drum is a cooler. It evaporates whichever solvent the feed holds, into any
gas. A feed's liquor counts as moisture, and what is dissolved in it stays on the particles. Moistures u are per dry
solid.

## The drum

Friedman and Marshall's residence time is the solids' own travel, less the drag of a co-current gas or plus that of a
counter-current one. Upper signs are co-current, and all is in SI units, with n in turns per second:

    tau = f_tau (0.3464 L/(s n^0.9 D_r) -+ 0.5906 L G/(F sqrt(d)))
    Ua = f_U 237 (G/A)^0.67/D_r
    fill = F tau/(rho_b A L)

Both correlations are rough. Fit the two factors to a plant, or give a measured `residence_time` or `heat_transfer`
in their place. The speed and the fill have no effect on Ua.

## Along it

Solids and gas are in plug flow. All sizes have the moisture and the temperature of the mass median:

    j = F (tau/L) k (u - u_e),    k = (4 D/d^2)/(1/15 + 1/(3 Bi))
    a(u_e) = p_vapour/p_sat(T_s)
    q = Ua A (T_g - T_s)
    F du/dz = -j                  F (c_s + c_w u) dT_s/dz = q - j r
    G dY/dz = +-j                 G (c_g + c_v Y) dT_g/dz = -+(q + j c_v (T_g - T_s) + Q/L)

The isotherm a(u) is one of the [fluid bed dryer's](fluid_bed_dryer.md#isotherms). It stays below 1, so vapour condenses
on solids that are colder than the gas's dew point. D is its given value times exp((E/R) (1/T_ref - 1/T_s)). Without a
surface resistance, Bi is infinite. The first-order constant k suits Fourier numbers 4 D tau/d^2 above 0.1 or so; below
that a sphere dries faster, and k is a constant to fit.

All resistance to drying is then in the particles. A wet feed that dries quickly would cool below the gas's wet bulb,
and gets a warning. Set `gas_film` for it: p_vapour is then that at the surface, by film theory with a Lewis number
of 1:

    ln((1 - y)/(1 - y_s)) = (j/M) C/(Ua A)

## Symbols

| Symbol | Meaning | Key or result |
|---|---|---|
| D_r, L, A, z | The drum's diameter, length and cross-section; distance from the feed | `diameter`, `length` |
| s, n | Its slope in m/m, and its speed | `slope`, `speed` |
| tau, f_tau | Residence time of the solids, and its factor | `residence_time`, `residence_factor` |
| Ua, f_U | Heat transfer per volume of drum, and its factor | `heat_transfer`, `heat_transfer_factor` |
| F, G | Flows of dry solid and of dry gas | Of the inlets; G/A is `gas_flux` |
| d | Mass median size of the dry solids | `median_size` |
| rho_b | Dry solid per volume of the heap | `bulk_density` |
| u, u_e, a | Moisture, that in equilibrium with the gas, and the isotherm | `feed_moisture`, `moisture`, `isotherm` |
| D, Bi | Diffusivity of moisture in a particle, and Biot's number | `kinetics.diffusivity`, `kinetics.biot` |
| E, R | Activation energy of D, and the gas constant | `kinetics.activation_energy` |
| T_ref | Where D has its given value | `kinetics.temperature` |
| k, j, q | Rate constant; evaporation and heat passed, per length | Worked out |
| T_s, T_g | Temperature of the solids and of the gas | `product_temperature`, `exhaust_temperature` |
| Y, y, y_s | Vapour per dry gas; its mole fraction in the gas and at the surface | Worked out |
| M, C | The solvent's molar mass, and the gas's molar heat capacity | The materials |
| p_vapour, p_sat, r | The vapour's pressure, that at saturation, and the heat of evaporation at T_s | The materials |
| c_s, c_w, c_g, c_v | Heat capacities of dry solid, moisture, dry gas and vapour | The materials |
| Q | Heat lost through the shell | `heat_loss` |

## Transients and limits

The balances are written for enthalpy flows, on `steps` with three points each. In a transient the dry solids pass the
steps as mixed cells and carry their moisture and heat along. F is then the drum's content over tau, and the gas has no
holdup.

There is a warning outside slopes of 0.01 to 0.08, gas fluxes of 0.5 to 5 kg/(m2 s) and fills of 5 to 15 %, and where
the drag exceeds half the travel. Those ranges are assumed. There is no solution if the drag takes 99 % of the travel,
or if the solids do not fit into the drum. No dust is lifted: the unit warns of what would be. A mixture of solvents
keeps its composition as it dries, and a hydrate keeps its water of crystallization.

It is checked against equations, not against measurements. Sources: Friedman and Marshall, Chem. Eng. Prog. 45 (1949)
482 and 573, and Perry's Chemical Engineers' Handbook, both seen second hand.
"""

from __future__ import annotations

import math

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.population import statistics
from solidsheet.properties import gas
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, combined
from solidsheet.solver.functions import Value, smooth_max, sqrt, stack, tanh, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result
from solidsheet.unit_models.core.ranges import within
from solidsheet.unit_models.core.scope import Scope, Shape
from solidsheet.unit_models.drying.air import reject_without_gas
from solidsheet.unit_models.drying.bed_feed import BedFeed
from solidsheet.unit_models.drying.drum import Drum, Profiles
from solidsheet.unit_models.drying.kinetics import diffusion_parameters
from solidsheet.unit_models.drying.limits import DRYER_MARGINS, check_solvent, report_margins, undried
from solidsheet.unit_models.laws.fluidization import GRAVITY, todes_terminal
from solidsheet.unit_models.laws.isotherms import ISOTHERM, activity, check_range

#: The least share of their own travel that the drag leaves the solids.
_LEAST_STAY = 0.01
#: The share of a heap's volume that is solid. Illustrative.
_PACKING = 0.6
#: The assumed ranges of the correlations.
_RANGES = {"slope": (0.01, 0.08, ""), "gas_flux": (0.5, 5.0, "kg/(m2 s)"), "fill": (0.05, 0.15, "")}


def _feed(v: Scope) -> BedFeed:
    return BedFeed(v, trickle=1e-9 * v.inlets["gas"].gas_flow)


def _volume(v: Scope) -> Value:
    return math.pi / 4 * v.diameter**2 * v.length


def _has_solids(v: Scope) -> Value:
    """1, or 0 for an empty feed."""
    return v.dry_feed**2 / (v.dry_feed**2 + (1e-9 * v.dry_gas + 1e-12) ** 2)


def _correlations(v: Scope, feed: BedFeed, throughput: Value) -> tuple[Value, Value]:
    """The residence time and Ua, without their factors."""
    dry_gas = v.define("dry_gas", feed.solvent.dry(feed.air).gas_flow, "kg/s", "Gas fed, without the solvent")
    flux = v.define("gas_flux", dry_gas * v.length / _volume(v), nominal=1e-3)
    travel = 0.3464 * v.length / (v.slope * (v.speed / (2 * math.pi)) ** 0.9 * v.diameter)
    loading = dry_gas / sqrt(throughput**2 + (1e-4 * dry_gas) ** 2)  # finite in an empty drum
    drag = v.define("drag_share", 0.5906 * v.length * loading / sqrt(v.median_size) / travel, nominal=0.1)
    stay = smooth_max(1 - drag, _LEAST_STAY, 1e-4) if v.arrangement == "co_current" else 1 + drag
    return travel * stay, 237 * flux**0.67 / v.diameter


def _blown_through(v: Numbers) -> str:
    cause = f"its drag is {v.drag_share:.0%} of their own travel, which leaves no residence time"
    return f"the gas blows the solids through the drum: {cause}; use less gas, or a lower slope or speed"


def _range_margin(name: str) -> Margin:
    low, high, units = _RANGES[name]
    usual = f"{low:g} to {high:g} {units}".strip()

    def breach(v: Numbers) -> str:
        return f"the {name.replace('_', ' ')}, {f'{v[name]:.3g} {units}'.strip()}, is outside the correlations' {usual}"

    return Margin(f"{name}_range_margin", "", f"Positive from {usual}", breach=breach, code="model_limit")


def _dragged(v: Numbers) -> str:
    return f"the gas's drag is {v.drag_share:.0%} of the solids' own travel, so the residence time is doubtful"


def _overfull(v: Numbers) -> str:
    return f"the solids do not fit: they would fill {v.fill:.0%} of the drum; make it larger, steeper or faster"


@declare_process_block_class("RotaryDryer")
class RotaryDryerData(ParticleUnit):
    INLETS = Ports(("solids", "gas"))
    OUTLETS = Ports(("solids", "gas"))
    NEEDS_SOLIDS = ("solids",)
    PARAMETERS = (
        Option("arrangement", ("co_current", "counter_current"), "Which way the gas flows", "co_current"),
        Input("diameter", "m", "Inner diameter of the drum", above=0),
        Input("length", "m", "Its length", above=0),
        Input("slope", "", "Its fall per length", above=0, at_most=1),
        Input("speed", "rad/s", 'Its speed, such as "4 rpm"', above=0),
        OneOf(
            Input("residence_factor", "", "Factor on the correlation's residence time", 1.0, above=0),
            Input("residence_time", "s", "Residence time of the solids", above=0),
        ),
        OneOf(
            Input("heat_transfer_factor", "", "Factor on the correlation's Ua", 1.0, above=0),
            Input("heat_transfer", "W/(m3 K)", "Heat transfer per volume of drum, Ua", above=0),
        ),
        Input("heat_loss", "W", "Heat that the gas loses through the shell, evenly along it", 0.0, at_least=0),
        Input("bulk_density", "kg/m3", "For the fill; by default 60 % of the solid's density", None, above=0),
        *ISOTHERM,
        Option("kinetics.model", ("diffusion",), "A particle's drying law", "diffusion"),
        *diffusion_parameters(),
        Option("gas_film", bool, "Whether the gas around the particles resists drying too", False),
        Option("steps", range(1, 41), "Steps along the drum, each with three points", 6, mesh=True),
    )
    RESULTS = (
        Result("feed_moisture", "", "Solvent fed with the solids, liquor included, per dry solid"),
        Result("moisture", "", "Solvent left in the product, per dry solid"),
        Result("evaporation", "kg/s", "Solvent evaporated"),
        Result("product_temperature", "K", "Temperature of the solids that leave"),
        Result("peak_temperature", "K", "Highest temperature of the solids, those fed included"),
        Result("exhaust_temperature", "K", "Temperature of the exhaust"),
        Result("relative_humidity", "", "Relative humidity of the exhaust"),
        Result("holdup", "kg", "Dry solid in the drum"),
        Result("fill", "", "Share of the drum's volume that the solids take as a heap"),
        Result("median_size", "m", "Mass median size of the dry solids"),
        Result("sauter_diameter", "m", "Sauter diameter of the dry solids fed"),
        Result("gas_flux", "kg/(m2 s)", "Dry gas per cross-section"),
        Result("gas_velocity", "m/s", "Superficial velocity of the exhaust"),
        Result("drag_share", "", "The residence time's second term per its first"),
        *DRYER_MARGINS,
        Margin("drag_margin", "", "Co-current: falls to 0 as the drag nears the travel", breach=_blown_through),
        Margin("fill_margin", "", "1 less the fill", breach=_overfull),
        *map(_range_margin, _RANGES),
        Margin("drag_range_margin", "", "Positive up to a drag_share of a half", breach=_dragged, code="model_limit"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed = _feed(v)
        drum, names = Drum(v, feed), list(feed.solid.shares)
        shape: Shape = [names, len(feed.grid), v.steps]
        mass, accumulation = v.inventory("dry_mass", "kg", "Dry solids by component, class and step", shape)
        passed = mass / drum.mesh.lengths / v.residence_time
        for k, name in enumerate(names):
            entering = np.column_stack([feed.particles.solids[name], passed[k, :, :-1]])
            v.equation(f"balance_{name}", accumulation[k], entering - passed[k])
        in_steps = stack(*(total(mass[..., step]) for step in range(v.steps))) / drum.mesh.lengths
        flows = v.define("dry_flows", in_steps / v.residence_time + TRACE, "kg/s", "Dry solid out of each step")

        by_class = stack(*(total(mass[:, k]) for k in range(len(feed.grid))))
        by_class = v.define("class_holdup", by_class, "kg", "Dry solids by class")
        holdup = v.define("holdup", total(by_class))
        v.quantile("median_size", feed.grid, by_class, holdup, 0.5)
        time, transfer = _correlations(v, feed, holdup / v.residence_time)
        v.equation("conveying", v.residence_time, v.residence_factor * time)
        v.equation("showering", v.heat_transfer, v.heat_transfer_factor * transfer)
        v.define("conductance", v.heat_transfer * _volume(v), "W/K", "Ua times the drum's volume")
        drum.equations(stack(feed.solid.fed, flows))

        dry = dict(zip(names, passed[..., -1], strict=True))
        moisture = (feed.dry_part(dry) + TRACE / len(feed.grid)) * v.moisture
        solids = dry | {name: moisture * share for name, share in feed.solvent.shares.items()}
        v.outlet("solids", feed.particles.but(solids=solids, liquid=feed.liquid, temperature=v.product_temperature))
        vented = combined([v.inlets["gas"], v.inlets["solids"]]).share(gas=1.0)
        exhaust = v.outlet("gas", feed.solvent.moistened(vented, v.evaporation, v.exhaust_temperature))
        v.energy_input(-v.heat_loss)

        heap = 1 / v.bulk_density if v.has("bulk_density") else feed.solid.volume() / _PACKING
        v.result("fill", holdup * heap / _volume(v))
        v.result("gas_velocity", gas.volume_flow(exhaust) * v.length / _volume(v))
        v.result("relative_humidity", feed.solvent.relative_humidity(exhaust))
        along = stack(feed.particles.temperature, v.solids_temperature_profile, v.product_temperature)
        v.peak("peak_temperature", along)
        report_margins(v, feed.solid)
        v.result("fill_margin", 1 - v.fill)
        for name, (low, high, _) in _RANGES.items():
            v.result(f"{name}_range_margin", tanh(within(v[name], low, high)) * _has_solids(v) ** 2)
        v.result("drag_range_margin", tanh(1 - 2 * v.drag_share) * _has_solids(v) ** 2)
        if v.arrangement == "co_current":
            v.result("drag_margin", (1 - _LEAST_STAY - v.drag_share) / (1 + v.drag_share) * _has_solids(v))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = _feed(v)
        reject_without_gas(v, feed.air)
        v["median_size"] = statistics.quantile(feed.grid, feed.dry, 0.5)
        time, transfer = _correlations(v, feed, feed.solid.fed)
        v["residence_time"], v["heat_transfer"] = time * v.residence_factor, transfer * v.heat_transfer_factor
        v["residence_factor"], v["heat_transfer_factor"] = v.residence_time / time, v.heat_transfer / transfer
        v["conductance"] = v.heat_transfer * _volume(v)
        drum, fed = Drum(v, feed), [feed.particles.solids[name] for name in feed.solid.shares]
        v["dry_mass"] = np.reshape(fed, (-1, len(feed.grid), 1)) * drum.mesh.lengths * v.residence_time
        drum.guess(v)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        _feed(v).require_dry_gas(v)

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The isotherm binds moisture above the boiling point of free liquid."""
        return breach.component == "moisture"

    @classmethod
    def check(cls, v: Numbers) -> None:
        feed, exhaust = _feed(v), v.outlets["gas"]
        if liquids := undried(v.outlets["solids"], v.dry_feed):
            v.warn(f"the product still holds {liquids}", "not_dry")
        if _has_solids(v) < 0.5:
            return
        if v.speed**2 * v.diameter / 2 > GRAVITY:
            v.warn("the drum turns so fast that the solids would cling to its shell", "not_modelled")
        check_solvent(v, feed.solvent, selective=False)
        cls._check_drying(v, Drum(v, feed))
        fluid = gas.density(exhaust), gas.viscosity(exhaust)
        lifted = todes_terminal(feed.grid.diameters, 1 / feed.solid.volume(), *fluid) < v.gas_velocity
        if (fine := feed.dry[lifted].sum() / v.dry_feed) > 0.02:
            speed = show(v.gas_velocity, "m/s")
            text = f"{fine:.1%} of the solids are fine enough to be lifted at {speed}, which is not modelled"
            v.warn(text, "not_modelled" if fine > 0.5 else "model_limit")

    @staticmethod
    def _check_drying(v: Numbers, drum: Drum) -> None:
        """Cold solids meet saturated gas at their inlet, so what holds for a short stretch only is passed over."""
        at, weights = Profiles(*(v[name] for name in Profiles._fields)), drum.mesh.weights
        humidities = activity(v.table("isotherm"), at.equilibrium_profile)
        check_range(v.table("isotherm"), max(a for a in humidities if weights[humidities >= a].sum() > 0.2), v.warn)
        if not v.gas_film:
            drying = np.maximum(v.evaporation_profile, 0.0)
            with np.errstate(all="ignore"):
                too_fast = weights * ~(drum.surface_humidity(at, drying, film=True) < 1)
            if (share := drying @ too_fast / (drying @ weights + 1e-6 * v.dry_feed)) > 0.2:
                text = f"{share:.0%} of the drying is faster than the gas could take the vapour from the particles"
                v.warn(f"{text}, so they come out too cold and too dry; set gas_film = true")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        drum = Drum(v, _feed(v))
        along = {
            "distance [m]": drum.mesh.points * v.length,
            "moisture []": v.moisture_profile,
            "equilibrium moisture []": v.equilibrium_profile,
            "humidity []": drum.feed.solvent.humidity(drum.gas(v.vapour_profile, v.gas_temperature_profile)),
            "solids temperature [K]": v.solids_temperature_profile,
            "gas temperature [K]": v.gas_temperature_profile,
        }
        return {"drum": along}
