"""ResultService: pages of a run's results, its causes, and its reports."""

from collections.abc import AsyncIterator, Collection, Sequence

from sparring.v1 import result_service_pb2 as api
from sparring.v1.run_pb2 import Result
from sparring_domain.causes.analysis import Findings
from sparring_domain.scripting import one_conversation, reusable, user_turns, with_script
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.browsing.index import RANKS, ResultIndex
from sparring_orchestrator.browsing.queries import causes_with_rows, page_of_rows, row_of
from sparring_orchestrator.browsing.reports import export_report
from sparring_orchestrator.directory import Entry
from sparring_orchestrator.erasures import erased_at, erasure_notice, refuse_if_erased
from sparring_orchestrator.explaining.advice import read_advice
from sparring_orchestrator.explaining.examples import explanation_of, suspects_of, with_examples
from sparring_orchestrator.explaining.findings import add_cause_ids, findings_of
from sparring_orchestrator.explaining.history import never_passed
from sparring_orchestrator.ledger import unsettled_status
from sparring_orchestrator.results import fill_result, result_pages
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import run_stream
from sparring_orchestrator.view import describe, describe_with_aggregate
from sparring_report.causes import advice_cost
from sparring_report.reasons import reasons_for
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import not_found

_STATUS_OF_RANK = {rank: status for status, rank in RANKS.items()}


class ResultService(RunServicer):
    def __init__(self, host: Host, runs: Runs) -> None:
        super().__init__(host, runs)
        self._index = ResultIndex(runs.log)
        if host.settings.takes_work and not host.settings.is_local:
            host.run_in_background(self._index.follow)

    async def ListCauses(self, request: api.ListCausesRequest, caller: Caller) -> api.ListCausesResponse:
        entry = await self._find(caller, request.run_id)
        offset, size = token_number(request.page_token), page_size(request.page_size)
        run, findings = await self._findings(entry)
        causes = findings.attribution.causes
        page = await with_examples(run, findings, causes[offset : offset + size])
        await self._index.catch_up(run.id)
        passes = (await describe(self._runs, entry)).progress.passed
        return api.ListCausesResponse(
            causes=await causes_with_rows(run, findings.attribution, page, passes),
            next_page_token=str(offset + size) if offset + size < len(causes) else "",
            total_size=len(causes),
            grouped_by=findings.grouped_by,
            advice_cost=advice_cost(usage) if (usage := (await read_advice(run)).usage) else "",
        )

    async def ListSuspects(
        self, request: api.ListSuspectsRequest, caller: Caller
    ) -> api.ListSuspectsResponse:
        run, findings = await self._findings(await self._find(caller, request.run_id))
        unpassed, count = await never_passed(run)
        return api.ListSuspectsResponse(
            suspects=[*await suspects_of(run, findings), *unpassed], total_size=findings.suspect_count + count
        )

    async def ListResultRows(
        self, request: api.ListResultRowsRequest, caller: Caller
    ) -> api.ListResultRowsResponse:
        entry = await self._find(caller, request.run_id)
        await self._index.catch_up(entry.run_id)
        run, findings = await self._findings(entry)
        being_retried: Collection[int] = ()
        if entry.status == RunStatus.RUNNING:
            being_retried = (await run.ledger()).being_retried(entry.status)
        return await page_of_rows(run, findings.attribution, request, being_retried)

    async def GetResult(self, request: api.GetResultRequest, caller: Caller) -> api.GetResultResponse:
        entry = await self._find(caller, request.run_id)
        response = await self._result(entry, request.conversation_id)
        run, findings = await self._findings(entry)
        add_cause_ids(findings, [response.result])
        slot = response.result.conversation.slot
        if causes := findings.attribution.causes_of(slot):
            own = {cause.id: [slot] for cause in causes}
            response.causes.extend(await with_examples(run, findings, causes, own))
        return response

    async def DraftCase(self, request: api.DraftCaseRequest, caller: Caller) -> api.DraftCaseResponse:
        entry = await self._find(caller, request.run_id)
        await refuse_if_erased(self._log, entry.run_id, "kept as cases")
        found = await self._result(entry, request.conversation_id)
        case, transcript = reusable(found.case), one_conversation(found.result.transcript)
        can_script = not case.WhichOneof("kind") and user_turns(transcript)
        return api.DraftCaseResponse(
            original=case, scripted=with_script(case, transcript) if can_script else None
        )

    async def _result(self, entry: Entry, conversation_id: str) -> api.GetResultResponse:
        run = await self._runs.open(entry.run_id)
        await self._index.catch_up(run.id)
        row = await row_of(run, conversation_id)
        row = row or await row_of(run, await _latest_attempt(run, conversation_id))
        if not row:
            raise not_found(f'run {entry.run_id} has no conversation "{conversation_id}"')
        versions = (*row.earlier_versions, row.transcript_version, row.result_version)
        keys = [(run_stream(run.id), version) for version in versions if version]
        events = await self._log.read_keys(keys)
        response = api.GetResultResponse(case=await run.case_at(row.case_index))
        result = response.result
        result.status = _STATUS_OF_RANK.get(row.rank) or unsettled_status(entry.status)
        fill_result(result, [events[key] for key in keys])
        if moment := await erased_at(self._log, entry.run_id):
            result.warnings.append(erasure_notice(moment))
        if result.status == ResultStatus.FAILED:
            for reason in reasons_for(result.verdict, run.requested.config.judge.pass_threshold):
                response.reasons.add(headline=reason.headline, detail=reason.detail, turns=reason.turns)
        return response

    async def ExportReport(
        self, request: api.ExportReportRequest, caller: Caller
    ) -> AsyncIterator[api.ExportReportResponse]:
        entry = await self._find(caller, request.run_id)
        view = await describe_with_aggregate(self._runs, entry)
        run, findings = await self._findings(entry)
        view.explanation.CopyFrom(await explanation_of(run, view.status))

        async def pages() -> AsyncIterator[Sequence[Result]]:
            async for page in result_pages(run, view.status):
                add_cause_ids(findings, page)
                yield page

        async for response in export_report(request.format or "html", view, pages()):
            yield response

    async def _findings(self, entry: Entry) -> tuple[OpenRun, Findings]:
        run = await self._runs.open(entry.run_id)
        return run, await findings_of(run, entry.status)


async def _latest_attempt(run: OpenRun, earlier_id: str) -> str:
    """The id of the conversation that took the place of one that was run again, or ""."""
    for slot, earlier in (await run.ledger()).earlier_results.items():
        ids = [run.plan.conversation(slot, attempt).conversation_id for attempt in range(len(earlier) + 1)]
        if earlier_id in ids:
            return ids[-1]
    return ""
