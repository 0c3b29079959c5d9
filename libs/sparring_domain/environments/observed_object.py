"""A turn's observed calls in a result file, and what a reader of a transcript is told of them. Pure."""

import json
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.environment_pb2 import ObservedCall
from sparring_domain.environments.errors import NO_SUCH_TOOL


def observed_object(call: ObservedCall) -> dict[str, Any]:
    return {
        "name": call.name,
        "arguments": call.arguments_json,
        "result": call.result if call.HasField("result") else None,
        "is_error": call.is_error,
        "by_user": call.by_user,
        "faults": call.faults[:],
    } | ({"is_shared": True} if call.is_shared else {})


def observed_fields(written: dict[str, Any]) -> dict[str, Any]:
    """By the message's names. Raises ValueError."""
    arguments = written.get("arguments") or "{}"
    if not (isinstance(arguments, str) and isinstance(json.loads(arguments), dict)):
        raise ValueError
    return written | {"arguments_json": arguments}


def users_calls(turn: Turn) -> list[ObservedCall]:
    """They came before its words, and are no part of the agent's history."""
    return [call for call in turn.observed_calls if call.by_user]


def users_actions(turn: Turn) -> list[ObservedCall]:
    """Without the calls of tools that a model made up."""
    return [it for it in users_calls(turn) if not (it.is_error and NO_SUCH_TOOL + it.name in it.result)]


def fault_marks(turn: Turn) -> list[str]:
    faulted = [call for call in turn.observed_calls if call.faults]
    if any(call.HasField("result") and not call.is_error for call in faulted):
        return ["fault; the call took effect"]
    return ["fault"] if faulted else []
