"""An agent or `App` of Google's Agent Development Kit. Each conversation has a runner and a session."""

from __future__ import annotations

import json
from collections.abc import AsyncIterator
from contextlib import aclosing
from functools import cache, wraps
from typing import Any

from google.adk.agents import BaseAgent
from google.adk.apps import App
from google.adk.plugins import BasePlugin
from google.adk.runners import InMemoryRunner, Runner
from google.genai import types

from ..context import Context
from .adapter import Adapter, File, mock_for
from .inner_calls import InnerCalls, inner_calls

_USER = "user"
_MOCKS = "sparring_mocks"


class Conversation(Adapter):
    @classmethod
    def prepare(cls, agent: Any) -> Any:
        return agent if isinstance(agent, App) else App(name="agents", root_agent=agent)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._plugin = _Plugin()
        # It is never closed, which would close the toolsets that all conversations share.
        self._runner = InMemoryRunner(
            app=self.agent.model_copy(update={"plugins": [*self.agent.plugins, self._plugin, _Mocks()]})
        )
        self._session: Any = None

    async def answer(self, parts: list[str | File], prompt: str, inner: InnerCalls) -> list[Any]:
        self._plugin.prompt = prompt
        self._session = self._session or await self._runner.session_service.create_session(
            app_name=self._runner.app_name, user_id=_USER, session_id=self.thread_id
        )
        message = types.Content(role="user", parts=[_part(it) for it in parts or [""]])
        _watch_inner_runs()
        inner.outer = self._runner
        run = self._runner.run_async(user_id=_USER, session_id=self._session.id, new_message=message)
        events: list[Any] = []
        inner.place = lambda: sum(bool((it.content and it.content.parts) or it.error_code) for it in events)
        async for event in run:
            events += [] if event.partial else [event]
        said = []
        # A single-turn sub-agent runs as a tool, on a branch named by the call, but its events are the run's.
        call_ids = {call.id for event in events for call in event.get_function_calls()}
        for event in events:
            content = event.content.parts if event.content else None
            if content or event.error_code:
                if _is_single_turn_tool(self.agent.root_agent, event, call_ids):
                    content = [it for it in content or [] if it.function_call or it.function_response]
                said.append(_message(event, content or [], self._plugin.models.get(event.author)))
        return said


class _Plugin(BasePlugin):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("sparring")
        self.prompt = ""
        # By agent, for the price: not every model names itself in its response.
        self.models: dict[str, str] = {}

    async def before_model_callback(self, *, callback_context: Any, llm_request: Any) -> None:
        self.models[callback_context.agent_name] = llm_request.model
        if self.prompt:
            llm_request.append_instructions([self.prompt])


class _Mocks(BasePlugin):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(_MOCKS)

    async def before_tool_callback(self, *, tool: Any, tool_args: Any, tool_context: Any) -> Any:
        if (mock := await mock_for(tool.name, tool_args)) is None:
            return None
        # As the kit wraps what a function returns.
        result = json.loads(mock)
        return result if isinstance(result, dict) and result else {"result": result}


@cache
def _watch_inner_runs() -> None:
    """An `AgentTool` may leave the plugins out, and a tool may have a runner of its own."""
    start = Runner.run_async

    @wraps(start)
    async def watched(runner: Any, **options: Any) -> AsyncIterator[Any]:
        inner = inner_calls()
        inner = None if inner and inner.outer is runner else inner
        if inner and not runner.plugin_manager.get_plugin(_MOCKS):
            runner.plugin_manager.register_plugin(_Mocks())
        if inner and any(it.__name__ == "RemoteA2aAgent" for it in type(runner.agent).__mro__):
            inner.unseen = f'the inner agent "{runner.agent.name}" runs on another server'
        ids: dict[str, str] = {}
        async with aclosing(start(runner, **options)) as events:
            async for event in events:
                if inner and not event.partial:
                    _record(inner, event, ids)
                yield event

    Runner.run_async = watched


def _is_single_turn_tool(root: Any, event: Any, call_ids: set[str]) -> bool:
    if not any(it in (event.branch or "") for it in call_ids):
        return False
    author = root.find_agent(event.author) if isinstance(root, BaseAgent) else None
    return getattr(author, "mode", None) != "task"


def _record(inner: InnerCalls, event: Any, ids: dict[str, str]) -> None:
    for call in event.get_function_calls():
        ids[call.id] = inner.call(event.author, call.name, call.args or {})
    for result in event.get_function_responses():
        if result.id in ids:
            inner.result(ids.pop(result.id), result.response)


def _message(event: Any, parts: list[Any], model: str | None) -> dict[str, Any]:
    reason = event.finish_reason
    if event.error_code and not parts and not reason:
        raise ValueError(f"{event.error_code}: {event.error_message}")
    return {
        "role": "assistant",
        "name": event.author,
        "parts": parts,
        "finish_reason": reason,
        "usage_metadata": event.usage_metadata,
        "model": event.model_version or model,
    }


def _part(part: str | File) -> Any:
    if isinstance(part, str):
        return types.Part(text=part)
    return types.Part.from_bytes(data=part.data, mime_type=part.media_type)
