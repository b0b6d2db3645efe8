"""A vibrating screen and a hydrocyclone.

The screen is that of Hennings and Grant (1982), as in King, Modeling and Simulation of Mineral Processing Systems
(2001), example 10.1, and is predicted with nothing fitted. The hydrocyclone is table 9.1 of Wills and Napier-Munn,
Mineral Processing Technology (2006). The cut, sharpness and bypass of Whiten's curve are fitted to its partition, and
only the water is predicted. Plitt's correlations are not tested, since no geometry is given. The readings are not
shipped, so only the misses are shown.
"""

import re

import numpy as np
import pytest
from measurements import FOLDER, measured
from scipy.optimize import least_squares
from separating import minerals, octaves, shares

import solidsheet
from harness import case, solved
from solidsheet.population.statistics import mass_below


def test_a_dolomite_screen(compare):
    table = measured("vibrating_screen").to_numpy()[::-1]
    edges = ["0 mm", *(f"{size} mm" for size in table[:, 0])]
    size = {"law": "sieve", "edges": edges, "shares": np.diff(table[:, 1], prepend=0).tolist()}
    deck = {"type": "screen", "inlet": "feed", "outlets": {"coarse": "over", "fine": "under"}, "curve": "karra"}
    deck |= {"aperture": "31.75 mm", "wire": "12.7 mm", "slope": "20 deg", "area": f"{4.88 * 0.268} m2"}
    feeds = {"feed": {"solids": {"stone": "90.2 t/h"}, "size": size}}
    units = {"unit": deck | {"bulk_density": "1762 kg/m3"}}
    result = solved(case(octaves(0.125e-3, 10), feeds, units, materials=minerals(stone=2850)))
    found = [result[f"units.unit.{name}"] for name in ("load_ratio", "cut_size", "coarse_share")]
    assert found == pytest.approx([1.043, 25.02e-3, 0.2958], rel=1e-2)  # the same equations, worked out apart

    sieved = table[~np.isnan(table[:, 2])]
    for name, column in (("over", 2), ("under", 3)):
        s = result.states[name]
        passing = [100 * mass_below(s.grid, s.by_class, d / 1e3, s.solids_flow) / s.solids_flow for d in sieved[:, 0]]
        miss = np.abs(passing - sieved[:, column]).max()
        compare("screen", f"worst miss in the {name}size, points passing", miss, between=(None, 4), origin="measured")
    _, fed, over, under = sieved[-1]
    miss = 100 * abs(found[2] / ((under - fed) / (under - over)) - 1)
    compare("screen", "miss in the oversize's share, %", miss, between=(None, 10), origin="measured")


def test_a_quartz_hydrocyclone(compare):
    table, text = measured("hydrocyclone_partition").to_numpy(), (FOLDER / "hydrocyclone_partition.csv").read_text()
    water, to_underflow = (float(re.search(words, text)[1]) for words in (r"feed ([\d.]+),", r"(\d+) % of the water"))
    edges = ["0 um", *(f"{size} um" for size in table[:, 1])]
    feed = {"solids": {"SiO2": "1 kg/s"}, "liquid": {"water": f"{water} kg/s"}}
    feed["size"] = {"law": "sieve", "edges": edges, "shares": table[:, 2].tolist()}
    unit = {"type": "hydrocyclone", "inlet": "feed", "outlets": {"underflow": "under", "overflow": "over"}}
    unit |= {"curve": "whiten", "cut_size": "200 um", "sharpness": 2, "bypass": 0.3}
    plant = solidsheet.load(case({"edges": edges}, {"feed": feed}, {"unit": unit}))

    def solve(x):
        for key, number in {"cut_size": f"{x[0]} mm", "sharpness": x[1], "bypass": x[2]}.items():
            plant.set(f"units.unit.{key}", number)
        return plant.solve()

    fit = least_squares(lambda x: 100 * shares(solve(x), "under", "SiO2") - table[:, 3], [0.2, 2, 0.3], diff_step=1e-4)
    compare("hydrocyclone", "worst miss in a class, points", abs(fit.fun).max(), between=(None, 2), origin="measured")
    miss = abs(100 * solve(fit.x)["streams.under.liquid_flow"] / water - to_underflow)
    compare("hydrocyclone", "miss in the water's split, points", miss, between=(None, 3), origin="measured")
