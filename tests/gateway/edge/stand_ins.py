"""The real public port, between a stand-in for admission and services that a test can watch."""

import asyncio
import tempfile
from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace

import grpc
from aiohttp import web

from sparring.sdk.server_channel import open_server
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import WatchRunResponse
from sparring.v1.run_service_pb2_grpc import (
    RunServiceServicer,
    RunServiceStub,
    add_RunServiceServicer_to_server,
)
from sparring_gateway.edge.port import PublicPort
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import Refusal, invalid
from sparring_runtime.hosting.rpc import rpc
from sparring_runtime.hosting.settings import Settings

KEY, COOKIE = "good", "session"


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


class Admission:
    def __init__(self):
        self.spent, self.refunded = [], []

    async def admit(self, credential, workspace, needed):
        if credential != KEY:
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "wrong key")
        return Caller("ours", "key:1")

    @asynccontextmanager
    async def spending(self, caller, quota, request_id, count):
        try:
            yield
        except Refusal:
            self.refunded.append((quota, request_id))
            raise
        self.spent.append((quota, request_id))


class Runs(RunServiceServicer):
    """A run's id, or name, says what to do."""

    def __init__(self):
        self.seen = []
        self.sent = 0
        self.release = asyncio.Event()

    @rpc
    async def GetRun(self, request, context):
        self.metadata, self.seconds = list(context.invocation_metadata()), context.time_remaining()
        if request.run_id == "bad":
            raise invalid("run_id", "is 100% bäd")
        if request.run_id == "crash":
            raise RuntimeError("at /srv/secret.py")
        if request.run_id == "hang":
            await self._hang()
        return Run(id=request.run_id)

    @rpc
    async def CreateRun(self, request, context):
        await self._hang()
        return Run(id="new")

    @rpc
    async def ImportRun(self, requests, context):
        names = []
        async for request in requests:
            if request.name == "bad":
                raise invalid("name", "is bad")
            names.append(request.name)
            self.seen.append(request.name)
        self.seen.append("imported")
        return Run(id=",".join(names))

    @rpc
    async def WatchRun(self, request, context):
        while request.run_id == "flood" and self.sent < 1000:
            self.sent += 1
            yield WatchRunResponse(cursor="x" * 2**20)
        for cursor in "12":
            yield WatchRunResponse(cursor=cursor)
        if request.run_id == "bad":
            raise invalid("run_id", "is 100% bäd")
        if request.run_id == "hang":
            await self._hang()

    async def _hang(self):
        self.seen.append("waiting")
        try:
            await self.release.wait()
        except asyncio.CancelledError:
            self.seen.append("cancelled")
            raise


async def _sign_out(_):
    return web.Response(text="signed out")


@asynccontextmanager
async def standing_edge(ca_file=None):
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(
            listen=f"unix:{folder}/inner",
            public_listen="127.0.0.1:0",
            addresses={"resource": f"unix:{folder}/nobody"},
            token="service token",
            nats_url="",
            postgres_urls={},
            home=Path(folder),
            takes_work=False,
        )
        host, runs, access = Host(settings), Runs(), Admission()
        try:
            add_RunServiceServicer_to_server(runs, host.server)
            port = PublicPort(host)
            await port.open(access, [web.post("/sign-out", _sign_out)], COOKIE)
            await host.start([])
            async with open_server(port.url, KEY, ca_file=ca_file) as channel:
                yield SimpleNamespace(
                    host=host,
                    url=port.url,
                    runs=runs,
                    access=access,
                    channel=channel,
                    stub=RunServiceStub(channel),
                )
        finally:
            await host.close()
