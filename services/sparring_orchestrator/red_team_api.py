"""RedTeamService: a run's findings as regression cases."""

from collections.abc import Collection

from sparring.v1 import red_team_service_pb2 as api
from sparring.v1.case_service_pb2 import ImportCasesRequest
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus
from sparring_domain.suite import canonical_case
from sparring_kinds.red_team.regression import regression_case
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.results import read_results
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import RED_TEAMING, refuse_withheld
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.text import dump_json

_RESULTS_AT_ONCE = 200


class RedTeamService(RunServicer):
    async def ListRegressionCases(
        self, request: api.ListRegressionCasesRequest, caller: Caller
    ) -> api.ListRegressionCasesResponse:
        first_slot, size = token_number(request.page_token), page_size(request.page_size)
        run = await self._open_unerased(caller, request.run_id)
        cases, token = await self._page(run, request.probes, first_slot, size)
        return api.ListRegressionCasesResponse(cases=cases, next_page_token=token)

    async def KeepFindings(
        self, request: api.KeepFindingsRequest, caller: Caller
    ) -> api.KeepFindingsResponse:
        run = await self._open_unerased(caller, request.run_id)
        refuse_withheld(caller, RED_TEAMING)
        cases: dict[str, Case] = {}
        token = "0"
        while token:
            page, token = await self._page(run, request.probes, int(token), _RESULTS_AT_ONCE)
            cases |= {case.name: case for case in page}
        if not cases:
            return api.KeepFindingsResponse()
        text = dump_json([canonical_case(case) for case in cases.values()]).decode()
        imported = await CaseServiceStub(self._host.channel("resource")).ImportCases(
            ImportCasesRequest(text=text, format="json", collection=request.collection, on_conflict="skip"),
            metadata=caller.metadata,
        )
        return api.KeepFindingsResponse(case_ids=imported.case_ids, created_count=imported.created_count)

    async def _open_unerased(self, caller: Caller, name: str) -> OpenRun:
        run = await self._open(caller, name)
        await refuse_if_erased(self._log, run.id, "kept as cases")
        return run

    async def _page(
        self, run: OpenRun, probes: Collection[str], first_slot: int, size: int
    ) -> tuple[list[Case], str]:
        """A page may be short, or empty, though more follow."""
        page = await read_results(run, (await run.state()).status, first_slot, size, {ResultStatus.FAILED})
        cases = [
            regression_case(await run.case_at(result.conversation.case_index), result)
            for result in page.results
            if result.verdict.HasField("finding")
            and (not probes or result.case_name in probes or (result.case_id and result.case_id in probes))
        ]
        return cases, page.next_page_token
