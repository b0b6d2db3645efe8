"""Granulators whose steady states and transients have closed forms, after Todes et al. (1973), chapter 1."""

import numpy as np

from harness import case, grid

DENSITY = 1320.0
ONE_SIZE = {"law": "one_size", "diameter": "0.5 mm"}


def mass(volume):
    return f"{DENSITY * volume} kg"


def bed(size_grid, sprayed, seeds, size, **table):
    feeds = {
        "seeds": {"solids": {"urea": f"{mass(seeds)}/s"}, "size": size},
        "spray": {"liquid": {"urea": f"{mass(sprayed)}/s", "water": "0.1 kg/s"}},
    }
    unit = {"type": "granulator", "inlets": {"solids": "seeds", "spray": "spray"}, "temperature": "340 K"}
    return case(size_grid, feeds, {"bed": unit | {"outlets": {"solids": "product", "gas": "exhaust"}} | table})


def classified(largest, number_flow, size, cut, third_moment=0.25e-3**3, classes=400):
    seeds = number_flow * 4 / 3 * np.pi * third_moment
    table = {"withdrawal_rate": "1e-3 1/s", "classifier": {"curve": "ideal", "cut_size": cut}}
    return bed(grid(largest, classes), 1.2e-4 if size is ONE_SIZE else 1e-4, seeds, size, **table)


def closed_loop(nucleus="0.5 mm", classes=400):
    document = bed(grid("5 mm", classes), 1.2e-4, 0, ONE_SIZE, holdup=mass(0.5))
    del document["feeds"]["seeds"]
    document["units"]["bed"]["outlets"]["solids"] = "discharge"
    screen = {"type": "screen", "curve": "ideal"}
    fixed = {"model": "fixed", "product": {"law": "one_size", "diameter": nucleus}}
    document["units"] |= {
        "upper": {
            **screen,
            "cut_size": "2.8 mm",
            "inlet": "discharge",
            "outlets": {"coarse": "over", "fine": "through"},
        },
        "lower": {**screen, "cut_size": "2 mm", "inlet": "through", "outlets": {"coarse": "product", "fine": "fines"}},
        "mill": {"type": "crusher", "inlet": "over", "outlet": "milled", **fixed},
        "join": {"type": "mixer", "inlets": ["fines", "milled"], "outlet": "seeds"},
    }
    return document
