"""Reads a page of a run's results."""

from collections.abc import AsyncIterator, Collection, Iterable, Sequence
from itertools import islice

from sparring.v1.events_pb2 import CaseSnapshotted, ConversationRecorded, ResultRecorded
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import ListResultsResponse
from sparring_domain.kinds import copy_kind_fields
from sparring_orchestrator.erasures import erasure_notice
from sparring_orchestrator.ledger import Ledger
from sparring_orchestrator.plan import Plan
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import case_key, run_stream
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventKey

# Under the 4 MiB that a gRPC client takes by default.
_PAGE_BYTES = 3 * 2**20
_PAGE_RESULTS = 1000


async def read_results(
    run: OpenRun,
    run_status: str,
    first_slot: int,
    count: int,
    statuses: Collection[str],
    slots: Collection[int] = (),
) -> ListResultsResponse:
    ledger, plan = await run.ledger(), run.plan
    asked = sorted(slot for slot in slots if slot >= first_slot) if slots else range(first_slot, plan.size)
    matching = (slot for slot in asked if not statuses or ledger.status_of(slot, run_status) in statuses)
    # Taken before the next wait, while the ledger stands still.
    wanted = [
        (slot, ledger.status_of(slot, run_status), _keys(plan, ledger, slot))
        for slot in islice(matching, count + 1)
    ]
    sizes = await run.log.size_of({key for _, _, keys in wanted[:count] for key in keys})
    fitting = size = 0
    for _, _, keys in wanted[:count]:
        size += sum(sizes[key] for key in keys)
        if fitting and size > _PAGE_BYTES:
            break
        fitting += 1

    events = await run.log.read_keys({key for _, _, keys in wanted[:fitting] for key in keys})
    response = ListResultsResponse(next_page_token=str(wanted[fitting][0]) if fitting < len(wanted) else "")
    for slot, status, keys in wanted[:fitting]:
        result = response.results.add(status=status)
        fill_result(result, [events[key] for key in keys])
        if not result.HasField("conversation"):
            result.conversation.CopyFrom(plan.conversation(slot, 0))
    return response


async def result_pages(run: OpenRun, run_status: str) -> AsyncIterator[Sequence[Result]]:
    """All of the run's results, in suite order."""
    token = "0"
    while token:
        page = await read_results(run, run_status, int(token), _PAGE_RESULTS, ())
        yield page.results
        token = page.next_page_token


def note_erasure(run: Run, results: Iterable[Result]) -> None:
    if run.HasField("transcripts_erased_at"):
        for result in results:
            result.warnings.append(erasure_notice(run.transcripts_erased_at.ToDatetime()))


def _keys(plan: Plan, ledger: Ledger, slot: int) -> list[EventKey]:
    """The slot's events in the order of the log, or its case when it has none yet."""
    if not ledger.transcripts[slot]:
        return [case_key(plan.run_id, plan.conversation(slot, 0).case_index)]
    versions = (*ledger.earlier_results.get(slot, ()), ledger.transcripts[slot], ledger.results[slot])
    return [(run_stream(plan.run_id), version) for version in versions if version]


def fill_result(result: Result, events: Iterable[StoredEvent]) -> None:
    """From one slot's events, in the order of the log."""
    for event in events:
        match event.message():
            case CaseSnapshotted(case=case):
                result.case_name, result.case_id = case.name, case.id
            case ConversationRecorded(summary=summary) as recorded:
                result.conversation.CopyFrom(recorded.conversation)
                result.case_name, result.case_id = summary.case_name, summary.case_id
                result.case_digest, result.entry_id = summary.case_digest, summary.entry_id
                result.tags.extend(summary.tags)
                copy_kind_fields(summary, result)
                result.stop_reason = summary.stop_reason
                result.transcript.extend(recorded.turns)
                result.warnings.extend(summary.warnings)
                result.replies.extend(summary.replies)
                result.expected_tool_calls_json = summary.expected_tool_calls_json
            case ResultRecorded() as earlier if not result.HasField("conversation"):
                result.earlier_errors.append(earlier.failure)
            case ResultRecorded() as settled if settled.HasField("verdict"):
                result.verdict.CopyFrom(settled.verdict)
                result.warnings.extend(settled.verdict.warnings)
            case ResultRecorded() as settled if settled.HasField("failure"):
                result.error.CopyFrom(settled.failure)
