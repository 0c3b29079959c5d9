"""What the public port takes from a caller who has shown no key."""

import asyncio

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest
from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.events import DataReceived, RequestReceived, ResponseReceived, TrailersReceived

from sparring.sdk.server_channel import open_server
from sparring_gateway.edge.frames import STREAM_HEADER, FrameMeter

REFLECTION = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"
OPEN = [REFLECTION, *(f"/grpc.health.v1.Health/{it}" for it in ("Check", "List", "Watch"))]
LIST = ServerReflectionRequest(list_services="").SerializeToString()


def request_for(path, *more):
    client = H2Connection()
    client.initiate_connection()
    headers = {":method": "POST", ":scheme": "http", ":authority": "x", ":path": path}
    client.send_headers(
        1, [*headers.items(), ("te", "trailers"), ("content-type", "application/grpc"), *more]
    )
    return client


@pytest.mark.parametrize(
    ("path", "code"),
    [
        *((path, b"8") for path in OPEN),
        ("/sparring.v1.RunService/ImportRun", b"16"),
        ("/sparring.v1.RunService/GetRun", b"16"),
        ("/opentelemetry.proto.collector.trace.v1.TraceService/Export", b"16"),
    ],
)
@pytest.mark.parametrize("head", [b"\0" + (30 * 2**20).to_bytes(4), b"\1" + (30_000).to_bytes(4)])
async def test_a_large_message_is_refused_as_soon_as_it_is_announced(edge, path, code, head):
    reader, writer = await asyncio.open_connection(*edge.url.removeprefix("http://").split(":"))
    client, status = request_for(path, (STREAM_HEADER, "forged/1"), ("grpc-encoding", "gzip")), None
    client.send_data(1, head)
    while status is None:
        writer.write(client.data_to_send())
        data = await reader.read(65536)
        assert data
        for event in client.receive_data(data):
            if isinstance(event, ResponseReceived | TrailersReceived):
                status = dict(event.headers).get(b"grpc-status")
    writer.close()
    assert status == code


async def test_reflection_streams_are_few_and_leave_health_checks_alone(edge):
    async with open_server(edge.url) as channel:
        streams = [channel.stream_stream(REFLECTION)() for _ in range(32)]
        for stream in streams:
            await stream.write(LIST)
            assert await stream.read()
        assert await channel.stream_stream(REFLECTION)().code() == grpc.StatusCode.RESOURCE_EXHAUSTED
        assert await HealthStub(channel).Check(HealthCheckRequest(), compression=grpc.Compression.Gzip)


@pytest.mark.parametrize("step", [1, 7, 10_000])
def test_frames_are_measured_and_passed_on_however_they_are_cut(step):
    client, meter = request_for("/a", ("long", "é" * 9000)), FrameMeter()
    body = b"\0\0\0\0\2ab" + b"\0\0\0\1\0" + bytes(256)
    client.send_data(1, body[:9], pad_length=20)
    client.send_data(1, body[9:], end_stream=True)
    sent = client.data_to_send()
    passed = b"".join(meter.feed(sent[at : at + step]) for at in range(0, len(sent), step))

    events = H2Connection(H2Configuration(client_side=False)).receive_data(passed)
    [request] = (it for it in events if isinstance(it, RequestReceived))
    assert request.headers[-1] == (STREAM_HEADER.encode(), f"{meter.name}/1".encode())
    assert b"".join(it.data for it in events if isinstance(it, DataReceived)) == body
    assert (meter.uploads[1].total, meter.uploads[1].largest_message) == (len(body), 256)
