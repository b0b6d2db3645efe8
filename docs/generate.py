"""Writes the reference pages from the docstrings and declarations of the units and studies: `make docs`."""

from __future__ import annotations

import inspect
import re
import sys
from pathlib import Path
from typing import Any

from solidsheet import unit_models
from solidsheet.data.cautions import CODES
from solidsheet.data.quantities import show
from solidsheet.flowsheets.examples import example_file, examples
from solidsheet.properties import Materials
from solidsheet.properties.measures import MEASURES
from solidsheet.studies.analysis.uncertainty import LAWS
from solidsheet.studies.core.keys import Key
from solidsheet.studies.core.problem import LIMIT, OPTIMIZE, TARGET, TRANSITION
from solidsheet.studies.core.scenarios import SCENARIO, SCENARIOS
from solidsheet.studies.dynamics.controllers import CONTROLLER
from solidsheet.studies.dynamics.schedules import CHANGE
from solidsheet.studies.dynamics.stability import STABILITY
from solidsheet.studies.dynamics.starts import START
from solidsheet.studies.dynamics.transient import TRANSIENT
from solidsheet.studies.fitting.experiments import ANALYSIS
from solidsheet.studies.fitting.fit import DATA, FIT
from solidsheet.studies.fitting.inversion import GROWTH
from solidsheet.unit_models import UNIT_TYPES
from solidsheet.unit_models.core.parameters import REQUIRED, AllBut, Flows, Input, OneOf, Records
from solidsheet.unit_models.core.registry import find_unit, model_of
from solidsheet.unit_models.laws.size_laws import size_law

_EXAMPLES = Path(__file__).parent / "examples"
_NOTICE = "<!-- Written by `make docs` from the source. Change the source, not this page. -->\n"


def _table(header: list[str], rows: list[list[str]]) -> str:
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    lines = [[line[k] for k in used] for line in (header, ["---"] * len(header), *rows)]
    return "".join(
        "| " + " | ".join(" ".join(cell.replace("|", "/").split()) for cell in line) + " |\n" for line in lines
    )


def _value(item: Any) -> str:
    if isinstance(item, Input):
        limits = {">": item.above, "≥": item.at_least, "<": item.below, "≤": item.at_most}
        allowed = ", ".join(f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None)
        kind = f"{item.units or 'number'}{' (a difference)' * item.difference}{', or a list' * item.vector}"
        return f"{kind}; {allowed}" if allowed else kind
    if isinstance(item, Key):
        return item.kind.description
    if isinstance(item, Flows | Records):
        return "kg/s by material" if isinstance(item, Flows) else "a list of tables"
    if isinstance(item.kind, tuple):
        return ", ".join(f"`{choice}`" for choice in item.kind)
    if isinstance(item.kind, range):
        return f"whole number, {item.kind[0]} to {item.kind[-1]}"
    return "true or false" if item.kind is bool else ""


def _default(item: Any) -> str:
    default = getattr(item, "default", REQUIRED if getattr(item, "at_least", 0) else None)
    if default is REQUIRED or default in (None, [], {}):
        return "required" if default else "optional"
    if isinstance(item, Input) and isinstance(default, int | float):
        return show(default, item.units, item.difference) + " (illustrative)" * item.illustrative
    return f"`{str(default).lower() if isinstance(default, bool) else default}`"


def _parameters(parameters: Any, prefix: str = "") -> list[list[str]]:
    rows = []
    for parameter in parameters:
        group = parameter.members if isinstance(parameter, OneOf) else [parameter]
        for item in group:
            default, others = _default(item), [f"`{other.name}`" for other in group if other is not item]
            if isinstance(parameter, AllBut):
                default = f"give all but {parameter.solved} of this, {' and '.join(others)}"
            elif others:
                default = f"{'give this' if default == 'required' else default}, or {' or '.join(others)}"
            conditions = dict.fromkeys(
                str(when) for when in (getattr(x, "when", None) for x in (parameter, item)) if when
            )
            rows.append([f"`{prefix}{item.name}`", item.doc, _value(item), default, " and ".join(conditions)])
            if isinstance(item, Records):
                rows += _parameters(item.parameters, f"{prefix}{item.name}.N.")
    return rows


