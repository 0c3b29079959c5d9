import shlex
import socket

import click

from sparring.cli.exits import say
from sparring.cli.loop import blocking
from sparring.cli.serving import until_stopped
from sparring_ops.embedded import embedded
from sparring_runtime.hosting.settings import SERVICES

_USUAL_PORT = 7400


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help=f"On 127.0.0.1. By default {_USUAL_PORT} or, when that is taken, any free one.",
)
@click.option(
    "--key", envvar="SPARRING_API_KEY", help="The local owner's API key. By default one kept in the home."
)
@blocking
async def up(port: int | None, key: str | None) -> None:
    """Run all services in the foreground, on this home."""
    async with embedded(SERVICES, say) as home, home.hosting(SERVICES, public_listen=_address(port)) as host:
        from sparring_gateway.service import gateway_of

        gateway = gateway_of(host)
        sign_in_path, key = await gateway.access.local_owner(key or None)
        server = gateway.url if gateway.url.startswith("https:") else gateway.address
        say("Sparring is up. To sign in with a browser, and to send commands to it:")
        click.echo(f"{gateway.url}{sign_in_path}")
        click.echo(f"export SPARRING_SERVER={server} SPARRING_API_KEY={shlex.quote(key)}")
        await until_stopped(host)


def _address(port: int | None) -> str:
    if port is None:
        try:
            socket.create_server(("127.0.0.1", port := _USUAL_PORT)).close()
        except OSError:
            port = 0
    return f"127.0.0.1:{port}"
