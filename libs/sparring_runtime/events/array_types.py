"""Spares each new connection asyncpg's query about array types, which costs more than connecting does."""

from contextlib import suppress
from typing import Any

# PostgreSQL's built-in types keep their oids in every release: the name, the array's and the element's.
_ARRAYS = (
    ("bool", 1000, 16),
    ("bytea", 1001, 17),
    ("int4", 1007, 23),
    ("int8", 1016, 20),
    ("timestamptz", 1185, 1184),
)
_UNUSED = dict.fromkeys(("range_subtype", "attrtypoids", "basetype"))
_ANSWERS = [
    {"oid": oid, "ns": "pg_catalog", "name": f"_{name}", "elemtype": element, "elemdelim": b",", **_UNUSED}
    for name, oid, element in _ARRAYS
]


def declare_array_types(connection: Any) -> None:
    """asyncpg has no public way to be told. If this one goes, it asks the server as before."""
    with suppress(AttributeError, KeyError, TypeError):
        connection._protocol.get_settings().register_data_types(_ANSWERS)
