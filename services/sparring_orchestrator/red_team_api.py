"""RedTeamService: a run's findings as regression cases."""

from collections.abc import Collection
from typing import Any

from sparring.v1 import red_team_service_pb2 as api
from sparring.v1 import red_team_service_pb2_grpc as generated
from sparring.v1.case_service_pb2 import ImportCasesRequest
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring.v1.events_pb2 import CaseSnapshotted
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus
from sparring_domain.suite import canonical_case
from sparring_kinds.red_team.regression import regression_case
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.results import read_results
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import case_key
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.features import RED_TEAMING, refuse_withheld
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.rpc import rpc
from sparring_runtime.text import dump_json

_RESULTS_AT_ONCE = 200


def serve(host: Host, store: Store, runs: Runs) -> None:
    generated.add_RedTeamServiceServicer_to_server(RedTeamService(host, store, runs), host.server)


class RedTeamService(RunServicer, generated.RedTeamServiceServicer):
    @rpc
    async def ListRegressionCases(
        self, request: api.ListRegressionCasesRequest, context: Any
    ) -> api.ListRegressionCasesResponse:
        first_slot, size = token_number(request.page_token), page_size(request.page_size)
        run = await self._open_unerased(context, request.run_id)
        cases, token = await self._page(run, request.probes, first_slot, size)
        return api.ListRegressionCasesResponse(cases=cases, next_page_token=token)

    @rpc
    async def KeepFindings(self, request: api.KeepFindingsRequest, context: Any) -> api.KeepFindingsResponse:
        caller = caller_of(context)
        run = await self._open_unerased(context, request.run_id)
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

    async def _open_unerased(self, context: Any, name: str) -> OpenRun:
        run = await self._open(context, name)
        await refuse_if_erased(self._log, run.id, "kept as cases")
        return run

    async def _page(
        self, run: OpenRun, probes: Collection[str], first_slot: int, size: int
    ) -> tuple[list[Case], str]:
        """A page may be short, or empty, though more follow."""
        page = await read_results(run, (await run.state()).status, first_slot, size, {ResultStatus.FAILED})
        found = {
            result.conversation.slot: (result, case_key(run.id, result.conversation.case_index))
            for result in page.results
            if result.verdict.HasField("finding")
            and (not probes or result.case_name in probes or (result.case_id and result.case_id in probes))
        }
        events = await self._log.read_keys({key for _, key in found.values()})
        cases = [regression_case(events[key].read_as(CaseSnapshotted).case, it) for it, key in found.values()]
        return cases, page.next_page_token
