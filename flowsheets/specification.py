"""Design specifications: inputs freed, and as many results fixed in their place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy

from pyomo.core.base.block import BlockData
from pyomo.environ import Block, Constraint, Param

from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.paths import Paths, Quantity

__all__ = ["Specification"]


class Specification:
    """The freed inputs, the fixed results and their constraints. `targets.py` finds the way to them."""

    def __init__(
        self,
        fs: BlockData,
        paths: Paths,
        free: Sequence[str],
        fix: Mapping[str, object],
        bare: bool,
        name: str = "specification",
    ) -> None:
        with located("free"):
            if isinstance(free, str) or not isinstance(free, Sequence):
                raise InputError("expected a list of paths")
            self.freed = list(dict.fromkeys(paths[item] for path in free for item in paths.expand(path)))
            for quantity in self.freed:
                if quantity.path not in paths.inputs():
                    raise InputError(f"'{quantity.path}' is a result, so it is free already")
        self.fixed: list[Quantity] = []
        targets = []
        for path, raw in fix.items():
            with located(f"fix.{path}"):
                self.fixed.append(paths[path])
                if path in paths.inputs() and paths[path] not in self.freed:
                    raise InputError("too many specifications: this input is fixed already")
                targets.append(paths[path].convert(raw, bare))
        if len(self.freed) != len(self.fixed):
            many = len(self.fixed) > len(self.freed)
            fixed, freed = (", ".join(q.path for q in side) or "nothing" for side in (self.fixed, self.freed))
            cure = "free one input for each result fixed" if many else "fix one result for each input freed"
            raise InputError(f"too {'many' if many else 'few'} specifications: fixed {fixed}; freed {freed}; {cure}")
        #: The freed inputs as written, which is where a cold start takes them.
        self.starts = {quantity.path: quantity.value for quantity in self.freed}
        block = self.block = Block()
        fs.del_component(name)
        fs.add_component(name, block)
        self.blocks = [block]
        block.target = Param(range(len(targets)), initialize=dict(enumerate(targets)), mutable=True)
        block.fixed = Constraint(range(len(targets)), rule=lambda _, k: self.fixed[k].in_si == block.target[k])
        #: The Pyomo parameter that holds each fixed result's value.
        self.targets = {quantity.path: block.target[k] for k, quantity in enumerate(self.fixed)}
        self.switch(True)

    def joined(self, other: Specification | None) -> Specification:
        """Both as one, to solve or to lift."""
        if other is None:
            return self
        both = copy(self)
        both.freed, both.fixed, both.blocks = (
            self.freed + other.freed,
            self.fixed + other.fixed,
            self.blocks + other.blocks,
        )
        both.starts, both.targets = self.starts | other.starts, self.targets | other.targets
        return both

    def switch(self, on: bool) -> None:
        """Put the specification in force, or lift it."""
        for block in self.blocks:
            block.activate() if on else block.deactivate()
        for quantity in self.freed:
            quantity.component.fixed = not on

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """The flowsheet with its inputs fixed, as without a specification."""
        self.switch(False)
        try:
            yield
        finally:
            self.switch(True)
