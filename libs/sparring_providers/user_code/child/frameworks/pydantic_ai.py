"""A Pydantic AI `Agent`. Each run is given the messages of the conversation's earlier ones."""

from __future__ import annotations

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, wraps
from typing import Any

from pydantic_ai import Agent, BinaryContent, DeferredToolRequests
from pydantic_ai.messages import ModelMessagesTypeAdapter
from pydantic_core import to_json

from ..context import Context
from .adapter import Adapter, File, mock_for, mocked_tools
from .inner_calls import InnerCalls, inner_calls, new_id


class Conversation(Adapter):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._history: list[Any] = []

    async def answer(self, parts: list[str | File], prompt: str, inner: InnerCalls) -> list[Any]:
        content = [
            it if isinstance(it, str) else BinaryContent(it.data, media_type=it.media_type) for it in parts
        ]
        _watch_runs()
        result = await self.agent.run(
            content[0] if len(content) == 1 and isinstance(content[0], str) else content or None,
            message_history=self._history,
            instructions=prompt or None,
            infer_name=False,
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


@cache
def _watch_runs() -> None:
    """A run does not hand its capabilities down, but every way to run an agent goes through `iter`."""
    start = Agent.iter

    @wraps(start)
    @asynccontextmanager
    async def watched(agent: Any, *args: Any, **options: Any) -> AsyncIterator[Any]:
        inner = inner_calls()
        if inner and mocked_tools():
            options["capabilities"] = [*(options.get("capabilities") or ()), _mocks()]
        async with start(agent, *args, **options) as run:
            if inner and inner.outer is None:
                inner.outer = run
                inner.place = lambda: sum(it.kind == "response" for it in run.new_messages())
            try:
                yield run
            finally:
                if inner and inner.outer is not run:
                    _record(inner, agent.name or "", run.new_messages())

    Agent.iter = watched


def _record(inner: InnerCalls, name: str, messages: list[Any]) -> None:
    prefix = new_id()
    for message in ModelMessagesTypeAdapter.dump_python(messages, mode="json"):
        parts = [
            {**it, "tool_call_id": f"{prefix}_{it['tool_call_id']}"}
            for it in message["parts"]
            if it.get("tool_name")
        ]
        if message["kind"] != "response":
            for part in parts:
                inner.add(part)
        elif parts:
            inner.add({"role": "assistant", "name": name, "parts": parts})


def _mocks() -> Any:
    # Older versions lack it, and can still be run without mocks.
    from pydantic_ai.capabilities import Hooks

    async def execute(context: Any, *, call: Any, tool_def: Any, args: Any, handler: Any) -> Any:
        mock = await mock_for(call.tool_name, call.args_as_dict())
        return await handler(args) if mock is None else json.loads(mock)

    return Hooks(tool_execute=execute)
