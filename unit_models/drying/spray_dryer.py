"""A co-current spray dryer, with droplets by size class and optional infrared heating.

The `spray` is a solution or a slurry. Give the `droplets`' size distribution, a coarse `droplet_grid` for it
(about ten classes, under `[grids.NAME]`), an [`isotherm`](fluid_bed_dryer.md#isotherms), and the chamber's `diameter`,
`height` and `spray_velocity`. Each droplet becomes one particle of the powder, on the unit's `grid`. Moistures are
per dry solid. The [solvent and the gas](fluid_bed_dryer.md#solvents-and-gases) may be any. A mixture of solvents keeps
its composition in the plug model, and follows Raoult's law in the balance.

With `model = "plug"` gas and droplets move down a tube. For each class of droplets:

    m w du/dz = -j                          j = pi d D Sh (a_w(u) rho_sat(T_d) - rho_vapour)
    m c w dT_d/dz = q + q_r - j r           q = pi d lambda Nu (T - T_d),  q_r = (eta P/A) pi d^2/4
    m (1 + u) w dw/dz = F + m (1 + u) g     F = (pi/8) d mu (24 + 4 Re^0.5 + 0.4 Re) (w_g - w)
    Sh = 2 + 0.55 Re^0.5 Sc^0.33,  Nu = 2 + 0.55 Re^0.5 Pr^0.33,  Re = rho d abs(w_g - w)/mu
    d^3 = max(d_0^3 - (6/pi) m (u_0 - u)/rho_l, (s d_0)^3),  with a rounded corner

The gas follows from the solvent and enthalpy balances at each height. The infrared power that the droplets do not
absorb reaches the gas evenly along the height, and so does the heat of crystallization. The walls lose
UA (T - T_ambient), as a mean over the height. The `steps` are of second order and shortest at the nozzle. Classes with
no mass cost as much as any, so keep the droplets' grid tight.

`model = "balance"` is the overall balance of a mixed chamber. It needs no dimensions: the powder leaves at the
exhaust's temperature and in equilibrium with it, which is the driest that a co-current chamber can make it without
infrared. Its sizes follow from the same law for d.

    a_w(u) = relative humidity of the exhaust,    enthalpy out = enthalpy in + eta P - UA (T - T_ambient)

With `fines`, the gas carries off part of the powder, for a [cyclone](cyclone.md) or a filter to catch:

    fines = { cut_size = "40 um", sharpness = 1 }

The table takes any partition curve of the [screen](screen.md), which gives the share of each size that settles. It has
to be measured, since it depends on the chamber's cone and outlet. It also divides the dust that enters with the gas,
such as returned fines, which must then be on the powder's grid. That dust neither dries nor sticks to droplets. The
results `moisture` and `powder_temperature` are those of all droplets, before the fines part from them.

| Symbol | Meaning | Key or result |
|---|---|---|
| z, A | Depth below the nozzle, and the chamber's cross-section | `height`, `diameter` |
| d_0, d, m | A droplet's first diameter, its diameter and its dry mass | `droplets` |
| s | d/d_0 at which shrinking stops | `crust_ratio`; without it, where no pores are left |
| u_0, u | Moisture of the spray and of a droplet | `feed_moisture`; at the bottom, `moisture` |
| a_w | The solvent's activity | `isotherm` |
| w, w_g | Downward velocity of a droplet and of the gas | At the nozzle, w is `spray_velocity` |
| T_d, T | Temperature of a droplet and of the gas | At the bottom, `powder_temperature`, `exhaust_temperature` |
| j | A droplet's evaporation | Over all, `evaporation` |
| q, q_r, F | The heat that it gets from the gas and by radiation, and its drag | Worked out |
| P, eta | Infrared power, and its useful share | `infrared_power`, `infrared_efficiency` |
| UA, T_ambient | Conductance of the walls, and the temperature outside | `wall_conductance`, `ambient_temperature` |
| rho_vapour, rho_sat | Density of the vapour in the gas, and of saturated vapour | Worked out |
| rho, mu, lambda, D | The gas's density, viscosity and conductivity, and the vapour's diffusivity | Worked out |
| c, r, rho_l | Heat capacity per dry solid, heat of evaporation, and the solvent's density | The materials |
| Re, Sh, Nu, Sc, Pr | Reynolds, Sherwood, Nusselt, Schmidt and Prandtl numbers | Worked out |
| g | Gravity | A constant |

Droplets do not collide or meet the wall, a crust does not slow their drying, and the law for j holds below
boiling. Plug flow has no recirculation, so it tends to leave large droplets too wet. Without `fines`, all the powder
leaves by the solids outlet, and dust in the gas with the exhaust. So does mist, and with the warning `not_modelled` a
liquid that neither evaporates nor leaves a solid. There is no holdup, so in a transient the dryer follows its inlets at
once. A product that is still a [paste](fluid_bed_dryer.md#transients-and-limits), or of which 1 % lands wet, gets
`not_dry`. A spray with under 0.01 % of solids keeps its flows, but has the moistures and sizes of one with that much.

The droplet laws are those of Akulich and Slizhuk, Theor. Found. Chem. Technol. 57 (2023) 389. The balance is
checked against their six pilot runs, and the chamber only against equations.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Option, Result, When, named_grid
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.air import reject_without_gas, steady_air
from solidsheet.unit_models.drying.limits import (
    DRYER_MARGINS,
    WET,
    check_solvent,
    check_transport,
    report_margins,
    undried,
)
from solidsheet.unit_models.drying.powder import FINES, Droplets, discharge
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.drying.spray_chamber import LEAST_SOLIDS, Chamber, Spray
from solidsheet.unit_models.laws.isotherms import ISOTHERM, activity, below_equilibrium, check_range
from solidsheet.unit_models.laws.size_laws import check_inside, size_law

_PLUG = When("model", "plug")


@declare_process_block_class("SprayDryer")
class SprayDryerData(ParticleUnit):
    INLETS = Ports(("spray", "gas"))
    OUTLETS = Ports(("solids", "gas"))
    PARAMETERS = (
        Option("model", ("plug", "balance"), "The chamber", "plug"),
        *size_law("droplets", "Size distribution of the droplets"),
        Option("droplet_grid", named_grid, "The grid of the droplets' classes"),
        Option("grid", named_grid, "The grid of the powder", "main"),
        Input("crust_ratio", "", "d/d_0 at which shrinking stops; else, when solid", None, above=0, at_most=1),
        *ISOTHERM,
        Input("diameter", "m", "Diameter of the chamber", above=0, when=_PLUG),
        Input("height", "m", "Height of the chamber", above=0, when=_PLUG),
        Input("spray_velocity", "m/s", "Downward velocity of the droplets at the nozzle", above=0, when=_PLUG),
        Option("steps", range(5, 501), "Steps down the chamber", 30, when=_PLUG, mesh=True),
        Input("infrared_power", "W", "Power of the emitters", 0.0, at_least=0),
        Input("infrared_efficiency", "", "Share of it that reaches gas and spray", 1.0, at_least=0, at_most=1),
        Input("wall_conductance", "W/K", "Heat lost per kelvin that the gas is above the ambient, UA", 0.0, at_least=0),
        Input("ambient_temperature", "K", "Temperature outside the chamber", 293.15, at_least=100),
        *FINES,
    )
    RESULTS = (
        Result("feed_moisture", "", "Solvent in the spray, per dry solid"),
        Result("moisture", "", "Solvent left in the powder, per dry solid"),
        Result("evaporation", "kg/s", "Solvent evaporated"),
        Result("exhaust_temperature", "K", "Temperature of the exhaust"),
        Result("powder_temperature", "K", "Mean temperature of the powder"),
        Result("relative_humidity", "", "Relative humidity of the exhaust"),
        Result("heat_loss", "W", "Heat lost through the walls"),
        Result("residence_time", "s", "Plug: mean flight time of the solids"),
        Result("carryover", "", "With fines: share of the powder and dust that leaves with the gas"),
        *DRYER_MARGINS,
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        spray = Spray(v)
        droplets, above_ambient = (cls._plug if v.model == "plug" else cls._balance)(v, spray)
        v.result("heat_loss", v.wall_conductance * above_ambient)
        v.energy_input(v.infrared_power * v.infrared_efficiency - v.heat_loss)
        discharge(v, spray, droplets)
        v.result("relative_humidity", spray.solvent.relative_humidity(v.outlets["gas"]))
        report_margins(v, spray.solid)

    @staticmethod
    def _plug(v: Scope, spray: Spray) -> tuple[Droplets, Value]:
        """The droplets at the bottom, and the mean of T - T_ambient."""
        chamber, solid = Chamber(v, spray), spray.solid
        chamber.equations()
        moisture, shares = v.droplet_moisture[-1], spray.dry / solid.flow
        mean = v.define("moisture", total(shares * moisture), nominal=1e-3)
        enthalpy = total(shares * solid.enthalpy(moisture, v.droplet_temperature[-1]))
        v.solve("powder_temperature", lambda t: solid.enthalpy(mean, t) - enthalpy, 150, 1500)
        v.result("exhaust_temperature", v.gas_temperature[-1])
        v.result("residence_time", total(shares * chamber.flight_times()))
        return Droplets(moisture, v.droplet_temperature[-1], spray.solvent), v.cooling[-1]

    @staticmethod
    def _balance(v: Scope, spray: Spray) -> tuple[Droplets, Value]:
        solid, moisture = spray.solid, v.unknown("moisture", start=0.01, lower=-1e-6, nominal=1e-3)
        temperature = v.unknown("exhaust_temperature", start=340.0, lower=150, upper=2500)
        kept, above_ambient = spray.solvent, temperature - v.ambient_temperature
        if is_mixture := len(kept.shares) > 1:
            shares = v.unknown("kept_shares", "", "Of the powder's moisture", [list(kept.shares)], nominal=1.0)
            kept = Solvent(v.materials, dict(zip(kept.shares, shares, strict=True)))
        exhaust = spray.exhaust(kept, solid.flow * moisture, temperature)
        if is_mixture:
            v.equation("composition", shares, stack(*spray.solvent.in_equilibrium(v, exhaust).values()))
        heat = v.infrared_power * v.infrared_efficiency - v.wall_conductance * above_ambient
        powder = solid.enthalpy(0.0, temperature) + moisture * kept.enthalpy("solid", temperature)
        entering = spray.enthalpy_at_nozzle() + spray.dissolved_heat()
        v.equation("enthalpy_balance", exhaust.enthalpy() + solid.flow * powder, entering + heat)
        v.equation("sorption", activity(v.table("isotherm"), moisture), kept.relative_humidity(exhaust))
        v.result("powder_temperature", temperature)
        classes = len(spray.dry)
        return Droplets(stack(*[moisture] * classes), stack(*[temperature] * classes), kept), above_ambient

    @classmethod
    def guess(cls, v: Numbers) -> None:
        spray = Spray(v)
        reject_without_gas(v, spray.carrier)
        if v.model == "plug":
            return Chamber(v, spray).guess(v)
        air, heat = (
            spray.solvent.carrier(spray.carrier),
            v.infrared_power * v.infrared_efficiency + spray.dissolved_heat(),
        )
        # The walls act as so much more air would, once their loss at the inlet's temperature is taken off.
        walls = v.wall_conductance / (air.heat_capacity() + TRACE)
        heat -= v.wall_conductance * (air.temperature - v.ambient_temperature)
        exhaust, v["moisture"] = steady_air(
            v.table("isotherm"),
            spray.solvent,
            spray.droplets(),
            air,
            heat,
            lambda _, u: spray.solid.flow * u,
            (1 + walls, 1.0),
        )
        v["exhaust_temperature"], v["kept_shares"] = exhaust.temperature, list(spray.solvent.shares.values())
        return None

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if not Spray(v).solids:
            raise InputError("carries nothing that dries to a solid", "inlets.spray")
        if not v.inlets["gas"].gas:
            raise InputError("carries no gas", "inlets.gas")
        check_inside(v.table("droplets"), v.droplet_grid, "droplets")

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The isotherm binds moisture above the boiling point of free liquid."""
        return breach.component == "moisture"

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_inside(v.table("droplets"), v.droplet_grid, "droplets", v.warn)
        spray = Spray(v)
        if liquids := undried(v.inlets["spray"], spray.solid.flow):
            v.warn(f"the exhaust carries off {liquids}", "not_modelled")
        if spray.solid.fed < 0.99 * spray.solid.flow and spray.solid.flow > 1e6 * TRACE:
            found = f"its moistures and sizes are those for {LEAST_SOLIDS:.2%} of solids"
            v.warn(f"the spray is all but clear liquid: {found}", "model_limit")
        check_range(v.table("isotherm"), v.relative_humidity, v.warn)
        check_solvent(v, spray.solvent, selective=v.model == "balance")
        moisture = v.droplet_moisture[-1] if v.model == "plug" else np.full(len(spray.dry), v.moisture)
        sizes = spray.fine_grid.diameters.reshape(len(moisture), -1) * spray.shrinkage(moisture)[:, None]
        outside = spray.fine_shares[(sizes < v.grid.edges[0]) | (sizes > v.grid.edges[-1])].sum()
        if outside > 1e-3:
            text = f"{outside:.1%} of the powder lies outside its grid, and is counted in the class at the grid's edge"
            v.warn(text, "grid_edge")
        dense = v.concentration * spray.solid.volume()
        if v.has("crust_ratio") and v.crust_ratio**3 < dense and spray.solid.flow > 1e6 * TRACE:
            v.warn("the crust_ratio makes particles denser than their solid; raise it or leave it out", "model_limit")
        if v.model == "plug":
            check_transport(v, v.outlets["gas"])
            cls._check_droplets(v, spray)

    @staticmethod
    def _check_droplets(v: Numbers, spray: Spray) -> None:
        shares, chamber = spray.dry / spray.solid.flow, Chamber(v, spray)
        wetness = activity(v.table("isotherm"), v.droplet_moisture)
        wet = shares[wetness[-1] > max(WET, v.relative_humidity + 0.1)].sum()
        if wet > 0.01 and (wet < 0.99 or v.dryness_margin >= 0):
            v.warnings = [other for other in v.warnings if other.code != "not_dry"]  # this says more than the mean
            v.warn(f"{wet:.1%} of the solids reach the bottom still wet, and would stick to it", "not_dry")
        surface = wetness * spray.solvent.vapour_pressure(v.droplet_temperature)
        if surface[:, shares > 1e-3].max(initial=0.0) > spray.carrier.pressure:
            v.warn("droplets boil, which the law for their evaporation does not cover", "model_limit")
        numbers = spray.dry / (v.droplet_grid.volumes * v.concentration)
        shadow = np.asarray(np.pi / 4 * v.droplet_diameter**2 * numbers / v.droplet_velocity).sum(axis=1)
        absorbed = np.diff(chamber.steps.nodes) @ shadow * v.height / chamber.area
        if chamber.radiation > 0 and absorbed > 1:
            text = f"the spray is too dense for a uniform radiant flux: it would absorb {absorbed:.0%} of the infrared"
            v.warn(text, "model_limit")

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        if name not in ("moisture", "solids.moisture") or target >= v.moisture:
            return None
        isotherm, exhaust = v.table("isotherm"), v.outlets["gas"]
        equilibrium = root_between(lambda u: activity(isotherm, u) - v.relative_humidity, 0.0, 10.0)
        slow = f"the powder could dry to {equilibrium:.4g} in this air, but the largest droplets fall too fast"
        return below_equilibrium(target, equilibrium, exhaust, Spray(v).solvent.shares) or slow

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        if v.model != "plug":
            return {}
        spray = Spray(v)
        chamber, sizes = Chamber(v, spray), v.droplet_grid.diameters
        moisture, temperature, velocity, gas_temperature, _ = chamber.starts()
        air = spray.solvent.moistened(spray.solvent.carrier(spray.carrier), np.append(0.0, v.evaporated), 0.0)
        table = {
            "depth [m]": chamber.steps.nodes * v.height,
            "gas temperature [K]": np.append(gas_temperature, v.gas_temperature),
            "gas humidity []": spray.solvent.humidity(air),
        }
        present = np.flatnonzero(spray.dry > 1e-6 * spray.solid.flow)
        for k in np.unique(present[np.linspace(0, len(present) - 1, 5).round().astype(int)]):
            size = f"{1e6 * sizes[k]:.0f} um"
            table[f"moisture, {size} []"] = np.append(moisture, v.droplet_moisture[:, k])
            table[f"temperature, {size} [K]"] = np.append(temperature, v.droplet_temperature[:, k])
            table[f"velocity, {size} [m/s]"] = np.append(velocity, v.droplet_velocity[:, k])
        classes = {
            "droplet diameter [m]": sizes,
            "particle diameter [m]": sizes * spray.shrinkage(v.droplet_moisture[-1]),
            "moisture []": v.droplet_moisture[-1],
            "temperature [K]": v.droplet_temperature[-1],
            "flight time [s]": chamber.flight_times(),
        }
        return {"chamber": table, "droplets": {name: column[present] for name, column in classes.items()}}
