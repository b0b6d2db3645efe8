"""Residence time distributions (Kafarov & Glebov 1991, ch. III), on numbers and Pyomo expressions alike.

Ages are in units of the mean residence time tau, so the density in real time is ``density(t / tau) / tau``.
A unit puts ``*mixing_parameters()`` among its PARAMETERS and calls ``mixing_of(v)`` once in its equations.
A first-order process leaves ``transfer(k * tau)`` of its driving force. Any other function of age is averaged
by `average`, or with the ages and weights of `quadrature`.
"""

from __future__ import annotations

from collections.abc import Mapping

from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.parameters import Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.residence.ages import Cells, Mixed, Mixing, PlugFlow
from solidsheet.unit_models.residence.backflow import Backflow
from solidsheet.unit_models.residence.dispersion import Dispersion

__all__ = [
    "Backflow",
    "Cells",
    "Dispersion",
    "Mixed",
    "Mixing",
    "PlugFlow",
    "distribution",
    "mixing_of",
    "mixing_parameters",
]


def mixing_parameters(
    name: str = "mixing", default: str = "mixed", when: When | None = None
) -> tuple[Declaration, ...]:
    """The keys of a unit's table `name`, which describes how one phase flows through it."""
    model = f"{name}.model"
    backflow = When(model, "backflow")
    return (
        Option(model, ("mixed", "cells", "backflow", "dispersion", "plug"), "The flow pattern", default, when=when),
        Input(f"{name}.cells", "", "Mixed cells in series; need not be whole", at_least=1, when=When(model, "cells")),
        Option(f"{name}.cells", range(1, 13), "Mixed cells that exchange flow", when=backflow),
        Input(f"{name}.backflow", "", "Backward flow between cells, per net flow", at_least=0, when=backflow),
        Input(f"{name}.stagnant", "", "Stagnant share of each cell", None, at_least=0, below=1, when=backflow),
        Input(
            f"{name}.exchange",
            "",
            "Flow to and from each cell's stagnant zone, per net flow",
            above=0,
            when=When(f"{name}.stagnant"),
        ),
        Input(f"{name}.peclet", "", "Peclet number, u l / D", at_least=0.01, when=When(model, "dispersion")),
    )


def distribution(table: Mapping[str, Value]) -> Mixing:
    """The distribution for the keys of a `mixing` table."""
    match table.get("model"):
        case "cells":
            return Cells(table["cells"])
        case "backflow":
            return Backflow(table["cells"], table["backflow"], table.get("stagnant"), table.get("exchange"))
        case "dispersion":
            return Dispersion(table["peclet"])
        case "plug":
            return PlugFlow()
        case _:
            return Mixed()


def mixing_of(v: Scope, name: str = "mixing") -> Mixing:
    """The distribution that a unit's table describes. Its long expressions become variables of the unit."""
    mixing = distribution(v.table(name))
    mixing.define = lambda key, expression: v.define(f"{name}_{key}", expression, doc=f"Residence times: {key}")
    return mixing
