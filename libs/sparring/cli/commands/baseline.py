import click

from sparring.cli.calls import Api
from sparring.v1.run_service_pb2 import SetBaselineRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--unset", is_flag=True, help="End its being the baseline.")
def baseline(run_id: str, unset: bool) -> None:
    """Make a completed run the baseline of its suite, or of its agent and config."""
    request = SetBaselineRequest(run_id=run_id, unset=unset)
    run = Api(RunServiceStub, ["orchestrator"]).call(lambda api: api.SetBaseline(request))
    click.echo(f"Run {run.id} is {'not' if unset else 'now'} the baseline.")
