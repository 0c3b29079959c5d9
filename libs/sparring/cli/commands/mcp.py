import click

from sparring.cli.loop import run_async
from sparring_runtime.extras import require


@click.command()
def mcp() -> None:
    """Serve a coding agent over the Model Context Protocol, on standard input and output."""
    require("mcp", "`sparring mcp`")

    from sparring.mcp.tools import serve

    run_async(serve())
