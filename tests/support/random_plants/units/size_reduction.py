"""Growers for the units of `unit_models/size_reduction`."""

from random_plants import laws
from random_plants.sketch import length, written
from random_plants.units.common import grower, take_particles


@grower
def crusher(p):
    s, model = (
        take_particles(p, wet=True),
        p.pick("bond", "bond", "fixed", "one_pass", "reclassified", "well_mixed", "batch"),
    )
    size, keys = s.size * p.between(0.3, 0.85), {}
    if model == "bond":
        index = p.between(8, 20)
        power = s.mass("solids") * 3.6e4 * index * ((1e6 * size) ** -0.5 - (1.2e6 * s.size) ** -0.5)
        keys = p.one_of(power=written(power, "W"), product_d80=length(size))
        keys |= {"work_index": written(index, "kWh/t"), "product_std": length(size * p.between(0.1, 0.35))}
    elif model == "fixed":
        keys = {"product": p.size_law(size, s.grid)}
    else:
        keys = laws.crushing(p, max(size, p.ranges[s.grid][2] / 10) if model == "reclassified" else size)
    if model in ("well_mixed", "batch"):
        keys |= {"rate": written(p.spread(0.2, 2), "1/min"), "residence_time": written(p.spread(1, 6), "min")}
        keys |= {"steps": 3} if model == "batch" else {}
    levers = [("power", ":d50"), ("product_d80", "power"), ("selection.setting", ":d43"), ("residence_time", ":d43")]
    p.unit("crusher", s, s.but(size=size, returnable=s.returnable), levers, model=model, **keys)
    p.likely = ("screen", "screen", "multi_deck_screen", "air_classifier")
