import click

from sparring.cli.follow import run_prepared
from sparring.cli.loop import run_async
from sparring.cli.options import max_cost_option
from sparring.cli.report import ReportFiles, report_options
from sparring.errors import NotFound, public_errors
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.plans import prepare_resume


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--errors", is_flag=True, help="Also give each errored conversation a new attempt.")
@max_cost_option
@report_options
def resume(run_id: str, errors: bool, max_cost: float | None, report: ReportFiles) -> int:
    """Finish a run, a matrix or a bisect that was interrupted, cancelled or stopped."""

    async def work(backend: Backend) -> int:
        from sparring.sdk.matrices import find_matrix

        async with backend.connect(["orchestrator"]) as connection:
            matrix = await find_matrix(connection, run_id)
        if matrix:
            from sparring.cli.matrices import resume_matrix

            return await resume_matrix(backend, matrix, errors, max_cost, report)
        return await run_prepared(backend, await prepare_resume(backend, run_id, errors, max_cost), report)

    try:
        with public_errors():
            return run_async(with_backend(work))
    except NotFound as no_run:
        from sparring.cli.bisecting import resume_instead

        return resume_instead(no_run, run_id, max_cost, report.files.get("json"))
