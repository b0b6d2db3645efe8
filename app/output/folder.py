"""A results folder that is used again: what an earlier result left there goes, and the user's own files stay."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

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
def replacing(
    directory: str | os.PathLike[str], inputs: Collection[Path], kept: list[str], renamed: dict[str, str]
) -> Iterator[Path]:
    """`staged`, and then remove the tables and plots of an earlier result.

    Only a file that is still as a result wrote it, and is none of `inputs`, is replaced or removed. A new file whose
    name is taken gets another, as `renamed` then says. `kept` gets the names of the earlier files that stay.
    """
    directory, protected = Path(directory), {file.resolve() for file in inputs}
    with staged(directory) as folder:
        yield folder
        earlier, names = _earlier(directory), {file.name for file in folder.iterdir()}

        def is_ours(file: Path) -> bool:
            if file.is_symlink() or not file.is_file() or file.resolve() in protected:
                return False
            return file in earlier and _digest(file) == earlier[file]

        def is_free(name: str) -> bool:
            return not os.path.lexists(directory / name) or is_ours(directory / name)

        for file in (folder / name for name in sorted(names) if not is_free(name)):
            others = (f"{file.stem}-{number}{file.suffix}" for number in count(2))
            renamed[file.name] = next(name for name in others if name not in names and is_free(name))
            file.rename(folder / renamed[file.name])
        new = {file.name: _digest(file) for file in folder.iterdir()}
        old = {file: digest for file, digest in earlier.items() if file.name not in new}
        stale = [file for file in old if file.suffix in _DISPOSABLE and is_ours(file)]
        staying = {file.name: digest for file, digest in old.items() if file not in stale}
        (folder / _LIST).write_text(json.dumps(new | staying, indent=1), "utf-8")
    for file in stale:
        with suppress(OSError):
            file.unlink()
    kept += sorted(file.name for file in old if file.exists())
