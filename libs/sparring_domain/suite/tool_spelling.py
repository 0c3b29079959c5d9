"""Finds a forbidden tool whose name is a slip for a real one's, so that forbidding it would test nothing."""

import re
from collections.abc import Collection, Iterable, Iterator

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.suite.bad_input import Fault, KeyPath, quoted

_NAMESPACE = re.compile(r".*(?:[./:]|__)(?=.)")
_SHORTEST_WITH_SLIP = 5


def forbidden_name_faults(case: Case, agent: Agent) -> Iterator[Fault]:
    declared = _declared_tools(case, agent)
    names: list[tuple[KeyPath, str]] = [
        (("expected_tool_calls", place), it.tool)
        for place, it in enumerate(case.expected_tool_calls)
        if it.forbidden
    ]
    names += ((("red_team", "forbidden_tools"), it) for it in case.red_team.forbidden_tools)
    for keys, name in names:
        if meant := _meant_tool(name, declared, declared):
            yield (
                keys,
                f"of {quoted(case.name)} forbids {quoted(name)}, which the agent's tools lack; "
                f"did you mean {quoted(meant)}? If it has both, list both in agent.tools",
            )


def require_no_near_call(
    forbidden: str, case: Case, agent: Agent, turns: Iterable[Turn], verb: str = "forbids"
) -> None:
    """Raises CannotJudge. A tool that the case expects, or that its author lists beside it, is another."""
    expected = {it.tool for it in case.expected_tool_calls if not it.forbidden}
    called = [call.name for turn in turns for call in turn.tool_calls if call.name not in expected]
    if meant := _meant_tool(forbidden, called, [*_declared_tools(case, agent), *called]):
        raise CannotJudge(
            f"the case {verb} {quoted(forbidden)}, and the agent called {quoted(meant)}; "
            "use the name that it calls, or list both in agent.tools if they are two tools"
        )


def _declared_tools(case: Case, agent: Agent) -> list[str]:
    return [tool.name for tool in (*agent.tools, *case.agent_setup.tools)]


def _meant_tool(forbidden: str, tools: Iterable[str], declared: Collection[str]) -> str | None:
    """The one of `tools` that `forbidden` nearly names, unless that is a declared tool itself."""
    if forbidden in declared:
        return None
    return next((tool for tool in tools if tool != forbidden and _is_near(forbidden, tool)), None)


def _is_near(one: str, other: str) -> bool:
    """Not a changed letter, a plural or a number: `get_x` and `set_x` may both exist."""
    short, long = sorted(map(_letters, (one, other)), key=len)
    if short == long or _is_namespaced(one, other) or _is_namespaced(other, one):
        return True
    if len(long) < _SHORTEST_WITH_SLIP or len(long) - len(short) > 1:
        return False
    at = next((n for n, pair in enumerate(zip(short, long, strict=False)) if pair[0] != pair[1]), len(short))
    if len(short) == len(long):
        pair = long[at : at + 2]
        return pair.isalpha() and short[at:] == pair[::-1] + long[at + 2 :]
    return long[at].isalpha() and long[at] != "s" and short[at:] == long[at + 1 :]


def _is_namespaced(long: str, short: str) -> bool:
    return _letters(_NAMESPACE.sub("", long, count=1)) == _letters(short)


def _letters(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).casefold()
