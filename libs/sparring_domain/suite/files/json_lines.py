"""JSON Lines as rows, whose keys may be spelled as freely as a sheet's header."""

from collections.abc import Collection, Iterator
from typing import Any

from sparring_domain.suite.bad_input import KeyPath, Location
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.json_tree import parse_lines
from sparring_domain.suite.files.sheet import field_name

JSON_LINES = (".jsonl", ".ndjson")


def read_json_lines(file: str, known: Collection[str]) -> Iterator[tuple[Location, Any]]:
    known = frozenset(known)
    for line, value in parse_lines(read_text(file), file):
        # One JSON list under this file name means the same rows.
        rows: list[tuple[KeyPath, Any]]
        rows = [((index,), row) for index, row in enumerate(value)] if isinstance(value, list) else []
        for path, row in rows or [((), value)]:
            needs_respelling = known and isinstance(row, dict) and not known.issuperset(row)
            yield Location(file, path, line), respelled(row, known) if needs_respelling else row


def respelled(row: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in row.items():
        name = field_name(key)
        result[name if name in known and name not in row and name not in result else key] = value
    return result
