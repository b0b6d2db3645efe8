"""How a user's changes to the Pyomo model count.

A steady state is still the root of a square system. An added equality joins that system: as a target, like those of
[specify], unless it holds a variable of the user's for which it is the law. Inequalities, bounds and the objective are
set aside while the equations are compiled and solved. They come back as limits, which a root must meet and an optimiser
gets as constraints.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.block import BlockData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.units_container import UnitsError
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import NumericValue, SumExpression
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Constraint, minimize, value
from pyomo.environ import units as pyunits
from pyomo.util.check_units import check_units_equivalent
from scipy.sparse import csgraph, csr_matrix, dok_matrix

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import parse_units, pyomo_units
from solidsheet.flowsheets.changes import Baseline, Bounds, Changes, loosest
from solidsheet.flowsheets.findings import Sense, Side
from solidsheet.flowsheets.formulas import si_units
from solidsheet.flowsheets.paths import Paths, Quantity
from solidsheet.flowsheets.specification import Specification
from solidsheet.unit_models.core.parameters import Input

__all__ = ["Amendments", "Restriction"]

_MET = 2e-6  # of a restriction's scale; an optimiser holds it to half of that


@dataclass(frozen=True)
class Restriction:
    """An inequality or a bound: `quantity` is at least (side "min") or at most (side "max") `bound`."""

    quantity: Quantity
    side: Side
    bound: float

    def breach(self, number: float) -> str | None:
        """What is wrong with this value of the quantity, if anything."""
        quantity, body = self.quantity, self.quantity.component
        terms = [value(term, exception=False) or 0.0 for term in body.args] if isinstance(body, SumExpression) else []
        miss = self.bound - number if self.side == "min" else number - self.bound
        if miss <= _MET * (max(map(abs, [self.bound, *terms])) or 1e-3):
            return None
        asked = f"at {'least' if self.side == 'min' else 'most'} {quantity.show(self.bound)}"
        return f"{quantity.path} is {quantity.show(number)}, but the model asks for {asked}"


def _units_of(expression: NumericValue) -> NumericValue | None:
    """None for plain numbers, and for a mixture."""
    try:
        units = pyunits.get_units(expression)
    except (UnitsError, AttributeError):
        return None
    return None if units is None or str(units) == "dimensionless" else units


def _quantity(label: str, expression: NumericValue) -> Quantity:
    units = _units_of(expression)
    name = "" if units is None else si_units(parse_units(str(units)))
    return Quantity(label, name if name and check_units_equivalent(units, pyomo_units(name)) else "", expression)


def _check_units(constraint: ConstraintData) -> None:
    """Pyomo converts nothing, so `d50 <= 3 * mm` would mean 3 m."""
    sides = [units for side in constraint.expr.args if (units := _units_of(side)) is not None]
    if len(sides) > 1 and not check_units_equivalent(*sides):
        compared = " with ".join(map(str, sides))
        raise InputError(f"{constraint.name} compares {compared}; write it in SI units, or use pyo.units.convert")


def _incidence(rows: Sequence[ConstraintData], columns: Sequence[VarData]) -> csr_matrix:
    places = ComponentMap((variable, k) for k, variable in enumerate(columns))
    matrix = dok_matrix((len(rows), len(columns)))
    for k, row in enumerate(rows):
        for variable in identify_variables(row.expr):
            if variable in places:
                matrix[k, places[variable]] = 1
    return matrix.tocsr()


def _unmatched(changes: Changes) -> tuple[list[ConstraintData], list[VarData]]:
    """The added equalities that are the law for none of the unknowns, and the unknowns that have no law."""
    rows, lawless = changes.equalities, []
    for columns in ([variable for variable in changes.added if not variable.fixed], changes.freed):
        matched = csgraph.maximum_bipartite_matching(_incidence(rows, columns)).tolist()
        lawless += [variable for variable, row in zip(columns, matched, strict=True) if row < 0]
        rows = [constraint for k, constraint in enumerate(rows) if k not in matched]
    return rows, lawless


class Amendments:
    """Nothing, until `expose` is called. The attributes are as of the last time that they were `applied`."""

    def __init__(self, fs: BlockData, paths: Paths) -> None:
        self._fs, self._paths = fs, paths
        self.baseline: Baseline | None = None
        self.changes = Changes()
        self.restrictions: list[Restriction] = []
        self.objective: tuple[Quantity, Sense] | None = None
        #: The targets, and the inputs that are free to meet them.
        self.specification: Specification | None = None
        #: The variables that are `pinned`, with their ranges.
        self.choices: dict[Quantity, tuple[float, float]] = {}
        #: All that has a label among the paths. A new dictionary means new equations.
        self.labelled: dict[str, Quantity] = {}
        self._targets: list[ConstraintData | VarData] = []
        self._seen: list[object] = []
        self._in_force = False

    def _inputs(self) -> ComponentMap:
        return ComponentMap((self._paths[path].component, self._paths[path]) for path in self._paths.inputs())

    def expose(self) -> None:
        """Remember the model as it is, before a user first gets hold of it."""
        self.baseline = self.baseline or Baseline(self._fs, list(self._inputs()))

    @contextmanager
    def applied(self, specification: Specification) -> Iterator[None]:
        """Inside, the model has equalities alone, and the bounds that it was built with."""
        if self.baseline is None or self._in_force:
            yield
            return
        changes = self.changes = self.baseline.changes([quantity.component for quantity in specification.freed])
        self._read(changes)
        with ExitStack() as undo:
            self._in_force = True
            undo.callback(setattr, self, "_in_force", False)
            for item in (*changes.objectives, *(c for c in changes.constraints if not c.equality), *self._targets):
                if isinstance(item, VarData):
                    undo.callback(item.fix, item.value, skip_validation=True)
                    item.unfix()
                else:
                    undo.callback(item.activate)
                    item.deactivate()
            for variable, before in changes.bounded:
                undo.callback(setattr, variable, "bounds", (variable.lower, variable.upper))
                variable.bounds = loosest(variable.bounds, before)
            if self.specification:
                undo.callback(self.specification.block.deactivate)
                self.specification.block.activate()
            yield

    def _read(self, changes: Changes) -> None:
        seen = [
            *(item.expr for item in (*changes.constraints, *changes.objectives)),
            *changes.unknowns,
            *changes.fixed,
            *changes.dropped,
            *(variable for variable, _ in changes.bounded),
        ]
        if list(map(id, seen)) != list(map(id, self._seen)):
            self._label(changes)
            self._seen = seen
        self.objective = next(
            ((self.labelled[o.name], "minimize" if o.sense == minimize else "maximize") for o in changes.objectives),
            None,
        )
        self.restrictions = []
        for constraint in (item for item in changes.constraints if not item.equality):
            self._restrict(constraint.name, (constraint.lb, constraint.ub), (None, None))
        for variable, before in changes.bounded:
            self._restrict(variable.name, variable.bounds, before)
        if self.specification:
            for item in self._targets:
                self.specification.targets[item.name].set_value(item.value if isinstance(item, VarData) else item.ub)

    def _restrict(self, name: str, now: Bounds, before: Bounds) -> None:
        sides: tuple[Side, Side] = "min", "max"
        for side, bound, old in zip(sides, now, before, strict=True):
            if bound is not None and bound != old:
                self.restrictions.append(Restriction(self.labelled[name], side, bound))

    def _label(self, changes: Changes) -> None:
        if len(changes.objectives) > 1:
            names = " and ".join(objective.name for objective in changes.objectives)
            raise InputError(f"the model has the objectives {names}; deactivate all but one")
        for constraint in changes.constraints:
            _check_units(constraint)
        inputs, (targets, lawless) = self._inputs(), _unmatched(changes)
        targets += [variable for variable in changes.fixed if variable not in inputs]
        usable = len(targets) == len(lawless) and not changes.dropped and all(v in inputs for v in lawless)
        self._targets = targets if usable else []
        items = [*(c for c in changes.constraints if not c.equality), *changes.objectives, *self._targets]
        bodies = {item.name: item.body if isinstance(item, ConstraintData) else item for item in items}
        bodies |= {variable.name: variable for variable, _ in changes.bounded}
        self._paths.forget(self.labelled)
        self.labelled = {name: self._paths.label(_quantity(name, body)) for name, body in bodies.items()}
        self._fs.del_component("amendments")
        self.specification = None
        if self._targets:
            free, fix = [inputs[variable].path for variable in lawless], {item.name: 0.0 for item in self._targets}
            self.specification = Specification(self._fs, self._paths, free, fix, bare=True, name="amendments")
            self.specification.block.deactivate()

    def imbalance(self, spare: int) -> str:
        """Why a model with that many degrees of freedom cannot be solved."""
        changes = self.changes
        named = changes.unknowns + changes.dropped if spare > 0 else changes.equalities + changes.fixed
        names = ", ".join(item.name for item in named[:6]) + (", ..." if len(named) > 6 else "")
        cause = f"too {'few' if spare > 0 else 'many'} specifications, by {abs(spare)}"
        cure = (
            "Add an equality, since an inequality determines nothing. With an objective, solve() and optimize() choose"
            if spare > 0
            else "Unfix an input for each equality or fixed result"
        )
        return f"{cause}; the model was changed outside the case ({names}). {cure}"

    @contextmanager
    def pinned(self, specification: Specification, preferred: Sequence[str] = ()) -> Iterator[None]:
        """Fix as many unknowns as there are degrees of freedom, so that an optimiser can have them as `choices`."""
        with self.applied(specification):
            inputs = self._inputs()
            order = sorted(self.changes.unknowns, key=lambda v: v not in inputs or inputs[v].path not in preferred)
            spare = self._independent(order, self.changes.spare)
        with ExitStack() as undo:
            undo.callback(setattr, self, "choices", self.choices)
            self.choices = dict(self.choices)
            for variable in spare:
                undo.callback(variable.unfix)
                variable.fix(variable.value or 0.0, skip_validation=True)
                quantity = inputs.get(variable) or self._as_input(variable)
                lower, upper = variable.bounds
                self.choices[quantity] = -math.inf if lower is None else lower, math.inf if upper is None else upper
            yield

    def _as_input(self, variable: VarData) -> Quantity:
        units = _quantity(variable.name, variable).units
        declared = Input(variable.name, units, "A variable added to the model")
        return self._paths.label(Quantity(f"model.{variable.name}", units, variable, declared))

    def _independent(self, candidates: Sequence[VarData], count: int) -> list[VarData]:
        """The first `count` of the candidates that can be fixed while each equation keeps a variable of its own."""
        if count <= 0 or count >= len(candidates):
            return list(candidates[: max(count, 0)])
        rows = list(self._fs.model().component_data_objects(Constraint, active=True))
        held = ComponentSet(variable for row in rows for variable in identify_variables(row.expr, include_fixed=False))
        columns = list(ComponentSet([*candidates, *held]))
        matrix, chosen = _incidence(rows, columns), list[int]()
        for k in range(len(candidates)):
            kept = [column for column in range(len(columns)) if column != k and column not in chosen]
            if len(chosen) < count and csgraph.structural_rank(matrix[:, kept]) == len(rows):
                chosen.append(k)
        return [candidates[k] for k in chosen]
