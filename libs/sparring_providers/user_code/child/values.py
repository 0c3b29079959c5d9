"""Encodes what users' functions return as JSON."""

from __future__ import annotations

import base64
import dataclasses
import datetime
import enum
import json
import numbers
import types
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """The JSON form of the objects that SDKs and frameworks use for messages."""
    if hasattr(value, "to_input_list"):  # A run of the OpenAI Agents SDK
        return value.to_input_list()
    if hasattr(value, "model_dump"):
        # Each of Gemini's parts has every kind's field, of which one is set.
        options = {"exclude_none": True} if type(value).__module__.startswith("google.") else {}
        try:
            return value.model_dump(mode="json", **options)
        except ValueError:
            return value.model_dump(**options)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {it.name: getattr(value, it.name) for it in dataclasses.fields(value)}
    if hasattr(value, "__fields__") and hasattr(value, "dict"):  # Pydantic 1
        return value.dict()
    if hasattr(type(value), "to_dict"):
        return type(value).to_dict(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, types.SimpleNamespace):
        return vars(value)
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    if type(value).__module__ == "uuid":
        return str(value)
    raise TypeError(type(value).__name__)


encode = json.JSONEncoder(default=plain, separators=(",", ":")).encode


def as_verdict(answer: Any) -> Any:
    """A bool, a bool with its reason, or else how the answer prints."""
    is_pair = isinstance(answer, (tuple, list)) and len(answer) == 2
    if isinstance(answer, bool) or (is_pair and isinstance(answer[0], bool) and isinstance(answer[1], str)):
        return answer
    return repr(answer)[:2000]
