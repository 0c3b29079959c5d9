"""A run's findings as of now. Only the conversations whose results have changed are read again."""

import asyncio
import json
from array import array
from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from sparring.v1.cause_pb2 import Explanation
from sparring.v1.run_pb2 import Result
from sparring_domain.causes.analysis import REVISION, Analysis, Findings
from sparring_domain.causes.contrast import Attribution
from sparring_domain.causes.wordings import Wordings
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.erasures import erasure_stream
from sparring_orchestrator.explaining.reading import read_conversations
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import run_stream

_LAST_RECORD = """SELECT coalesce((
    SELECT version FROM events WHERE stream = $1 AND type IN ('ConversationRecorded', 'ResultRecorded')
    ORDER BY version DESC LIMIT 1), 0)"""
_LOAD = "SELECT causes, places, set_of_slot FROM run_causes WHERE run_id = $1 AND basis = $2"
# An erasure may have begun since the run was read.
_SAVE = """
    INSERT INTO run_causes SELECT $1, $2, $3, $4, $5 WHERE NOT EXISTS (SELECT FROM events WHERE stream = $6)
    ON CONFLICT (run_id) DO UPDATE SET (basis, causes, places, set_of_slot) = ($2, $3, $4, $5)"""


class _Follower:
    """Follows one run, from one step of its erasure and one request to group by meaning on."""

    def __init__(self, erasure_version: int, grouping_version: int) -> None:
        self.versions = erasure_version, grouping_version
        self._is_erased = bool(erasure_version)
        self._grouping_version = grouping_version
        self._lock = asyncio.Lock()
        self._seen = "", False
        self._findings = Findings()
        # Kept only while the run goes on, with the version of each result that it has taken.
        self._analysis: Analysis | None = None
        self._taken = array("i")

    async def catch_up(self, run: OpenRun, run_status: str) -> Findings:
        async with self._lock:
            [(last_record,)] = await run.log.database.fetch(_LAST_RECORD, run_stream(run.id))
            basis = f"{REVISION}/{last_record}/{self._grouping_version}"
            is_over = run_status != RunStatus.RUNNING
            if (basis, is_over) == self._seen:
                return self._findings
            is_stored = is_over and not self._is_erased
            # Before the ledger, which takes long to load for a large run.
            if is_stored and (stored := await _load(run, basis)):
                self._findings = stored
            else:
                is_clean = next(await unsuccessful_slots(run, run_status), None) is None
                self._findings = Findings() if is_clean else await self._analyse(run, with_groups=is_stored)
                if is_stored:
                    await _save(run, basis, self._findings)
            if is_over:
                self._analysis, self._taken = None, array("i")
            self._seen = basis, is_over
            return self._findings

    async def _analyse(self, run: OpenRun, *, with_groups: bool) -> Findings:
        size, results = run.plan.size, (await run.ledger()).results
        if self._analysis is None:
            self._analysis = Analysis(size, run.requested.config, is_erased=self._is_erased)
            self._taken = array("i", bytes(4 * size))
        analysis, taken = self._analysis, self._taken
        for slot in range(size):
            if taken[slot] and not results[slot]:
                analysis.put(slot, 0, None)
                taken[slot] = 0
        async for read in read_conversations(run, (it for it in range(size) if taken[it] != results[it])):
            analysis.put(read.slot, read.case_index, read.conversation)
            taken[read.slot] = read.result_version
        if not with_groups:
            return await asyncio.to_thread(analysis.findings)
        self._analysis, wordings = None, Wordings()
        async for read in read_conversations(run, analysis.slots_with_reasons()):
            wordings.put(read.slot, read.case_index, read.conversation, run.requested.config)
        is_asked_for = bool(self._grouping_version)
        return await asyncio.to_thread(analysis.grouped_findings, wordings, is_asked_for=is_asked_for)


# Each lasts as long as its run is held in memory.
_followers: WeakKeyDictionary[OpenRun, _Follower] = WeakKeyDictionary()


def grouping_stream(run_id: str) -> str:
    return f"grouping/{run_id}"


async def findings_of(run: OpenRun, run_status: str) -> Findings:
    streams = erasure_stream(run.id), grouping_stream(run.id)
    versions = tuple(map(len, await asyncio.gather(*map(run.log.read_stream, streams))))
    if run not in _followers or _followers[run].versions != versions:
        _followers[run] = _Follower(*versions)
    return await _followers[run].catch_up(run, run_status)


async def unsuccessful_slots(run: OpenRun, run_status: str) -> Iterator[int]:
    ledger, unsuccessful = await run.ledger(), (ResultStatus.FAILED, ResultStatus.ERROR)
    return (it for it in range(run.plan.size) if ledger.status_of(it, run_status) in unsuccessful)


def add_cause_ids(findings: Findings, results: Iterable[Result]) -> None:
    for result in results:
        if causes := findings.attribution.causes_of(result.conversation.slot):
            result.cause_ids.extend(cause.id for cause in causes)


async def _load(run: OpenRun, basis: str) -> Findings | None:
    """A finished run's findings are stored, for later commands and other replicas."""
    for causes, places, set_of_slot in await run.log.database.fetch(_LOAD, run.id, basis):
        explanation, (sets, examples, suspects, tools) = Explanation.FromString(causes), json.loads(places)
        attribution = Attribution(list(explanation.causes), sets, array("i", set_of_slot), tools)
        return Findings(attribution, examples, suspects, explanation.suspect_count, explanation.grouped_by)
    return None


async def _save(run: OpenRun, basis: str, findings: Findings) -> None:
    attribution = findings.attribution
    causes = Explanation(
        causes=attribution.causes, suspect_count=findings.suspect_count, grouped_by=findings.grouped_by
    ).SerializeToString()
    places = json.dumps(
        [attribution.sets, findings.example_slots, findings.suspect_slots, attribution.harmless_tools]
    )
    set_of_slot = array("i", attribution.set_of_slot).tobytes()
    await run.log.database.fetch(_SAVE, run.id, basis, causes, places, set_of_slot, erasure_stream(run.id))
