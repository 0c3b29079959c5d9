"""Runs a suite, and again whenever a file that it depends on is saved."""

import asyncio
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import aclosing, suppress
from pathlib import Path
from typing import Any

from rich.console import Console

from sparring.cli.calls import with_backend
from sparring.cli.destination import inputs_at
from sparring.cli.exits import BAD_INPUT, Unfinished, explain, say
from sparring.cli.follow import check_output, follow, report_run, show_warnings
from sparring.cli.loop import next_signal
from sparring.cli.matrices import MatrixFiles, follow_cell, report_matrix
from sparring.cli.output import Output
from sparring.cli.watching.files import WatchedFiles
from sparring.cli.watching.flips import Standings, failures_first, flips, standings_of
from sparring.cli.watching.programs import source_files
from sparring.cli.watching.services import KeptServices
from sparring.errors import BadOption
from sparring.sdk.backend import Backend
from sparring.sdk.connection import Connection
from sparring.sdk.matrices import save_matrix, start_cell
from sparring.sdk.narrowing import narrow_cases
from sparring.sdk.plans import RunPlan, plan_runs
from sparring.sdk.result_files import FileReader
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.files.decoding import recording_files
from sparring_domain.wording import counted, inert
from sparring_report.terminal import write
from sparring_runtime.text import pack

_FAILURES_SHOWN, _FLIPS_SHOWN, _FILES_NAMED = 5, 20, 3
_STYLES = {"fixed": "bold green", "broke": "bold red", "changed": "bold yellow"}


def watch_suite(
    path: Path, models: Sequence[str], options: Mapping[str, Any], output: Output, dry_run: bool
) -> int:
    for flag, is_given, why in (
        ("--dry-run", dry_run, "nothing would run"),
        ("--in-process", options["in_process"], "this process cannot load changed code"),
        ("--early-stop", options["early_stop"], "that needs fresh conversations"),
        ("--failed-from", options["failed_from"], "it takes the last failures first by itself"),
    ):
        if is_given:
            raise BadOption(f"--watch cannot be given with {flag}, since {why}")
    if not path.exists():
        # A mistyped name is an error, and no file to wait for.
        plan_runs(path, models, options)
    needs_matrix = "markdown" in output.files and not options["baseline"]
    is_matrix = needs_matrix and len(plan_runs(path, models, options)) > 1
    check_output(output, inputs_at(path), options["baseline"], is_matrix=is_matrix)
    return with_backend(lambda backend: Watch(backend, path, models, options, output).until_interrupted())()


