"""Arithmetic on paths, as in "units.mill.power / streams.product.solids_flow".

The text is parsed to a syntax tree, of which only arithmetic is followed; nothing is executed. A constant
with a unit goes in quotes: "'0.12 1/kWh' * units.mill.power". Units are checked, and carried to the result.
So does a name that holds more than letters, digits and underscores: streams."wet cake".d50.
"""

from __future__ import annotations

import ast
import json
import operator
import re
from typing import TYPE_CHECKING, Protocol

from solidsheet.data.errors import InputError, unknown
from solidsheet.data.quantities import parse_quantity, parse_units
from solidsheet.properties.variables import in_si
from solidsheet.solver import functions
from solidsheet.solver.functions import Value

if TYPE_CHECKING:
    import pint

    from solidsheet.properties.state import ParticleStateData

__all__ = ["Resolver", "parse", "quoted", "si_units"]

_MAX_LENGTH = 4000
_NAMED_UNITS = "m kg s K kg/s W J J/kg Pa m/s m2 m3 1/s kg/m3 1/J 1/kg".split()  # noqa: SIM905 (the last two are prices)
_NAME = r"""\w+|"(?:[^"\\]|\\.)*"|'[^']*'"""
#: A constant in quotes, which is passed over, or a path.
_TOKEN = re.compile(rf"""'[^']*'|"[^"]*"|(?<![\w.])([^\W\d]\w*(?:\.(?:{_NAME}))+)""")
_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_FUNCTIONS = {"exp": functions.exp, "log": functions.log, "sqrt": functions.sqrt}


class Resolver(Protocol):
    """What a formula asks of the model."""

    def term(self, path: str) -> tuple[Value, str]:
        """A path's expression in SI numbers, and its units."""

    def state(self, stream: str) -> ParticleStateData:
        """The state block of a stream."""


def quoted(name: str) -> str:
    """A name as it stands in a formula's path."""
    return name if re.fullmatch(r"\w+", name) else json.dumps(name, ensure_ascii=False)


def si_units(quantity: pint.Quantity) -> str:
    """The usual SI spelling of a pint quantity's kind."""
    for name in ("", *_NAMED_UNITS):
        if parse_units(name).dimensionality == quantity.dimensionality:
            return name
    return f"{quantity.to_base_units().units:~C}"


def parse(text: str, paths: Resolver) -> tuple[Value, str]:
    """A formula as a Pyomo expression in SI numbers, and its units."""
    try:
        if len(text) > _MAX_LENGTH:
            raise InputError(f"a formula is limited to {_MAX_LENGTH} characters")
        expression, kind = _walk(ast.parse(" ".join(_TOKEN.sub(_as_python, text).split()), mode="eval").body, paths)
    except (SyntaxError, RecursionError, MemoryError, ArithmeticError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"cannot read '{text[:80]}' as a path or formula: {getattr(error, 'msg', error)}") from None
    if not functions.is_symbolic(expression):
        raise InputError(f"the formula '{text[:80]}' holds no path")
    return expression, si_units(kind)


def _as_python(token: re.Match[str]) -> str:
    """A path as one identifier, since Python's grammar allows neither `decks.1.cut_size` nor quoted names."""
    if token[1] is None:
        return token[0]
    names = [json.loads(name) if name[0] == '"' else name.strip("'") for name in re.findall(_NAME, token[1])]
    return f"_path_{'.'.join(names).encode().hex()}"


def _with_paths(text: str) -> str:
    """The inverse of `_as_python`, but for the quotes."""
    return re.sub(r"\b_path_((?:[0-9a-f]{2})+)\b", lambda name: bytes.fromhex(name[1]).decode(errors="replace"), text)


def _path(node: ast.expr) -> str:
    if not isinstance(node, ast.Name):
        raise SyntaxError("only + - * / **, exp, log, sqrt and fraction_between are allowed")
    return _with_paths(node.id)


def _walk(node: ast.expr, paths: Resolver) -> tuple[Value, pint.Quantity]:
    """A node's expression, and a pint quantity of its kind."""
    one = parse_units("")
    match node:
        case ast.Constant(value=str(text)):
            constant = parse_quantity(text)
            return float(constant.magnitude), one * constant.units
        case ast.Constant(value=int(number) | float(number)):
            return float(number), one
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            inner, kind = _walk(node.operand, paths)
            return -inner if isinstance(node.op, ast.USub) else inner, kind
        case ast.BinOp(op=ast.Pow()):
            (base, kind), (power, _) = _walk(node.left, paths), _walk(node.right, paths)
            if not isinstance(power, float):
                raise SyntaxError("an exponent must be a number")
            return base**power, kind**power
        case ast.BinOp() if type(node.op) in _ARITHMETIC:
            (left, a), (right, b) = _walk(node.left, paths), _walk(node.right, paths)
            operation, is_sum = _ARITHMETIC[type(node.op)], isinstance(node.op, ast.Add | ast.Sub)
            if is_sum and a.dimensionality != b.dimensionality:
                kinds = " and ".join(si_units(kind) or "a plain number" for kind in (a, b))
                raise InputError(f"'{_with_paths(ast.unparse(node))[:120]}' adds unlike units: {kinds}")
            return operation(left, right), a if is_sum else operation(a, b)
        case ast.Call(keywords=[]):
            return _call(_path(node.func), [_walk(argument, paths) for argument in node.args], paths)
    expression, units = paths.term(_path(node))
    return expression, parse_units(units)


def _call(name: str, arguments: list[tuple[Value, pint.Quantity]], paths: Resolver) -> tuple[Value, pint.Quantity]:
    parts, kinds = name.split("."), [si_units(kind) for _, kind in arguments]
    if len(parts) == 3 and parts[::2] == ["streams", "fraction_between"]:
        state = paths.state(parts[1])
        if kinds != ["m", "m"] or not state.params.contents.solids:
            raise InputError("fraction_between takes two sizes, as in ('1 mm', '4 mm'), on a stream of solids")
        return in_si([state.fraction_between(arguments[0][0], arguments[1][0])])[0], parse_units("")
    if name not in _FUNCTIONS:
        raise unknown("function", name, [*_FUNCTIONS, "streams.NAME.fraction_between"])
    if len(kinds) != 1 or (kinds[0] and name != "sqrt"):
        raise InputError(f"{name} takes one argument" + ("" if name == "sqrt" else ", without units"))
    return _FUNCTIONS[name](arguments[0][0]), arguments[0][1] ** 0.5
