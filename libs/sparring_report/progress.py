"""Progress on standard error: a live bar on a terminal, and plain lines anywhere else."""

import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Self, TextIO

from sparring.v1.run_pb2 import Progress
from sparring_domain.wording import counted, dollars

if TYPE_CHECKING:
    import rich.progress

SECONDS_BETWEEN_LINES = 5.0


class ProgressDisplay:
    """A context manager. Call `update` as often as you like."""

    def __init__(
        self,
        stream: TextIO | None = None,
        *,
        clock: Callable[[], float] = time.monotonic,
        is_battle: bool = False,
    ) -> None:
        self._is_battle = is_battle
        self._progress: Progress | None = None
        self._turn = ""
        self._stream = stream or sys.stderr
        self._clock = clock
        self._bar: rich.progress.Progress | None = None
        self._next_line_at = float("-inf")
        self._last_line = ""

    def __enter__(self) -> Self:
        if self._stream.isatty() and os.environ.get("TERM") != "dumb":
            self._bar = _started_bar(self._stream)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, progress: Progress) -> None:
        self._progress = progress
        done = progress.passed + progress.failed + progress.errors + progress.unjudged
        turn = self._turn if done < progress.total else ""
        tally = ", ".join(filter(None, (_tally(progress, self._is_battle), turn)))
        if self._bar:
            self._bar.update(self._bar.task_ids[0], total=progress.total, completed=done, description=tally)
        elif (now := self._clock()) >= self._next_line_at:
            unit = "contest" if self._is_battle else "conversation"
            line = f"{done:,} of {counted(progress.total, unit)} done"
            if tally:
                line += f": {tally}"
            if line != self._last_line:
                print(line, file=self._stream, flush=True)
                self._last_line, self._next_line_at = line, now + SECONDS_BETWEEN_LINES

    def show_turn(self, words: str) -> None:
        """Where a battle is. The first is shown at once."""
        if not self._turn:
            self._next_line_at = float("-inf")
        self._turn = words
        if self._progress is not None:
            self.update(self._progress)


def _started_bar(stream: TextIO) -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(file=stream),
        refresh_per_second=4,
        transient=True,
        # Standard output may be carrying the JSON.
        redirect_stdout=False,
    )
    bar.add_task("", total=None)
    bar.start()
    return bar


def _tally(progress: Progress, is_battle: bool) -> str:
    parts = (
        (progress.passed, f"{progress.passed:,} {'judged' if is_battle else 'passed'}"),
        (progress.failed, f"{progress.failed:,} failed"),
        (progress.errors, counted(progress.errors, "error")),
        (progress.unjudged, f"{progress.unjudged:,} unjudged"),
        (progress.cost_nano_usd, dollars(progress.cost_nano_usd / 1e9)),
    )
    return ", ".join(words for number, words in parts if number)
