import asyncio

from sparring_analytics import Analytics, following
from sparring_runtime.events.bus import Bus
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.subjects import PUBLIC_STREAM, public_subject


async def test_an_event_on_the_bus_has_the_log_read_and_gets_no_answer(shared_home, store, monkeypatch):
    monkeypatch.setattr(following, "_GATHER_SECONDS", 0)
    monkeypatch.setattr(following, "_IDLE_SECONDS", 3600)
    readings = asyncio.Queue()

    async def read_log(after, _):
        readings.put_nowait(after)
        return []

    bus = Bus(shared_home.addresses.nats_url)
    await bus.connect()
    await bus.ensure(PUBLIC_STREAM)
    answers = await bus.client.subscribe(inbox := bus.client.new_inbox())
    task = asyncio.create_task(
        following.follow_events(shared_home.addresses.nats_url, Analytics(store, read_log))
    )
    try:
        async with asyncio.timeout(60):
            await readings.get()
            await bus.client.publish(public_subject("nobodys", "r1", "RunCompleted"), b"\xff", inbox)
            await readings.get()
        await bus.client.flush()
        # JetStream's. A publisher takes a second one for a refusal.
        assert answers.pending_msgs == 1
    finally:
        await cancel_all([task])
        await bus.close()
