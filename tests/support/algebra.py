"""Cases whose results are formulas of constants, so that a study of them has a closed form."""

import re

import solidsheet
from harness import case, grid, normal


def algebraic(quantities, **sections):
    """A plant with these quantities. Formulas refer to each other by their bare names."""
    names = re.compile(rf"\b({'|'.join(quantities)})\b")
    table = {k: names.sub(r"quantities.\1", v) if isinstance(v, str) else v for k, v in quantities.items()}
    feed = {"solids": {"urea": "1 kg/s"}, "size": normal("2 mm", "0.3 mm"), "temperature": "300 K"}
    return solidsheet.load(case(grid("4 mm", 4), {"feed": feed}, quantities=table, **sections))


def q(**items):
    """The items by their paths."""
    return {f"quantities.{name}": item for name, item in items.items()}
