"""Guesses a service's request and reply from its refusals and its answer. Pure."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sparring_runtime.text import load_json

MESSAGE_KEYS = ("message", "input", "query", "question", "prompt", "text", "content", "user_input", "msg")
SESSION_KEY = re.compile(r"(?:session|conversation|thread|chat|context)_?id|session", re.IGNORECASE)
_REPLY_KEYS = (
    *("reply", "answer", "response", "output", "output_text", "completion", "delta", "token", "chunk"),
    *("text", "content", "message", "result"),
)


def template_for_missing(refusal: str) -> dict[str, Any]:
    """From the fields that a pydantic or a zod server says are missing."""
    names = re.findall(r'"(?:loc|path)": ?\[(?:"body", ?)?"(\w+)"\]', refusal)
    template: dict[str, Any] = {}
    for name in names:
        if SESSION_KEY.fullmatch(name):
            template[name] = "{{conversation_id}}"
        elif re.fullmatch(r"(?i)(?:user|customer|sender)_?(?:id)?", name):
            # A service may remember by user, and conversations must not mix.
            template[name] = "user-{{conversation_id}}"
        elif name in ("messages", "history", "chat_history"):
            template[name] = "{{messages}}"
        elif name != "metadata":
            template[name] = "{{last_message}}"
    return template if list(template.values()).count("{{last_message}}") == 1 else {}


def session_key_in(openapi: Any, path: str) -> str | None:
    """Of the request's fields. An optional one is in no refusal, yet without it all would share a session."""
    with suppress(LookupError, TypeError, AttributeError):
        schema = openapi["paths"][path]["post"]["requestBody"]["content"]["application/json"]["schema"]
        if "$ref" in schema:
            schema = openapi["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        return next(filter(SESSION_KEY.fullmatch, schema["properties"]), None)
    return None


def message_keys(refusal: str) -> list[str]:
    """Those that the refusal names come first."""
    words = refusal
    with suppress(ValueError):
        words = " ".join(str(value) for _, value in leaves(load_json(refusal)))
    return sorted(MESSAGE_KEYS, key=lambda key: not re.search(rf"\b{key}\b", words))


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value with its path. Of a list, only the last item."""
    if isinstance(value, dict):
        for key, item in value.items():
            if key.isidentifier():
                yield from leaves(item, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        yield from leaves(value[-1], f"{path}[-1]") if value else ()
    else:
        yield path, value


def reply_path(bodies: list[Any], asked: str) -> str | None:
    """Where the text is, in one body or in most of a stream's events."""
    texts = [
        (path, text)
        for body in bodies
        for path, text in leaves(body)
        if path and isinstance(text, str) and text.strip() and text != asked and "tool" not in path.lower()
    ]
    counts = Counter(path for path, _ in texts)

    def rank(found: tuple[str, str]) -> tuple[int, ...]:
        key = _last_key(found[0]).lower()
        usual = _REPLY_KEYS.index(key) if key in _REPLY_KEYS else len(_REPLY_KEYS)
        return -counts[found[0]], " " not in found[1], usual, -len(found[1])

    likely = [it for it in texts if _last_key(it[0]).lower() in _REPLY_KEYS]
    best = min(likely or [it for it in texts if " " in it[1]], key=rank, default=None)
    return best[0] if best else None


def session_in(bodies: list[Any]) -> tuple[str, str, str] | None:
    """The path, the key and the value of a session's id."""
    for path, value in (leaf for body in bodies for leaf in leaves(body)):
        key = "session_id" if path.endswith("session.id") else _last_key(path)
        if SESSION_KEY.fullmatch(key) and type(value) in (str, int) and value != "":
            return path, key, str(value)
    return None


def _last_key(path: str) -> str:
    return path.replace("[-1]", "").rpartition(".")[2]
