"""Runs a suite, and again whenever a file that it depends on is saved."""

import asyncio
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import aclosing, suppress
from pathlib import Path
from typing import Any

from rich.console import Console

from sparring.cli.comparing import ComparisonReport
from sparring.cli.exits import BAD_INPUT, Unfinished, explain, say
from sparring.cli.follow import follow, report_run, show_warnings
from sparring.cli.loop import next_signal
from sparring.cli.report import ReportFiles
from sparring.cli.watching.files import WatchedFiles
from sparring.cli.watching.flips import Standings, failures_first, flips, standings_of
from sparring.cli.watching.programs import source_files
from sparring.cli.watching.services import KeptServices
from sparring.errors import BadOption
from sparring.sdk.backend import Backend
from sparring.sdk.connection import Connection
from sparring.sdk.plans import RunPlan, narrow_cases, plan_runs
from sparring.sdk.result_files import FileReader
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.files.decoding import recording_files
from sparring_domain.wording import counted, inert
from sparring_report.terminal import write
from sparring_runtime.text import pack

_FAILURES_SHOWN, _FLIPS_SHOWN, _FILES_NAMED = 5, 20, 3
_STYLES = {"fixed": "bold green", "broke": "bold red", "changed": "bold yellow"}


def refuse_with_watch(models: Sequence[str], options: Mapping[str, Any], *, dry_run: bool) -> None:
    for flag, is_given, why in (
        ("--dry-run", dry_run, "nothing would run"),
        ("--in-process", options["in_process"], "this process cannot load changed code"),
        ("--early-stop", options["early_stop"], "that needs fresh conversations"),
        ("--failed-from", options["failed_from"], "it takes the last failures first by itself"),
        ("several --model", len(models) > 1, "it follows one run"),
    ):
        if is_given:
            raise BadOption(f"--watch cannot be given with {flag}, since {why}")


class Watch:
    def __init__(
        self,
        backend: Backend,
        path: Path,
        models: Sequence[str],
        options: Mapping[str, Any],
        report: ReportFiles,
        compared: ComparisonReport,
        outputs: Sequence[str],
    ) -> None:
        self._backend = backend
        self._path = path
        self._models = models
        self._options = {**options, "reuse": options["reuse"] or True}
        self._report = report
        self._compared = compared
        self._files = WatchedFiles(outputs)
        self._services = KeptServices(backend, self._files.note_opened)
        self._connection: Connection | None = None
        self._standings: Standings = {}
        # The files that the suite was last read from. None while any new file may mend an error.
        self._read: set[str] | None = None

    async def until_interrupted(self) -> int:
        """Gives 0, or the code of a run that was cut short."""
        async with aclosing(self._services):
            while True:
                self._files.begin_run()
                try:
                    if (code := await self._run()) is not None:
                        return code
                except Exception as error:
                    code, message = explain(error)
                    if code != BAD_INPUT or (isinstance(error, BadOption) and not self._connection):
                        raise
                    self._read = None
                    say(message)
                sys.stdout.flush()
                await self._services.end_run()
                self._files.end_run()
                say(f"Watching for changes. {'Enter runs it again, and ' * _has_keyboard()}Ctrl-C ends it.")
                if not await self._wait():
                    return 0

    async def _run(self) -> int | None:
        """Gives an exit code if it was interrupted."""
        plan, self._read = self._plan()
        show_warnings(plan)
        connection = self._connection = await self._services.connect(plan)
        await narrow_cases(self._backend, [plan], self._options)
        if not self._standings and self._options["reuse"] is True:
            self._standings = await _last_standings(connection, plan)
        plan.cases = failures_first(plan.cases, self._standings)
        run = await follow(connection, await plan.start(connection))
        # From here on there is a later run than the one that was named.
        self._options["reuse"] = True
        results = [result async for result in connection.results(run.id)]
        code = await report_run(
            connection,
            run,
            self._report,
            plan.baseline_file,
            self._compared,
            _FAILURES_SHOWN,
            FileReader(run, results),
        )
        if run.status == RunStatus.RUNNING:
            return code
        standings = standings_of(results)
        if run.progress.errors:
            # Such as for a module that is not written yet.
            self._read = None
        if self._standings:
            _print_flips(self._standings, standings)
        self._standings = {**self._standings, **standings}
        return None

    def _plan(self) -> tuple[RunPlan, set[str]]:
        """Reads the suite until every file was being watched before it was read."""
        while True:
            with recording_files() as read:
                try:
                    plan, *others = plan_runs(self._path, self._models, self._options)
                except Exception:
                    if self._files.add(
                        read | {os.path.abspath(self._path)} if self._path.is_file() else read
                    ):
                        continue
                    raise
            if others:
                raise BadOption("a matrix is watched one cell at a time; choose it with --cell")
            if not self._files.add(read := read | source_files(plan.config)):
                plan.config.in_process = False
                return plan, read

    async def _wait(self) -> bool:
        """False when the user has ended it."""
        change, stop, enter = asyncio.create_task(self._next_change()), next_signal(), _next_enter()
        host = self._connection and self._connection.host
        endings: list[asyncio.Future[Any]] = [change, stop, enter, *([host.failure] if host else [])]
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        finally:
            is_stopped = not stop.cancel()
            enter.cancel()
            change.cancel()
            await asyncio.wait([change])
        if self._connection and (failure := self._connection.failure):
            raise Unfinished(explain(failure)[1])
        if not is_stopped:
            say("" if change.cancelled() else f"\nChanged: {_named(change.result())}")
        return not is_stopped

    async def _next_change(self) -> list[str]:
        while not (changed := await self._files.next_change()):
            # A file came or went. That matters if the suite now has other files, or may have been mended.
            try:
                if self._read is None or (others := self._plan()[1] ^ self._read):
                    return [] if self._read is None else sorted(others)
            except Exception as error:
                if explain(error)[0] != BAD_INPUT:
                    raise
                return []
        return changed


