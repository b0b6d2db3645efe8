"""What a release offers: its names and their arguments, its flags, its units' keys, and one result of each study.

To guard a release, install it and run `python tests/release/surface.py FOLDER`, with a new folder in tests/formats.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import solidsheet
from solidsheet import unit_models
from solidsheet.cli import main
from solidsheet.data.measured import read_table
from solidsheet.data.sieve import read_sieve

PACKAGES = ("", ".studies", ".flowsheets", ".unit_models", ".properties", ".population", ".solver", ".data")
RECYCLE, D50, CUT = "streams.recycle.solids_flow", "streams.product.d50", "units.upper.cut_size"
RANGES = {CUT: ("2.4 mm", "2.6 mm"), "units.mill.power": ("0.7 kW", "0.9 kW")}
SCENARIOS = {"usual": {"weight": 3}, "hard": {"units.mill.work_index": "260 kWh/t"}}
RUNS = {"kind": "measurements", "measured": {RECYCLE: ["100 kg/h", "104 kg/h", "99 kg/h"]}}
GROWTH = {
    "bed": {"edges": ["1 mm", "1.5 mm", "2 mm", "2.5 mm", "3 mm"], "shares": [1, 4, 4, 1]},
    "seeds": {"edges": ["0.5 mm", "1 mm", "1.5 mm"], "shares": [1, 1]},
    "residence_time": "1 h",
}
#: The case, its classes and the call.
STUDIES = {
    "run": ("urea_loop", 30, lambda plant: plant.run()),
    "check_grid": ("urea_loop", 30, lambda plant: plant.check_grid()),
    "optimize": ("urea_loop", 30, lambda plant: plant.optimize()),
    "sensitivity": ("urea_loop", 30, lambda plant: plant.sensitivity(D50, CUT)),
    "optimum_sensitivity": ("urea_loop", 30, lambda plant: plant.optimum_sensitivity(wrt="units.bed.holdup")),
    "morris": ("urea_loop", 30, lambda plant: plant.morris(D50, RANGES, 2)),
    "sobol": ("urea_loop", 30, lambda plant: plant.sobol(D50, RANGES, 4)),
    "monte_carlo": ("urea_loop", 30, lambda plant: plant.monte_carlo(D50, RANGES, 4)),
    "sweep": ("urea_loop", 30, lambda plant: plant.sweep({CUT: ("2.4 mm", "2.6 mm", 2)})),
    "pareto": ("urea_loop", 30, lambda plant: plant.pareto("units.mill.power", points=2)),
    "multistart": ("urea_loop", 30, lambda plant: plant.multistart(2)),
    "optimize_scenarios": ("urea_loop", 30, lambda plant: plant.optimize_scenarios(SCENARIOS)),
    "fit": ("urea_loop", 30, lambda plant: plant.fit(estimate=[CUT], data=[RUNS], growth=GROWTH, jackknife=True)),
    "transient": ("urea_loop", 30, lambda plant: plant.transient(until="10 min", points=3)),
    "stability": ("urea_loop", 30, lambda plant: plant.stability({CUT: ("2.4 mm", "2.6 mm", 2)})),
    "stable_optimum": ("oscillating_loop", 42, lambda plant: plant.optimize()),
    "transition": ("grade_change", 24, lambda plant: plant.optimize()),
}


def run_study(name, cases):
    case, classes, study = STUDIES[name]
    return study(solidsheet.load(cases / f"{case}.toml", classes=classes))


def arguments(function):
    """Each argument's name, with `=` after it if it has a default and `*` before it if it is keyword-only."""
    marks = {inspect.Parameter.KEYWORD_ONLY: "*", inspect.Parameter.VAR_POSITIONAL: "..."}
    marks[inspect.Parameter.VAR_KEYWORD] = "**"
    return [
        f"{marks.get(item.kind, '')}{item.name}{'=' * (item.default is not item.empty)}"
        for item in inspect.signature(function).parameters.values()
    ]


def members(name, item):
    """An instance's or a class's own attributes, as opposed to those that it has from Pyomo and IDAES."""
    kind = item if inspect.isclass(item) else type(item)
    ours = [base for base in kind.__mro__ if base.__module__.startswith("solidsheet")]
    names = {key for base in ours for key in vars(base)}
    if item is not kind and all(base in ours or base.__module__ in ("builtins", "abc") for base in kind.__mro__):
        names |= set(vars(item))
    found = {}
    for key in sorted(names):
        if not key.startswith("_") or key in ("__getitem__", "__setitem__", "__len__", "__iter__", "__contains__"):
            member = getattr(kind, key, None)
            takes_self = inspect.isfunction(member) and not isinstance(inspect.getattr_static(kind, key), staticmethod)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            found[f"{name}.{key}"] = arguments(member)[takes_self:] if is_method else None
    return found


