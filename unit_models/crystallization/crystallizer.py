"""A continuous stirred crystallizer, cooled or boiling.

Name the `crystal`, a material with a [solubility](../materials.md#solubility). For a cooled vessel give its
`temperature`, its `heat_duty`, or a `conductance` and the `jacket_temperature`. With the outlet `vapour` it boils: give
its `temperature` or `pressure`, and one of `evaporation`, `crystal_ratio`, `heat_duty` and `jacket_temperature`. The
`boiling_point_rise` follows from the liquor's [activity](../vapour-liquid.md#activities), unless it is given. Other
solids and dissolved matter pass through, and the crystals are pure. One `solvent` boils off, which need not be water;
any other stays in the liquor, with a warning. A block built in Python takes the rise from the activity only with
`boiling_point_rise="solutes"`, and otherwise has it as a variable to fix.

    Q - Q_loss = enthalpy out - enthalpy in + enthalpy stored,    Q = UA (T_j - T),    P = p_sat(T - dT_b)

A boiling vessel can have the steam chest of an [evaporator](evaporator.md), with the same keys, and be an effect in a
[train](../vapour-liquid.md#trains-of-effects). T_j is then the `steam_temperature`. Steam from another unit enters by
`inlets = { inlet = "...", steam = "..." }`, where `liquor` may stand for `inlet`.

With `mode = "equilibrium"` the liquor leaves saturated, and all crystals, seeds too, leave with the given `size`.
Otherwise the vessel is ideally mixed, and its volume flow is the feed's less the solvent evaporated:

    dm_i/dt = seeds_i - (z_i + f_i) m_i/tau + growth_i(G, D) + nuclei(B) + agglomeration_i + breakage_i
    dl/dt   = feed - l/tau - what crystallizes, with its water of crystallization - vapour
    tau = V/volume flow,    z_i = 1 + (z - 1) P_i,    f_i = (R - 1) (1 - P_i)

G, D and B are the [laws](../kinetics.md) of growth, dissolution and nucleation. They may have a `solubility` of their
own, which can depend on an antisolvent in the feed. The film coefficient of `film_surface` is

    beta = (eps D_m^4 rho_l/(mu d^2))^(1/6)

Above the `classifier`'s cut, crystals leave z times as fast as the liquor. Below the cut of `fines` they are drawn off
R times as fast, and the extra ones are dissolved and returned (the R-z model). Each has a partition curve P_i, one of
a [screen's](screen.md). The term for dissolving is of first order in the class width. The stirrer's heat is neglected.

Crystals break at k_br times their `selection`, into the fragments of `breakage`, by a [crusher's](crusher.md) laws.
Two classes with N_1 and N_2 crystals per m3 join beta_0 a N_1 N_2 times per m3 and second. With x and y their
diameters over `agglomeration.reference_size`, the kernel a(x, y) is one of the [agglomerator's](agglomerator.md).

| Symbol | Meaning | Key or result |
|---|---|---|
| T, T_j | Temperature of the vessel and of its jacket | `temperature`, `jacket_temperature` |
| Q, UA | Heat that enters, and the jacket's conductance | `heat_duty`, `conductance` |
| Q_loss | Heat that a boiling vessel loses | `heat_loss` |
| P, p_sat, dT_b | Pressure, that of the pure solvent, and the boiling point's rise | `pressure`, `boiling_point_rise` |
| V, tau | Volume of the suspension, and the liquor's residence time | `volume`, `residence_time` |
| m_i, l, t | Crystals in class i, a component of the liquor, and time | Worked out |
| G | Growth rate | `growth`, `growth_rate` |
| D | Rate of dissolving | `dissolution`, `dissolution_constant` |
| B | Nucleation rate | `primary_nucleation`, `secondary_nucleation`, `nucleation_rate` |
| beta, D_m, mu | Film coefficient, the salt's diffusivity, and viscosity | `growth.diffusivity`, `viscosity` |
| d, eps | A crystal's diameter, and the stirrer's power per mass | `specific_power` |
| rho_l | Density of the liquor between the crystals | The materials, and `feed_density` |
| z, z_i | Withdrawal of coarse crystals and of class i, per that of liquor | `classifier.ratio` |
| R, f_i | Withdrawal of fines, and the part of class i's that is dissolved | `fines.ratio`, `fines_dissolved` |
| P_i | Share of class i that counts as coarse | `classifier.curve` in z_i, `fines.curve` in f_i |
| k_br | Rate of breakage | `breakage_rate` |
| beta_0, a | Rate constant and kernel of agglomeration | `agglomeration.rate_constant`, `agglomeration.kernel` |

Where several steady states exist, the one with the most crystals is taken. The grid should start near zero and
reach 15 G tau, in classes no wider than G tau/2. In a transient, a boiling vessel's temperature follows its
pressure at once, and `crystal_ratio` cannot be the specification.

Eigenvalues need a longer grid, not a finer one. The mode of an eigenvalue s falls off with size as
exp(-(1 + s tau) L/(G tau)), so the better damped it is, the more of it the grid's max cuts off. At
s tau = -0.8 +- 1.2i the decay rate is 3 to 4 % low with a max of 25 G tau, and within 0.2 % with 50 G tau. Modes
near instability fall off as fast as the steady distribution. Eigenvalues near or beyond -1/tau belong to the grid.

Source: Kafarov and Glebov (1991), eqs. (6.602)-(6.622) and (6.653)-(6.660).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, total, where_less
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import (
    REQUIRED,
    Declaration,
    Input,
    Margin,
    OneOf,
    Option,
    Result,
    Settings,
    When,
)
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import basis, kinetics
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.crystallization.magma import Magma
from solidsheet.unit_models.crystallization.start import Start
from solidsheet.unit_models.laws import comminution, steam_chest
from solidsheet.unit_models.laws.agglomeration import agglomeration_law, check_finest_class
from solidsheet.unit_models.laws.condensation import volatile_material
from solidsheet.unit_models.laws.partition import partition_curve
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law
from solidsheet.unit_models.laws.vapour_liquid import given_rise

_KINETIC, _BOILING = When("mode", "kinetic"), When("outlets.vapour")
_JACKETED = steam_chest.OWN_HEAT & When("steam_pressure", False)
_TEMPERATURE = Input("temperature", "K", "Temperature of the vessel", at_least=200, at_most=700)
_HEAT = (
    Input("heat_duty", "W", "Heat that enters; negative for cooling"),
    Input("jacket_temperature", "K", "Temperature of the coolant or steam", above=0, when=When("conductance")),
)
#: Crystals count as absent below this share of the feed.
_ABSENT = 1e-9


def _removal(key: str, doc: str) -> tuple[Declaration, ...]:
    curve, *rest = partition_curve(f"{key}.", required=False)
    return replace(curve, when=_KINETIC), *rest, Input(f"{key}.ratio", "", doc, at_least=1, when=When(curve.name))


class _Rise(Input):
    """A block in Python that is not given one has a variable to fix, unless it is told to use its "solutes"."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        if raw.get(self.name) != "solutes":
            Input.read(replace(self, default=REQUIRED) if settings.context.python else self, raw, settings, prefix)


