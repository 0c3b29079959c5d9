"""What is known of each production conversation without its words: a fold over the log's facts. Pure."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sparring.v1 import chat_events_pb2 as chat
from sparring.v1 import production_events_pb2 as events
from sparring_channels.chat.identity import SessionKey
from sparring_channels.statuses import ProductionStatus
from sparring_domain.statuses import Stage
from sparring_runtime.events.event import StoredEvent

SOURCES = ("chat", "opentelemetry", "langfuse")


@dataclass
class Row:
    id: str
    workspace: str
    agent_id: str
    source: str
    position: int
    started_at: datetime
    ended_at: datetime
    updated_at: datetime
    agent_version: int = 0
    # Empty once its traces have turned out to be another's.
    streams: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    is_open: bool = False
    has_text: bool = False
    is_erased: bool = False
    status: str = ProductionStatus.UNJUDGED
    batch_id: str = ""
    is_outdated: bool = False
    # Its error is the judge's and not its own, so another try may give a verdict.
    is_judge_error: bool = False


class Rows:
    """Those that a page of events is about."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.by_id = {row.id: row for row in rows}
        self.by_chat: defaultdict[str, list[Row]] = defaultdict(list)
        for row in self.by_id.values():
            if row.source == "chat":
                self.by_chat[row.streams[0]].append(row)


def conversation_stream(conversation_id: str) -> str:
    """Has its verdicts and its erasure."""
    return f"production/{conversation_id}"


def named_in(stored: StoredEvent) -> list[str]:
    """The ids of the rows that `apply` needs, beside those of a chat's own stream."""
    match stored.message():
        case events.ProductionSpansReceived() as event:
            return [*event.left_conversation_ids, *(it.conversation_id for it in event.parts)]
        case events.ProductionBatchOpened() as event:
            return list(event.conversation_ids)
        case events.ProductionJudged() | events.ProductionTextErased() as event:
            return [event.conversation_id]
    return []


def apply(rows: Rows, stored: StoredEvent) -> list[Row]:
    """Gives the rows that it changed."""
    event = stored.message()
    if isinstance(event, events.ProductionSpansReceived):
        return _follow_trace(rows.by_id, stored, event)
    if stored.stream.startswith("chat/"):
        return _follow_chat(rows, stored, event)
    changed = [rows.by_id[it] for it in named_in(stored) if it in rows.by_id]
    for row in changed:
        if isinstance(event, events.ProductionBatchOpened):
            row.status, row.batch_id, row.is_outdated = ProductionStatus.JUDGING, stored.id, False
            row.is_judge_error = False
        elif isinstance(event, events.ProductionJudged):
            if event.batch_id == row.batch_id:
                row.status, row.is_judge_error = event.status, event.error.stage == Stage.JUDGE
        else:
            row.is_erased = True
    return changed


def _follow_trace(
    rows: dict[str, Row], stored: StoredEvent, event: events.ProductionSpansReceived
) -> list[Row]:
    changed = [rows[it] for it in event.left_conversation_ids if it in rows]
    for row in changed:
        row.streams = [it for it in row.streams if it != stored.stream]
    for part in event.parts:
        start, end = (
            datetime.fromtimestamp(it / 1e9, UTC) if it > 0 else stored.recorded_at
            for it in (part.start_nanos, part.end_nanos)
        )
        name, agent_id = part.conversation_id, part.agent_id
        new = Row(name, stored.workspace, agent_id, event.source, stored.position, start, end, end)
        changed.append(row := rows.setdefault(name, new))
        row.streams += [stored.stream] * (stored.stream not in row.streams)
        row.started_at, row.ended_at = min(row.started_at, start), max(row.ended_at, end)
        row.has_text |= part.has_text
        _amend(row, stored, part.agent_version)
    return changed


def _follow_chat(rows: Rows, stored: StoredEvent, event: object) -> list[Row]:
    own = rows.by_chat[stored.stream]
    if isinstance(event, chat.ChatTextErased):
        own = [row for row in own if row.numbers[0] <= event.through_version and not row.is_erased]
        for erased in own:
            erased.is_erased = True
        return own
    row = next((it for it in own if it.is_open), None)
    if isinstance(event, chat.ChatAgentReplied):
        if row is None:
            key, at = SessionKey.of_stream(stored.workspace, stored.stream), stored.recorded_at
            name = key.stretch_id(event.message_number)
            row = rows.by_id[name] = Row(
                name, key.workspace, key.agent_id, "chat", stored.position, at, at, at
            )
            row.streams, row.is_open, row.has_text = [stored.stream], True, True
            own.append(row)
        row.numbers.append(event.message_number)
        row.ended_at = stored.recorded_at
        _amend(row, stored, event.agent_version)
    elif row:
        row.is_open, row.updated_at = False, stored.recorded_at
    return [row] if row else []


def _amend(row: Row, stored: StoredEvent, agent_version: int) -> None:
    row.updated_at, row.agent_version = stored.recorded_at, max(row.agent_version, agent_version)
    row.is_outdated = row.status != ProductionStatus.UNJUDGED
