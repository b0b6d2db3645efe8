"""What sets a study's point apart from the others: instability, or warnings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from solidsheet.data.cautions import CODES

__all__ = ["Mark", "marks"]

_GRAVE = {code for code, meaning in CODES.items() if meaning.grave}


class Mark(NamedTuple):
    """The worst that holds of a point, and its warnings' codes with ! before the grave ones."""

    kind: Literal["unstable", "grave warning", "warning", ""]
    text: str


def marks(points: Iterable[Mapping[Any, Any]]) -> list[Mark]:
    """Those of the rows of a table of points, or of their JSON objects. Older results lack the columns."""
    return [_mark(point) for point in points]


def _mark(point: Mapping[Any, Any]) -> Mark:
    listed = point.get("warning_codes")
    codes = listed.split() if isinstance(listed, str) else [item["code"] for item in point.get("warning_details", ())]
    if point.get("stable") == 0:  # False, as Python, NumPy or a spreadsheet has it
        codes = ["unstable", *codes]
    if not codes and point.get("warnings"):
        codes = ["note"]
    ranked = sorted(dict.fromkeys(codes), key=lambda code: code not in _GRAVE)
    text = ", ".join("!" * (code in _GRAVE) + code for code in ranked)
    if "unstable" in codes:
        return Mark("unstable", text)
    return Mark(
        "grave warning" if point.get("grave") or _GRAVE.intersection(codes) else "warning" if codes else "", text
    )
