"""PI control loops, as the tables [transient.controllers.NAME].

    output = clip(reset + gain (setpoint - measured), range)        d(reset)/dt = (output - reset)/integral_time

Within its range this is the usual PI law. At an end of it the reset stops there, so it does not wind up.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import parse_units, to_si
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.formulas import si_units
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.dynamics.schedules import duration, input_quantity

__all__ = ["Controller", "read_controllers"]


@dataclass(frozen=True)
class Controller:
    """Without a setpoint it holds the value that it first measures."""

    name: str
    measured: Quantity
    moved: Quantity
    #: Inputs that keep their ratio to the one moved, as a solution's water does to its salt.
    followers: tuple[Quantity, ...]
    gain: float
    integral_time: float
    setpoint: float | None
    lower: float
    upper: float

    @property
    def inputs(self) -> list[str]:
        """The paths of all that it moves."""
        return [quantity.path for quantity in (self.moved, *self.followers)]

    @property
    def path(self) -> str:
        """The path of its setpoint."""
        return f"controllers.{self.name}.setpoint"


def _controller(flowsheet: Flowsheet, name: str, raw: object, bare: bool) -> Controller:
    table = checked_table(raw, ("setpoint", "range"), required=("measure", "move", "gain", "integral_time"))
    with located("measure"):
        measured = flowsheet.paths[table["measure"]]
    with located("move"):
        paths = table["move"] if isinstance(table["move"], list | tuple) and table["move"] else [table["move"]]
        moved, *followers = (input_quantity(flowsheet, path) for path in paths)
        if followers and not (moved.component.fixed or moved.path in flowsheet.specification.starts):
            raise InputError(f"{moved.path} is not given, so nothing can keep its ratio to it")
        if followers and not moved.value:
            raise InputError(f"{moved.path} is zero, so nothing can keep its ratio to it")
    with located("gain"):
        units = si_units(parse_units(moved.units) / parse_units(measured.units))
        gain = to_si(table["gain"], units, bare=bare, difference=True)
        if not gain:
            raise InputError("cannot be zero")
    with located("integral_time"):
        integral_time = duration(table["integral_time"], bare)
    with located("setpoint"):
        setpoint = measured.convert(table["setpoint"], bare) if "setpoint" in table else None
    with located("range"):
        ends = table.get("range")
        if ends is not None and (not isinstance(ends, list | tuple) or len(ends) != 2):
            raise InputError(f"expected the lowest and highest value of {moved.path}, not {ends!r}")
        assert moved.declared is not None
        lower, upper = moved.declared.bounds if ends is None else (moved.convert(end, bare) for end in ends)
        if not lower < upper:
            raise InputError("the lowest value must be below the highest")
    return Controller(name, measured, moved, tuple(followers), gain, integral_time, setpoint, lower, upper)


def read_controllers(flowsheet: Flowsheet, tables: Mapping[str, Any], bare: bool) -> list[Controller]:
    """The controllers, by name. `bare` allows plain numbers in SI units."""
    controllers: list[Controller] = []
    for name, raw in checked_table(tables).items():
        with located(name):
            controller = _controller(flowsheet, name, raw, bare)
            controllers.append(controller)
            moved = [path for other in controllers for path in other.inputs]
            for path in controller.inputs:
                if moved.count(path) > 1:
                    raise InputError(f"{path} is already moved by a controller", "move")
    return controllers
