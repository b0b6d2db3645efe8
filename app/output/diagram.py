"""A flowsheet as an SVG diagram, laid out in rows from the feeds downward."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise
from statistics import fmean
from typing import Any

__all__ = ["diagram"]

_ROW, _HEIGHT, _GAP, _LETTER = 92, 40, 26, 7.2


@dataclass(eq=False)
class _Box:
    """A unit, an end of the plant, or with no name a point that a long stream passes."""

    name: str = ""
    kind: str = ""
    row: int = 0
    x: float = 0.0
    room: float = 0.0
    above: list[_Box] = field(default_factory=list)
    below: list[_Box] = field(default_factory=list)

    @property
    def width(self) -> float:
        return 22 + _LETTER * max(len(_short(self.name)), 0.85 * len(self.kind)) if self.name else 0.0


def _short(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:23]}…"


def _streams(unit: Mapping[str, Any], side: str) -> list[str]:
    ports = unit.get(f"{side}s", [unit[side]] if side in unit else [])
    return list(ports.values() if isinstance(ports, Mapping) else ports)


def _graph(document: Mapping[str, Any]) -> list[tuple[str, _Box, _Box]]:
    """Each stream with its two ends, and each box in its row."""
    source = {name: _Box(name, "feed") for name in document["feeds"]}
    feeds = list(source.values())
    sink: dict[str, _Box] = {}
    for name, unit in document.get("units", {}).items():
        box = _Box(name, str(unit["type"]).replace("_", " "))
        source |= dict.fromkeys(_streams(unit, "outlet"), box)
        sink |= dict.fromkeys(_streams(unit, "inlet"), box)
    links = [(name, box, sink.get(name) or _Box(name, "leaves")) for name, box in source.items()]
    finished: list[_Box] = []

    def visit(box: _Box, path: tuple[_Box, ...]) -> None:
        for _, start, end in links:
            if start is box and end not in path and end is not box and end not in finished:
                visit(end, (*path, box))
        finished.append(box)

    for feed in feeds:
        visit(feed, ())
    # In this order every stream but the recycles runs forward.
    for box in reversed(finished):
        for _, start, end in links:
            if start is box and finished.index(end) < finished.index(box):
                end.row = max(end.row, box.row + 1)
    # A feed, or a chain such as feed and heater, moves down to the unit that it serves.
    for box in finished:
        ends = [end for _, start, end in links if start is box]
        if len(ends) == 1 and ends[0].row > box.row and sum(end is box for _, _, end in links) <= 1:
            box.row = ends[0].row - 1
    return links


def _place(rows: list[list[_Box]]) -> None:
    """Move each box toward its neighbours, sweeping down and up, and keep the boxes of a row apart."""
    for sweep in range(24):
        for row in rows if sweep % 2 == 0 else rows[::-1]:
            for box in row:
                near = (box.below if sweep % 2 else box.above) if sweep < 12 else box.above + box.below
                box.x = fmean(other.x for other in near) if near else box.x
            row.sort(key=lambda box: box.x)
            wanted = fmean(box.x for box in row)
            for left, right in pairwise(row):
                right.x = max(right.x, left.x + (max(left.width, left.room) + max(right.width, right.room)) / 2 + _GAP)
            shift = wanted - fmean(box.x for box in row)
            for box in row:
                box.x += shift


def _port(box: _Box, others: list[_Box], link: int) -> float:
    """Where the `link`-th of a box's neighbours on one side joins it."""
    rank = sorted(range(len(others)), key=lambda k: others[k].x).index(link)
    return box.x + box.width * ((rank + 1) / (len(others) + 1) - 0.5)


def _free_spot(x: float, y: float, width: float, taken: list[tuple[float, float, float]]) -> tuple[float, float]:
    """The nearest place at this height where a label covers no other. It is added to `taken`."""
    beside = [(middle, (width + other) / 2 + 4) for middle, height, other in taken if abs(height - y) < 28]
    spots = [x, *(middle + side * reach for middle, reach in beside for side in (-1, 1))]
    free = [spot for spot in spots if all(abs(spot - middle) > reach - 0.5 for middle, reach in beside)]
    x = min(free, key=lambda spot: abs(spot - x))
    taken.append((x, y, width))
    return x, y