def instances():
    """What the manual's examples get back, by a name for each."""
    plant = solidsheet.load("urea_loop", classes=30)
    result, unit = plant.solve(), plant.fs.units.bed
    with tempfile.TemporaryDirectory() as folder:
        result.save(Path(folder, "result.json"))
        Path(folder, "sieve.csv").write_text("size [mm],retained [g]\n2,0\n1,3\npan,1\n")
        read = {"table": read_table(Path(folder, "sieve.csv")), "analysis": read_sieve(Path(folder, "sieve.csv"))}
        read["saved"] = solidsheet.load_result(folder)
    return read | {
        "plant": plant,
        "result": result,
        "case": plant.case,
        "unit": unit,
        "state": unit.solids_outlet_state[0],
        "v": unit.solution(0),
        "stream": result.states["product"],
        "grid": result.states["product"].grid,
        "material": result.states["product"].materials["urea"],
        "error": solidsheet.InputError("cause"),
        "solver": solidsheet.solver.IpoptSolver(),
    }


def names():
    """Each public name, with its arguments if it can be called."""
    public = {"solidsheet.data.measured.read_table": read_table, "solidsheet.data.sieve.read_sieve": read_sieve}
    for module in map(import_module, [f"solidsheet{part}" for part in (*PACKAGES, ".solver.functions", ".testing")]):
        public |= {f"{module.__name__}.{name}": getattr(module, name) for name in getattr(module, "__all__", ())}
    found = {}
    for name, item in public.items():
        if block := getattr(item, "_ComponentDataClass", None):
            found[name] = [f"*{key}=" for key in block.CONFIG]
        else:
            ours = inspect.isclass(item) and item.__module__.startswith("solidsheet")
            has_signature = inspect.isfunction(item.__init__ if ours else item)
            found[name] = arguments(item) if has_signature else None
            found |= members(name, item) if ours else {}
    for name, item in instances().items():
        found |= members(name, item)
    return found


def flags():
    """Each command's flags, and each flag with each of its choices."""

    def usage(*command):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*command, "--help"])
        return out.getvalue()

    found = {}
    for command in ["", *re.findall(r"^    (\w+)", usage(), re.MULTILINE)]:
        text = usage(*command.split())
        choices = [
            f"{flag} {c}" for flag, listed in re.findall(r"(--[\w-]+) \{(.*?)\}", text) for c in listed.split(",")
        ]
        found[command] = sorted({*re.findall(r"^  (--[\w-]+)", text, re.MULTILINE), *choices})
    return found


def _keys(parameters, prefix=""):
    for parameter in parameters:
        for item in getattr(parameter, "members", [parameter]):
            yield f"{prefix}{item.name}"
            if isinstance(getattr(item, "kind", None), tuple):
                yield from (f"{prefix}{item.name} = {choice}" for choice in item.kind)
            yield from _keys(getattr(item, "parameters", ()), f"{prefix}{item.name}.N.")


def unit_keys():
    """Each unit type's ports, keys, choices and results."""
    found = {}
    for name, block in unit_models.UNIT_TYPES.items():
        model = getattr(unit_models, block)._ComponentDataClass
        sides = {"inlets": model.INLETS, "outlets": model.OUTLETS}
        ports = [f"{side}.{role}" for side, ports in sides.items() for role in ports.required + ports.optional]
        found[name] = sorted({*ports, *_keys(model.PARAMETERS), *(f"result {item.name}" for item in model.RESULTS)})
    return found


def materials():
    from solidsheet.properties import Materials

    return {name: sorted(material.phases) for name, material in sorted(Materials().items())}


def lists():
    """All that is a list of words, by its kind and its owner."""
    return {
        "flags": flags(),
        "units": unit_keys(),
        "materials": materials(),
        "examples": {"": [*solidsheet.examples()]},
    }


def _write(file, document):
    """One line for each entry of the first two levels."""
    parts = [
        f"{json.dumps(kind)}: {{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for kind, items in document.items()
    ]
    file.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")


def record(folder):
    for part in ("cases", "results"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name in solidsheet.examples():
        with (folder / "cases" / f"{name}.toml").open("w", encoding="utf-8") as out, contextlib.redirect_stdout(out):
            main(["examples", name])
    _write(folder / "surface.json", {"names": names(), **lists()})
    for name in STUDIES:
        result, file = run_study(name, folder / "cases"), folder / "results" / f"{name}.json"
        assert result.ok, (name, result.message)
        result.save(file)
        saved = json.loads(file.read_text("utf-8"))
        saved["record"] |= {"folder": ".", "file": Path(saved["record"]["file"]).name}
        file.write_text(json.dumps(saved, separators=(",", ":")) + "\n", "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
