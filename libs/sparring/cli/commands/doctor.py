from collections.abc import AsyncIterator, Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import click
import grpc

import sparring_domain.suite
from sparring.cli.commands.serve import serve, settings_of
from sparring.cli.loop import blocking
from sparring.cli.output import Output, json_output
from sparring.errors import BadInput
from sparring.sdk.backend import Server, open_backend, wait_until_loaded
from sparring.sdk.local_setup import check_local_setup
from sparring.sdk.server_channel import BadServerSetting, open_server
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.workspace_service_pb2 import GetIdentityRequest
from sparring.v1.workspace_service_pb2_grpc import WorkspaceServiceStub
from sparring_ops.doctor import install
from sparring_ops.doctor.finding import Finding, FindingStatus, ok, problem
from sparring_ops.doctor.home import home_setup
from sparring_ops.doctor.models import retired_models
from sparring_ops.doctor.service import ANSWER_SECONDS, WILL_NOT_START, is_serving, service_setup
from sparring_runtime.hosting.settings import SERVICES

_REFUSED = (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED, grpc.StatusCode.NOT_FOUND)
_CHECK_THE_ADDRESS = (
    "check that it runs; with TLS, SPARRING_SERVER needs https:// and perhaps SPARRING_CA_FILE"
)
_ASK_THE_OPERATOR = "its operator can see why with `sparring doctor --service NAME`"
_COLOURS = {FindingStatus.OK: "green", FindingStatus.WARNING: "yellow", FindingStatus.PROBLEM: "red"}


@click.command()
@click.argument("suite", required=False, type=click.Path(path_type=Path))
@click.option(
    "--service", type=click.Choice(SERVICES), help="Check this service's settings and stores instead."
)
@json_output
@blocking
async def doctor(suite: Path | None, service: str | None, output: Output) -> int:
    """Check this machine and its home, or else SPARRING_SERVER, and say what to mend.

    With SUITE, also check that its keys are set. No data is changed and no model is called. Exits with 1 if
    there is a problem, and with 0 if there are only warnings.
    """
    findings = [finding async for finding in _findings(suite, service)]
    is_well = all(it.status != FindingStatus.PROBLEM for it in findings)
    output.write_json({"ok": is_well, "findings": [asdict(it) for it in findings]})
    if not (output.has_json and output.files["json"].is_stdout):
        _show(findings)
    return int(not is_well)


async def _findings(suite: Path | None, service: str | None) -> AsyncIterator[Finding]:
    backend = open_backend()
    for finding in install.installation():
        yield finding
    if service:
        parts = [_service(service), install.telemetry(says_when_wrong=False)]
    elif isinstance(backend, Server):
        parts = [_server(backend)]
    else:
        parts = [home_setup(), install.telemetry(says_when_wrong=True)]
    for part in parts:
        async for finding in part:
            yield finding
    for finding in _suite(suite, has_own_keys=backend.is_local and not service) if suite else ():
        yield finding


async def _service(service: str) -> AsyncIterator[Finding]:
    try:
        settings = settings_of(**serve.make_context("serve", [service]).params)
    except click.ClickException as error:
        yield problem("settings", error.format_message(), WILL_NOT_START)
        return
    async for finding in service_setup(service, settings):
        yield finding


async def _server(server: Server) -> AsyncIterator[Finding]:
    try:
        channel = open_server(address := server.address, server.key, server.workspace, server.ca_file)
    except BadServerSetting as error:
        yield problem("server", str(error), "correct it")
        return
    async with channel:
        try:
            is_ready = await is_serving(channel)
        except grpc.aio.AioRpcError:
            yield problem("server", f"{address} cannot be reached", _CHECK_THE_ADDRESS)
            return
        if not is_ready:
            yield problem("server", f"{address} is not ready", _ASK_THE_OPERATOR)
            return
        yield ok("server", f"{address} is ready")
        async for finding in _as_this_caller(channel, has_key=bool(server.key)):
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


def _suite(path: Path, *, has_own_keys: bool) -> Iterator[Finding]:
    """No model is called. Without `has_own_keys`, a server holds them and only the file is read."""
    try:
        suites = sparring_domain.suite.load_matrix(path)
        yield from dict.fromkeys(it for suite in suites for it in retired_models(suite.config))
        for suite in suites if has_own_keys else ():
            runner = check_local_setup(str(path), suite.config, suite.cases, suite.secrets, calls_agent=True)
            with closing(runner):
                wait_until_loaded(runner)
    except (sparring_domain.suite.BadInput, BadInput) as error:
        for line in str(error).splitlines():
            yield problem("suite", line, "mend this before `sparring run`")
    else:
        yield ok("suite", f"{path} can be read" + (", and its keys are set" if has_own_keys else ""))


def _show(findings: list[Finding]) -> None:
    width = max(len(it.check) for it in findings)
    for it in findings:
        # A server's words may hold terminal escapes.
        message = "".join(char if char.isprintable() else " " for char in it.message)
        click.echo(f"{click.style(f'{it.status:<7}', _COLOURS[it.status])}  {it.check:<{width}}  {message}")
        if it.remedy:
            click.echo(f"{'':<{width + 11}}-> {it.remedy}")
