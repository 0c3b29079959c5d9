"""What the agent is shown of a session's past. Pure."""

from collections.abc import Sequence

from sparring.v1.chat_service_pb2 import ChatMessage
from sparring.v1.conversation_pb2 import Turn
from sparring_channels.chat.state import ChatState
from sparring_channels.statuses import MessageOutcome


def remembered_turns(state: ChatState, most_characters: int) -> list[Turn]:
    """The latest messages that fit. Each is whole, so that no tool call is parted from its result."""
    kept: list[list[Turn]] = []
    room = most_characters
    for exchange in reversed(state.recent):
        message = exchange.message
        if message.number < state.remembers_from:
            break
        if message.is_erased or message.outcome not in (MessageOutcome.ANSWERED, MessageOutcome.FAILED):
            continue
        turns = turns_of(message)
        room -= sum(len(it.content) + sum(len(call.arguments) for call in it.tool_calls) for it in turns)
        if room < 0:
            break
        kept.append(turns)
    return [turn for turns in reversed(kept) for turn in turns]


def remembered_session(state: ChatState) -> str:
    """An endpoint's latest session, however little of the history fits."""
    remembered = (it for it in reversed(state.recent) if it.message.number >= state.remembers_from)
    return next((it.session_json for it in remembered if it.session_json), "")


def turns_of(message: ChatMessage) -> list[Turn]:
    """After a failure: the tool calls that got their results, since those had effects, and the apology."""
    asked = Turn(role="user", content=message.text, timestamp=message.received_at)
    if message.outcome != MessageOutcome.FAILED:
        return [asked, *message.turns]
    apology = Turn(role="assistant", content=message.reply, timestamp=message.replied_at)
    return [asked, *_finished_tool_use(message.turns), apology]


def _finished_tool_use(turns: Sequence[Turn]) -> Sequence[Turn]:
    unanswered = end = 0
    for place, turn in enumerate(turns, 1):
        unanswered += len(turn.tool_calls) - (turn.role == "tool")
        if turn.role == "tool" and not unanswered:
            end = place
    return turns[:end]
