"""What is wrong with a solved plant, judged from its case, its streams and the results that a user reads."""

from collections import Counter

import numpy as np

from second_opinion import streams as physics
from second_opinion.streams import by_class, mass, mean_size, passing_size
from solidsheet.properties.stream import Stream

_CLOSURE = 1e-6
_KELVIN = 0.1
_GROWTH = 1.03  # of a breach, below which a unit only passes it on
_BOUND = ("boiling", "moisture")
_CRYSTALLIZERS = ("crystallizer", "batch_crystallizer", "oslo_crystallizer")
_EFFECTS = ("evaporator", "crystallizer")
_DRYERS = ("fluid_bed_dryer", "spray_dryer", "rotary_dryer")
_SEPARATORS = (
    *("screen", "multi_deck_screen", "air_classifier", "rotor_separator", "cyclone", "reverse_flow_cyclone", "filter"),
    *("hydrocyclone", "settler", "centrifuge"),
)
#: These change no particle's size and no component's phase.
_SIZE_KEEPING = (*_SEPARATORS, "cake_separator", "mixer", "splitter", "heater", "bunker", "delay")
#: These have no source of heat, latent or other.
_PASSIVE = (*set(_SIZE_KEEPING) - {"heater"}, "regrid", "crusher", "breakage_test", "agglomerator", "heat_exchanger")
#: The heat from outside, by a unit's results. For a type that is not here it is the unit's own `energy_input`.
_DUTIES = {
    **dict.fromkeys(_PASSIVE, lambda v: 0.0),
    **dict.fromkeys(("flash", "batch_crystallizer", "dissolver"), lambda v: v["heat_duty"]),
    **dict.fromkeys(("condenser", "fluid_bed_roaster"), lambda v: -v["cooling_duty"]),
    "heater": lambda v: v["duty"],
    "furnace": lambda v: -v["heat_loss"],
    # A given heat of separation overrides the materials' data, so it counts as heat from outside.
    "granulator": lambda v: v["energy_input"] if "separation_heat" in v else v["heat_duty"] - v.get("heat_loss", 0.0),
    "fluid_bed_dryer": lambda v: v["heat_input"] - v["heat_loss"],
    "spray_dryer": lambda v: v["infrared_power"] * v["infrared_efficiency"] - v["heat_loss"],
    "rotary_dryer": lambda v: -v["heat_loss"],
    "grate_roaster": lambda v: v["heat_duty"] + v.get("enthalpy_mismatch", 0.0),
}


def _ports(table, side):
    ports = table.get(f"{side}s", [table[side]] if side in table else [])
    return ports if isinstance(ports, dict) else dict(enumerate(ports))


class _Unit:
    def __init__(self, result, name, table):
        self.path, self.kind, self.table = f"units.{name}", table["type"], table
        self.inlets, self.outlets = _ports(table, "inlet"), _ports(table, "outlet")
        self.values = {key: value for key, (value, _) in result.unit_values[self.path].items()}
        self.entering, self.leaving = ([result.states[s] for s in of.values()] for of in (self.inlets, self.outlets))
        self.duty = _DUTIES.get(self.kind, lambda v: v.get("energy_input", 0.0))(self.values)
        if self.kind in _EFFECTS:
            self.duty = self.values["heat_duty"] * ("steam" not in self.inlets) - self.values.get("heat_loss", 0.0)

    def drawn(self):
        """What it takes in without a port."""
        empty, v = Stream(self.entering[0].grid, self.entering[0].materials), self.values
        if self.kind == "furnace" or "fuel" in self.table:
            fuel = self.table.get("fuel", "natural_gas")
            return [empty.but(**{"gas" if "gas" in empty.materials[fuel].phases else "liquid": {fuel: v["fuel_flow"]}})]
        if self.kind == "grate_roaster" and "gas" not in self.inlets:
            return [empty.but(gas={"air": v["gas_flow"]}, temperature=v["air_temperature"])]
        if "steam_pressure" in self.table and "condensate" in self.outlets:  # live steam counts as its heat and this
            return [empty.but(liquid={"water": v["steam_flow"]}, temperature=v["steam_temperature"])]
        return []

    def allows(self, code, subject):
        """Whether a law of its own covers a breach at its outlets."""
        if subject == "moisture" and code == "boiling":
            return self.kind in _DRYERS or (self.kind == "granulator" and "moisture" in self.table)
        if code == "supersaturated_liquor":
            return self.kind in _CRYSTALLIZERS and self.table.get("mode") != "equilibrium"
        if code == "supersaturated_gas":
            return self.kind == "granulator" and "gas" not in self.inlets
        return code == "boiling" and self.kind in _EFFECTS and "vapour" in self.outlets


