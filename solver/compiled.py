"""A Pyomo model as numerical functions with exact sparse derivatives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

import casadi as ca
import numpy as np
from pyomo.core import Constraint, Objective, Suffix
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import NumericValue

from solidsheet.solver.aliases import Aliases
from solidsheet.solver.derivatives import Evaluator, sparse_jacobian
from solidsheet.solver.tape import Tape, UnsupportedExpression

__all__ = ["CompiledModel"]

Nodes = TypeVar("Nodes")


def _active(block: BlockData, kind: type) -> list[ComponentData]:
    blocks = block.values() if block.is_indexed() else [block]
    return [item for data in blocks for item in data.component_data_objects(kind, active=True)]


class CompiledModel:
    """min f(x, p) subject to lower <= g(x, p) <= upper, and any further outputs y(x, p).

    x holds the free variables, one entry for each set of aliases. p holds the fixed variables and mutable
    parameters, so changing their values needs no new compilation. `x`, `p`, `f`, `g` and `y` are CasADi
    expressions; derivatives are built when first asked for.
    """

    def __init__(self, block: BlockData, outputs: Sequence[NumericValue] = (), merge_aliases: bool = True) -> None:
        self.block = block
        self._all_constraints = _active(block, Constraint)
        self._relations = [constraint.expr for constraint in self._all_constraints]
        self._objectives = _active(block, Objective)
        if len(self._objectives) > 1:
            names = ", ".join(objective.name for objective in self._objectives)
            raise ValueError(f"the model has {len(self._objectives)} active objectives: {names}")
        self.objective = self._objectives[0] if self._objectives else None
        aliases = Aliases(self._all_constraints, merge_aliases)
        #: The constraint of each row of g.
        self.constraints = aliases.remaining

        tape = Tape()
        rows = [_named_errors(item, "constraint", _record_row, tape) for item in self.constraints]
        goal = _named_errors(self.objective, "objective", _record_objective, tape)
        results = [tape.record(output) for output in outputs]
        self._named = tape.named
        look_up = tape.replay(self._make_symbols(tape.leaves, aliases))
        self.g = look_up([row[1] for row in rows])
        self.f = look_up([goal])
        self.y = look_up(results)
        self._limits = look_up([row[0] for row in rows] + [row[2] for row in rows])
        self.residual = Evaluator([self.x, self.p], self.g)
        self.outputs = Evaluator([self.x, self.p], self.y)

    def _make_symbols(self, leaves: list[VarData | ParamData], aliases: Aliases) -> ca.SX:
        is_free = [leaf.is_variable_type() and not leaf.fixed for leaf in leaves]
        free = {id(leaf): leaf for leaf, keep in zip(leaves, is_free, strict=True) if keep}
        free |= aliases.variables
        #: The fixed variable or mutable parameter of each entry of p.
        self.parameters = [leaf for leaf, keep in zip(leaves, is_free, strict=True) if not keep]
        self._parameter_index = {id(leaf): k for k, leaf in enumerate(self.parameters)}
        columns: dict[int, int] = {}
        self._column = {key: columns.setdefault(aliases.root(key), len(columns)) for key in free}
        #: One Pyomo variable for each entry of x.
        self.variables = [free[key] for key in columns]
        #: Every free variable, aliases included.
        self.all_variables = list(free.values())
        self._member_columns = np.array(list(self._column.values()), dtype=int)
        self.x, self.p = ca.SX.sym("x", len(columns)), ca.SX.sym("p", len(self.parameters))
        order = [
            self._column[id(leaf)] if keep else len(columns) + self._parameter_index[id(leaf)]
            for leaf, keep in zip(leaves, is_free, strict=True)
        ]
        return ca.vertcat(self.x, self.p)[order] if order else ca.SX(0, 1)

    def is_current(self) -> bool:
        """Whether the block still has the equations, and the same variables fixed, as when compiled."""
        constraints = _active(self.block, Constraint)
        return (
            _same(constraints, self._all_constraints)
            and _same([constraint.expr for constraint in constraints], self._relations)
            and _same(_active(self.block, Objective), self._objectives)
            and all(named.arg(0) is body for named, body in self._named)
            and all(variable.is_continuous() and not variable.fixed for variable in self.all_variables)
            and all(parameter.is_fixed() for parameter in self.parameters)
        )

    def column(self, variable: VarData) -> int:
        """Where a free variable is in x. Raises KeyError if no equation or output has it."""
        return self._column[id(variable)]

    def parameter_index(self, parameter: VarData | ParamData) -> int:
        """Where a fixed variable or mutable parameter is in p. Raises KeyError if nothing has it."""
        return self._parameter_index[id(parameter)]

    @cached_property
    def jacobian(self) -> Evaluator:
        """dg/dx as a function of (x, p)."""
        return Evaluator([self.x, self.p], sparse_jacobian(self.g, self.x))

    @cached_property
    def cost(self) -> Evaluator:
        """f as a function of (x, p), whatever its sense."""
        return Evaluator([self.x, self.p], self.f)

    @cached_property
    def gradient(self) -> Evaluator:
        """df/dx as a function of (x, p)."""
        return Evaluator([self.x, self.p], ca.densify(ca.gradient(self.f, self.x)))

    @cached_property
    def hessian(self) -> Evaluator:
        """The lower triangle of the Hessian of sigma f + lambda' g, of (x, p, sigma, lambda)."""
        sigma, multipliers = ca.SX.sym("sigma"), ca.SX.sym("lambda", self.g.numel())
        slope = ca.gradient(sigma * self.f + ca.dot(multipliers, self.g), self.x)
        return Evaluator([self.x, self.p, sigma, multipliers], ca.tril(sparse_jacobian(slope, self.x)))

    @cached_property
    def _limit_values(self) -> Evaluator:
        return Evaluator([self.p], self._limits)

    def row_bounds(self, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits of g."""
        lower, upper = self._limit_values(p).reshape(2, -1)
        return lower, upper

    def read_x(self) -> np.ndarray:
        """The current values of the free variables; 0 where a set of aliases has none."""
        values = np.array([variable.value for variable in self.all_variables], dtype=float)
        x, known = np.zeros(len(self.variables)), ~np.isnan(values)
        x[self._member_columns[known]] = values[known]
        own = np.array([variable.value for variable in self.variables], dtype=float)
        return np.where(np.isnan(own), x, own)

    def read_p(self) -> np.ndarray:
        """The current values of the fixed variables and mutable parameters."""
        values = [parameter.value for parameter in self.parameters]
        if None in values:
            raise ValueError(f"'{self.parameters[values.index(None)].name}' is fixed but has no value")
        return np.array(values, dtype=float)

    def write_x(self, x: np.ndarray) -> None:
        """Put x into the Pyomo variables."""
        for variable, number in zip(self.all_variables, x[self._member_columns].tolist(), strict=True):
            variable.set_value(number, skip_validation=True)

    def read_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The bounds of x: the tightest among each set of aliases."""
        bounds = np.array([variable.bounds for variable in self.all_variables], dtype=float).reshape(-1, 2)
        lower, upper = np.full(len(self.variables), -np.inf), np.full(len(self.variables), np.inf)
        np.fmax.at(lower, self._member_columns, bounds[:, 0])
        np.fmin.at(upper, self._member_columns, bounds[:, 1])
        return lower, upper

    def read_scaling(self) -> tuple[np.ndarray, np.ndarray, float]:
        """The `scaling_factor` suffixes of x, g and f; 1 where there is none. Outer blocks overrule inner."""
        factors: dict[int, float] = {}
        suffixes = [s for s in _suffixes(self.block) if s.local_name == "scaling_factor" and s.active]
        for suffix in reversed(suffixes):
            for component, factor in suffix.items():
                if component is not None and component.is_indexed():
                    for item in component.values():
                        if item not in suffix:
                            factors[id(item)] = factor
                else:
                    factors[id(component)] = factor
        x = np.full(len(self.variables), np.nan)
        np.fmin.at(x, self._member_columns, [factors.get(id(item), np.nan) for item in self.all_variables])
        g = np.array([factors.get(id(constraint), 1.0) for constraint in self.constraints], dtype=float)
        return np.where(np.isnan(x), 1.0, x), g, factors.get(id(self.objective), 1.0)


def _suffixes(block: BlockData) -> list[Suffix]:
    """The suffixes above and within a block, outermost first."""
    found: list[Suffix] = []
    parent = block.parent_block()
    while parent is not None:
        found[:0] = parent.component_objects(Suffix, descend_into=False)
        parent = parent.parent_block()
    for data in block.values() if block.is_indexed() else [block]:
        found.extend(data.component_objects(Suffix, descend_into=True))
    return found


def _same(a: Sequence[object], b: Sequence[object]) -> bool:
    return len(a) == len(b) and all(x is y for x, y in zip(a, b, strict=True))


def _named_errors(item: ComponentData, kind: str, record: Callable[[ComponentData, Tape], Nodes], tape: Tape) -> Nodes:
    try:
        return record(item, tape)
    except UnsupportedExpression as error:
        raise UnsupportedExpression(f"{kind} '{item.name}': {error}") from None


def _record_objective(objective: ObjectiveData | None, tape: Tape) -> int:
    return tape.record(0.0 if objective is None else objective)


def _record_row(constraint: ConstraintData, tape: Tape) -> tuple[int, int, int]:
    """The nodes of a constraint's lower limit, body and upper limit."""
    if constraint.equality:
        # An equality's sides may come in either order; duals follow Pyomo's own split into body and bound.
        bound, body, _ = constraint.to_bounded_expression()
        zero = tape.record(0.0)
        return zero, tape.difference(body, bound), zero
    lower, body, upper = constraint.to_bounded_expression()
    return (
        tape.record(-np.inf if lower is None else lower),
        tape.record(body),
        tape.record(np.inf if upper is None else upper),
    )
