from pathlib import Path

import click

from sparring.cli.destination import name_reports
from sparring.cli.exits import say
from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import connect
from sparring.sdk.result_files import FileReader, read_if_file


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Show this case's conversations whole.")
@report_options
def show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    """Show a run. RUN is its id, a unique beginning of that, "latest", or a result file."""
    if file := read_if_file(run_id):
        report.protect([Path(file.path)])
        for kind in file.test_kinds:
            say(f'note: {file.path}: the verdicts are shown, and the figures under "{kind}" are not')
        reader = FileReader(file.run, file.results)
        run_async(report.write(reader, file.run, cases=cases, limit=None, shown_as=file.path))
    else:
        run_async(_show(run_id, cases, report))
    name_reports(report.files)


async def _show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    async with connect(["orchestrator"]) as connection:
        await report.write(connection, await connection.get_run(run_id), cases=cases, limit=None)
