"""The law by which a crystallizer's liquor boils."""

from __future__ import annotations

from collections.abc import Mapping

from solidsheet.properties.activity import Liquor
from solidsheet.properties.solubility import has_solubility, solubility
from solidsheet.solver.functions import Value, where_less
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.vapour_liquid import CLEAR_OF_SATURATION, given_rise

__all__ = ["MotherLiquor"]


class MotherLiquor(Liquor):
    """One solvent with its solutes. Each counts up to a little over its solubility, beyond which it would come out."""

    def __init__(self, v: Scope, solvent: str, solutes: list[str]) -> None:
        super().__init__(v.materials, [solvent, *solutes], given_rise(v))
        self._name, folder = solvent, v.settings.context.folder
        limited = [name for name in solutes if given_rise(v) is None and has_solubility(v.materials, name)]
        self.curves = {name: solubility(v.materials, name, folder) for name in limited}

    def _dissolved(self, liquid: Mapping[str, Value], temperature: Value) -> dict[str, Value]:
        dissolved = dict(liquid)
        for name, curve in self.curves.items():
            saturation = curve.saturation(temperature)
            most = CLEAR_OF_SATURATION * liquid[self._name] * saturation / (1 - saturation)
            dissolved[name] = where_less(liquid[name], most, liquid[name], most)
        return dissolved

    def partial_pressures(self, liquid: Mapping[str, Value], temperature: Value) -> dict[str, Value]:
        return super().partial_pressures(self._dissolved(liquid, temperature), temperature)

    def boiling_point_rise(self, liquid: Mapping[str, Value], temperature: Value) -> Value:
        return super().boiling_point_rise(self._dissolved(liquid, temperature), temperature)
