"""Many points of one task: run here or on a cluster, saved as they finish, and gathered in a table."""

from __future__ import annotations

import json
import os
import time
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from solidsheet.data.cautions import Caution, Code, grave_codes, read_warnings
from solidsheet.data.errors import InputError
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.solver.deadline import OutOfTime
from solidsheet.studies.core.variables import restored, whole_number
from solidsheet.studies.execution.cluster import Point, has_dask, run_on_cluster
from solidsheet.studies.execution.journal import Journal
from solidsheet.studies.execution.runner import Runner, Task, record
from solidsheet.studies.execution.snapshot import Snapshot

__all__ = ["MAX_POINTS", "Batch", "BatchResult"]

MAX_POINTS = 1_000_000


class _Entry(NamedTuple):
    """What stays in memory of a point. `place` is the rest, in the journal."""

    status: str
    message: str
    warnings: list[Caution]
    stable: bool | None
    outputs: list[float | None]
    place: tuple[int, int] | None


class Batch(Sequence[dict[str, Any]]):
    """Runs `task` at each row of `points`; item k is then that point's JSON object, read from disk.

    With `out`, a folder, the points are saved there, and those that the same study saved before are not run
    again. `workers` starts a local Dask cluster and `scheduler` joins one. A time limit or Ctrl-C ends the
    batch with what is finished. The flowsheet is left as it was.
    """

    def __init__(
        self,
        flowsheet: Flowsheet,
        task: Task,
        points: np.ndarray,
        names: Sequence[str] | None = None,
        out: str | os.PathLike[str] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        if workers is not None:
            whole_number(workers, "workers", 1, 256)
            if scheduler is not None:
                raise InputError("give either workers, for a local cluster, or a scheduler, but not both")
        self.task, self.case, self._names = task, flowsheet.case, names
        #: Why the batch ended early; empty if it did not.
        self.stopped = ""
        self._notes: list[Caution] = []
        self._points: list[Point] = [tuple(row) for row in points.tolist()]
        self._entries: dict[Point, _Entry] = {}
        snapshot = Snapshot.of(flowsheet)
        name = f"points-{snapshot.fingerprint(asdict(task))}.jsonl"
        self._journal = Journal(None if out is None else Path(out, name))
        wanted = dict.fromkeys(self._points)
        for offset, length, found in self._journal.saved():
            if (point := tuple(found["inputs"].values())) in wanted:
                self._enter(point, found, (offset, length))
        #: How many points came from an earlier run.
        self.resumed = sum(point in self._entries for point in self._points)
        self.seconds, began = flowsheet.take_seconds(), time.perf_counter()
        todo = [point for point in wanted if point not in self._entries]
        if todo:
            self._run(self._lines(flowsheet, snapshot, todo, np.ptp(points, axis=0), workers, scheduler), len(wanted))
        self.seconds["solve"] += time.perf_counter() - began
        for point in todo:
            if point not in self._entries:
                self._fail(point, f"not run: {self.stopped}")

    def _lines(
        self,
        flowsheet: Flowsheet,
        snapshot: Snapshot,
        todo: list[Point],
        spans: np.ndarray,
        workers: int | None,
        scheduler: str | None,
    ) -> Generator[tuple[Point, str | None], None, None]:
        if workers or scheduler:
            if has_dask():
                yield from run_on_cluster(snapshot, self.task, spans, todo, workers, scheduler)
                return
            text = "Dask is not installed, so the study ran in this process; install solidsheet[dask]"
            self._notes.append(Caution("note", text))
        with restored(flowsheet):
            runner = Runner(flowsheet, self.task, spans)
            yield from ((point, runner.run(point)) for point in todo)

    def _run(self, lines: Generator[tuple[Point, str | None], None, None], total: int) -> None:
        try:
            with closing(lines):
                for point, line in lines:
                    if line is None:
                        self._fail(point, "every worker that took this point died")
                    else:
                        self._enter(point, json.loads(line), self._journal.add(line))
                    report("solving the points", len(self._entries), total)
        except (OutOfTime, ConnectionError) as stop:
            self.stopped = str(stop)
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    def _enter(self, point: Point, found: dict[str, Any], place: tuple[int, int]) -> None:
        outputs = [found["outputs"].get(path) for path in self.task.outputs]
        self._entries[point] = _Entry(
            found["status"], found["message"], read_warnings(found), found.get("stable"), outputs, place
        )

    def _fail(self, point: Point, reason: str) -> None:
        """It is not saved, so the next run tries it again."""
        self._entries[point] = _Entry("failed", reason, [], None, [None] * len(self.task.outputs), None)

    def text(self, index: int) -> str:
        """A point's JSON."""
        point = self._points[index]
        entry = self._entries[point]
        if entry.place is None:
            line = json.dumps(record(self.task, point, Result(entry.status, entry.message, self.case)))
        else:
            line = self._journal.read(*entry.place)
        return line if self._names is None else f'{{"name": {json.dumps(self._names[index])}, {line[1:]}'

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        return json.loads(self.text(index))

    @property
    def solved(self) -> np.ndarray:
        """Whether each point has a solution."""
        return np.array([self._entries[point].status in ("solved", "optimal") for point in self._points])

    def outputs(self) -> np.ndarray:
        """One row a point and one column an output; NaN where there is no value."""
        return np.array([self._entries[point].outputs for point in self._points], dtype=float)

    def table(self, prefix: str = "") -> pd.DataFrame:
        """One row a point: its inputs, with `prefix` before their paths, its status, outputs and reason."""
        entries = [self._entries[point] for point in self._points]
        columns: dict[str, Any] = {} if self._names is None else {"name": list(self._names)}
        columns |= zip((prefix + path for path in self.task.paths), np.array(self._points).T, strict=True)
        columns["status"] = [entry.status for entry in entries]
        for path, values in zip(self.task.outputs, self.outputs().T, strict=True):
            columns.setdefault(path, values)
        columns["message"], columns["warnings"] = [e.message for e in entries], ["; ".join(e.warnings) for e in entries]
        columns["warning_codes"] = [" ".join(dict.fromkeys(item.code for item in e.warnings)) for e in entries]
        columns["grave"], columns["stable"] = (
            [bool(grave_codes(e.warnings)) for e in entries],
            [e.stable for e in entries],
        )
        return pd.DataFrame(columns)

    def verdict(self) -> tuple[str, str]:
        """The status and message of the whole. It has succeeded if it ran to its end and any point did."""
        entries = [self._entries[point] for point in self._points]
        if self.stopped:
            done = sum(entry.place is not None for entry in entries)
            kept = "run it again to resume" if self._journal.path else "with an output folder it could resume"
            return "failed", f"{self.stopped}, with {done} of {len(self)} points finished; {kept}"
        counts = Counter(entry.status for entry in entries)
        text = ", ".join(f"{count} {status}" for status, count in counts.most_common())
        text = f"{len(self)} points: {text}" + (f"; {self.resumed} from an earlier run" if self.resumed else "")
        if self.solved.any():
            return "optimal" if counts["optimal"] else "solved", text
        status = counts.most_common(1)[0][0]
        return status, f"{text}. The first: {next(e.message for e in entries if e.status == status)}"

    def warnings(self) -> list[Caution]:
        """Counts of the points without a solution, with each grave warning and with others, each with an example."""
        entries, found = [self._entries[point] for point in self._points], list(self._notes)
        unsolved = [entry.message for entry, ok in zip(entries, self.solved, strict=True) if not ok]
        if 0 < len(unsolved) < len(self) and not self.stopped:
            text = f"no solution at {len(unsolved)} of {len(self)} points; the first: {unsolved[0]}"
            found.append(Caution("unsolved_points", text))
        kinds: dict[Code, list[Caution]] = {}
        for entry in entries:
            for code, warning in {w.code if w.grave else "warned_points": w for w in entry.warnings[::-1]}.items():
                kinds.setdefault(code, []).append(warning)
        for code, warned in kinds.items():
            what = "warnings" if code == "warned_points" else code.replace("_", " ")
            found.append(Caution(code, f"{what} at {len(warned)} of {len(self)} points; the first: {warned[0]}"))
        return found

    def result(self, tables: dict[str, pd.DataFrame]) -> Result:
        """The study's result. It has `points` if they are kept whole."""
        kind, points = (BatchResult, {"points": self}) if self.task.whole else (Result, {})
        status, message = self.verdict()
        return kind(status, message, self.case, None, {}, self.warnings(), self.seconds, points, tables)


@dataclass(repr=False)
class BatchResult(Result):
    """A result whose `points` are a Batch, and so stay on disk until they are asked for."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"points": list(self.extra["points"])}

    def json_parts(self, indent: int | None = None) -> Iterator[str]:
        rest, points = super().to_dict(), self.extra["points"]
        del rest["points"]
        yield json.dumps(rest, allow_nan=False, indent=indent)[:-1].rstrip() + ', "points": ['
        for index in range(len(points)):
            yield ("," if index else "") + ("\n" if indent else "") + points.text(index)
        yield "]}"
