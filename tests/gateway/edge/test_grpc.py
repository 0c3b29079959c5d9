import asyncio
from importlib.resources import files

import grpc
import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
from google.protobuf.descriptor_pool import Default
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse

from sparring.sdk.server_channel import open_server
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.run_service_pb2 import CreateRunRequest, GetRunRequest, ImportRunRequest, WatchRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_gateway.edge.methods import discover_methods
from tests.gateway.edge.stand_ins import until


async def error_of(call):
    with pytest.raises(grpc.aio.AioRpcError) as raised:
        await call
    return raised.value


async def test_a_service_hears_who_calls_from_the_gateway_alone(edge, is_direct):
    claims = [("x-sparring-actor", "local"), ("x-sparring-workspace", "theirs"), ("cookie", "a=b")]
    await edge.stub.GetRun(GetRunRequest(run_id="r"), metadata=claims, timeout=100)
    assert sorted(it for it in edge.runs.metadata if it[0] != "user-agent") == [
        *([] if is_direct else [("authorization", "Bearer service token")]),
        ("x-sparring-actor", "key:1"),
        ("x-sparring-workspace", "ours"),
    ]
    assert 0 < edge.runs.seconds < 105


async def test_a_refusal_keeps_its_field_and_cause(edge, is_direct):
    error = await error_of(edge.stub.GetRun(GetRunRequest(run_id="bad")))
    assert (error.code(), error.details()) == (StatusCode.INVALID_ARGUMENT, "run_id: is 100% bäd")
    status = status_pb2.Status.FromString(error.trailing_metadata()["grpc-status-details-bin"])
    assert (
        error_details_pb2.BadRequest.FromString(status.details[0].value).field_violations[0].field == "run_id"
    )


async def test_a_service_that_is_down_or_broken_shows_nothing_of_its_insides(edge, is_direct):
    down = await error_of(SuiteServiceStub(edge.channel).ReadSuite(ReadSuiteRequest()).read())
    assert down.code() == StatusCode.UNAVAILABLE
    assert down.details() == "the server's resource service is unavailable; try again"
    broken = await error_of(edge.stub.GetRun(GetRunRequest(run_id="crash")))
    assert broken.code() == StatusCode.INTERNAL
    assert "secret" not in broken.details()


@pytest.mark.parametrize("log", ["gateway", "resource", ""])
async def test_only_the_logs_with_public_events_can_be_read(edge, log):
    error = await error_of(LogServiceStub(edge.channel).ReadLog(ReadLogRequest(service=log)))
    assert error.code() == StatusCode.INVALID_ARGUMENT


async def test_a_large_message_passes_and_a_huge_or_garbled_one_does_not(edge):
    large = "x" * 6_000_000
    assert (await edge.stub.GetRun(GetRunRequest(run_id=large))).id == large
    huge = await error_of(edge.stub.GetRun(GetRunRequest(run_id="x" * 2**25)))
    assert huge.code() == StatusCode.RESOURCE_EXHAUSTED
    garbled = await error_of(edge.channel.unary_unary("/sparring.v1.RunService/GetRun")(b"\xff"))
    assert garbled.code() == StatusCode.INVALID_ARGUMENT


async def test_a_stranger_is_refused_before_sending_a_message(edge):
    async with open_server(edge.url) as channel:
        silent = channel.stream_unary("/sparring.v1.RunService/GetRun")()
        assert await silent.code() == StatusCode.UNAUTHENTICATED


async def test_cancelling_a_call_cancels_the_services_work(edge):
    call = edge.stub.WatchRun(WatchRunRequest(run_id="hang"))
    assert [(await call.read()).cursor for _ in range(2)] == ["1", "2"]
    await until(lambda: "waiting" in edge.runs.seen)
    call.cancel()
    await until(lambda: "cancelled" in edge.runs.seen)


async def test_a_reader_that_stops_holds_the_service_back(edge):
    call = edge.stub.WatchRun(WatchRunRequest(run_id="flood"))
    await call.read()
    # Each of these crosses the same connections as the flood, which has had as many chances to go on.
    for _ in range(40):
        await edge.stub.GetRun(GetRunRequest())
    assert edge.runs.sent < 30
    call.cancel()


async def test_an_upload_is_charged_when_whole_and_refunded_when_dropped(edge):
    assert (await edge.stub.ImportRun(ImportRunRequest(name=it) for it in "abc")).id == "a,b,c"
    dropped = edge.stub.ImportRun()
    await dropped.write(ImportRunRequest(name="half"))
    await until(lambda: "half" in edge.runs.seen)
    dropped.cancel()
    await until(lambda: len(edge.access.spent + edge.access.refunded) == 2)
    assert (edge.access.spent, edge.access.refunded) == ([("runs", "")], [("runs", "")])
    await edge.stub.GetRun(GetRunRequest())
    assert edge.runs.seen == ["a", "b", "c", "imported", "half"]


async def test_an_upload_that_is_refused_part_way_hears_why(edge):
    def requests():
        return (ImportRunRequest(name=it) for it in ["bad", *["x" * 10_000] * 20])

    async with open_server(edge.url, "wrong") as channel:
        for _ in range(5):
            assert (await error_of(edge.stub.ImportRun(requests()))).details() == "name: is bad"
            assert (await error_of(RunServiceStub(channel).ImportRun(requests()))).details() == "wrong key"


async def test_hanging_up_on_a_create_does_not_get_the_quota_back(edge):
    call = edge.stub.CreateRun(CreateRunRequest(request_id="once"))
    await until(lambda: "waiting" in edge.runs.seen)
    call.cancel()
    await edge.stub.GetRun(GetRunRequest())
    edge.runs.release.set()
    await until(lambda: edge.access.spent + edge.access.refunded)
    assert edge.access.spent == [("runs", "once")]


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
async def test_reflection_needs_no_key_and_has_the_comments(edge, version):
    async with open_server(edge.url) as channel:
        ask = channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            ServerReflectionRequest.SerializeToString,
            ServerReflectionResponse.FromString,
        )
        questions = [{"list_services": ""}, {"file_containing_symbol": "sparring.v1.RunService"}]
        listed, found = [it async for it in ask(ServerReflectionRequest(**it) for it in questions)]
    assert "sparring.v1.RunService" in [it.name for it in listed.list_services_response.service]
    assert b"Newest first." in found.file_descriptor_response.file_descriptor_proto[0]


def test_the_commented_descriptors_match_the_generated_code():
    def outline(file):
        fields = [(it.name, [(field.name, field.number) for field in it.field]) for it in file.message_type]
        return fields, list(file.service)

    discover_methods()
    for file in FileDescriptorSet.FromString(files("sparring.v1").joinpath("api.binpb").read_bytes()).file:
        generated = FileDescriptorProto.FromString(Default().FindFileByName(file.name).serialized_pb)
        assert outline(file) == outline(generated), "run `make proto`"


async def test_health_needs_no_key_and_turns_when_the_server_drains(edge):
    async with open_server(edge.url) as channel, asyncio.timeout(60):
        health = HealthStub(channel)
        unknown = await error_of(health.Check(HealthCheckRequest(service="nonesuch")))
        assert unknown.code() == StatusCode.NOT_FOUND
        watch = health.Watch(HealthCheckRequest(service="sparring.v1.RunService"))
        assert (await watch.read()).status == HealthCheckResponse.SERVING
        await edge.host.drain()
        assert (await watch.read()).status == HealthCheckResponse.NOT_SERVING
