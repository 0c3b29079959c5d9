"""A run as it was at one moment, alone or with its results."""

import io
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, BinaryIO

from sparring.sdk.results import Event, Result, result_from
from sparring.v1 import comparison_pb2, run_pb2
from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring_domain.result_files import FORMAT
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_report.estimate import estimate_lines
from sparring_report.junit import JUnitFile
from sparring_report.kinds import passed_word
from sparring_report.objects import aggregate_object, message_object
from sparring_report.result_file import ResultFile, run_object
from sparring_runtime.text import dump_json, unpack, unpack_json
from sparring_runtime.whole_file import whole_file

if TYPE_CHECKING:
    from rich.console import Console

    from sparring.sdk.comparisons import Comparison
    from sparring.sdk.explanations import Cause
    from sparring.sdk.grids import Grid
    from sparring_report.summary import Summary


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
        return self.outcome == GateStatus.PASSED

    @property
    def outcome(self) -> str:
        """One of passed, failed, untrustworthy and pending, as the services decided it."""
        return self.message.outcome

    @property
    def gates(self) -> dict[str, str]:
        """The status of each gate, by its name."""
        return {gate.name: gate.status for gate in self.message.gates}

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

    # What it would call and cost. Only a dry run has it.
    estimate: RunEstimate | None = None
    # Only a matrix has these: its grid, and by name the report of each cell that has started.
    grid: "Grid | None" = None
    reports: "Mapping[str, Report]" = MappingProxyType({})

    def __init__(
        self,
        message: run_pb2.Run,
        results: Sequence[run_pb2.Result],
        comparison: comparison_pb2.Comparison | None = None,
    ) -> None:
        super().__init__(message)
        self._results = results
        self._comparison = comparison

    @property
    def comparison(self) -> "Comparison | None":
        """With its baseline, if the run was waited for and has one."""
        from sparring.sdk.comparisons import Comparison

        return Comparison(self._comparison) if self._comparison else None

    @cached_property
    def causes(self) -> "tuple[Cause, ...]":
        """Why its conversations failed, best first."""
        from sparring.sdk.explanations import Explanation

        return Explanation(self.message).causes

    @cached_property
    def results(self) -> tuple[Result, ...]:
        """In suite order, then by repetition."""
        return tuple(map(result_from, self._results))

    def summary(self) -> str:
        """What `sparring run` prints: the failures with their reasons, the figures and the gates."""
        from sparring_report.summary import Summary

        if not self.id and not self._results:
            return f"{self.message.status_reason}\n"
        text = printed(lambda console: self._fill(Summary(console, self.message)))
        return f"{text}\n{self.comparison.summary()}" if self.comparison else text

    def to_dict(self) -> dict[str, Any]:
        """The result file."""
        self._write_json(out := io.BytesIO())
        return dict(json.loads(out.getvalue()))

    def write_json(self, path: str | os.PathLike[str]) -> None:
        """Writes what `--json` does, whole or not at all."""
        _write(Path(path), self._write_json)

    def write_junit(self, path: str | os.PathLike[str]) -> None:
        """Writes what `--junit` does, whole or not at all."""
        _write(Path(path), self._write_junit)

    def _write_junit(self, out: BinaryIO) -> None:
        self._fill(JUnitFile(out, self.message))

    def _write_json(self, out: BinaryIO) -> None:
        self._fill(ResultFile(out, self.message, self._comparison))

    def _fill(self, writer: "ResultFile | JUnitFile | Summary") -> None:
        for result in self._results:
            writer.add(result)
        writer.finish()


class DryRun(Report):
    """The report of a run that was only estimated. It has no id and no results, and has not passed."""

    estimate: RunEstimate

    def __init__(self, estimate: RunEstimate) -> None:
        super().__init__(run_pb2.Run(status=RunStatus.PENDING, outcome=RunStatus.PENDING), ())
        self.estimate = estimate

    def summary(self) -> str:
        return "".join(f"{line}\n" for line in estimate_lines(self.estimate))

    def _write_json(self, out: BinaryIO) -> None:
        out.write(dump_json(message_object(self.estimate), indent=2) + b"\n")


def printed(show: Callable[["Console"], None]) -> str:
    """What `show` prints, as plain text."""
    from rich.console import Console

    show(Console(file=(text := io.StringIO()), force_terminal=False, force_jupyter=False))
    return text.getvalue()


def _write(path: Path, write: Callable[[BinaryIO], None]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as out:
        write(out)


@dataclass(frozen=True)
class Update:
    """What a watcher gets. Give `cursor` to `watch` to continue after these events."""

    run: Run
    events: tuple[Event, ...]
    cursor: str
