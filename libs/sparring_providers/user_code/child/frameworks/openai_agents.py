"""An `Agent` of the OpenAI Agents SDK. After a handoff, the conversation stays with the new agent."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import cache, wraps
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
from .inner_calls import InnerCalls, inner_calls


class Conversation(Adapter):
    @classmethod
    def why_not_mocked(cls, tool: str) -> str:
        is_hosted = any(it.name == tool and not isinstance(it, FunctionTool) for it in cls.agent.tools)
        return "only a function tool can be mocked" if is_hosted else ""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._speaker = self.agent
        self._history: list[Any] = []

    async def answer(self, parts: list[str | File], prompt: str, inner: InnerCalls) -> list[Any]:
        given = self._history or ([{"role": "system", "content": prompt}] if prompt else [])
        if parts:
            is_text = len(parts) == 1 and isinstance(parts[0], str)
            given = [*given, {"role": "user", "content": parts[0] if is_text else list(map(_part, parts))}]
        _watch_inner_runs()
        hooks = _Hooks()
        inner.place = lambda: len(hooks.calls)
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
        self.calls: list[dict[str, Any]] = []

    async def on_llm_end(self, context: Any, agent: Any, response: Any) -> None:
        keys = ("input_tokens", "input_tokens_details", "output_tokens", "output_tokens_details")
        model = getattr(agent.model, "model", agent.model)
        usage = {key: getattr(response.usage, key) for key in keys}
        self.calls.append({"usage": usage, "model": model if isinstance(model, str) else ""})

    async def on_tool_start(self, context: Any, agent: Any, tool: Any) -> None:
        _let_mock_answer(tool)

    def with_usage(self, said: list[dict[str, Any]]) -> list[Any]:
        """Only the round's total is kept, so a call's usage may stand on any of its messages."""
        calls = iter(self.calls)
        for message in said:
            message.update(next(calls, {}) if "role" in message else {})
        return said


class _InnerHooks(RunHooks):  # type: ignore[misc]
    """Records an inner run's calls, and passes every event on to the hooks that it was given."""

    def __init__(self, inner: InnerCalls, own: Any) -> None:
        self._inner, self._own = inner, own or RunHooks()
        self._ids: dict[str, str] = {}
        for name in dir(RunHooks):
            if name.startswith("on_") and name not in vars(_InnerHooks):
                setattr(self, name, getattr(self._own, name))

    async def on_llm_end(self, context: Any, agent: Any, response: Any) -> None:
        for item in response.output:
            if item.type == "function_call":
                self._ids[item.call_id] = self._inner.call(agent.name, item.name, item.arguments)
            elif item.type.endswith("_call"):
                part = item.model_dump(exclude_unset=True)
                self._inner.add({"role": "assistant", "name": agent.name, "content": [part]})
        await self._own.on_llm_end(context, agent, response)

    async def on_tool_start(self, context: Any, agent: Any, tool: Any) -> None:
        _let_mock_answer(tool)
        await self._own.on_tool_start(context, agent, tool)

    async def on_tool_end(self, context: Any, agent: Any, tool: Any, result: Any) -> None:
        if call_id := self._ids.pop(getattr(context, "tool_call_id", ""), None):
            self._inner.result(call_id, str(result))
        await self._own.on_tool_end(context, agent, tool, result)


@cache
def _watch_inner_runs() -> None:
    """A run does not hand its hooks down, and tracing may be off. But every run starts at one of these."""

    def watched(start: Any) -> Any:
        @wraps(start)
        def with_hooks(*args: Any, hooks: Any = None, **options: Any) -> Any:
            if not isinstance(hooks, (_Hooks, _InnerHooks)) and (inner := inner_calls()):
                hooks = _InnerHooks(inner, hooks)
            return start(*args, hooks=hooks, **options)

        return staticmethod(with_hooks)

    for name in ("run", "run_sync", "run_streamed"):
        setattr(Runner, name, watched(getattr(Runner, name)))


def _let_mock_answer(tool: Any) -> None:
    """As it starts, since the tools of MCP servers and of agents behind a handoff are not known earlier."""
    if tool.name in mocked_tools():
        if not isinstance(tool, FunctionTool):
            raise ValueError(f'"{tool.name}" is mocked, but only a function tool can be')
        if not isinstance(tool.on_invoke_tool, _InvokeOrMock):
            tool.on_invoke_tool = _InvokeOrMock(tool.name, tool.on_invoke_tool)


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
