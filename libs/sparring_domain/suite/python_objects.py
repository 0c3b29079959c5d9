"""Functions and agents that a program hands over as objects, where a file would name them."""

import os
from collections.abc import Mapping
from typing import Any

from sparring_domain.agents.adapter import AgentAdapter

_KEPT = set(AgentAdapter.shared_keys) - {"type"}
_DATA = (str, bytes, int, float, list, tuple, set, Mapping, os.PathLike, type(None))


def _is_object(value: object) -> bool:
    return not isinstance(value, _DATA)


def object_target(value: object) -> str:
    """What stands for it in the suite. It will run in this process."""
    from sparring_providers.user_code.in_process import in_process

    return in_process().add(value)


def agent_map(agent: Any) -> Any:
    """A suite's `agent`, which may be the object itself or have it under `python`."""
    if _is_object(agent):
        return {"python": object_target(agent)}
    if isinstance(agent, Mapping) and _is_object(agent.get("python")):
        return {**agent, "python": object_target(agent["python"])}
    return agent


def environment_map(environment: Any) -> Any:
    """A suite's `environment`, which may be the class itself."""
    return {"python": environment} if isinstance(environment, type) else environment


def with_agent(suite: dict[str, Any], agent: object) -> dict[str, Any]:
    """What the suite says of any kind of agent, such as its tools, still holds."""
    written = suite.get("agent")
    kept = {key: it for key, it in written.items() if key in _KEPT} if isinstance(written, dict) else {}
    return {**suite, "agent": {**kept, "python": agent if isinstance(agent, str) else object_target(agent)}}
