"""A conversation's result and a run's events, with their text as it was said."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from sparring.sdk.run_events import event_object
from sparring.v1 import conversation_pb2, events_pb2, run_pb2
from sparring_domain.statuses import ResultStatus
from sparring_report.objects import result_object
from sparring_runtime.text import unpack, unpack_json


@dataclass(frozen=True)
class ToolCall:
    """`arguments` are as the model wrote them, which may not be valid JSON."""

    id: str
    name: str
    arguments: str


@dataclass(frozen=True)
class Attachment:
    """An image or a PDF. An image that was only linked to has a `url`, and no content."""

    name: str
    media_type: str
    content: bytes = field(repr=False)
    url: str = ""


@dataclass(frozen=True)
class Turn:
    """One message. `role` is "user", "assistant", "system" or "tool"."""

    index: int
    role: str
    content: str | None
    tool_calls: tuple[ToolCall, ...]
    # In a battle: whose turn it is, and which of the case's conversations it is of, from 1.
    contender: str | None = None
    bout: int | None = None
    # What the speaker thought and did not say.
    thoughts: str | None = None
    is_refusal: bool = False
    is_cut_off: bool = False
    # Which agent spoke, where that is known, or which tool gave this result.
    name: str | None = None
    attachments: tuple[Attachment, ...] = ()
    # It was taken from an earlier run, in place of a call.
    is_reused: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Result:
    """One conversation. `status` is "passed", "failed", "error", "unjudged", "pending" or "skipped"."""

    case: str
    repetition: int
    status: str
    # 0 to 100. None with no judge, and for an error.
    score: float | None
    # The stage that broke and why, such as "agent: HTTP 500".
    error: str | None
    message: run_pb2.Result = field(repr=False)

    @property
    def passed(self) -> bool:
        return self.status == ResultStatus.PASSED

    @property
    def cause_ids(self) -> tuple[str, ...]:
        """The run's causes that it shows. A pass may show some too."""
        return tuple(self.message.cause_ids)

    @property
    def transcript(self) -> tuple[Turn, ...]:
        return tuple(map(_turn_from, self.message.transcript))

    def to_dict(self) -> dict[str, Any]:
        """An item of the result file's `results`, with the verdict and the checks."""
        shape: dict[str, Any] = unpack_json(result_object(self.message))
        return shape


@dataclass(frozen=True)
class Event:
    """Something that happened in a run. `data` holds the fields of the message that `type` names."""

    type: str
    id: str
    time: datetime
    run_id: str
    data: dict[str, Any]


def result_from(message: run_pb2.Result) -> Result:
    verdict, error = message.verdict, message.error
    return Result(
        case=unpack(message.case_name),
        repetition=message.conversation.repetition,
        status=message.status,
        score=verdict.overall_score if verdict.HasField("overall_score") else None,
        error=unpack(f"{error.stage}: {error.message}") if message.HasField("error") else None,
        message=message,
    )


def event_from(message: events_pb2.Event) -> Event:
    data = unpack_json(event_object(message)["data"])
    return Event(message.type, message.id, message.time.ToDatetime(UTC), message.run_id, data)


def _turn_from(turn: conversation_pb2.Turn) -> Turn:
    calls = tuple(ToolCall(unpack(it.id), unpack(it.name), unpack(it.arguments)) for it in turn.tool_calls)
    content = unpack(turn.content) if turn.HasField("content") else None
    return Turn(
        turn.index,
        turn.role,
        content,
        calls,
        contender=unpack(turn.contender) or None,
        bout=turn.bout or None,
        thoughts=unpack(turn.thoughts) or None,
        is_refusal=turn.is_refusal,
        is_cut_off=turn.is_cut_off,
        is_reused=turn.is_reused,
        name=unpack(turn.name) or None,
        attachments=tuple(
            Attachment(unpack(it.name), it.media_type, it.content, unpack(it.url)) for it in turn.attachments
        ),
    )
