"""A user's changes to one flowsheet's equations, made again in those of its twin on another grid.

Limits stay behind. The twin is to show the error of a steady state, and that error may take it past an active one.
"""

from __future__ import annotations

from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.environ import Block, ConstraintList, Var

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.changes import loosest
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.properties.state import ParticleStateData

__all__ = ["transplant"]


def _counterpart(item: ComponentData, model: BlockData, change: str) -> ComponentData:
    """The same component in the twin's model. One that has an entry for each size class has none."""
    component, block = item.parent_component(), model.find_component(item.parent_block())
    found = None if block is None else block.component(component.local_name)
    if found is None and isinstance(block, ParticleStateData):
        try:
            found = block.measure(component.local_name.replace("_of_", "."))
        except InputError:
            found = None
    if found is None or len(found) != len(component):
        raise InputError(f"{change} was changed in the model, and {item.name} belongs to the case's own grid")
    return found[item.index()]


def transplant(source: Flowsheet, twin: Flowsheet) -> None:
    """Raises InputError, with its name, for a change that has no meaning on the twin's grid."""
    changes = source.changes()
    if not changes.describe():
        return
    model, block = twin.model, Block(concrete=True)
    model.add_component("transplanted", block)
    block.rows, copies = ConstraintList(), {}
    for k, variable in enumerate(changes.added):
        copy = copies[id(variable)] = Var(initialize=variable.value, units=variable.get_units())
        block.add_component(f"variable_{k}", copy)
        copy.fixed = variable.fixed

    def counterpart(variable: VarData, change: str) -> VarData:
        return copies[id(variable)] if id(variable) in copies else _counterpart(variable, model, change)

    for constraint in changes.equalities:
        leaves = {
            id(variable): counterpart(variable, constraint.name) for variable in identify_variables(constraint.expr)
        }
        block.rows.add(replace_expressions(constraint.expr, leaves))
    for constraint in changes.dropped:
        _counterpart(constraint, model, constraint.name).deactivate()
    for item in (*changes.freed, *changes.fixed, *changes.revalued):
        same = _counterpart(item, model, item.name)
        same.set_value(item.value)
        if isinstance(item, VarData):
            same.fixed = item.fixed
    for variable, before in changes.bounded:
        if (bounds := loosest(variable.bounds, before)) != before:
            counterpart(variable, f"a bound of {variable.name}").bounds = bounds
