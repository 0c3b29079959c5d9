"""A run's findings as of now. Only the conversations whose results have changed are read again."""

import asyncio
from array import array
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from sparring.v1.run_pb2 import Result
from sparring_domain.causes.analysis import REVISION, Analysis, Findings
from sparring_domain.causes.wordings import Wordings
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.erasures import erasure_stream
from sparring_orchestrator.explaining.reading import Read, read_conversations
from sparring_orchestrator.explaining.store import last_record, load_findings, save_findings
from sparring_orchestrator.runs import OpenRun

_UNSUCCESSFUL = (ResultStatus.FAILED, ResultStatus.ERROR)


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
            database, is_over = run.log.database, run_status != RunStatus.RUNNING
            basis = f"{REVISION}/{await last_record(database, run.id)}/{self._grouping_version}"
            if (basis, is_over) == self._seen:
                return self._findings
            is_stored = is_over and not self._is_erased
            # Before the ledger, which takes long to load for a large run.
            if is_stored and (stored := await load_findings(database, run.id, basis)):
                self._findings = stored
            else:
                ledger = await run.ledger()
                is_clean = not any(
                    ledger.status_of(it, run_status) in _UNSUCCESSFUL for it in range(run.plan.size)
                )
                self._findings = Findings() if is_clean else await self._analyse(run, with_groups=is_stored)
                if is_stored:
                    await save_findings(database, run.id, basis, self._findings)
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
        async for batch in read_conversations(run, (it for it in range(size) if taken[it] != results[it])):
            self._take(analysis, batch)
        if not with_groups:
            return await asyncio.to_thread(analysis.findings)
        self._analysis, wordings = None, Wordings()
        async for batch in read_conversations(run, analysis.slots_with_reasons()):
            for read in batch:
                wordings.put(read.slot, read.case_index, read.conversation, run.requested.config)
        is_asked_for = bool(self._grouping_version)
        return await asyncio.to_thread(analysis.grouped_findings, wordings, is_asked_for=is_asked_for)

    def _take(self, analysis: Analysis, batch: list[Read]) -> None:
        for read in batch:
            analysis.put(read.slot, read.case_index, read.conversation)
            self._taken[read.slot] = read.result_version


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


def add_cause_ids(findings: Findings, results: Iterable[Result]) -> None:
    for result in results:
        if causes := findings.attribution.causes_of(result.conversation.slot):
            result.cause_ids.extend(cause.id for cause in causes)
