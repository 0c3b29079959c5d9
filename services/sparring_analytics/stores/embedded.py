"""chDB, ClickHouse's own engine, in this process.

A folder admits one process at a time. So it is opened under a file lock, for one session only.
Whoever waits for that lock shares a second one, by which the holder can tell.
"""

import asyncio
import fcntl
from collections.abc import AsyncIterator, Generator, Iterator, Mapping
from contextlib import ExitStack, asynccontextmanager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sparring_analytics.errors import engine_error, missing_extra
from sparring_analytics.stores.session import (
    DEFAULT_DATABASE,
    INSERT_SETTINGS,
    READ_ONLY_SETTINGS,
    Session,
    session_on_thread,
)
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.files import FileLock, is_held

_LOCK_RETRY_SECONDS = 0.02


class EmbeddedStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()

    @asynccontextmanager
    async def session(self) -> AsyncIterator[Session]:
        if "?" in str(self._folder):
            # chDB would take the rest for options, and keep its data somewhere else.
            raise StoreUnavailable(f'chDB cannot use {self._folder}: choose a path with no "?" in it')
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = await _locked(self._folder)
        except OSError as error:
            raise StoreUnavailable(f"Analytics cannot use {self._folder}: {error.strerror}") from error
        async with session_on_thread(lambda: _Chdb(self._folder / "data"), lock.release) as session:
            yield session

    def is_awaited(self) -> bool:
        """Whether a session, of this process or another, is waiting for the folder."""
        try:
            return is_held(self._folder / "waiting")
        except OSError:
            return True  # The folder is gone or damaged, and so not worth holding.


async def _locked(folder: Path) -> FileLock:
    """Polls, since a blocking wait could not be cancelled. A crash releases the lock."""
    while True:
        with suppress(BlockingIOError):
            return FileLock(folder / "lock", fcntl.LOCK_EX | fcntl.LOCK_NB)
        with ExitStack() as waiting:
            with suppress(BlockingIOError):
                waiting.callback(FileLock(folder / "waiting", fcntl.LOCK_SH | fcntl.LOCK_NB).release)
            await asyncio.sleep(_LOCK_RETRY_SECONDS)


class _Chdb:
    database = DEFAULT_DATABASE

    def __init__(self, path: Path) -> None:
        # Where an operator declares disks and storage policies.
        config = path.with_name("config.xml")
        self._path = f"{path}?config-file={config}" if config.exists() else str(path)
        with _translated():
            self._connection = self._connect(INSERT_SETTINGS, self.database)

    def execute(self, sql: str) -> bytes:
        with _translated():
            return bytes(self._connection.query(sql, "TSVRaw").bytes())

    def insert(self, table: str, json_lines: bytes) -> None:
        self.execute(f"INSERT INTO {table} FORMAT JSONEachRow\n{json_lines.decode()}")

    def select(self, sql: str, database: str) -> Generator[bytes, None, None]:
        # Read-only mode cannot be left, so it gets a connection of its own.
        with _translated(), closing(self._connect(READ_ONLY_SETTINGS, database)) as reader:
            if sql.startswith(("SHOW", "DESCRIBE", "EXPLAIN")):  # chDB streams only a SELECT.
                yield reader.query(sql, "JSONEachRow").bytes()
                return
            with reader.send_query(sql, "JSONEachRow") as blocks:
                for block in blocks:
                    yield block.bytes()

    def close(self) -> None:
        self._connection.close()

    def _connect(self, settings: Mapping[str, object], database: str) -> Any:
        try:
            import chdb
        except ImportError as error:
            raise missing_extra("chdb") from error
        connection = chdb.connect(self._path)
        try:
            connection.query(f"CREATE DATABASE IF NOT EXISTS {database}")
            connection.query(f"USE {database}")
            connection.query("SET " + ", ".join(f"{name} = {value!r}" for name, value in settings.items()))
        except BaseException:
            connection.close()
            raise
        return connection


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        raise engine_error(error) from error
