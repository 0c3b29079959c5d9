"""How two definitions of an agent differ."""

import difflib
from collections.abc import Iterator
from typing import Any

from sparring.v1.agent_service_pb2 import AgentDifference
from sparring.v1.suite_pb2 import Agent, RunConfig
from sparring_domain.suite import describe_config
from sparring_runtime.text import json_text

_ABSENT = object()
# difflib takes quadratic time, or worse.
_MOST_LINES = 5000


def differences(before: Agent, after: Agent) -> list[AgentDifference]:
    found = list(_between(_described(before), _described(after), ()))
    old, new = ([tool.name for tool in agent.tools] for agent in (before, after))
    if [name for name in old if name in new] != [name for name in new if name in old]:
        found += _between(old, new, ("tools",))
    return found


def _described(agent: Agent) -> dict[str, Any]:
    described = describe_config(RunConfig(agent=agent))[1]
    return described | {"tools": {tool["function"]["name"]: tool for tool in described.get("tools", ())}}


def _between(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[AgentDifference]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _between(old.get(key, _ABSENT), new.get(key, _ABSENT), (*path, key))
        return
    before, after = ("" if value is _ABSENT else json_text(value) for value in (old, new))
    if before != after:
        yield AgentDifference(
            field=".".join(path), before_json=before, after_json=after, text_diff=_text_diff(old, new)
        )


def _text_diff(old: Any, new: Any) -> str:
    before, after = (value.split("\n") if isinstance(value, str) else [] for value in (old, new))
    if not 1 < max(len(before), len(after)) <= _MOST_LINES:
        return ""
    return "\n".join(difflib.unified_diff(before, after, "before", "after", lineterm=""))
