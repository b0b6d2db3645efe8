"""Whether a verdict of stability would stand if the delays were true ones, and not rows of mixed cells.

A cell of the time tau passes on 1/(1 + s tau) of a mode s, and a true delay exp(-s tau). So the true modes make
A - diag(sigma) singular, with sigma = (exp(s tau) - 1)/tau for the states in a delay, and s for all others. Each is
followed from its mode in cells by nonlinear inverse iteration (Ruhe, SIAM J. Numer. Anal. 10 (1973) 674).
"""

from __future__ import annotations

import math

import numpy as np

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.solver.continuation import continuation
from solidsheet.solver.linear import Singular
from solidsheet.studies.dynamics.spectrum import LinearSystem, is_stable
from solidsheet.studies.dynamics.storage import cell_times, open_delays

__all__ = ["true_mode", "with_true_delays"]

_FOLLOWED = 4
_ERROR = 0.1  # of the leading mode's real part

#: An eigenvalue with its vector, whose length is 1.
_Mode = tuple[complex, np.ndarray]


def true_mode(system: LinearSystem, eigenvalue: complex) -> complex | None:
    """What an eigenvalue becomes with true delays; None if it cannot be followed there."""
    inside = system.cell_times > 0
    times = np.where(inside, system.cell_times, 1.0)

    def correct(mode: _Mode, _: float, share: float) -> _Mode | None:
        s, vector = mode
        for _ in range(8):
            sigma = s + share * inside * (np.expm1(s * times * inside) / times - s)
            slope = 1 + share * np.expm1(s * times * inside)
            try:
                vector, before = system.inverse(sigma)(slope * vector), vector
            except Singular:
                return None
            step = 1 / np.vdot(before, vector)
            s, vector = s + step, vector / np.linalg.norm(vector)
            if not abs(s - mode[0]) < 0.5 * abs(mode[0]):  # on its way to another mode
                return None
            if abs(step) < 1e-6 * abs(s):
                return s, vector
        return None

    near = complex(eigenvalue) * (1 + 1e-7)
    with np.errstate(all="ignore"):
        try:
            vector = system.inverse(np.full(system.size, near))(np.linspace(1, 2, system.size))
        except Singular:
            return None
        end = continuation(correct, (near, vector / np.linalg.norm(vector)), shortest=0.01, steps=20)
    return end.state[0] if end.arrived else None


def _rate(mode: complex) -> str:
    return f"{3600 * mode.real:+.3g} 1/h"


def with_true_delays(flowsheet: Flowsheet, modes: np.ndarray, result: Result) -> np.ndarray:
    """The `modes` of a solved flowsheet, or the true ones if its cells mislead. Warns if those are too few."""
    outside = open_delays(flowsheet)
    cells = {node: time for node, time in cell_times(flowsheet).items() if node not in outside}
    if not cells:
        return modes
    coarsest = max(cells, key=lambda node: cells[node] ** 2 * node.settings.options["cells"])
    count, system = coarsest.settings.options["cells"], LinearSystem(flowsheet)
    own = np.array([-1 / time for time in cell_times(flowsheet).values()])
    plants = [s for s in modes if s.imag >= 0 and s and np.abs(s / own - 1).min() > 0.05]
    distinct = [s for k, s in enumerate(plants) if not k or abs(s / plants[k - 1] - 1) > 1e-6]
    followed = {s: true_mode(system, s) for s in distinct[:_FOLLOWED]}
    found = {s: true for s, true in followed.items() if true is not None}
    if plants and plants[0] not in found:
        text = f"the leading mode could not be followed from cells = {count} to a true delay; try twice as many"
        result.warn("coarse_grid", text, coarsest.path)
    if not plants or plants[0] not in found:
        return modes
    leading, true = plants[0], max(found.values(), key=lambda s: s.real)
    misleads, error = is_stable(leading) != is_stable(true), abs(leading.real - true.real) / (abs(true.real) + 1e-300)
    if misleads or error > _ERROR:
        looks = f"the plant looks {'stable' if is_stable(leading) else 'unstable'}: " * misleads
        rates = f"the leading mode's real part is {_rate(leading)}, and with a true delay {_rate(true)}"
        enough = math.ceil(count * min(1.2 * error / _ERROR, 1e3))
        cure = f"use about {enough}" if enough <= 500 else "no number of them will give that rate closely"
        result.warn("coarse_grid", f"cells = {count} is too few: {looks}{rates}; {cure}", coarsest.path)
    if not misleads:
        return modes
    values = np.array([s if before.imag else s.real for before, s in found.items()], dtype=complex)
    values = np.concatenate([values, values[values.imag != 0].conj(), modes[modes == 0]])
    return values[np.lexsort((-values.imag, -values.real))]
