import click

from sparring.cli.production.causes import explain
from sparring.cli.production.conversations import draft, erase, judge, list_conversations, show
from sparring.cli.production.monitor import monitor
from sparring.cli.production.sources import fetch, import_spans, source


@click.group(
    commands=[list_conversations, show, explain, judge, draft, monitor, import_spans, source, fetch, erase]
)
def production() -> None:
    """Read and judge what real users said to an agent, and make cases of it."""
