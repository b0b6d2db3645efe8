"""A solution's values as pandas tables, in SI units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from solidsheet.data.cautions import Caution
    from solidsheet.flowsheets.readout import Solution

__all__ = ["MAIN_COLUMNS", "from_json", "notebook_view", "profiles", "sizes", "streams", "to_json", "units"]

MAIN_COLUMNS = ("solids_flow", "liquid_flow", "gas_flow", "temperature", "pressure", "d10", "d50", "d90", "d32", "d43")


def streams(measures: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """One row a stream, from the measures of each."""
    rows = {}
    for name, found in measures.items():
        row = {key: found[key] for key in MAIN_COLUMNS}
        for key, item in found.items():
            if isinstance(item, dict):
                row |= {f"{key}.{component}": flow for component, flow in item.items()}
            elif key not in ("mass_fractions", "size_edges"):
                row[key] = item
        rows[name] = row
    table = pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("stream")
    return table.fillna({column: 0.0 for column in table if "." in column})


def units(values: Mapping[str, tuple[object, str]]) -> pd.DataFrame:
    """One row for each number among these values with their units, by path."""
    rows = {path: (x, si.removeprefix("delta ")) for path, (x, si) in values.items() if isinstance(x, float)}
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="path"), ["value", "units"])


def sizes(measures: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """One row for each size class of each stream with solids."""
    parts = [
        pd.DataFrame(
            {
                "stream": name,
                "lower [m]": found["size_edges"][:-1],
                "upper [m]": found["size_edges"][1:],
                "mass_fraction": found["mass_fractions"],
                "passing": np.cumsum(found["mass_fractions"]),
            }
        )
        for name, found in measures.items()
        if found["mass_fractions"] is not None
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def profiles(solution: Solution) -> dict[str, pd.DataFrame]:
    """The units' own tables, by "UNIT.TABLE"."""
    with np.errstate(all="ignore"):
        return {
            f"{node.name}.{name}": pd.DataFrame(columns)
            for node, v in solution.units.items()
            for name, columns in node.model.profiles(v).items()
        }


def to_json(frame: pd.DataFrame) -> dict[str, Any]:
    """A table as a saved result holds it."""
    index = [name for name in frame.index.names if name is not None]
    flat = frame.reset_index(drop=not index)
    return {"index": index, "columns": [str(column) for column in flat], "rows": flat.to_numpy(object).tolist()}


def from_json(table: Mapping[str, Any]) -> pd.DataFrame:
    """The inverse of `to_json`."""
    frame = pd.DataFrame(table["rows"], columns=table["columns"])
    return frame.set_index(table["index"]) if table["index"] else frame


def notebook_view(title: str, verdict: str, warnings: Iterable[Caution], tables: Mapping[str, pd.DataFrame]) -> str:
    """The verdict and some tables as HTML."""
    lines = [f"<b>{escape(title)}</b>: {escape(verdict)}", *(f"warning: {escape(w)} [{w.code}]" for w in warnings)]
    parts = [f"<p>{'<br>'.join(lines)}</p>"]
    for name, table in tables.items():
        if len(table):
            body = table.to_html(escape=True, na_rep="", float_format="{:.5g}".format, max_rows=60)
            state = "" if name == "units" else " open"
            parts.append(f"<details{state}><summary>{escape(name)}, in SI units</summary>{body}</details>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