def faults(result, targets=None):
    """Each breach of physics that no warning owns up to. `targets` are the specified results, in SI units."""
    units = [_Unit(result, name, table) for name, table in result.case.section("units").items()]
    units, states = [unit for unit in units if unit.outlets], result.states
    largest = max(mass(stream) for stream in states.values())
    negligible = 1e-6 * largest + 1e-14
    found = []
    for name, stream in states.items():
        lowest = min(np.min(x) for x in (0, *stream.solids.values(), *stream.liquid.values(), *stream.gas.values()))
        if not (lowest >= -1e-6 * mass(stream) - 1e-3 * negligible and stream.temperature > 0 and stream.pressure > 0):
            found.append(f"streams.{name}: a flow, its temperature or its pressure is negative or not a number")
    if found:
        return found
    for unit in units:
        entering = unit.entering + unit.drawn()
        found += [f"{unit.path}: {text}" for text in _imbalances(entering, unit.leaving, [unit.duty], negligible)]
        places = {unit.path, *(f"streams.{name}" for name in unit.outlets.values())}
        warned = {warning.code for warning in result.warnings if warning.place in places}
        found += [f"{unit.path}: {text}" for text, codes in _misdeeds(unit, negligible) if not warned & set(codes)]
    taken = {name for unit in units for name in unit.inlets.values()}
    fed = [states[name] for name in result.case.section("feeds")] + [s for unit in units for s in unit.drawn()]
    products = [stream for name, stream in states.items() if name not in taken]
    found += [f"the plant: {text}" for text in _imbalances(fed, products, [unit.duty for unit in units], negligible)]
    return [*found, *_unwarned(result, units, negligible), *_missed(result, targets or {})]


def _imbalances(entering, leaving, duties, negligible):
    flow = sum(map(mass, entering)) + negligible
    if not abs(gap := sum(map(mass, entering)) - sum(map(mass, leaving))) <= _CLOSURE * flow + 1e-3 * negligible:
        yield f"mass is out by {gap / flow:.1e}"
    gaps = Counter()
    for sign, streams in ((1, entering), (-1, leaving)):
        for stream in streams:
            gaps.update({symbol: sign * x for symbol, x in physics.elements(stream).items()})
    for symbol, gap in gaps.items():
        if not abs(gap) <= 10 * _CLOSURE * flow + 1e-3 * negligible:
            yield f"the element {symbol} is out by {gap / flow:.1e} of the flow"
    brought, taken = (
        np.array([physics.heats(stream) for stream in side]).reshape(-1, 2) for side in (entering, leaving)
    )
    scale = np.abs(brought[:, 1]).sum() + np.abs(taken[:, 1]).sum() + np.abs(duties).sum() + 1e4 * flow
    if not abs(gap := brought.sum() + sum(duties) - taken.sum()) <= 10 * _CLOSURE * scale + 1e3 * negligible:
        yield f"energy is out by {gap / scale:.1e}"


def _misdeeds(unit, negligible):
    """What a unit of its type cannot do, each with the codes of the warnings that would own up to it."""
    entering, leaving = ([s for s in side if mass(s) > negligible] for side in (unit.entering, unit.leaving))
    if entering and leaving:
        sources = [s for s in unit.entering if mass(s) > 1e-6 * negligible]  # one may matter to a small unit
        yield from _heat_uphill(unit, *([float(s.temperature) for s in side] for side in (sources, leaving)))
    entering, leaving = ([s for s in side if mass(s, "solid") > negligible] for side in (entering, leaving))
    if leaving:
        yield from _wrong_sizes(unit, entering, leaving, negligible)
    if unit.kind == "crystallizer":
        feed, slurry = unit.entering[0], unit.leaving[list(unit.outlets).index("slurry")]
        made = mass(slurry, "solid") - mass(feed, "solid")
        limits = {name: limit for name in slurry.liquid if (limit := physics.solubility(slurry, name))}
        lean = [slurry.liquid[name] < 0.98 * limit * mass(slurry, "liquid") for name, limit in limits.items()]
        if made > 1e-3 * mass(feed) + negligible and lean and all(lean):
            yield "crystals form in an undersaturated liquor", ("hydrate_unstable", "model_limit")


