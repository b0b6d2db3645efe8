"""Cases for the tests of separators: minerals, size laws, and a circuit that a crusher closes."""

import math

import numpy as np

from harness import case, grid


def minerals(**densities):
    return {
        name: {"solid": {"density": f"{density} kg/m3", "heat_capacity": "800 J/(kg K)"}}
        for name, density in densities.items()
    }


def rosin_rammler(scale, exponent):
    return {"law": "rosin_rammler", "scale": scale, "exponent": exponent}


def octaves(smallest, count, classes=8):
    """A geometric grid from a size in m, over `count` doublings with `classes` classes in each."""
    return grid(f"{smallest * 2**count} m", count * classes, f"{smallest} m", "geometric")


def shares(result, name, component, fed="feed"):
    """The share of each class of a component that reaches a stream."""
    with np.errstate(all="ignore"):
        return result.states[name].solids[component] / result.states[fed].solids[component]


def half_size(result, name, component, bypass=0.0):
    """The size of which half reaches a stream, bypass aside."""
    classified, sizes = (shares(result, name, component) - bypass) / (1 - bypass), result.states[name].grid.diameters
    steep = (classified > 0.05) & (classified < 0.95)
    return math.exp(np.interp(0.5, classified[steep], np.log(sizes[steep])))


def closed(document, returned, reference_size, strength):
    """The case with the outlet `returned` of its unit led through a mill and back. `strength` is the mill's k tau."""
    unit = document["units"]["unit"]
    ports = {"inlet": "both"} if "inlet" in unit else {"inlets": unit["inlets"] | {"solids": "both"}}
    mill = {"type": "crusher", "model": "well_mixed", "inlet": returned, "outlet": "ground"}
    mill |= {"rate": f"{strength} 1/s", "residence_time": "1 s"}
    mill["selection"] = {"law": "austin", "exponent": 0.8, "reference_size": reference_size}
    mill["breakage"] = {"law": "austin", "phi": 0.4, "gamma": 1.2, "beta": 4}
    units = {"join": {"type": "mixer", "inlets": ["feed", "ground"], "outlet": "both"}, "unit": unit | ports}
    return case(document["grid"], document["feeds"], units | {"mill": mill}, materials=document["materials"])


def circulating_load(result, returned):
    return result[f"streams.{returned}.solids_flow"] / result["streams.feed.solids_flow"]


def unit_warnings(result):
    return [(warning.code, warning.text) for warning in result.warnings if warning.place == "units.unit"]
