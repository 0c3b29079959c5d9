"""The events of the AG-UI protocol."""

from typing import Any

from sparring_providers.messages.pieces import type_of
from sparring_providers.messages.streams.fragments import Fragments, joined

_TEXTS = {
    **dict.fromkeys(("TEXT_MESSAGE_CONTENT", "TEXT_MESSAGE_CHUNK"), "text"),
    **dict.fromkeys(
        ("REASONING_MESSAGE_CONTENT", "REASONING_MESSAGE_CHUNK", "THINKING_TEXT_MESSAGE_CONTENT"), "reasoning"
    ),
}


class AgUiStream:
    def __init__(self) -> None:
        self._parts: list[dict[str, Any]] = []
        self._calls: dict[str, dict[str, Any]] = {}
        self._latest_call = ""

    def take(self, event: dict[str, Any]) -> bool:
        kind = type_of(event)
        if kind in _TEXTS:
            if not self._parts or self._parts[-1]["type"] != _TEXTS[kind]:
                self._parts.append({"type": _TEXTS[kind], "text": Fragments([""])})
            self._parts[-1]["text"].add(event.get("delta"))
        elif kind in ("TOOL_CALL_START", "TOOL_CALL_ARGS", "TOOL_CALL_CHUNK"):
            call_id = self._latest_call = str(event.get("toolCallId") or self._latest_call)
            if kind == "TOOL_CALL_START" or call_id not in self._calls:
                call = {"type": "tool-call", "toolCallId": call_id, "toolName": event.get("toolCallName")}
                self._calls[call_id] = call | {"input": Fragments()}
                self._parts.append(self._calls[call_id])
            self._calls[call_id]["input"].add(event.get("delta"))
        elif kind == "TOOL_CALL_RESULT":
            answer = {"toolCallId": event.get("toolCallId"), "output": event.get("content")}
            self._parts.append({"type": "tool-result"} | answer)
        else:
            return kind == "TOOL_CALL_END"
        return True

    def whole(self) -> list[Any]:
        return [{"role": "assistant", "parts": joined(self._parts)}] if self._parts else []
