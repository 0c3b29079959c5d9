"""The chunks of OpenAI's chat form, and Ollama's. An agent may forward those of several calls in a row."""

from typing import Any

from sparring_providers.messages.pieces import first_of
from sparring_providers.messages.streams.fragments import Fragments, joined, objects_in

_TEXTS = ("content", "refusal", "reasoning", "reasoning_content", "thinking")


class ChatStream:
    def __init__(self) -> None:
        self._messages: list[dict[str, Any]] = []
        self._message: dict[str, Any] = {}
        self._calls: dict[str, dict[str, Any]] = {}

    def take(self, event: dict[str, Any]) -> bool:
        if isinstance(event.get("message"), dict) and "done" in event:
            self._add(event["message"], event.get("done_reason"))
            if "eval_count" in event and self._message:
                self._message["usage"] = event
        elif isinstance(choices := event.get("choices"), list):
            choice = next((it for it in objects_in(choices) if not it.get("index")), {})
            if choice.keys() & {"text", "message"} and "delta" not in choice:
                return False
            self._add(next(iter(objects_in(choice.get("delta"))), {}), choice.get("finish_reason"))
        else:
            return False
        if self._message:
            self._message |= {key: event[key] for key in ("usage", "model", "provider") if event.get(key)}
        return True

    def whole(self) -> list[Any]:
        return list(joined(self._messages))

    def end_message(self) -> None:
        self._message = {}

    def _add(self, delta: dict[str, Any], finish_reason: Any) -> None:
        if delta.get("role") == "tool":
            self._messages.append(delta)
            self._message = {}
            return
        says_more = any(value for key, value in delta.items() if key != "role")
        if says_more and self._message.get("finish_reason"):
            self._message = {}
        if not self._message:
            if not says_more and delta.get("content") is None and not finish_reason:
                return
            self._message = {"role": "assistant", "tool_calls": []} | {key: Fragments() for key in _TEXTS}
            self._messages.append(self._message)
            self._calls = {}
        for key in _TEXTS:
            self._message[key].add(delta.get(key))
        for part in objects_in(delta.get("content")):
            # Mistral streams its thoughts as parts.
            self._message["content"].add(part.get("text"))
            for thought in objects_in(part.get("thinking")):
                self._message["thinking"].add(thought.get("text"))
        for piece in objects_in(delta.get("tool_calls")):
            self._add_to_call(piece)
        for piece in objects_in(delta.get("function_call")):
            self._add_to_call({"index": "function_call", "function": piece})
        if finish_reason:
            self._message["finish_reason"] = finish_reason

    def _add_to_call(self, piece: dict[str, Any]) -> None:
        function = next(iter(objects_in(first_of(piece, "function", "custom"))), piece)
        index, call_id, name = str(piece.get("index")), piece.get("id"), function.get("name")
        call = self._calls.get(index)
        # Some servers give every call the index 0, or none.
        if call is None or (call_id != call["id"] if call_id and call["id"] else name and call["name"]):
            call = self._calls[index] = {"id": None, "name": None, "arguments": Fragments()}
            self._message["tool_calls"].append(call)
        call["id"], call["name"] = call["id"] or call_id, call["name"] or name
        arguments = first_of(function, "arguments", "input")
        if isinstance(arguments, dict):
            call["arguments"] = arguments
        elif isinstance(call["arguments"], Fragments):
            call["arguments"].add(arguments)
