"""Tests made on a unit by itself, as data for a fit: batch breakage and tracer curves."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import in_writing, to_si
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.network import Node
from solidsheet.studies.fitting.experiments import Experiment, Reading, column, settings, spread, table_of
from solidsheet.studies.fitting.tracer import pulse_moments
from solidsheet.unit_models.residence.mixing import PlugFlow, distribution

__all__ = ["batch", "tracer"]

_FILE = ("sheet", "decimal", "std")


def _unit(flowsheet: Flowsheet, name: object) -> Node:
    units = {node.name: node for node in flowsheet.network.nodes if node.path.startswith("units.")}
    if not isinstance(name, str) or name not in units:
        raise unknown("unit", name, units, "unit")
    return units[name]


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


def batch(flowsheet: Flowsheet, name: str, raw: Mapping[str, Any]) -> list[Experiment]:
    """kind = "batch": a file of times, each with the amount in each sieve class. Its first row is the charge."""
    table = checked_table(raw, (*_FILE, "set"), required=("unit", "file", "edges"))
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
    rig, duration = _test_rig(flowsheet, _unit(flowsheet, table["unit"]), table["edges"], shares[0].tolist())
    # The shares add up to one, so the finest says nothing new. The coarsest class is open upward.
    ends = [(min(pair), 1e3 if max(pair) == max(edges) else max(pair)) for pair in pairwise(edges)]
    compared = {k: rig.paths.between("sample", *pair) for k, pair in enumerate(ends) if pair[0] > min(edges)}
    std, given = spread(table.get("std"), ""), settings(rig, table)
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


def tracer(flowsheet: Flowsheet, name: str, raw: Mapping[str, Any]) -> list[Experiment]:
    """kind = "tracer": the response to a pulse at time zero, against the density of a unit's residence times."""
    table = checked_table(raw, (*_FILE, "set", "signal", "table", "residence_time"), required=("unit", "file"))
    node, data = _unit(flowsheet, table["unit"]), table_of(flowsheet, table)
    if len(data.units) < 2 or (len(data.units) > 2 and "signal" not in table):
        raise InputError(
            "needs a column of times and one of readings; with more, name the readings under signal", "file"
        )
    times = column(data, next(iter(data.units)), "s")
    signal = data.numbers(str(table.get("signal", list(data.units)[1])))
    with located(file=data.file):
        moments = pulse_moments(times, signal)
    key = str(table.get("table", "mixing"))
    mixing = distribution(node.block.symbols[0].table(key))
    if f"{key}.model" not in node.settings.options or isinstance(mixing, PlugFlow):
        raise InputError(f"needs a table '{key}' with a model other than plug flow", "unit")
    with located("residence_time"):
        mean = flowsheet.paths[table.get("residence_time", f"{node.path}.residence_time")]
        if mean.units != "s":
            raise InputError("must be the path of a time")
    # The curve is scaled to an area of one, so the amount of tracer and the signal's units do not matter.
    area = float(np.sum(np.diff(times) * (signal[1:] + signal[:-1]) / 2))
    std, readings = spread(table.get("std"), ""), []
    for time, height in zip(times.tolist(), signal.tolist(), strict=True):
        if time > 0:
            label = f"{node.path}.{key} at {time!r} s"
            density = flowsheet.paths.define(label, mixing.density(time / mean.in_si) / mean.in_si, "1/s")
            readings.append(Reading(density, height / area, std and std / area, f"{name}: E(t)", time, "s"))
    return [Experiment(name, flowsheet, settings(flowsheet, table), readings, [*data.warnings, *moments.warnings])]
