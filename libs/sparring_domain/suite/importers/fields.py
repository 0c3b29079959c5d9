"""The kinds of value that recordings share."""

from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.written.fields import ErrorAtKey, Number, Written
from sparring_providers.messages import UnreadableMessage, read_messages, split_thoughts


class Exported(Written):
    """A record that another tool wrote, which may hold more than is read here."""

    model_config = ConfigDict(extra="ignore")


def _turns(messages: list[Any]) -> list[Turn]:
    try:
        turns = read_messages(json_value(messages))
    except UnreadableMessage as error:
        raise ErrorAtKey(error.path, f"is not a usable message: {error.cause}") from None
    # Messages have a place for calls, whatever agent a suite that judges them again may name.
    for turn, after in zip(turns, [*turns[1:], None], strict=False):
        if turn.role in ("assistant", "tool") and (after is None or after.role == "user"):
            turn.shows_tool_calls = True
    return turns


def _without_users_thoughts(turns: list[Turn]) -> list[Turn]:
    for turn in turns:
        if turn.role == "user" and (parts := split_thoughts(turn.content))[1]:
            turn.content, turn.thoughts = parts
    return turns


# Written as messages of any known shape, and holds turns once validated.
Transcript = Annotated[list[Any], AfterValidator(_turns)]
# Its user was a model too.
SimulatedTranscript = Annotated[Transcript, AfterValidator(_without_users_thoughts)]
Repetition = Annotated[int, Field(ge=0, le=2_000_000_000), Number]
Score = Annotated[float, Field(ge=0, le=1), Number]
