"""Finished points on disk, one line of JSON each: they take no memory, and outlive a killed study."""

from __future__ import annotations

import json
import os
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solidsheet.data.errors import InputError

__all__ = ["Journal"]


class Journal:
    """Lines are added at the end and read by offset. Without a path the file is temporary."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        with self._reported():
            if path is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
            # Unbuffered, so that each line is with the system as soon as it is added.
            self._file = tempfile.TemporaryFile("a+b", 0) if path is None else path.open("a+b", 0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = str(self.path.parent if self.path else tempfile.gettempdir())
            raise InputError(f"cannot save the points here: {error.strerror or error}", file=place) from None

    def saved(self) -> Iterator[tuple[int, int, dict[str, Any]]]:
        """The offset, length and content of each line from earlier runs. One that was cut short is passed over."""
        if self.path is None:
            return
        offset, line = 0, b"\n"
        with self._reported(), self.path.open("rb") as file:
            for line in file:
                try:
                    found = json.loads(line)
                except ValueError:
                    found = None
                if isinstance(found, dict) and {"inputs", "outputs", "status", "message", "warnings"} <= set(found):
                    yield offset, len(line.rstrip(b"\n")), found
                offset += len(line)
            if not line.endswith(b"\n"):
                self._file.write(b"\n")

    def add(self, line: str) -> tuple[int, int]:
        """Append a line, and return its offset and length."""
        data = line.encode() + b"\n"
        with self._reported():
            self._file.seek(0, os.SEEK_END)
            if self._file.write(data) != len(data):
                raise OSError("the disk is full")
            return self._file.tell() - len(data), len(data) - 1

    def read(self, offset: int, length: int) -> str:
        self._file.seek(offset)
        return self._file.read(length).decode()
