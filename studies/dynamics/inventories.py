"""What accumulates in a flowsheet, and how the steady equations divide into a system in time."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import NumericValue

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.network import Node
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.variables import numbers_of
from solidsheet.solver.compiled import CompiledModel
from solidsheet.studies.dynamics.storage import surpluses

__all__ = ["Inventory", "Roles", "has_inventories", "position"]


def has_inventories(flowsheet: Flowsheet) -> bool:
    """Whether any unit holds something."""
    return any(entry.rates for node in flowsheet.network.nodes for entry in node.block.symbols[0].entries.values())


def position(model: CompiledModel, component: NumericValue) -> int:
    """Where a variable or parameter is in the compiled model's x followed by its p."""
    try:
        return model.column(component)
    except KeyError:
        return len(model.variables) + model.parameter_index(component)


@dataclass(frozen=True, eq=False)
class Inventory:
    """One holdup of a unit. `place` is its part of the vector of states."""

    node: Node
    name: str
    is_mass: bool
    place: slice
    #: The size classes along its first index, if it has them.
    grid: SizeGrid | None
    #: The labels of its last index, or else the end of its name, as in `mass_urea`, once for each compartment.
    components: tuple[str, ...]
    #: Mass held per mass counted. It is above 1 in a bed that counts dry solids and has a set moisture.
    wet_ratio: float

    def mass(self, states: np.ndarray) -> float:
        """All that it holds, in kg; zero if it is not a mass."""
        return self.wet_ratio * float(states[self.place].sum()) if self.is_mass else 0.0

    def by_class(self, states: np.ndarray) -> np.ndarray:
        """Its amounts with one row a class and one column a component, as a view."""
        return states[self.place].reshape(-1, len(self.components))


def _inventory(node: Node, name: str, first: int) -> Inventory:
    entry = node.block.symbols[0].entries[name]
    is_mass = str(entry.variables[0].get_units()) == "kg"
    indices: list[tuple[int | str, ...]] = [variable.index()[1:] if entry.shape else () for variable in entry.variables]
    labels = tuple(dict.fromkeys(index[-1] for index in indices if index and isinstance(index[-1], str)))
    ports = [*node.block.outlet_states.values(), *node.block.inlet_states.values()]
    grids = [c.grid for state in ports if (c := state[0].params.contents).solids]
    grids += [node.settings.options.get("grid") or node.settings.context.grid]  # of a batch, with no port for solids
    by_size = is_mass and entry.shape and not isinstance(indices[0][0], str)
    grid = next((grid for grid in grids if by_size and entry.shape[0] == len(grid)), None)
    place = slice(first, first + len(indices))
    whole = node.block.symbols[0].entries.get("bed_mass") if grid is not None else None
    counted = numbers_of(entry.variables).sum() if whole else 0.0
    wet_ratio = whole.variables[0].value / counted if whole and counted > 0 else 1.0
    compartments = 1 if grid is None else len(indices) // len(grid)
    return Inventory(node, name, is_mass, place, grid, labels or (name.partition("_")[2],) * compartments, wet_ratio)


class Roles:
    """The part that each entry of (x, p) plays in time: state, rate, algebraic unknown, or else given.

    The design specification is lifted, so the inputs that it frees are given. The `driven` paths are given; where
    one is an alternative to another input, as a bed's withdrawal rate is to its holdup, that one is solved for.
    The area of a bed's grid is given in the same way: a design may solve for it, but it cannot change once built.
    The inventories of the `frozen` units are given too, and their rates are algebraic unknowns.
    """

    def __init__(self, flowsheet: Flowsheet, driven: Sequence[str] = (), frozen: Collection[Node] = ()) -> None:
        model = self.model = flowsheet.compiled()[0].model
        specification = flowsheet.whole_specification
        free = set(range(len(model.variables))) - {position(model, q.component) for q in specification.freed}
        self.driven = [position(model, flowsheet.paths[path].component) for path in driven]
        built = [f"{node.path}.grid_area" for node in flowsheet.network.nodes if "grid_area" in node.settings.inputs]
        for path in [*driven, *built]:
            if (place := position(model, flowsheet.paths[path].component)) in free:
                others = [position(model, variable) for variable in _alternatives(flowsheet, path)]
                released = [other for other in others if other not in free and other not in self.driven]
                if released:
                    free = free - {place} | {released[0]}
                elif path in driven:
                    raise InputError(f"'{path}' is solved for in a transient; change an input, or add a controller")
        steady_only = surpluses(flowsheet)
        free -= {position(model, variable) for variable, _ in steady_only}
        self.inventories: list[Inventory] = []
        states: list[int] = []
        rates: list[int] = []
        for node in flowsheet.network.order:
            for name, entry in node.block.symbols[0].entries.items():
                if not entry.rates or position(model, entry.variables[0]) not in free:
                    continue
                if node in frozen:
                    free -= {position(model, variable) for variable in entry.variables}
                    free |= {position(model, rate) for rate in entry.rates}
                else:
                    self.inventories.append(_inventory(node, name, len(states)))
                    states += [position(model, variable) for variable in entry.variables]
                    rates += [position(model, rate) for rate in entry.rates]
        self.states, self.rates = np.array(states, dtype=int), np.array(rates, dtype=int)
        self.algebraic = np.array(sorted(free - set(states)), dtype=int)
        lifted = {id(row) for block in specification.blocks for row in block.fixed.values()}
        lifted |= {id(row) for _, row in steady_only}
        #: The rows of g that hold in time.
        self.rows = np.array([k for k, row in enumerate(model.constraints) if id(row) not in lifted], dtype=int)


def _alternatives(flowsheet: Flowsheet, path: str) -> list[VarData]:
    for node in flowsheet.network.nodes:
        for name in node.settings.alternatives:
            if path == f"{node.path}.{name}":
                return [node.block.symbols[0].entries[key].variables[0] for key in node.settings.alternatives[name]]
    return []
