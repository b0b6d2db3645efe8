"""Points on a Dask cluster. Each worker builds and compiles the flowsheet once, and keeps it."""

from __future__ import annotations

import logging
import threading
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.progress import report
from solidsheet.solver.deadline import check_time
from solidsheet.studies.execution.runner import Runner, Task
from solidsheet.studies.execution.snapshot import Snapshot

if TYPE_CHECKING:
    from distributed import Client, Future

__all__ = ["has_dask", "run_on_cluster"]

Point = tuple[float, ...]
_CHUNK = 10  # simulations to a message; an optimisation goes alone
_CONNECT_SECONDS = 15
# Ctrl-C reaches the whole process group; the study stops its local workers itself.
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"

_runners: dict[str, Runner] = {}
_lock = threading.Lock()  # neither Pyomo nor IPOPT may run in two threads


def has_dask() -> bool:
    return find_spec("distributed") is not None


def _work(study: str, snapshot: Snapshot, task: Task, spans: np.ndarray, points: Sequence[Point]) -> list[str]:
    with _lock:
        if study not in _runners:
            _runners.clear()
            _runners[study] = Runner(snapshot.build(), task, spans)
        return [_runners[study].run(point) for point in points]


@contextmanager
def _client(workers: int | None, scheduler: str | None) -> Iterator[Client]:
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        report("starting the workers" if scheduler is None else "joining the cluster")
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",  # of Dask's status server, which cannot be switched off
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                preload=[_IGNORE_CTRL_C],
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(Client(cluster, set_as_default=False, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot join the Dask scheduler at '{scheduler}': {error}", "scheduler") from None
        yield client


def run_on_cluster(
    snapshot: Snapshot,
    task: Task,
    spans: np.ndarray,
    points: Sequence[Point],
    workers: int | None,
    scheduler: str | None,
) -> Iterator[tuple[Point, str | None]]:
    """Each point with its line of JSON, as they finish; None for a point that kills every worker it goes to.

    Dask gives a dead worker's points to the others. Raises ConnectionError if the scheduler is lost.
    """
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, wait

    size = _CHUNK if task.problem is None else 1
    waiting = deque(points[k : k + size] for k in range(0, len(points), size))
    study = uuid.uuid4().hex
    running: dict[Future, Sequence[Point]] = {}
    with _client(workers, scheduler) as client:
        try:
            while waiting or running:
                check_time()
                if client.status != "running":
                    raise CancelledError
                threads = sum(client.nthreads().values())
                if not threads:
                    report("waiting for a worker")
                while waiting and len(running) < 2 * threads + 1:
                    chunk = waiting.popleft()
                    running[client.submit(_work, study, snapshot, task, spans, chunk, pure=False)] = chunk
                with suppress(TimeoutError), client.as_current():
                    wait(list(running), timeout=0.5, return_when="FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    try:
                        lines = future.result(timeout=5)
                    except TimeoutError:
                        continue  # its worker died holding the answer, which is being computed again
                    except KilledWorker:
                        lines = None
                    chunk = running.pop(future)
                    if lines is None and len(chunk) > 1:
                        waiting.extend([point] for point in chunk)
                    else:
                        yield from zip(chunk, lines or [None], strict=True)
        except (CancelledError, OSError):
            raise ConnectionError("the connection to the Dask scheduler was lost") from None
