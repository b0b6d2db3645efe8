"""IPOPT's options as Pyomo's users give them: with the executable's own names, and in a file."""

from __future__ import annotations

import logging
import re
import shlex
from functools import cache
from pathlib import Path

import numpy as np
from pyomo.common.tee import capture_output
from pyomo.contrib.solver.solvers.ipopt import ipopt_command_line_options

from solidsheet.solver.nlp import Options, solve_nlp

__all__ = ["has_linear_solver", "read_options"]

_log = logging.getLogger("solidsheet.solver")

_SYNONYMS = {"maxit": "max_iter", "outlev": "print_level"}
_AMPL_ONLY = ("halt_on_ampl_error", "wantsol", "solver")
_HSL = re.compile(r"ma\d\d")


def read_options(given: Options, as_v2: bool) -> tuple[dict[str, str | float], Path | None]:
    """The options for IPOPT's library, and the file that was read, if any. As in IPOPT, the file overrules."""
    given = {name: setting for name, setting in given.items() if setting is not None}
    options = {name.removeprefix("OF_"): setting for name, setting in given.items()}
    file = _options_file(given, as_v2)
    if file is not None:
        written = _read_file(file)
        _log.warning("IPOPT's options are read from %s: %s", file, ", ".join(map(" ".join, written.items())) or "none")
        options |= written
    for name in (*_AMPL_ONLY, "option_file_name"):
        options.pop(name, None)
    linear_solver = str(options.get("linear_solver", ""))
    if _HSL.fullmatch(linear_solver) and "hsllib" not in options and not has_linear_solver(linear_solver):
        _log.warning(
            "this IPOPT lacks the linear solver %s, and uses its default instead", options.pop("linear_solver")
        )
    if "linear_solver" not in options:
        options = {name: setting for name, setting in options.items() if not _HSL.match(name)}
    return {_SYNONYMS.get(name, name): setting for name, setting in options.items()}, file


def _options_file(given: Options, as_v2: bool) -> Path | None:
    """Pyomo leaves ipopt.opt to be read unless it writes a file of its own, for options that need one."""
    if "option_file_name" in given:
        name = str(given["option_file_name"])
        if name and not Path(name).is_file():
            raise ValueError(f"option_file_name: there is no file '{name}'")
        return Path(name).resolve() if name else None
    file = Path("ipopt.opt")
    if not file.is_file():
        return None
    for name in given:
        if name.startswith("OF_") or (as_v2 and name not in ipopt_command_line_options):
            _log.warning("%s is ignored, as Pyomo ignores it when the option %s is given", file.resolve(), name)
            return None
    return file.resolve()


def _read_file(file: Path) -> dict[str, str]:
    """Names and values in turn, with comments after #. The first value given for a name holds."""
    reader = shlex.shlex(file.read_text("utf-8-sig", errors="replace"), posix=True)
    reader.whitespace_split, reader.escape, reader.quotes = True, "", '"'
    try:
        words = list(reader)
    except ValueError:
        raise ValueError(f"{file}: a quotation is not closed") from None
    if len(words) % 2:
        raise ValueError(f"{file}: each of IPOPT's options needs a name and a value, as in 'max_iter 100'")
    options: dict[str, str] = {}
    for name, setting in zip(words[::2], words[1::2], strict=True):
        options.setdefault(name, re.sub(r"^([-+]?[\d.]+)[dD]([-+]?\d+)$", r"\1e\2", setting))  # Fortran's 1d-8
    return options


class _Parabola:
    def objective(self, x: np.ndarray) -> float:
        return x @ x

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return 2 * x

    def constraints(self, x: np.ndarray) -> np.ndarray:
        return np.zeros(0)

    jacobian = constraints

    def hessian(self, x: np.ndarray, multipliers: np.ndarray, sigma: float) -> np.ndarray:
        return np.array([2 * sigma])


@cache
def has_linear_solver(name: str) -> bool:
    """Whether IPOPT solves a problem with it. It loads some solvers only when they are first used."""
    one, none = np.ones(1), np.zeros(0)
    try:
        with capture_output(capture_fd=True):
            return solve_nlp(_Parabola(), one, (-2 * one, 2 * one), (none, none), {"linear_solver": name}).converged
    except ValueError:
        return False
