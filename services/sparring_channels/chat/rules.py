"""Pure rules from a session's state and a request to the events to append.

A stretch is a series of messages with no long pause, which counts as one production conversation.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from google.protobuf.message import Message

from sparring.v1 import chat_events_pb2 as events
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring.v1.conversation_pb2 import Failure, Turn
from sparring_channels.chat.state import ChatState
from sparring_channels.statuses import MessageOutcome
from sparring_domain.statuses import Stage
from sparring_providers.models.usage import add_usage

APOLOGY = "Sorry, something went wrong on our side. Please try again in a moment."
NOTICES: dict[str, str] = {
    MessageOutcome.NOT_TEXT: "Sorry, I can only read text. Could you type your message?",
    MessageOutcome.NOT_PAIRED: "This assistant is private. If you have a pairing code, send it as a message.",
    MessageOutcome.PAIRED: "You are paired. How can I help?",
    MessageOutcome.RESTARTED: "Starting afresh. How can I help?",
}
_LONGEST_STRETCH = 100


def receive(state: ChatState, received: events.ChatMessageReceived) -> list[Message]:
    return [] if received.update_digest in state.numbers else [received]


def give_notice(state: ChatState, number: int, outcome: str) -> list[Message]:
    if not _goes_on(state, number):
        return []
    return [
        *([events.ChatUserPaired()] if outcome == MessageOutcome.PAIRED else []),
        *(_end_stretch(state, "restarted") if outcome == MessageOutcome.RESTARTED else []),
        events.ChatNoticeGiven(message_number=number, outcome=outcome, text=NOTICES[outcome]),
        *_settle_unless_sent(state, number),
    ]


def add_turns(state: ChatState, number: int, turns: Sequence[Turn]) -> list[Message]:
    if not _goes_on(state, number, turns):
        return []
    return [events.ChatTurnProduced(message_number=number, turn=turn) for turn in turns]


def end_round(
    state: ChatState,
    number: int,
    last_turns: Sequence[Turn],
    *,
    agent_version: int,
    failure: Failure | None,
    ends_conversation: bool,
    idle: timedelta,
) -> list[Message]:
    if not _goes_on(state, number, last_turns):
        return []
    message = state.waiting[number].message
    turns = [*message.turns, *last_turns]
    said = "\n\n".join(it.content for it in turns if it.role == "assistant" and it.content.strip())
    if not (failure or said or ends_conversation):
        failure = Failure(stage=Stage.AGENT, message="the agent's reply is empty")
    replied = events.ChatAgentReplied(
        message_number=number,
        text=APOLOGY if failure else said,
        agent_version=agent_version,
        failure=failure,
        latency_ms=sum(turn.latency_ms for turn in turns),
        ends_conversation=ends_conversation,
    )
    for turn in turns:
        if turn.HasField("usage"):
            add_usage(replied.usage, turn.usage)
    return [
        *_end_stretch(state, _break_before(state, message, agent_version, idle)),
        *add_turns(state, number, last_turns),
        replied,
        *_settle_unless_sent(state, number),
    ]


def end_with_agent(state: ChatState) -> list[Message]:
    """Ends the stretch whose last message the agent answered with a terminating tool."""
    last = state.stretch.message_numbers[-1] if state.stretch else 0
    known = (it.message for it in (*state.recent, *state.waiting.values()))
    has_ended = any(it.number == last and it.ends_conversation for it in known)
    return _end_stretch(state, "agent_ended") if has_ended else []


def end_if_idle(state: ChatState, now: datetime, idle: timedelta) -> list[Message]:
    if state.waiting or not state.stretch or now - state.stretch.ended_at.ToDatetime(UTC) < idle:
        return []
    return end_with_agent(state) or _end_stretch(state, "idle")


def count_part(state: ChatState, number: int, sent_count: int) -> list[Message]:
    is_new = number in state.waiting and state.waiting[number].sent_count < sent_count
    return [events.ChatPartSent(message_number=number, sent_count=sent_count)] if is_new else []


def settle(state: ChatState, number: int, error: str = "") -> list[Message]:
    settled = events.ChatMessageSettled(message_number=number, is_undeliverable=bool(error), error=error)
    return [settled] if number in state.waiting else []


def unpair(state: ChatState, actor: str) -> list[Message]:
    return [events.ChatUserUnpaired(actor=actor)] if state.is_paired else []


def erase(state: ChatState, cause: str, actor: str, through_version: int | None) -> list[Message]:
    """Without `through_version`, everything. What waits is dropped, since it can no longer be read."""
    through = through_version or state.version
    dropped = [
        events.ChatMessageSettled(message_number=number, is_undeliverable=True)
        for number in state.waiting
        if number <= through
    ]
    endings = [] if through_version else [*_end_stretch(state, "erased"), *unpair(state, actor)]
    return [*dropped, *endings, events.ChatTextErased(through_version=through, cause=cause, actor=actor)]


def _goes_on(state: ChatState, number: int, turns: Sequence[Turn] = ()) -> bool:
    """Whether it is unanswered, and these turns follow its recorded ones. Else another worker was faster."""
    if number not in state.waiting or (message := state.waiting[number].message).outcome:
        return False
    return not turns or turns[0].index == len(message.turns)


def _settle_unless_sent(state: ChatState, number: int) -> list[Message]:
    return [] if state.waiting[number].received.address else settle(state, number)


def _break_before(state: ChatState, message: ChatMessage, agent_version: int, idle: timedelta) -> str:
    """Why the open stretch does not reach as far as this message, or ""."""
    if (stretch := state.stretch) is None:
        return ""
    if stretch.remembers_from != state.remembers_from:
        return "agent_ended"
    if message.received_at.ToDatetime() - stretch.ended_at.ToDatetime() >= idle:
        return "idle"
    if agent_version and stretch.agent_version not in (0, agent_version):
        return "agent_changed"
    return "long" if len(stretch.message_numbers) >= _LONGEST_STRETCH else ""


def _end_stretch(state: ChatState, reason: str) -> list[Message]:
    if not (state.stretch and reason):
        return []
    ended = events.ChatStretchEnded(reason=reason)
    ended.MergeFrom(state.stretch)
    return [ended]
