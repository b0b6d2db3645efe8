"""How much memory this process has taken, and how much it may still take, as far as the system tells."""

from __future__ import annotations

import math
import mmap
import os
from contextlib import suppress
from pathlib import Path

__all__ = ["free_memory", "used_memory"]

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _sizes() -> list[int]:
    """The address space and the resident part of it, in bytes."""
    try:
        return [int(pages) * mmap.PAGESIZE for pages in Path("/proc/self/statm").read_text().split()[:2]]
    except (OSError, ValueError):
        return [0, 0]


def used_memory() -> int:
    """In bytes; zero if unknown."""
    return _sizes()[1]


def free_memory() -> float:
    """In bytes, within the machine, the container and `ulimit -v`; infinite if unknown."""
    mapped, resident = _sizes()
    rooms = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        rooms.append(os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE - resident)
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            rooms.append(int(Path(file).read_text()) - resident)
    with suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            rooms.append(limit - mapped)
    return min(rooms)
