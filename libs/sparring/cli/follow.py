"""Follows a run to its end, or to an interruption, and reports it."""

import asyncio
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from sparring.cli.baseline_choice import BaselineChoice
from sparring.cli.exits import Unfinished, explain, say
from sparring.cli.loop import stop_wish
from sparring.cli.report import Report
from sparring.cli.session import Session

if TYPE_CHECKING:
    from sparring.v1.run_pb2 import Run


async def follow(session: Session, run: "Run", report: Report, baseline: BaselineChoice | None = None) -> int:
    """Gives the exit code."""
    from sparring_report.exit_code import exit_code

    unit = "contest" if run.config.HasField("battle") else "conversation"
    say(f"Run {run.id}: {run.progress.total:,} {unit}{'s' * (run.progress.total != 1)}")
    watching = asyncio.create_task(_watch(session, run))
    endings: list[asyncio.Future[Any]] = [watching, stop_wish()]
    if session.host:
        endings.append(session.host.failure)
    try:
        await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        is_over = watching.done()
    finally:
        endings[1].cancel()
        watching.cancel()
        await asyncio.wait([watching])

    if is_over:
        run = watching.result()
    elif session.host is None:
        raise Unfinished(f"Run {run.id} goes on at the server. To stop it: sparring cancel {run.id}")
    elif session.host.failure.done():
        _, cause = explain(session.host.failure.result())
        raise Unfinished(f"{cause}\nWhat was recorded is safe. To go on: sparring resume {run.id}")
    else:
        say("Stopping once the calls in flight are recorded. Interrupt again to stop at once.")
        await session.host.drain()
        run = await session.client.get_run(run.id)
        if run.status == "running":
            run.status_reason = "interrupted"
    baseline = baseline or BaselineChoice()
    comparison = await baseline.compare(session.client, run)
    if comparison:
        run.aggregate.baseline_gate.CopyFrom(comparison.gate)
    await report.write(session.client, run, comparison=comparison, baseline_file=baseline.file_name)
    if comparison:
        print()
        baseline.report.write(comparison)
    report.name_files()
    return exit_code(run)


async def _watch(session: Session, run: "Run") -> "Run":
    from sparring_report.progress import ProgressDisplay

    is_battle = run.config.HasField("battle")
    with ProgressDisplay(is_battle=is_battle) as display, ExitStack() as beside:
        if is_battle and run.kind == "simulated" and run.status == "running":
            from sparring.cli.current_turn import show_turns

            beside.callback(asyncio.create_task(show_turns(session.client, run, display.show_turn)).cancel)
        async for latest in session.client.watch(run.id):
            display.update(latest.progress)
    return latest
