"""A spray dryer's feed, and its way down a co-current chamber in plug flow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.droplets import Surroundings, shrinkage
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.drying.vapour_diffusion import vapour_diffusivity
from solidsheet.unit_models.drying.wet_feed import WetSolid, split_liquid
from solidsheet.unit_models.laws.fluidization import GRAVITY
from solidsheet.unit_models.laws.isotherms import activity
from solidsheet.unit_models.laws.size_laws import mass_fractions
from solidsheet.unit_models.numerics.marching import Steps

__all__ = ["LEAST_SOLIDS", "Chamber", "Spray"]

#: Dry solid per solvent. Droplets with less are followed as if they had this much, so their moisture stays finite.
LEAST_SOLIDS = 1e-4
#: Each droplet class is mapped onto the powder's grid in this many parts.
_PARTS = 4
#: The last step down the chamber is exp(this) times as long as the first.
_GRADING = 4.5


class Spray:
    """Both inlets, sorted into droplets and what carries them."""

    def __init__(self, v: Scope) -> None:
        spray, air = v.inlets["spray"], v.inlets["gas"]
        held, others = split_liquid(spray)
        self.flows = added([spray.solid_totals, held])
        self.solid = solid = WetSolid(v, self.flows, air, lambda wet: LEAST_SOLIDS * wet)
        self.solvent = solid.solvent
        #: kg/s of the components that dry to a solid.
        self.solids = {name: flow for name, flow in self.flows.items() if name not in self.solvent.shares}
        self.temperature = spray.temperature
        #: The gases of both inlets, any dust or mist in the gas, and liquids that cannot dry to a solid.
        self.carrier = combined([air, spray.but(solids={}, liquid=others)])
        self.enthalpy = air.enthalpy() + spray.enthalpy()

        parts = [(name, "liquid", flow) for name, flow in held.items()]
        parts += [(name, "solid", flow) for name, flow in spray.solid_totals.items()]
        volume = total(flow / v.materials[name].density(phase) for name, phase, flow in parts) + TRACE / 1e3
        self.concentration = v.define("concentration", solid.flow / volume, "kg/m3", "Dry solid per volume of feed")
        self.fine_grid = v.droplet_grid.resampled(_PARTS * len(v.droplet_grid))
        shares = mass_fractions(v.table("droplets"), self.fine_grid).reshape(-1, _PARTS)
        self.fine_shares = v.define("droplet_shares", shares, doc="Share of the feed, by class and part", nominal=1.0)
        self.dry = v.define("class_feed", self.fine_shares.sum(axis=1) * solid.flow, "kg/s", "Dry solid of each class")
        self._least = v.crust_ratio**3 if v.has("crust_ratio") else self.concentration * solid.volume()

    def shrinkage(self, moisture: Value) -> Value:
        """d/d_0 at a moisture."""
        return shrinkage((self.solid.moisture - moisture) * (self.concentration * self.solvent.volume()), self._least)

    def dissolved_heat(self) -> Value:
        """W, by which the inlets exceed the carrier and droplets whose solutes have crystallized."""
        return self.enthalpy - self.carrier.enthalpy() - self.droplets().enthalpy()

    def exhaust(self, kept: Solvent, flow: Value, temperature: Value) -> Stream:
        """The carrier, with all of the solvent but `flow` kg/s of the composition `kept`."""
        vapours = {name: self.flows.get(name, 0.0) - flow * share for name, share in kept.shares.items()}
        return self.carrier.but(gas=added([self.carrier.gas, vapours]), temperature=temperature)

    def enthalpy_at_nozzle(self) -> Value:
        """W, of the carrier and the droplets as they are followed."""
        return self.carrier.enthalpy() + self.solid.flow * self.solid.enthalpy(self.solid.moisture, self.temperature)

    def droplets(self) -> Stream:
        """As particles of one class."""
        solids = {name: stack(flow) for name, flow in self.flows.items()}
        return self.carrier.but(solids=solids, liquid={}, gas={}, temperature=self.temperature)


class Chamber:
    """The profiles of droplets and gas. The arrays of droplets are by step and class, those of the gas by step."""

    def __init__(self, v: Scope, spray: Spray) -> None:
        self.v, self.spray = v, spray
        self.steps = Steps(np.expm1(np.linspace(0, _GRADING, v.steps + 1)) / math.expm1(_GRADING))
        self.area = math.pi / 4 * v.diameter**2
        self.radiation = v.infrared_power * v.infrared_efficiency
        self._released = v.define(
            "released_heat", self.radiation + spray.dissolved_heat(), "W", "Spread over the height"
        )
        self._top = spray.enthalpy_at_nozzle()

    def _surroundings(
        self, define: Callable[..., Value], evaporated: np.ndarray, temperature: np.ndarray
    ) -> tuple[Surroundings, Value]:
        """The gas at each step, in columns, and its velocity."""
        solvent = self.spray.solvent
        air = solvent.carrier(self.spray.carrier.share(gas=1.0))
        air = air.but(gas={name: stack(*[flow] * len(temperature)) for name, flow in air.gas.items()})
        air = solvent.moistened(air, evaporated, temperature)
        volume = define("gas_volume_flow", gas.volume_flow(air), "m3/s", "Of the gas")
        viscosity = define("viscosity", gas.viscosity(air), "Pa s", "Of the gas")
        conductivity = define("conductivity", gas.conductivity(air), "W/(m K)", "Of the gas")
        columns = (
            temperature,
            solvent.partial_pressure(air) / (temperature * (solvent.moles() * gas.GAS_CONSTANT)),
            define("density", air.gas_flow / volume, "kg/m3", "Of the gas"),
            viscosity,
            conductivity,
            define("diffusivity", vapour_diffusivity(solvent, air), "m2/s", "Of vapour in the gas"),
            define("prandtl", viscosity * gas.specific_heat(air) / conductivity, "", "Of the gas"),
        )
        return Surroundings(*(column[:, None] for column in columns)), volume[:, None] / self.area

    def _balances(
        self,
        define: Callable[..., Value],
        depths: np.ndarray,
        spans: np.ndarray,
        state: Sequence[np.ndarray],
        before: Sequence[np.ndarray],
        expected: np.ndarray,
    ) -> dict[str, Value]:
        """The residuals at `depths`, z/H. `cooling` is the integral over those of T - T_ambient.

        A droplet's size and weight follow its `expected` moisture, a forecast. With its actual moisture a step could
        have two solutions: one still fast and wet, and one that has stopped and dried.
        """
        v, spray, solid, solvent = self.v, self.spray, self.spray.solid, self.spray.solvent
        (u, t, speed, t_gas, cooling), (u_before, t_before, speed_before, _, cooling_before) = state, before
        evaporated = np.asarray((solid.moisture - u) * spray.dry).sum(axis=1)
        evaporated = define("evaporated", evaporated, "kg/s", "Solvent evaporated so far")
        air, gas_speed = self._surroundings(define, evaporated, t_gas)
        d = define("droplet_diameter", spray.shrinkage(expected) * v.droplet_grid.diameters, "m", "By step and class")
        slip = gas_speed - speed
        root_re = define("root_reynolds", air.root_reynolds(d, slip), "", "By step and class")
        surface = (
            activity(v.table("isotherm"), u) * solvent.vapour_pressure(t) / (t * (solvent.moles() * gas.GAS_CONSTANT))
        )
        time = spans[:, None] * v.height / speed
        per_mass = time / (v.droplet_grid.volumes * spray.concentration)
        heating = air.heating(d, root_re, t, self.radiation / self.area)
        drying = solid.latent_heat(t) * (u - u_before)
        droplets = np.asarray(solid.enthalpy(u, t) * spray.dry).sum(axis=1)
        enthalpy = solvent.moistened(spray.carrier, evaporated, t_gas).enthalpy() + droplets
        return {
            "droplet_water": u - u_before + air.evaporation(d, root_re, surface) * per_mass,
            "droplet_heat": solid.heat_capacity(u, t) * (t - t_before) - drying - heating * per_mass,
            "droplet_motion": speed
            - speed_before
            - air.drag(d, root_re, slip) * per_mass / (1 + expected)
            - GRAVITY * time,
            "enthalpy_balance": enthalpy + cooling * v.wall_conductance - depths * self._released - self._top,
            "wall_cooling": cooling - cooling_before - spans * (t_gas - v.ambient_temperature),
        }

    def starts(self) -> tuple[Value, ...]:
        """Moisture, temperature and velocity of the droplets at the top, the gas's temperature, and its cooling."""
        spray = self.spray
        return spray.solid.moisture, spray.temperature, self.v.spray_velocity, spray.carrier.temperature, 0.0

    def equations(self) -> None:
        v, steps = self.v, self.steps
        shape, doc = [len(steps), len(v.droplet_grid)], "By step and class"
        state = (
            v.unknown("droplet_moisture", "", doc, shape, lower=-1e-6, nominal=1e-3),
            v.unknown("droplet_temperature", "K", doc, shape, start=320.0, lower=150, upper=1500),
            v.unknown("droplet_velocity", "m/s", doc, shape, lower=1e-6),
            v.unknown("gas_temperature", "K", "By step", shape[:1], start=350.0, lower=150, upper=2500),
            v.unknown("cooling", "K", "Integral of T - T_ambient, by z/H", shape[:1], nominal=1.0),
        )
        before = tuple(map(steps.history, self.starts(), state, (True, False, True, False, False)))
        expected = steps.forecast(self.spray.solid.moisture, state[0])
        for name, residual in self._balances(v.define, steps.nodes[1:], steps.spans, state, before, expected).items():
            v.equation(name, residual)

    def guess(self, v: Numbers) -> None:
        """March down the chamber."""
        classes = len(v.droplet_grid)
        counts = [classes, classes, classes, 1, 1]

        def parts(rows: np.ndarray) -> tuple[np.ndarray, ...]:
            return (*np.split(rows[..., :-2], 3, axis=-1), rows[..., -2], rows[..., -1])

        def residual(
            depth: float, span: float, before: np.ndarray, forecast: np.ndarray, states: np.ndarray
        ) -> np.ndarray:
            past = parts(before), parts(forecast)[0]
            balances = self._balances(lambda _, x, *__: x, stack(depth), stack(span), parts(states), *past)
            return np.column_stack(list(balances.values()))

        positive = np.repeat([True, False, True, False, False], counts)
        profiles = parts(self.steps.march(residual, np.repeat(self.starts(), counts), positive))
        names = "droplet_moisture", "droplet_temperature", "droplet_velocity", "gas_temperature", "cooling"
        for name, profile in zip(names, profiles, strict=True):
            v[name] = profile

    def flight_times(self) -> np.ndarray:
        """s, of each class, by the trapezoidal rule."""
        v, lengths = self.v, np.diff(self.steps.nodes)
        shares = (lengths + np.append(lengths[1:], 0.0)) / 2
        return (
            np.asarray(shares[:, None] / v.droplet_velocity).sum(axis=0) + lengths[0] / 2 / v.spray_velocity
        ) * v.height
