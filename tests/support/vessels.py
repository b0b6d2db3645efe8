"""A unit with one inlet and one outlet, alone or in a loop."""

from harness import case, grid, normal

SAND = {"solids": {"SiO2": "1 kg/s"}, "size": normal("2 mm", "0.3 mm"), "temperature": "300 K"}
THREE_PHASES = SAND | {"solids": {"SiO2": "0.6 kg/s", "urea": "0.1 kg/s"}}
THREE_PHASES |= {"liquid": {"water": "0.3 kg/s"}, "gas": {"air": "2 kg/s"}}
FEEDS = [SAND, THREE_PHASES, SAND | {"solids": {"SiO2": "0 kg/s"}}]
FLOW = "feeds.fed.solids.SiO2"


def alone(unit, feed=SAND, size_grid=None, **sections):
    units = {"unit": {"inlet": "fed", "outlet": "out"} | unit}
    return case(size_grid or grid("4 mm", 8), {"fed": feed}, units, **sections)


def in_a_loop(unit, load, feed=SAND, size_grid=None):
    """`load` times the feed returns."""
    units = {
        "join": {"type": "mixer", "inlets": ["fed", "back"], "outlet": "both"},
        "unit": {"inlet": "both", "outlet": "through"} | unit,
        "part": {"type": "splitter", "inlet": "through", "outlets": ["back", "out"], "fraction": [load / (1 + load)]},
    }
    return case(size_grid or grid("4 mm", 8), {"fed": feed}, units)


def followed(plant, **table):
    """The result of a transient that has to close its balance, its times, and its series."""
    result = plant.transient(**table)
    assert result.status == "solved", result.message
    assert result.balances["mass"] < 1e-8
    return result, result.transient.time, result.transient.series
