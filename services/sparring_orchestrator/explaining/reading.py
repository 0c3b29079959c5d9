"""Reads a run's conversations with their cases and results, a bounded batch at a time."""

from collections.abc import AsyncIterator, Iterable
from itertools import islice
from typing import NamedTuple

from sparring.v1.events_pb2 import CaseSnapshotted, ConversationRecorded, ResultRecorded
from sparring_domain.causes.symptoms import Conversation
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
    ledger, stream = await run.ledger(), run_stream(run.id)
    settled = ((it, ledger.transcripts[it], ledger.results[it]) for it in slots if ledger.results[it])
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
