"""Reads a run's conversations with their cases and results, a bounded batch at a time."""

from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparring.v1.events_pb2 import CaseSnapshotted, ConversationRecorded, ResultRecorded
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.browsing.index import indexed_rows
from sparring_orchestrator.browsing.rows import RANKS, Row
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


async def read_conversations(run: OpenRun, slots: Iterable[int]) -> AsyncIterator[list[Read]]:
    """In the order of `slots`, without those that have no result."""
    ledger = await run.ledger()
    settled = ((it, ledger.transcripts[it], ledger.results[it]) for it in slots if ledger.results[it])
    async for batch in _read(run, settled):
        yield batch


async def read_few(run: OpenRun, slots: Sequence[int]) -> AsyncIterator[list[Read]]:
    """The same by the index, where it can be: the ledger of a large run takes long to load."""
    if (rows := await indexed_rows(run.log.database, run.id, slots)) is None:
        batches = read_conversations(run, slots)
    else:
        batches = _read(run, (_versions(row) for row in rows if row.result_version))
    async for batch in batches:
        yield batch


async def read_passes(run: OpenRun, slots: Sequence[int], most: int) -> list[Conversation]:
    if (rows := await indexed_rows(run.log.database, run.id, slots)) is None:
        ledger = await run.ledger()
        passed = (it for it in slots if ledger.status_of(it, RunStatus.RUNNING) == ResultStatus.PASSED)
        batches = read_conversations(run, islice(passed, most))
    else:
        versions = (_versions(row) for row in rows if row.rank == RANKS[ResultStatus.PASSED])
        batches = _read(run, islice(versions, most))
    return [read.conversation async for batch in batches for read in batch]


def _versions(row: Row) -> tuple[int, int, int]:
    return row.slot, row.transcript_version, row.result_version


async def _read(run: OpenRun, settled: Iterator[tuple[int, int, int]]) -> AsyncIterator[list[Read]]:
    """`settled` has each slot, with the versions of its transcript and result."""
    stream = run_stream(run.id)
    wanted: list[tuple[int, int, int]] = []
    while wanted := wanted + list(islice(settled, _SLOTS_AT_ONCE - len(wanted))):
        recorded = [
            ConversationRecorded.FromString(it) for it in await _data(run, stream, [it[1] for it in wanted])
        ]
        results = await _data(run, stream, [it[2] for it in wanted[: len(recorded)]])
        keys = {it.conversation.case_index: case_key(run.id, it.conversation.case_index) for it in recorded}
        found = await _data(run, next(iter(keys.values()))[0], [version for _, version in keys.values()])
        cases = {
            index: CaseSnapshotted.FromString(data).case for index, data in zip(keys, found, strict=False)
        }
        batch = []
        for (slot, _, version), said, data in zip(wanted, recorded, results, strict=False):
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
            batch.append(Read(slot, ref.case_index, version, conversation))
        del wanted[: len(batch)]
        yield batch


async def _data(run: OpenRun, stream: str, versions: list[int]) -> list[bytes]:
    """Of the first of those events, and as many more as fit."""
    return [row[0] for row in await run.log.database.fetch(_BATCH, stream, versions)]
