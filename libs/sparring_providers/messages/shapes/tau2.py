"""tau2-bench's messages. A result has its call's id in `id`, and the user has tools of its own."""

from typing import Any

from sparring_providers.messages.pieces import Shape, Wrapper


def without_users_tools(message: dict[str, Any]) -> dict[str, Any] | None:
    """The agent neither makes nor sees the user's calls. None when the message holds nothing else."""
    if message.get("requestor") == "user":
        return None
    calls = message.get("tool_calls")
    if message.get("role") != "user" or not calls or not isinstance(calls, list):
        return message
    if not all(isinstance(it, dict) and "requestor" in it for it in calls):
        return message
    return message | {"tool_calls": None} if message.get("content") else None


def _unwrap(message: dict[str, Any]) -> Wrapper | None:
    results = message.get("tool_messages")
    return Wrapper([(("tool_messages",), results, "tool")]) if isinstance(results, list) else None


SHAPE = Shape(unwrap=_unwrap)
