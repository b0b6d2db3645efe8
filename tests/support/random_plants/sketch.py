"""A flowsheet while it is drawn: its tables, and an engineer's rough idea of what each stream carries."""

import math
from dataclasses import dataclass, field, replace

from solidsheet.properties.materials import Materials
from solidsheet.properties.solubility import solubility

#: Names that need quoting, or that mean something else to Python, Pyomo, a spreadsheet or a case file.
AWKWARD = (
    *("run of mine", "Glauber's own", "соль", "2-x", "temperature", "total", "a[1]", "=A1+1", "lambda", "solids"),
    *("Fe(II), crude", 'the "good" one', "50 %", "7", "<b>", "d50", "Water", "µ/2"),
)


@dataclass
class Flow:
    """An estimate of a stream: kg/s by component, degC, and a typical size in m. It ignores recycles."""

    solids: dict = field(default_factory=dict)
    liquid: dict = field(default_factory=dict)
    gas: dict = field(default_factory=dict)
    temperature: float = 20.0
    size: float = 0.0
    grid: str = ""
    name: str = ""
    #: The streams that it comes from, at any distance.
    upstream: frozenset = frozenset()
    #: Whether a plant might return all of it, since what it carries has another way out.
    returnable: bool = False

    but = replace

    def mass(self, *phases):
        return sum(sum(getattr(self, phase).values()) for phase in phases or ("solids", "liquid", "gas"))

    @property
    def phases(self):
        return {phase for phase in ("solids", "liquid", "gas") if getattr(self, phase)}

    @property
    def capacity(self):
        """W/K."""
        water = self.liquid.get("water", 0) + self.solids.get("water", 0)
        return 1e3 * self.mass() + 3.2e3 * water

    def share(self, solids=0.0, liquid=0.0, gas=0.0, **changes):
        """A share of each phase. A phase without one is left out."""
        shares = {"solids": solids, "liquid": liquid, "gas": gas}
        parts = {phase: scaled(getattr(self, phase), x) if x else {} for phase, x in shares.items()}
        return self.but(**parts, **changes)


def scaled(flows, factor):
    return {name: flow * factor for name, flow in flows.items()}


def added(*tables):
    return {name: sum(table.get(name, 0) for table in tables) for table in tables for name in table}


def mixed(*flows):
    carrier = max(flows, key=lambda flow: flow.mass("solids"))
    parts = {phase: added(*(getattr(flow, phase) for flow in flows)) for phase in ("solids", "liquid", "gas")}
    heat = sum(flow.capacity * flow.temperature for flow in flows)
    return carrier.but(**parts, temperature=heat / (sum(flow.capacity for flow in flows) or 1.0))


def written(number, units=""):
    """A value to three figures, as it would be typed."""
    return f"{number:.3g} {units}" if units else float(f"{number:.3g}")


def length(metres):
    return written(metres * 1e6, "um") if metres < 2e-4 else written(metres * 1e3, "mm")


def celsius(degrees):
    return f"{degrees:.1f} degC"


