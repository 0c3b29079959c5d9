"""The server that SPARRING_SERVER names, as this client reaches it."""

import os
from collections.abc import AsyncIterator
from typing import Any

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from sparring.cli.doctoring.finding import Finding, ok, problem
from sparring.remote import BadServerSetting, open_server
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.workspace_service_pb2 import GetIdentityRequest
from sparring.v1.workspace_service_pb2_grpc import WorkspaceServiceStub

ANSWER_SECONDS = 10
_REFUSED = (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED, grpc.StatusCode.NOT_FOUND)
_ASK_THE_OPERATOR = "its operator can see why with `sparring doctor --service NAME`"


async def is_serving(channel: grpc.aio.Channel) -> bool:
    """Raises AioRpcError."""
    health: Any = HealthStub(channel)
    answer = await health.Check(HealthCheckRequest(), timeout=ANSWER_SECONDS)
    return bool(answer.status == HealthCheckResponse.SERVING)


async def remote_server(address: str) -> AsyncIterator[Finding]:
    key, workspace, ca_file = (
        os.environ.get(f"SPARRING_{it}", "") for it in ("API_KEY", "WORKSPACE", "CA_FILE")
    )
    try:
        channel = open_server(address, key, workspace, ca_file)
    except BadServerSetting as error:
        yield problem("server", str(error), "correct it")
        return
    async with channel:
        try:
            is_ready = await is_serving(channel)
        except grpc.aio.AioRpcError:
            remedy = (
                "check that it runs; with TLS, SPARRING_SERVER needs https:// and perhaps SPARRING_CA_FILE"
            )
            yield problem("server", f"{address} cannot be reached", remedy)
            return
        if not is_ready:
            yield problem("server", f"{address} is not ready", _ASK_THE_OPERATOR)
            return
        yield ok("server", f"{address} is ready")
        async for finding in _as_this_caller(channel, has_key=bool(key)):
            yield finding


async def _as_this_caller(channel: grpc.aio.Channel, *, has_key: bool) -> AsyncIterator[Finding]:
    check = "key"
    try:
        who = await WorkspaceServiceStub(channel).GetIdentity(GetIdentityRequest(), timeout=ANSWER_SECONDS)
        yield ok(check, f"{who.email or who.actor}, in the workspace {who.workspace.id or '(none)'}")
        check = "runs"
        await RunServiceStub(channel).ListRuns(ListRunsRequest(page_size=1), timeout=ANSWER_SECONDS)
        yield ok(check, "they can be listed")
    except grpc.aio.AioRpcError as error:
        mend = "check SPARRING_API_KEY and SPARRING_WORKSPACE" if has_key else "set SPARRING_API_KEY"
        remedy = mend if error.code() in _REFUSED else _ASK_THE_OPERATOR
        yield problem(check, error.details() or error.code().name, remedy)
