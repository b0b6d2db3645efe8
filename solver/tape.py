"""Pyomo expressions to CasADi.

One walk records every operation on a tape. The tape is then replayed with one vector operation for
each kind of operation at each depth, since a call into CasADi costs far more than the operation itself.
"""

from __future__ import annotations

import math
import operator
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence

import casadi as ca
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as pyomo
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.core.expr.numeric_expr import NumericValue
from pyomo.core.expr.numvalue import value

from solidsheet.solver.functions import Value

__all__ = ["Tape", "UnsupportedExpression"]

#: What recording gives: a constant, or the position of a node on the tape.
Node = float | int
#: A function on CasADi vectors.
Operation = Callable[..., ca.SX]

_UNARY = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_FUNCTIONS = {name: getattr(ca, name) for name in _UNARY.split()} | {"abs": ca.fabs}
_BINARY = (
    (pyomo.DivisionExpression, operator.truediv),
    (pyomo.PowExpression, operator.pow),
    (pyomo.ProductExpression, operator.mul),
)
_LONG_SUM = 8


class UnsupportedExpression(ValueError):
    """An expression that has no exact derivatives here."""


class Tape:
    """Records expressions in terms of their leaves: variables and mutable parameters."""

    def __init__(self) -> None:
        self.leaves: list[NumericValue] = []
        self.leaf_nodes: list[int] = []
        #: Each named expression met, with the body that it had.
        self.named: list[tuple[NumericValue, Value]] = []
        self._depth: list[int] = []
        self._constants: dict[float, int] = {}
        self._steps: dict[tuple[int, Operation], list[tuple]] = defaultdict(list)
        self._seen: dict[int, Node] = {}
        self._roots: list[Value] = []  # keeps the ids in _seen alive
        self._handlers: dict[type, Callable[[Value], Node]] = {}

    def record(self, expression: Value) -> int:
        """Put an expression on the tape and return its node."""
        self._roots.append(expression)
        try:
            return self._node(self._walk(expression))
        except RecursionError:
            limit = sys.getrecursionlimit()
            sys.setrecursionlimit(1_000_000)
            try:
                return self._node(self._walk(expression))
            finally:
                sys.setrecursionlimit(limit)

    def difference(self, left: Value, right: Value) -> int:
        """Record ``left - right``."""
        return self._binary(operator.sub, self.record(left), self.record(right))

    def replay(self, leaf_symbols: ca.SX) -> Callable[[Sequence[int]], ca.SX]:
        """Evaluate the tape on one symbol for each leaf. Returns a look-up from nodes to expressions."""
        values = ca.SX.zeros(len(self._depth), 1)

        def look_up(nodes: Sequence[int]) -> ca.SX:
            return ca.vec(values.nz[list(nodes)]) if len(nodes) else ca.SX(0, 1)

        if self.leaves:
            values.nz[self.leaf_nodes] = leaf_symbols
        if self._constants:
            values.nz[list(self._constants.values())] = ca.SX(ca.DM(list(self._constants)))
        for (_, operation), steps in sorted(self._steps.items(), key=lambda item: item[0][0]):
            if operation is sum:
                for node, terms in steps:
                    values.nz[node] = ca.sum1(look_up(terms))
            else:
                nodes, *arguments = zip(*steps, strict=True)
                values.nz[list(nodes)] = ca.densify(operation(*map(look_up, arguments)))
        return look_up

    def _walk(self, expression: Value) -> Node:
        kind = expression.__class__
        if kind in native_numeric_types:
            return float(expression)
        node = self._seen.get(id(expression))
        if node is None:
            handler = self._handlers.get(kind)
            if handler is None:
                handler = self._handlers[kind] = self._handler(expression)
            node = self._seen[id(expression)] = handler(expression)
        return node

    def _handler(self, expression: Value) -> Callable[[Value], Node]:
        if isinstance(expression, _PyomoUnit):
            return lambda _: 1.0
        if not hasattr(expression, "is_expression_type"):
            return float
        if expression.is_named_expression_type():
            return self._named
        if not expression.is_expression_type():
            return self._leaf
        for kind, operation in _BINARY:
            if isinstance(expression, kind):
                return self._binary_handler(operation)
        for kind, handler in (
            (pyomo.SumExpression, self._sum),
            (pyomo.NegationExpression, self._negation),
            (pyomo.UnaryFunctionExpression, self._function),
            (pyomo.Expr_ifExpression, self._choice),
            (pyomo.InequalityExpression, self._inequality),
            (pyomo.RangedExpression, self._range),
            (pyomo.EqualityExpression, self._binary_handler(operator.eq)),
        ):
            if isinstance(expression, kind):
                return handler
        if isinstance(expression, pyomo.ExternalFunctionExpression):
            raise UnsupportedExpression(f"the external function '{expression.getname()}' cannot be compiled")
        raise UnsupportedExpression(f"{type(expression).__name__} is not a smooth algebraic expression")

    def _new(self, depth: int) -> int:
        self._depth.append(depth)
        return len(self._depth) - 1

    def _node(self, item: Node) -> int:
        if item.__class__ is int:
            return item
        node = self._constants.get(item)
        if node is None:
            node = self._constants[item] = self._new(0)
        return node

    def _apply(self, operation: Operation, *arguments: Node) -> int:
        nodes = [self._node(argument) for argument in arguments]
        depth = 1 + max([self._depth[node] for node in nodes])
        node = self._new(depth)
        self._steps[depth, operation].append((node, nodes) if operation is sum else (node, *nodes))
        return node

    def _binary(self, operation: Operation, left: Value, right: Value) -> int:
        """`_apply` for two arguments, unrolled: this is where the walk spends its time."""
        if left.__class__ is float:
            left = self._node(left)
        if right.__class__ is float:
            right = self._node(right)
        depths = self._depth
        a, b = depths[left], depths[right]
        depth = 1 + (a if a > b else b)
        node = len(depths)
        depths.append(depth)
        self._steps[depth, operation].append((node, left, right))
        return node

    def _binary_handler(self, operation: Operation) -> Callable[[Value], Node]:
        walk, binary = self._walk, self._binary
        one_is_neutral = operation is not operator.eq

        def handler(expression: Value) -> Node:
            left, right = expression.args
            left, right = walk(left), walk(right)
            if one_is_neutral and right.__class__ is float and right == 1.0:
                return left
            return binary(operation, left, right)

        return handler

    def _leaf(self, leaf: NumericValue) -> Node:
        if leaf.is_constant():
            return float(value(leaf))
        if leaf.is_variable_type() and not (leaf.fixed or leaf.is_continuous()):
            raise UnsupportedExpression(f"the variable '{leaf.name}' is discrete and not fixed")
        self.leaves.append(leaf)
        self.leaf_nodes.append(self._new(0))
        return self.leaf_nodes[-1]

    def _named(self, expression: Value) -> Node:
        body = expression.arg(0)
        if body is None:
            raise UnsupportedExpression(f"the expression '{expression.name}' is empty")
        self.named.append((expression, body))
        return self._walk(body)

    def _sum(self, expression: Value) -> Node:
        terms = [self._walk(term) for term in expression.args]
        if len(terms) > _LONG_SUM:
            return self._apply(sum, *terms)
        result = terms[0] if terms else 0.0
        for term in terms[1:]:
            result = self._binary(operator.add, result, term)
        return result

    def _negation(self, expression: Value) -> Node:
        return self._binary(operator.sub, 0.0, self._walk(expression.args[0]))

    def _function(self, expression: Value) -> Node:
        name = expression.getname()
        if name not in _FUNCTIONS:
            if not expression.is_fixed() or name not in ("floor", "ceil"):
                raise UnsupportedExpression(f"the function '{name}' has no derivative")
            return self._apply(getattr(ca, name), self._walk(expression.args[0]))
        return self._apply(_FUNCTIONS[name], self._walk(expression.args[0]))

    def _choice(self, expression: Value) -> Node:
        return self._apply(ca.if_else, *[self._walk(argument) for argument in expression.args])

    def _compare(self, left: Value, right: Value, strict: bool) -> int:
        left = -math.inf if left is None else left
        right = math.inf if right is None else right
        return self._binary(operator.lt if strict else operator.le, self._walk(left), self._walk(right))

    def _inequality(self, expression: Value) -> Node:
        return self._compare(expression.args[0], expression.args[1], expression.strict)

    def _range(self, expression: Value) -> Node:
        (low, middle, high), strict = expression.args, expression.strict
        return self._binary(operator.mul, self._compare(low, middle, strict[0]), self._compare(middle, high, strict[1]))
