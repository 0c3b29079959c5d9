"""An `Agent` of the OpenAI Agents SDK. After a handoff, the conversation stays with the new agent."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from agents import (
    FunctionTool,
    InputGuardrailTripwireTriggered,
    OutputGuardrailTripwireTriggered,
    RunHooks,
    Runner,
)

from ..context import Context
from .adapter import Adapter, File, data_url, mock_for, mock_text, mocked_tools


class Conversation(Adapter):
    @classmethod
    def why_not_mocked(cls, tool: str) -> str:
        is_hosted = any(it.name == tool and not isinstance(it, FunctionTool) for it in cls.agent.tools)
        return "only a function tool can be mocked" if is_hosted else ""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._speaker = self.agent
        self._history: list[Any] = []

    async def answer(self, parts: list[str | File], prompt: str) -> list[Any]:
        given = self._history or ([{"role": "system", "content": prompt}] if prompt else [])
        if parts:
            is_text = len(parts) == 1 and isinstance(parts[0], str)
            given = [*given, {"role": "user", "content": parts[0] if is_text else list(map(_part, parts))}]
        hooks = _Hooks()
        try:
            result = await Runner.run(self._speaker, given, hooks=hooks)
        except (InputGuardrailTripwireTriggered, OutputGuardrailTripwireTriggered) as stop:
            # The user is told nothing, but the tools have run.
            items = stop.run_data.new_items if stop.run_data else []
            said = _messages([it for it in items if it.type != "message_output_item"])
            refusal = {"role": "assistant", "name": self._speaker.name, "content": "", "is_refusal": True}
            return hooks.with_usage([*said, refusal])
        if result.interruptions:
            raise ValueError("a tool waits for approval; name a function that gives or refuses it instead")
        self._speaker, self._history = result.last_agent, result.to_input_list(mode="normalized")
        said = _messages(result.new_items)
        if not result.new_items or result.new_items[-1].type != "message_output_item":
            # With `tool_use_behavior`, a tool's result is the answer.
            said.append(
                {"role": "assistant", "name": self._speaker.name, "content": str(result.final_output)}
            )
        return hooks.with_usage(said)


class _Hooks(RunHooks):  # type: ignore[misc]
    def __init__(self) -> None:
        self._calls: list[dict[str, Any]] = []

    async def on_llm_end(self, context: Any, agent: Any, response: Any) -> None:
        keys = ("input_tokens", "input_tokens_details", "output_tokens", "output_tokens_details")
        model = getattr(agent.model, "model", agent.model)
        usage = {key: getattr(response.usage, key) for key in keys}
        self._calls.append({"usage": usage, "model": model if isinstance(model, str) else ""})

    async def on_tool_start(self, context: Any, agent: Any, tool: Any) -> None:
        # Here, since the tools of MCP servers and of agents behind a handoff are not known earlier.
        if tool.name in mocked_tools():
            if not isinstance(tool, FunctionTool):
                raise ValueError(f'"{tool.name}" is mocked, but only a function tool can be')
            if not isinstance(tool.on_invoke_tool, _InvokeOrMock):
                tool.on_invoke_tool = _InvokeOrMock(tool.name, tool.on_invoke_tool)

    def with_usage(self, said: list[dict[str, Any]]) -> list[Any]:
        """Only the round's total is kept, so a call's usage may stand on any of its messages."""
        calls = iter(self._calls)
        for message in said:
            message.update(next(calls, {}) if "role" in message else {})
        return said


class _InvokeOrMock:
    def __init__(self, tool: str, invoke: Any) -> None:
        self._tool, self._invoke = tool, invoke

    async def __call__(self, context: Any, arguments: str) -> Any:
        mock = None
        with suppress(json.JSONDecodeError):
            mock = await mock_for(self._tool, json.loads(arguments or "{}"))
        return await self._invoke(context, arguments) if mock is None else mock_text(mock)


def _messages(items: list[Any]) -> list[dict[str, Any]]:
    """The items of one response of the model make one message."""
    said: list[dict[str, Any]] = []
    for item in items:
        part = item.to_input_item()
        if part.get("type", "").endswith("_output"):
            said.append(part)
            continue
        if not said or said[-1].get("name") != item.agent.name or "role" not in said[-1]:
            said.append({"role": "assistant", "name": item.agent.name, "content": []})
        said[-1]["content"] += part["content"] if part.get("type") == "message" else [part]
    return said


def _part(part: str | File) -> dict[str, Any]:
    if isinstance(part, str):
        return {"type": "input_text", "text": part}
    if part.media_type.startswith("image/"):
        return {"type": "input_image", "image_url": data_url(part), "detail": "auto"}
    return {"type": "input_file", "filename": part.name, "file_data": data_url(part)}
