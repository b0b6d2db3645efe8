"""A material's table for a case. Each value is followed by its source, its range and its worst miss."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import chemicals
import thermo
import tomli_w

from solidsheet.properties.databank.curves import Curve, Fit
from solidsheet.properties.databank.substances import Substance
from solidsheet.properties.materials import PHASES

__all__ = ["Entry", "origin", "per_mol", "percent", "span"]


def percent(miss: float) -> str:
    """Rounded up."""
    return f"{max(math.ceil(1e3 * miss), 1) / 10:g} %"


def span(curve: Curve) -> str:
    return f"from {curve.temperatures[0]:.0f} to {curve.temperatures[-1]:.0f} K"


def origin(curve: Curve) -> str:
    return ("the estimate " if curve.estimated else "") + curve.method


def per_mol(enthalpy: float) -> str:
    return f"{round(enthalpy / 1e3, 3) + 0.0:.7g} kJ/mol"


@dataclass
class Entry:
    """Values by dotted key, each with a note. The value None is one that the packages lack."""

    substance: Substance
    values: dict[str, tuple[object, str]] = field(default_factory=dict)
    illustrative: list[str] = field(default_factory=list)

    def add(self, key: str, value: object, note: str, illustrative: bool = False) -> None:
        self.values[key] = value, note
        self.illustrative += [key] if illustrative else []

    def add_fit(self, key: str, curve: Curve, fit: Fit) -> None:
        note = f"{origin(curve)} {span(curve)}, worst miss {percent(fit.miss)}"
        note = f"{curve.method} at 298 K, as a constant" if curve.single else note
        self.add(key, fit.constants, note, curve.estimated)

    def lacks(self, key: str, consequence: str = "add it") -> None:
        self.add(key, None, f"not in the packages; {consequence}")

    def text(self, table: str = "") -> str:
        """TOML, whose keys are in `table` or else at the top."""
        about = self.substance
        versions = f"chemicals {chemicals.__version__} and thermo {thermo.__version__}"
        source = f"Fitted to {versions}: {about.name}, CAS {about.cas}."
        head = {"formula": about.formula, "source": source}
        lines = [f"[{table}]"] * bool(table) + tomli_w.dumps(head).splitlines()
        lines += [f"illustrative = {self.illustrative}".replace("'", '"')] * bool(self.illustrative)
        for phase in ("", *PHASES):
            keys = [key for key in self.values if key.rpartition(".")[0] == phase]
            lines += ["", f"[{table}.{phase}]" if table else f"[{phase}]"] * bool(phase and keys)
            for key in keys:
                (value, note), name = self.values[key], key.rpartition(".")[2]
                line = f"# {name}:" if value is None else f"{name} = {value!r}  #".replace("'", '"')
                lines.append(f"{line} {note}")
        return "\n".join(lines) + "\n"
