"""A results folder that is used again: what an earlier result left there goes, and the user's own files stay."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solidsheet.data.errors import InputError
from solidsheet.data.files import staged

__all__ = ["replacing"]

_LIST = ".written.json"
_DISPOSABLE = (".csv", ".png")  # not a fitted case, which is the start of further work


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _earlier(directory: Path) -> dict[Path, str]:
    """The files that earlier results wrote and that are still there, with the digests that they had."""
    try:
        written = dict(json.loads((directory / _LIST).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}
    return {file: written[file.name] for file in directory.iterdir() if file.name in written and file.is_file()}


@contextmanager
def replacing(directory: str | os.PathLike[str], inputs: Collection[Path], kept: list[str]) -> Iterator[Path]:
    """`staged`, and then remove the tables and plots of an earlier result that are still as they were written.

    No file of `inputs` is replaced or removed. `kept` gets the names of the earlier files that stay.
    """
    directory, protected = Path(directory), {file.resolve() for file in inputs}
    with staged(directory) as folder:
        yield folder
        new = {file.name: _digest(file) for file in folder.iterdir()}
        for target in (directory / name for name in new):
            if target.resolve() in protected:
                raise InputError("is an input, and a result has the same name; choose another folder", file=str(target))
        old = {file: digest for file, digest in _earlier(directory).items() if file.name not in new}
        stale = [
            file
            for file, digest in old.items()
            if file.suffix in _DISPOSABLE and file.resolve() not in protected and _digest(file) == digest
        ]
        staying = {file.name: digest for file, digest in old.items() if file not in stale}
        (folder / _LIST).write_text(json.dumps(new | staying, indent=1), "utf-8")
    for file in stale:
        with suppress(OSError):
            file.unlink()
    kept += sorted(file.name for file in old if file.exists())
