"""The table `elutriation`, on numbers."""

import pytest

from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Settings, read_settings
from solidsheet.unit_models.laws.elutriation import ELUTRIATION, elutriation_constants


def test_a_table_is_joined_by_straight_lines_held_at_its_ends_and_scaled():
    context = Context(Materials(), SizeGrid.linear(0, 400e-6, 4))
    table = {"model": "table", "sizes": ["100 um", "300 um"], "constants": ["5 1/s", "1 1/s"], "factor": 0.5}
    v = Numbers(read_settings(ELUTRIATION, {"elutriation": table}, Settings(context, (), ())), {})
    assert elutriation_constants(v, Stream(context.grid, context.materials), 1.0) == pytest.approx([2.5, 2, 1, 0.5])