class Watch:
    def __init__(
        self, backend: Backend, path: Path, models: Sequence[str], options: Mapping[str, Any], output: Output
    ) -> None:
        self._backend = backend
        self._path = path
        self._models = models
        self._options = {**options, "reuse": options["reuse"] or True}
        self._output = output
        self._files = WatchedFiles(str(it.path) for it in output.files.values())
        self._services = KeptServices(backend, self._files.note_opened)
        self._connection: Connection | None = None
        # By the name of each cell, which is empty for a suite with no matrix.
        self._standings: dict[str, Standings] = {}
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
        plans, self._read = self._plan()
        show_warnings(plans[0])
        connection = self._connection = await self._services.connect(plans[0])
        await narrow_cases(self._backend, plans, self._options)
        if not self._standings and self._options["reuse"] is True:
            self._standings = await _last_standings(connection, plans)
        for plan in plans:
            plan.cases = failures_first(plan.cases, self._standings.get(plan.request.cell.name, {}))
        return await (self._run_matrix(connection, plans) if plans[1:] else self._run_one(connection, *plans))

    async def _run_one(self, connection: Connection, plan: RunPlan) -> int | None:
        run = await follow(connection, await plan.start(connection))
        # From here on there is a later run than the one that was named.
        self._options["reuse"] = True
        results = [result async for result in connection.results(run.id)]
        fetched = FileReader.holding(run, results)
        code = await report_run(connection, run, self._output, plan.baseline_file, _FAILURES_SHOWN, fetched)
        if run.status == RunStatus.RUNNING:
            return code
        self._take({run.cell.name: standings_of(results)}, run.progress.errors)
        return None

    async def _run_matrix(self, connection: Connection, plans: Sequence[RunPlan]) -> int | None:
        names = [it.request.cell.name for it in plans]
        files = MatrixFiles(self._output, names, of_models=bool(self._models))
        matrix, standings = await save_matrix(connection, plans), {}
        self._options["reuse"] = True
        for place, plan in enumerate(plans):
            if not matrix.cells[place].may_run:
                break
            if place:
                # No cell's Python sees what another's left behind.
                await self._services.end_run()
                connection = self._connection = await self._services.connect(plan)
            run = await follow_cell(connection, matrix, place, await start_cell(connection, matrix.id, place))
            matrix = await connection.get_matrix(matrix.id)
            if run.status == RunStatus.RUNNING:
                return await report_matrix(connection, matrix, files)
            standings[run.cell.name] = standings_of([it async for it in connection.results(run.id)])
            if run.status == RunStatus.CANCELLED:
                break
        await report_matrix(connection, matrix, files)
        self._take(standings, matrix.progress.errors)
        return None

    def _take(self, standings: Mapping[str, Standings], errors: int) -> None:
        if errors:
            # Such as for a module that is not written yet.
            self._read = None
        if any(self._standings.get(cell) for cell in standings):
            _print_flips(self._standings, standings)
        for cell, own in standings.items():
            self._standings[cell] = {**self._standings.get(cell, {}), **own}

    def _plan(self) -> tuple[list[RunPlan], set[str]]:
        """Reads the suite until every file was being watched before it was read."""
        while True:
            with recording_files() as read:
                try:
                    plans = plan_runs(self._path, self._models, self._options)
                except Exception:
                    suite = {os.path.abspath(self._path)} if self._path.is_file() else set()
                    if self._files.add(read | suite):
                        continue
                    raise
            if not self._files.add(read := read.union(*(source_files(it.config) for it in plans))):
                for plan in plans:
                    plan.config.in_process = False
                return plans, read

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


async def _last_standings(connection: Connection, plans: Sequence[RunPlan]) -> dict[str, Standings]:
    """Of each one's last run, if that is among the newest."""
    newest = (await connection.runs.ListRuns(ListRunsRequest(page_size=19 + len(plans)))).runs
    last = {(it.name, it.config.suite_path): it.id for it in reversed(newest) if it.kind == "simulated"}
    standings = {}
    for plan in plans:
        if run_id := last.get((plan.name, plan.config.suite_path)):
            standings[plan.request.cell.name] = standings_of([it async for it in connection.results(run_id)])
    return standings


def _print_flips(before: Mapping[str, Standings], after: Mapping[str, Standings]) -> None:
    console = Console()
    flipped = [(*it, cell) for cell, own in after.items() for it in flips(before.get(cell, {}), own)]
    write(console)
    how_many = counted(len(flipped), "case") if flipped else "Nothing"
    write(console, (f"{how_many} flipped since the last run", "bold"))
    for word, old, new, cell in sorted(flipped, key=lambda it: it[0])[:_FLIPS_SHOWN]:
        name = f"{new.name} [{cell}]" if cell else new.name
        write(console, (word.upper().ljust(8), _STYLES[word]), name, (f"  {old} -> {new}", "dim"), indent=2)
    if len(flipped) > _FLIPS_SHOWN:
        write(console, (f"... and {len(flipped) - _FLIPS_SHOWN:,} more", "dim"), indent=2)


def _named(files: Sequence[str]) -> str:
    names = ", ".join(inert(pack(os.path.relpath(it))) for it in files[:_FILES_NAMED])
    more = f" and {len(files) - _FILES_NAMED:,} more" if len(files) > _FILES_NAMED else ""
    return names + more or "the files in a folder"
