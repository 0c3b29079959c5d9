"""LangChain's message chunks, as LangServe and LangGraph's `messages` mode stream them."""

from typing import Any

from sparring_providers.messages.pieces import Thought, thoughts_in, type_of
from sparring_providers.messages.streams.fragments import objects_in
from sparring_providers.messages.streams.openai_chat import ChatStream
from sparring_providers.messages.usage import read_usage


class LangChainStream:
    """A chunk holds what one of OpenAI's does, under other names."""

    def __init__(self) -> None:
        self._chat = ChatStream()
        self._message_id: Any = None
        self._usage: dict[str, int] = {}

    def take(self, event: dict[str, Any]) -> bool:
        kind = type_of(event)
        if kind in ("tool", "ToolMessageChunk") and "tool_call_id" in event:
            return self._chat.take({"choices": [{"delta": event | {"role": "tool"}}]})
        if kind != "AIMessageChunk":
            return False
        if event.get("id") != self._message_id:
            if self._message_id is not None:
                self._chat.end_message()
            self._message_id, self._usage = event.get("id"), {}
        blocks, extra = objects_in(event.get("content")), objects_in(event.get("additional_kwargs"))
        thoughts = thoughts_in([it for it in blocks if it.get("type") in ("thinking", "reasoning")])
        thoughts += thoughts_in([it.get("reasoning_content") for it in extra])
        calls = objects_in(event.get("tool_call_chunks") or event.get("tool_calls"))
        delta = {
            "content": [it for it in blocks if it.get("type") == "text"] if blocks else event.get("content"),
            "reasoning": "".join(it.text for it in thoughts if isinstance(it, Thought)),
            "tool_calls": [it | {"arguments": it.get("args")} for it in calls],
        }
        details = next(iter(objects_in(event.get("response_metadata"))), {})
        choice = {"delta": delta, "finish_reason": details.get("finish_reason") or details.get("stop_reason")}
        # Each chunk has its own share of the counts.
        for field, count in read_usage(event.get("usage_metadata")).ListFields():
            self._usage[field.name] = self._usage.get(field.name, 0) + count
        return self._chat.take(
            {"choices": [choice], "usage": self._usage, "model": details.get("model_name")}
        )

    def whole(self) -> list[Any]:
        return self._chat.whole()
