"""A LangGraph graph whose state has `messages`. Each conversation is a thread of its checkpointer."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from itertools import accumulate
from typing import Any

from langchain_core.messages import AIMessage, HumanMessage, SystemMessage, ToolMessage, convert_to_messages
from langchain_core.runnables import ensure_config
from langchain_core.tools import BaseTool
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.graph import StateGraph
from langgraph.types import Command

from ..context import Context
from .adapter import Adapter, File, ask_for_mock, data_url, mock_for, mock_text, mocked_tools
from .inner_calls import InnerCalls, inner_calls, is_assistants

# The tools that were looked up among the mocks in this round.
_looked_up: ContextVar[set[str]] = ContextVar("looked_up")
_is_in_tool: ContextVar[bool] = ContextVar("is_in_tool", default=False)


class _Round:
    def __init__(self) -> None:
        # The checkpoint namespaces of the nodes that have run a tool.
        self.tool_nodes: set[str] = set()
        # The outermost tools, as they start: the model's id for the call if any, the name, and our id.
        self.outer_calls: list[tuple[str | None, str, str]] = []
        self.inner_tools: set[str] = set()


class Conversation(Adapter):
    @classmethod
    def prepare(cls, agent: Any) -> Any:
        graph = agent.compile() if isinstance(agent, StateGraph) else agent
        if "messages" not in graph.channels:
            raise ValueError('its state has no "messages"; name a function that calls the graph instead')
        return graph

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        # One without a checkpointer is written for a server that adds one.
        has_own = not isinstance(self.agent.checkpointer, (bool, type(None)))
        self._graph = self.agent if has_own else self.agent.copy({"checkpointer": InMemorySaver()})
        self._config = {"configurable": {"thread_id": self.thread_id}}
        self._history: list[Any] = []
        self._said: list[Any] = []
        self._has_reducer = hasattr(self._graph.channels["messages"], "operator")
        self._is_interrupted = False

    async def answer(self, parts: list[str | File], prompt: str, inner: InnerCalls) -> list[Any]:
        _watch_tools()
        inner.outer = seen = _Round()
        inner.place = lambda: len(seen.outer_calls)
        _looked_up.set(looked_up := set[str]())
        # A tool that was interrupted runs again, for a call that an earlier round has shown.
        earlier = [it for it in self._said if isinstance(it, AIMessage)][-1:] if self._is_interrupted else []
        said, questions = [], []
        for speaker, update in await self._run(self._input(parts, prompt), inner):
            if speaker == "__interrupt__":
                questions += [it.value for it in update]
                continue
            for message in self._new_messages(update):
                said.append(_as_json(message, speaker))
                if isinstance(message, ToolMessage) and message.status != "error":
                    _require_mocked(message, said, looked_up)
        self._is_interrupted = bool(questions)
        _fit_to(said, [call for it in earlier for call in it.tool_calls], inner)
        texts = (it if isinstance(it, str) else json.dumps(it, default=str) for it in questions)
        return said + [{"role": "assistant", "content": text} for text in dict.fromkeys(texts)]

    def _input(self, parts: list[str | File], prompt: str) -> Any:
        is_text = all(isinstance(it, str) for it in parts)
        content: Any = "\n\n".join(map(str, parts)) if is_text else list(map(_block, parts))
        if self._is_interrupted:
            return Command(resume=content)
        new = [SystemMessage(prompt)] if prompt and not self._history else []
        new += [HumanMessage(content)] if parts else []
        # Without a reducer, the input replaces the history.
        return {"messages": new if self._has_reducer else [*self._history, *new]}

    async def _run(self, given: Any, inner: InnerCalls) -> list[tuple[str, Any]]:
        """What each node gave, under the name of the outermost node that it ran in."""
        options = {"stream_mode": ["updates", "values"], "subgraphs": True}
        if await self._is_sync_only():
            chunks = await asyncio.to_thread(list, self._graph.stream(given, self._config, **options))
        else:
            chunks = [it async for it in self._graph.astream(given, self._config, **options)]
        updates = []
        for namespace, mode, chunk in chunks:
            outer = namespace[0].partition(":")[0] if namespace else ""
            if mode == "values":
                self._history = self._history if outer else chunk.get("messages", [])
            # A graph that a tool runs talks to that tool, and not to the user.
            elif outer == "tools" or not inner.outer.tool_nodes.isdisjoint(accumulate(namespace, _join)):
                _add_other_calls(list(chunk.values()), inner)
            else:
                updates += [(it if it.startswith("__") else outer or it, chunk[it]) for it in chunk]
        return updates

    async def _is_sync_only(self) -> bool:
        """As SqliteSaver and PostgresSaver are."""
        try:
            await self._graph.checkpointer.aget_tuple(self._config)
        except NotImplementedError:
            return True
        return False

    def _new_messages(self, update: Any) -> list[Any]:
        """A subgraph, or a node without a reducer, gives the history again before what it adds."""
        messages, known = _messages_in(update), self._said
        if self._has_reducer and not any(isinstance(it, HumanMessage) for it in messages):
            known = []
        ids = {it.id for it in self._said if it.id}
        own = [it for it in messages if isinstance(it, (AIMessage, ToolMessage))]
        new = [
            it
            for place, it in enumerate(own)
            if it.id not in ids and [_gist(it)] != list(map(_gist, known[place : place + 1]))
        ]
        self._said += new
        return new


def _join(outer: str, node: str) -> str:
    return f"{outer}|{node}"


def _fit_to(said: list[dict[str, Any]], earlier: list[Any], inner: InnerCalls) -> None:
    """Drops the runs that the graph's messages show, and puts the rest after the message that led to them."""
    made = [(0, call) for call in earlier] + [
        (place, call)
        for place, message in enumerate(filter(is_assistants, said), 1)
        for call in message.get("tool_calls", ())
    ]
    places, shown = [0], set()
    for models_id, tool, our_id in inner.outer.outer_calls:
        found = next((it for it in made if it[1]["name"] == tool and models_id in (None, it[1]["id"])), None)
        places.append(found[0] if found else places[-1])
        if found:
            made.remove(found)
            shown.add(our_id)
    inner.messages = [
        (places[started], it)
        for started, it in inner.messages
        if (it.get("tool_call_id") or it["tool_calls"][0]["id"]) not in shown
    ]


