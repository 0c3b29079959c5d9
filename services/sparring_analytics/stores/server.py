"""A ClickHouse server, through clickhouse-connect."""

import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import AbstractAsyncContextManager, closing, contextmanager
from urllib.parse import SplitResult, unquote, urlsplit

from sparring_analytics.errors import engine_error, missing_extra
from sparring_analytics.stores.profile import Profile, constraints_query
from sparring_analytics.stores.session import (
    DEFAULT_DATABASE,
    INSERT_SETTINGS,
    READ_ONLY_SETTINGS,
    Session,
    session_on_thread,
)
from sparring_runtime.events.outage import StoreUnavailable

_DEFAULT_PORTS = {"http": 8123, "https": 8443}
# Longer than a query may run.
_REPLY_SECONDS = 330
_PIECE_BYTES = 1 << 20
_GIVES_ROWS = re.compile(r"\s*(SELECT|WITH|EXPLAIN|EXISTS|SHOW|DESCRIBE)\b")
# Without it, an error in the middle of a result would follow a status of 200.
_WHOLE_REPLY = {"wait_end_of_query": 1}
# A profile may turn the cache on, and a position read from it would be stale.
_ALWAYS = {"use_query_cache": 0}
# Where a profile insists on asynchronous inserts, waiting for each does as well.
_INSERTING = {**INSERT_SETTINGS, "wait_for_async_insert": 1}
_READING = {"http_write_exception_in_output_format": 0, "cancel_http_readonly_queries_on_client_close": 1}


class ServerStore:
    def __init__(self, url: str) -> None:
        # The URL is not quoted back, since it may hold a password.
        malformed = StoreUnavailable(
            "The ClickHouse URL must look like http[s]://user:password@host:8123/database"
        )
        try:
            self._url = parts = urlsplit(url)
            self._port = parts.port or _DEFAULT_PORTS[parts.scheme]
        except (ValueError, KeyError):
            raise malformed from None
        self._database = parts.path.strip("/") or DEFAULT_DATABASE
        is_http = parts.scheme in _DEFAULT_PORTS and parts.hostname and not parts.query
        if not (is_http and re.fullmatch(r"[\w-]+", self._database)):
            raise malformed

    def session(self) -> AbstractAsyncContextManager[Session]:
        return session_on_thread(lambda: _Client(self._url, self._port, self._database))


class _Client:
    def __init__(self, url: SplitResult, port: int, database: str) -> None:
        try:
            import clickhouse_connect
        except ImportError as error:
            raise missing_extra("clickhouse-connect") from error
        self.database = database
        self._where = f"{url.hostname}:{port}"
        with self._translated():
            self._client = clickhouse_connect.get_client(
                interface=url.scheme,
                host=f"[{url.hostname}]" if ":" in str(url.hostname) else url.hostname,
                port=port,
                username=unquote(url.username or "default"),
                password=unquote(url.password or ""),
                send_receive_timeout=_REPLY_SECONDS,
                autogenerate_session_id=False,
            )
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def _prepare(self) -> None:
        reading = {**_ALWAYS, **_READING, **READ_ONLY_SETTINGS}
        profile = Profile(self._query(constraints_query({**reading, **_INSERTING}), {}))
        self._always, self._inserting = profile.fit(_ALWAYS), profile.fit(_INSERTING)
        self._reading = profile.fit(reading)
        # Asked first, so that an account which may not create databases can use one made for it.
        if self.execute(f"EXISTS DATABASE `{self.database}`").strip() != b"1":
            self.execute(f"CREATE DATABASE IF NOT EXISTS `{self.database}`")
        self._client.database = self.database

    def execute(self, sql: str) -> bytes:
        return self._query(sql, self._always)

    def _query(self, sql: str, settings: Mapping[str, object]) -> bytes:
        # A FORMAT clause would be ambiguous after a CREATE VIEW. `default_format` is no way round that:
        # clickhouse-connect refuses to send it to a server, such as 25.8, that has no setting of that name.
        form = "TSVRaw" if _GIVES_ROWS.match(sql) else None
        with self._translated():
            return bytes(self._client.raw_query(sql, None, {**_WHOLE_REPLY, **settings}, form))

    def insert(self, table: str, json_lines: bytes) -> None:
        with self._translated():
            self._client.raw_insert(
                table, insert_block=json_lines, fmt="JSONEachRow", settings=self._inserting
            )

    def select(self, sql: str, database: str) -> Generator[bytes, None, None]:
        settings = {**_WHOLE_REPLY, **self._reading}
        self._client.database = database
        try:
            with (
                self._translated(),
                closing(self._client.raw_stream(sql, None, settings, "JSONEachRow")) as reply,
            ):
                while piece := reply.read(_PIECE_BYTES):
                    yield piece
        finally:
            self._client.database = self.database

    def close(self) -> None:
        self._client.close()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        from clickhouse_connect.driver.exceptions import ClickHouseError
        from urllib3.exceptions import HTTPError

        try:
            yield
        except (ClickHouseError, HTTPError) as error:
            if "DB::" in str(error):
                raise engine_error(error) from error
            raise StoreUnavailable(f"ClickHouse at {self._where} cannot be used: {error}") from error
