"""Estimates a run, or starts it, follows it to its end or to an interruption, and reports it."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.calls import is_local, with_backend
from sparring.cli.exits import Refused, Unfinished, explain, say
from sparring.cli.loop import next_signal
from sparring.cli.output import Output, name_reports
from sparring.cli.report import show_comparison, write_report
from sparring.sdk.backend import Backend
from sparring.sdk.comparing import BaselineFile, compare_with_baseline
from sparring.sdk.plans import PreparedRun, RunPlan, estimate_plans
from sparring.sdk.result_files import RunReader, add_causes
from sparring.v1.run_pb2 import Run
from sparring_domain.gates import decide
from sparring_domain.kinds import kind_of_config
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, inert
from sparring_report.exit_code import exit_code

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection


def check_output(
    output: Output, inputs: Sequence[Path], baseline: str | None, *, is_matrix: bool = False
) -> None:
    """For a run that takes `--baseline`."""
    if "markdown" in output.files and baseline is None and not is_matrix:
        raise Refused("--markdown needs --baseline, or a matrix")
    output.protect([*inputs, baseline] if baseline else inputs)


def show_warnings(plan: RunPlan) -> None:
    for warning in plan.warnings:
        say(f"warning: {inert(warning)}")


def show_estimate(plans: Sequence[RunPlan], output: Output) -> int:
    from sparring_report.estimate import estimate_lines
    from sparring_report.objects import message_object

    estimate = with_backend(estimate_plans)(plans)
    if len(plans) > 1:
        click.echo(f"{len(plans)} cells:")
        for plan in plans:
            click.echo(f"  {inert(plan.request.cell.name)}")
    click.echo("\n".join(estimate_lines(estimate)))
    if plans[0].reuses:
        click.echo("That is before --reuse: which requests are the same shows only as the run goes.")
    output.write_json(message_object(estimate))
    return 0


def run_plan(plan: RunPlan, output: Output) -> int:
    return with_backend(run_prepared)(plan.prepare(is_local=is_local()), output)


async def run_prepared(backend: Backend, prepared: PreparedRun, output: Output) -> int:
    async with backend.connect(work=prepared.work) as connection:
        run = await follow(connection, await prepared.start(connection))
        return await report_run(connection, run, output, prepared.baseline_file)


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
    output: Output,
    baseline_file: BaselineFile | None,
    limit: int = 20,
    fetched: RunReader | None = None,
) -> int:
    """Gives the exit code. `fetched` has the run's results, if they were fetched already."""
    comparison, compared = await compare_with_baseline(connection, run, baseline_file), None
    if comparison and "html" in output.files:
        from sparring.cli.comparison_examples import with_examples

        compared = await with_examples(connection, comparison, baseline_file.path if baseline_file else "")
    await add_causes(connection, run)
    await write_report(
        output, fetched or connection, run, limit=limit, comparison=comparison, compared=compared
    )
    if comparison:
        print()
        show_comparison(output, comparison)
    name_reports(output)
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
