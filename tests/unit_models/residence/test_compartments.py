"""The compartments of each flow pattern, against its transfer function in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.properties.materials import Materials
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Settings, read_settings
from solidsheet.unit_models.residence.compartments import compartments_of, steps_options
from solidsheet.unit_models.residence.mixing import distribution, mixing_parameters

Q = np.append(0.0, np.geomspace(1e-2, 1e4, 60))


def scope(mixing, **keys):
    settings = Settings(Context(Materials(), None), (), ())
    return Numbers(read_settings((*mixing_parameters(), *steps_options()), {"mixing": mixing, **keys}, settings), {})


def miss(v):
    return np.abs(compartments_of(v).transfer(Q) - distribution(v.table("mixing")).transfer(Q)).max()


@pytest.mark.parametrize(
    ("mixing", "tolerance"),
    [
        ({"model": "mixed"}, 1e-14),
        *(({"model": "cells", "cells": n}, 1e-10) for n in (1, 2, 3, 5, 6, 7, 13)),
        ({"model": "cells", "cells": 1.5}, 3e-4),
        *(({"model": "cells", "cells": n}, 1e-5) for n in (2.5, 9.5, 40)),
        ({"model": "plug"}, 1e-5),
        *(({"model": "dispersion", "peclet": pe}, 1e-5) for pe in (0.01, 1, 20, 1e4)),
        ({"model": "backflow", "cells": 1, "backflow": 2}, 1e-14),
        ({"model": "backflow", "cells": 4, "backflow": 0.7}, 1e-14),
        *(({"model": "backflow", "cells": 3, "backflow": 1, "stagnant": x, "exchange": 0.4}, 1e-8) for x in (0, 0.3)),
    ],
    ids=str,
)
def test_compartments_have_the_transfer_function_of_their_pattern(mixing, tolerance):
    assert miss(scope(mixing)) < tolerance


def test_a_whole_number_of_cells_is_a_plain_chain():
    entry, exchange, leaving = compartments_of(scope({"model": "cells", "cells": 8})).dense()
    np.testing.assert_allclose(exchange, np.eye(8) - np.eye(8, k=-1), atol=1e-10)
    np.testing.assert_allclose([entry, leaving], np.eye(8)[[0, -1]], atol=1e-10)


@given(st.floats(1, 20))
def test_two_steps_conserve_mass_and_follow_any_number_of_cells(cells):
    v = scope({"model": "cells", "cells": 3}, steps=2)
    v.values["mixing.cells"] = cells
    entry, exchange, leaving = compartments_of(v).dense()
    np.testing.assert_allclose([exchange.sum(axis=1), exchange.sum(axis=0)], [entry, leaving], atol=1e-8)
    assert miss(v) < 3.5e-3 and compartments_of(v).transfer(Q).min() > -1e-12
