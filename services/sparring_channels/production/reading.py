"""Reads a production conversation from the log, where a chat's words or a trace's spans lie."""

from dataclasses import dataclass, field

from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring.v1.production_events_pb2 import ProductionJudged, ProductionSpan, ProductionSpansReceived
from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.reading import read_messages
from sparring_channels.production.rows import Row, conversation_stream
from sparring_channels.production.spans.traces import conversations_of
from sparring_channels.production.spans.transcript import fill_from_spans
from sparring_channels.statuses import MessageOutcome, ProductionStatus
from sparring_providers.models.usage import add_usage
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog

_OPENING_CHARACTERS = 200


@dataclass
class FullConversation:
    conversation: ProductionConversation
    judged: ProductionJudged = field(default_factory=ProductionJudged)
    user_name: str = ""


def spans_in(events: list[StoredEvent]) -> list[ProductionSpan]:
    return [span for event in events for span in event.read_as(ProductionSpansReceived).spans]


async def read_transcript(log: EventLog, row: Row) -> FullConversation:
    """Without its verdict, so its `error` is the conversation's own."""
    whole = FullConversation(_facts(row))
    conversation = whole.conversation
    if row.source == "chat":
        conversation.chat_session_id = SessionKey.of_stream(row.workspace, row.streams[0]).id
    if row.is_erased:
        conversation.warnings.append("what was said has been erased")
    elif row.source == "chat":
        await _fill_from_chat(log, row, whole)
    else:
        traces = [(stream, spans_in(await log.read_stream(stream))) for stream in row.streams]
        fill_from_spans(conversation, [conversations_of(row.workspace, *it).get(row.id, []) for it in traces])
    conversation.turn_count = len(conversation.transcript)
    said = (it.content for it in conversation.transcript if it.role == "user")
    conversation.opening = next(said, "")[:_OPENING_CHARACTERS]
    return whole


async def read_full(log: EventLog, row: Row) -> FullConversation:
    whole = await read_transcript(log, row)
    conversation = whole.conversation
    for event in await log.read_stream(conversation_stream(row.id)) if row.batch_id else ():
        if isinstance(judged := event.message(), ProductionJudged) and judged.batch_id == row.batch_id:
            whole.judged, conversation.run_id = judged, judged.run_id
            if judged.HasField("verdict"):
                conversation.verdict.CopyFrom(judged.verdict)
            if judged.verdict.HasField("overall_score"):
                conversation.overall_score = judged.verdict.overall_score
            if judged.HasField("error"):
                conversation.error.CopyFrom(judged.error)
    conversation.cause = _cause(conversation)[:_OPENING_CHARACTERS]
    return whole


async def read_summary(log: EventLog, row: Row) -> ProductionConversation:
    conversation = (await read_full(log, row)).conversation
    conversation.ClearField("transcript")
    conversation.ClearField("verdict")
    return conversation


def _cause(conversation: ProductionConversation) -> str:
    verdict = conversation.verdict
    if conversation.status != ProductionStatus.FAILED:
        return conversation.error.message
    causes = [it.detail or it.type for it in verdict.checks if not it.passed]
    causes += [f"not met: {it.statement}" for it in verdict.expected_outcome_results if not it.passed]
    return causes[0] if causes else verdict.summary


def _facts(row: Row) -> ProductionConversation:
    copied = ("id", "agent_id", "agent_version", "source", "status", "is_open", "is_erased")
    conversation = ProductionConversation(**{it: getattr(row, it) for it in copied})
    conversation.is_verdict_outdated = row.is_outdated
    for name in ("started_at", "ended_at", "updated_at"):
        getattr(conversation, name).FromDatetime(getattr(row, name))
    return conversation


async def _fill_from_chat(log: EventLog, row: Row, whole: FullConversation) -> None:
    conversation, key = whole.conversation, SessionKey.of_stream(row.workspace, row.streams[0])
    (first,) = (await log.read_keys([(key.stream, row.numbers[0])])).values()
    received = first.read_as(ChatMessageReceived)
    conversation.user, whole.user_name = received.user, received.user_name
    for message in await read_messages(log, key, row.numbers):
        conversation.transcript.add(role="user", content=message.text, timestamp=message.received_at)
        conversation.transcript.extend(message.turns)
        add_usage(conversation.usage, message.usage)
        if message.outcome == MessageOutcome.FAILED:
            conversation.error.CopyFrom(message.failure)
        elif message.is_erased:
            conversation.error.stage, conversation.error.message = "agent", "part of what was said is erased"
    for index, turn in enumerate(conversation.transcript):
        turn.index = index
        # Its cost belongs to the chat, and not to a run that judges it.
        turn.ClearField("usage")
