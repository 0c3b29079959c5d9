"""Reads a Postgres connection string as libpq and managed hosts write it. No message quotes its values."""

import os
import re
import shlex
from dataclasses import dataclass
from urllib.parse import quote, unquote_plus, urlencode, urlsplit

from sparring_runtime.events.outage import StoreUnavailable

# asyncpg reads these itself. It would send any other to the server, where a pooler refuses it.
_FOR_THE_DRIVER = {
    "host", "port", "dbname", "database", "user", "password", "passfile", "service", "target_session_attrs",
    "krbsrvname", "gsslib", "sslmode", "sslcert", "sslkey", "sslrootcert", "sslcrl", "sslpassword",
    "sslnegotiation", "ssl_min_protocol_version", "ssl_max_protocol_version", "application_name", "options",
}  # fmt: skip
# They tune libpq, Prisma or node-postgres, or are a host's own tag. None protects anything.
_IGNORED = {
    "keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count", "tcp_user_timeout",
    "client_encoding", "fallback_application_name", "load_balance_hosts", "sslcompression", "sslsni",
    "gssdelegation", "pgbouncer", "connection_limit", "pool_timeout", "socket_timeout",
    "statement_cache_size", "schema", "uselibpqcompat", "supa", "workaround",
}  # fmt: skip
# Demands that the driver cannot meet, with the values that demand nothing.
_UNMET = {
    "gssencmode": ("disable", "prefer"),
    "sslcertmode": ("allow",),
    "require_auth": (),
    "requirepeer": (),
    "sslcrldir": (),
    "hostaddr": (),
}
_SSL_MODES = {"true": "require", "1": "require", "no-verify": "require", "false": "disable", "0": "disable"}
_SETTING_IN_OPTIONS = re.compile(r"(?:-c\s*|--)([\w.-]+)=([^\s\\]*)(?:\s+|$)")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_CONNECT_SECONDS = 10
UNREADABLE = "it cannot be read; write postgresql://ROLE:PASSWORD@HOST:PORT/DATABASE, percent-encoded"


class PostgresRefusal(StoreUnavailable):
    """Waiting cannot help: the connection string, or what it leads to, must change."""


@dataclass(frozen=True)
class ConnectionUrl:
    dsn: str
    # Postgres's own, to set once connected.
    settings: dict[str, str]
    timeout_seconds: float
    trusts_system_roots: bool
    # The string asks for channel binding, and nothing else proves who the server is.
    lacks_channel_binding: bool


def read_url(text: str) -> ConnectionUrl:
    """Raises PostgresRefusal."""
    try:
        return _read(*_split(text.strip()))
    except ValueError:
        raise PostgresRefusal(UNREADABLE) from None


def _split(text: str) -> tuple[str, dict[str, str]]:
    if text.startswith(("postgres://", "postgresql://")):
        address, _, query = text.partition("?")
        pairs = [[unquote_plus(it) for it in pair.split("=", 1)] for pair in query.split("&") if pair]
    elif re.match(r"\w+=", text):
        words = shlex.shlex(text, posix=True)
        words.whitespace_split, words.commenters, words.quotes, words.escapedquotes = True, "", "'", "'"
        address, pairs = "postgresql://", [word.split("=", 1) for word in words]
    else:
        raise ValueError
    return address, dict(pairs)


def _read(address: str, given: dict[str, str]) -> ConnectionUrl:
    for name, harmless in _UNMET.items():
        if name in given and given.pop(name) not in harmless:
            raise PostgresRefusal(f"Sparring's driver cannot do what its {name} asks; take that out")
    binding = given.pop("channel_binding", os.environ.get("PGCHANNELBINDING") or "prefer")
    if binding not in ("disable", "prefer", "require"):
        raise PostgresRefusal("its channel_binding must be disable, prefer or require")
    has_system_roots = given.get("sslrootcert") == "system"
    if has_system_roots:
        del given["sslrootcert"]
    mode = _ssl_mode(given, has_system_roots)
    if not mode and binding == "require" and not _is_on_this_machine(address, given):
        mode = (
            os.environ.get("PGSSLMODE") if os.environ.get("PGSSLMODE", "").startswith("verify") else "require"
        )
    if mode:
        given["sslmode"] = mode
    for name in ("sslrootcert", "sslcert", "sslkey", "sslcrl"):
        if mode != "disable" and given.get(name) and not os.access(given[name], os.R_OK):
            raise PostgresRefusal(f"the file that its {name} names cannot be read")
    seconds = int(given.pop("connect_timeout", 0))
    settings = _settings_in_options(given)
    settings |= {name: it for name, it in given.items() if name not in _FOR_THE_DRIVER | _IGNORED}
    query = urlencode({name: it for name, it in given.items() if name in _FOR_THE_DRIVER}, quote_via=quote)
    return ConnectionUrl(
        dsn=f"{address}?{query}",
        settings=settings,
        timeout_seconds=seconds if seconds > 0 else _CONNECT_SECONDS,
        trusts_system_roots=has_system_roots,
        lacks_channel_binding=binding == "require" and mode != "verify-full",
    )


def _ssl_mode(given: dict[str, str], has_system_roots: bool) -> str | None:
    """JDBC and node-postgres write `ssl`, and Prisma `sslaccept`."""
    mode = given.pop("sslmode", given.pop("ssl", "")).lower()
    mode = _SSL_MODES.get(mode, mode)
    if given.pop("sslaccept", "") == "strict":
        return "verify-full"
    if has_system_roots and mode not in ("", "verify-full"):
        raise PostgresRefusal("sslrootcert=system needs sslmode=verify-full")
    return "verify-full" if has_system_roots else mode


def _is_on_this_machine(address: str, given: dict[str, str]) -> bool:
    host = urlsplit(address).hostname or given.get("host", "")
    return "," not in address.rpartition("@")[2] + host and (host in _THIS_MACHINE or host.startswith("/"))


def _settings_in_options(given: dict[str, str]) -> dict[str, str]:
    """Takes out each `-c NAME=VALUE`. The rest, such as Neon's `endpoint=ID`, tells a proxy where to go."""
    options = given.pop("options", "")
    if rest := _SETTING_IN_OPTIONS.sub("", options).strip():
        given["options"] = rest
    return {name.replace("-", "_"): value for name, value in _SETTING_IN_OPTIONS.findall(options)}
