import click

from sparring.cli.calls import with_backend
from sparring.errors import NotFound
from sparring.sdk.backend import Backend
from sparring.sdk.matrices import cancel_run_or_matrix
from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import RunStatus


@click.command()
@click.argument("run_id", metavar="RUN")
@with_backend
async def cancel(backend: Backend, run_id: str) -> None:
    """Stop a run, a matrix or a bisect. Its results so far are kept, and `resume` can continue it."""
    try:
        ended = await cancel_run_or_matrix(backend, run_id)
    except NotFound as no_run:
        from sparring.cli.commands.bisect import cancel_instead

        return await cancel_instead(backend, no_run, run_id)
    if isinstance(ended, Run):
        skipped = f"{ended.aggregate.skipped_count:,} of {ended.progress.total:,}"
        return click.echo(f"Run {ended.id} is cancelled; {skipped} were skipped.")
    done = sum(it.run.status == RunStatus.COMPLETED for it in ended.cells)
    return click.echo(f"Matrix {ended.id} is cancelled; {done} of {len(ended.cells)} cells had completed.")
