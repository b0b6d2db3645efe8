"""The IDAES initializer and scaler of every unit."""

from __future__ import annotations

from idaes.core import UnitModelBlockData
from idaes.core.initialization.initializer_base import InitializerBase
from idaes.core.scaling import CustomScalerBase
from idaes.core.util.exceptions import InitializationError
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.ipopt import balanced_rows
from solidsheet.solver.square import SquareSystem
from solidsheet.unit_models.core.numbers import Numbers

__all__ = ["UnitInitializer", "UnitScaler"]


def _start(unit: UnitModelBlockData) -> Numbers:
    for time in unit.symbols:
        v = unit.numbers(time)
        unit.validate(v)
        unit.start(v)
        unit.load(v, time)
    return v


class UnitInitializer(InitializerBase):
    """Starts and scales a unit from its inlets, and then solves its equations."""

    def initialization_routine(self, model: UnitModelBlockData) -> SolverResults:
        v = _start(model)
        compiled = CompiledModel(model)
        system, x, p = SquareSystem(compiled), compiled.read_x(), compiled.read_p()
        root = system.newton(x, p)
        if not root.converged:
            root = system.ipopt(x, p)
        if not root.converged:
            reason = v.rejection[1] if v.rejection else "its equations did not converge"
            raise InitializationError(f"{model.name}: {reason}")
        compiled.write_x(root.x)
        results = SolverResults()
        results.solver.status, results.solver.termination_condition = SolverStatus.ok, TerminationCondition.optimal
        return results


class UnitScaler(CustomScalerBase):
    """Scales variables by the unit's own start from its inlets, and each constraint by its largest term."""

    def variable_scaling_routine(
        self, model: UnitModelBlockData, overwrite: bool = False, submodel_scalers: object = None
    ) -> None:
        if overwrite or model.component("scaling_factor") is None:
            _start(model)

    def constraint_scaling_routine(
        self, model: UnitModelBlockData, overwrite: bool = False, submodel_scalers: object = None
    ) -> None:
        compiled = CompiledModel(model, merge_aliases=False)
        scales = 1.0 / compiled.read_scaling()[0]
        factors = balanced_rows(compiled, compiled.read_x(), compiled.read_p(), scales)
        for constraint, factor in zip(compiled.constraints, factors.tolist(), strict=True):
            self.set_constraint_scaling_factor(constraint, factor, overwrite=overwrite)
