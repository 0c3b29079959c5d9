"""Brings whatever an endpoint sent, streamed or not, into the contract's shape. Pure."""

import re
from collections.abc import Iterator
from typing import Any

from sparring_models.errors import CallFailed
from sparring_models.response_path import ResponsePath
from sparring_models.secrets import Secrets
from sparring_models.setbacks import brief, error_text
from sparring_models.transport import Reply
from sparring_text import load_json, pack, unpack

__all__ = ["contract_reply"]

# Not `splitlines`, which also ends a line at U+2028.
_LINE_END = re.compile(r"\r\n|\r|\n")
_JSON_LINES = ("application/x-ndjson", "application/jsonl")
_REPORTED = ("usage", "model", "provider", "context", "setup_applied")


def contract_reply(reply: Reply, path: ResponsePath | None, secrets: Secrets) -> Any:
    content_type = reply.content_type.lower()
    if content_type.startswith("text/event-stream"):
        return _join(_server_sent_events(_text(reply)), path, secrets)
    if content_type.startswith(_JSON_LINES):
        return _join((("", line) for line in _LINE_END.split(_text(reply)) if line.strip()), path, secrets)
    if path and path.is_whole and "json" not in content_type:
        return _saying(pack(_text(reply)))
    try:
        value = load_json(reply.body)
    except ValueError:
        raise _malformed(
            f"it is not JSON (Content-Type: {brief(ascii(content_type)[1:-1], secrets)})"
        ) from None
    if path is None:
        if isinstance(value, dict) and value.get("error") and not value.get("messages"):
            raise _reported_error(value, secrets)
        return value
    found = path.find(value)
    if found is None and isinstance(value, dict) and value.get("error"):
        raise _reported_error(value, secrets)
    return _reported(value) | _found_as_reply(found, path)


def _found_as_reply(found: Any, path: ResponsePath) -> dict[str, Any]:
    if isinstance(found, str):
        return _saying(found)
    messages = found if isinstance(found, list) else [found]
    if messages and all(isinstance(message, dict) and "role" in message for message in messages):
        return {"messages": messages}
    raise _malformed(f'it has no text at the response_path "{path.written}"')


def _join(events: Iterator[tuple[str, str]], path: ResponsePath | None, secrets: Secrets) -> dict[str, Any]:
    """Events that hold nothing at the path, such as pings, are passed over."""
    pieces: list[str] = []
    messages: list[Any] = []
    reported: dict[str, Any] = {}
    for name, data in events:
        if data.strip() == "[DONE]":
            break
        try:
            value = load_json(data)
        except ValueError:
            value = pack(data)
        if name == "error" or (isinstance(value, dict) and value.get("error")):
            raise _reported_error(value, secrets)
        reported |= _reported(value)
        if path and not path.is_whole:
            if isinstance(found := path.find(value), str):
                pieces.append(found)
        elif isinstance(value, dict):
            if isinstance(value.get("messages"), list):
                messages += value["messages"]
        elif name not in ("ping", "done", "end"):
            # A bare token such as 42 is text, though it parses as JSON.
            pieces.append(value if isinstance(value, str) else pack(data))
    if messages:
        return reported | {"messages": messages}
    if not pieces:
        where = f'at the response_path "{path.written}"' if path else "of its own; set response_path"
        raise _malformed(f"no event of its stream has text {where}")
    return reported | _saying(_rejoined("".join(pieces)))


def _server_sent_events(text: str) -> Iterator[tuple[str, str]]:
    """Each event's name and data."""
    name, data = "", []
    for line in (*_LINE_END.split(text), ""):
        field, _, value = line.partition(":")
        if field == "data":
            data.append(value.removeprefix(" "))
        elif field == "event":
            name = value.strip()
        elif not line:
            if data:
                yield name, "\n".join(data)
            name, data = "", []


def _rejoined(text: str) -> str:
    """Mends an emoji whose two surrogates came in different events."""
    if text.isascii():
        return text
    return pack(unpack(text).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass"))


def _text(reply: Reply) -> str:
    return reply.body.decode("utf-8-sig", "replace")


def _saying(text: str) -> dict[str, Any]:
    return {"messages": [{"role": "assistant", "content": text}]}


def _reported(value: Any) -> dict[str, Any]:
    return {key: value[key] for key in _REPORTED if value.get(key)} if isinstance(value, dict) else {}


def _reported_error(value: Any, secrets: Secrets) -> CallFailed:
    return CallFailed(f"the agent reported an error: {brief(error_text(value), secrets)}")


def _malformed(cause: str) -> CallFailed:
    return CallFailed(f"the agent's reply is malformed: {cause}")