def _without_size_laws(rows: list[list[str]]) -> list[list[str]]:
    """The rows with a link in place of the keys of each size law, which the feed's page lists."""
    (_, _, laws, *_), *keys = _parameters(size_law("size", ""))
    tables = [row[0].removesuffix("law`") for row in rows if row[2] == laws]
    listed = {table + key[0].removeprefix("`size.") for table in tables for key in keys}
    link = "a size law, with the keys of a [feed's](feed.md#keys) `size`"
    return [[*row[:2], link, *row[3:]] if row[2] == laws else row for row in rows if row[0] not in listed]


def _ports(side: str, ports: Any) -> str:
    if ports.numbered:
        return f'{side}s = ["...", "..."]\n'
    if ports.required == (side,) and not ports.optional:
        return f'{side} = "..."\n'
    roles = ", ".join(f'{role} = "..."' for role in ports.required + ports.optional)
    note = f"  # optional: {', '.join(ports.optional)}" if ports.optional else ""
    return f"{side}s = {{ {roles} }}{note}\n" if roles else ""


def _docstring(name: str) -> str:
    return inspect.getdoc(sys.modules[find_unit(name).__module__]) or ""


def example(name: str) -> tuple[str, list[tuple[str, str, str]], str]:
    """The file docs/examples/NAME.toml: what it shows, each path with its value and the sum by hand, and the case."""
    head, _, case = (_EXAMPLES / f"{name}.toml").read_text("utf-8").partition("\nformat = ")
    about, *figures = re.split(r"\n(?=(?:units|streams)\.\S+ = )", re.sub(r"(?m)^# ?", "", head))
    rows = [re.findall(r"(\S+) = (.+?): (.+)", " ".join(figure.split()))[0] for figure in figures]
    return about.strip(), rows, f"format = {case}"


def _example(name: str) -> str:
    about, rows, case = example(name)
    figures = _table(["Path", "Value", "By hand"], [[f"`{path}`", value, how] for path, value, how in rows])
    return f"## Example\n\n{about}\n\n```toml\n{case}```\n\n{figures}"


def unit_page(name: str) -> str:
    model = model_of(find_unit(name))
    wiring = f'[units.NAME]\ntype = "{name}"\n{_ports("inlet", model.INLETS)}{_ports("outlet", model.OUTLETS)}'
    wiring = "[feeds.NAME]  # its stream has the same name\n" if name == "feed" else wiring
    parts = [f"{_NOTICE}# {name}\n", _docstring(name) + "\n", f"## Keys\n\n```text\n{wiring}```\n"]
    if model.PARAMETERS:
        rows = _parameters(model.PARAMETERS)
        rows = rows if name == "feed" else _without_size_laws(rows)
        parts.append(_table(["Key", "Meaning", "Value", "Default", "Only with"], rows))
    by_name = {re.sub(r"\.\d+\.", ".N.", r.name): r for r in model.RESULTS if r.name != "energy_input"}
    results = [[f"`{name}`", r.doc, r.units] for name, r in by_name.items()]
    if results:
        parts.append("## Results\n\n" + _table(["Name", "Meaning", "Units"], results))
    if (_EXAMPLES / f"{name}.toml").exists():
        parts.append(_example(name))
    uses = [f"`{case}`" for case in examples() if f'type = "{name}"' in example_file(case).read_text("utf-8")]
    parts.append(
        f"In Python it is `solidsheet.unit_models.{UNIT_TYPES[name]}`." + f" Cases: {', '.join(uses)}." * bool(uses)
    )
    return "\n".join(parts) + "\n"


