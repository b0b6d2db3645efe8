"""Further kinds of parameter: inputs that exclude each other, and an input by component."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from solidsheet.data.errors import InputError, located
from solidsheet.unit_models.core.parameters import REQUIRED, Input, OneOf, Settings, When

__all__ = ["ByComponent", "Either"]


class Either(OneOf):
    """Inputs of which at most one is given. Unlike in a OneOf, the others are then absent.

    One has to be given if the members are required, or if any of `needed_by` holds.
    """

    def __init__(self, *members: Input, needed_by: Sequence[When] = (), when: When | None = None) -> None:
        super().__init__(*members, when=when)
        self.needed_by = needed_by

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        given = [member for member in self.members if member.name in raw]
        if len(given) > 1:
            clash = " and ".join(member.name for member in given)
            raise InputError(f"too many specifications: {clash} fix the same thing; keep one")
        reasons = [f"{when} needs" for when in self.needed_by if when.holds(settings, prefix)]
        if not given and (reasons or self.members[0].default is REQUIRED):
            names = ", ".join(f"{item.name} (with {item.when})" if item.when else item.name for item in self.members)
            raise InputError(f"too few specifications: {reasons[0] if reasons else 'give'} one of {names}")
        for member in given:
            if member.when is not None and not member.when.holds(settings, prefix):
                raise InputError(f"applies only with {member.when}", member.name)
            member.read(raw, settings, prefix)


@dataclass(frozen=True)
class ByComponent(Input):
    """One value for all solids, or a table with one for each. Those are the inputs NAME.COMPONENT."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        table = raw.get(self.name)
        if not isinstance(table, Mapping):
            super().read(raw, settings, prefix)
            return
        settings.options[prefix + self.name] = tuple(table)
        for component, item in table.items():
            key = f"{self.name}.{component}"
            with located(key):
                settings.context.materials[component].phase("solid")
            Input.read(replace(self, name=key), {key: item}, settings, prefix)
