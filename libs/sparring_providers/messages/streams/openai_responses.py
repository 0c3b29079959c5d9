"""The events of OpenAI's Responses API."""

from typing import Any

from sparring_providers.messages.pieces import first_of, type_of
from sparring_providers.messages.streams.fragments import Fragments, joined

# By event: the type of the item that it adds to, and the field.
_DELTAS = {
    "response.output_text.delta": ("message", "content"),
    "response.refusal.delta": ("message", "refusal"),
    "response.reasoning_text.delta": ("reasoning", "text"),
    "response.reasoning_summary_text.delta": ("reasoning", "summary"),
    "response.function_call_arguments.delta": ("function_call", "arguments"),
    "response.custom_tool_call_input.delta": ("custom_tool_call", "input"),
    "response.mcp_call_arguments.delta": ("mcp_call", "arguments"),
}


class ResponsesStream:
    def __init__(self) -> None:
        self._responses: list[dict[str, Any]] = []
        self._items: dict[str, dict[str, Any]] = {}
        # An item is found by its place or its id, whichever an event gives.
        self._keys: dict[str, str] = {}

    def take(self, event: dict[str, Any]) -> bool:
        kind, item = type_of(event), event.get("item")
        if not kind.startswith("response."):
            return False
        if kind in ("response.output_item.added", "response.output_item.done") and isinstance(item, dict):
            key = self._key(event, first_of(item, "id", "call_id"), f"item {len(self._items)}")
            self._items[key] = dict(item)
        elif kind in _DELTAS:
            item_type, field = _DELTAS[kind]
            item = self._items.setdefault(
                self._key(event, event.get("item_id"), item_type), {"type": item_type}
            )
            if not isinstance(item.get(field), Fragments):
                item[field] = Fragments()
            item[field].add(event.get("delta"))
        elif kind == "response.function_call_arguments.done":
            key = self._key(event, event.get("item_id"), "function_call")
            item = self._items.setdefault(key, {"type": "function_call"})
            item |= {field: event[field] for field in ("name", "arguments") if event.get(field)}
        elif kind in ("response.completed", "response.incomplete"):
            self._end(event["response"] if isinstance(event.get("response"), dict) else {})
        return True

    def whole(self) -> list[Any]:
        if self._items:
            self._end({})
        return self._responses

    def _key(self, event: dict[str, Any], item_id: Any, otherwise: str) -> str:
        names = [f"{it!r}" for it in (item_id, event.get("output_index")) if it is not None] or [otherwise]
        key = next((self._keys[name] for name in names if name in self._keys), names[0])
        self._keys |= dict.fromkeys(names, key)
        return key

    def _end(self, response: dict[str, Any]) -> None:
        streamed, listed = joined(list(self._items.values())), response.get("output")
        # An agent may add items of its own to the stream, such as results, which the summary lacks.
        output = listed if isinstance(listed, list) and len(listed) >= len(streamed) else streamed
        self._responses.append(response | {"object": "response", "output": output})
        self._items, self._keys = {}, {}