def reference_page() -> str:
    units = [
        [f"[`{name}`](units/{name}.md)", re.split(r"(?<=\w\.)\s|\n\n", _docstring(name))[0]] for name in UNIT_TYPES
    ]
    measures = [[f"`{name}`", measure.doc, measure.units] for name, measure in MEASURES.items()]
    measures += [
        ["`d10`, `d50`, `d90`, any `dNN`", "Diameter below which NN % of the mass lies", "m"],
        ["`passing('45 um')`, `retained('45 um')`", "Share of the particles' mass below, or above, any sieve", ""],
        ["`span`", "(d90 - d10)/d50", ""],
        ["`temperature`, `pressure`", "Of all phases alike", "K, Pa"],
        ["`solids.NAME`, `liquid.NAME`, `gas.NAME`", "Flow of one component in one phase", "kg/s"],
    ]
    materials = [
        [f"`{name}`", ", ".join(item.phases), item.source, ", ".join(item.illustrative)]
        for name, item in sorted(Materials().items(), key=lambda pair: pair[0].lower())
    ]
    return "\n".join(
        [
            f"{_NOTICE}# Reference\n",
            "[Case files](case-files.md) explains how these fit together.\n",
            "## Units\n\nEach page has the unit's equations, limits, sources, keys and results. A dotted key, such as",
            "`size.mean`, is a key of a table inside the unit's table; N is a position in a list, from 1.",
            "Limits are in SI units, and a value may be written in any unit of the same kind.\n",
            _table(["Type", "What it is"], units),
            "## Quantities of a stream\n\nEach is the path `streams.STREAM.NAME`.\n",
            _table(["Name", "Meaning", "Units"], measures),
            "## Warning codes\n",
            "A [grave warning](results.md#warnings) says that the plant cannot do what is shown.\n",
            _table(["Code", "Grave", "Meaning"], [[f"`{c}`", "yes" * m.grave, m.text] for c, m in CODES.items()]),
            "## Shipped cases\n\n`solidsheet examples NAME` prints one.\n",
            _table(["Name", "Title"], [[f"`{name}`", title] for name, title in examples().items()]),
            "## Materials\n",
            _table(["Name", "Phases", "Source", "Illustrative"], materials),
        ]
    )


def study_page() -> str:
    studies = {
        ("Optimisation", "case-files.md#optimisation"): (OPTIMIZE, LIMIT, TRANSITION, TARGET),
        ("Uncertain inputs", "studies.md#uncertain-inputs"): LAWS.values(),
        ("Scenarios", "studies.md#scenarios"): (SCENARIOS, SCENARIO),
        ("Fitting", "fitting.md"): (FIT, *(table for table, _ in DATA.values()), GROWTH, ANALYSIS),
        ("Transients", "dynamics.md#transients"): (TRANSIENT, START, CHANGE, CONTROLLER),
        ("Stability", "dynamics.md#stability"): (STABILITY,),
    }
    parts = [
        f"{_NOTICE}# Keys of the studies\n",
        "A PATH is written in quotes, as in",
        '`"units.mill.power"`. Limits are in SI units, and a value may be written in any unit of the same kind.\n',
    ]
    for (heading, link), tables in studies.items():
        parts.append(f"## {heading}\n\nSee [the method and examples]({link}).\n")
        for table in tables:
            rows = _parameters([*table.keys, *filter(None, [table.others])])
            header = re.sub(r"(\[[^ ,]+)", r"`\1`", table.header)
            parts += [f"### {header}\n", _table(["Key", "Meaning", "Value", "Default"], rows)]
    return "\n".join(parts)


def stub() -> str:
    """What an editor sees of `solidsheet.unit_models`, whose names load lazily. A block has its model's class."""
    lines = ["from solidsheet.unit_models.core.registry import UNIT_TYPES as UNIT_TYPES"]
    for name in unit_models.__all__:
        item = getattr(unit_models, name)
        item = getattr(item, "_ComponentDataClass", item)
        lines.append(f"from {item.__module__} import {item.__name__} as {name}")
    names = "".join(f'    "{name}",\n' for name in sorted(unit_models.__all__))
    return "# Written by `make docs`.\n# isort: skip_file\n" + "\n".join(sorted(lines)) + f"\n\n__all__ = [\n{names}]\n"


def pages() -> dict[str, str]:
    """The text of each file, by its path in docs/."""
    return {"reference.md": reference_page(), "study-keys.md": study_page(), "../unit_models/__init__.pyi": stub()} | {
        f"units/{name}.md": unit_page(name) for name in UNIT_TYPES
    }


if __name__ == "__main__":
    (Path(__file__).parent / "units").mkdir(exist_ok=True)
    for path, text in pages().items():
        (Path(__file__).parent / path).write_text(text, "utf-8")
