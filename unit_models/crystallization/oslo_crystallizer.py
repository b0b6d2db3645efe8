"""A classified suspended-bed crystallizer, of the Oslo type.

Supersaturated `liquor` rises through the bed and leaves as `overflow`. The `seeds` enter at the top, sink as they
grow and leave at the bottom as `crystals`. Give the bed's `area`, and its `height` or the `product_size`. A heater
and a splitter make the loop that cools the overflow and returns it.

The `crystal` is a material with a [solubility](../materials.md#solubility). Both phases are in plug flow, and each
height has one temperature and one crystal size:

    W_s = W_seeds (L/L_seeds)^3,    W_l - W_s, its salt and its enthalpy are the same at all heights
    u_l = W_l/(a rho_l A),    u_s = W_s/((1 - a) rho_s A)
    u_l + u_s = z L/(1 + 2.5 (1 - a))^(2/3),    z = (4 g_0 (rho_s - rho_l)/(3 * 12.3 sqrt(rho_l mu)))^(2/3)
    u_s dL/dx = D - G

G and D are the [laws](../kinetics.md) of growth and dissolution. Without a law of `dissolution`, a liquor that enters
undersaturated is refused. Here L is the diameter of the sphere of equal volume, whatever the `shape_factor`, and a
concentration per volume of suspension is taken per volume of liquor. The film coefficient of `film_surface` is

    beta L/D_m = 0.7 Re^0.5 Sc^0.33,    Re = rho_l (u_l + u_s) L/mu,    Sc = mu/(rho_l D_m)

| Symbol | Meaning | Key or result |
|---|---|---|
| x, A | Height above the bottom, and cross-section | At the top, `height`; `area` |
| L, L_seeds | Diameter of the crystals, and of the seeds | At the bottom, `product_size`; `seed_size` |
| W_s, W_seeds, W_l | Mass flow of crystals, seeds and liquor | At the bottom, W_s is `crystal_flow` |
| u_l, u_s | The liquor's upward and the crystals' downward velocity | Worked out |
| a | The liquid's share of the volume | `bottom_voidage`, `top_voidage` |
| z | A lone crystal's settling velocity per diameter | `slip_constant` |
| rho_l, mu | Density and viscosity of the liquor | `liquor_density`, `viscosity` |
| rho_s | Density of the crystals | The material |
| T | Temperature | `top_temperature` |
| G, D | Rates of growth and of dissolving | `growth`, `dissolution` |
| beta, D_m | Film coefficient, and the salt's diffusivity | `growth.diffusivity` |
| Re, Sc | Reynolds and Schmidt numbers | Worked out |
| g_0 | Gravity | A constant |

The slip law holds for Re from 13 to 800. Of its two roots the bed is the denser. The seeds count as of one size,
which keeps their number and mass, and so the product has one size. Nothing nucleates, agglomerates or breaks.
Solids in the liquor leave with the overflow, and other solids among the seeds with the crystals, which are dry.

Source: Kafarov and Glebov (1991), eqs. (6.661)-(6.672), with the heat capacity flows of the phases opposed.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class
from scipy.integrate import cumulative_trapezoid

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population import cohorts, statistics
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, added
from solidsheet.solver.functions import Value, sqrt, stack, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import OFF_GRID, Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import basis, kinetics
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.laws.fluidization import GRAVITY
from solidsheet.unit_models.laws.slurry import liquid_density
from solidsheet.unit_models.numerics.collocation import Mesh

#: The liquid's share of a settled bed of spheres.
_PACKED = 0.4


def slip_constant(crystal_density: Value, liquor_density: Value, viscosity: Value) -> Value:
    """1/s: z, a lone crystal's settling velocity per diameter under the drag 12.3 Re^-0.5. Eq. (6.671)."""
    return (4 * GRAVITY * (crystal_density - liquor_density) / (3 * 12.3 * sqrt(liquor_density * viscosity))) ** (2 / 3)


