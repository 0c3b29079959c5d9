"""Finds what a case asks of tools that are not there. Pure."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain import registry
from sparring_domain.suite.bad_input import KeyPath, quoted, suggestion

if TYPE_CHECKING:
    from sparring_domain.environments.opening import OpenEnvironment

_MOST_NAMES_SHOWN = 20
_RUNS_ITS_OWN = "can have no fault, since the agent runs its own tools; add an environment"


def unknown_tools(case: Case, config: RunConfig, environment: "OpenEnvironment") -> Iterator[str]:
    """A sentence for each name that neither the environment has, nor the agent by the suite's word."""
    agent, names, users = config.agent, environment.tool_names, environment.user_tool_names
    known = names | users | _declared(agent, case)
    for place, call in enumerate(() if agent.mcp_servers else case.expected_tool_calls):
        if call.tool not in known:
            yield f"expected_tool_calls[{place}].tool {_lacks(case, call.tool, names, 'the environment')}"
    for place, fault in enumerate(case.faults):
        if fault.tool not in names and not _answers_without_environment(agent, case, fault.tool):
            yield f"faults[{place}].tool {_lacks(case, fault.tool, names, 'the environment')}"
    for place, made in enumerate(case.user_calls):
        if made.tool not in users:
            yield f"user_calls[{place}].tool {_lacks(case, made.tool, users, 'the user')}"


def needs_an_environment(case: Case, config: RunConfig) -> Iterator[tuple[KeyPath, str]]:
    """For a suite that has none."""
    for key, value in (("initial_state", case.initial_state_json), ("user_calls", case.user_calls)):
        if value:
            yield (key,), f"of {quoted(case.name)} needs an environment; add one to the suite"
    agent = config.agent
    for place, fault in enumerate(case.faults):
        if _answers_without_environment(agent, case, fault.tool):
            continue
        if agent.HasField("model"):
            cause = _lacks(case, fault.tool, [it.name for it in agent.tools], "the agent")
        else:
            cause = f"of {quoted(case.name)} {_RUNS_ITS_OWN}"
        yield ("faults", place, "tool"), cause


def _answers_without_environment(agent: Agent, case: Case, tool: str) -> bool:
    """Whether Sparring may see its calls. For MCP servers and frameworks, only the run will tell."""
    if agent.python:
        return bool(registry.class_of(agent).may_take_mocks(agent))
    return agent.HasField("model") and (bool(agent.mcp_servers) or tool in _declared(agent, case))


def _declared(agent: Agent, case: Case) -> set[str]:
    mocked = {it.tool for it in case.expected_tool_calls if it.mock_responses}
    return mocked | {it.name for it in (*agent.tools, *case.agent_setup.tools)}


def _lacks(case: Case, tool: str, names: Collection[str], owner: str) -> str:
    remedy = (
        suggestion(tool, names) or f"; it has {', '.join(sorted(names)[:_MOST_NAMES_SHOWN]) or 'no tools'}"
    )
    return f"of {quoted(case.name)} is {quoted(tool)}, a tool that {owner} lacks{remedy}"
