"""The streams of Vercel's AI SDK: UI message chunks, `fullStream`, and the older lines such as `0:"Hi"`."""

import re
from typing import Any

from sparring_providers.messages.pieces import first_of, type_of
from sparring_providers.messages.streams.fragments import Fragments, joined
from sparring_runtime.text import load_json

_TEXTS = {"text-delta": "text", "reasoning-delta": "reasoning"}
_CALLS = ("tool-input-start", "tool-input-available", "tool-input-error", "tool-call")
_RESULTS = ("tool-output-available", "tool-output-error", "tool-output-denied", "tool-result", "tool-error")
_LINE = re.compile(r"([0-9a-k]):(.+)")
_CODES = {
    "0": "text-delta",
    "g": "reasoning-delta",
    "3": "error",
    "d": "finish",
    "9": "tool-call",
    "a": "tool-result",
    "b": "tool-input-start",
}


class VercelStream:
    def __init__(self) -> None:
        self._parts: list[dict[str, Any]] = []
        self._calls: dict[str, dict[str, Any]] = {}
        self._ending: dict[str, Any] = {}

    def take(self, event: dict[str, Any]) -> bool:
        kind, call_id = type_of(event), event.get("toolCallId", event.get("id"))
        text = next((event[key] for key in ("delta", "textDelta", "text") if key in event), None)
        if kind in _TEXTS and isinstance(text, str):
            if not self._parts or self._parts[-1]["type"] != _TEXTS[kind]:
                self._parts.append({"type": _TEXTS[kind], "text": Fragments()})
            self._parts[-1]["text"].add(text)
        elif kind in _CALLS and isinstance(call_id, str) and "toolName" in event:
            if call_id not in self._calls:
                self._calls[call_id] = {"type": "tool-call", "toolCallId": call_id, "input": Fragments()}
                self._parts.append(self._calls[call_id])
            self._calls[call_id]["toolName"] = event["toolName"]
            if (given := first_of(event, "input", "args")) is not None:
                self._calls[call_id]["input"] = given
        elif kind == "tool-input-delta" and isinstance(call_id, str) and call_id in self._calls:
            if isinstance(pieces := self._calls[call_id]["input"], Fragments):
                pieces.add(first_of(event, "inputTextDelta", "delta"))
        elif kind in _RESULTS and isinstance(call_id, str):
            self._calls.pop(call_id, None)
            if not event.get("preliminary"):
                self._parts.append(event | {"type": "tool-result", "toolCallId": call_id})
        elif kind == "finish" and self._parts:
            self._ending = {
                key: event[key] for key in ("finishReason", "usage", "totalUsage") if key in event
            }
        else:
            return kind in ("tool-input-end", "tool-approval-request")
        return True

    def whole(self) -> list[Any]:
        return [{"role": "assistant", "parts": joined(self._parts)} | self._ending] if self._parts else []


def data_stream_events(lines: list[str]) -> list[dict[str, Any]] | None:
    """The older lines as events. None for any other text."""
    events = []
    for line in lines:
        if not (found := _LINE.fullmatch(line)):
            return None
        try:
            value = load_json(found[2])
        except ValueError:
            return None
        if not isinstance(value, str | dict | list):
            return None
        fields = value if isinstance(value, dict) else {"message" if found[1] == "3" else "delta": value}
        events.append(fields | {"type": _CODES[found[1]]} if found[1] in _CODES else {})
    return events or None
