"""Arithmetic on paths, as in "units.mill.power / streams.product.solids_flow".

The text is parsed to a syntax tree, of which only arithmetic is followed; nothing is executed. A constant
with a unit goes in quotes: "'0.12 1/kWh' * units.mill.power". Units are checked, and carried to the result.
A name may go in quotes too: streams."wet cake".d50.
"""

from __future__ import annotations

import ast
import json
import math
import operator
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from solidsheet.data.assumptions import assume, assumptions
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import parse_units, read_quantity, to_si
from solidsheet.data.units import Units
from solidsheet.flowsheets import levels
from solidsheet.flowsheets.case import is_constant
from solidsheet.properties.measures import SIEVE_SIDES
from solidsheet.solver import functions
from solidsheet.solver.functions import Value

if TYPE_CHECKING:
    import pint

__all__ = ["Formulas", "Resolver", "Term", "quoted", "si_units"]

_MAX_LENGTH = 4000
_NAMED_UNITS = "m kg s K kg/s W J J/kg Pa m/s m2 m3 1/s kg/m3 m2/kg 1/J 1/kg".split()  # noqa: SIM905 (two are prices)
_NAME = r"""\w+|"(?:[^"\\]|\\.)*"|'[^']*'"""
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS = {"exp": functions.exp, "log": functions.log, "sqrt": functions.sqrt}
#: A constant in K or Pa looks like a level from here upward, and like a difference below.
_LEAST_LEVEL = {"K": 150.0, "Pa": 5e4}


class Term(NamedTuple):
    """An expression or a number in the SI units `units`. A `difference` is one of temperatures or of pressures."""

    value: Value
    units: str
    difference: bool = False


class Resolver(Protocol):
    """What a formula asks of a model or of a result."""

    def term(self, path: str) -> Term:
        """What a path stands for."""

    def fraction_between(self, stream: str, smallest: Value, largest: Value) -> Value:
        """The mass fraction of a stream's solids between two sizes, in m."""

    def on_sieve(self, stream: str, side: str, size: Value) -> Value:
        """The mass fraction of a stream's solids that is "passing" or "retained" on a sieve of this size, in m."""


class _Constant(NamedTuple):
    """In SI units. As a level it is `step + zero`, and as a difference `step`."""

    step: float
    zero: float
    units: str
    may_be_level: bool


def quoted(name: str) -> str:
    """A name as it stands in a formula's path."""
    return name if re.fullmatch(r"\w+", name) else json.dumps(name, ensure_ascii=False)


def si_units(quantity: pint.Quantity) -> str:
    """The usual SI spelling of a pint quantity's kind."""
    for name in ("", *_NAMED_UNITS):
        if parse_units(name).dimensionality == quantity.dimensionality:
            return "rad/s" if name == "1/s" and Units(quantity).angular else name
    return f"{quantity.to_base_units().units:~C}"


def _constant(raw: object) -> _Constant:
    if not isinstance(raw, str):
        return _Constant(to_si(raw, ""), 0.0, "", False)
    number, units = read_quantity(raw)
    si = si_units(units.one)
    step = number * float(units.one.to_base_units().magnitude)
    return _Constant(step, units.zero, si, si in levels.RISES and not units.difference)


