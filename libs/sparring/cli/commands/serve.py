import asyncio
import logging
import os
from typing import Any

import click

from sparring.cli.exits import BAD_INPUT, Refused, explain
from sparring.cli.loop import run_async
from sparring.cli.serving import announce, until_stopped, warn_of_unknown_variables
from sparring_ops.settings_check import settings_problems
from sparring_ops.stack import home_path
from sparring_ops.variables import ADDRESSES, SERVE
from sparring_runtime.hosting.health import add_health
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import SERVICES, Settings
from sparring_runtime.telemetry.logs import set_up_logs
from sparring_runtime.telemetry.settings import BadTelemetrySetting

logger = logging.getLogger("sparring.host")

_FIRST_PORT = 7401
_TYPES: dict[str, Any] = {
    "SLOTS": click.IntRange(1),
    "ACK_WAIT_SECONDS": click.FloatRange(0.5),
    "DRAIN_SECONDS": click.FloatRange(0),
    "NATS_REPLICAS": click.IntRange(1, 5),
}
_OPTIONS: list[click.Parameter] = [
    click.Option(
        [f"--{name.lower().replace('_', '-')}"],
        type=_TYPES.get(name, str),
        envvar=f"SPARRING_{name}",
        show_envvar=True,
        help=description.replace("`", ""),
        **({"required": True} if name == "NATS_URL" else {"default": default, "show_default": default != ""}),
    )
    for name, (default, description) in SERVE.items()
]


@click.command(params=_OPTIONS)
@click.argument("service", type=click.Choice(SERVICES))
def serve(service: str, **options: Any) -> int:
    """Run one service alone, against given addresses."""
    try:
        set_up_logs(os.environ, f"sparring-{service}", owns_process=True)
    except BadTelemetrySetting as error:
        raise Refused(str(error)) from None
    warn_of_unknown_variables()
    settings = settings_of(service, **options)
    if problems := settings_problems(service, settings, os.environ):
        for problem in problems:
            logger.error("%s", problem)
        return BAD_INPUT
    try:
        run_async(_serve(service, settings))
    except click.Abort:
        raise
    except Exception as error:
        code, message = explain(error)
        logger.error("%s", message)
        return code
    return 0


def settings_of(service: str, listen: str, postgres_url: str, service_token: str, **options: Any) -> Settings:
    addresses = {it: options.pop(f"{it}_address") for it in ADDRESSES}
    addresses.pop(service, None)
    # A deployment from before live chat has no such service, and its erasure and retention must go on.
    if service == "analytics" and _is_default("channels_address"):
        del addresses["channels"]
    return Settings(
        listen=listen or f"127.0.0.1:{_FIRST_PORT + SERVICES.index(service)}",
        postgres_urls={service: postgres_url},
        addresses=addresses,
        token=service_token,
        home=home_path(),
        **options,
    )


def _is_default(option: str) -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.get_parameter_source(option) == click.core.ParameterSource.DEFAULT)


async def _serve(service: str, settings: Settings) -> None:
    host = Host(settings)
    add_health(host.server, host)
    try:
        try:
            await host.start([service])
        except asyncio.CancelledError:
            # A signal while it waits for a store is an orderly stop too.
            return
        if service == "gateway":
            from sparring_gateway.service import gateway_of

            announce(f"The public port is {gateway_of(host).url}")
        announce(f"{service} is listening on {host.address}")
        await until_stopped(host)
    finally:
        await host.close()
