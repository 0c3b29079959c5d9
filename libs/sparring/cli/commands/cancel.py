import click

from sparring.cli.calls import Api
from sparring.errors import NotFound, public_errors
from sparring.sdk.connection import Connection
from sparring.sdk.local_work import LocalWork
from sparring.sdk.matrices import cancel_matrix, find_matrix
from sparring.v1.run_service_pb2 import CancelRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_domain.statuses import RunStatus


@click.command()
@click.argument("run_id", metavar="RUN")
def cancel(run_id: str) -> None:
    """Stop a run, a matrix or a bisect. Its results so far are kept, and `resume` can continue it."""
    api = Api(RunServiceStub, ["orchestrator"], LocalWork())

    async def stop(_: object, connection: Connection) -> str:
        if matrix := await find_matrix(connection, run_id):
            matrix = await cancel_matrix(connection, matrix.id)
            done = sum(it.run.status == RunStatus.COMPLETED for it in matrix.cells)
            return f"Matrix {matrix.id} is cancelled; {done} of {len(matrix.cells)} cells had completed."
        run = await connection.runs.CancelRun(CancelRunRequest(run_id=run_id))
        skipped = f"{run.aggregate.skipped_count:,} of {run.progress.total:,}"
        return f"Run {run.id} is cancelled; {skipped} were skipped."

    try:
        with public_errors():
            click.echo(api.run(stop))
    except NotFound as no_run:
        from sparring.cli.bisecting import cancel_instead

        cancel_instead(no_run, run_id)
