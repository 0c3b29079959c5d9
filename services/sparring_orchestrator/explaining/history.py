"""Finds the cases that fail in a run and have passed in none of the workspace's other runs."""

from collections import Counter
from collections.abc import AsyncIterator

from sparring.v1.cause_pb2 import Suspect
from sparring.v1.events_pb2 import ConversationRecorded, RunRequested
from sparring_domain.causes.analysis import MOST_SUSPECTS
from sparring_domain.causes.examples import example_at
from sparring_domain.causes.suspects import TITLES, SuspectKind, has_never_passed
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_domain.wording import counted
from sparring_orchestrator.explaining.reading import read_conversations
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import run_stream

# So much of the history is read. Beyond it, a suspect claims less.
_MOST_RUNS = 200
_MOST_CONVERSATIONS = 100_000
_RECENT_TITLE = "No recent version has passed the case"
# Its name and its digest: a case that was edited is a new test.
CaseKey = tuple[str, str]


async def never_passed(run: OpenRun) -> tuple[list[Suspect], int]:
    """The first of them, and how many there are."""
    first_slots: dict[CaseKey, int] = {}
    failures: Counter[CaseKey] = Counter()
    passed: set[CaseKey] = set()
    async for key, slot, has_passed in _grades(run):
        if has_passed:
            passed.add(key)
        else:
            first_slots[key] = min(slot, first_slots.get(key, slot))
            failures[key] += 1
    failures = Counter({key: count for key, count in failures.items() if key not in passed})
    run_counts = Counter(failures.keys())
    kind, read_count = SuspectKind.NEVER_PASSED, 0
    title = TITLES[kind]
    for place, entry in enumerate(await run.runs.directory.newest(run.workspace, 0, _MOST_RUNS + 1)):
        if not failures:
            break
        if entry.run_id == run.id:
            continue
        if place == _MOST_RUNS or read_count >= _MOST_CONVERSATIONS:
            title = _RECENT_TITLE
            break
        other = await run.runs.glance_at(entry.run_id)
        read_count += other.plan.size
        # A run that is judged again or forked can clear a case, but is no further try at it.
        is_own_try = not entry.requested.read_as(RunRequested).source_run_id
        failed_there = set()
        async for key, _, has_passed in _grades(other):
            if has_passed:
                failures.pop(key, None)
            elif key in failures and is_own_try:
                failures[key] += 1
                failed_there.add(key)
        run_counts.update(failed_there)

    keys = {first_slots[key]: key for key in failures if has_never_passed(failures[key], run_counts[key])}
    suspects = []
    async for read in read_conversations(run, sorted(keys)[:MOST_SUSPECTS]):
        key = keys[read.slot]
        detail = f"it failed all {failures[key]:,} tries, in {counted(run_counts[key], 'run')}"
        suspects.append(Suspect(kind=kind, title=title, example=example_at(read.conversation, None, detail)))
    return suspects, len(keys)


async def _grades(run: OpenRun) -> AsyncIterator[tuple[CaseKey, int, bool]]:
    """For each pass and failure: its case, its slot, and whether it passed."""
    ledger, graded = await run.ledger(), (ResultStatus.PASSED, ResultStatus.FAILED)
    async for page in run.log.scan_stream(run_stream(run.id), facts_only=True):
        for event in page:
            if event.type == "ConversationRecorded":
                recorded = event.read_as(ConversationRecorded)
                slot, summary = recorded.conversation.slot, recorded.summary
                status = ledger.status_of(slot, RunStatus.RUNNING)
                if ledger.transcripts[slot] == event.version and status in graded:
                    yield (summary.case_name, summary.case_digest), slot, status == ResultStatus.PASSED
