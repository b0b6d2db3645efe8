"""A time limit that does not depend on what else the machine is doing."""

import time
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

from solidsheet.solver import deadline


@contextmanager
def cpu_limit(seconds):
    """`time_limit`, in seconds of this process's CPU time."""
    with patch.object(deadline, "time", SimpleNamespace(monotonic=time.process_time)), deadline.time_limit(seconds):
        yield
