"""The values that are written out in the headers of a graph's tool nodes."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sparring_providers.models.credentials import is_plain_header
from sparring_providers.models.secrets import names_in
from sparring_runtime.text import json_text


def replace_header_values(graph_json: str, new_value: Callable[[str, str, str], str]) -> str:
    """`new_value` gets a node's URL, a header's name and its value. Templates are left alone."""
    if "headers" not in graph_json:
        return graph_json
    try:
        graph = json.loads(graph_json)
    except (ValueError, RecursionError):
        return graph_json
    nodes = graph.get("nodes") if isinstance(graph, dict) else None
    if not isinstance(nodes, list):
        return graph_json
    changes = [_replace(node.get("data"), new_value) for node in nodes if isinstance(node, dict)]
    return json_text(graph) if any(changes) else graph_json


def written_header_values(graph_json: str) -> list[str]:
    values: list[str] = []

    def noted(_url: str, _name: str, value: str) -> str:
        values.append(value)
        return value

    replace_header_values(graph_json, noted)
    return values


def _replace(data: Any, new_value: Callable[[str, str, str], str]) -> bool:
    headers = written = data.get("headers") if isinstance(data, dict) else None
    if isinstance(written, str):
        with suppress(ValueError, RecursionError):
            headers = json.loads(written)
    if not isinstance(headers, dict):
        return False
    url = str(data.get("endpointUrl") or data.get("url") or data.get("endpoint") or "")
    changed = dict(headers)
    for name, value in headers.items():
        text = value if isinstance(value, str) else json_text(value)
        is_written = text.strip() and "{{" not in text and not names_in(text)
        if is_written and not is_plain_header(name, text) and (new := new_value(url, name, text)) != text:
            changed[name] = new
    if changed != headers:
        data["headers"] = json_text(changed) if isinstance(written, str) else changed
    return changed != headers