def _has_keyboard() -> bool:
    """A job in the background would be stopped for reading its terminal."""
    with suppress(OSError):
        return os.tcgetpgrp(0) == os.getpgrp()
    return False


def _next_enter() -> asyncio.Future[None]:
    """For a change that no file here shows, such as one to an endpoint."""
    loop = asyncio.get_running_loop()
    pressed: asyncio.Future[None] = loop.create_future()

    def read() -> None:
        loop.remove_reader(0)
        if _has_keyboard() and os.read(0, 4096) and not pressed.done():
            pressed.set_result(None)

    if _has_keyboard():
        loop.add_reader(0, read)
        pressed.add_done_callback(lambda _: loop.remove_reader(0))
    return pressed


async def _last_standings(connection: Connection, plan: RunPlan) -> Standings:
    """Of the suite's last run, if that is among the newest."""

    def is_of_suite(run: Run) -> bool:
        return run.kind == "simulated" and (run.name, run.config.suite_path) == (
            plan.name,
            plan.config.suite_path,
        )

    newest = (await connection.runs.ListRuns(ListRunsRequest(page_size=20))).runs
    last = next(filter(is_of_suite, newest), None)
    return standings_of([it async for it in connection.results(last.id)]) if last else {}


def _print_flips(before: Standings, after: Standings) -> None:
    console, flipped = Console(), list(flips(before, after))
    write(console)
    write(
        console,
        (f"{counted(len(flipped), 'case') if flipped else 'Nothing'} flipped since the last run", "bold"),
    )
    for word, old, new in sorted(flipped, key=lambda it: it[0])[:_FLIPS_SHOWN]:
        write(
            console, (word.upper().ljust(8), _STYLES[word]), new.name, (f"  {old} -> {new}", "dim"), indent=2
        )
    if len(flipped) > _FLIPS_SHOWN:
        write(console, (f"... and {len(flipped) - _FLIPS_SHOWN:,} more", "dim"), indent=2)


def _named(files: Sequence[str]) -> str:
    names = (
        ", ".join(inert(pack(os.path.relpath(it))) for it in files[:_FILES_NAMED]) or "the files in a folder"
    )
    return names + (f" and {len(files) - _FILES_NAMED:,} more" if len(files) > _FILES_NAMED else "")
