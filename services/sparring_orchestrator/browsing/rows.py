"""What the index knows of one conversation, and how the run's events change it."""

from typing import NamedTuple

from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label

_NAME_WIDTH = 1000
# Failures first.
RANKS: dict[str, int] = {
    ResultStatus.FAILED: 1,
    ResultStatus.ERROR: 2,
    ResultStatus.UNJUDGED: 3,
    ResultStatus.PASSED: 4,
}


class Row(NamedTuple):
    """The columns of `result_rows`, after `run_id`."""

    slot: int
    conversation_id: str
    case_index: int
    name: bytes
    tags: list[bytes]
    transcript_version: int
    result_version: int
    earlier_versions: list[int]
    rank: int


def searchable(name: str) -> bytes:
    return name.casefold().encode()


def after_conversation(row: Row | None, recorded: ConversationRecorded, version: int) -> Row:
    ref, summary = recorded.conversation, recorded.summary
    return Row(
        slot=ref.slot,
        conversation_id=ref.conversation_id,
        case_index=ref.case_index,
        name=searchable(case_label(summary.case_name, _NAME_WIDTH)),
        tags=[tag.encode() for tag in summary.tags],
        transcript_version=version,
        result_version=0,
        earlier_versions=[it for it in (*row.earlier_versions, row.result_version) if it] if row else [],
        rank=0,
    )


def after_result(row: Row, recorded: ResultRecorded, version: int) -> Row:
    return row._replace(result_version=version, rank=RANKS[recorded.status])