def _dried_out(v: Numbers) -> str:
    return f"no mother liquor is left: the vapour and the crystals take more {liquors.solvent(v, v.inlet)} than enters"


def _not_boiling(v: Numbers) -> str:
    cause = "the slurry is thicker than asked" if v.given("crystal_ratio") else "the heat is too little to boil it"
    return f"nothing evaporates, since at {show(v.temperature, 'K')} {cause}"


@declare_process_block_class("Crystallizer")
class CrystallizerData(steam_chest.Effect):
    INLETS = Ports(("inlet",), ("steam",), synonyms={"liquor": "inlet"})
    OUTLETS = Ports(("slurry",), ("vapour", "condensate"))
    PARAMETERS = (
        Option("mode", ("kinetic", "equilibrium"), "Whether kinetics or solubility alone set the yield", "kinetic"),
        *basis.solubility_table(_KINETIC),
        *basis.CRYSTAL,
        liquors.GRID,
        *steam_chest.chest_keys(_BOILING),
        Input("conductance", "W/K", "UA of the jacket or coil", None, above=0, when=_JACKETED),
        OneOf(_TEMPERATURE, *_HEAT, when=When("outlets.vapour", False)),
        steam_chest.BoilingPoint(
            _TEMPERATURE,
            Input("pressure", "Pa", "Of the vapour; none if the next effect sets it", above=1),
            when=_BOILING,
        ),
        Option(
            "solvent",
            volatile_material,
            "What boils off; by default the liquor's only solvent, or else water",
            None,
            when=_BOILING,
        ),
        _Rise(
            "boiling_point_rise", "K", "In place of the solutes' own", None, at_least=0, difference=True, when=_BOILING
        ),
        OneOf(
            Input("evaporation", "kg/s", "Solvent boiled off"),
            Input("crystal_ratio", "", "Crystals per liquor in the slurry, by mass", at_least=0),
            *_HEAT,
            *steam_chest.HEATING,
            when=_BOILING & steam_chest.OWN_HEAT,
        ),
        *size_law("size", "Size distribution of the crystals", when=When("mode", "equilibrium")),
        Input("volume", "m3", "Volume of the suspension", above=0, when=_KINETIC),
        replace(liquors.FEED_DENSITY, when=_KINETIC),
        *basis.basis_table(_KINETIC),
        *kinetics.growth_law(_KINETIC),
        *kinetics.dissolution_law(_KINETIC),
        replace(kinetics.DISSOLUTION_CONSTANT, when=_KINETIC & kinetics.without("dissolution")),
        *kinetics.nucleation_laws(_KINETIC),
        Input("specific_power", "W/kg", "The stirrer's power per mass, eps", above=0, when=When("growth.diffusivity")),
        Input("specific_power", "W/kg", "The stirrer's power per mass, eps", None, above=0, when=_KINETIC),
        Input("viscosity", "Pa s", "Of the liquor", above=0, when=When("growth.diffusivity")),
        *_removal("fines", "How many times as fast as the liquor fines are drawn off, R"),
        *_removal("classifier", "How many times as fast as the liquor coarse crystals leave, z"),
        *agglomeration_law("m3/s", "beta_0", _KINETIC),
        Input("breakage_rate", "1/s", "Rate at which selected crystals break", None, at_least=0, when=_KINETIC),
        *comminution.selection_law(When("breakage_rate")),
        *comminution.breakage_law("breakage", When("breakage_rate")),
    )
    RESULTS = (
        Result("crystal_flow", "kg/s", "Crystals in the slurry"),
        Result("crystal_yield", "", "Share of the dissolved salt fed that crystallizes"),
        Result("concentration", "", "Mass fraction of anhydrous salt in the liquor, w"),
        Result("supersaturation", "", "w - w*"),
        *kinetics.RESULTS,
        Result("residence_time", "s", "Of the liquor, tau = V/Q"),
        Result("magma_density", "kg/m3", "Crystals per volume of suspension"),
        Result("number_density", "1/m3", "Number of crystals per volume of suspension"),
        Result("growth_rate", "m/s", "G, of the length L; if it depends on size, its mean by mass"),
        Result("nucleation_rate", "1/(m3 s)", "B, per volume of suspension"),
        Result("fines_dissolved", "kg/s", "Fines drawn off and dissolved"),
        Result("evaporation", "kg/s", "Solvent boiled off"),
        Result("crystal_ratio", "", "Crystals per liquor in the slurry of a boiling vessel, by mass"),
        *steam_chest.RESULTS,
        Margin("evaporation_margin", "", "Evaporation over the feed", breach=_not_boiling),
        Margin(
            "liquor_margin",
            "",
            "Solvent left over the feed, where it boils off or joins the crystals",
            breach=_dried_out,
        ),
        Margin(
            "stirring_margin",
            "",
            "1 - twice the crystals' share of the slurry's volume",
            code="operating_limit",
            breach=lambda v: (
                "crystals fill more than half of the slurry's volume, which can hardly be stirred or pumped"
            ),
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, boiling = liquors.suspension(v, v.inlet), "vapour" in v.settings.outlets
        solvent = v.materials[liquors.solvent(v, v.inlet)]
        vapour = {solvent.name: v.unknown("evaporation")} if boiling else {}
        slurry, stored = (cls._kinetic if v.mode == "kinetic" else cls._equilibrium)(v, feed, vapour)
        slurry = v.outlet("slurry", slurry.but(gas={}) if boiling else slurry)
        if boiling:
            v.outlet("vapour", slurry.but(solids={}, liquid={}, gas=added([feed.gas, vapour]), pressure=v.pressure))
            liquor = liquors.boiling_liquor(v, feed)
            v.equation("boiling", v.pressure, liquor.vapour_pressure(slurry.liquid, v.temperature))
            if given_rise(v) is None:
                v.result("boiling_point_rise", liquor.boiling_point_rise(slurry.liquid, v.temperature))
            v.result("evaporation_margin", (v.evaporation + TRACE) / (feed.total_flow + TRACE))
            v.equation("slurry_ratio", v.unknown("crystal_ratio") * (slurry.liquid_flow + TRACE), v.crystal_flow)
        leaving = slurry.enthalpy() + (v.outlets["vapour"].enthalpy() + v.heat_loss if boiling else 0.0)
        v.equation("energy_balance", v.unknown("heat_duty") + v.inlet.enthalpy(), leaving + stored)
        if v.has("jacket_temperature"):
            v.equation("heat_transfer", v.heat_duty, v.conductance * (v.jacket_temperature - v.temperature))
        if boiling:
            steam_chest.heat_vessel(v)
        else:
            v.energy_input(v.heat_duty)
        v.result("crystal_yield", liquors.crystal_yield(v.crystal, feed, v.crystal_flow))
        if boiling or v.crystal.salt_share < 1:
            v.result("liquor_margin", (slurry.liquid[solvent.name] + TRACE) / (feed.total_flow + TRACE))
        solid = v.crystal_flow / v.materials[v.crystal.crystal].density()
        liquid = (slurry.liquid_flow + TRACE) / (solvent.phase("liquid").density or 1000.0)
        v.result("stirring_margin", (liquid - solid) / (liquid + solid))

    @staticmethod
    def _equilibrium(v: Scope, feed: Stream, vapour: dict[str, Value]) -> tuple[Stream, Value]:
        curve, saturation = v.crystal, v.crystal.saturation(v.temperature)
        clear = liquors.liquor_after(curve, feed.liquid, -feed.solid_totals[curve.crystal], vapour)
        surplus = (clear[curve.solute] - saturation * total(clear.values())) / (curve.salt_share - saturation)
        surplus = v.define("surplus", surplus, "kg/s", "Crystals that would saturate the liquor")
        crystals = v.define("crystal_flow", where_less(surplus, 0.0, 0.0, surplus))
        liquor = liquors.liquor_after(curve, clear, crystals)
        v.result("concentration", liquors.concentration(curve, liquor))
        v.result("supersaturation", v.concentration - saturation)
        solids = {**feed.solids, curve.crystal: mass_fractions(v.table("size"), feed.grid) * crystals}
        return feed.but(solids=solids, liquid=liquor, temperature=v.temperature), 0.0

    @staticmethod
    def _kinetic(v: Scope, feed: Stream, vapour: dict[str, Value]) -> tuple[Stream, Value]:
        """The slurry, and the rate at which the vessel stores enthalpy."""
        curve, grid, magma = v.crystal, feed.grid, Magma(v, feed.grid)
        laws = magma.kinetics
        boiled = total(flow / v.materials[name].density("liquid") for name, flow in vapour.items())
        entering = liquors.volume_flow(v, feed) - boiled
        dilution = v.define("dilution_rate", (entering + TRACE) / v.volume, "1/s", "Volume flow per volume, D")
        mass, growing = v.inventory("mass", "kg", "The crystals by class", [len(grid)])
        amounts, rates = v.inventory("liquor", "kg", "The liquor by component", [list(feed.liquid)])
        liquor, filling = (dict(zip(feed.liquid, column, strict=True)) for column in (amounts, rates))
        held, inert_change = {}, {}
        if names := [name for name in feed.solids if name != curve.crystal]:
            inert, change = v.inventory("inert", "kg", "Other solids by class and component", [len(grid), names])
            held, inert_change = (dict(zip(names, columns.T, strict=True)) for columns in (inert, change))
        for name in names:
            v.equation(f"inert_balance_{name}", inert_change[name], feed.solids[name] - held[name] * dilution)
        vessel = Stream(grid, v.materials, {curve.crystal: mass, **held}, liquor, temperature=v.temperature)

        v.result("concentration", liquors.concentration(curve, liquor))
        state, density = laws.basis.liquor(liquor, v.volume, v.temperature), None
        state = laws.basis.defined(state, v.define, "supersaturation")
        laws.report(state)
        magma_density = v.define("magma_density", total(mass) / v.volume, nominal=1e-9)
        (v.define if v.has("secondary_nucleation.number_order") else v.result)(
            "number_density", total(mass / magma.crystal_mass) / v.volume
        )
        if v["growth.law"] == "film_surface":
            solid = total(amount / v.materials[name].density() for name, amount in vessel.solid_totals.items())
            density = (vessel.liquid_flow + TRACE) / (v.volume - solid)
            density = v.define("liquor_density", density, "kg/m3", "True density of the liquor")
        speeds = magma.growth_rates(state, density)
        nucleation = laws.nucleation(state, magma_density * v.volume, v.number_density * v.volume)
        nucleation = v.define("nucleation_rate", nucleation / v.volume)
        change, formed = magma.changes(mass, magma_density, state, speeds, nucleation, dilution)
        formed = v.define("crystallization_rate", formed, "kg/s", "Crystals formed, less those dissolved")
        product = magma.withdrawn * mass * dilution
        v.equation("population_balance", growing, feed.solids[curve.crystal] + change - product)
        for name, flow in liquors.liquor_after(curve, feed.liquid, formed, vapour).items():
            v.equation(f"liquor_balance_{name}", filling[name], flow - liquor[name] * dilution)

        v.define("crystal_flow", total(product))
        v.result("residence_time", 1 / dilution)
        weights = mass + TRACE
        v.result(
            "growth_rate", total(weights * (speeds[:-1] + speeds[1:])) / (2 * total(weights) * laws.diameter_ratio)
        )
        stored = vessel.but(solids={curve.crystal: growing, **inert_change}, liquid=filling).enthalpy()
        if "vapour" not in v.settings.outlets:
            stored = stored + vessel.heat_capacity() * v.inventory("temperature")[1]
        slurry = vessel.share(dilution, dilution)
        return slurry.but(
            solids={**slurry.solids, curve.crystal: product}, gas=feed.gas, pressure=feed.pressure
        ), stored

    @classmethod
    def guess(cls, v: Numbers) -> None:
        start = Start(v, liquors.suspension(v, v.inlet))
        if v.mode == "kinetic":
            crystals, v["mass"] = start.kinetic()
        else:
            crystals = start.equilibrium()
        start.apply(crystals)
        if v.mode == "kinetic" and crystals > _ABSENT * start.feed.total_flow and v.liquor.min() >= 0:
            liquors.check_upper_edge(v, start.feed.grid, v.mass)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        steam_chest.validate_chest(v)
        liquors.require_solute(v, v.inlet)
        if v.has("crystal_ratio") and v.given("crystal_ratio") and v.crystal_ratio == 0:
            raise InputError("must be above 0; for no crystals, give the evaporation", "crystal_ratio")
        if v.has("evaporation") and v.given("evaporation") and v.evaporation < 0:
            raise InputError("cannot be negative", "evaporation")
        if "vapour" in v.settings.outlets:
            cls._validate_solvent(v)
        if v.mode == "equilibrium":
            check_inside(v.table("size"), liquors.suspension(v, v.inlet).grid, "size")
            return
        kinetics.Kinetics(v).validate(v.inlet.liquid)
        nucleates = v.table("primary_nucleation") or v.table("secondary_nucleation") or v.has("breakage_rate")
        if not nucleates and v.crystal.crystal not in v.inlet.solids:
            raise InputError("has no source of crystals; give primary_nucleation or secondary_nucleation, or seeds")

    @staticmethod
    def _validate_solvent(v: Numbers) -> None:
        liquor, solvent = liquors.suspension(v, v.inlet).liquid, liquors.solvent(v, v.inlet)
        present = [name for name in liquors.solvents(v, v.inlet) if liquor[name] > 1e6 * TRACE]
        if present and solvent not in present:
            raise InputError(f"the liquor holds {' and '.join(present)}, not {solvent}; name what boils off", "solvent")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """Evaporation and the solvent left are linear in the crystals, so no crystals and all of them bound both."""
        if "vapour" not in v.settings.outlets:
            return
        if v.values.get("driving_margin", 0.0) < -MARGIN_TOLERANCE and not v.has(steam_chest.HOLDING):
            v.reject(steam_chest.no_driving_force(v), "infeasible")
        if v.given("crystal_ratio"):
            return
        start = Start(v, liquors.suspension(v, v.inlet))
        if not start.is_sure:  # other solutes may raise the boiling point until the liquor lasts
            return
        evaporations = {crystals: start.conditions(crystals)[1] for crystals in (0.0, start.most)}
        least = -MARGIN_TOLERANCE * start.feed.total_flow - TRACE
        if max(start.liquor(*state)[start.solvent.name] for state in evaporations.items()) < least:
            v.reject(_dried_out(v), "infeasible")
        if max(evaporations.values()) < least:
            v["temperature"] = start.temperature
            v.reject(_not_boiling(v), "infeasible")

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The kinetics say how supersaturated the liquor is."""
        own = (breach.code, breach.component) == ("supersaturated_liquor", v.crystal.solute)
        return own or super().accounts_for(v, role, breach)

    @classmethod
    def check(cls, v: Numbers) -> None:
        feed, slurry = liquors.suspension(v, v.inlet), v.outlets["slurry"]
        if v.mode == "kinetic":
            terms = basis.Basis(v)
            terms.check(v, terms.liquor(slurry.liquid, v.dilution_rate * v.volume, v.temperature), slurry.liquid)
        else:
            liquors.check_liquor(v, slurry.liquid, v.temperature)
        if "vapour" in v.outlets:
            v.warnings += liquors.boiling_liquor(v, feed).warnings(slurry.liquid, v.temperature)
            steam_chest.check_chest(v)
        for name in liquors.solvents(v, feed) if "vapour" in v.outlets else ():
            if name != (solvent := liquors.solvent(v, v.inlet)) and feed.liquid[name] > 1e-3 * feed.liquid_flow > 0:
                v.warn(f"only {solvent} is boiled off, though the liquor's {name} would boil too", "not_modelled")
        if feed.total_flow <= TRACE:
            return
        if v.crystal_flow <= _ABSENT * feed.total_flow:
            cls._check_clear(v, feed)
        elif v.mode == "equilibrium":
            check_inside(v.table("size"), feed.grid, "size", v.warn)
        else:
            cls._check_crystals(v, feed)

    @staticmethod
    def _check_clear(v: Numbers, feed: Stream) -> None:
        state = f"{v.concentration:.2%} {v.crystal.solute} at {show(v.temperature, 'K')}"
        state += f", where {v.concentration - v.supersaturation:.2%} would saturate it"
        if v.mode == "equilibrium" or v.supersaturation <= 0:
            v.warn(f"no crystals form: the liquor is undersaturated, with {state}", "no_effect")
        elif Start(v, feed).kinetic()[0] > 1e3 * _ABSENT * feed.total_flow:
            v.reject("the solver reached the crystal-free state, though one with crystals exists", "failed")
        else:
            v.warn(
                f"no crystals form: the liquor has {state}, but nuclei wash out faster than they breed; add seeds",
                "no_effect",
            )

    @classmethod
    def _check_crystals(cls, v: Numbers, feed: Stream) -> None:
        grid, fractions = feed.grid, v.mass / v.mass.sum()
        liquors.check_upper_edge(v, grid, v.mass)
        check_finest_class(v, grid, v.mass)
        if v.supersaturation < 0:
            if v["growth.order"] == 0:
                v.reject("growth of order 0 takes more salt than the liquor can give")
            law = "dissolution_constant" if v.has("dissolution_constant") else "dissolution"
            v.warn(f"the liquor is undersaturated, so the crystals fed dissolve at the rate of {law}", "reversed")
        mean = fractions @ grid.diameters
        if fractions @ grid.widths > 0.2 * mean:
            v.warn(
                f"the classes are too wide for crystals of {show(mean, 'm')}; add classes or lower the grid's max",
                "coarse_grid",
            )
        if v.nucleation_rate > 0 and grid.edges[0] > 0.01 * mean:
            v.warn(
                f"nuclei are born at the grid's min, {show(grid.edges[0], 'm')}, which is not small; lower it",
                "grid_edge",
            )

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        if v.mode == "equilibrium":
            return {}
        grid = v.outlets["slurry"].grid
        density = v.mass / (Magma(v, grid).crystal_mass * grid.widths * v.volume)
        return {"population": {"size [m]": grid.diameters, "number density [1/m4]": density}}
