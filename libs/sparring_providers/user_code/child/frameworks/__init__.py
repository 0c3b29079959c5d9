"""Plays the agents of frameworks. A framework is imported only once the user's file has given its object."""

from __future__ import annotations

import importlib

# The module of each adapter, by the package and name of a class that the object is an instance of.
_ADAPTERS = {
    ("langgraph", "Pregel"): "langgraph",
    ("langgraph", "StateGraph"): "langgraph",
    ("agents", "AgentBase"): "openai_agents",
    ("pydantic_ai", "AbstractAgent"): "pydantic_ai",
    ("google", "BaseAgent"): "google_adk",
    ("google", "BaseNode"): "google_adk",
    ("google", "App"): "google_adk",
}


def adapter_for(agent: object) -> type | None:
    """A class whose instances each hold one conversation with `agent`."""
    for base in type(agent).__mro__:
        name = _ADAPTERS.get((base.__module__.partition(".")[0], base.__name__))
        # "agents" is also a common name for a user's own package.
        if name and (name != "openai_agents" or hasattr(agent, "mcp_servers")):
            adapter = importlib.import_module(f".{name}", __name__).Conversation
            return type(adapter.__name__, (adapter,), {"agent": adapter.prepare(agent)})
    return None
