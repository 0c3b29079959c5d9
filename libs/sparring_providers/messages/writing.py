"""A turn as a message in OpenAI's chat form."""

import json
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_providers.messages.attachments import with_parts


def message_from_turn(turn: Turn) -> dict[str, Any]:
    """What was said and done, with `tool_result` on each call that reported one. It holds no thoughts."""
    message: dict[str, Any] = {
        "role": turn.role,
        "content": turn.content if turn.HasField("content") else None,
    }
    if turn.attachments:
        message["content"] = with_parts(turn.content, turn.attachments)
    if turn.tool_calls:
        message["tool_calls"] = [_call_as_json(call) for call in turn.tool_calls]
    if turn.role == "tool":
        message["tool_call_id"] = turn.tool_call_id
        if turn.name:
            message["name"] = turn.name
    return message


def _call_as_json(call: ToolCall) -> dict[str, Any]:
    function = {"name": call.name, "arguments": call.arguments}
    value: dict[str, Any] = {"id": call.id, "type": "function", "function": function}
    if call.tool_result_json:
        value["tool_result"] = json.loads(call.tool_result_json)
    return value
