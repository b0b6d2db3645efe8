"""The two-phase model of a fluidized bed dryer (Kafarov & Glebov 1991, eqs. 6.528-6.601).

Gas at minimum fluidization is mixed with the solids. The rest rises in plug flow as bubbles of one size. A
particle has one moisture and one temperature, which follow from its age:

    N = sigma (x(a_w(u) p_sat(T)) - x_e)
    du/ds = -6 N/(rho_d d)
    c(u) dT/ds = 6 (h (T_e - T) - N r(T))/(rho_d d)

Both rates go as 1/d, so all sizes share one history, and differ only in how fast they pass through it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, log, logistic, smooth_max, sqrt, stack, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Declaration, Input, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.air import adiabatic_saturation
from solidsheet.unit_models.drying.bed_feed import BedFeed
from solidsheet.unit_models.drying.bed_start import BedStart
from solidsheet.unit_models.drying.curves import Periods
from solidsheet.unit_models.drying.kinetics import drying_time
from solidsheet.unit_models.drying.vapour_diffusion import vapour_diffusivity
from solidsheet.unit_models.laws.fluidization import GRAVITY, archimedes, wen_yu
from solidsheet.unit_models.laws.isotherms import activity
from solidsheet.unit_models.numerics.marching import Steps
from solidsheet.unit_models.residence.mixing import Mixed

__all__ = ["AGES", "BUBBLING_RESULTS", "BubblingBed", "bubbling_parameters"]

#: The ages at which a particle of the Sauter diameter is followed, per mean residence time.
AGES = Steps(np.append(0.0, np.geomspace(1e-5, 100, 140)))

BUBBLING_RESULTS = (
    Result("minimum_velocity", "m/s", "Bubbling: minimum fluidization, after Wen and Yu"),
    Result("voidage", "", "Bubbling: voidage of the dense phase"),
    Result("bubble_fraction", "", "Bubbling: share of the bed that is bubbles"),
    Result("bubble_mass_transfer", "1/s", "Bubbling: exchange of vapour per volume of bubbles"),
    Result("bubble_heat_transfer", "W/(m3 K)", "Bubbling: exchange of heat per volume of bubbles"),
    Result("heat_transfer", "W/(m2 K)", "Bubbling: between gas and particle, h"),
    Result("mass_transfer", "kg/(m2 s)", "Bubbling: between gas and particle, sigma"),
    Result("dense_temperature", "K", "Bubbling: gas of the dense phase"),
    Result("dense_humidity", "", "Bubbling: gas of the dense phase"),
    Result("bubble_temperature", "K", "Bubbling: bubbles at the top of the bed"),
)


def bubbling_parameters(when: When) -> tuple[Declaration, ...]:
    instead = "in place of that of the dense phase's gas"
    return (
        Input("bubble_size", "m", "Diameter of the bubbles", above=0, when=when),
        Input("sphericity", "", "Sphericity of the particles", 1.0, at_least=0.4, at_most=1, when=when),
        Input("pore_moisture", "", "Moisture that would fill a particle's pores", 0.0, at_least=0, when=when),
        Input("gas.density", "kg/m3", f"A density {instead}", None, above=0, when=when),
        Input("gas.viscosity", "Pa s", f"A viscosity {instead}", None, above=0, when=when),
        Input("gas.conductivity", "W/(m K)", f"A conductivity {instead}", None, above=0, when=when),
        Input("gas.diffusivity", "m2/s", f"A vapour diffusivity {instead}", None, above=0, when=when),
    )


class BubblingBed:
    """The model for one feed."""

    def __init__(self, v: Scope, feed: BedFeed) -> None:
        if not v.has("area"):
            raise InputError("is missing: a bubbling bed needs its cross-section", "area")
        self.v, self.feed = v, feed
        self.solid, self.solvent, self.particles, self.air = feed.solid, feed.solvent, feed.particles, feed.air
        self._dry_gas, self._entering = self.solvent.dry(self.air), self.solvent.humidity(self.air)

    def _gas(self, humidity: Value, temperature: Value, share: Value = 1.0) -> Stream:
        taken_up = (humidity - self._entering) * self._dry_gas.gas_flow
        return self.solvent.moistened(self.air, taken_up, temperature).share(gas=share)

    def _structure(self) -> Value:
        """Defines the velocities and transfer coefficients, and returns the dry solid per volume of bed."""
        v, d, bubble = self.v, self.v.sauter_diameter, self.v.bubble_size
        dense, given = self._gas(v.dense_humidity, v.dense_temperature), v.table("gas")

        def of_gas(name: str, function: Callable[[Stream], Value], units: str) -> Value:
            return given[name] if name in given else v.define(f"dense_{name}", function(dense), units, "Of the gas")

        rho, mu = of_gas("density", gas.density, "kg/m3"), of_gas("viscosity", gas.viscosity, "Pa s")
        lam = of_gas("conductivity", gas.conductivity, "W/(m K)")
        diffusivity = of_gas("diffusivity", partial(vapour_diffusivity, self.solvent), "m2/s")
        dry_gas = self._dry_gas.but(temperature=v.dense_temperature)
        c = v.define("dry_gas_heat", gas.specific_heat(dry_gas), "J/(kg K)", "Per kg")
        flux = self._dry_gas.gas_flow / v.area
        u = v.define("gas_velocity", flux / rho * (1 if "density" in given else 1 + v.dense_humidity))
        dry_density, rho_dry = 1 / self.solid.volume(v.pore_moisture), flux / u
        wet_density = dry_density * (1 + v.pore_moisture)

        u_mf = v.define("minimum_velocity", wen_yu(d, wet_density, rho, mu))
        shape = v.sphericity**-0.72 * archimedes(d, wet_density, rho, mu) ** -0.029 * (rho / wet_density) ** 0.021
        eps = v.define("voidage", 0.586 * shape)
        excess = v.define("bubble_flux", smooth_max(u - u_mf, 0.0, 1e-3 * u), "m/s", "Gas in bubbles, per area")
        rise = excess + 0.711 * sqrt(GRAVITY * bubble)
        delta = v.define("bubble_fraction", excess / rise)

        cloud, film, through = 6.78 * sqrt(rise / bubble**3), 5.85 * GRAVITY**0.25 / bubble**1.25, 4.5 * u_mf / bubble
        mass = cloud * eps * sqrt(diffusivity), through + film * sqrt(diffusivity)
        heat = cloud * sqrt(rho_dry * c * lam * eps), through * rho_dry * c + film * sqrt(lam * rho_dry * c)
        v.define("bubble_mass_transfer", 1 / (1 / mass[0] + 1 / mass[1]))
        v.define("bubble_heat_transfer", 1 / (1 / heat[0] + 1 / heat[1]))

        re = u * rho * d / ((1 - eps) * mu)
        above_30 = logistic(20 * log(re / 30))
        colburn = above_30 * 1.77 * re**-0.44 + (1 - above_30) * 5.70 * re**-0.78
        h = v.define("heat_transfer", c * flux * colburn * (c * mu / lam) ** (-2 / 3))
        v.define("mass_transfer", h * rho_dry * diffusivity / lam)
        v.define("exposure", 6 * drying_time(v) / (dry_density * d), "m2 s/kg", "Surface times residence time")
        return dry_density * (1 - eps) * (1 - delta)

    def _bubbles(self) -> tuple[Value, Value, Value]:
        """The bubbles' share of the gas, and what is left at the top of their differences from the dense phase."""
        v, entering = self.v, self._entering
        stay, share = v.bubble_fraction * v.bed_height / v.bubble_flux, v.bubble_flux / v.gas_velocity
        transfer_units = v.bubble_mass_transfer * stay
        vapour_heat = self.solvent.heat_capacity("gas", v.dense_temperature)
        top = v.dense_humidity + (entering - v.dense_humidity) * exp(-transfer_units)
        c_in, c_top, c_dense = (v.dry_gas_heat + vapour_heat * x for x in (entering, top, v.dense_humidity))
        cooling = v.bubble_heat_transfer * stay * v.gas_velocity * v.area / (self._dry_gas.gas_flow * c_dense)
        return share, exp(-transfer_units), c_in / c_top * exp(-cooling * (1 + log(c_top / c_in) / transfer_units))

    def _ageing(self, span: Value, u: Value, t: Value, u_before: Value, t_before: Value) -> tuple[Value, Value]:
        """The residuals of a particle's moisture and heat balances, over steps of age."""
        v, solvent, pressure = self.v, self.solvent, self.air.pressure
        vapour = activity(v.table("isotherm"), u) * solvent.vapour_pressure(t) / pressure
        molar_ratio = 1 / (solvent.moles() * gas.molar_mass(self._dry_gas))
        surface = vapour * molar_ratio / smooth_max(1 - vapour, 0.0, 0.01)
        around = v.dense_humidity
        if len(solvent.shares) > 1:
            present = solvent.partial_pressure(self.dense_gas())
            around = molar_ratio * present / (pressure - present)
        gained = (v.dense_temperature - t) * (span * (v.exposure * v.heat_transfer))
        return (
            u - u_before + (surface - around) * (span * (v.exposure * v.mass_transfer)),
            self.solid.heat_capacity(u, t) * (t - t_before) - self.solid.latent_heat(t) * (u - u_before) - gained,
        )

    def equations(self) -> tuple[np.ndarray, Value]:
        """The moisture of each class, and the enthalpy flow of the exhaust."""
        v, solid, air = self.v, self.solid, self.air
        humidity = v.unknown("dense_humidity", start=0.01, nominal=0.01)
        temperature = v.unknown("dense_temperature", start=320.0, lower=200, upper=1500)
        v.equation("bed_volume", v.holdup, self._structure() * v.area * v.bed_height)
        u = v.unknown(
            "moisture_by_age", "", "Of a particle of the Sauter diameter", [len(AGES)], lower=-1e-6, nominal=1e-3
        )
        t = v.unknown("temperature_by_age", "K", "Of that particle", [len(AGES)], start=320.0, lower=150, upper=1500)
        u0, t0 = solid.moisture, self.particles.temperature
        water, heat = self._ageing(AGES.spans, u, t, AGES.history(u0, u, positive=True), AGES.history(t0, t))
        v.equation("particle_water", water)
        v.equation("particle_heat", heat)

        # The mean of q over an exponential distribution of ages is q(0) + the integral of exp(-age) dq.
        middles = (AGES.nodes[1:] + AGES.nodes[:-1]) / 2
        staying = exp(-np.outer(self.particles.grid.diameters, middles) / v.sauter_diameter)
        moisture = np.asarray(staying * np.diff(stack(u0, u))).sum(axis=1) + u0
        moisture = v.define("mean_moisture", moisture, doc="Each class's steady moisture", nominal=1e-3)
        survival = np.asarray(staying * self.feed.sizes[:, None]).sum(axis=0) / solid.flow
        survival = v.define(
            "survival", survival, doc="Share of the feed that gets this far in its history", nominal=1.0
        )
        enthalpies = solid.enthalpy(stack(u0, u), stack(t0, t))
        solids_heat = solid.fed * total(survival * np.diff(enthalpies))

        share, humidity_left, heat_left = self._bubbles()
        top = humidity + (self._entering - humidity) * humidity_left
        top = v.define("bubble_humidity", top, doc="Bubbles at the top of the bed", nominal=0.01)
        bubbles = self._gas(
            top, v.define("bubble_temperature", temperature + (air.temperature - temperature) * heat_left)
        )
        leaving = bubbles.share(gas=share), self._gas(humidity, temperature, 1 - share)
        vapour = total(map(self.solvent.vapour_flow, leaving))
        v.equation("dense_water", vapour, self.solvent.vapour_flow(air) + v.evaporation)
        exhaust = total(part.enthalpy() for part in leaving)
        v.equation(
            "dense_heat",
            exhaust + solids_heat,
            air.enthalpy() + self.feed.other_heat(v, self.feed.dehydration.losses()),
        )
        return moisture, exhaust

    def guess(self, v: Numbers, start: BedStart) -> None:
        """Take particles to dry at the wet-bulb rate to equilibrium, and follow one through the gas that gives."""
        solid, solvent, air, dry = self.solid, self.solvent, self.air, self.feed.dry
        v["dense_humidity"], v["dense_temperature"] = self._entering, air.temperature
        relative_rate = v.sauter_diameter / self.particles.grid.diameters

        def moisture_left(around: Stream, equilibrium: float) -> float:
            deficit = max(adiabatic_saturation(v, solvent, around)[1], 1e-12)
            rate = relative_rate * v.exposure * v.mass_transfer * deficit
            return dry @ Periods(np.full(len(dry), solid.moisture), 0.0, equilibrium, rate, 1e6 * relative_rate).mean(
                Mixed()
            )

        for _ in range(3):
            per_height = self._structure() * v.area
            v["holdup"] = per_height * v.bed_height
            start.set_size()
            v["bed_height"] = v.holdup / per_height
            self._structure()
            share, humidity_left, heat_left = self._bubbles()
            contact = 1 - share * heat_left, 1 - share * humidity_left
            dense, equilibrium = start.air(moisture_left, contact)
            v["dense_humidity"], v["dense_temperature"] = solvent.humidity(dense), dense.temperature
        self._structure()

        def residual(_: float, span: float, before: np.ndarray, __: np.ndarray, states: np.ndarray) -> np.ndarray:
            return np.transpose(self._ageing(span, *states.T, *before))

        fed = np.array([solid.moisture, self.particles.temperature])
        v["moisture_by_age"], v["temperature_by_age"] = AGES.march(residual, fed, np.array([True, False])).T
        v["bed_temperature"], v["equilibrium_moisture"] = dense.temperature, equilibrium
        v["evaporation"] = contact[1] * (solvent.vapour_flow(dense) - solvent.vapour_flow(air))
        v["exhaust_temperature"] = air.temperature + contact[0] * (dense.temperature - air.temperature)
        v["mean_moisture"] = self.equations()[0]
        start.fill(dry * v.mean_moisture)

    def dense_gas(self) -> Stream:
        """The gas around the particles."""
        return self._gas(self.v.dense_humidity, self.v.dense_temperature)
