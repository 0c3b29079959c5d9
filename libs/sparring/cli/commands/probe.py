import os
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit

import click

from sparring.cli.exits import Refused

_ANYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@click.command()
@click.argument("url", required=False)
@click.option(
    "--timeout", type=click.FloatRange(0, min_open=True), default=5, help="In seconds; 5 by default."
)
def probe(url: str | None, timeout: float) -> int:
    """Ask a service whether it is ready: 0 if so, 1 if not.

    URL is by default /readyz at SPARRING_HEALTH_LISTEN.
    """
    host, port, path = _target(url or os.environ.get("SPARRING_HEALTH_LISTEN", ""))
    connection = HTTPConnection(host, port, timeout=timeout)
    try:
        connection.request("GET", path)
        reply = connection.getresponse()
        text = reply.read(4096).decode(errors="replace").strip()
    except (OSError, HTTPException, UnicodeError) as error:
        click.echo(
            f"no answer from {host}:{port}: {getattr(error, 'strerror', None) or type(error).__name__}"
        )
        return 1
    finally:
        connection.close()
    click.echo("".join(it for it in text if it.isprintable() or it == "\n"))
    return int(reply.status != 200)


def _target(address: str) -> tuple[str, int, str]:
    problem = Refused("give a URL such as http://127.0.0.1:7500/readyz, or set SPARRING_HEALTH_LISTEN")
    try:
        parts = urlsplit(address if "://" in address else f"http://{address}")
        port = parts.port or 80
    except ValueError:
        raise problem from None
    if parts.scheme != "http" or not parts.hostname:
        raise problem
    return _ANYWHERE.get(parts.hostname, parts.hostname), port, parts.path.rstrip("/") or "/readyz"
