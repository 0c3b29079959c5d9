"""Reads a run's conversations with their cases and results, a bounded batch at a time."""

from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparring.v1.events_pb2 import CaseSnapshotted, ConversationRecorded, ResultRecorded
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.browsing.index import RANKS, indexed_rows
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import case_key, run_stream

_SLOTS_AT_ONCE = 250
_BYTES_AT_ONCE = 4 * 2**20
# Each row comes while those before it fit. Only their data is read, which is far quicker than whole events.
_BATCH = f"""
    SELECT data FROM (
        SELECT n, data, sum(octet_length(data)) OVER (ORDER BY n) - octet_length(data) AS before FROM (
            SELECT n, (SELECT coalesce(content, facts) FROM events WHERE stream = $1 AND version = v) AS data
            FROM unnest($2::int[]) WITH ORDINALITY AS wanted (v, n) OFFSET 0
        ) AS found
    ) AS sized WHERE before < {_BYTES_AT_ONCE} ORDER BY n"""


class Read(NamedTuple):
    slot: int
    case_index: int
    result_version: int
    conversation: Conversation


class _Stored(NamedTuple):
    """Where the run's stream has a conversation."""

    transcript_version: int
    result_version: int
    has_passed: bool


async def read_conversations(run: OpenRun, slots: Iterable[int]) -> AsyncIterator[Read]:
    """In the order of `slots`, without those that have no result."""
    async for read in _read(run, await _by_ledger(run, slots)):
        yield read


async def read_few(run: OpenRun, slots: Sequence[int]) -> AsyncIterator[Read]:
    async for read in _read(run, await _by_index(run, slots)):
        yield read


async def read_passes(run: OpenRun, slots: Sequence[int], most: int) -> list[Conversation]:
    passed = (it for it in await _by_index(run, slots) if it.has_passed)
    return [read.conversation async for read in _read(run, islice(passed, most))]


async def _by_ledger(run: OpenRun, slots: Iterable[int]) -> Iterator[_Stored]:
    ledger = await run.ledger()
    return (
        _Stored(
            ledger.transcripts[it],
            ledger.results[it],
            ledger.status_of(it, RunStatus.RUNNING) == ResultStatus.PASSED,
        )
        for it in slots
    )


async def _by_index(run: OpenRun, slots: Sequence[int]) -> Iterator[_Stored]:
    """The same, unless the index is behind. The ledger of a large run takes long to load."""
    if (rows := await indexed_rows(run.log.database, run.id, slots)) is None:
        return await _by_ledger(run, slots)
    return (
        _Stored(it.transcript_version, it.result_version, it.rank == RANKS[ResultStatus.PASSED])
        for it in rows
    )


async def _read(run: OpenRun, stored: Iterator[_Stored]) -> AsyncIterator[Read]:
    stream, settled = run_stream(run.id), (it for it in stored if it.result_version)
    wanted: list[_Stored] = []
    while wanted := wanted + list(islice(settled, _SLOTS_AT_ONCE - len(wanted))):
        transcripts = await _data(run, stream, [it.transcript_version for it in wanted])
        recorded = list(map(ConversationRecorded.FromString, transcripts))
        results = await _data(run, stream, [it.result_version for it in wanted[: len(recorded)]])
        keys = {it.conversation.case_index: case_key(run.id, it.conversation.case_index) for it in recorded}
        found = await _data(run, next(iter(keys.values()))[0], [version for _, version in keys.values()])
        cases = {
            index: CaseSnapshotted.FromString(data).case for index, data in zip(keys, found, strict=False)
        }
        for said, data in zip(recorded, results, strict=False):
            ref, result = said.conversation, ResultRecorded.FromString(data)
            if ref.case_index not in cases:
                break
            conversation = Conversation(
                cases[ref.case_index],
                said.turns,
                result.status,
                result.verdict,
                result.failure,
                said.summary.stop_reason,
                ref.repetition,
                ref.conversation_id,
            )
            yield Read(ref.slot, ref.case_index, wanted.pop(0).result_version, conversation)


async def _data(run: OpenRun, stream: str, versions: list[int]) -> list[bytes]:
    """Of the first of those events, and as many more as fit."""
    return [row[0] for row in await run.log.database.fetch(_BATCH, stream, versions)]
