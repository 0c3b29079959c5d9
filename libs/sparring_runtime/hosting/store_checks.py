"""Asks each kind of store whether it is up, and tells a wrong setting from an outage."""

import os
import socket
import ssl
from contextlib import suppress
from urllib.parse import unquote, urlsplit

import aiohttp
import asyncpg
import nats.js.errors
from nats.aio.client import Client

from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.connection_url import PostgresRefusal
from sparring_runtime.events.credentials import connect_options
from sparring_runtime.events.database import Connection, Database
from sparring_runtime.hosting.readiness import CannotStart, StoreDown

_POSTGRES, _NATS = "SPARRING_POSTGRES_URL", "SPARRING_NATS_URL"
# No answer at all, not for this account, and not on this server.
_WITHOUT_JETSTREAM = (None, 10039, 10076)
_CLICKHOUSE_LOGIN_ERRORS = ("192", "193", "194", "516")
_CLICKHOUSE_PORTS = {"http": 8123, "https": 8443}


class PostgresCheck:
    """On a connection of its own, so that a busy service does not look like a store that is down."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._connection: Connection | None = None

    async def __call__(self) -> None:
        try:
            self._connection = self._connection or await self._database.connect()
            if await self._connection.fetchval("SELECT pg_is_in_recovery()"):
                raise StoreDown("it is a standby, which takes no writes")
        except BaseException as error:
            self.close()
            if isinstance(error, StoreDown) or not isinstance(error, Exception):
                raise
            raise postgres_refusal(error, self._database.schema) or StoreDown(_cause(error)) from None

    def close(self) -> None:
        if self._connection:
            self._connection.terminate()
            self._connection = None


def postgres_refusal(error: Exception, schema: str) -> CannotStart | None:
    if isinstance(error, PostgresRefusal):
        cause = str(error)
    elif isinstance(error, asyncpg.InsufficientPrivilegeError | asyncpg.InvalidSchemaNameError):
        cause = (
            f'the role must be able to connect, and must own the schema "{schema}" or be able to create it'
        )
    else:
        return None
    return CannotStart(f"{_POSTGRES}: {cause}")


async def check_nats(url: str, replicas: int, client: Client | None = None) -> None:
    """Uses `client` while it is connected. Otherwise it connects anew, to learn why that one cannot."""
    if client and client.is_connected:
        return await _check_jetstream(client, replicas)
    try:
        options = connect_options(url)
    except ValueError:
        raise CannotStart(f"{_NATS} holds a JWT, but not the seed of a NATS user after it") from None
    problem: Exception = StoreDown("no server is named")
    for server in options["servers"]:
        try:
            return await _visit_nats(options | {"servers": [server]}, replicas)
        except StoreDown as down:
            problem = down
    raise problem


async def _visit_nats(options: dict[str, object], replicas: int) -> None:
    seen: list[Exception] = []

    async def note(error: Exception) -> None:
        seen.append(error)

    client = Client()
    once = {"allow_reconnect": False, "max_reconnect_attempts": 1, "reconnect_time_wait": 0}
    try:
        await client.connect(**options, **once, error_cb=note)  # type: ignore[arg-type]
        await _check_jetstream(client, replicas)
    except (*BUS_ERRORS, ValueError) as error:
        cause = seen[-1] if seen else error
        if any(word in str(cause).lower() for word in ("authorization", "authentication")):
            raise CannotStart(f"{_NATS}: NATS refuses the login, or wants one") from None
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise CannotStart(
                f"{_NATS}: NATS's TLS certificate is refused ({cause.verify_message})"
            ) from None
        raise StoreDown(_cause(cause)) from None
    finally:
        # A client that never connected cannot be closed in good order.
        with suppress(Exception):
            await client.close()


async def _check_jetstream(client: Client, replicas: int) -> None:
    try:
        await client.jetstream().account_info()
    except nats.js.errors.ServiceUnavailableError as error:
        if error.err_code in _WITHOUT_JETSTREAM:
            raise CannotStart(
                f"{_NATS}: NATS has no JetStream for this account; start it with --jetstream"
            ) from None
        raise StoreDown("JetStream has no leader") from None
    except BUS_ERRORS as error:
        raise StoreDown(_cause(error)) from None
    # nats-py has no public view of the server's INFO, so its version is pinned.
    if replicas > 1 and not client._server_info.get("cluster"):
        raise CannotStart(f"SPARRING_NATS_REPLICAS is {replicas}, but NATS is a single server; use 1")


async def check_clickhouse(url: str) -> None:
    parts = urlsplit(url)
    place = parts.netloc.rpartition("@")[2] + ("" if parts.port else f":{_CLICKHOUSE_PORTS[parts.scheme]}")
    login = {
        "X-ClickHouse-User": unquote(parts.username or "default"),
        "X-ClickHouse-Key": unquote(parts.password or ""),
    }
    setting = "SPARRING_CLICKHOUSE_URL"
    reply = await _get(setting, f"{parts.scheme}://{place}/?query=SELECT+1", login)
    code = reply.headers.get("X-ClickHouse-Exception-Code")
    if reply.status in (401, 403) or code in _CLICKHOUSE_LOGIN_ERRORS:
        raise CannotStart(f"{setting}: ClickHouse refuses the user or the password")
    if reply.status == 400 and not code:
        raise CannotStart(f"{setting} must name ClickHouse's HTTP port, usually 8123 or 8443")
    _expect_success(reply)


async def check_qdrant(url: str, key: str) -> None:
    reply = await _get(
        "SPARRING_QDRANT_URL", f"{url.rstrip('/')}/collections", {"api-key": key} if key else {}
    )
    if reply.status in (401, 403):
        raise CannotStart("SPARRING_QDRANT_KEY: Qdrant refuses the key, or wants one")
    _expect_success(reply)


async def _get(setting: str, url: str, headers: dict[str, str]) -> aiohttp.ClientResponse:
    try:
        async with (
            aiohttp.ClientSession(trust_env=True) as session,
            session.get(url, headers=headers, allow_redirects=False) as reply,
        ):
            await reply.read()
            return reply
    except aiohttp.ClientSSLError:
        raise CannotStart(f"{setting}: TLS failed; check the scheme and the server's certificate") from None
    except ValueError:
        raise CannotStart(f"{setting} or its key holds a character that cannot be sent") from None
    except (aiohttp.ClientError, OSError) as error:
        raise StoreDown(_cause(getattr(error, "os_error", error))) from None


def _expect_success(reply: aiohttp.ClientResponse) -> None:
    if reply.status != 200:
        raise StoreDown(f"it answers with HTTP {reply.status}")


def _cause(error: BaseException) -> str:
    if isinstance(error, socket.gaierror):
        return "its host name was not found"
    if isinstance(error, TimeoutError):
        return "it does not answer"
    if isinstance(error, OSError) and error.errno and not isinstance(error, ssl.SSLError):
        return os.strerror(error.errno).lower()
    if isinstance(error, asyncpg.CannotConnectNowError):
        return "it is starting or stopping"
    if isinstance(error, asyncpg.TooManyConnectionsError):
        return "it has too many connections"
    return f"the connection failed ({type(error).__name__})"
