from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring_domain.suite import Recorded


@click.command("import")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--score", metavar="NAME", help='The grade to take where records have several, or "none".')
@report_options
def import_run(path: Path, score: str | None, report: Report) -> int:
    """Make a run from recorded conversations or scores, such as tau2-bench's and Inspect AI's."""
    from sparring.cli.loop import run_async
    from sparring_domain.suite import load_recordings

    report.protect([path])
    return run_async(_import(load_recordings(path, score=score), report))


async def _import(recorded: "Recorded", report: Report) -> int:
    from sparring.cli.follow import follow
    from sparring.cli.session import Work, connect
    from sparring.local_work import IMPORT_CONCURRENCY

    recorded.config.concurrency = IMPORT_CONCURRENCY
    async with connect(work=Work(IMPORT_CONCURRENCY)) as session:
        run = await session.client.import_run(
            recorded.name, recorded.config, recorded.cases, recorded.recordings
        )
        return await follow(session, run, report)
