import click


@click.command()
@click.argument("run_id", metavar="RUN")
def cancel(run_id: str) -> None:
    """Stop a run. Its results so far are kept, and `resume` can take it up again."""
    from sparring.cli.loop import run_async

    run_async(_cancel(run_id))


async def _cancel(run_id: str) -> None:
    from sparring.sdk.backend import connect
    from sparring.sdk.local_work import LocalWork
    from sparring.v1.run_service_pb2 import CancelRunRequest

    async with connect(["orchestrator"], LocalWork()) as connection:
        run = await connection.runs.CancelRun(CancelRunRequest(run_id=run_id))
    click.echo(
        f"Run {run.id} is cancelled; {run.aggregate.skipped_count:,} of {run.progress.total:,} were skipped."
    )
