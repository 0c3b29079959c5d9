"""Asks a model for JSON, and finds it past fences, prose and thinking, in time linear in the reply."""

import json
import re
from collections.abc import Iterator
from typing import Any

from sparring_domain.judging.errors import Unreadable
from sparring_runtime.text import unpack

_LANDMARK = re.compile(r'\{\s*+"|<(/?)(think|thinking|thought|reasoning)>')
# Passes over what needs no attention, up to the next string, bracket or trailing comma.
_TOKEN = re.compile(
    r"(?:[\s:\d.eE+-]++|true|false|null|NaN|Infinity|,(?!\s*+[}\]]))*+"
    r'("(?:[^"\\]++|\\.)*+"|[{}\[\],])',
    re.DOTALL,
)
_SUBSTANCE = re.compile(
    r'"(?:score|passed|holds)"\s*+:\s*+"?(?:\d|true|false)|"(?:justification|winner|sentiment)"\s*+:\s*+"'
)


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs) and any(
        fields[key] != value for key, value in pairs if fields[key] is not value
    ):
        raise Unreadable("it gives two different values for one key")
    return fields


# Not strict, so that a raw newline in a string is read as the newline that it is.
_decode = json.JSONDecoder(strict=False, object_pairs_hook=_without_conflicts).decode


def object_schema(fields: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": fields, "required": list(fields), "additionalProperties": False}


def answer_format(name: str, fields: dict[str, Any]) -> dict[str, Any]:
    """The `response_format` for one JSON object with exactly these fields, each given by its schema."""
    schema = object_schema(fields)
    return {"type": "json_schema", "json_schema": {"name": name, "strict": True, "schema": schema}}


def answers_in(reply: str | None, key: str, of_type: type = object) -> list[dict[str, Any]]:
    """As `objects_in`, for a packed reply that must hold at least one."""
    if not reply or reply.isspace():
        raise Unreadable("it is empty")
    if not (answers := list(objects_in(unpack(reply), key, of_type))):
        raise Unreadable(f'it holds no complete JSON object with "{key}"')
    return answers


def objects_in(reply: str, key: str, of_type: type = object) -> Iterator[dict[str, Any]]:
    """Each object in a reply that has a value `of_type` under `key`, however deep. Raises Unreadable."""
    values = _values_in(reply, key)
    while values:
        value = values.pop()
        if isinstance(value, list):
            values.extend(value)
        elif isinstance(value, dict):
            if key not in value or not isinstance(value[key], of_type):
                values.extend(value.values())
            elif not _is_schema(value[key]):
                yield value


def _is_schema(value: Any) -> bool:
    """Some models repeat the schema that they were given before they answer."""
    return isinstance(value, dict) and value.get("type") in ("object", "string", "boolean")


def _values_in(reply: str, key: str) -> list[Any]:
    """Each JSON value that could hold a verdict under `key`. One that is begun and broken is Unreadable."""
    try:
        whole = _decode(reply)
    except (ValueError, RecursionError):
        return _search(reply, key)
    # Some models encode their answer twice.
    return _search(whole, key) if isinstance(whole, str) else [whole]


def _search(reply: str, key: str) -> list[Any]:
    found: list[tuple[str, bool]] = []
    position = 0
    while landmark := _LANDMARK.search(reply, position):
        is_closing, tag = landmark.groups()
        if not tag:
            text, is_whole, position = _take_object(reply, landmark.start())
            if f'"{key}"' in text:
                found.append((text, is_whole))
        elif is_closing:
            # The model's template opened the thinking, so everything up to here was a draft.
            found.clear()
            position = landmark.end()
        elif (end := reply.find(f"</{tag}>", landmark.end())) >= 0:
            position = end + 1
        else:
            break
    values = []
    for text, is_whole in dict.fromkeys(found):
        try:
            values.append(_decode(text))
        except Unreadable:
            raise
        except (ValueError, RecursionError):
            # Prose may sketch the form, but a broken object with substance is a verdict that we lost.
            if _SUBSTANCE.search(text):
                raise Unreadable("its JSON is malformed" if is_whole else "its JSON breaks off") from None
    return values


def _take_object(reply: str, start: int) -> tuple[str, bool, int]:
    """The object at `start` without trailing commas, whether it closes, and where to search on."""
    pieces = []
    kept_from = position = last_token = start
    depth = 0
    while token := _TOKEN.match(reply, position):
        last_token, position = token.span(1)
        mark = reply[last_token]
        if mark == ",":
            pieces.append(reply[kept_from:last_token])
            kept_from = position
        elif mark in "{[":
            depth += 1
        elif mark in "}]":
            depth -= 1
            if not depth:
                return "".join([*pieces, reply[kept_from:position]]), True, position
    # A stray quote in prose runs on to the verdict's first quote, so look again inside the last token.
    # The few characters after it may be a decision.
    return "".join([*pieces, reply[kept_from : position + 16]]), False, last_token + 1
