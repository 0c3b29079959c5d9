"""A run as it was at one moment, alone or with its results."""

import io
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from sparring.sdk.results import Event, Result, result_from
from sparring.v1 import run_pb2
from sparring.whole_file import whole_file
from sparring_report.exit_code import PASSED, exit_code
from sparring_report.junit import JUnitFile
from sparring_report.kinds import passed_word
from sparring_report.objects import aggregate_object
from sparring_report.result_file import FORMAT, ResultFile, run_object
from sparring_runtime.text import unpack, unpack_json


class Run:
    """It holds no connection, and does not change as the run goes on."""

    def __init__(self, message: run_pb2.Run) -> None:
        self.message = message

    @property
    def id(self) -> str:
        return self.message.id

    @property
    def name(self) -> str:
        return unpack(self.message.name)

    @property
    def status(self) -> str:
        """One of pending, running, completed, failed and cancelled. A failed gate is still "completed"."""
        return self.message.status

    @property
    def created_at(self) -> datetime:
        return self.message.created_at.ToDatetime(UTC)

    @property
    def progress(self) -> run_pb2.Progress:
        """The counts `total`, `passed`, `failed`, `errors` and `unjudged`."""
        return self.message.progress

    @property
    def passed(self) -> bool:
        """Whether it finished and passed every gate, which is when `sparring run` exits with 0."""
        return exit_code(self.message) == PASSED

    @property
    def pass_rate(self) -> float | None:
        """0 to 1, with errors counted as not passed. None where it is not known."""
        aggregate = self.message.aggregate
        return aggregate.pass_rate if aggregate.HasField("pass_rate") else None

    def to_dict(self) -> dict[str, Any]:
        """The result file without its `results`."""
        run = self.message
        aggregate = aggregate_object(run.aggregate) if run.HasField("aggregate") else None
        return {"format": FORMAT, "run": unpack_json(run_object(run)), "aggregate": unpack_json(aggregate)}

    def __repr__(self) -> str:
        counts = f"{self.progress.passed} of {self.progress.total} {passed_word(self.message)}"
        return f"<{type(self).__name__} {self.id} {self.name!r}: {self.status}, {counts}>"


class Report(Run):
    """A run with all its results in memory."""

    def __init__(self, message: run_pb2.Run, results: Sequence[run_pb2.Result]) -> None:
        super().__init__(message)
        self._results = results

    @cached_property
    def results(self) -> tuple[Result, ...]:
        """In suite order, then by repetition."""
        return tuple(map(result_from, self._results))

    def summary(self) -> str:
        """What `sparring run` prints: the failures with their reasons, the figures and the gates."""
        from rich.console import Console

        from sparring_report.summary import Summary

        text = io.StringIO()
        summary = Summary(Console(file=text, force_terminal=False, force_jupyter=False), self.message)
        for result in self._results:
            summary.add(result)
        summary.finish()
        return text.getvalue()

    def to_dict(self) -> dict[str, Any]:
        """The result file."""
        if self.message.test_kinds:
            self._write_to(out := io.BytesIO(), ResultFile)
            return dict(json.loads(out.getvalue()))
        return super().to_dict() | {"results": [result.to_dict() for result in self.results]}

    def write_json(self, path: str | os.PathLike[str]) -> None:
        """Writes what `--json` does, whole or not at all."""
        self._write(Path(path), ResultFile)

    def write_junit(self, path: str | os.PathLike[str]) -> None:
        """Writes what `--junit` does, whole or not at all."""
        self._write(Path(path), JUnitFile)

    def _write(self, path: Path, form: Callable[[BinaryIO, run_pb2.Run], ResultFile | JUnitFile]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as out:
            self._write_to(out, form)

    def _write_to(
        self, out: BinaryIO, form: Callable[[BinaryIO, run_pb2.Run], ResultFile | JUnitFile]
    ) -> None:
        writer = form(out, self.message)
        for result in self._results:
            writer.add(result)
        writer.finish()


@dataclass(frozen=True)
class Update:
    """What a watcher gets. Give `cursor` to `watch` to go on after these events."""

    run: Run
    events: tuple[Event, ...]
    cursor: str
