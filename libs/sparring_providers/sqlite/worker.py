"""The child process for SQL that a model wrote. It imports only the standard library, so it starts at once.

    worker.py query|build CPU_SECONDS MEMORY_BYTES MOST_ROWS

Standard input holds the SQL as a line of JSON, and then the compressed database, if there is one.
An environment's SQL is its user's own, so it takes only `private_database` and `run_script` from here.
"""

import json
import resource
import sqlite3
import sys
import zlib
from contextlib import suppress

_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_LONGEST_VALUE = 1000
_LARGEST_VALUE_BYTES = 16 << 20


def private_database(image: bytes) -> sqlite3.Connection:
    """A copy in memory, which can attach no other. Any thread may use it, one at a time."""
    database = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    database.text_factory = lambda raw: raw.decode(errors="replace")
    database.execute("PRAGMA temp_store = MEMORY")
    database.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LARGEST_VALUE_BYTES)
    if image:
        copy = bytearray(image)
        # These two bytes ask for a write-ahead log, which a database in memory cannot have.
        copy[18:20] = b"\x01\x01"
        database.deserialize(copy)
    return database


def _query(database: sqlite3.Connection, sql: str, most_rows: int) -> dict[str, object]:
    tables = set()

    def only_reading(action: int, table: str | None, *_: str | None) -> int:
        if action == sqlite3.SQLITE_READ:
            tables.add(table)
        return sqlite3.SQLITE_OK if action in _READS else sqlite3.SQLITE_DENY

    database.execute("PRAGMA query_only = ON")
    database.set_authorizer(only_reading)
    try:
        cursor = database.execute(sql)
        rows = [[_plain(value) for value in row] for _, row in zip(range(most_rows), cursor, strict=False)]
        count = len(rows) + sum(1 for _ in cursor)
    except MemoryError:
        return {"error": "it needs more memory than the limit"}
    except (sqlite3.Error, ValueError) as error:
        is_write = str(error) in ("not authorized", "authorization denied")
        return {"error": "only a query that reads is run" if is_write else str(error)}
    columns = [column[0] for column in cursor.description or ()]
    return {"columns": columns, "rows": rows, "row_count": count, "tables": list(tables)}


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        value = value[:_LONGEST_VALUE].hex()
    if isinstance(value, float) and abs(value) == float("inf"):
        return str(value)
    return value[:_LONGEST_VALUE] if isinstance(value, str) else value


def run_script(database: sqlite3.Connection, script: str) -> bytes:
    """Gives the database's image after it. Raises ValueError or sqlite3.Error."""

    def no_files(action: int, name: str | None, *_: str | None) -> int:
        if action == sqlite3.SQLITE_PRAGMA and name != "foreign_keys":
            return sqlite3.SQLITE_IGNORE
        return sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_ATTACH else sqlite3.SQLITE_OK

    database.set_authorizer(no_files)
    database.executescript(script)
    database.set_authorizer(None)
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        raise ValueError("it has no tables")
    if (report := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise ValueError(f"it is damaged: {report}")
    return database.serialize()


def _main(task: str, seconds: int, memory: int, most_rows: int) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
    with suppress(ValueError, OSError):
        # macOS has no such limit, which leaves SQLite's own.
        resource.setrlimit(resource.RLIMIT_AS, (3 * memory, 3 * memory))
    sql = json.loads(sys.stdin.buffer.readline())
    compressed = sys.stdin.buffer.read()
    database = private_database(compressed and zlib.decompress(compressed))
    database.executescript(f"PRAGMA hard_heap_limit = {memory}; PRAGMA trusted_schema = OFF")
    database.execute("SELECT count(*) FROM sqlite_master")
    if task == "query":
        json.dump(_query(database, sql, most_rows), sys.stdout)
    else:
        sys.stdout.buffer.write(zlib.compress(run_script(database, sql)))


if __name__ == "__main__":
    try:
        _main(sys.argv[1], *map(int, sys.argv[2:]))
    except (sqlite3.Error, zlib.error, ValueError, MemoryError) as fault:
        sys.exit(str(fault) or "it needs more memory than the limit")