class _Bed:
    """What holds at a height, as a function of the crystal size there."""

    def __init__(self, v: Scope) -> None:
        self.v, self.curve, self.kinetics = v, v.crystal, kinetics.Kinetics(v)
        self.rising, self.seeds = (liquors.suspension(v, v.inlets[role]) for role in ("liquor", "seeds"))
        grid = self.seeds.grid
        seeds = statistics.with_trace(grid, self.seeds.solids[self.curve.crystal])
        self.seed_flow = v.define("seed_flow", total(seeds), "kg/s", "Crystals among the seeds")
        count = v.define("seed_count", total(seeds * (grid.diameters[-1] / grid.diameters) ** 3), "kg/s", "Number")
        self.seed_size = v.define("seed_size", grid.diameters[-1] * (self.seed_flow / count) ** (1 / 3))
        self.solid_density = v.materials[self.curve.crystal].density()
        if v.has("liquor_density"):
            self.density = v.liquor_density
        else:
            self.density = v.define("density", liquid_density(self.rising), "kg/m3", "Of the liquor that enters")
        self.slip_constant = slip_constant(self.solid_density, self.density, v.viscosity)

    def flows(self, size: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The crystals that sink and the liquor that rises, where size[0] is at the bottom."""
        sinking = (size / self.seed_size) ** 3 * self.seed_flow
        entering = {name: np.ones(len(size)) * flow for name, flow in self.rising.liquid.items()}
        return sinking, liquors.liquor_after(self.curve, entering, -sinking + sinking[0])

    def heat_surplus(self, size: np.ndarray, temperature: np.ndarray) -> np.ndarray:
        """The net upward flow of enthalpy, less that at the bottom."""
        (sinking, liquor), materials = self.flows(size), self.v.materials
        crystal, bottom = materials[self.curve.crystal].phase("solid"), self.rising.temperature
        rising = sum(materials[name].phase("liquid").enthalpy(temperature) * flow for name, flow in liquor.items())
        at_bottom = self.rising.but(solids={}, gas={}).enthalpy() - crystal.enthalpy(bottom) * sinking[0]
        return rising - crystal.enthalpy(temperature) * sinking - at_bottom

    def velocities(self, size: np.ndarray, voidage: np.ndarray) -> tuple[Value, Value, Value]:
        """u_l, u_s, and the slip that holds the crystals up."""
        sinking, liquor = self.flows(size)
        upward = sum(liquor.values()) / (voidage * (self.density * self.v.area))
        downward = sinking / ((1 - voidage) * (self.solid_density * self.v.area))
        return upward, downward, size / (1 + 2.5 * (1 - voidage)) ** (2 / 3) * self.slip_constant

    def liquor(self, size: np.ndarray, temperature: np.ndarray) -> basis.LiquorState:
        amounts = self.flows(size)[1]
        return self.kinetics.basis.liquor(amounts, (sum(amounts.values()) + TRACE) / self.density, temperature)

    def slope(self, size: np.ndarray, voidage: np.ndarray, liquor: basis.LiquorState) -> np.ndarray:
        """dd/dx."""
        v, film, (_, downward, slip) = self.v, None, self.velocities(size, voidage)
        if v["growth.law"] == "film_surface":
            film = kinetics.bed_film_coefficient(size, slip, v["growth.diffusivity"], v.viscosity / self.density)
        return (self.kinetics.dissolution(liquor) - self.kinetics.growth(liquor, size, film, self.density)) / downward

    def shrinks(self) -> bool:
        """In numbers: whether the seeds dissolve, by a law, in the liquor that enters."""
        entering = self.liquor(stack(self.seed_size), stack(self.rising.temperature))
        return self.kinetics.dissolves and entering.excess[0] < 0

    def state(self, size: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """In numbers: voidage, temperature, and by how much the liquor is too fast at the best voidage."""
        trials = np.linspace(0.002, 0.998, 250)[:, None]
        upward, downward, slip = self.velocities(size, trials)
        excess, columns = np.log((upward + downward) / slip), np.arange(len(size))
        held = excess.min(axis=0) < 0
        first = np.maximum(np.where(held, (excess < 0).argmax(axis=0), excess.argmin(axis=0)), 1)
        before, after = excess[first - 1, columns], excess[first, columns]
        voidage = trials[first - 1, 0] + 0.004 * np.clip(np.nan_to_num(before / (before - after)), 0, 1)
        bottom = np.full(len(size), self.rising.temperature)
        surplus = self.heat_surplus(size, bottom)
        warming = np.nan_to_num(surplus / (surplus - self.heat_surplus(size, bottom + 1)))
        return voidage, bottom + np.clip(warming, -100, 100), excess.min(axis=0)

    def heights(self, product_size: float) -> tuple[np.ndarray, np.ndarray]:
        """In numbers: sizes from the bottom to the top, and the height of each."""
        size = self.seed_size + (product_size - self.seed_size) * np.linspace(1, 0, 80) ** 4
        voidage, temperature, _ = self.state(size)
        slope = self.slope(size, voidage, self.liquor(size, temperature))
        return size, cumulative_trapezoid(1 / slope, size, initial=0.0)


@declare_process_block_class("OsloCrystallizer")
class OsloCrystallizerData(ParticleUnit):
    INLETS = Ports(("liquor", "seeds"))
    OUTLETS = Ports(("crystals", "overflow"))
    NEEDS_SOLIDS = ("seeds",)
    PARAMETERS = (
        *basis.solubility_table(),
        *basis.CRYSTAL,
        Input("area", "m2", "Cross-section of the bed", above=0),
        OneOf(
            Input("height", "m", "Height of the bed", above=0),
            Input("product_size", "m", "Diameter of the crystals at the bottom", above=0),
        ),
        Input("viscosity", "Pa s", "Of the liquor", above=0),
        Input("liquor_density", "kg/m3", "Of the liquor; else from its materials", None, above=0),
        *basis.basis_table(rates=False),
        *kinetics.growth_law(),
        *kinetics.dissolution_law(),
        Option("steps", range(1, 401), "Number of steps up the bed, each with three points", 10, mesh=True),
    )
    RESULTS = (
        Result("seed_size", "m", "The one diameter with the seeds' number and mass"),
        Result("crystal_flow", "kg/s", "Crystals that leave at the bottom"),
        Result("holdup", "kg", "Crystals in the bed"),
        Result("residence_time", "s", "Time that a crystal takes from top to bottom"),
        Result("slip_constant", "1/s", "z"),
        Result("bottom_voidage", "", "The liquid's share of the volume at the bottom"),
        Result("top_voidage", "", "The liquid's share of the volume at the top"),
        Result("bottom_supersaturation", "", "w - w* of the liquor that enters"),
        Result("top_supersaturation", "", "w - w* at the top of the bed"),
        Result("top_temperature", "K", "Temperature at the top of the bed"),
        Margin(
            "voidage_margin",
            "",
            "The bottom's voidage less that of a settled bed",
            code="not_fluidized",
            breach=lambda v: (
                f"the bed does not fluidize: the liquid's share is {v.voidage[0]:.2f} at the bottom; narrow it"
            ),
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        bed, mesh = _Bed(v), Mesh(v.steps)
        grid, shape = bed.seeds.grid, [len(mesh)]
        size = v.unknown("size", "m", "Crystal diameter at each height", shape, start=1e-3, lower=0)
        voidage = v.unknown("voidage", "", "The liquid's share of the volume", shape, start=0.5, lower=0, upper=1)
        temperature = v.unknown("temperatures", "K", "Temperature at each height", shape, start=300.0, lower=100)
        state = bed.kinetics.basis.defined(bed.liquor(size, temperature), v.define, "excess", "w - w* by height", 1e-4)
        upward, downward, slip = bed.velocities(size, voidage)
        v.equation("slip", upward + downward, slip)
        v.equation("heat_balance", bed.heat_surplus(size, temperature))
        slope = bed.slope(size, voidage, state)
        mesh.integrate(v, "growth_balance", size, slope, v.product_size, v.height)
        v.equation("seeding", size[-1], bed.seed_size)

        sinking, liquor = bed.flows(size)
        crystals = v.define("crystal_flow", sinking[0])
        solids = {**bed.seeds.solids, v.crystal.crystal: cohorts.on_grid(grid, size[:1], stack(crystals))}
        product = v.outlet("crystals", bed.rising.but(grid=grid, solids=solids, liquid={}, gas={}))
        moist = liquors.solvents(v, v.inlets["liquor"])
        overflow = bed.rising.but(
            solids={name: flows for name, flows in v.inlets["liquor"].solids.items() if name not in moist},
            liquid=added([{name: flow[-1] for name, flow in liquor.items()}, bed.seeds.liquid]),
            gas=added([bed.rising.gas, bed.seeds.gas]),
        )
        heat = total(stream.enthalpy() for stream in v.inlets.values()) - product.enthalpy()
        doc = "Of the overflow, which also brings the seeds to the bed's temperature"
        mixed = v.solve("overflow_temperature", lambda t: overflow.enthalpy(t) - heat, 100, 1000, "K", doc)
        v.outlet("overflow", overflow.but(temperature=mixed))
        v.result("holdup", total((1 - voidage) * mesh.weights) * v.height * v.area * bed.solid_density)
        v.result("residence_time", total(mesh.weights / downward) * v.height)
        v.result("slip_constant", bed.slip_constant)
        for end, k in (("bottom", 0), ("top", -1)):
            v.result(f"{end}_voidage", voidage[k])
            v.result(f"{end}_supersaturation", state.excess[k])
        v.result("top_temperature", temperature[-1])
        v.result("voidage_margin", voidage[0] - _PACKED)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """With the size as the coordinate, all but the height is algebraic."""
        bed = _Bed(v)
        if not v.given("product_size"):
            sign = -1 if bed.shrinks() else 1

            def too_high(log_gain: float) -> float:
                return np.log(abs(bed.heights(bed.seed_size * (1 + sign * np.exp(log_gain)))[1][-1]) / v.height)

            most = np.log(((bed.rising.liquid[v.crystal.solute] / bed.seed_flow / 2 + 1) ** (1 / 3) - 1) + 1e-9)
            gain = np.exp(root_between(too_high, -25.0, most if sign > 0 else -0.01, digits=9))
            v["product_size"] = bed.seed_size * (1 + sign * gain)
        sizes, heights = bed.heights(v.product_size)
        v["height"] = abs(heights[-1])
        v["size"] = np.interp(Mesh(v.steps).points * v.height, np.abs(heights), sizes)
        v["voidage"], v["temperatures"], _ = bed.state(v.size)
        cls._reject_impossible_bed(v, bed, sizes)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """Both ends of the bed are points of the mesh. With a given height, a bed that gains nothing is the limit."""
        bed = _Bed(v)
        if v.given("product_size"):
            cls._reject_impossible_bed(v, bed, np.array([v.product_size, bed.seed_size]))
        else:
            solute = liquors.concentration(v.crystal, bed.rising.liquid) / v.crystal.salt_share
            cls._reject_impossible_bed(v, bed, np.full(2, bed.seed_size), -np.log(max(1 - solute, 1e-9)))

    @staticmethod
    def _reject_impossible_bed(v: Numbers, bed: _Bed, sizes: np.ndarray, slack: float = 0.0) -> None:
        """`slack` is the logarithm of how much slower the liquor may turn out to be."""
        _, temperature, too_fast = bed.state(sizes)
        excess, shrinks = bed.liquor(sizes, temperature).excess, bed.shrinks()
        if bed.seed_flow < 10 * TRACE:
            v.reject("no seeds enter, so there is no bed")
        if excess[0] <= 0 and not shrinks:
            cause = f"the liquor enters undersaturated, by {-excess[0]:.2g} kg/kg, so the seeds dissolve"
            v.reject(f"{cause}; cool it further, or give `dissolution`")
        if too_fast.max() > slack + 1e-4:
            v.reject(
                f"the liquor rises {np.exp(too_fast.max()):.3g} times as fast as the bed can bear, and carries out "
                f"the seeds of {show(sizes.min(), 'm')}; widen the bed or use larger seeds"
            )
        if not v.given("product_size"):
            return
        if shrinks:
            if v.product_size >= bed.seed_size or excess[-1] >= 0:
                cause = f"the liquor enters undersaturated, and cannot take the seeds of {show(bed.seed_size, 'm')}"
                v.reject(f"{cause} to {show(v.product_size, 'm')} in a bed of any height", "infeasible")
        elif v.product_size <= bed.seed_size:
            v.reject(f"product_size is no larger than the seeds, {show(bed.seed_size, 'm')}", "infeasible")
        elif excess[-1] <= 0:
            cause = f"the liquor's supersaturation cannot grow all the seeds to {show(v.product_size, 'm')}"
            v.reject(f"{cause} in a bed of any height; feed fewer seeds, or more or colder liquor", "infeasible")

    @classmethod
    def validate(cls, v: Numbers) -> None:
        liquors.require_solute(v, v.inlets["liquor"])
        kinetics.Kinetics(v).validate(v.inlets["liquor"].liquid)
        if v.crystal.crystal not in v.inlets["seeds"].solids:
            raise InputError(f"the seeds hold no {v.crystal.crystal}", "inlets.seeds")
        if v.has("liquor_density") and v.liquor_density >= v.materials[v.crystal.crystal].density():
            raise InputError("must be below the crystals' density, or they do not sink", "liquor_density")

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The kinetics say how supersaturated the liquor is."""
        return (breach.code, breach.component) == ("supersaturated_liquor", v.crystal.solute)

    @classmethod
    def check(cls, v: Numbers) -> None:
        bed = _Bed(v)
        cls._reject_impossible_bed(v, bed, v.size)
        bed.kinetics.basis.check(v, bed.liquor(v.size, v.temperatures), v.outlets["overflow"].liquid)
        if bed.shrinks():
            v.warn("the liquor enters undersaturated, so the seeds shrink", "reversed")
        if np.abs(bed.state(v.size)[0] - v.voidage).max() > 0.01:
            v.reject("the solver reached the slip law's dilute root, which is no bed", "failed")
        if v.product_size > bed.seeds.grid.diameters[-1]:
            v.reject(f"the crystals outgrow the grid, at {show(v.product_size, 'm')}; raise the grid's max", OFF_GRID)
        reynolds = bed.velocities(v.size, v.voidage)[2] * v.size * bed.density / v.viscosity
        if reynolds.min() < 13 or reynolds.max() > 800:
            v.warn(
                f"Re runs from {reynolds.min():.3g} to {reynolds.max():.3g}; the slip law holds from 13 to 800",
                "model_limit",
            )
        if bed.rising.solid_totals[v.crystal.crystal] > 0.01 * v.crystal_flow:
            v.warn("the liquor brings crystals, which are taken to pass through without growing", "not_modelled")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        columns = {
            "height [m]": Mesh(v.steps).points * v.height,
            "size [m]": v.size,
            "voidage []": v.voidage,
            "supersaturation []": v.excess,
            "temperature [K]": v.temperatures,
        }
        return {"bed": columns}