def _heat_uphill(unit, entering, leaving):
    v, hottest = unit.values, max(entering)
    if unit.kind == "grate_roaster":
        hottest = max(hottest, v["inlet_gas_temperature"])
    elif unit.kind in _DRYERS:
        wetted = v["evaporation"] < 0 or any(len(stream.liquid) > 1 for stream in unit.entering)  # latent heats
        hottest = np.inf if wetted or unit.duty > 0 else hottest
    elif unit.kind not in _PASSIVE:
        return
    if max(leaving) > hottest + _KELVIN:
        yield f"an outlet is {max(leaving) - hottest:.3g} K hotter than all that enters", ("heat_uphill",)
    if unit.kind in _PASSIVE and min(leaving) < min(entering) - _KELVIN:
        yield f"an outlet is {min(entering) - min(leaving):.3g} K colder than all that enters", ("heat_uphill",)
    if unit.kind == "heat_exchanger" and len(entering) == len(leaving) == 2:
        hot = int(entering[1] > entering[0])
        if leaving[hot] > entering[hot] + _KELVIN:
            yield "heat passes from the colder stream to the hotter", ("heat_uphill",)


def _wrong_sizes(unit, entering, leaving, negligible):
    made = sum(by_class(s) for s in leaving if s.grid == leaving[0].grid)
    fed = sum((by_class(s) for s in entering if s.grid == leaving[0].grid), 0 * made)
    if unit.kind in _SIZE_KEEPING and np.abs(made - fed).max() > _CLOSURE * made.sum() + 3 * negligible:
        yield "it changes the particles' sizes", ()
    if unit.kind != "regrid" and made[-1] - fed[-1] > 0.02 * made.sum():
        yield f"it puts {(made[-1] - fed[-1]) / made.sum():.0%} into the coarsest class", ("grid_edge", "not_modelled")
    if unit.kind in ("crusher", "ball_mill", "breakage_test") and entering:
        before, after = ([mean_size(s), passing_size(s, 0.8)] for s in (entering[0], leaving[0]))
        if (growth := min(np.divide(after, before))) > 1.02:
            yield f"its product is {growth:.3g} times as coarse as its feed", ("reversed", "no_effect", "coarse_grid")
    sorts = unit.kind in _SEPARATORS and len(unit.leaving) == len(leaving) == 2
    if sorts and mean_size(leaving[0]) < 0.999 * mean_size(leaving[1]):
        yield "what it holds back is finer than what passes", ("reversed",)


def _unwarned(result, units, negligible):
    """Breaches in streams, but for those warned of at or above the stream, and those that a unit's law allows."""
    found = {name: physics.breaches(stream, negligible) for name, stream in result.states.items()}
    warned = {
        name: {w.code for w in result.warnings if w.place in (f"streams.{name}", f"feeds.{name}")} for name in found
    }
    allowed = {name: set() for name in found}
    for unit in units * len(units):  # often enough to go round every loop
        inlets = list(unit.inlets.values())
        above = {w.code for w in result.warnings if w.place == unit.path}.union(*(warned[name] for name in inlets))
        for name in inlets if unit.kind in _CRYSTALLIZERS else ():
            allowed[name] |= {key for key in found[name] if key[0] == "supersaturated_liquor"}
        for name in unit.outlets.values():
            warned[name] |= above
            for key, ratio in found[name].items():
                passed_on = (key in allowed[s] and ratio < _GROWTH * found[s].get(key, 0) for s in inlets)
                if unit.allows(*key) or any(passed_on):
                    allowed[name].add(key)
            # Bound moisture may be too little to count until a screen gathers the wettest sizes.
            bound = [result.states[s].temperature for s in inlets if _BOUND in allowed[s]]
            if unit.allows(*_BOUND) or result.states[name].temperature < max(bound, default=0) + _KELVIN:
                allowed[name].add(_BOUND)
    return [
        f"streams.{name}: {code} ({subject}) at {ratio:.3g} times the limit, without a warning"
        for name in found
        for (code, subject), ratio in found[name].items()
        if code not in warned[name] and (code, subject) not in allowed[name]
    ]


def measured(result, path):
    """A result's value, worked out from the stream's flows where that is plain."""
    section, name, key = path.split(".", 2)
    if section != "streams":
        return result.unit_values[f"{section}.{name}"][key][0]
    stream, phases = result.states[name], {"total_flow": None, "solids_flow": "solid", "liquid_flow": "liquid"}
    if key in phases:
        return mass(stream, phases[key])
    return result.stream_values[name].get(key)


def _missed(result, targets):
    for path, target in targets.items():
        value = measured(result, path)
        if value is None or not abs(value - target) <= 1e-5 * abs(target):
            yield f"{path} is {value}, but was specified as {target}"
