import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.follow import run_prepared
from sparring.cli.output import Output, report_output
from sparring.errors import NotFound
from sparring.sdk.backend import Backend
from sparring.sdk.plans import prepare_resume


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--errors", is_flag=True, help="Also give each errored conversation a new attempt.")
@flags.max_cost
@report_output
@with_backend
async def resume(backend: Backend, run_id: str, errors: bool, max_cost: float | None, output: Output) -> int:
    """Finish a run, a matrix or a bisect that was interrupted, cancelled or stopped."""
    async with backend.connect(["orchestrator"]) as connection:
        matrix = await connection.find_matrix(run_id)
    if matrix:
        from sparring.cli.matrices import resume_matrix

        return await resume_matrix(backend, matrix, errors, max_cost, output)
    try:
        return await run_prepared(backend, await prepare_resume(backend, run_id, errors, max_cost), output)
    except NotFound as no_run:
        from sparring.cli.commands.bisect import resume_instead

        return await resume_instead(backend, no_run, run_id, max_cost, output)
