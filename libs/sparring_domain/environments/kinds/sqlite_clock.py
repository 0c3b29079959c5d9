"""Gives SQL a fixed clock and seeded random numbers, so that the same calls make the same state."""

import random
import sqlite3
from datetime import UTC, datetime
from functools import partial
from typing import Any

# By name: the place of the time among its arguments.
_TIME_FUNCTIONS = {"date": 0, "time": 0, "datetime": 0, "julianday": 0, "unixepoch": 0, "strftime": 1}
_KEYWORDS = {"current_date": "date", "current_time": "time", "current_timestamp": "datetime"}
_LONGEST_BLOB = 2**20


def fix_clock_and_chance(
    database: sqlite3.Connection, unchanged: sqlite3.Connection, now: datetime, seed: int
) -> None:
    """`unchanged` is another connection, which still has SQLite's own functions."""
    time = now.astimezone(UTC).replace(tzinfo=None).isoformat()

    def at_fixed_time(name: str, *arguments: Any) -> Any:
        place, values = _TIME_FUNCTIONS[name], list(arguments)
        if len(values) == place or (len(values) > place and str(values[place]).lower() == "now"):
            values[place : place + 1] = [time]
        return unchanged.execute(f"SELECT {name}({', '.join('?' * len(values))})", values).fetchone()[0]

    for name in _TIME_FUNCTIONS:
        database.create_function(name, -1, partial(at_fixed_time, name), deterministic=True)
    for keyword, name in _KEYWORDS.items():
        database.create_function(keyword, 0, partial(at_fixed_time, name))
    chance = random.Random(seed)
    database.create_function("random", 0, lambda: chance.getrandbits(64) - 2**63)
    database.create_function("randomblob", 1, lambda size: chance.randbytes(min(max(size, 1), _LONGEST_BLOB)))
