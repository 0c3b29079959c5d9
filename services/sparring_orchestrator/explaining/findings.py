"""A run's findings as of now. Only the conversations whose results have changed are read again."""

import asyncio
from array import array
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from sparring.v1.run_pb2 import Result
from sparring_domain.causes.analysis import REVISION, Analysis, Findings
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.erasures import erasure_stream
from sparring_orchestrator.explaining.reading import Read, read_conversations
from sparring_orchestrator.explaining.store import load_findings, save_findings
from sparring_orchestrator.runs import OpenRun

_UNSUCCESSFUL = (ResultStatus.FAILED, ResultStatus.ERROR)


class _Follower:
    """Follows one run, from one step of its erasure on."""

    def __init__(self, erasure_version: int) -> None:
        self.erasure_version = erasure_version
        self._lock = asyncio.Lock()
        self._version = 0
        self._basis = ""
        self._findings = Findings()
        # Kept only while the run goes on, with the version of each result that it has taken.
        self._analysis: Analysis | None = None
        self._taken = array("i")

    async def catch_up(self, run: OpenRun, run_status: str) -> Findings:
        async with self._lock:
            ledger = await run.ledger()
            if (version := ledger.version) == self._version:
                return self._findings
            basis = f"{REVISION}/{max(ledger.transcripts, default=0)}/{max(ledger.results, default=0)}"
            is_over = run_status != RunStatus.RUNNING
            if not any(ledger.status_of(it, run_status) in _UNSUCCESSFUL for it in range(run.plan.size)):
                self._findings = Findings()
            elif basis != self._basis or (is_over and self._analysis):
                is_stored = is_over and not self.erasure_version
                stored = await load_findings(run.log.database, run.id, basis) if is_stored else None
                self._findings = stored or await self._analyse(run)
                if is_stored and not stored:
                    await save_findings(run.log.database, run.id, basis, self._findings)
            if is_over:
                self._analysis, self._taken = None, array("i")
            self._version, self._basis = version, basis
            return self._findings

    async def _analyse(self, run: OpenRun) -> Findings:
        size, results = run.plan.size, (await run.ledger()).results
        if self._analysis is None:
            self._analysis = Analysis(size, run.requested.config, is_erased=bool(self.erasure_version))
            self._taken = array("i", bytes(4 * size))
        analysis, taken = self._analysis, self._taken
        for slot in range(size):
            if taken[slot] and not results[slot]:
                analysis.put(slot, 0, None)
                taken[slot] = 0
        async for batch in read_conversations(run, (it for it in range(size) if taken[it] != results[it])):
            self._take(analysis, batch)
        return await asyncio.to_thread(analysis.findings)

    def _take(self, analysis: Analysis, batch: list[Read]) -> None:
        for read in batch:
            analysis.put(read.slot, read.case_index, read.conversation)
            self._taken[read.slot] = read.result_version


# Each lasts as long as its run is held in memory.
_followers: WeakKeyDictionary[OpenRun, _Follower] = WeakKeyDictionary()


async def findings_of(run: OpenRun, run_status: str) -> Findings:
    erasure = await run.log.last_of(erasure_stream(run.id))
    erasure_version = erasure.version if erasure else 0
    if run not in _followers or _followers[run].erasure_version != erasure_version:
        _followers[run] = _Follower(erasure_version)
    return await _followers[run].catch_up(run, run_status)


def add_cause_ids(findings: Findings, results: Iterable[Result]) -> None:
    for result in results:
        if causes := findings.attribution.causes_of(result.conversation.slot):
            result.cause_ids.extend(cause.id for cause in causes)
