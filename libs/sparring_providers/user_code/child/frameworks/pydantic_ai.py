"""A Pydantic AI `Agent`. Each run is given the messages of the conversation's earlier ones."""

from __future__ import annotations

import json
from typing import Any

from pydantic_ai import BinaryContent, DeferredToolRequests
from pydantic_ai.messages import ModelMessagesTypeAdapter
from pydantic_core import to_json

from ..context import Context
from .adapter import Adapter, File, mock_for, mocked_tools


class Conversation(Adapter):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._history: list[Any] = []

    async def answer(self, parts: list[str | File], prompt: str) -> list[Any]:
        content = [
            it if isinstance(it, str) else BinaryContent(it.data, media_type=it.media_type) for it in parts
        ]
        options = {"capabilities": [_mocks()]} if mocked_tools() else {}
        result = await self.agent.run(
            content[0] if len(content) == 1 and isinstance(content[0], str) else content or None,
            message_history=self._history,
            instructions=prompt or None,
            infer_name=False,
            **options,
        )
        if isinstance(result.output, DeferredToolRequests):
            raise ValueError("a tool call is deferred; name a function that answers or approves it instead")
        self._history = result.all_messages()
        name = self.agent.name or ""
        said = []
        for message in ModelMessagesTypeAdapter.dump_python(result.new_messages(), mode="json"):
            if message["kind"] == "response":
                said.append({**message, "role": "assistant", "name": name})
            else:
                # The rest is what the user said, and prompts to try again.
                said += [it for it in message["parts"] if it.get("tool_name")]
        if "role" not in said[-1]:
            # A structured answer, which the model gave by calling an output tool.
            text = result.output if isinstance(result.output, str) else to_json(result.output).decode()
            said.append({"role": "assistant", "name": name, "content": text})
        return said


def _mocks() -> Any:
    # Older versions lack it, and can still be run without mocks.
    from pydantic_ai.capabilities import Hooks

    async def execute(context: Any, *, call: Any, tool_def: Any, args: Any, handler: Any) -> Any:
        mock = await mock_for(call.tool_name, call.args_as_dict())
        return await handler(args) if mock is None else json.loads(mock)

    return Hooks(tool_execute=execute)