def diagram(document: Mapping[str, Any], notes: Mapping[str, str]) -> str:
    """The SVG of a case. `notes` gives text to put under the name of each stream."""
    rows: dict[int, list[_Box]] = defaultdict(list)
    routes = []
    for name, start, end in _graph(document):
        top, bottom = sorted((start, end), key=lambda box: box.row)
        chain = [top, *(_Box(row=row, room=50) for row in range(top.row + 1, bottom.row)), bottom]
        hops = []
        for upper, lower in pairwise(chain):
            hops.append((upper, len(upper.below), lower, len(lower.above)))
            upper.below.append(lower)
            lower.above.append(upper)
        for box in chain:
            box.room = box.room or 110
            if box not in rows[box.row]:
                rows[box.row].append(box)
        routes.append((name, hops, start is not top, "leaves" in end.kind or "feed" in start.kind))
    boxes = [box for row in rows.values() for box in row]
    _place([rows[row] for row in sorted(rows)])

    lines, labels = [], []
    taken: list[tuple[float, float, float]] = []
    for name, hops, is_recycle, named_by_box in routes:
        path: list[str] = []
        middles = []
        for upper, out, lower, into in hops:
            x0, x1 = _port(upper, upper.below, out), _port(lower, lower.above, into)
            y0, y1 = upper.row * _ROW + _HEIGHT, lower.row * _ROW
            middle = (y0 + y1) / 2
            path.append(f"{'L' if path else 'M'}{x0:.0f} {y0} C{x0:.0f} {middle} {x1:.0f} {middle} {x1:.0f} {y1}")
            middles.append(((x0 + x1) / 2, middle) if lower.name or len(hops) == 1 else (x1, y1 + _HEIGHT / 2))
        style = 'class="recycle" marker-start' if is_recycle else "marker-end"
        lines.append(f'<path d="{" ".join(path)}" {style}="url(#arrow)"><title>{escape(name)}</title></path>')
        texts = [text for text in ("" if named_by_box else _short(name), notes.get(name, "")) if text]
        width = 6.6 * max(map(len, texts), default=0)
        x, y = _free_spot(*middles[(len(middles) - 1) // 2], width, taken)
        for number, text in enumerate(texts):
            labels.append(_text(x, y + 14 * number - 7 * len(texts) + 8, text, "stream"))
    for box in (box for box in boxes if box.name):
        y, is_end = box.row * _ROW, box.kind in ("feed", "leaves")
        shape = f'x="{box.x - box.width / 2:.0f}" y="{y}" width="{box.width:.0f}" height="{_HEIGHT}"'
        lines.append(f'<rect {shape} rx="{20 if is_end else 4}" class="{"end" if is_end else "unit"}"/>')
        labels += [_text(box.x, y + 17, _short(box.name), "name"), _text(box.x, y + 31, box.kind, "kind")]
    spans = [(box.x, box.width) for box in boxes] + [(x, width) for x, _, width in taken]
    left, right = min(x - width / 2 for x, width in spans) - 10, max(x + width / 2 for x, width in spans) + 10
    view = f"{left:.0f} {min(rows) * _ROW - 4} {right - left:.0f} {(max(rows) - min(rows)) * _ROW + _HEIGHT + 8}"
    arrow = (
        '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" '
        'orient="auto-start-reverse"><polygon points="0,0 8,4 0,8"/></marker>'
    )
    body = "\n".join([arrow, *lines, *labels])
    opening = f'<svg class="diagram" role="img" aria-label="Flowsheet" viewBox="{view}" width="{right - left:.0f}">'
    return f"{opening}{body}</svg>"


def _text(x: float, y: float, text: str, style: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" class="{style}">{escape(text)}</text>'
