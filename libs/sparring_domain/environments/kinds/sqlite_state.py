"""A database as JSON: its tables by name, their rows by primary key, and the other columns by name."""

import csv
import io
import math
import sqlite3
from typing import Any, NamedTuple

from sparring_domain.suite.bad_input import suggestion
from sparring_runtime.text import json_text

_TABLES = r"""
SELECT name FROM pragma_table_list
WHERE schema = 'main' AND type IN ('table', 'virtual') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name
"""


class _Table(NamedTuple):
    name: str
    key: list[str]
    others: list[str]
    blobs: set[str]


def read_state(database: sqlite3.Connection) -> dict[str, dict[str, dict[str, Any]]]:
    """Raises ValueError when two rows could not be told apart."""
    state: dict[str, dict[str, dict[str, Any]]] = {}
    for table in _tables(database).values():
        rows = state[table.name] = {}
        size = len(table.key)
        for row in database.execute(f"SELECT {_listed(table.key + table.others)} FROM {_name(table.name)}"):
            if (key := _key_text(row[:size])) in rows:
                raise ValueError(f'two rows of {table.name} have the key "{key}"')
            rows[key] = dict(zip(table.others, map(json_value, row[size:]), strict=True))
    return state


def apply_state(database: sqlite3.Connection, state: dict[str, Any]) -> None:
    """Changes the rows that exist, adds the others, and deletes those that are null. Raises ValueError."""
    tables = _tables(database)
    database.execute("BEGIN")
    database.execute("PRAGMA defer_foreign_keys = ON")
    for name, rows in state.items():
        if name not in tables:
            raise ValueError(f"initial_state.{name} is not a table{suggestion(name, tables)}")
        if not isinstance(rows, dict):
            raise ValueError(f"initial_state.{name} must be a map of rows by {', '.join(tables[name].key)}")
        for key, row in rows.items():
            try:
                _apply_row(database, tables[name], key, row)
            except (sqlite3.Error, ValueError, OverflowError) as error:
                raise ValueError(f"initial_state.{name}.{key} cannot be used: {error}") from None
    try:
        database.execute("COMMIT")
    except sqlite3.Error as error:
        raise ValueError(f"initial_state cannot be used: {error}") from None


def json_value(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def sql_value(value: Any) -> Any:
    """A list or a map is bound as JSON text, which `json_each` reads."""
    return json_text(value) if isinstance(value, dict | list) else value


def _apply_row(database: sqlite3.Connection, table: _Table, key: str, row: Any) -> None:
    parts = next(csv.reader([key]), []) if len(table.key) > 1 else [key]
    if len(parts) != len(table.key):
        raise ValueError(f"its key must be {','.join(table.key)}")
    keys = [_stored(table, column, part) for column, part in zip(table.key, parts, strict=True)]
    where, name = " AND ".join(f"{_name(it)} = ?" for it in table.key), _name(table.name)
    if row is None:
        database.execute(f"DELETE FROM {name} WHERE {where}", keys)
        return
    if not isinstance(row, dict):
        raise ValueError("it must be a map of columns")
    for column, value in row.items():
        if column in table.key and str(value) != parts[table.key.index(column)]:
            raise ValueError(f"its {column} differs from its key")
        if column not in table.key + table.others:
            raise ValueError(f"{table.name} has no column {column}{suggestion(column, table.others)}")
    columns = [it for it in row if it not in table.key]
    values = [_stored(table, it, row[it]) for it in columns]
    if not database.execute(f"SELECT 1 FROM {name} WHERE {where}", keys).fetchone():
        marks = ", ".join("?" * len(keys + values))
        database.execute(
            f"INSERT INTO {name} ({_listed(table.key + columns)}) VALUES ({marks})", keys + values
        )
    elif columns:
        changes = ", ".join(f"{_name(it)} = ?" for it in columns)
        database.execute(f"UPDATE {name} SET {changes} WHERE {where}", values + keys)


def _stored(table: _Table, column: str, value: Any) -> Any:
    return bytes.fromhex(value) if column in table.blobs and isinstance(value, str) else sql_value(value)


def _tables(database: sqlite3.Connection) -> dict[str, _Table]:
    tables = {}
    for (name,) in database.execute(_TABLES).fetchall():
        query = "SELECT name, pk, type FROM pragma_table_info(?) ORDER BY pk, cid"
        columns = database.execute(query, [name]).fetchall()
        tables[name] = _Table(
            name,
            [column for column, place, _ in columns if place] or ["rowid"],
            [column for column, place, _ in columns if not place],
            {column for column, _, kind in columns if kind.upper() == "BLOB"},
        )
    return tables


def _key_text(values: tuple[Any, ...]) -> str:
    """Several columns are written as a line of CSV."""
    if len(values) == 1:
        return str(json_value(values[0]))
    csv.writer(line := io.StringIO()).writerow(map(json_value, values))
    return line.getvalue().removesuffix("\r\n")


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _listed(names: list[str]) -> str:
    return ", ".join(map(_name, names))
