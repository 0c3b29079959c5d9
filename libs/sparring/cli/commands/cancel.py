import click

from sparring.cli.calls import Api
from sparring.sdk.local_work import LocalWork
from sparring.v1.run_service_pb2 import CancelRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub


@click.command()
@click.argument("run_id", metavar="RUN")
def cancel(run_id: str) -> None:
    """Stop a run. Its results so far are kept, and `resume` can continue it."""
    api = Api(RunServiceStub, ["orchestrator"], LocalWork())
    run = api.call(lambda it: it.CancelRun(CancelRunRequest(run_id=run_id)))
    click.echo(
        f"Run {run.id} is cancelled; {run.aggregate.skipped_count:,} of {run.progress.total:,} were skipped."
    )
