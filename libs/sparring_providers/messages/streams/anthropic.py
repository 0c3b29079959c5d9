"""The events of Anthropic's Messages API."""

from typing import Any

from sparring_providers.messages.pieces import type_of
from sparring_providers.messages.streams.fragments import Fragments, joined, objects_in

# By the field of a delta, the type of its block.
_BLOCKS = {"text": "text", "thinking": "thinking", "partial_json": "tool_use"}


class AnthropicStream:
    def __init__(self) -> None:
        self._messages: list[dict[str, Any]] = []
        self._blocks: dict[str, dict[str, Any]] = {}

    def take(self, event: dict[str, Any]) -> bool:
        kind, index = type_of(event), str(event.get("index"))
        delta = next(iter(objects_in(event.get("delta"))), {})
        if kind == "message_start" and isinstance(event.get("message"), dict):
            self._messages.append(event["message"] | {"role": "assistant", "content": []})
            self._blocks = {}
        elif kind == "content_block_start" and isinstance(event.get("content_block"), dict):
            self._start(index, dict(event["content_block"]))
        elif kind == "content_block_delta" and delta:
            for field in _BLOCKS.keys() & delta.keys():
                block = self._blocks.get(index) or self._start(index, {"type": _BLOCKS[field]})
                if not isinstance(block.get(field), Fragments):
                    block[field] = Fragments([block[field] if isinstance(block.get(field), str) else ""])
                block[field].add(delta[field])
        elif kind == "message_delta" and self._messages:
            message = self._messages[-1]
            message["stop_reason"] = delta.get("stop_reason")
            # The later counts are running totals.
            counts = objects_in([message.get("usage"), event.get("usage")])
            message["usage"] = {key: count for usage in counts for key, count in usage.items() if count}
        else:
            return kind in ("content_block_stop", "message_stop")
        return True

    def whole(self) -> list[Any]:
        return list(joined(self._messages))

    def _start(self, index: str, block: dict[str, Any]) -> dict[str, Any]:
        if not self._messages:
            self._messages.append({"role": "assistant", "content": []})
        self._messages[-1]["content"].append(block)
        self._blocks[index] = block
        return block
