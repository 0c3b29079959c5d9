import click


@click.command()
@click.argument("run_id", metavar="RUN")
def baseline(run_id: str) -> None:
    """Make a completed run the baseline of its suite, or of its agent and config."""
    from sparring.cli.loop import run_async

    run_async(_set_baseline(run_id))


async def _set_baseline(run_id: str) -> None:
    from sparring.sdk.backend import connect
    from sparring.v1.run_service_pb2 import SetBaselineRequest

    async with connect(["orchestrator"]) as connection:
        run = await connection.runs.SetBaseline(SetBaselineRequest(run_id=run_id))
    click.echo(f"Run {run.id} is now the baseline.")
