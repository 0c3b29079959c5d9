from typing import TYPE_CHECKING

import click

from sparring.cli.options import max_cost_option
from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring.cli.session import Session


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--errors", is_flag=True, help="Also give each errored conversation a new attempt.")
@max_cost_option
@report_options
def resume(run_id: str, errors: bool, max_cost: float | None, report: Report) -> int:
    """Finish a run that was interrupted, cancelled or stopped."""
    from sparring.cli.loop import run_async

    report.protect([])
    return run_async(_resume(run_id, errors, max_cost, report))


async def _resume(run_id: str, errors: bool, max_cost: float | None, report: Report) -> int:
    from sparring.cli.exits import say
    from sparring.cli.follow import follow
    from sparring.cli.session import connect, local_session, server_address
    from sparring.local_work import has_nothing_to_resume, work_to_resume
    from sparring_ops.embedded import embedded
    from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

    async def go_on(session: "Session", name: str) -> int:
        return await follow(
            session, await session.client.resume_run(name, errors=errors, max_cost=max_cost), report
        )

    if server_address():
        async with connect() as session:
            return await go_on(session, run_id)
    async with embedded(SERVICES_OF_A_RUN, say) as home:
        async with local_session(home, ["orchestrator"], None) as session:
            run = await session.client.get_run(run_id)
            if has_nothing_to_resume(run, errors=errors):
                return await follow(session, run, report)
        async with local_session(home, SERVICES_OF_A_RUN, work_to_resume(run, say, None)) as session:
            return await go_on(session, run.id)
