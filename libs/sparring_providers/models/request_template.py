"""The body that an endpoint gets in place of the standard one: JSON with `{{placeholders}}`."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text, pack

__all__ = ["PLACEHOLDERS", "Render", "compile_template", "strings_of"]

Render = Callable[[dict[str, Any]], Any]
PLACEHOLDERS = (
    *("messages", "last_message", "conversation_id", "test_case_id", "turn_index"),
    *("setup", "metadata"),
)
_PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
# Anywhere else, a workspace's secret could be put into a prompt, and be asked for in another spelling.
_CREDENTIAL = re.compile(r"(?:key|token|secret|password|authorization)$", re.IGNORECASE)


def compile_template(template_json: str, secrets: Secrets, url: str | None = None) -> Render:
    """Gives a function from the placeholders' values to the body. Values are never searched for more.

    A string that is one placeholder becomes the value itself, of whatever type. Raises CallFailed.
    """
    return _compile(json.loads(template_json), secrets, url, "")


def strings_of(node: Any, key: str = "") -> Iterator[tuple[str, bool]]:
    """Each string of a parsed template, and whether its key names a credential."""
    if isinstance(node, str):
        yield node, bool(_CREDENTIAL.search(key))
    elif isinstance(node, dict):
        for name, value in node.items():
            yield from strings_of(value, name)
    elif isinstance(node, list):
        for item in node:
            yield from strings_of(item)


def _compile(node: Any, secrets: Secrets, url: str | None, key: str) -> Render:
    if isinstance(node, dict):
        fields = {name: _compile(value, secrets, url, name) for name, value in node.items()}
        return lambda values: {name: render(values) for name, render in fields.items()}
    if isinstance(node, list):
        items = [_compile(item, secrets, url, "") for item in node]
        return lambda values: [render(values) for render in items]
    if not isinstance(node, str):
        return lambda _: node
    if whole := _PLACEHOLDER.fullmatch(node):
        return _placeholder(whole[1])
    to = url if _CREDENTIAL.search(key) else None
    pieces = [
        _placeholder(piece) if place % 2 else _literal(piece, secrets, to)
        for place, piece in enumerate(_PLACEHOLDER.split(node))
    ]
    return lambda values: "".join(_as_text(render(values)) for render in pieces)


def _literal(text: str, secrets: Secrets, to: str | None) -> Render:
    filled = pack(secrets.expand(text, to)) if "${" in text else text
    return lambda _: filled


def _placeholder(name: str) -> Render:
    if name in PLACEHOLDERS:
        return lambda values: values[name]
    if not name.startswith("metadata."):
        known = ", ".join((*PLACEHOLDERS, "metadata.KEY"))
        raise CallFailed(f"the request template has an unknown {{{{{name}}}}}; use {known}", is_setup=True)
    key = name.removeprefix("metadata.")

    def look_up(values: dict[str, Any]) -> Any:
        if key not in values["metadata"]:
            raise CallFailed(
                f'the request template uses {{{{{name}}}}}, but the case\'s metadata has no "{key}"'
            )
        return values["metadata"][key]

    return look_up


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json_text(value)
