import asyncio

import pytest

from sparring.v1.events_pb2 import TurnProduced
from sparring_runtime.events.bus import Outgoing
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.consumer import Consumer, Queue
from sparring_runtime.events.event import payload
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.public_outlet import PublicOutlet
from sparring_runtime.events.relay import Relay
from sparring_runtime.events.subjects import PUBLIC_STREAM, work_stream, work_subject
from sparring_runtime.events.work_outlet import Route, WorkOutlet
from tests.events.samples import eventually, said


@pytest.fixture
def start_relay(bus, cleanup, background):
    async def start(log, outlet):
        claims = Claims(log.database)
        cleanup.callback(claims.close)
        relay = Relay(log, bus, claims, outlet)
        await relay.prepare()
        background(relay.run())

    return start


@pytest.fixture
async def consume(log, bus, start_relay, background):
    """Sends the log's turns to a queue. Gives the reasons for which jobs were given up."""
    await start_relay(log, WorkOutlet(log, bus, {"TurnProduced": Route("jobs")}))

    def start(handle, slots=10):
        given_up = []

        async def give_up(_, reason):
            given_up.append(reason)

        async def handle_text(delivery):
            await handle(payload(delivery.event, TurnProduced).turn.content)

        background(
            Consumer(bus, log.owner, Queue("jobs", ["TurnProduced"], slots, handle_text, give_up), 1).run()
        )
        return given_up

    return start


async def until_emptied(bus, log):
    async with asyncio.timeout(60):
        while (await bus.jetstream.stream_info(work_stream(log.owner).name)).state.messages:
            await asyncio.sleep(0.01)


async def test_a_consumer_holds_no_more_than_its_slots_and_leaves_the_rest_to_others(log, bus, consume):
    held, taken_by_other, release = [], [], asyncio.Event()

    async def hold(text):
        held.append(text)
        await release.wait()

    async def take(text):
        taken_by_other.append(text)

    consume(hold, slots=3)
    await log.append("s", 0, [said(str(number)) for number in range(10)])
    await eventually(lambda: len(held) == 3)
    consume(take)
    await eventually(lambda: len(taken_by_other) == 7)
    release.set()
    await until_emptied(bus, log)
    assert (held, taken_by_other) == (list("012"), list("3456789"))


async def test_a_queue_whose_consumer_bears_another_epoch_is_still_worked(log, bus, consume):
    stream, taken = work_stream(log.owner), []

    async def take(text):
        taken.append(text)

    await bus.ensure(stream)
    await bus.jetstream.add_consumer(
        stream.name, durable_name="jobs-of-the-losing-epoch", filter_subject=work_subject(log.owner, "jobs")
    )
    consume(take)
    await log.append("s", 0, [said("hello")])
    await eventually(lambda: taken)
    assert taken == ["hello"]


async def test_tasks_that_need_a_new_stream_at_once_create_it_once(log, bus):
    stream, big = work_stream(log.owner), Outgoing("job", bytes(bus.max_body + 1), None)
    creations = await bus.client.subscribe("$JS.API.STREAM.CREATE.*")
    epochs = await asyncio.gather(*(bus.ensure(stream) for _ in range(4)))
    await asyncio.gather(*(Overflow(bus, log.owner).fit(big) for _ in range(2)))
    await bus.client.flush()
    assert (len(set(epochs)), creations.pending_msgs) == (1, 2)


async def test_a_job_that_keeps_failing_is_given_up_after_three_tries(log, bus, consume):
    tries = []

    async def fail(text):
        tries.append(text)
        raise KeyError

    given_up = consume(fail)
    await log.append("s", 0, [said("poison")])
    await eventually(lambda: given_up)
    await until_emptied(bus, log)
    assert (tries, given_up) == (["poison"] * 3, ["internal error (KeyError)"])


async def test_junk_is_dropped_and_a_job_past_the_size_limit_arrives_whole(log, bus, consume):
    handled = []

    async def handle(text):
        handled.append(text)

    consume(handle)
    await bus.ensure(work_stream(log.owner))
    await bus.jetstream.publish(work_subject(log.owner, "jobs"), b"\xff junk")
    await log.append("s", 0, [said("x" * (bus.client.max_payload + 1))])
    await eventually(lambda: handled)
    await until_emptied(bus, log)
    assert [len(text) for text in handled] == [bus.client.max_payload + 1]


async def test_two_replicas_publish_each_event_once_in_order_and_refill_a_stream_made_anew(
    log, bus, new_database, start_relay
):
    await bus.remove(PUBLIC_STREAM.name)
    replicas = [EventLog(new_database()), EventLog(new_database())]
    for replica in replicas:
        await start_relay(replica, PublicOutlet(replica, bus))
    for version in range(6):
        await replicas[version % 2].append("s", version, [said("hi", version)], run_id="r")

    async def stored_ids():
        async with asyncio.timeout(60):
            await bus.ensure(PUBLIC_STREAM)
            while (count := (await bus.jetstream.stream_info(PUBLIC_STREAM.name)).state.messages) < 6:
                await asyncio.sleep(0.01)
        return [
            (await bus.jetstream.get_msg(PUBLIC_STREAM.name, it + 1)).headers["ce-id"] for it in range(count)
        ]

    expected = [f"s/{version}" for version in range(1, 7)]
    assert await stored_ids() == expected
    await bus.remove(PUBLIC_STREAM.name)
    assert await stored_ids() == expected


async def test_jobs_that_share_a_message_are_each_done_or_given_up_alone(log, bus, start_relay, background):
    done, given_up = [], []

    async def handle(delivery):
        if (text := payload(delivery.event, TurnProduced).turn.content) == "poison":
            raise KeyError
        done.append(text[:4])

    async def give_up(delivery, _):
        given_up.append(delivery.event.version)

    await start_relay(log, WorkOutlet(log, bus, {"TurnProduced": Route("jobs", may_bundle=True)}))
    background(Consumer(bus, log.owner, Queue("jobs", ["TurnProduced"], 10, handle, give_up), 60).run())
    await log.append("s", 0, [said(text) for text in ("a", "poison", "b", "long" * 2**16, "c")])
    await eventually(lambda: given_up)
    await until_emptied(bus, log)
    assert (sorted(done), given_up) == (["a", "b", "c", "long"], [2])
    assert (await bus.jetstream.stream_info(work_stream(log.owner).name)).state.last_seq == 3
