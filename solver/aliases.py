"""Variables that constraints of the form ``a == b`` make one. Every Arc is a set of these."""

from __future__ import annotations

from collections.abc import Iterable

from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression

__all__ = ["Aliases"]


class Aliases:
    """Sorts constraints into aliases and the rest, and names one variable for each set of aliases."""

    def __init__(self, constraints: Iterable[ConstraintData], merge: bool = True) -> None:
        self.remaining: list[ConstraintData] = []
        self.variables: dict[int, VarData] = {}
        self._parent: dict[int, int] = {}
        for constraint in constraints:
            relation = constraint.expr
            if merge and relation.__class__ is EqualityExpression and all(map(_is_free, relation.args)):
                left, right = relation.args
                self.variables[id(left)], self.variables[id(right)] = left, right
                a, b = self.root(id(left)), self.root(id(right))
                if a != b:
                    self._parent[b] = a
            else:
                self.remaining.append(constraint)

    def root(self, key: int) -> int:
        """The id that stands for the variable with id `key` and all its aliases."""
        root = key
        while root in self._parent:
            root = self._parent[root]
        if root != key:
            self._parent[key] = root
        return root


def _is_free(term: object) -> bool:
    return isinstance(term, VarData) and not term.fixed and term.is_continuous()
