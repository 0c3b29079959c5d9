"""What `fork` and `shrink` share: their options, and services that can call the chosen agent."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.exits import say

if TYPE_CHECKING:
    from sparring.causes.setting import Setting
    from sparring.cli.session import Session

case_option = click.option("--case", required=True, metavar="CASE", help="The case's name or id.")
repetition_option = click.option(
    "--repetition", type=click.IntRange(0), help="Which one, from 0. By default the first that failed."
)
suite_option = click.option(
    "--suite",
    "path",
    type=click.Path(path_type=Path),
    help="Gives the agent and the judge. By default they are the run's own.",
)


@asynccontextmanager
async def going_on_from(run_id: str, path: Path | None) -> AsyncIterator[tuple["Session", "Setting", str]]:
    """Also gives the run's id, which is whole once it has been looked up."""
    from sparring.causes.setting import Setting, of_run, of_suite
    from sparring.cli.session import connect, local_session, server_address
    from sparring.local_work import Work
    from sparring_ops.embedded import embedded
    from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

    is_local = not server_address()
    if path or not is_local:
        setting = of_suite(path, is_local=is_local) if path else Setting(Work(), None, is_local)
        async with connect(work=setting.work) as session:
            yield session, setting, run_id
        return
    async with embedded(SERVICES_OF_A_RUN, say) as home:
        async with local_session(home, ["orchestrator"], None) as session:
            run = await session.client.get_run(run_id)
        setting = of_run(run, say, is_local=True)
        async with local_session(home, SERVICES_OF_A_RUN, setting.work) as session:
            yield session, setting, run.id
