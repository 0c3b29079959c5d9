import click


@click.command()
def mcp() -> None:
    """Serve a coding agent over the Model Context Protocol, on standard input and output."""
    from sparring_runtime.extras import require

    require("mcp", "`sparring mcp`")

    from sparring.cli.loop import run_async
    from sparring.mcp.tools import serve

    run_async(serve())
