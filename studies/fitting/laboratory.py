"""Tests made on a unit by itself, as data for a fit: batch breakage and tracer curves."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from solidsheet.data.cautions import coded
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import in_writing, to_si
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.network import Node
from solidsheet.studies.core.keys import TEXT, Key, Kind, StudyContext, as_written
from solidsheet.studies.fitting.experiments import (
    FILE_KEYS,
    STD,
    Experiment,
    Reading,
    column,
    data_table,
    settings,
    table_of,
)
from solidsheet.studies.fitting.tracer import pulse_moments
from solidsheet.unit_models.residence.mixing import PlugFlow, distribution

__all__ = ["BATCH", "TRACER", "batch", "tracer"]


def _unit(name: object, context: StudyContext) -> Node:
    units = {node.name: node for node in context.flowsheet.network.nodes if node.path.startswith("units.")}
    if not isinstance(name, str) or name not in units:
        raise unknown("unit", name, units)
    return units[name]


_UNIT = Kind("a unit's name", _unit)
BATCH = data_table(
    "batch",
    Key("unit", _UNIT, "A `well_mixed` crusher or a granulator with `breakage`, whose breakage is run as a batch"),
    Key("file", TEXT, "Times in the first column, then a column for each sieve class. The first row is the charge"),
    *FILE_KEYS,
    Key("edges", as_written("a list of sizes"), "The sieves, in the order of the file's columns"),
    STD,
)
TRACER = data_table(
    "tracer",
    Key("unit", _UNIT, "The unit that the pulse went through"),
    Key("file", TEXT, "Times, and readings less their baseline, to the end of the tail"),
    *FILE_KEYS,
    Key("signal", TEXT, "The column of readings, if the file has several", None),
    Key("table", TEXT, "The unit's table of the flow pattern", "mixing"),
    Key("residence_time", as_written("a path"), "The mean; by default the unit's `residence_time`", None),
    STD,
)


def _test_rig(flowsheet: Flowsheet, node: Node, edges: list[str], shares: list[float]) -> tuple[Flowsheet, str]:
    """The unit's breakage as a batch of these sizes, under the unit's own name, and the path of its duration."""
    document, own = flowsheet.case.document, flowsheet.case.document["units"][node.name]
    if own["type"] == "crusher" and own["model"] in ("well_mixed", "batch"):
        unit, key = {**own, "model": "batch"}, "residence_time"
    elif own["type"] in ("granulator", "breakage_test") and "breakage" in own:
        kept = {name: own[name] for name in ("breakage", "temperature") if name in own}
        unit, key = {"type": "breakage_test", **kept}, "duration"
    else:
        raise InputError(
            "has no breakage rates: it must be a well_mixed crusher, or a granulator with breakage", "unit"
        )
    contents = next(
        state[0].params.contents for state in node.block.outlet_states.values() if state[0].params.contents.solids
    )
    rig = {
        "format": document["format"],
        "grid": {"edges": [in_writing(edge, "m") for edge in contents.grid.edges]},
        "materials": document.get("materials", {}),
        "feeds": {
            "charge": {
                "solids": {contents.solids[0]: "1 kg/s"},
                "size": {"law": "sieve", "edges": edges, "shares": shares},
            }
        },
        "units": {node.name: unit | {"inlet": "charge", "outlet": "sample", key: "1 s"}},
    }
    return Flowsheet(Case(rig, flowsheet.case.file, flowsheet.case.folder)), f"{node.path}.{key}"


def batch(flowsheet: Flowsheet, name: str, table: Mapping[str, Any]) -> list[Experiment]:
    """kind = "batch": a file of times, each with the amount in each sieve class. Its first row is the charge."""
    data = table_of(flowsheet, table)
    time_column, *classes = data.units
    with located("edges"):
        if not isinstance(table["edges"], list) or len(table["edges"]) != len(classes) + 1:
            raise InputError(f"expected {len(classes) + 1} sizes, for the file's {len(classes)} classes in their order")
        edges = [to_si(edge, "m") for edge in table["edges"]]
    times, amounts = column(data, time_column, "s"), np.column_stack([data.numbers(header) for header in classes])
    if len(times) < 2 or (times[1:] <= times[0]).any() or (amounts < 0).any() or not amounts.sum(axis=1).all():
        raise InputError(
            "needs a first row for the charge and later rows after it, with no negative amount", "", data.file
        )
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    rig, duration = _test_rig(flowsheet, table["unit"], table["edges"], shares[0].tolist())
    # The shares add up to one, so the finest says nothing new. The coarsest class is open upward.
    ends = [(min(pair), 1e3 if max(pair) == max(edges) else max(pair)) for pair in pairwise(edges)]
    compared = {k: rig.paths.between("sample", *pair) for k, pair in enumerate(ends) if pair[0] > min(edges)}
    std, given = table["std"], settings(rig, table)
    experiments = [
        Experiment(
            f"{name}, line {line}",
            rig,
            given | {duration: time - times[0]},
            [
                Reading(quantity, row[k], std, f"{name}: {classes[k]}", time, "s", True)
                for k, quantity in compared.items()
            ],
        )
        for line, time, row in list(zip(data.frame.index, times, shares, strict=True))[1:]
    ]
    experiments[0].warnings += data.warnings
    return experiments


def tracer(flowsheet: Flowsheet, name: str, table: Mapping[str, Any]) -> list[Experiment]:
    """kind = "tracer": the response to a pulse at time zero, against the density of a unit's residence times."""
    node, data = table["unit"], table_of(flowsheet, table)
    if len(data.units) < 2 or (len(data.units) > 2 and table["signal"] is None):
        raise InputError(
            "needs a column of times and one of readings; with more, name the readings under signal", "file"
        )
    times = column(data, next(iter(data.units)), "s")
    signal = data.numbers(table["signal"] or list(data.units)[1])
    with located(file=data.file):
        moments = pulse_moments(times, signal)
    key = table["table"]
    mixing = distribution(node.block.symbols[0].table(key))
    if f"{key}.model" not in node.settings.options or isinstance(mixing, PlugFlow):
        raise InputError(f"needs a table '{key}' with a model other than plug flow", "unit")
    with located("residence_time"):
        mean = flowsheet.paths[table["residence_time"] or f"{node.path}.residence_time"]
        if mean.units != "s":
            raise InputError("must be the path of a time")
    # The curve is scaled to an area of one, so the amount of tracer and the signal's units do not matter.
    area = float(np.sum(np.diff(times) * (signal[1:] + signal[:-1]) / 2))
    std, readings = table["std"], []
    for time, height in zip(times.tolist(), signal.tolist(), strict=True):
        if time > 0:
            label = f"{node.path}.{key} at {time!r} s"
            density = flowsheet.paths.define(label, mixing.density(time / mean.in_si) / mean.in_si, "1/s")
            readings.append(Reading(density, height / area, std and std / area, f"{name}: E(t)", time, "s"))
    warnings = [*data.warnings, *coded(moments.warnings, "poor_fit")]
    return [Experiment(name, flowsheet, settings(flowsheet, table), readings, warnings)]
