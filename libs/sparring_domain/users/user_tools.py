"""Answers the calls that a model who plays the user makes of the user's own tools."""

from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.toolbox import arguments_of
from sparring_domain.environments.conversation_tools import ConversationTools
from sparring_domain.environments.instance import ToolResult
from sparring_providers.messages import message_from_turn
from sparring_providers.models.completion import Completion


async def answer_calls(completion: Completion, served: ConversationTools, place: int) -> list[dict[str, Any]]:
    """The completion and its results, as messages."""
    results = []
    for number, call in enumerate(completion.tool_calls):
        call.id = call.id or f"call_{place}_{number}"
        if (arguments := arguments_of(call)) is None:
            result = ToolResult.error("the arguments are not a valid JSON object")
        else:
            result = await served.call(call.name, arguments, by_user=True)
        results.append(Turn(role="tool", content=result.content, tool_call_id=call.id, name=call.name))
    asking = Turn(role="assistant", content=completion.content, tool_calls=completion.tool_calls)
    return [message_from_turn(turn) for turn in (asking, *results)]
