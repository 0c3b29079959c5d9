"""The body that an endpoint gets in place of the standard one: JSON with `{{placeholders}}`."""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from sparring_providers.models.errors import CallFailed, setup_error
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import pack
from sparring_runtime.text.templates import TemplateSyntax

Render = Callable[[dict[str, Any]], Any]
_ADDRESSES = ("mcp_url", "tools_url")
PLACEHOLDERS = (
    *("messages", "last_message", "conversation_id", "test_case_id", "turn_index"),
    *("system_prompt", "setup", "metadata", "session", "attachments", *_ADDRESSES),
)
_SYNTAX = TemplateSyntax(r"([^{}]*+)")
# Anywhere else, a workspace's secret could be put into a prompt, and be asked for in another spelling.
_CREDENTIAL = re.compile(r"(?:key|token|secret|password|authorization)$", re.IGNORECASE)


def compile_template(template_json: str, secrets: Secrets, url: str | None = None) -> Render:
    """Gives a function from the placeholders' values to the body. Values are never searched for more.

    A string that is one placeholder becomes the value itself, of whatever type. Raises CallFailed.
    """

    @cache
    def with_secrets(text: str, key: str) -> str:
        return pack(secrets.expand(text, url if _CREDENTIAL.search(key) else None)) if "${" in text else text

    template = json.loads(template_json)
    # A dry run, so that an unknown placeholder or secret fails before any call.
    _SYNTAX.fill_value(template, lambda found: check_placeholder(found[1].strip()), with_secrets)
    return lambda values: _SYNTAX.fill_value(
        template, lambda found: look_up(values, found[1].strip()), with_secrets
    )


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


def check_placeholder(name: str) -> None:
    if name not in PLACEHOLDERS and not name.startswith("metadata."):
        known = ", ".join((*PLACEHOLDERS, "metadata.KEY"))
        raise setup_error(f"the request has an unknown {{{{{name}}}}}; use {known}")


def look_up(values: dict[str, Any], name: str) -> Any:
    if name in _ADDRESSES and name not in values:
        raise setup_error(f"the request uses {{{{{name}}}}}, but the suite has no environment")
    if name in PLACEHOLDERS:
        return values[name]
    check_placeholder(name)
    if (key := name.removeprefix("metadata.")) not in values["metadata"]:
        raise CallFailed(f'the request uses {{{{{name}}}}}, but the case\'s metadata has no "{key}"')
    return values["metadata"][key]
