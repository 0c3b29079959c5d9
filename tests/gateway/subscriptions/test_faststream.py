"""FastStream applications, with nothing but a subscriber's credentials."""

import asyncio
import json

import pytest
from faststream.nats import JStream, NatsBroker, NatsCredentials, NatsMessage, PullSub
from google.protobuf.json_format import MessageToDict

from sparring import events
from sparring.events import RunCompleted, RunFailed, Subscriber, TurnProduced, VerdictReady
from sparring.v1.events_pb2 import SuiteSaved
from sparring_runtime.events.event import PUBLIC_TYPES
from tests.gateway.subscriptions.scene import STREAM, eventually
from tests.support.hosted import new_caller

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def access_for(scene, caller):
    return MessageToDict((await scene.create(caller)).access, preserving_proto_field_name=True)


async def publish(scene, caller, *messages):
    for message in messages:
        await scene.publish(caller, message.SerializeToString().decode(), type(message).__name__)


async def all_acknowledged(scene, access):
    async def is_done():
        info = await scene.jetstream.consumer_info(STREAM, access["consumer"])
        return not (info.num_pending or info.num_ack_pending)

    await eventually(is_done)


async def test_an_ordinary_application_needs_nothing_of_ours(scene):
    caller, got = new_caller(), []
    access = await access_for(scene, caller)
    broker = NatsBroker(
        access["nats_url"],
        security=NatsCredentials.from_raw(access["credentials"]),
        inbox_prefix=access["inbox_prefix"],
    )

    @broker.subscriber(
        "sparring.v1.>",
        stream=JStream(access["stream"], declare=False),
        durable=access["consumer"],
        pull_sub=PullSub(batch_size=10),
        inbox_prefix=f"{access['inbox_prefix']}.".encode(),
    )
    async def handle(message: NatsMessage):
        got.append(message.body)

    await scene.publish(new_caller(), "another workspace's")
    await scene.publish(caller, "ours")
    async with broker:
        await broker.start()
        await all_acknowledged(scene, access)
    assert got == [b"ours"]


async def test_each_handler_gets_its_own_events_typed_and_the_rest_are_acknowledged(scene):
    caller, got = new_caller(), []
    subscriber = Subscriber(access := await access_for(scene, caller))

    @subscriber.on(VerdictReady)
    async def judged(event: VerdictReady, message: NatsMessage):
        got.append((event, message.headers["ce-type"]))

    @subscriber.on(RunCompleted, RunFailed)
    def ended(event: RunCompleted | RunFailed):
        got.append(event)

    sent = [VerdictReady(case_name="a"), TurnProduced(case_name="b"), RunFailed(reason="c"), RunCompleted()]
    await scene.publish(caller, "from a later release", "RunPaused")
    await publish(scene, caller, *sent)
    async with subscriber.broker:
        await subscriber.broker.start()
        await all_acknowledged(scene, access)
    assert got == [(sent[0], "sparring.v1.VerdictReady"), *sent[2:]]


async def test_an_event_whose_handler_raises_comes_again(scene):
    caller, got = new_caller(), []
    subscriber = Subscriber(access := await access_for(scene, caller))

    @subscriber.on()
    async def handle(event):
        got.append(event.case_name)
        if len(got) == 1:
            raise OSError("the database is away")

    await publish(scene, caller, VerdictReady(case_name="a"), VerdictReady(case_name="b"))
    async with subscriber.broker:
        await subscriber.broker.start()
        await all_acknowledged(scene, access)
    assert sorted(got) == ["a", "a", "b"]


async def test_a_slow_handler_reports_its_progress(scene, monkeypatch):
    monkeypatch.setattr(events, "_PROGRESS_SECONDS", 0.01)
    caller = new_caller()
    subscriber = Subscriber(access := await access_for(scene, caller))
    acknowledgements = await scene.host.bus.client.subscribe(f"$JS.ACK.{STREAM}.{access['consumer']}.>")
    may_end = asyncio.Event()

    @subscriber.on(VerdictReady)
    async def handle(event):
        await may_end.wait()

    await publish(scene, caller, VerdictReady())
    async with subscriber.broker:
        await subscriber.broker.start()
        assert (await acknowledgements.next_msg(20)).data == b"+WPI"
        may_end.set()
        await all_acknowledged(scene, access)


async def test_mistakes_are_named_at_once(scene, tmp_path):
    path = tmp_path / "access.json"
    path.write_text(json.dumps(await access_for(scene, new_caller())), "utf-16")
    subscriber = Subscriber.from_file(path)
    subscriber.on(VerdictReady)
    with pytest.raises(ValueError, match="VerdictReady has a handler already"):
        subscriber.on()
    with pytest.raises(ValueError, match="SuiteSaved is not a public event"):
        subscriber.on(SuiteSaved)
    path.write_text('{"id": "as `subscription show` prints it"}')
    with pytest.raises(ValueError, match=r'access.json: "nats_url" is missing'):
        Subscriber.from_file(path)
    assert set(PUBLIC_TYPES) < set(events.__all__)