class Formulas:
    """Reads formulas. `definitions` is the table [quantities], and `names` those of streams, units and materials."""

    def __init__(self, paths: Resolver, definitions: Mapping[str, Any], names: Iterable[str]) -> None:
        self._paths, self._definitions = paths, {f"quantities.{name}": raw for name, raw in definitions.items()}
        odd = sorted({name for name in (*names, *definitions) if name and quoted(name) != name}, key=len, reverse=True)
        self._name = "".join(rf"{re.escape(name)}(?!\w)|" for name in odd) + _NAME
        #: A constant in quotes, which is passed over, or a path.
        self._token = re.compile(rf"""'[^']*'|"[^"]*"|(?<![\w.])([^\W\d]\w*(?:\.(?>{self._name}))+)""")
        self._open: list[tuple[str, bool]] = []
        self._readings: dict[tuple[str, bool], levels.Reading] = {}
        self._differences: dict[str, bool] = {}

    def path(self, text: str) -> str | None:
        """The text without its quotes, if it is one path."""
        token = self._token.fullmatch(text.strip())
        if token is None or token[1] is None:
            return None
        with _errors(text):
            return self._joined(token[1])

    def parse(self, text: str) -> Term:
        """What a formula stands for."""
        with _errors(text):
            tree, reading = self._tree(text), self._reading(text)
            expression, kind = self._walk(tree, reading.levels)
            for name, (constant, _, is_added) in self._constants(tree, settled=True).items():
                if constant.zero and (name in reading.doubtful or not is_added):
                    assume(_taken(text, name.partition("@")[0], constant, name in reading.levels))
        units = si_units(kind)
        return Term(expression, units, units in levels.RISES and levels.stays(reading.values))

    def constant(self, path: str) -> Term:
        """A constant of [quantities]. It is a difference if the formulas there use it as one."""
        step, zero, units, _ = _constant(self._definitions[path])
        difference = self._is_difference(path)
        return Term(step if difference else step + zero, units, difference)

    def _is_difference(self, path: str) -> bool:
        if path not in self._differences:
            constant, uses = _constant(self._definitions[path]), []
            for raw in self._definitions.values() if constant.may_be_level else ():
                with suppress(InputError), _errors(""), assumptions(passed_on=False):  # said when it is parsed
                    if not is_constant(raw) and path in self._constants(self._tree(raw), settled=False):
                        reading = self._reading(raw, settled=False)
                        uses.append((path in reading.doubtful, path not in reading.levels))
            small = not constant.zero and constant.units == "K" and constant.step < _LEAST_LEVEL["K"]
            marked = constant.units in levels.RISES and not constant.may_be_level
            self._differences[path] = min(uses)[1] if uses else small or marked  # a sure use first, then a level
        return self._differences[path]

    def _joined(self, path: str) -> str:
        names = re.findall(self._name, path)
        return ".".join(json.loads(n) if n[0] == n[-1] == '"' else re.sub("^'(.*)'$", r"\1", n) for n in names)

    def _tree(self, text: str) -> ast.expr:
        """Each path becomes one identifier, since Python allows neither `decks.1.cut_size` nor quoted names."""
        if len(text) > _MAX_LENGTH:
            raise InputError(f"a formula is limited to {_MAX_LENGTH} characters")
        python = self._token.sub(lambda t: f"_path_{self._joined(t[1]).encode().hex()}" if t[1] else t[0], text)
        return ast.parse(" ".join(python.split()), mode="eval").body

    def _named_constant(self, node: ast.AST) -> tuple[str, _Constant] | None:
        """A constant in quotes or of [quantities], with a name that is its own within the formula."""
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return f"'{node.value}'@{node.col_offset}", _constant(node.value)
        path = _path(node) if isinstance(node, ast.Name) else ""
        if path not in self._definitions or not is_constant(self._definitions[path]):
            return None
        with located(path):
            return path, _constant(self._definitions[path])

    def _constants(self, tree: ast.expr, settled: bool) -> dict[str, tuple[_Constant, bool, bool]]:
        """Those that may be levels, each with whether it looks like one where it stands, and whether it is added."""
        found = {}
        for parent in ast.walk(ast.Expression(tree)):
            for node in ast.iter_child_nodes(parent):
                if (named := self._named_constant(node)) is None or not named[1].may_be_level:
                    continue
                name, constant = named
                if settled and name in self._definitions and self._is_difference(name):
                    continue
                operation, is_right = getattr(parent, "op", None), node is getattr(parent, "right", None)
                is_step = isinstance(operation, ast.Mult) or (isinstance(operation, ast.Add) and is_right)
                looks = not is_step if constant.zero else constant.step >= _LEAST_LEVEL[constant.units]
                found[name] = constant, looks, isinstance(operation, ast.Add | ast.Sub)
        return found

    def _reading(self, text: str, settled: bool = True) -> levels.Reading:
        """Which of a formula's constants are levels. With `settled`, the differences of [quantities] cannot be."""
        if (text, settled) not in self._readings:
            tree = self._tree(text)
            likely = {name: looks for name, (_, looks, _) in self._constants(tree, settled).items()}
            with np.errstate(all="ignore"):
                self._readings[text, settled] = levels.best_reading(likely, lambda some: self._try(tree, some, settled))
        return self._readings[text, settled]

    def _try(self, node: ast.expr, as_levels: Collection[str], settled: bool) -> np.ndarray:
        """A node's trial."""
        if named := self._named_constant(node):
            name, constant = named
            is_level = name in as_levels
            if name in self._definitions:  # an input, whose value may change
                return levels.made_up(name, constant.units, is_level)
            return levels.trial(constant.step + constant.zero * is_level, constant.units, is_level)
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return levels.trial(float(number))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return self._try(node.operand, as_levels, settled) * (-1 if isinstance(node.op, ast.USub) else 1)
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                left, right = (self._try(side, as_levels, settled) for side in (node.left, node.right))
                return _ARITHMETIC[type(node.op)](left, right)
            case ast.Call(keywords=[], args=[argument]) if _path(node.func) in _FUNCTIONS:
                return _FUNCTIONS[_path(node.func)](self._try(argument, as_levels, settled))
            case ast.Call(keywords=[]):
                return levels.made_up(ast.unparse(node))
        if (path := _path(node)) not in self._definitions:
            term = self._paths.term(path)
            return levels.made_up(path, term.units, not term.difference)
        if (path, settled) in self._open:
            raise InputError(f"'{path}' is defined in terms of itself")
        self._open.append((path, settled))
        try:
            return self._reading(self._definitions[path], settled).values
        finally:
            self._open.pop()

    def _walk(self, node: ast.expr, as_levels: Collection[str]) -> tuple[Value, pint.Quantity]:
        """A node's expression, and a pint quantity of its kind."""
        if named := self._named_constant(node):
            name, (step, zero, units, _) = named
            if name not in self._definitions:
                return step + zero * (name in as_levels), parse_units(units)
            surplus = 0.0 if name in as_levels or self._is_difference(name) else zero
            return self._paths.term(name).value - surplus, parse_units(units)
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return float(number), parse_units("")
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                inner, kind = self._walk(node.operand, as_levels)
                return -inner if isinstance(node.op, ast.USub) else inner, kind
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                return _combined(node, self._walk(node.left, as_levels), self._walk(node.right, as_levels))
            case ast.Call(keywords=[]):
                return self._call(_path(node.func), [self._walk(argument, as_levels) for argument in node.args])
        term = self._paths.term(_path(node))
        return term.value, parse_units(term.units)

    def _call(self, name: str, arguments: list[tuple[Value, pint.Quantity]]) -> tuple[Value, pint.Quantity]:
        parts, kinds = name.split("."), [si_units(kind) for _, kind in arguments]
        if len(parts) == 3 and parts[::2] == ["streams", "fraction_between"]:
            if kinds != ["m", "m"]:
                raise InputError("fraction_between takes two sizes, as in ('1 mm', '4 mm')")
            return self._paths.fraction_between(parts[1], arguments[0][0], arguments[1][0]), parse_units("")
        if len(parts) == 3 and parts[0] == "streams" and parts[2] in SIEVE_SIDES:
            if kinds != ["m"] or not (functions.is_symbolic(size := arguments[0][0]) or size > 0):
                raise InputError(f"{parts[2]} takes one size above zero, as in ('45 um') or ('200 mesh')")
            return self._paths.on_sieve(parts[1], parts[2], size), parse_units("")
        if name not in _FUNCTIONS:
            stream = parts[1] if len(parts) == 3 and parts[0] == "streams" else "NAME"
            shares = [f"streams.{stream}.{share}" for share in ("fraction_between", *SIEVE_SIDES)]
            raise unknown("function", name, [*_FUNCTIONS, *shares])
        if len(kinds) != 1 or (kinds[0] and name != "sqrt"):
            raise InputError(f"{name} takes one argument" + ("" if name == "sqrt" else ", without units"))
        return _FUNCTIONS[name](arguments[0][0]), arguments[0][1] ** 0.5


