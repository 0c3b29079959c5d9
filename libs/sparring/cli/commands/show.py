from pathlib import Path

import click

from sparring.cli.destination import name_reports
from sparring.cli.exits import say
from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles, report_options
from sparring.errors import NotFound, public_errors
from sparring.sdk.backend import connect
from sparring.sdk.result_files import FileReader, cell_files, read_if_file


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Show this case's conversations whole.")
@report_options
def show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    """Show a run or a matrix. RUN is its id, a unique beginning of that, "latest", or a result file."""
    if files := cell_files(run_id):
        from sparring.cli.matrices import show_file

        report.protect([Path(run_id)])
        run_async(show_file(files, cases, report))
        return
    if file := read_if_file(run_id):
        report.protect([Path(file.path)])
        for kind in file.test_kinds:
            say(f'note: {file.path}: the verdicts are shown, and the figures under "{kind}" are not')
        reader = FileReader(file.run, file.results)
        run_async(report.write(reader, file.run, cases=cases, limit=None, shown_as=file.path))
        name_reports(report.files)
    else:
        run_async(_show(run_id, cases, report))


async def _show(run_id: str, cases: tuple[str, ...], report: ReportFiles) -> None:
    async with connect(["orchestrator"]) as connection:
        try:
            with public_errors():
                run = await connection.get_run(run_id)
        except NotFound:
            from sparring.cli.matrices import show_matrix
            from sparring.sdk.matrices import find_matrix, grid_of

            if not (matrix := await find_matrix(connection, run_id)):
                raise
            await show_matrix(connection, matrix, await grid_of(connection, matrix.id), cases, report)
            return
        await report.write(connection, run, cases=cases, limit=None)
    name_reports(report.files)