def _add_other_calls(updates: list[Any], inner: InnerCalls) -> None:
    """An inner graph may answer a call with a plain function. What it was given is no call of its own."""
    for messages in map(_messages_in, updates):
        for message in messages[-1:]:
            for call in getattr(message, "tool_calls", ()):
                if call["name"] not in inner.outer.inner_tools:
                    inner.call(message.name or "", call["name"], call["args"])


def _gist(message: Any) -> tuple[Any, ...]:
    return message.type, message.content, getattr(message, "tool_calls", None)


def _messages_in(update: Any) -> list[Any]:
    if isinstance(update, list):
        return [message for it in update for message in _messages_in(it)]
    given = update.get("messages") if isinstance(update, dict) else None
    given = getattr(given, "value", given) or []
    return list(convert_to_messages(given if isinstance(given, list) else [given]))


def _as_json(message: Any, speaker: str) -> dict[str, Any]:
    name = {"name": message.name or speaker} if isinstance(message, AIMessage) else {}
    return {**message.model_dump(exclude={"artifact"}), **name}


def _block(part: str | File) -> dict[str, Any]:
    if isinstance(part, str):
        return {"type": "text", "text": part}
    if part.media_type.startswith("image/"):
        return {"type": "image_url", "image_url": {"url": data_url(part)}}
    return {"type": "file", "file": {"filename": part.name, "file_data": data_url(part)}}


def _require_mocked(result: Any, said: list[dict[str, Any]], looked_up: set[str]) -> None:
    for call in (call for message in said for call in message.get("tool_calls", ())):
        if call["id"] == result.tool_call_id and call["name"] in set(mocked_tools()) - looked_up:
            raise ValueError(
                f'"{call["name"]}" ran without its mock or environment, since it is no LangChain tool'
            )


@cache
def _watch_tools() -> None:
    """A compiled graph takes no more middleware, but every tool is run through one of these two methods."""
    run, arun = BaseTool.run, BaseTool.arun

    @wraps(run)
    def run_or_mock(tool: Any, tool_input: Any, *args: Any, **options: Any) -> Any:
        with _recorded(tool, tool_input, options) as results:
            mock = (
                ask_for_mock(tool.name, _arguments(tool, tool_input)).result()
                if tool.name in mocked_tools()
                else None
            )
            results.append(
                run(tool, tool_input, *args, **options) if mock is None else _result(tool, mock, options)
            )
        return results[0]

    @wraps(arun)
    async def arun_or_mock(tool: Any, tool_input: Any, *args: Any, **options: Any) -> Any:
        with _recorded(tool, tool_input, options) as results:
            mock = (
                await mock_for(tool.name, _arguments(tool, tool_input))
                if tool.name in mocked_tools()
                else None
            )
            results.append(
                await arun(tool, tool_input, *args, **options)
                if mock is None
                else _result(tool, mock, options)
            )
        return results[0]

    BaseTool.run, BaseTool.arun = run_or_mock, arun_or_mock


@contextmanager
def _recorded(tool: Any, given: Any, options: dict[str, Any]) -> Iterator[list[Any]]:
    """Records a tool's run. Its result is to be put in the list."""
    results: list[Any] = []
    inner, call_id = inner_calls(), ""
    if inner and isinstance(inner.outer, _Round):
        _looked_up.get(set()).add(tool.name)
        metadata = ensure_config(options.get("config"))["metadata"]
        agent = metadata.get("lc_agent_name") or metadata.get("langgraph_node", "")
        call_id = inner.call(agent, tool.name, _arguments(tool, given))
        if _is_in_tool.get():
            inner.outer.inner_tools.add(tool.name)
        else:
            inner.outer.tool_nodes.add(metadata.get("langgraph_checkpoint_ns", ""))
            inner.outer.outer_calls.append((options.get("tool_call_id"), tool.name, call_id))
    token = _is_in_tool.set(True)
    try:
        yield results
    except Exception as error:
        results.append(f"{type(error).__name__}: {error}")
        raise
    finally:
        _is_in_tool.reset(token)
        if inner and call_id and results:
            inner.result(call_id, getattr(results[0], "content", results[0]))


def _arguments(tool: Any, given: Any) -> dict[str, Any]:
    """Those that the model gave, without the state and others that the graph injects."""
    if not isinstance(given, dict):
        return dict.fromkeys(list(tool.args)[:1], given)
    names = tool.args
    return {name: value for name, value in given.items() if name in names}


def _result(tool: Any, mock: str, options: dict[str, Any]) -> Any:
    if call_id := options.get("tool_call_id"):
        return ToolMessage(mock_text(mock), tool_call_id=call_id, name=tool.name)
    return mock_text(mock)
