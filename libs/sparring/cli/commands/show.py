import click

from sparring.cli.calls import with_backend
from sparring.cli.exits import say
from sparring.cli.output import Output, name_reports, report_output
from sparring.cli.report import write_report
from sparring.sdk.backend import Backend
from sparring.sdk.result_files import FileReader, open_run_or_matrix
from sparring.v1.run_pb2 import Run


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Show this case's conversations whole.")
@report_output
@with_backend
async def show(backend: Backend, run_id: str, cases: tuple[str, ...], output: Output) -> None:
    """Show a run or a matrix. RUN is its id, a unique beginning of that, "latest", or a result file."""
    output.protect([run_id])
    async with open_run_or_matrix(backend, run_id) as (reader, found):
        if not isinstance(found, Run):
            from sparring.cli.matrices import show_matrix

            return await show_matrix(reader, found, cases, output)
        path, kinds = (
            (reader.first.path, reader.first.test_kinds) if isinstance(reader, FileReader) else ("", ())
        )
        for kind in kinds:
            say(f'note: {path}: the verdicts are shown, and the figures under "{kind}" are not')
        await write_report(output, reader, found, cases=cases, limit=None, shown_as=path)
    return name_reports(output)
