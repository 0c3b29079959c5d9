"""Answers the tool calls of a framework's agent from mocks. A call that none matches runs the tool itself."""

from collections.abc import Iterable
from typing import Any

from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain.agents.mock_queues import MockQueues
from sparring_providers.models.echoes import with_keys
from sparring_runtime.text import json_text


def mocked_tools(agent: Agent, cases: Iterable[Case]) -> list[str]:
    if agent.mocks == "ignore":
        return []
    names = {it.tool for case in cases for it in case.expected_tool_calls if it.mock_responses}
    own = (it for it in agent.tools if it.HasField("mock_response_json") or it.HasField("mock_script"))
    return sorted(names.union(it.name for it in own))


class FrameworkMocks:
    def __init__(self, agent: Agent, case: Case) -> None:
        self._tools = {tool.name: tool for tool in agent.tools}
        self._queues = MockQueues(case.expected_tool_calls)

    async def answer(self, question: dict[str, Any]) -> str | None:
        """The JSON of the case's mock, or else of the tool's own."""
        name, arguments = question["tool"], question["arguments"]
        if (mocked := self._queues.take(name, arguments)) is not None or name not in self._tools:
            return mocked
        tool = self._tools[name]
        if tool.HasField("mock_script"):
            from sparring_domain.agents.scripted_mock import scripted_result

            return json_text(await scripted_result(tool, with_keys(arguments)))
        return (tool.mock_response_json or "null") if tool.HasField("mock_response_json") else None
