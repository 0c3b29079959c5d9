"""One conversation's copy of an SQLite file. Arguments are only ever bound, never written into the SQL."""

import asyncio
import sqlite3
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import Any, TypeVar

from jsonschema.exceptions import best_match

from sparring_domain.checks.schema_validator import confined_validator
from sparring_domain.environments.context import EnvironmentContext
from sparring_domain.environments.instance import (
    BuiltInInstance,
    ToolResult,
    function_tool,
)
from sparring_domain.environments.kinds.sqlite_clock import fix_clock_and_chance
from sparring_domain.environments.kinds.sqlite_file import LARGEST_BYTES, image_of
from sparring_domain.environments.kinds.sqlite_options import SqliteEnvironment, SqlTool
from sparring_domain.environments.kinds.sqlite_state import apply_state, json_value, read_state, sql_value
from sparring_domain.suite.written.fields import ErrorAtKey
from sparring_providers.models.errors import CallFailed
from sparring_providers.sqlite.worker import private_database
from sparring_runtime.text import pack, unpack, unpack_json

T = TypeVar("T")
_MOST_ROWS = 1000
_STEPS_BETWEEN_CHECKS = 10_000
_REFUSED = (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH, sqlite3.SQLITE_PRAGMA, sqlite3.SQLITE_TRANSACTION)
_ONLY_TABLES = "a tool may not attach a file, use a PRAGMA, or begin or end a transaction"


def check_tools(options: SqliteEnvironment) -> None:
    """Compiles each statement, and runs none. Raises ErrorAtKey."""
    try:
        image = image_of(unpack(options.sqlite))
    except ValueError as error:
        raise ErrorAtKey("sqlite", f"cannot be used: {pack(str(error))}") from None
    with closing(private_database(image)) as database, _confined(database):
        for key in ("tools", "user_tools"):
            for index, tool in enumerate(getattr(options, key)):
                try:
                    confined_validator(unpack_json(tool.arguments_schema()))
                except ValueError as error:
                    raise ErrorAtKey((key, index, "parameters"), f"cannot be used: {error}") from None
                try:
                    for statement in tool.statements():
                        database.execute(f"EXPLAIN {statement}", dict.fromkeys(tool.bound_names()))
                except (sqlite3.Error, ValueError) as error:
                    cause = _ONLY_TABLES if str(error) == "not authorized" else pack(str(error))
                    raise ErrorAtKey((key, index, "sql"), f"cannot be run: {cause}") from None


class SqliteInstance(BuiltInInstance):
    def __init__(self, options: SqliteEnvironment, context: EnvironmentContext) -> None:
        self._options = options
        self._context = context
        self.tools = [_schema(it) for it in options.tools]
        self.user_tools = [_schema(it) for it in options.user_tools]
        # A call that was cancelled goes on in its thread, and nothing else may touch the database meanwhile.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="sqlite")
        self._connections = ExitStack()
        self._is_closed = False

    async def start(self) -> None:
        await self._in_its_thread(self._set_up, self._context)

    async def close(self) -> None:
        self._is_closed = True
        self._thread.submit(self._connections.close)
        self._thread.shutdown(wait=False)

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool) -> ToolResult:
        tools = self._options.user_tools if by_user else self._options.tools
        tool = next(it for it in tools if unpack(it.name) == name)
        return await self._in_its_thread(self._run, tool, arguments)

    async def state(self) -> Any:
        return await self._in_its_thread(read_state, self._database)

    async def _in_its_thread(self, work: Callable[..., T], *arguments: Any) -> T:
        try:
            return await asyncio.wrap_future(self._thread.submit(work, *arguments))
        except (ValueError, sqlite3.Error) as error:
            raise CallFailed(f"the environment {self._options.sqlite}: {pack(str(error))}") from None

    def _set_up(self, context: EnvironmentContext) -> None:
        self._database = database = private_database(image_of(unpack(self._options.sqlite)))
        self._connections.callback(database.close)
        unchanged = self._connections.enter_context(closing(private_database(b"")))
        fix_clock_and_chance(database, unchanged, context.now, context.seed)
        (page_size,) = database.execute("PRAGMA page_size").fetchone()
        database.executescript(
            f"PRAGMA foreign_keys = ON; PRAGMA trusted_schema = ON;"
            f"PRAGMA max_page_count = {2 * LARGEST_BYTES // page_size}"
        )
        apply_state(database, context.initial_state)

    def _run(self, tool: SqlTool, arguments: dict[str, Any]) -> ToolResult:
        schema, database = unpack_json(tool.arguments_schema()), self._database
        if cause := _fault_in(arguments, schema):
            return ToolResult.error(cause)
        values = {
            name: sql_value(arguments.get(name, _default_in(schema["properties"][name])))
            for name in tool.bound_names()
        }
        # Of processor time, so that a busy machine fails no call.
        deadline = time.thread_time() + self._options.timeout_ms / 1000
        database.execute("BEGIN")
        database.set_progress_handler(
            lambda: self._is_closed or time.thread_time() > deadline, _STEPS_BETWEEN_CHECKS
        )
        try:
            with _confined(database):
                result = [_result_of(database.execute(it, values)) for it in tool.statements()][-1]
            database.commit()
        except (sqlite3.Error, ValueError, OverflowError) as error:
            is_late = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT
            late = f"it ran for longer than the limit of {self._options.timeout_ms} ms"
            return ToolResult.error(late if is_late else str(error))
        finally:
            database.set_progress_handler(None, 0)
            database.rollback()
        return ToolResult.of(result)


@contextmanager
def _confined(database: sqlite3.Connection) -> Iterator[None]:
    def authorize(action: int, name: str | None, *_: str | None) -> int:
        # A full-text table reads this one by itself.
        is_refused = action in _REFUSED and (action, name) != (sqlite3.SQLITE_PRAGMA, "data_version")
        return sqlite3.SQLITE_DENY if is_refused else sqlite3.SQLITE_OK

    database.set_authorizer(authorize)
    try:
        yield
    finally:
        database.set_authorizer(None)


def _result_of(cursor: sqlite3.Cursor) -> Any:
    with closing(cursor):
        if cursor.description is None:
            return {"changed": cursor.connection.execute("SELECT changes()").fetchone()[0]}
        if len(rows := cursor.fetchmany(_MOST_ROWS + 1)) > _MOST_ROWS:
            raise ValueError(f"it found more rows than the limit of {_MOST_ROWS:,}")
        columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, map(json_value, row), strict=True)) for row in rows]


def _fault_in(arguments: dict[str, Any], schema: dict[str, Any]) -> str:
    for name in arguments:
        if name not in schema["properties"]:
            return f"there is no argument {name}; it takes: {', '.join(schema['properties']) or 'none'}"
    if error := best_match(confined_validator(schema).iter_errors(arguments)):
        place = ".".join(map(str, error.absolute_path))
        return f"{place}{place and ': '}{error.message[:500]}"
    return ""


def _default_in(schema: Any) -> Any:
    return schema.get("default") if isinstance(schema, dict) else None


def _schema(tool: SqlTool) -> dict[str, Any]:
    return function_tool(unpack(tool.name), unpack(tool.description), unpack_json(tool.arguments_schema()))
