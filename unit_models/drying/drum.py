"""The profiles along a rotary drum: their balances, and a start for them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solidsheet.properties.gas import molar_flow
from solidsheet.properties.materials import REFERENCE_TEMPERATURE
from solidsheet.properties.stream import Stream
from solidsheet.solver.continuation import continuation
from solidsheet.solver.functions import Value, exp, is_symbolic, stack, total
from solidsheet.solver.linear import Singular
from solidsheet.solver.newton import Inverse, damped_newton
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.bed_feed import BedFeed
from solidsheet.unit_models.drying.kinetics import diffusivity_at, first_order_rate
from solidsheet.unit_models.laws.isotherms import activity, moisture_at
from solidsheet.unit_models.numerics.upwind import Upwind

__all__ = ["Drum", "Profiles"]

#: K.
_COLDEST, _HOTTEST = 150.0, 3000.0


class Profiles(NamedTuple):
    """The unknowns at each point, from the solids' inlet on. The fields are named as the unit's variables."""

    moisture_profile: np.ndarray
    equilibrium_profile: np.ndarray
    vapour_profile: np.ndarray
    solids_temperature_profile: np.ndarray
    gas_temperature_profile: np.ndarray


def _pointwise(function: Callable[..., Value], *profiles: np.ndarray) -> np.ndarray:
    """A stream holds one expression for each flow, or whole arrays of numbers."""
    return stack(*map(function, *profiles)) if is_symbolic(profiles[0]) else function(*profiles)


class Drum:
    """Solids and gas in plug flow. Heats are sensible ones, above 25 degC."""

    def __init__(self, v: Scope, feed: BedFeed) -> None:
        self.v, self.feed, self.mesh = v, feed, Upwind(v.steps)
        self._downstream = np.s_[..., :: 1 if v.arrangement == "co_current" else -1]
        self._liquid = feed.air.but(gas={}, liquid=feed.liquid)
        self._gas_in = total(inlet.share(gas=1.0).sensible_heat() for inlet in v.inlets.values())
        fed = total(inlet.share(solids=1.0, liquid=1.0).enthalpy() for inlet in v.inlets.values())
        self._heat_in = fed - feed.particles.but(liquid=feed.liquid).enthalpy(REFERENCE_TEMPERATURE)

    def gas(self, vapour: Value, temperature: Value) -> Stream:
        """The gas that has taken up so many kg/s."""
        return self.feed.solvent.moistened(self.feed.air, vapour, temperature)

    def gas_heat(self, vapour: Value, temperature: Value) -> Value:
        """W."""
        return self.gas(vapour, temperature).sensible_heat()

    def solids_heat(self, moisture: Value, temperature: Value) -> Value:
        """J per kg of dry solid, with any liquid that it carries."""
        solid, carried = self.feed.solid, self._liquid.sensible_heat(temperature) / self.feed.solid.flow
        return solid.enthalpy(moisture, temperature) - solid.enthalpy(moisture, REFERENCE_TEMPERATURE) + carried

    def heats(self, at: Profiles) -> tuple[np.ndarray, np.ndarray]:
        """Those of the solids and of the gas, at each point."""
        moisture, _, vapour, solids, gas = at
        return _pointwise(self.solids_heat, moisture, solids), _pointwise(self.gas_heat, vapour, gas)

    def evaporation(self, at: Profiles, flows: np.ndarray) -> np.ndarray:
        """kg/s per share of the length. `flows` are the kg/s of dry solid into the first step and out of each."""
        v, table = self.v, self.v.table("kinetics")
        rate = _pointwise(lambda t: first_order_rate(table, v.median_size, diffusivity_at(table, t)), at[3])
        has_gas = v.dry_gas**2 / (v.dry_gas**2 + (1e-6 * v.dry_feed) ** 2)
        held = np.repeat(flows[1:], 3) * (v.residence_time * has_gas)
        return (at.moisture_profile - at.equilibrium_profile) * rate * held

    def surface_humidity(self, at: Profiles, evaporation: np.ndarray, film: bool) -> np.ndarray:
        """The relative humidity at the particles. That of a `film` follows from Lewis's analogy."""

        def humidity(vapour: Value, solids: Value, gas: Value, flux: Value) -> Value:
            if film:
                bulk = self.gas(vapour, gas)
                as_vapour = molar_flow(bulk) / self.feed.solvent.moles()
                vapour = vapour + as_vapour * (exp(flux * bulk.heat_capacity() / (as_vapour * self.v.conductance)) - 1)
            return self.feed.solvent.relative_humidity(self.gas(vapour, solids))

        return _pointwise(humidity, *at[2:], evaporation)

    def gains(
        self, at: Profiles, heats: tuple[np.ndarray, np.ndarray], evaporation: np.ndarray, flows: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """What gathers at each point: kg/s and W in the solids, then in the gas."""
        v, mesh, solvent, solids = self.v, self.mesh, self.feed.solvent, at.solids_temperature_profile

        def with_solids(content: np.ndarray, entering: Value) -> np.ndarray:
            return mesh.net_inflow(content * mesh.between(flows), entering, mesh.leaving(content) * flows[1:])

        def with_gas(flow: np.ndarray, entering: Value) -> np.ndarray:
            along = flow[self._downstream]
            return mesh.net_inflow(along, entering, mesh.leaving(along))[self._downstream]

        evaporated = evaporation * mesh.weights
        passed = (at.gas_temperature_profile - solids) * mesh.weights * v.conductance
        at_reference = solvent.enthalpy("gas", REFERENCE_TEMPERATURE)
        vapour = _pointwise(lambda t: solvent.enthalpy("gas", t) - at_reference, solids)
        carried, latent = evaporated * vapour, evaporated * solvent.latent_heat(REFERENCE_TEMPERATURE)
        return (
            with_solids(at.moisture_profile, total(self.feed.wet)) - evaporated,
            with_solids(heats[0], self._heat_in) + passed - carried - latent,
            with_gas(at.vapour_profile, 0.0) + evaporated,
            with_gas(heats[1], self._gas_in) - passed + carried - mesh.weights * v.heat_loss,
        )

    def equations(self, flows: np.ndarray) -> None:
        """Make the profiles and the states of both outlets. The solids hold moisture and heat, and the gas nothing."""
        v, mesh, shape = self.v, self.mesh, [len(self.mesh)]
        at = Profiles(
            v.unknown("moisture_profile", "", "Moisture of the solids", shape, nominal=1e-3),
            v.unknown("equilibrium_profile", "", "Their equilibrium moisture", shape, nominal=1e-3),
            v.unknown("vapour_profile", "kg/s", "Vapour that the gas has taken up", shape),
            v.unknown("solids_temperature_profile", "K", "Of the solids", shape, lower=_COLDEST, upper=_HOTTEST),
            v.unknown("gas_temperature_profile", "K", "Of the gas", shape, lower=_COLDEST, upper=_HOTTEST),
        )
        solids, gas = self.heats(at)
        solids = v.define("solids_heat", solids, "J/kg", "Sensible heat per dry solid", nominal=1e4)
        gas = v.define("gas_heat", gas, "W", "Sensible heat of the gas")
        evaporation = v.define("evaporation_profile", self.evaporation(at, flows), "kg/s", "Per share of the length")
        humidity = self.surface_humidity(at, evaporation, v.gas_film)
        v.equation("sorption", activity(v.table("isotherm"), at.equilibrium_profile), humidity)

        moisture, wetting = v.inventory("held_moisture", "kg", "Moisture at each point", shape)
        heat, warming = v.inventory("held_heat", "J", "Sensible heat of the solids at each point", shape)
        v.equation("moisture_content", moisture, at.moisture_profile * self._dry_mass(flows))
        v.equation("heat_content", heat, solids * self._dry_mass(flows))
        gains = self.gains(at, (solids, gas), evaporation, flows)
        v.equation("moisture_balance", wetting, gains[0])
        v.equation("solids_heat_balance", warming, gains[1])
        v.equation("vapour_balance", gains[2])
        v.equation("gas_heat_balance", gains[3])

        left = v.define("moisture", mesh.leaving(at.moisture_profile)[-1], nominal=1e-3)
        evaporated = v.define("evaporation", mesh.leaving(at.vapour_profile[self._downstream])[-1])
        product, exhaust = mesh.leaving(solids)[-1], mesh.leaving(gas[self._downstream])[-1]
        v.solve("product_temperature", lambda t: self.solids_heat(left, t) - product, _COLDEST, _HOTTEST)
        v.solve("exhaust_temperature", lambda t: self.gas_heat(evaporated, t) - exhaust, _COLDEST, _HOTTEST)

    def _dry_mass(self, flows: np.ndarray) -> np.ndarray:
        return np.repeat(flows[1:], 3) * self.mesh.weights * self.v.residence_time

    def guess(self, v: Numbers) -> None:
        """Solve the steady balances. If that fails, a drum that exchanges nothing is made into this one by steps."""
        feed, isotherm, count = self.feed, v.table("isotherm"), len(self.mesh)
        flows, typical = np.full(v.steps + 1, feed.solid.flow), moisture_at(isotherm, 0.5)
        moisture = feed.solid.moisture + typical
        sizes = np.repeat([moisture, moisture, min(moisture * flows[0], feed.air.gas_flow), 100, 100], count)
        inlets = feed.solid.moisture, typical, 0.0, feed.particles.temperature, feed.air.temperature
        whole = v.conductance, v.heat_loss

        def residual(x: np.ndarray, share: float) -> np.ndarray:
            at = Profiles(*np.split(x, 5, axis=-1))
            evaporation = share * self.evaporation(at, flows)
            humidity = self.surface_humidity(at, evaporation, v.gas_film)
            # While the exchange is slight, a gas may stay above saturation at cold solids.
            held = activity(isotherm, at[1]) + (1 - share) ** 2 * at[1] / typical
            return np.concatenate([*self.gains(at, self.heats(at), evaporation, flows), held - humidity], axis=-1)

        def solved(x: np.ndarray, _: float, goal: float) -> np.ndarray | None:
            share = goal**2
            v.values["conductance"], v.values["heat_loss"] = np.multiply(whole, share)
            return _root(lambda x: residual(x, share), x, sizes)

        found = continuation(solved, np.repeat(inlets, count), steps=40).state
        v.values["conductance"], v.values["heat_loss"] = whole
        at = Profiles(*np.split(found, 5))
        for name, profile in at._asdict().items():
            v[name] = profile
        v["held_moisture"] = at.moisture_profile * self._dry_mass(flows)
        v["held_heat"] = self.heats(at)[0] * self._dry_mass(flows)


def _root(residual: Callable[[np.ndarray], np.ndarray], start: np.ndarray, sizes: np.ndarray) -> np.ndarray | None:
    def scales(x: np.ndarray) -> np.ndarray:
        return np.maximum(sizes, np.abs(x) / 4)

    def factorize(x: np.ndarray) -> Inverse:
        perturbations = 1e-7 * scales(x)
        values = residual(np.vstack([x, x + np.diag(perturbations)]))
        slopes = (values[1:] - values[0]).T
        rows = np.abs(slopes).max(axis=1)
        try:
            return (perturbations[:, None] * np.linalg.inv(slopes / rows[:, None]) / rows).dot
        except np.linalg.LinAlgError as error:
            raise Singular(str(error)) from None

    converged, root = damped_newton(residual, factorize, start, scales, iterations=20, tolerance=1e-5)
    return root if converged and root[-2 * len(root) // 5 :].min() > _COLDEST else None
