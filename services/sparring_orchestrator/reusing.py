"""Plans a run that reuses: finds each of its conversations in an earlier run."""

from collections.abc import AsyncIterator

from sparring.v1.events_pb2 import EarlierConversation, RunRequested
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_orchestrator.baselines import find_baseline, line_of
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.plan import Plan
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.snapshot import MOST_CONVERSATIONS, Snapshot
from sparring_orchestrator.streams import case_names
from sparring_runtime.hosting.refusals import invalid

LAST = "last"
# How far back the suite's runs are looked for, among all runs; and how many of them are read.
_RUNS_SEARCHED, _RUNS_READ = 2000, 10
_PAGE = 25

# A case's id or name, and a repetition.
SlotKey = tuple[str, int]


async def plan_reuse(runs: Runs, request: CreateRunRequest, snapshot: Snapshot) -> None:
    """For a run whose cases have been snapshotted.

    A conversation that the suite's last run lacks, as after a run of a few cases, comes from the one before.
    """
    if request.source_run_id:
        raise invalid("reuse_run_id", "is not for judging a run again")
    if request.early_stop:
        raise invalid("early_stop", "needs fresh conversations, so it cannot be given with reuse_run_id")
    if sum(snapshot.planned.repetitions) > MOST_CONVERSATIONS:
        # `commit` refuses it.
        return
    requested = snapshot.requested
    wanted = await _slots(runs, Plan(requested.run_id, snapshot.planned))
    found = [EarlierConversation()] * len(wanted)
    async for source in _sources(runs, snapshot.workspace, request.reuse_run_id, requested):
        if await erased_at(runs.log, source.id):
            break
        ledger, lacking = await source.ledger(), len(wanted)
        for place, slot in (await _slots(runs, source.plan)).items():
            if ledger.transcripts[slot] and place in wanted:
                found[wanted.pop(place)] = EarlierConversation(
                    run_id=source.id,
                    transcript_version=ledger.transcripts[slot],
                    result_version=ledger.results[slot],
                )
        if len(wanted) < lacking:
            requested.reused_run_ids.append(source.id)
        if not wanted:
            break
    if requested.reused_run_ids:
        snapshot.planned.reusable.extend(found)


async def _slots(runs: Runs, plan: Plan) -> dict[SlotKey, int]:
    """A case whose key another has too, as a catalogue's may, is told from it by its place."""
    slots: dict[SlotKey, int] = {}
    for index, (case_id, name) in enumerate(await case_names(runs.log, plan.run_id)):
        key = case_id or name
        for slot in plan.slots_of(index):
            repetition = plan.conversation(slot, 0).repetition
            slots[f"{key}\0{index}" if (key, repetition) in slots else key, repetition] = slot
    return slots


async def _sources(runs: Runs, workspace: str, name: str, requested: RunRequested) -> AsyncIterator[OpenRun]:
    """The named run, or the suite's, newest first. Those of another file or model of that name come last."""
    if name != LAST:
        yield await find_baseline(runs, workspace, name, requested)
        return
    position, taken = 0, 0
    namesakes: list[str] = []
    for _ in range(_RUNS_SEARCHED // _PAGE):
        entries = await runs.directory.newest(workspace, position, _PAGE)
        for entry in entries:
            position, earlier = entry.requested.position, entry.requested.read_as(RunRequested)
            if earlier.kind != requested.kind or line_of(earlier) != line_of(requested):
                continue
            if _variant(earlier) != _variant(requested):
                namesakes.append(entry.run_id)
                continue
            yield await runs.open(entry.run_id)
            if (taken := taken + 1) == _RUNS_READ:
                return
        if len(entries) < _PAGE:
            break
    for run_id in namesakes[: _RUNS_READ - taken]:
        yield await runs.open(run_id)


def _variant(requested: RunRequested) -> tuple[str, str]:
    return requested.config.suite_path, requested.config.agent.model.model
