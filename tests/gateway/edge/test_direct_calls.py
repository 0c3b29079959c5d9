"""A unary call ends the same way whether its service is in the gateway's process or apart."""

from grpc import StatusCode

from sparring.v1.run_service_pb2 import GetRunRequest, ListRunsRequest
from sparring.v1.workspace_service_pb2 import ListWorkspacesRequest, ListWorkspacesResponse
from sparring.v1.workspace_service_pb2_grpc import (
    WorkspaceServiceServicer,
    WorkspaceServiceStub,
    add_WorkspaceServiceServicer_to_server,
)
from sparring_gateway.edge import readmission
from sparring_runtime.hosting.refusals import Refusal
from tests.gateway.edge.stand_ins import until
from tests.gateway.edge.test_grpc import error_of


async def test_a_caller_who_hangs_up_ends_the_services_work(edge, is_direct):
    call = edge.stub.GetRun(GetRunRequest(run_id="hang"))
    await until(lambda: "waiting" in edge.runs.seen)
    call.cancel()
    await until(lambda: "cancelled" in edge.runs.seen)


async def test_a_key_that_is_revoked_ends_a_call_in_flight(edge, is_direct, monkeypatch):
    admit = edge.access.admit

    async def revoked_once_waiting(*asked):
        if "waiting" in edge.runs.seen:
            raise Refusal(StatusCode.UNAUTHENTICATED, "revoked")
        return await admit(*asked)

    monkeypatch.setattr(readmission, "_READMIT_SECONDS", 0.01)
    monkeypatch.setattr(edge.access, "admit", revoked_once_waiting)
    error = await error_of(edge.stub.GetRun(GetRunRequest(run_id="hang")))
    assert (error.code(), error.details()) == (StatusCode.UNAUTHENTICATED, "revoked")
    await until(lambda: "cancelled" in edge.runs.seen)


async def test_a_method_or_a_service_that_is_missing_is_unimplemented(edge, is_direct):
    method = await error_of(edge.stub.ListRuns(ListRunsRequest()))
    service = await error_of(WorkspaceServiceStub(edge.channel).ListWorkspaces(ListWorkspacesRequest()))
    assert (method.code(), service.code()) == (StatusCode.UNIMPLEMENTED, StatusCode.UNIMPLEMENTED)


async def test_a_deferred_service_is_added_once_and_only_when_called(edge, is_direct):
    added = []

    class Workspaces(WorkspaceServiceServicer):
        async def ListWorkspaces(self, request, context):
            return ListWorkspacesResponse(next_page_token="more")

    def add():
        added.append(True)
        add_WorkspaceServiceServicer_to_server(Workspaces(), edge.host.server)

    edge.host.server.on_first_call("WorkspaceService", add)
    await edge.stub.GetRun(GetRunRequest(run_id="r"))
    assert added == []
    for _ in range(2):
        listed = await WorkspaceServiceStub(edge.channel).ListWorkspaces(ListWorkspacesRequest())
        assert listed.next_page_token == "more"
    assert added == [True]
