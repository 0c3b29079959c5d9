"""Answers the tool calls of an agent that we run."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import ConversationRef, ToolCall, Turn
from sparring.v1.suite_pb2 import Agent, Case, Tool
from sparring_domain.agents.mcp_tools import McpTools
from sparring_domain.agents.mock_queues import MockQueues
from sparring_domain.agents.moves import Call, Say
from sparring_domain.agents.setup import metadata_of, tool_schema
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.turn_taking import terminating_tools
from sparring_domain.agents.webhook import Webhook
from sparring_domain.statuses import Stage
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.telemetry.gen_ai import describe_tool, tool_span
from sparring_runtime.text import json_text, load_json, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.conversation_tools import ConversationTools


Ask = Callable[[Transcript, Stopwatch], Awaitable[str]]


class SuiteTools:
    """The tools that a suite describes, prepared once."""

    def __init__(self, tools: Collection[Tool], client: ModelClient) -> None:
        self.by_name = {tool.name: tool for tool in tools}
        self.webhooks = {tool.name: Webhook(tool, client) for tool in tools if tool.live}
        self.terminating = terminating_tools(tools)
        self.schemas = [tool_schema(tool, for_a_model=True) for tool in tools]


class Toolbox:
    """The tools of one conversation: the suite's, the case's, the environment's and those of MCP servers."""

    def __init__(
        self, settings: Agent, client: ModelClient, own: SuiteTools, ref: ConversationRef, case: Case
    ) -> None:
        if added := case.agent_setup.tools:
            own = SuiteTools((own.by_name | {tool.name: tool for tool in added}).values(), client)
        self.own = own
        self.mocks = MockQueues(case.expected_tool_calls)
        self.mcp = McpTools(settings, case, client) if settings.mcp_servers else None
        self._metadata = metadata_of(ref, case)
        self._secrets = client.secrets

    async def schemas(self, transcript: Transcript, stopwatch: Stopwatch) -> list[dict[str, Any]]:
        """Of tools with one name, the suite's is taken, or else the environment's."""
        schemas = self.own.schemas
        if transcript.tools:
            schemas = _with_new(schemas, transcript.tools.schemas)
        return _with_new(schemas, await self.mcp.schemas(transcript, stopwatch)) if self.mcp else schemas

    def answer(self, call: ToolCall, served: "ConversationTools | None") -> Say | Call:
        """From the environment, unless the suite itself answers the call. Either way, faults apply."""
        name = call.name
        if (arguments := arguments_of(call)) is None:
            return self._mocked(call, _error("the arguments are not a valid JSON object"))
        answer = partial(self._answer, call, arguments)
        if served is None:
            return answer()
        tool = self.own.by_name.get(name)
        is_the_suites = self.mocks.has(name, arguments) or (tool is not None and _has_own_answer(tool))
        if name in served.names and not is_the_suites:
            return self._live(call, partial(self._ask_environment, served, name, arguments))
        if name in served.faults.tools:
            return Call(Stage.AGENT, partial(_call_with_faults, served, call, arguments, answer))
        return answer()

    def _answer(self, call: ToolCall, arguments: dict[str, Any]) -> Say | Call:
        """From the case's mocks, then the tool's MCP server or live webhook, then its own mock."""
        name, tool = call.name, self.own.by_name.get(call.name)
        if (mocked := self.mocks.take(name, arguments)) is not None:
            return self._mocked(call, mocked)
        if tool is None:
            if self.mcp:
                return self._live(call, partial(self._ask_mcp, self.mcp, name, arguments))
        elif tool.live:
            return self._live(call, partial(self._ask_webhook, name, arguments))
        elif tool.HasField("mock_script"):
            return Call(Stage.AGENT, partial(_run_script, tool, call, self._with_keys(arguments)))
        elif tool.HasField("mock_response_json"):
            return self._mocked(call, tool.mock_response_json or "null")
        return self._mocked(call, self._last_resort(name))

    def _mocked(self, call: ToolCall, response: str) -> Say:
        # A mock that is a string is given as the text itself, without quotation marks.
        result = json.loads(response) if response.startswith('"') else response
        with tool_span(call, is_mock=True) as span:
            describe_tool(span, call, result, self._secrets.scrub)
        return Say([_result(call, result)])

    def _live(self, call: ToolCall, ask: Ask) -> Call:
        async def make(transcript: Transcript, stopwatch: Stopwatch) -> Say:
            with tool_span(call, is_mock=False) as span:
                turn = _result(call, await ask(transcript, stopwatch))
                describe_tool(span, call, turn.content, self._secrets.scrub)
            turn.latency_ms = stopwatch.last_ms
            return Say([turn])

        return Call(Stage.AGENT, make)

    async def _ask_environment(
        self,
        served: "ConversationTools",
        name: str,
        arguments: dict[str, Any],
        _: Transcript,
        stopwatch: Stopwatch,
    ) -> str:
        return (await stopwatch.time(served.call(name, self._with_keys(arguments)))).content

    async def _ask_mcp(
        self,
        mcp: McpTools,
        name: str,
        arguments: dict[str, Any],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> str:
        result = await mcp.call(name, arguments, transcript, stopwatch)
        return self._last_resort(name) if result is None else result

    async def _ask_webhook(
        self, name: str, arguments: dict[str, Any], transcript: Transcript, stopwatch: Stopwatch
    ) -> str:
        key = f"{self._metadata['conversation_id']}-tool-{len(transcript.turns)}"
        return await self.own.webhooks[name].call(arguments, key, stopwatch, self._metadata)

    def _with_keys(self, arguments: dict[str, Any]) -> Any:
        """On a server, a script or an environment could spell a key in a way that no mask finds."""
        return with_keys(arguments) if self._secrets.local else arguments

    def _last_resort(self, name: str) -> str:
        if name in self.own.terminating:
            return '{"ok":true}'
        if name in self.own.by_name:
            return _error(f"{name} has no result for these arguments")
        return _error(f"there is no tool named {name}")


def arguments_of(call: ToolCall) -> dict[str, Any] | None:
    """None when the model wrote something other than an object."""
    try:
        # Unpacked first, since the text may also spell a lone surrogate as an escape.
        arguments = load_json(unpack(call.arguments).strip() or "{}")
    except ValueError:
        return None
    return arguments if isinstance(arguments, dict) else None


def _with_new(schemas: list[dict[str, Any]], more: list[dict[str, Any]]) -> list[dict[str, Any]]:
    taken = {it["function"]["name"] for it in schemas}
    return [*schemas, *(it for it in more if it["function"]["name"] not in taken)]


def _has_own_answer(tool: Tool) -> bool:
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
