import asyncio
from contextlib import asynccontextmanager

import grpc
import pytest

import sparring
from sparring.v1.api_key_service_pb2 import CreateApiKeyRequest, ListApiKeysRequest
from sparring.v1.api_key_service_pb2_grpc import ApiKeyServiceStub
from sparring.v1.events_pb2 import Event
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import WatchRunResponse
from sparring.v1.run_service_pb2_grpc import RunServiceServicer, add_RunServiceServicer_to_server
from sparring_gateway.service import gateway_of
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.hosted import hosted
from tests.support.suites import MODELS, talks


async def test_a_server_runs_a_suite_with_its_own_keys_and_a_viewer_only_reads(
    shared_home, mock, monkeypatch
):
    monkeypatch.setenv("SPARRING_ALLOW_URLS", mock.url)
    model = {"base_url": mock.base_url, "api_key": "written-in-the-suite"}
    suite = {role: settings | model for role, settings in MODELS.items()} | {"cases": talks(5)}
    async with hosted(shared_home, [*SERVICES_OF_A_RUN, "gateway"]) as host:
        gateway = gateway_of(host)
        _, owner_key = await gateway.access.local_owner(None)
        async with sparring.AsyncClient(gateway.address, api_key=owner_key) as owner:
            report = await owner.run(suite)
            updates = [update async for update in owner.watch(report.id)]
            keys = ApiKeyServiceStub(owner.channel)
            key = await keys.CreateApiKey(CreateApiKeyRequest(api_key={"name": "ci", "role": "ROLE_VIEWER"}))
            listed = [it.id async for it in owner.paged(keys.ListApiKeys, ListApiKeysRequest(page_size=1))]

        def as_viewer():
            with sparring.Client() as viewer:
                assert [it.case for it in viewer.results(report.id, statuses="failed")] == ["case 4"]
                with pytest.raises(sparring.Denied):
                    viewer.run(suite)
            with sparring.Client(api_key="wrong") as stranger, pytest.raises(sparring.Denied):
                stranger.get(report.id)

        monkeypatch.setenv("SPARRING_SERVER", gateway.address)
        monkeypatch.setenv("SPARRING_API_KEY", key.secret)
        await asyncio.to_thread(as_viewer)

    assert (report.pass_rate, report.passed) == (0.8, False)
    assert "written-in-the-suite" not in str(report.to_dict())
    assert [event.type for update in updates for event in update.events][-1] == "RunCompleted"
    assert key.id in listed


class Fickle(RunServiceServicer):
    """Drops the stream after each of a run's three events. A run's id may name a status to answer."""

    async def GetRun(self, request, context):
        if request.run_id != "latest":
            await context.abort(grpc.StatusCode[request.run_id], "as asked")
        return Run(id="abc")

    async def WatchRun(self, request, context):
        number = int(request.cursor or 0) + 1
        event = Event(id=f"{request.run_id}/{number}", type="RunCancelled")
        yield WatchRunResponse(run=Run(status="completed"), events=[event], cursor=str(number))
        if number < 3:
            await context.abort(grpc.StatusCode.UNAVAILABLE, "restarting")


@asynccontextmanager
async def client_of_fickle_server():
    server = grpc.aio.server()
    add_RunServiceServicer_to_server(Fickle(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    try:
        async with sparring.AsyncClient(f"127.0.0.1:{port}") as client:
            yield client
    finally:
        await server.stop(None)


@pytest.mark.parametrize(("cursor", "expected"), [("", ["abc/1", "abc/2", "abc/3"]), ("2", ["abc/3"])])
async def test_a_dropped_watch_goes_on_from_its_cursor(cursor, expected):
    async with client_of_fickle_server() as client:
        seen = [event.id async for update in client.watch("latest", cursor=cursor) for event in update.events]

    assert seen == expected


@pytest.mark.parametrize(
    ("status", "kind"),
    [
        ("ABORTED", sparring.Conflict),
        ("RESOURCE_EXHAUSTED", sparring.QuotaExceeded),
        ("UNAVAILABLE", sparring.Unavailable),
        ("INTERNAL", sparring.SparringError),
    ],
)
async def test_each_status_is_its_own_error(status, kind):
    async with client_of_fickle_server() as client:
        with pytest.raises(sparring.SparringError, match="as asked") as raised:
            await client.get(status)

    assert type(raised.value) is kind


def test_settings_that_cannot_work_are_bad_input():
    with pytest.raises(sparring.BadInput, match="need a server"):
        sparring.Client(api_key="key")
    with sparring.Client("no port") as client, pytest.raises(sparring.BadInput, match="HOST:PORT"):
        client.get("latest")
    with sparring.Client() as client, pytest.raises(sparring.BadInput, match="needs a server"):
        ApiKeyServiceStub(client.channel).ListApiKeys(ListApiKeysRequest())
