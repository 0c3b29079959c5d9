"""Why an agent fails in production. A batch is too small for a contrast, so all are taken together."""

import asyncio
from collections import OrderedDict
from collections.abc import AsyncIterator, Sequence
from copy import copy
from typing import TYPE_CHECKING

from sparring.v1 import production_service_pb2 as api
from sparring.v1.suite_pb2 import RunConfig
from sparring_channels.production.monitors import monitor_of_batch
from sparring_channels.production.reading import read_full
from sparring_channels.production.rows import SOURCES, Row
from sparring_channels.production.table import SHOWN, Table, time_of
from sparring_channels.statuses import ProductionStatus
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.refusals import check_choice

if TYPE_CHECKING:
    from sparring_domain.causes.analysis import Findings
    from sparring_domain.causes.symptoms import Conversation

Request = api.ListProductionCausesRequest | api.ListProductionConversationsRequest

MOST_CONVERSATIONS = 2000
_READ_AT_ONCE = 25
_ANSWERS_KEPT = 16
_JUDGED = f"""agent_id = $1 AND status IN ('passed', 'failed', 'error') AND NOT is_erased AND {SHOWN}
AND $2 IN (0, agent_version) AND $3 IN ('', source) AND started_at > $4
ORDER BY started_at DESC, id DESC LIMIT {MOST_CONVERSATIONS + 1}"""


class ProductionCauses:
    def __init__(self, log: EventLog, table: Table) -> None:
        self._log = log
        self._table = table
        self._lock = asyncio.Lock()
        # By agent, with the verdicts that they were found from.
        self._known: OrderedDict[str, tuple[int, Findings]] = OrderedDict()

    async def explain(self, agent_id: str, request: Request) -> api.ListProductionCausesResponse:
        from sparring_domain.causes.examples import example_of
        from sparring_domain.causes.verdicts import symptoms_of
        from sparring_report.causes import evidence

        rows, has_more = await self._judged(agent_id, request)
        findings, statuses = await self._findings(agent_id, rows), [it.status for it in rows]
        response = api.ListProductionCausesResponse(
            passed_count=statuses.count(ProductionStatus.PASSED),
            failed_count=statuses.count(ProductionStatus.FAILED),
            error_count=statuses.count(ProductionStatus.ERROR),
            has_more=has_more,
        )
        response.explanation.grouped_by = findings.grouped_by
        response.explanation.causes.extend(causes := findings.attribution.causes)
        response.evidence.extend(evidence(it, response.passed_count, with_cases=False) for it in causes)
        wanted = sorted({slot for slots in findings.example_slots.values() for slot in slots})
        async for slot, conversation, config in self._read(rows, wanted):
            symptoms = symptoms_of(conversation, config)
            for cause in response.explanation.causes:
                if slot in findings.example_slots[cause.id]:
                    cause.examples.append(example_of(cause, conversation, symptoms))
        return response

    async def showing(self, agent_id: str, request: api.ListProductionConversationsRequest) -> list[str]:
        """The ids of those that show the request's cause."""
        rows, _ = await self._judged(agent_id, request)
        attribution = (await self._findings(agent_id, rows)).attribution
        return [rows[slot].id for slot in attribution.slots_showing(request.cause_id)]

    async def _judged(self, agent_id: str, request: Request) -> tuple[list[Row], bool]:
        check_choice("source", request.source, SOURCES, may_be_empty=True)
        after = time_of("started_after", request.started_after)
        rows = await self._table.where(_JUDGED, agent_id, request.agent_version, request.source, after)
        return rows[:MOST_CONVERSATIONS], len(rows) > MOST_CONVERSATIONS

    async def _findings(self, agent_id: str, rows: list[Row]) -> "Findings":
        """An erased conversation is not among `rows`, so no answer that has its words is given again."""
        basis = hash(tuple((it.id, it.batch_id, it.updated_at) for it in rows))
        async with self._lock:
            known = self._known.pop(agent_id, None)
            findings = known[1] if known and known[0] == basis else await self._analyse(rows)
            self._known[agent_id] = basis, findings
            if len(self._known) > _ANSWERS_KEPT:
                self._known.popitem(last=False)
            return findings

    async def _analyse(self, rows: list[Row]) -> "Findings":
        from sparring_domain.causes.analysis import Analysis
        from sparring_domain.causes.wordings import Wordings

        analysis, wordings = Analysis(len(rows), RunConfig()), Wordings()
        async for slot, conversation, config in self._read(rows, range(len(rows))):
            analysis.put(slot, slot, conversation, config)
            wordings.put(slot, slot, conversation, config)
        return await asyncio.to_thread(analysis.grouped_findings, wordings)

    async def _read(
        self, rows: list[Row], slots: Sequence[int]
    ) -> AsyncIterator[tuple[int, "Conversation", RunConfig]]:
        """Each with the rubric and the judge that its verdict came from."""
        from sparring_domain.causes.symptoms import Conversation

        for start in range(0, len(slots), _READ_AT_ONCE):
            some = slots[start : start + _READ_AT_ONCE]
            monitors = {
                it: await monitor_of_batch(self._log, it) for it in {rows[it].batch_id for it in some}
            }
            read = await asyncio.gather(*(read_full(self._log, rows[it]) for it in some))
            for slot, whole in zip(some, read, strict=True):
                monitor, it = monitors[rows[slot].batch_id], whole.conversation
                case = copy(monitor.rubric)
                case.name = it.id
                conversation = Conversation(case, it.transcript, it.status, it.verdict, it.error, id=it.id)
                yield slot, conversation, RunConfig(judge=monitor.judge)
