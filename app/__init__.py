"""Equation-oriented flowsheets for processes with particles.

plant = solidsheet.load("urea_loop")
result = plant.optimize()
result.streams
"""

from __future__ import annotations

import gc
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from solidsheet.data.errors import InputError
from solidsheet.data.lazy import lazy_names

if TYPE_CHECKING:
    from solidsheet.flowsheets.case import Case
    from solidsheet.flowsheets.examples import examples
    from solidsheet.flowsheets.result import Result
    from solidsheet.flowsheets.saved import load_result
    from solidsheet.plant import Plant
else:
    _MODULES = {
        "Plant": "plant",
        "Result": "flowsheets.result",
        "examples": "flowsheets.examples",
        "load_result": "flowsheets.saved",
    }
    __getattr__ = lazy_names(__name__, {name: f"{__name__}.{module}" for name, module in _MODULES.items()})

__version__ = "0.1.0"
__all__ = ["InputError", "Plant", "Result", "examples", "load", "load_result"]


def load(
    case: str | os.PathLike[str] | Mapping[str, Any] | Case,
    changes: Mapping[str, object] | None = None,
    classes: int | None = None,
) -> Plant:
    """Build a case: a TOML file, a shipped case's name, or a dictionary laid out as a file is.

    `changes` sets values by path, written as in the file, and `classes` the number of size classes.
    """
    from solidsheet.flowsheets.case import read_case

    collecting = gc.isenabled()
    gc.disable()  # importing IDAES makes many objects and no garbage
    try:
        checked = read_case(case).changed(changes, classes)  # first, so that a refusal is quick

        from solidsheet.plant import Plant

        return Plant(checked)
    finally:
        if collecting:
            gc.enable()
