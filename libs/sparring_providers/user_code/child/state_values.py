"""The JSON form of what an environment's state and results hold. Equal values get equal forms."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from .values import plain

_SCALARS = (str, int, float, type(None))


def dump(value: Any) -> str:
    """In ASCII. Raises TypeError or ValueError."""
    return _encode(_ASCII, value)


def result_text(value: Any) -> str:
    return _encode(_UNICODE, value)


def _encode(encoder: json.JSONEncoder, value: Any) -> str:
    try:
        return encoder.encode(value)
    except TypeError:
        # The encoder has no hook for keys, and this way is far slower.
        return encoder.encode(_with_plain_keys(value))


def _plain(value: Any) -> Any:
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=dump)
    if hasattr(value, "model_dump"):
        # Its JSON mode would leave a set in any order, and tell Decimal("2.50") from Decimal("2.5").
        return value.model_dump()
    with suppress(TypeError):
        return plain(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__attrs_attrs__"):
        return {it.name: getattr(value, it.name) for it in value.__attrs_attrs__}
    if hasattr(value, "keys"):  # A row of sqlite3
        return dict(value)
    if isinstance(value, Collection):
        return list(value)
    if type(value).__module__.startswith(("pydantic", "ipaddress")):  # A URL, a secret or the like
        return str(value)
    raise TypeError(f"it gave a value of type {type(value).__name__}, which has no JSON form")


def _with_plain_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {_key(key): _with_plain_keys(it) for key, it in value.items()}
    if isinstance(value, (list, tuple)):
        return [_with_plain_keys(it) for it in value]
    return value if isinstance(value, _SCALARS) else _with_plain_keys(_plain(value))


def _key(key: Any) -> Any:
    """A tuple is written as SQLite's keys of several columns are."""
    form = _with_plain_keys(key)
    if isinstance(form, list):
        return ",".join(map(str, form))
    return form if isinstance(form, _SCALARS) else dump(form)


_ASCII = json.JSONEncoder(default=_plain, separators=(",", ":"), allow_nan=False)
_UNICODE = json.JSONEncoder(default=_plain, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
