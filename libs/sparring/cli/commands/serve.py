import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar

import click

from sparring.cli.exits import BAD_INPUT, Refused, explain
from sparring_runtime.hosting.settings import SERVICES, Settings

logger = logging.getLogger("sparring.host")
Command = TypeVar("Command", bound=Callable[..., Any])

_DEFAULT_ADDRESSES = {service: f"127.0.0.1:{port}" for port, service in enumerate(SERVICES, 7401)}
_CALLED_BY = {
    "resource": "every other service",
    "orchestrator": "the gateway, the judge, analytics and channels",
    "simulator": "the gateway and analytics",
    "judge": "the gateway and analytics",
    "analytics": "the gateway and channels",
    "channels": "the gateway and, only when given, analytics",
}


def _setting(flag: str, text: str, **details: Any) -> Callable[[Command], Command]:
    variable = f"SPARRING_{flag.removeprefix('--').replace('-', '_').upper()}"
    return click.option(flag, envvar=variable, show_envvar=True, show_default=True, help=text, **details)


def _addresses(command: Command) -> Command:
    for service, users in reversed(_CALLED_BY.items()):
        command = _setting(f"--{service}-address", f"For {users}.", default=_DEFAULT_ADDRESSES[service])(
            command
        )
    return command


@click.command()
@click.argument("service", type=click.Choice(SERVICES))
@_setting("--listen", "HOST:PORT or unix:PATH, for other services. By default 127.0.0.1, from 7401 up.")
@_setting("--public-listen", "The gateway's HOST:PORT, for clients.", default=Settings.public_listen)
@_setting("--health-listen", "HOST:PORT for /livez, /readyz and /metrics. Off unless set.", default="")
@_setting("--nats-url", "NATS with JetStream. Separate several with commas.", required=True)
@_setting("--postgres-url", "This service's role. Analytics needs none.")
@_addresses
@_setting("--clickhouse-url", "For analytics. Without it, chDB keeps the tables under SPARRING_HOME.")
@_setting("--service-token", "The secret that services show each other. Required over TCP.", default="")
@_setting("--slots", "Jobs in progress in this process.", type=click.IntRange(1), default=Settings.slots)
@_setting(
    "--ack-wait-seconds",
    "How soon a dead worker's job goes to another.",
    type=click.FloatRange(0.5),
    default=Settings.ack_wait_seconds,
)
@_setting(
    "--drain-seconds",
    "How long SIGTERM waits for calls in flight.",
    type=click.FloatRange(0),
    default=Settings.drain_seconds,
)
@_setting(
    "--nats-replicas", "Copies of each stream.", type=click.IntRange(1, 5), default=Settings.nats_replicas
)
def serve(service: str, **options: Any) -> int:
    """Run one service alone, against given addresses."""
    from sparring.cli.loop import run_async
    from sparring.cli.service_settings import settings_problems
    from sparring.cli.serving import warn_of_unknown_variables
    from sparring_runtime.telemetry.logs import set_up_logs
    from sparring_runtime.telemetry.settings import BadTelemetrySetting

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


def settings_of(
    service: str, listen: str | None, postgres_url: str | None, service_token: str, **options: Any
) -> Settings:
    from sparring_ops.stack import home_path

    addresses = {it: options.pop(f"{it}_address") for it in _CALLED_BY}
    addresses.pop(service, None)
    # A deployment from before live chat has no such service, and its erasure and retention must go on.
    if service == "analytics" and _is_default("channels_address"):
        del addresses["channels"]
    return Settings(
        listen=listen or _DEFAULT_ADDRESSES[service],
        postgres_urls={service: postgres_url or ""},
        addresses=addresses,
        token=service_token,
        home=home_path(),
        **options,
    )


def _is_default(option: str) -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.get_parameter_source(option) == click.core.ParameterSource.DEFAULT)


async def _serve(service: str, settings: Settings) -> None:
    import asyncio

    from sparring.cli.serving import announce, until_stopped
    from sparring_runtime.hosting.health import add_health
    from sparring_runtime.hosting.host import Host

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
