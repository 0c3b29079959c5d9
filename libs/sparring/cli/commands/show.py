import click

from sparring.cli.destination import name_reports
from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import connect


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Show this case's conversations whole.")
@report_options
def show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    """Show a run. RUN is its id, a unique beginning of that, or "latest"."""
    run_async(_show(run_id, cases, report))


async def _show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    async with connect(["orchestrator"]) as connection:
        await report.write(connection, await connection.get_run(run_id), cases=cases, limit=None)
    name_reports(report.files)
