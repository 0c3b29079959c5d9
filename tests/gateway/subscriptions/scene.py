"""A gateway on a NATS server of the test's own, and subscribers that use only nats-py."""

import asyncio
import shutil
import socket
import subprocess
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import grpc
import nats
import pytest
from click.testing import CliRunner
from nats.aio.client import RawCredentials
from nats.js.errors import ServiceUnavailableError

from sparring.cli.commands.subscription import subscription
from sparring.v1 import subscription_service_pb2 as pb
from sparring.v1.subscription_service_pb2_grpc import SubscriptionServiceStub
from sparring_ops.stack.programs import find_nats
from tests.stack.probes import wait_for
from tests.support.hosted import hosted
from tests.support.ports import lasting_port

STREAM = "SPARRING_EVENTS"


class OwnNats:
    """Set up as the docs tell an operator to or, with `accounts=False`, open to all."""

    def __init__(self, folder, *, accounts=True):
        self.port = lasting_port()
        self.store = folder / "store"
        self.variables = {"SPARRING_NATS_URL": f"nats://127.0.0.1:{self.port}"}
        self._flags = ["--jetstream", "--store_dir", self.store, "--addr", "127.0.0.1", "--port", self.port]
        if accounts:
            arguments = ["nats-config", str(folder), "--address", self.variables["SPARRING_NATS_URL"]]
            assert CliRunner().invoke(subscription, arguments).exit_code == 0
            self.variables = dict(path.read_text().strip().split("=", 1) for path in folder.glob("*.env"))
            self._flags += ["--config", folder / "accounts.conf"]

    def __enter__(self):
        self._process = subprocess.Popen(
            [find_nats(print), *map(str, self._flags)], stderr=subprocess.DEVNULL
        )
        wait_for(self._listens)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def lose_everything(self):
        self.__exit__()
        shutil.rmtree(self.store)
        self.__enter__()

    def _listens(self):
        assert self._process.poll() is None, "NATS did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Subscriber:
    def __init__(self, access):
        self.access = access
        self.errors = asyncio.Queue()
        self.pull_subject = f"$JS.API.CONSUMER.MSG.NEXT.{STREAM}.{access.consumer}"

    async def connect(self):
        self.client = await nats.connect(
            self.access.nats_url,
            user_credentials=RawCredentials(self.access.credentials),
            inbox_prefix=self.access.inbox_prefix,
            error_cb=self.errors.put,
            allow_reconnect=False,
        )
        self.events = await self.client.jetstream().pull_subscribe_bind(self.access.consumer, STREAM)

    async def next(self):
        """Asks again, as a subscriber does, since a pull is lost while the gateway reconnects."""
        # Longer than the 30 s after which an event that went to an abandoned pull is delivered again.
        async with asyncio.timeout(90):
            while True:
                with suppress(TimeoutError, ServiceUnavailableError):
                    return (await self.events.fetch(1, timeout=0.5))[0]

    async def take(self, count):
        bodies = []
        for _ in range(count):
            message = await self.next()
            await message.ack_sync(20)
            bodies.append(message.data.decode())
        return bodies

    async def complaint(self):
        return str(await asyncio.wait_for(self.errors.get(), 20))


class Scene:
    def __init__(self, host, cleanup):
        self.host = host
        self.jetstream = host.bus.jetstream
        self.api = SubscriptionServiceStub(host.channel("gateway"))
        self._cleanup = cleanup

    async def create(self, caller, request_id="", name="dashboard", **fields):
        request = pb.CreateSubscriptionRequest(
            subscription=pb.Subscription(name=name, **fields), request_id=request_id
        )
        return await self.api.CreateSubscription(request, metadata=caller.metadata)

    async def get(self, caller, subscription_id):
        request = pb.GetSubscriptionRequest(subscription_id=subscription_id)
        return await self.api.GetSubscription(request, metadata=caller.metadata)

    async def list(self, caller, **paging):
        return await self.api.ListSubscriptions(
            pb.ListSubscriptionsRequest(**paging), metadata=caller.metadata
        )

    async def delete(self, caller, subscription_id):
        request = pb.DeleteSubscriptionRequest(subscription_id=subscription_id)
        await self.api.DeleteSubscription(request, metadata=caller.metadata)

    async def connect(self, made):
        subscriber = Subscriber(made.access)
        await subscriber.connect()
        self._cleanup.push_async_callback(subscriber.client.close)
        return subscriber

    async def subscriber(self, caller, **fields):
        return await self.connect(await self.create(caller, **fields))

    async def publish(self, caller, body, event="TurnProduced", run="r1"):
        subject = f"sparring.v1.{caller.workspace}.run.{run}.{event}"
        await self.jetstream.publish(subject, body.encode(), headers={"ce-type": f"sparring.v1.{event}"})

    async def consumers(self):
        return {it.name: it.config.filter_subject for it in await self.jetstream.consumers_info(STREAM)}


@asynccontextmanager
async def scene_on(home, server, services=("gateway",), **variables):
    async with AsyncExitStack() as cleanup:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in (server.variables | variables).items():
                patch.setenv(name, value)
            hosting = hosted(
                home, services, nats_url=server.variables["SPARRING_NATS_URL"], is_embedded=False
            )
            host = await cleanup.enter_async_context(hosting)
        yield Scene(host, cleanup)


async def refusal(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    return caught.value.code().name, caught.value.details()


async def eventually(condition):
    async with asyncio.timeout(30):
        while not await condition():
            await asyncio.sleep(0.02)
