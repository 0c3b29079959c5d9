"""A suite that a program hands over as a map, with objects where a file would name them."""

import json
import os
from collections.abc import Mapping
from typing import Any

from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.suite.bad_input import BadInput
from sparring_runtime.text import load_json

_KEPT = set(AgentAdapter.shared_keys) - {"type"}

# Stands for the file's name.
NO_FILE = "<suite>"
_DATA = (str, bytes, int, float, list, tuple, set, Mapping, os.PathLike, type(None))


def _is_object(value: object) -> bool:
    return not isinstance(value, _DATA)


def _target(value: object) -> str:
    """What stands for it in the suite. It will run in this process."""
    from sparring_providers.user_code.in_process import in_process

    return in_process().add(value)


def plain_suite(suite: Mapping[str, Any]) -> Any:
    """As a JSON file would have it. Raises BadInput."""
    keys = {"name": "suite", **suite}
    if _is_object(agent := keys.get("agent")):
        keys["agent"] = {"python": _target(agent)}
    elif isinstance(agent, Mapping) and _is_object(agent.get("python")):
        keys["agent"] = {**agent, "python": _target(agent["python"])}
    if isinstance(keys.get("environment"), type):
        keys["environment"] = {"python": keys["environment"]}
    try:
        return load_json(json.dumps(keys, default=_plain))
    except (TypeError, ValueError, RecursionError) as error:
        raise BadInput(f"{NO_FILE}: a suite must be plain data, as in JSON, but {error}") from None


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if callable(value):
        return _target(value)
    raise TypeError(f"it holds a {type(value).__name__}")


def with_agent(suite: dict[str, Any], agent: object) -> dict[str, Any]:
    """What the suite says of any kind of agent, such as its tools, still holds."""
    written = suite.get("agent")
    kept = {key: it for key, it in written.items() if key in _KEPT} if isinstance(written, dict) else {}
    return {**suite, "agent": {**kept, "python": agent if isinstance(agent, str) else _target(agent)}}
