"""Figures of transients and of stability."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import PowerNorm, TwoSlopeNorm
from matplotlib.figure import Figure

from solidsheet.flowsheets.findings import Holdup, Stability, StabilityMap, Transient
from solidsheet.flowsheets.result import Result
from solidsheet.plots.figures import axis_values, literal, new_figure
from solidsheet.text.dynamics import changes
from solidsheet.text.sheets import in_its_units

__all__ = ["dynamic_figures"]

_MOST_PANELS = 12


def _in_time(title: str, found: Transient) -> Figure | None:
    """What changes, with the sizes of a stream or unit in one panel, and the flows of all streams in another."""
    panels: dict[tuple[str, str], list[str]] = {}
    distinct = {values.tobytes(): path for path, values in reversed(found.series.items())}
    for path, values in found.series.items():
        known, si = values[np.isfinite(values)], found.units[path]
        if changes(values) and distinct[values.tobytes()] == path:
            is_size = si == "m" and known.max() < 0.05
            place = path.rpartition(".")[0] if is_size else "streams" if path.endswith(".solids_flow") else path
            panels.setdefault((place, si), []).append(path)
    if not panels:
        return None
    count = min(len(panels), _MOST_PANELS)
    across = min(count, 2 if count < 7 else 3)
    figure, axes = new_figure(title, -(-count // across), across)
    time, time_units = axis_values(found.time, "s")
    for panel, ((_, si), paths) in zip(axes[:count], panels.items(), strict=False):
        y, units = axis_values(np.ravel([found.series[path] for path in paths]), si, paths[0])
        panel.plot(time, y.reshape(len(paths), -1).T, label=[literal(path) for path in paths])
        panel.set(xlabel=f"time, {time_units}", ylabel=units)
        panel.ticklabel_format(useOffset=False)
        panel.legend(frameon=False, fontsize="small")
    for panel in axes[count:]:
        panel.remove()
    return figure


def _sizes_in_time(name: str, times: np.ndarray, holdup: Holdup) -> Figure:
    figure, (field, cuts) = new_figure(f"Sizes in {name}", columns=2)
    fractions = np.maximum(holdup.mass, 1e-300)
    fractions /= fractions.sum(axis=1, keepdims=True)
    used = np.flatnonzero(fractions.max(axis=0) > 1e-3 * fractions[-1].max())
    first, last = max(used[0] - 1, 0), used[-1] + 2
    edges, units = axis_values(holdup.size_edges[first : last + 1], "m", "size")
    sizes, density = (edges[1:] + edges[:-1]) / 2, fractions[:, first:last] / np.diff(edges)
    time, time_units = axis_values(times, "s")
    between = np.concatenate([time[:1], (time[1:] + time[:-1]) / 2, time[-1:]])
    mesh = field.pcolormesh(between, edges, density.T, norm=PowerNorm(0.6, vmin=0), rasterized=True)
    field.set(xlabel=f"time, {time_units}", ylabel=f"diameter, {units}")
    field.grid(False)
    figure.colorbar(mesh, ax=field, label=f"mass fraction per {units}")
    for k in np.unique(((len(time) - 1) * np.array([0, 0.03, 0.1, 0.3, 1])).astype(int)):
        cuts.plot(sizes, density[k], label=f"{time[k]:.4g} {time_units}")
    cuts.set(xlabel=f"diameter, {units}", ylabel=f"mass fraction per {units}")
    cuts.legend(frameon=False, fontsize="small")
    return figure


def _eigenvalues(title: str, found: Stability) -> Figure:
    figure, (panel,) = new_figure(title)
    real, imaginary = 3600 * np.array(found.eigenvalues).T
    panel.axvline(0, color="black", linewidth=0.8)
    panel.scatter(real, imaginary, c=["C0" if x < 0 else "C3" for x in real])
    panel.set(xlabel="real part, 1/h (unstable to the right of zero)", ylabel="imaginary part, 1/h")
    return figure


def _map(title: str, found: StabilityMap) -> Figure:
    figure, (panel,) = new_figure(title)
    rates = np.ma.masked_invalid([3600 * point["real"] for point in found.points])
    axes = [(*axis_values(values, found.units[path], path), path) for path, values in found.axes.items()]
    labels = [literal(f"{path}, {units}".rstrip(", ")) for _, units, path in axes]
    meaning = "growth rate of a disturbance, 1/h"
    if len(axes) == 1:
        panel.axhline(0, color="black", linewidth=0.8)
        panel.plot(axes[0][0], rates, "o-")
        panel.set(xlabel=labels[0], ylabel=meaning)
        return figure
    (x, *_), (y, *_) = axes
    rates, known = rates.reshape(len(x), len(y)).T, rates.compressed()
    norm = TwoSlopeNorm(0, known.min(initial=-1e-9), known.max(initial=1e-9))
    mesh = panel.pcolormesh(x, y, rates, cmap="RdBu_r", norm=norm)
    figure.colorbar(mesh, ax=panel, label=meaning).ax.set_yscale("linear")
    if (known < 0).any() and (known > 0).any():
        panel.contour(x, y, rates, [0], colors="black")
    panel.set(xlabel=labels[0], ylabel=labels[1], facecolor="0.6")
    panel.set_title("blue: stable; red: unstable; grey: no steady state", fontsize="small")
    panel.grid(False)
    return figure


@in_its_units
def dynamic_figures(result: Result) -> dict[str, Figure]:
    """The figures for whichever of these studies made the result, by name."""
    title, course, verdict = result.case.title, result.transient, result.stability
    found: dict[str, Figure | None] = {}
    if course and course.time[-1] > 0:
        found["time_series"] = _in_time(title, course)
        for name, holdup in course.holdups.items():
            found[f"{name}.sizes_in_time"] = _sizes_in_time(name, course.time, holdup)
    if verdict and verdict.eigenvalues:
        found["eigenvalues"] = _eigenvalues(title, verdict)
    if verdict and verdict.map:
        found["stability_map"] = _map(title, verdict.map)
    return {name: figure for name, figure in found.items() if figure is not None}
