import sys

import click

from sparring.cli.calls import connect
from sparring.cli.exits import say
from sparring.cli.loop import blocking
from sparring.sdk.run_events import LOGS, event_object, read_events
from sparring_runtime.text import dump_json


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--follow", is_flag=True, help="Keep printing until the run has finished.")
@blocking
async def events(run_id: str, follow: bool) -> None:
    """Print a run's public events as JSON Lines."""
    async with connect(LOGS) as connection:
        run = await connection.get_run(run_id)
        if run.HasField("transcripts_erased_at"):
            say(f"note: the transcripts of run {run.id} are gone, so its events hold nothing that was said")
        async for event in read_events(connection, run.id, follow=follow):
            sys.stdout.buffer.write(dump_json(event_object(event)) + b"\n")
            sys.stdout.buffer.flush()
