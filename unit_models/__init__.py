"""The unit models. Each is an IDAES block, and a `type` in case files.

A folder holds one family of units. A family imports from `core`, `numerics`, `laws` and `residence`, and never from
another family. Modules load when first used; `make docs` writes the stub that shows their names to an editor.
"""

from __future__ import annotations

from solidsheet.data.lazy import lazy_names
from solidsheet.unit_models.core.registry import UNIT_MODULES, UNIT_TYPES

_FRAMEWORK = {
    "base": ("ParticleUnit", "Ports"),
    "parameters": ("Input", "Margin", "OneOf", "Option", "Result", "When"),
    "numbers": ("Numbers",),
    "scope": ("Scope",),
    "registry": ("register_unit",),
}
_MODULES = {block: UNIT_MODULES[name] for name, block in UNIT_TYPES.items()}
_MODULES |= {name: f"{__name__}.core.{module}" for module, names in _FRAMEWORK.items() for name in names}

__all__ = [*_MODULES]
__getattr__ = lazy_names(__name__, _MODULES)
