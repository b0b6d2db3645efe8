"""Hydrates that lose their water in a dryer, at the rate K m (1 - a/a_eq)+. The form of the law is assumed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.hydrates import WATER, Step, step_of
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, smooth_max, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Input, Option, Records, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.kinetics import LEAST_SHARE, arrhenius, drying_time
from solidsheet.unit_models.residence.mixing import Mixing

__all__ = ["DEHYDRATION", "DEHYDRATION_RESULTS", "Dehydration"]


def _solid(raw: object, context: Context) -> str:
    if not isinstance(raw, str):
        raise InputError(f"expected the name of a material, not {raw!r}")
    context.materials[raw].phase("solid")
    return raw


DEHYDRATION = Records(
    "dehydration",
    (
        Option("hydrate", _solid, "The hydrate that loses water"),
        Option("product", _solid, "What it becomes; by default its `lower_hydrate`", None),
        Input("rate_constant", "1/s", "Its rate constant in dry gas, K_h", above=0),
        Input("activation_energy", "J/mol", "Activation energy of K_h", 0.0, at_least=0),
        Input("temperature", "K", "Where K_h has that value", 333.15, at_least=200),
    ),
    "The hydrates that lose water",
)
DEHYDRATION_RESULTS = (
    Result("hydrate_water", "kg/s", "With dehydration: water of crystallization driven off"),
    Result("hydrate_conversion", "", "With dehydration: that water, per all that the feed could lose"),
)


class Dehydration:
    """The steps of a unit's `dehydration` that solids with these components can take, the wettest hydrate first.

    A list of `losses` has the kg/s of hydrate that take each step, by size class.
    """

    def __init__(self, v: Scope, components: Iterable[str]) -> None:
        self._v, listed = v, []
        for number, table in enumerate(v.records("dehydration") if v.has("dehydration") else [], 1):
            with located(f"dehydration.{number}"):
                listed.append((step_of(v.materials, table["hydrate"], table["product"]), table))
        self.steps: list[Step] = []
        self._tables, present = [], set(components)
        for step, table in sorted(listed, key=lambda item: v.materials[item[0].hydrate].moles(1.0)):
            if step.hydrate in present:
                self.steps.append(step)
                self._tables.append(table)
                present.add(step.product)

    @property
    def made(self) -> list[str]:
        """The components that the steps add."""
        return [name for step in self.steps for name in (step.product, WATER)]

    def _shares_left(self, around: Stream, mixing: Mixing) -> list[Value]:
        """Of each hydrate, in a gas that has the solids' temperature."""
        shares = []
        for step, table in zip(self.steps, self._tables, strict=True):
            drive = smooth_max(
                1 - gas.relative_humidity(around, WATER) / step.least_humidity(around.temperature), 0.0, 1e-4
            )
            rate = table["rate_constant"] * arrhenius(table, "activation_energy", around.temperature) * drive
            shares.append(LEAST_SHARE + (1 - LEAST_SHARE) * mixing.transfer(rate * drying_time(self._v)))
        return shares

    def _passed(self, solids: Mapping[str, np.ndarray], shares_left: Sequence[Value]) -> list[np.ndarray]:
        losses = []
        for step, left in zip(self.steps, shares_left, strict=True):
            losses.append(solids[step.hydrate] * (1 - left))
            solids = added([solids, {step.product: losses[-1] * (1 - step.water)}])
        return losses

    def steady_losses(self, fed: Stream, around: Stream, mixing: Mixing) -> list[np.ndarray]:
        return self._passed(fed.solids, self._shares_left(around, mixing))

    def losses(self) -> list[np.ndarray]:
        """The unit's variables."""
        return [self._v[f"hydrate_loss_{k}"] for k in range(1, len(self.steps) + 1)]

    def declare(self, classes: int) -> list[np.ndarray]:
        for k, step in enumerate(self.steps, 1):
            self._v.unknown(f"hydrate_loss_{k}", "kg/s", f"{step.hydrate} that loses water", [classes], start=0.0)
        return self.losses()

    def start(self, v: Numbers, losses: Sequence[np.ndarray]) -> None:
        for k, loss in enumerate(losses, 1):
            v[f"hydrate_loss_{k}"] = loss

    def equations(self, fed: Stream, bed: Stream, around: Stream, mixing: Mixing) -> None:
        """Each hydrate in the bed reacts at first order, with the constant that gives its steady conversion."""
        v, shares = self._v, self._shares_left(around, mixing)
        for k, (step, loss, share) in enumerate(zip(self.steps, self.losses(), shares, strict=True), 1):
            left = v.define(f"hydrate_left_{k}", share, doc=f"Share of {step.hydrate} that is left", nominal=1.0)
            v.equation(f"dehydration_{k}", loss * left, bed.solids[step.hydrate] * ((1 - left) / drying_time(v)))
        if self.steps:
            v.result("hydrate_water", self.water(self.losses()))
            most = self.water(self._passed(fed.solids, [0.0] * len(self.steps)))
            v.result("hydrate_conversion", v.hydrate_water / (most + TRACE))

    def changes(self, losses: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
        """kg/s that the solids gain, by component and class."""
        pairs = zip(self.steps, losses, strict=True)
        return added({step.hydrate: -loss, step.product: loss * (1 - step.water)} for step, loss in pairs)

    def water(self, losses: Sequence[np.ndarray]) -> Value:
        """kg/s given off."""
        return total(total(loss) * step.water for step, loss in zip(self.steps, losses, strict=True))

    def freed(self, losses: Sequence[np.ndarray], like: Stream) -> Stream:
        """That water as a stream, before it evaporates."""
        return like.but(solids={}, gas={}, liquid={WATER: self.water(losses)} if self.steps else {})

    def validate(self, ideally_mixed: bool) -> None:
        hydrates = [table["hydrate"] for table in self._v.records("dehydration")]
        for number, name in enumerate(hydrates, 1):
            with located(f"dehydration.{number}.hydrate"):
                if name in hydrates[: number - 1]:
                    raise InputError(f"'{name}' is listed twice")
                if all(name != step.hydrate for step in self.steps):
                    raise InputError(f"the feed carries no solid '{name}', and no other step makes it")
                if name in self.made and not ideally_mixed:
                    cure = "give the first step the last `product`"
                    raise InputError(f"steps in series are modelled only in an ideally mixed bed; {cure}")

    def accounts_for(self, breach: Breach) -> bool:
        """What is left of a hydrate had no time to weather, and `check` reports its melting."""
        names = [name for step in self.steps for name in (step.hydrate, f"{step.hydrate} in dry gas")]
        return breach.code == "hydrate_unstable" and breach.component in names

    def check(self, v: Numbers, product: Stream) -> None:
        for step, loss in zip(self.steps, self.losses(), strict=True):
            melts, entering = v.materials[step.hydrate].melting_point, loss.sum() + product.solid_totals[step.hydrate]
            if melts and product.temperature > melts + 0.05 and entering > 1e-3 * product.solids_flow + 1e6 * TRACE:
                state = f"{step.hydrate} melts in its own water at {show(melts, 'K')}"
                fate = "so it would cake before it has lost that water; keep the bed cooler"
                v.warn(f"{state}, and the bed has {show(product.temperature, 'K')}, {fate}", "hydrate_unstable")
