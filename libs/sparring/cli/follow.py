"""Starts a run, follows it to its end or to an interruption, and reports it."""

import asyncio
from contextlib import ExitStack
from typing import TYPE_CHECKING

from sparring.cli.comparing import ComparisonReport
from sparring.cli.destination import name_reports
from sparring.cli.exits import Unfinished, explain, say
from sparring.cli.loop import next_signal, run_async
from sparring.cli.report import ReportFiles
from sparring.sdk.backend import Backend, server_address, with_backend
from sparring.sdk.comparing import BaselineFile, compare_with_baseline
from sparring.sdk.plans import PreparedRun, RunPlan
from sparring.sdk.result_files import RunReader
from sparring.v1.run_pb2 import Run
from sparring_domain.gates import decide
from sparring_domain.kinds import kind_of_config
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, inert
from sparring_report.exit_code import exit_code
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection


def show_warnings(plan: RunPlan) -> None:
    for warning in plan.warnings:
        say(f"warning: {inert(warning)}")


def run_plan(plan: RunPlan, report: ReportFiles, compared: ComparisonReport | None = None) -> int:
    prepared = plan.prepare(is_local=not server_address())
    return run_async(with_backend(run_prepared, prepared, report, compared))


async def run_prepared(
    backend: Backend, prepared: PreparedRun, report: ReportFiles, compared: ComparisonReport | None = None
) -> int:
    async with backend.connect(SERVICES_OF_A_RUN, prepared.work) as connection:
        run = await follow(connection, await prepared.start(connection))
        return await report_run(connection, run, report, prepared.baseline_file, compared)


async def follow(connection: "Connection", run: Run) -> Run:
    """Shows progress, and gives the run once it has ended or a signal has stopped it."""
    say(f"Run {run.id}: {counted(run.progress.total, kind_of_config(run.config).unit)}")
    if ended := await connection.unless_stopped(_show_progress(connection, run), next_signal()):
        return ended
    if connection.host is None:
        raise Unfinished(f"Run {run.id} goes on at the server. To stop it: sparring cancel {run.id}")
    if connection.failure:
        _, cause = explain(connection.failure)
        raise Unfinished(f"{cause}\nWhat was recorded is safe. To go on: sparring resume {run.id}")
    say("Stopping once the calls in flight are recorded. Interrupt again to stop at once.")
    await connection.host.drain()
    run = await connection.get_run(run.id)
    if run.status == RunStatus.RUNNING:
        run.status_reason = "interrupted"
        decide(run)
    return run


async def report_run(
    connection: "Connection",
    run: Run,
    report: ReportFiles,
    baseline_file: BaselineFile | None = None,
    compared: ComparisonReport | None = None,
    limit: int = 20,
    fetched: RunReader | None = None,
) -> int:
    """Gives the exit code. `fetched` has the run's results, if they were fetched already."""
    comparison = await compare_with_baseline(connection, run, baseline_file)
    path = baseline_file.path if baseline_file else ""
    await report.write(
        connection, run, fetched=fetched, limit=limit, comparison=comparison, baseline_file=path
    )
    if comparison:
        print()
        (compared or ComparisonReport()).write(comparison)
    name_reports(report.files)
    return exit_code(run)


async def _show_progress(connection: "Connection", run: Run) -> Run:
    from sparring_report.progress import ProgressDisplay

    has_winners = kind_of_config(run.config).has_winners
    with ProgressDisplay(is_battle=has_winners) as display, ExitStack() as cleanup:
        if has_winners and run.kind == "simulated" and run.status == RunStatus.RUNNING:
            from sparring.cli.current_turn import show_turns

            cleanup.callback(asyncio.create_task(show_turns(connection, run, display.show_turn)).cancel)
        async for latest in connection.watch(run.id):
            display.update(latest.progress)
    return latest
