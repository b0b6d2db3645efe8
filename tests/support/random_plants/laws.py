"""Tables that several units share, drawn for a sketch `p` around a typical size."""

from random_plants.sketch import length, written


def partition(p, cut):
    curve = p.pick("plitt", "plitt", "molerus_hoffmann", "teipel_hennig", "whiten", "probability", "ideal")
    keys = {"probability": {"std": length(cut * p.between(0.05, 0.4))}, "ideal": {}}.get(
        curve, {"sharpness": written(p.spread(1.5, 12))}
    )
    if curve == "teipel_hennig":
        keys["second_sharpness"] = written(p.between(0.5, 2))
    return {"curve": curve, "cut_size": length(cut), **keys, **p.maybe(0.25, bypass=written(p.between(0, 0.2)))}


def mixing(p):
    return p.pick(
        {"model": "mixed"},
        {"model": "mixed"},
        {"model": "plug"},
        {"model": "cells", "cells": written(p.between(1, 6))},
        {"model": "dispersion", "peclet": written(p.spread(0.5, 50))},
        {"model": "backflow", "cells": p.pick(2, 3), "backflow": written(p.spread(0.1, 3))},
    )


def isotherm(p):
    scale = p.spread(0.005, 0.08)
    if p.chance(0.2):
        return {
            "model": "gab",
            "moisture": written(scale),
            "c": written(p.spread(1, 50)),
            "k": written(p.between(0.6, 0.98)),
        }
    if p.chance(0.2):
        moistures = [written(scale * factor * p.between(0.8, 1.2)) for factor in (0.4, 1, 2, 6)]
        return {"model": "table", "relative_humidities": [0.1, 0.5, "80 %", p.pick(0.95, 1)], "moistures": moistures}
    shape = {"moisture": written(scale), "exponent": written(p.between(1, 2.5))}
    return {"model": p.pick("henderson", "oswin"), **shape}


def crushing(p, setting):
    """A crusher's selection and breakage."""
    ratios = {"lower_ratio": written(p.between(0.5, 0.95)), "upper_ratio": written(p.between(1.7, 3.5))}
    austin = {"phi": written(p.between(0.2, 0.7)), "gamma": written(p.between(0.6, 1.4)), "beta": p.pick(3, 4, 5)}
    return {
        "selection": {"law": "whiten_king", "setting": length(setting), "exponent": p.pick(1, 2, 2.3), **ratios},
        "breakage": p.pick({"law": "austin", **austin}, {"law": "binary"}),
    }


def granule_breakage(p, size, grid, seconds):
    """Large granules break about once in this time."""
    keys = {"rate": written(p.spread(0.2, 2) / seconds, "1/s"), "size": length(size * p.between(1, 2))}
    form = p.pick({"form": "binary"}, {"form": "chipping", "chips": p.size_law(size / 4, grid)})
    return {**form, **keys, "exponent": p.pick(2, 4, 8)}


def crystal_growth(p, rate, excess):
    """Crystals grow at about this rate at this supersaturation."""
    order = p.pick(1, 1, 1.5, 2)
    return {"law": "power", "rate_constant": written(rate / excess**order * p.spread(0.5, 2), "m/s"), "order": order}


def nucleation(p, rate, excess, magma):
    """Nuclei form at about this rate at this supersaturation, with `magma` kg/m3 of crystals."""
    key, order, per = p.pick(
        ("primary_nucleation", p.pick(2, 3, 5), 1), ("secondary_nucleation", p.pick(1.5, 2), magma)
    )
    return {key: {"rate_constant": written(rate / per / excess**order * p.spread(0.3, 3), "1/(m3 s)"), "order": order}}
