"""Mocks that would never answer a call, because the agent runs its own tools."""

from collections.abc import Iterator

from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain import registry
from sparring_domain.suite.bad_input import Fault, Location, quoted
from sparring_domain.suite.problems import Problems

_REMEDY = "remove the mock, or set agent.mocks: ignore to run without it"


def takes_no_mocks(agent: Agent) -> bool:
    """Whether it runs its own tools, and its suite does not say `mocks: ignore`."""
    found = registry.class_of(agent)
    return bool(found) and not found.takes_mocks and agent.mocks != "ignore"


def _refuses_mocks(agent: Agent) -> bool:
    """A Python agent may turn out to be a framework's, which takes them."""
    return takes_no_mocks(agent) and not (agent.python and registry.class_of(agent).may_take_mocks(agent))


def agent_mock_faults(agent: Agent) -> Iterator[Fault]:
    for place, tool in enumerate(agent.tools):
        if (tool.HasField("mock_response_json") or tool.HasField("mock_script")) and _refuses_mocks(agent):
            yield ("agent", "tools", place), _never_applied(agent, tool.name)


def case_mock_faults(case: Case, agent: Agent) -> Iterator[Fault]:
    if not takes_no_mocks(agent):
        return
    for place, expected in enumerate(case.expected_tool_calls):
        if expected.mock_responses and _refuses_mocks(agent):
            yield ("expected_tool_calls", place), _never_applied(agent, expected.tool)
    # The agent is sent a test's own tools with their fixed answers, but it cannot be sent a script.
    for tool in case.agent_setup.tools:
        if tool.HasField("mock_script"):
            yield (), f"{quoted(case.name)} {_never_applied(agent, tool.name)}"


def refuse_agent_mocks(agent: Agent, file: str) -> None:
    """For a suite that lends only its agent. Raises BadInput."""
    problems = Problems()
    problems.add_all(Location(file), agent_mock_faults(agent))
    problems.raise_any()


def _never_applied(agent: Agent, tool: str) -> str:
    kind = registry.class_of(agent).noun or f"of the kind {agent.extension.type}"
    return f"mocks {quoted(tool)}, but the agent is {kind}, which runs its own tools; {_REMEDY}"
