"""A saved result carries its own digest, so that saving over it can never destroy the user's work."""

from __future__ import annotations

import hashlib
import mmap
import os
import re
from pathlib import Path

from solidsheet.data.errors import InputError

__all__ = ["UNSEALED", "check_replaceable", "is_sealed", "seal"]

#: The entry of a JSON object whose value `seal` fills in.
UNSEALED = {"sha256": "0" * 64}
_SEAL = re.compile(rb'"sha256": "([0-9a-f]{64})"')
_FIRST_RELEASE = re.compile(rb'\{\s*"format": ?1,\s*"status":.*?"record": ?\{\s*"file":', re.DOTALL)


def _digest(data: mmap.mmap, place: tuple[int, int]) -> bytes:
    with memoryview(data) as view:
        digest = hashlib.sha256(view[: place[0]])
        digest.update(view[place[1] :])
    return digest.hexdigest().encode()


def _place(data: mmap.mmap) -> tuple[int, int] | None:
    found = _SEAL.search(data)
    return found.span(1) if found else None


def seal(file: Path) -> None:
    """Put the digest of the rest of the file into its entry `UNSEALED`."""
    with file.open("r+b") as stream, mmap.mmap(stream.fileno(), 0) as data:
        place = _place(data)
        assert place is not None
        data[slice(*place)] = _digest(data, place)


def is_sealed(file: Path, *, or_older: bool = False) -> bool:
    """Whether this is a saved result as it was written; with `or_older`, also one from before there were seals."""
    try:
        with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if place := _place(data):
                return data[slice(*place)] == _digest(data, place)
            return or_older and bool(_FIRST_RELEASE.match(data))
    except (OSError, ValueError):
        return False


def check_replaceable(file: str | os.PathLike[str]) -> None:
    """Raise InputError if the file holds anything but a saved result."""
    if os.path.isfile(file) and os.path.getsize(file) and not is_sealed(Path(file), or_older=True):
        cause = "is not a result as solidsheet saved it, so it is not replaced; choose another name, or remove it"
        raise InputError(cause, file=str(file))
