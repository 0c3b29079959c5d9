"""Opens a session in Postgres, directly or through a pooler in session mode."""

import asyncio
import logging
import re
import ssl
from collections.abc import Mapping
from contextlib import AsyncExitStack
from functools import cache
from typing import Any, TypeAlias

import asyncpg

from sparring_runtime.events.connection_url import UNREADABLE, ConnectionUrl, PostgresRefusal, read_url

logger = logging.getLogger("sparring.events")

Connection: TypeAlias = "asyncpg.Connection[asyncpg.Record]"

_WRONG_LOGIN = "Postgres refuses the role or its password"
_NO_DATABASE = "Postgres has no database of that name; create it, or correct the URL"
_NO_SESSION = (
    "it leads to a connection pooler in {} mode, where Sparring's locks cannot hold; "
    "use the pooler's session mode, or the database's direct address"
)
# In our own words: a mistyped URL can put the password where Postgres would quote it.
_CAUSE_OF_ERROR = {
    asyncpg.InvalidPasswordError: _WRONG_LOGIN,
    asyncpg.InvalidAuthorizationSpecificationError: (
        "Postgres does not let this role in; check its name, sslmode, and pg_hba.conf"
    ),
    asyncpg.InvalidCatalogNameError: _NO_DATABASE,
    asyncpg.UndefinedObjectError: "Postgres does not know one of the URL's parameters",
    asyncpg.InvalidParameterValueError: "Postgres refuses the value of one of the URL's parameters",
    asyncpg.CantChangeRuntimeParamError: "Postgres lets no session set one of the URL's parameters",
}
# A pooler gives one error code for all that it refuses, and for its outages too.
_CAUSE_OF_WORDS = {
    r"authentication failed|no such user|user not found|role .* does not exist": _WRONG_LOGIN,
    r"no such database|database .* does not exist": _NO_DATABASE,
    r"unsupported startup parameter": "the connection pooler refuses the URL's options; take them out",
    r"SSL required": "the server takes only TLS; set sslmode=require or verify-full",
    r"rejected SSL upgrade": "its sslmode or channel_binding needs TLS, which the server does not offer",
    r"root certificate file": "its sslmode needs sslrootcert: a file, or `system` for the machine's roots",
    r"statement pooling mode": _NO_SESSION.format("statement"),
}
_PROBES = 3
_keeps_sessions: set[str] = set()


async def connect(
    text: str, settings: Mapping[str, str], statement_seconds: float | None = None
) -> Connection:
    """Raises PostgresRefusal where waiting cannot help, and otherwise what the driver raises."""
    url = read_url(text)
    if url.lacks_channel_binding:
        _warn_of_channel_binding()
    try:
        connection = await _open(url, command_timeout=statement_seconds)
        try:
            async with asyncio.timeout(url.timeout_seconds):
                await _set_up(connection, url, {**url.settings, **settings})
        except BaseException:
            connection.terminate()
            raise
    except (asyncpg.PostgresError, OSError, ValueError, OverflowError) as error:
        if cause := _lasting_cause(error):
            raise PostgresRefusal(cause) from None
        raise
    return connection


async def _open(url: ConnectionUrl, **options: Any) -> Connection:
    tls = True if url.trusts_system_roots else None
    connection: Connection = await asyncpg.connect(url.dsn, timeout=url.timeout_seconds, ssl=tls, **options)
    return connection


async def _set_up(connection: Connection, url: ConnectionUrl, settings: Mapping[str, str]) -> None:
    """Applies the session's settings by a statement, since a pooler refuses most of them at login."""
    calls = ", ".join(f"set_config({_literal(name)}, {_literal(it)}, false)" for name, it in settings.items())
    # A pooler makes up the process id that it gives at login. Nothing is set until its mode is known,
    # since a setting would stay behind for its other clients.
    is_direct = f"pg_backend_pid() = {connection.get_server_pid()}"
    if await connection.execute(f"SELECT {calls} WHERE {is_direct}") == "SELECT 0":
        if url.dsn not in _keeps_sessions:
            await _require_sessions(url)
            _keeps_sessions.add(url.dsn)
        await connection.execute(f"SELECT {calls}")


async def _require_sessions(url: ConnectionUrl) -> None:
    """Refuses a pooler in transaction mode, found by clients that share or change server processes."""
    async with AsyncExitStack() as opened:
        clients = []
        for _ in range(2):
            clients.append(client := await _open(url, statement_cache_size=0))
            opened.callback(client.terminate)
        first, second = clients
        own = await _process_of(first)
        for _ in range(_PROBES):
            async with second.transaction():
                is_kept = await _process_of(second) != own and await _process_of(first) == own
            if not is_kept:
                raise PostgresRefusal(_NO_SESSION.format("transaction"))


async def _process_of(connection: Connection) -> int:
    if not connection.is_in_transaction():
        async with connection.transaction():
            return await _process_of(connection)
    return int(await connection.fetchval("SELECT pg_backend_pid()"))


def _literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _lasting_cause(error: Exception) -> str | None:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"Postgres's TLS certificate is refused ({error.verify_message}); check sslrootcert"
    by_kind = (cause for kind, cause in _CAUSE_OF_ERROR.items() if isinstance(error, kind))
    by_words = (cause for words, cause in _CAUSE_OF_WORDS.items() if re.search(words, str(error), re.I))
    unreadable = UNREADABLE if isinstance(error, ValueError | OverflowError) else None
    return next(by_kind, None) or next(by_words, unreadable)


@cache
def _warn_of_channel_binding() -> None:
    logger.warning(
        "Sparring's Postgres driver has no channel binding, so channel_binding=require does not prove who "
        "the server is; for that, set sslmode=verify-full and sslrootcert=system, or your host's certificate"
    )
