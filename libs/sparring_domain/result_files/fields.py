"""Fills a message from the JSON that `message_object` or `written_form` made of one."""

import math
from datetime import datetime
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from sparring.v1.conversation_pb2 import Usage
from sparring_domain.result_files.walking import Malformed
from sparring_domain.suite.canonical import is_map, written_fields
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import json_text

# Far beyond any real latency or cost, and small enough to square and sum.
_HUGE = 1e15
_SHAPES: dict[type, str] = {str: "text", dict: "an object", list: "a list", bool: "true or false"}


def shaped(value: Any, kind: type, path: str) -> Any:
    """Null stands for an empty one."""
    if value is not None and not isinstance(value, kind):
        raise Malformed(f"{path} must be {_SHAPES[kind]}")
    return kind() if value is None else value


def objects(value: Any, path: str) -> list[tuple[dict[str, Any], str]]:
    """The items of a list of objects, each with its path."""
    items = {f"{path}[{index}]": it for index, it in enumerate(shaped(value, list, path))}
    return [(shaped(it, dict, at), at) for at, it in items.items()]


def fill(message: Any, value: Any, path: str) -> None:
    """By the fields' own names. Null and keys that it does not know are passed over."""
    if isinstance(message, Timestamp):
        try:
            return message.FromDatetime(datetime.fromisoformat(shaped(value, str, path)))
        except (ValueError, OverflowError):
            raise Malformed(f"{path} must be a time, such as 2026-01-31T12:00:00Z") from None
    given = shaped(value, dict, path)
    if isinstance(message, Usage):
        for key in ("prompt_tokens_details", "completion_tokens_details"):
            given = given | shaped(given.get(key), dict, f"{path}.{key}")
    message.SetInParent()
    fields = message.DESCRIPTOR.fields_by_name
    for key, item in given.items():
        if item is not None and key in fields:
            _set(message, fields[key], item, f"{path}.{key}", fill)
    return None


def fill_written(message: Any, value: Any, path: str) -> None:
    """By the keys that a suite uses."""
    given = shaped(value, dict, path)
    fields = written_fields(message.DESCRIPTOR)
    for field in fields:
        if field.inline:
            # Of several kinds, the one whose first key is there. Options as JSON belong to no field.
            inner = field.descriptor.message_type
            if inner and given.get(_telling_key(inner)) is not None and not _has_other(message, field):
                fill_written(getattr(message, field.name), given, path)
            continue
        holder = shaped(given.get(field.under), dict, f"{path}.{field.under}") if field.under else given
        if (item := holder.get(field.key)) is None:
            continue
        is_json = field.name.endswith("_json")
        if is_json == isinstance(item, str) and sum(it.key == field.key for it in fields) > 1:
            # One key holds either a value or the name of its file.
            continue
        if is_json:
            setattr(message, field.name, json_text(item))
        else:
            _set(message, field.descriptor, item, f"{path}.{field.key}", fill_written)


def _telling_key(descriptor: Any) -> str:
    """A script shares its first key with a plain mock, which may be any JSON."""
    return "mock_response_type" if descriptor.name == "Script" else written_fields(descriptor)[0].key


def _has_other(message: Any, field: Any) -> bool:
    choice = field.descriptor.containing_oneof
    return bool(choice and message.WhichOneof(choice.name))


def _set(message: Any, field: Any, value: Any, path: str, fill_inner: Any) -> None:
    if is_map(field):
        of_values = field.message_type.fields_by_name["value"]
        for key, item in shaped(value, dict, path).items():
            if of_values.message_type:
                fill_inner(getattr(message, field.name)[key], item, f"{path}.{key}")
            else:
                getattr(message, field.name)[key] = _scalar(of_values, item, f"{path}.{key}")
    elif is_repeated(field):
        items = getattr(message, field.name)
        for index, item in enumerate(shaped(value, list, path)):
            if field.message_type:
                fill_inner(items.add(), item, f"{path}[{index}]")
            else:
                items.append(_scalar(field, item, f"{path}[{index}]"))
    elif field.message_type:
        fill_inner(getattr(message, field.name), value, path)
    else:
        setattr(message, field.name, _scalar(field, value, path))


def _scalar(field: Any, value: Any, path: str) -> Any:
    if field.type == field.TYPE_STRING:
        return shaped(value, str, path)
    if field.type == field.TYPE_BOOL:
        return shaped(value, bool, path)
    if field.type == field.TYPE_BYTES:
        try:
            return bytes.fromhex(shaped(value, str, path))
        except ValueError:
            raise Malformed(f"{path} must be hexadecimal digits") from None
    is_whole = field.type != field.TYPE_DOUBLE
    most = _HUGE if field.type in (field.TYPE_DOUBLE, field.TYPE_INT64) else 2**31 - 1
    if type(value) not in (int, float) or not abs(value) <= most or (is_whole and value != math.floor(value)):
        raise Malformed(f"{path} must be a {'whole ' * is_whole}number of at most {most:g}")
    return int(value) if is_whole else value
