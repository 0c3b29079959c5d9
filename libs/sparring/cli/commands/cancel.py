import click

from sparring.cli.calls import Api
from sparring.errors import NotFound, public_errors
from sparring.sdk.local_work import LocalWork
from sparring.v1.run_service_pb2 import CancelRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub


@click.command()
@click.argument("run_id", metavar="RUN")
def cancel(run_id: str) -> None:
    """Stop a run or a bisect. Its results so far are kept, and `resume` can continue it."""
    api = Api(RunServiceStub, ["orchestrator"], LocalWork())
    try:
        with public_errors():
            run = api.call(lambda it: it.CancelRun(CancelRunRequest(run_id=run_id)))
    except NotFound as no_run:
        from sparring.cli.bisecting import cancel_instead

        cancel_instead(no_run, run_id)
        return
    click.echo(
        f"Run {run.id} is cancelled; {run.aggregate.skipped_count:,} of {run.progress.total:,} were skipped."
    )
