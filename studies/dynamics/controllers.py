"""PI control loops, as the tables [transient.controllers.NAME].

    output = clip(reset + gain (setpoint - measured), range)        d(reset)/dt = (output - reset)/integral_time

Within its range this is the usual PI law. At an end of it the reset stops there, so it does not wind up.
"""

from __future__ import annotations

from dataclasses import dataclass

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import parse_units, to_si
from solidsheet.flowsheets.formulas import si_units
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.keys import PATH, Key, Kind, StudyContext, StudyTable, value_of, value_range
from solidsheet.studies.dynamics.schedules import input_quantity
from solidsheet.unit_models.core.parameters import Input

__all__ = ["CONTROLLER", "Controller", "read_controllers"]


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


def _moved(raw: object, context: StudyContext) -> list[Quantity]:
    flowsheet, paths = context.flowsheet, raw if isinstance(raw, list | tuple) and raw else [raw]
    moved, *followers = (input_quantity(flowsheet, path) for path in paths)
    if followers and not (moved.component.fixed or moved.path in flowsheet.specification.starts):
        raise InputError(f"{moved.path} is not given, so nothing can keep its ratio to it")
    if followers and not moved.value:
        raise InputError(f"{moved.path} is zero, so nothing can keep its ratio to it")
    return [moved, *followers]


def _gain(raw: object, context: StudyContext) -> float:
    units = si_units(parse_units(context.earlier["move"][0].units) / parse_units(context.earlier["measure"].units))
    if not (gain := to_si(raw, units, bare=context.bare, difference=True)):
        raise InputError("cannot be zero")
    return gain


def _range(raw: object, context: StudyContext) -> tuple[float, float]:
    return value_range(raw, context.earlier["move"][0], context.bare)


CONTROLLER = StudyTable(
    "[transient.controllers.NAME]",
    Key("measure", PATH, "What it measures"),
    Key("move", Kind("a path, or a list", _moved), "The input that it moves. Further ones keep their ratio to it"),
    Key(
        "gain",
        Kind("units of move per measure", _gain),
        "Times (setpoint - measured). Negative if more input lowers it",
    ),
    Input("integral_time", "s", "Time in which the integral repeats the proportional action", above=0),
    Key("setpoint", value_of("measure"), "What it holds; by default the steady value", None),
    Key("range", Kind("[lowest, highest]", _range), "Of the input; by default all that the input allows", None),
)


def read_controllers(raw: object, context: StudyContext) -> list[Controller]:
    """The controllers of a table that has each under its name."""
    controllers: list[Controller] = []
    for name, table in checked_table(raw).items():
        with located(name):
            keys = CONTROLLER.read(table, context)
            moved, *followers = keys["move"]
            law = keys["gain"], keys["integral_time"], keys["setpoint"], *(keys["range"] or moved.bounds)
            controllers.append(Controller(name, keys["measure"], moved, tuple(followers), *law))
            taken = [path for controller in controllers for path in controller.inputs]
            for path in controllers[-1].inputs:
                if taken.count(path) > 1:
                    raise InputError(f"{path} is already moved by a controller", "move")
    return controllers
