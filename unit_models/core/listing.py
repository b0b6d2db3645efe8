"""A unit as a page of text: a row for each Pyomo component, where `pprint` has one for each of its size classes."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import wrap

import numpy as np
from pyomo.core import Constraint, Expression, Var, value
from pyomo.core import expr as pyomo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import Component
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.network import Port

from solidsheet.solver.functions import Value

__all__ = ["listing"]

_WIDTH = 120
_LONGEST = 3 * _WIDTH  # of an equation; beyond that its deepest parts are left out
_MOST_TERMS = 6
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def _is_one(term: Value) -> bool:
    """Whether a factor only turns a variable with units into a number."""
    if isinstance(term, pyomo.DivisionExpression):
        return all(map(_is_one, term.args))
    return isinstance(term, _PyomoUnit) or (isinstance(term, int | float) and term == 1)


class _Writer:
    """Expressions without their units, and with names relative to a unit."""

    def __init__(self, unit: BlockData) -> None:
        self._prefix = f"{unit.name}."

    def name(self, component: Component) -> str:
        return (
            component.name.removeprefix(self._prefix)
            .replace("_state[0.0]", "")
            .replace("[0.0]", "")
            .replace("[0.0,", "[")
        )

    def text(self, term: Value, depth: int, inside: int = _SUM) -> str:
        """`term` down to `depth`, in brackets if it binds less tightly than what it is `inside`."""
        if not hasattr(term, "is_expression_type") or isinstance(term, _PyomoUnit):
            return f"{value(term):.4g}"
        if not term.is_expression_type() or term.is_named_expression_type():
            return self.name(term)
        args, binds = term.args, _PRODUCT
        if isinstance(term, pyomo.ProductExpression) and any(map(_is_one, args)):
            return self.text(args[_is_one(args[0])], depth, inside)
        if isinstance(term, pyomo.DivisionExpression) and _is_one(args[1]):
            return self.text(args[0], depth, inside)
        if not depth:
            return "(...)"
        if isinstance(term, pyomo.SumExpression):
            shown = args if len(args) <= _MOST_TERMS else [args[0], None, args[-1]]
            text = " + ".join("..." if arg is None else self.text(arg, depth - 1) for arg in shown).replace("+ -", "- ")
            binds = _SUM
        elif isinstance(term, pyomo.NegationExpression):
            text = f"-{self.text(args[0], depth, _PRODUCT)}"
        elif isinstance(term, pyomo.ProductExpression):
            text = "*".join(self.text(arg, depth - 1, _PRODUCT) for arg in args)
        elif isinstance(term, pyomo.DivisionExpression):
            text = f"{self.text(args[0], depth - 1, _PRODUCT)}/{self.text(args[1], depth - 1, _POWER)}"
        elif isinstance(term, pyomo.PowExpression):
            text, binds = "**".join(self.text(arg, depth - 1, _ATOM) for arg in args), _POWER
        elif isinstance(term, pyomo.RelationalExpression):
            relation = " == " if isinstance(term, pyomo.EqualityExpression) else " <= "
            text, binds = relation.join(self.text(arg, depth) for arg in args), _SUM
        else:
            text, binds = f"{term.getname()}({', '.join(self.text(arg, depth - 1) for arg in args)})", _ATOM
        return f"({text})" if binds < inside else text

    def equation(self, relation: Value) -> str:
        text = self.text(relation, 1)
        for depth in range(2, 16):
            if len(deeper := self.text(relation, depth)) > _LONGEST:
                break
            text = deeper
        return text


def _values(component: Component) -> str:
    numbers = np.array([value(item, exception=False) for item in component.values()], dtype=float)
    if np.isnan(numbers).all():
        return "None"
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    return f"{low:.6g}" if low == high else f"{low:.3g} to {high:.3g}"


def _table(title: str, header: list[str], rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    yield f"    {len(rows)} {title} Declarations"
    for row in (header, *rows):
        yield f"        {' : '.join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))}".rstrip(" :")
    yield ""


def listing(unit: BlockData, options: dict[str, object]) -> Iterator[str]:
    """The lines for a unit's options, ports, variables, results and constraints."""
    writer = _Writer(unit)
    yield f"{unit.local_name} : {', '.join(f'{name}={choice}' for name, choice in options.items())}".rstrip(" :")
    ports = [[writer.name(port), ", ".join(port.vars)] for port in unit.component_objects(Port)]
    yield from _table("Port", ["Name", "Members"], ports)
    variables = []
    for item in (item for item in unit.component_objects(Var) if not item.is_reference()):
        fixed = "/".join(sorted({str(variable.fixed) for variable in item.values()}))
        units = str(item.get_units()).replace("dimensionless", "")
        variables.append([writer.name(item), str(len(item)), _values(item), units, fixed, item.doc or ""])
    yield from _table("Var", ["Name", "Size", "Value", "Units", "Fixed", "Meaning"], variables)
    results = [[writer.name(item), _values(item), item.doc or ""] for item in unit.component_objects(Expression)]
    yield from _table("Expression", ["Name", "Value", "Meaning"], results) if results else ()
    constraints = list(unit.component_objects(Constraint, active=True))
    yield f"    {len(constraints)} Constraint Declarations, in SI numbers; of an indexed one, the middle member"
    for item in constraints:
        members = list(item.values())
        yield f"        {writer.name(item)} : Size={len(members)}"
        for member in members[len(members) // 2 :][:1]:
            yield from wrap(writer.equation(member.expr), _WIDTH, initial_indent=" " * 12, subsequent_indent=" " * 16)
