"""Checks all of a service's settings before it waits for any store."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pkgutil import resolve_name
from urllib.parse import urlsplit

from sparring_providers.embedders.settings import read_embedder_settings
from sparring_providers.models.url_policy import UrlPolicy
from sparring_runtime.events.connection_url import PostgresRefusal, read_url
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.hosting.listening import check_grpc_address, host_and_port
from sparring_runtime.hosting.observing import telemetry_settings
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings

_NATS_SCHEMES = ("nats", "tls", "ws", "wss")


def settings_problems(service: str, settings: Settings, environment: Mapping[str, str]) -> list[str]:
    """Each names its variable. Nothing is reached or written."""
    problems = []
    for check in _checks(service, settings, environment):
        try:
            check()
        except CannotStart as error:
            problems.append(str(error))
    return problems


def _checks(
    service: str, settings: Settings, environment: Mapping[str, str]
) -> Iterator[Callable[[], object]]:
    def reader(module: str, *more: object, name: str = "read_settings") -> Callable[[], object]:
        return partial(resolve_name(f"sparring_{service}.{module}:{name}"), environment, *more)

    yield partial(_check_nats_url, settings.nats_url)
    if service in SERVICES_WITH_LOGS:
        yield partial(_check_postgres_url, service, settings.postgres_urls[service])
    yield partial(_check_token, settings)
    yield partial(check_grpc_address, "SPARRING_LISTEN", settings.listen)
    for other, address in settings.addresses.items():
        yield partial(check_grpc_address, f"SPARRING_{other.upper()}_ADDRESS", address)
    if settings.health_listen:
        yield partial(host_and_port, "SPARRING_HEALTH_LISTEN", settings.health_listen)
    yield partial(telemetry_settings, environment)
    yield partial(_check_url_policy, environment)
    if service == "resource":
        yield reader("vectors.settings")
        yield reader("secrets.settings", settings, name="master_keys")
        yield reader("webhooks.settings", settings)
    elif service == "judge":
        yield partial(read_embedder_settings, environment)
    elif service == "analytics":
        yield from (partial(_check_clickhouse_url, settings), reader("retention.settings", settings.home))
    elif service == "gateway":
        yield partial(host_and_port, "SPARRING_PUBLIC_LISTEN", settings.public_listen)
        yield reader("edge.settings")
        yield reader("access.settings")
        yield reader("subscriptions.settings", settings)
    elif service == "channels":
        yield reader("settings")


def _check_nats_url(url: str) -> None:
    for server in url.split(","):
        try:
            parts = urlsplit(server if "://" in server else f"nats://{server}")
            is_valid = parts.scheme in _NATS_SCHEMES and parts.hostname and parts.port != 0
        except ValueError:
            is_valid = False
        if not is_valid or server != "".join(server.split()):
            raise CannotStart(
                "SPARRING_NATS_URL must be nats://HOST:PORT, or several with only commas between"
            )


def _check_postgres_url(service: str, url: str) -> None:
    is_url = url.strip().startswith(("postgres://", "postgresql://"))
    if not (is_url or re.match(r"\s*\w+=", url)):
        raise CannotStart(
            f"{service} needs --postgres-url or SPARRING_POSTGRES_URL, as postgresql://ROLE@HOST/DATABASE"
        )
    if is_url and url.partition("?")[0].count("@") > 1:
        raise CannotStart('SPARRING_POSTGRES_URL has a second "@"; in a password, write it as %40')
    try:
        read_url(url)
    except PostgresRefusal as error:
        raise CannotStart(f"SPARRING_POSTGRES_URL: {error}") from None


def _check_token(settings: Settings) -> None:
    if not settings.token and not settings.listen.startswith("unix:"):
        raise CannotStart(
            "others can reach this service's port; set --service-token or SPARRING_SERVICE_TOKEN"
        )
    if not (settings.token.isascii() and settings.token.isprintable()):
        raise CannotStart(
            "SPARRING_SERVICE_TOKEN holds a line break or another character that cannot be sent"
        )


def _check_url_policy(environment: Mapping[str, str]) -> None:
    try:
        UrlPolicy(environment, allows_loopback=False)
    except ValueError as error:
        raise CannotStart(str(error)) from None


def _check_clickhouse_url(settings: Settings) -> None:
    from sparring_analytics import StoreUnavailable, open_store

    try:
        open_store(settings.clickhouse_url, settings.home)
        if settings.clickhouse_url:
            require("analytics", "a ClickHouse server")
    except (StoreUnavailable, MissingExtra) as error:
        raise CannotStart(f"SPARRING_CLICKHOUSE_URL: {error}") from None
