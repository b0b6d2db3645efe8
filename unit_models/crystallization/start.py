"""The start of a stirred crystallizer. The flow of crystals fixes all else, so one number is searched for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.special import expit

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.crystallization import kinetics
from solidsheet.unit_models.crystallization.liquor import (
    boiling_liquor,
    concentration,
    liquor_after,
    solvent,
    volume_flow,
)
from solidsheet.unit_models.crystallization.magma import Magma
from solidsheet.unit_models.laws.steam_chest import heat_passed, start_chest
from solidsheet.unit_models.laws.vapour_liquid import given_rise

__all__ = ["Start"]

#: Logits of the share of the equilibrium yield, from the top: the first root met is the richest in crystals.
_SCAN = (30.0, 8.0, 4.0, 2.0, 1.0, 0.0, -1.0, -2.0, -4.0, -8.0, -16.0, -32.0, -200.0)
#: In a loop, a root above this logit is sought again within this distance of it, before any scan.
_RICH, _NEAR = 2.0, 0.3
_BOILING_PASSES = 6


class Start:
    """Mass and energy balances as functions of the flow of crystals that leaves."""

    def __init__(self, v: Numbers, feed: Stream) -> None:
        self.v, self.feed, self.curve = v, feed, v.crystal
        self.seeds = feed.solid_totals[self.curve.crystal]
        #: The flow of crystals that leaves no solute.
        self.most = self.seeds + feed.liquid[self.curve.solute] / self.curve.salt_share
        self.boiling = "vapour" in v.settings.outlets
        self.solvent = v.materials[solvent(v, feed)]
        self.entering = feed.enthalpy() - (v.heat_loss if self.boiling else 0.0)
        self.temperature = v.temperature
        if self.boiling and not v.given("temperature"):
            self._find_boiling_point()
        #: W that enter a boiling vessel, unless they follow from what it has to do.
        self.heat = self._heat(self.temperature) if self.boiling else None

    def _heat(self, temperature: float) -> float | None:
        v = self.v
        if v.given("jacket_temperature"):
            return v.conductance * (v.jacket_temperature - temperature)
        return heat_passed(v, temperature)

    def _find_boiling_point(self) -> None:
        """That of the liquor which equilibrium leaves. Kinetics leave one that is hardly stronger."""
        v, law = self.v, boiling_liquor(self.v, self.feed)
        self.temperature = law.boiling_temperature(self._unsaturated(self.feed.liquid, 373.15), v.pressure)
        for _ in range(_BOILING_PASSES if given_rise(v) is None else 0):
            self.heat, before = self._heat(self.temperature), self.temperature
            crystals = self.equilibrium()
            liquor = self.liquor(crystals, self.conditions(crystals)[1])
            self.temperature = law.boiling_temperature(self._unsaturated(liquor, before), v.pressure)
            if abs(self.temperature - before) < 1e-3:
                break

    def _unsaturated(self, liquor: Mapping[str, float], temperature: float) -> Mapping[str, float]:
        """The liquor, or a saturated one in its place if it is far stronger than that or has no solvent left."""
        saturation = self.curve.saturation(temperature)
        if liquor[self.solvent.name] > 0 and concentration(self.curve, liquor) < 1.1 * saturation:
            return liquor
        return dict.fromkeys(liquor, 0.0) | {self.solvent.name: 1 - saturation, self.curve.solute: saturation}

    def duty(self, crystals: float, temperature: float, evaporation: float) -> float:
        """The heat that this state takes, in W."""
        curve = self.curve

        def enthalpy(name: str, phase: str) -> float:
            return self.v.materials[name].phase(phase).enthalpy(temperature)

        water, solvent = enthalpy("water", "liquid"), self.solvent.name
        boiling = evaporation * (enthalpy(solvent, "gas") - enthalpy(solvent, "liquid"))
        dissolved = curve.salt_share * enthalpy(curve.solute, "liquid") + (1 - curve.salt_share) * water
        latent = (crystals - self.seeds) * (enthalpy(curve.crystal, "solid") - dissolved)
        return self.feed.enthalpy(temperature) - self.entering + latent + boiling

    def conditions(self, crystals: float) -> tuple[float, float]:
        """The temperature and evaporation that meet the specifications."""
        v, temperature = self.v, self.temperature

        def surplus(temperature: float, evaporation: float) -> float:
            heat = self.heat if self.boiling else self._heat(temperature)
            assert heat is not None
            return heat - self.duty(crystals, temperature, evaporation)

        if not self.boiling:
            return temperature if v.given("temperature") else root_between(lambda t: surplus(t, 0), 200, 700), 0.0
        if v.given("evaporation"):
            return temperature, v.evaporation
        if v.given("crystal_ratio"):
            return temperature, self.feed.liquid_flow + self.seeds - crystals * (1 + 1 / v.crystal_ratio)
        dry = surplus(temperature, 0.0)
        return temperature, dry / (dry - surplus(temperature, 1.0))

    def liquor(self, crystals: float, evaporation: float) -> dict[str, float]:
        return liquor_after(self.curve, self.feed.liquid, crystals - self.seeds, {self.solvent.name: evaporation})

    def equilibrium(self) -> float:
        """The flow of crystals that leaves the liquor saturated, or none."""

        def excess(crystals: float) -> float:
            temperature, evaporation = self.conditions(crystals)
            liquor = self.liquor(crystals, evaporation)
            return liquor[self.curve.solute] - self.curve.saturation(temperature) * sum(liquor.values())

        if not (clear := excess(0.0)) > 0:
            return 0.0
        if self.boiling and self.v.mode == "equilibrium" and 0 < (dry := excess(self.most)) < clear:
            return self.most * clear / (clear - dry)  # the equations' root, which the margin of the liquor rejects
        return root_between(excess, 0.0, self.most, digits=13)

    def dilution(self, evaporation: float) -> float:
        """The volume flow that leaves, per volume of the vessel."""
        entering = volume_flow(self.v, self.feed)
        boiled = evaporation / self.solvent.density("liquid") if self.boiling else 0.0
        return (max(entering - boiled, 0.01 * entering) + TRACE) / self.v.volume

    def kinetic(self) -> tuple[float, np.ndarray]:
        """The flow of crystals and the vessel's crystals by class, at the steady state that has the most."""
        v, curve, feed = self.v, self.curve, self.feed
        magma, limit = Magma(v, feed.grid), self.equilibrium()
        inert = sum(f / v.materials[n].density() for n, f in feed.solid_totals.items() if n != curve.crystal)

        @cache
        def state(logit: float) -> tuple[float, np.ndarray, float]:
            crystals = (
                limit * expit(logit) + 1e-300 if limit >= self.seeds else limit + (self.seeds - limit) * expit(logit)
            )
            temperature, evaporation = self.conditions(crystals)
            liquor, dilution = self.liquor(crystals, evaporation), self.dilution(evaporation)
            excess = concentration(curve, liquor) - curve.saturation(temperature)
            room = dilution * v.volume - crystals / magma.density - inert
            density = max((sum(liquor.values()) + TRACE) / room, 500.0)
            speeds = magma.growth_rates(kinetics.driving_force(excess), temperature, density)
            mass, made = magma.steady(feed.solids[curve.crystal], crystals, excess, speeds, dilution)
            return crystals, mass, float(np.clip(np.log((made + 1e-300) / crystals), -200, 200))

        logit = v.values.get("yield_logit", -np.inf)
        if logit > _RICH and state(logit - _NEAR)[2] > 0 > state(logit + _NEAR)[2]:
            logit = root_between(lambda x: state(x)[2], logit - _NEAR, logit + _NEAR, digits=4)
        else:
            for upper, logit in pairwise(_SCAN):
                if state(logit)[2] > 0:
                    logit = root_between(lambda x: state(x)[2], logit, upper, digits=6)
                    break
        v["yield_logit"] = logit
        crystals, mass, _ = state(logit)
        return (crystals, mass) if crystals > 1e-200 else (0.0, np.zeros(len(mass)))

    def apply(self, crystals: float) -> None:
        """Set the specifications that are not given."""
        v = self.v
        temperature, evaporation = self.conditions(crystals)
        liquor = self.liquor(crystals, evaporation)
        v["temperature"], v["heat_duty"] = temperature, self.duty(crystals, temperature, evaporation)
        if v.has("jacket_temperature"):
            v["jacket_temperature"] = temperature + v.heat_duty / v.conductance
        if self.boiling:
            v["pressure"] = boiling_liquor(v, self.feed).vapour_pressure(
                self._unsaturated(liquor, temperature), temperature
            )
            start_chest(v)
            v["evaporation"], v["crystal_ratio"] = evaporation, crystals / (sum(liquor.values()) + TRACE)
        if v.mode == "kinetic":
            dilution = self.dilution(evaporation)
            v["liquor"] = np.array(list(liquor.values())) / dilution
            inert = [flows for name, flows in self.feed.solids.items() if name != self.curve.crystal]
            if inert:
                v["inert"] = np.transpose(inert) / dilution
