"""The versions of what makes a result."""

from __future__ import annotations

import platform
from importlib import metadata

__all__ = ["versions"]


def versions() -> dict[str, str]:
    """Of Python, solidsheet and the libraries that solve, by name."""
    found = {"python": platform.python_version()}
    for name in ("solidsheet", "pyomo", "idaes-pse", "casadi", "cyipopt", "cyipopt-wheels", "numpy", "scipy"):
        for distribution in metadata.distributions(name=name):
            found[name] = distribution.version
    return found