@contextmanager
def _errors(text: str) -> Iterator[None]:
    try:
        yield
    except (SyntaxError, RecursionError, MemoryError, ArithmeticError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"cannot read '{text[:80]}' as a path or formula: {getattr(error, 'msg', error)}") from None


def _taken(text: str, name: str, constant: _Constant, is_level: bool) -> str:
    kind, number = ("temperature" if constant.units == "K" else "pressure"), constant.step + constant.zero * is_level
    meaning = f"a {kind}" if is_level else "a difference"
    remedy = f"write it in {constant.units} to leave no doubt"
    return f'in "{text[:80]}", {name} is taken as {meaning} of {number:.6g} {constant.units}; {remedy}'


def _with_paths(text: str) -> str:
    """Python's text with the paths back in it, but for their quotes."""
    return re.sub(r"\b_path_((?:[0-9a-f]{2})+)\b", lambda name: bytes.fromhex(name[1]).decode(errors="replace"), text)


def _path(node: ast.expr) -> str:
    if not isinstance(node, ast.Name):
        raise SyntaxError("only + - * / **, exp, log, sqrt, passing, retained and fraction_between are allowed")
    return _with_paths(node.id)


def _combined(
    node: ast.BinOp, first: tuple[Value, pint.Quantity], second: tuple[Value, pint.Quantity]
) -> tuple[Value, pint.Quantity]:
    (left, a), (right, b), operation = first, second, _ARITHMETIC[type(node.op)]
    if isinstance(node.op, ast.Pow):
        if not isinstance(right, float):
            raise SyntaxError("an exponent must be a number")
        return left**right, a**right
    kinds = [si_units(a), si_units(b)]
    if not isinstance(node.op, ast.Mult) and sorted(kinds) == ["1/s", "rad/s"]:  # beside a speed, Hz counts turns
        left, right = (left * math.tau, right) if kinds[0] == "1/s" else (left, right * math.tau)
        a = b = parse_units("rad/s")
    if not isinstance(node.op, ast.Add | ast.Sub):
        return operation(left, right), operation(a, b)
    if a.dimensionality != b.dimensionality:
        unlike = " and ".join(kind or "a plain number" for kind in kinds)
        raise InputError(f"'{_with_paths(ast.unparse(node))[:120]}' adds unlike units: {unlike}")
    return operation(left, right), a