class Sketch:
    """`open` are the streams that no unit takes yet. `levers` pair an input with a result that it should move."""

    def __init__(self, random):
        self.random = random
        #: kg/s of a typical feed.
        self.scale = self.spread(1e-4, 1e2)
        self.materials, self.grids, self.feeds, self.units = {}, {}, {}, {}
        self.flows, self.open, self.levers = {}, [], []
        #: The smallest, a typical and the largest size of each grid.
        self.ranges = {}
        #: The crystal of each solute that has a solubility.
        self.crystals = {}
        #: The types that an engineer would be likely to put next.
        self.likely = ()
        self.recycles = 0
        self._flow_units = self.pick(("kg/s", 1), ("kg/h", 3600), ("t/h", 3.6), ("g/min", 6e4))

    def between(self, low, high):
        return low + (high - low) * self.random.random()

    def spread(self, low, high):
        """Evenly in the logarithm."""
        return math.exp(self.between(math.log(low), math.log(high)))

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *options):
        return options[int(self.between(0, len(options)))]

    def one_of(self, **keys):
        """One of several keys that can each specify a unit."""
        return dict([self.pick(*keys.items())])

    def maybe(self, probability, **keys):
        return keys if self.chance(probability) else {}

    def rate(self, flow):
        units, factor = self._flow_units
        return f"{flow * factor:.5g} {units}"

    def case(self):
        grids = dict(self.grids) or {"main": {"min": "0 mm", "max": "1 mm", "classes": 2}}
        tables = {"grid": grids.pop("main"), "grids": grids, "materials": self.materials}
        tables |= {"feeds": self.feeds, "units": self.units}
        return {"format": 1, **{key: table for key, table in tables.items() if table}}

    def material(self, table):
        """Add a material of the case's own, and return its name."""
        name = self.pick(*(name for name in AWKWARD if name not in self.materials), f"own{len(self.materials)}")
        self.materials[name] = table
        return name

    def saturation(self, solute, degrees):
        curve = solubility(Materials(self.materials), self.crystals[solute])
        return float(curve.saturation(degrees + 273.15))

    def new_grid(self, size):
        spacing, classes = self.pick("linear", "geometric", "explicit"), self.pick(4, 6, 9, 12, 12, 16, 16, 20, 25, 30)
        low = size * self.between(0.02, 0.06) if spacing == "geometric" or self.chance(0.4) else 0.0
        high = size * self.between(5, 10)
        table = {"min": length(low), "max": length(high), "classes": classes, "spacing": spacing}
        if spacing == "explicit":
            shares = [((k + self.between(-0.3, 0.3)) / classes) ** 2 for k in range(1, classes)]
            table = {"edges": [length(low + (high - low) * share) for share in (0, *shares, 1)]}
        name = f"grid {len(self.grids)}" if self.grids else "main"
        self.grids[name], self.ranges[name] = table, (low, size, high)
        return name

    def grid_for(self, size):
        fitting = [name for name, (_, typical, _) in self.ranges.items() if 0.5 < size / typical < 1.5]
        return fitting[0] if fitting else self.new_grid(size)

    def size_law(self, size, grid):
        """A distribution near this size that lies on the grid."""
        low, _, high = self.ranges[grid]
        size = min(max(size, 9 * low), high / 4)
        return self.pick(
            {"law": "normal", "mean": length(size), "std": length(size * self.between(0.08, 0.3))},
            {"law": "log_normal", "median": length(size), "geometric_std": written(self.between(1.15, 1.7))},
            {"law": "rosin_rammler", "scale": length(size), "exponent": written(self.between(2, 4))},
            {"law": "one_size", "diameter": length(size)},
            {
                "law": "sieve",
                "edges": [length(size * factor) for factor in (0.3, 0.7, 1.2, 2)],
                "shares": [round(self.between(1, 50)) for _ in range(3)],
            },
        )

    def stream(self, flow, upstream=frozenset()):
        """Name a new stream."""
        stem = self.pick("s", "s", "s", "s", "wet cake ", "поток-")
        flow = flow.but(name=f"{stem}{len(self.flows) + 1}", upstream=upstream)
        self.flows[flow.name] = flow
        self.open.append(flow.name)
        return flow

    def feed(self, flow, shut=0.015, **keys):
        """Add a feed. With the probability `shut` it is empty, though the plant is designed for its flow."""
        if flow.solids:
            flow = flow.but(grid=flow.grid or self.grid_for(flow.size))
            keys |= {"size": self.size_law(flow.size, flow.grid), "grid": flow.grid}
        factor, flow = 0 if self.chance(shut) else 1, self.stream(flow)
        for phase in sorted(flow.phases):
            keys[phase] = {name: self.rate(factor * x) for name, x in getattr(flow, phase).items()}
        self.feeds[flow.name] = keys | {"temperature": celsius(flow.temperature)}
        return flow

    def take(self, fits, fresh):
        """An open stream that `fits`, most often the newest. Without one, what `fresh` makes."""
        found = [self.flows[name] for name in self.open if fits(self.flows[name])]
        flow = (found[-1] if self.chance(0.5) else self.pick(*found)) if found else fresh()
        self.open.remove(flow.name)
        return flow

    def unit(self, kind, inlets, outlets, levers=(), **keys):
        """Add a unit and return its outlets. Ports are a Flow, a list or a table by role, as in a case file.

        A lever is a key and a result: the unit's own, or "ROLE:MEASURE" of an outlet.
        """
        name, table = f"{kind}{self.pick('_', '_', ' ')}{len(self.units) + 1}", {"type": kind}
        entering = _by_role(inlets).values()
        self.open = [stream for stream in self.open if stream not in [flow.name for flow in entering]]
        upstream = frozenset().union(*({flow.name, *flow.upstream} for flow in entering))
        made = {role: self.stream(flow, upstream) for role, flow in _by_role(outlets).items()}
        for side, ports, flows in (("inlet", inlets, _by_role(inlets)), ("outlet", outlets, made)):
            names = {role: flow.name for role, flow in flows.items()}
            if isinstance(ports, Flow):
                table[side] = names[""]
            elif ports:
                table[f"{side}s"] = list(names.values()) if isinstance(ports, list) else names
        self.units[name] = table | keys
        for key, result in levers:
            role, colon, measure = result.rpartition(":")
            if key.partition(".")[0] in keys:
                path = f"streams.{made[role].name}.{measure}" if colon else f"units.{name}.{measure}"
                self.levers.append((f"units.{name}.{key}", path))
        return made[""] if isinstance(outlets, Flow) else made


def _by_role(ports):
    if isinstance(ports, list):
        return {str(number): flow for number, flow in enumerate(ports, 1)}
    return {"": ports} if isinstance(ports, Flow) else ports
