"""What a user has changed in a case's Pyomo model since it was built."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, Constraint, Objective, Param, Var

from solidsheet.properties.state import ParticleStateData

__all__ = ["Baseline", "Bounds", "Changes", "loosest"]

Bounds = tuple[float | None, float | None]

#: The blocks of the flowsheet that solidsheet itself rebuilds.
_REBUILT = ("quantities", "specification", "amendments", "optimization")


def loosest(one: Bounds, other: Bounds) -> Bounds:
    """The least bounds that contain both."""
    lower = None if one[0] is None or other[0] is None else min(one[0], other[0])
    return lower, None if one[1] is None or other[1] is None else max(one[1], other[1])


@dataclass(frozen=True)
class Changes:
    constraints: list[ConstraintData] = field(default_factory=list)  # added or rewritten
    dropped: list[ConstraintData] = field(default_factory=list)  # deactivated or rewritten
    objectives: list[ObjectiveData] = field(default_factory=list)
    added: list[VarData] = field(default_factory=list)  # that those constraints and objectives hold
    freed: list[VarData] = field(default_factory=list)
    fixed: list[VarData] = field(default_factory=list)
    bounded: list[tuple[VarData, Bounds]] = field(default_factory=list)  # each with the bounds that it had
    revalued: list[VarData | ParamData] = field(default_factory=list)  # constants that are no inputs of the case

    @property
    def equalities(self) -> list[ConstraintData]:
        return [constraint for constraint in self.constraints if constraint.equality]

    @property
    def unknowns(self) -> list[VarData]:
        """The free variables that the case's own equations do not determine."""
        return [variable for variable in self.added if not variable.fixed] + self.freed

    @property
    def spare(self) -> int:
        """The degrees of freedom."""
        return len(self.unknowns) + len(self.dropped) - len(self.equalities) - len(self.fixed)

    def describe(self) -> list[str]:
        """Each change in words, with all that makes it differ from another."""
        return [
            *(f"{item.name}: {item.expr}" for item in (*self.constraints, *self.objectives)),
            *(f"{item.name} deactivated" for item in self.dropped),
            *(f"{item.name} unfixed" for item in self.freed),
            *(f"{item.name} = {item.value}" for item in (*self.fixed, *self.revalued)),
            *(f"{item.name} within {item.bounds}" for item, _ in self.bounded),
        ]


class Baseline:
    """A model as solidsheet made it. `inputs` are the variables whose values the case gives."""

    def __init__(self, fs: BlockData, inputs: Sequence[VarData]) -> None:
        self._fs, self._inputs = fs, ComponentSet(inputs)
        self._states = [block for block in self._each(Block) if isinstance(block, ParticleStateData)]
        self._relations = ComponentMap((item, item.expr) for item in self._each(Constraint) if item.active)
        self._bounds = ComponentMap((item, item.bounds) for item in (*self._each(Var), *inputs))
        constants = (item for item in (*self._each(Var), *self._each(Param)) if isinstance(item, VarData | ParamData))
        self._constants = ComponentMap((c, c.value) for c in constants if c.is_fixed() and c not in self._inputs)

    def _each(self, kind: type, block: BlockData | None = None) -> Iterator[ComponentData]:
        """The components of the active blocks."""
        block = self._fs.model() if block is None else block
        yield from block.component_data_objects(kind, descend_into=False)
        for inner in block.component_data_objects(Block, active=True, descend_into=False):
            if not (block is self._fs and inner.local_name in _REBUILT):
                yield from self._each(kind, inner)

    def _adopt_measures(self) -> None:
        """A stream builds a measure such as d50 when it is first asked for, by whomever."""
        for state in self._states:
            for variable, bounds, definition in state.measures():
                if variable not in self._bounds:
                    self._bounds[variable], self._relations[definition] = bounds, definition.expr

    def changes(self, specified: Sequence[VarData]) -> Changes:
        """`specified` are the inputs that the case's specification has freed."""
        self._adopt_measures()
        active = ComponentMap((item, item.expr) for item in self._each(Constraint) if item.active)
        constraints = [item for item, relation in active.items() if self._relations.get(item) is not relation]
        objectives = [item for item in self._each(Objective) if item.active]
        held = ComponentSet(v for item in (*constraints, *objectives) for v in identify_variables(item.expr))
        added, solved_for = [variable for variable in held if variable not in self._bounds], ComponentSet(specified)
        given = ComponentSet([*self._constants, *(item for item in self._inputs if item not in solved_for)])
        switched = [variable for variable in self._bounds if variable.fixed != (variable in given)]
        before = [*self._bounds.items(), *((variable, (None, None)) for variable in added)]
        return Changes(
            constraints,
            [item for item, relation in self._relations.items() if active.get(item) is not relation],
            objectives,
            added,
            [variable for variable in switched if not variable.fixed],
            [variable for variable in switched if variable.fixed],
            [(variable, bounds) for variable, bounds in before if variable.bounds != bounds],
            [item for item, number in self._constants.items() if item.is_fixed() and item.value != number],
        )
