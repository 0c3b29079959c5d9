"""Answers the tool calls of an agent that we run."""

import asyncio
import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.suite_pb2 import Tool
from sparring_domain.agents.mcp_tools import McpTools
from sparring_domain.agents.mock_queues import MockQueues
from sparring_domain.agents.moves import Call, Move, Say
from sparring_domain.agents.setup import tool_schema
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.turn_taking import terminating_tools
from sparring_domain.agents.webhook import Webhook
from sparring_domain.statuses import Stage
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Transport
from sparring_runtime.telemetry.gen_ai import describe_tool, tool_span
from sparring_runtime.text import json_text, load_json, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.conversation_tools import ConversationTools

__all__ = ["Toolbox", "arguments_of"]


class Toolbox:
    def __init__(self, tools: Sequence[Tool], transport: Transport, secrets: Secrets) -> None:
        self._tools = {tool.name: tool for tool in tools}
        self._webhooks = {tool.name: Webhook(tool, transport, secrets) for tool in tools if tool.live}
        self._scrub = secrets.scrub
        self._is_local = secrets.local
        self.terminating = terminating_tools(tools)
        self.schemas = [tool_schema(tool, for_a_model=True) for tool in tools]

    def __contains__(self, name: str) -> bool:
        return name in self._tools

    def schemas_with(self, served: "ConversationTools") -> list[dict[str, Any]]:
        """The suite's description of a tool takes the place of the environment's."""
        return [*self.schemas, *(it for it in served.schemas if it["function"]["name"] not in self)]

    def answer(
        self,
        call: ToolCall,
        mocks: MockQueues,
        metadata: dict[str, Any],
        mcp: McpTools | None,
        served: "ConversationTools | None",
    ) -> Move:
        """From the environment, unless the suite itself answers the call. Either way, faults apply."""
        name, arguments = call.name, arguments_of(call)
        answer = partial(self._answer, call, mocks, metadata, mcp)
        if served is None or arguments is None:
            return answer()
        is_the_suites = mocks.has(name, arguments) or (name in self and has_own_answer(self._tools[name]))
        if name in served.names and not is_the_suites:
            return Call(Stage.AGENT, partial(self._call_environment, served, call, arguments))
        if name in served.faults.tools:
            return Call(Stage.AGENT, partial(_call_with_faults, served, call, arguments, answer))
        return answer()

    async def _call_environment(
        self,
        served: "ConversationTools",
        call: ToolCall,
        arguments: dict[str, Any],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say:
        with tool_span(call, is_mock=False) as span:
            result = await stopwatch.time(
                served.call(call.name, with_keys(arguments) if self._is_local else arguments)
            )
            turn = _result(call, result.content)
            describe_tool(span, call, turn.content, self._scrub)
        turn.latency_ms = stopwatch.last_ms
        return Say([turn])

    def _answer(
        self, call: ToolCall, mocks: MockQueues, metadata: dict[str, Any], mcp: McpTools | None
    ) -> Say | Call:
        """From the case's mocks, then the tool's MCP server or live webhook, then its own mock."""
        name, arguments = call.name, arguments_of(call)
        tool = self._tools.get(name)
        if arguments is None:
            response = _error("the arguments are not a valid JSON object")
        elif (mocked := mocks.take(name, arguments)) is not None:
            response = mocked
        elif mcp and tool is None:
            return Call(Stage.AGENT, partial(self._call_mcp, mcp, call, arguments))
        elif name in self._webhooks:
            return Call(Stage.AGENT, partial(self._call_webhook, call, arguments, metadata))
        elif tool is not None and tool.HasField("mock_script"):
            # On a server, a script could spell a key in a way that no mask finds.
            given = with_keys(arguments) if self._is_local else arguments
            return Call(Stage.AGENT, partial(_run_script, tool, call, given))
        elif tool is not None and tool.HasField("mock_response_json"):
            response = tool.mock_response_json or "null"
        else:
            response = self._last_resort(name)
        # A mock that is a string is given as the text itself, without quotation marks.
        result = json.loads(response) if response.startswith('"') else response
        with tool_span(call, is_mock=True) as span:
            describe_tool(span, call, result, self._scrub)
        return Say([_result(call, result)])

    def _last_resort(self, name: str) -> str:
        if name in self.terminating:
            return '{"ok":true}'
        if name in self:
            return _error(f"{name} has no result for these arguments")
        return _error(f"there is no tool named {name}")

    async def _call_mcp(
        self,
        mcp: McpTools,
        call: ToolCall,
        arguments: dict[str, Any],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say:
        with tool_span(call, is_mock=False) as span:
            result = await mcp.call(call.name, arguments, transcript, stopwatch)
            turn = _result(call, self._last_resort(call.name) if result is None else result)
            describe_tool(span, call, turn.content, self._scrub)
        turn.latency_ms = 0 if result is None else stopwatch.last_ms
        return Say([turn])

    async def _call_webhook(
        self,
        call: ToolCall,
        arguments: dict[str, Any],
        metadata: dict[str, Any],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say:
        key = f"{metadata['conversation_id']}-tool-{len(transcript.turns)}"
        with tool_span(call, is_mock=False) as span:
            turn = _result(call, await self._webhooks[call.name].call(arguments, key, stopwatch, metadata))
            describe_tool(span, call, turn.content, self._scrub)
        turn.latency_ms = stopwatch.last_ms
        return Say([turn])


def arguments_of(call: ToolCall) -> dict[str, Any] | None:
    """None when the model wrote something other than an object."""
    try:
        # Unpacked first, since the text may also spell a lone surrogate as an escape.
        arguments = load_json(unpack(call.arguments).strip() or "{}")
    except ValueError:
        return None
    return arguments if isinstance(arguments, dict) else None


def has_own_answer(tool: Tool) -> bool:
    return tool.live or tool.HasField("mock_response_json") or tool.HasField("mock_script")


async def _call_with_faults(
    served: "ConversationTools",
    call: ToolCall,
    arguments: dict[str, Any],
    answer: Callable[[], Say | Call],
    transcript: Transcript,
    stopwatch: Stopwatch,
) -> Say:
    turn = _result(call, "")

    async def reach() -> str:
        move = answer()
        said = await move.make(transcript, stopwatch) if isinstance(move, Call) else move
        assert isinstance(said, Say)
        turn.CopyFrom(said.turns[0])
        return turn.content

    turn.content, delay_seconds = await served.call_other(call.name, arguments, reach)
    if delay_seconds:
        await stopwatch.time(asyncio.sleep(delay_seconds))
        turn.latency_ms += stopwatch.last_ms
    return Say([turn])


async def _run_script(
    tool: Tool, call: ToolCall, arguments: dict[str, Any], transcript: Transcript, stopwatch: Stopwatch
) -> Say:
    from sparring_domain.agents.scripted_mock import scripted_result

    with tool_span(call, is_mock=True):
        return Say([_result(call, await scripted_result(tool, arguments))])


def _result(call: ToolCall, content: str) -> Turn:
    return Turn(role="tool", content=content, tool_call_id=call.id, name=call.name)


def _error(message: str) -> str:
    return json_text({"error": message})
