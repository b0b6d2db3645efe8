"""Mesh numbers of test sieves."""

from __future__ import annotations

import re

from solidsheet.data.assumptions import assume
from solidsheet.data.errors import InputError

__all__ = ["MESH", "aperture"]

# Mesh number: aperture in µm, of the Tyler standard screen scale and of the US series (ASTM E11).
MESH: dict[str, dict[float, int]] = {
    "tyler": {
        2.5: 7925, 3: 6680, 3.5: 5613, 4: 4699, 5: 3962, 6: 3327, 7: 2794, 8: 2362, 9: 1981, 10: 1651,
        12: 1397, 14: 1168, 16: 991, 20: 833, 24: 701, 28: 589, 32: 495, 35: 417, 42: 351, 48: 295,
        60: 246, 65: 208, 80: 175, 100: 147, 115: 124, 150: 104, 170: 88, 200: 74, 250: 61, 270: 53,
        325: 44, 400: 38,
    },
    "us": {
        3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400, 16: 1180,
        18: 1000, 20: 850, 25: 710, 30: 600, 35: 500, 40: 425, 45: 355, 50: 300, 60: 250, 70: 212,
        80: 180, 100: 150, 120: 125, 140: 106, 170: 90, 200: 75, 230: 63, 270: 53, 325: 45, 400: 38,
        450: 32, 500: 25, 635: 20,
    },
}  # fmt: skip

_SERIES = {"us": "US", "tyler": "Tyler"}


def aperture(number: float, units: str) -> float | None:
    """The size in m of "200 mesh", "200 US mesh" or "200 mesh (Tyler)". None if `units` is something else."""
    words = set(re.findall(r"[\w#]+", units.casefold().replace(".", "").replace("astm", "us")))
    if not words & {"mesh", "#", "tyler"} or not words <= {"mesh", "#", *MESH}:
        return None
    named = [series for series in _SERIES if series in words]
    fitting = [series for series in named or _SERIES if number in MESH[series]]
    if not fitting:
        searched = " or ".join(_SERIES[series] for series in named or _SERIES)
        raise InputError(f"there is no {number:g} mesh in the {searched} series; give the aperture in mm")
    size = MESH[fitting[0]][number]
    if len(named) != 1:
        taken = f"{number:g} mesh is taken as {size} µm, of the {_SERIES[fitting[0]]} series"
        assume(f"{taken}; write 'US mesh' or 'Tyler mesh' to choose")
    return size / 1e6
