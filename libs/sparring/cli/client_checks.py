"""The checks of `sparring doctor` that need the client: the server that it calls, and a suite."""

import os
from collections.abc import AsyncIterator, Iterator
from contextlib import closing
from pathlib import Path

import grpc

import sparring_domain.suite
from sparring.errors import BadInput
from sparring.sdk.local_work import check_local_setup
from sparring.sdk.server_channel import BadServerSetting, open_server
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.workspace_service_pb2 import GetIdentityRequest
from sparring.v1.workspace_service_pb2_grpc import WorkspaceServiceStub
from sparring_ops.doctor.finding import Finding, ok, problem
from sparring_ops.doctor.models import retired_models
from sparring_ops.doctor.service import ANSWER_SECONDS, is_serving

_REFUSED = (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED, grpc.StatusCode.NOT_FOUND)
_ASK_THE_OPERATOR = "its operator can see why with `sparring doctor --service NAME`"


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


def suite_setup(path: Path, *, has_own_keys: bool) -> Iterator[Finding]:
    """No model is called. Without `has_own_keys`, a server holds them and only the file is read."""
    try:
        suites = sparring_domain.suite.load_matrix(path)
        yield from dict.fromkeys(it for suite in suites for it in retired_models(suite.config))
        for suite in suites if has_own_keys else ():
            runner = check_local_setup(str(path), suite.config, suite.cases, suite.secrets, calls_agent=True)
            with closing(runner):
                if problems := runner.load_problems():
                    raise BadInput("\n".join(problems))
    except (sparring_domain.suite.BadInput, BadInput) as error:
        for line in str(error).splitlines():
            yield problem("suite", line, "mend this before `sparring run`")
    else:
        yield ok("suite", f"{path} can be read" + (", and its keys are set" if has_own_keys else ""))
