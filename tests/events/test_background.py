import asyncio
from contextlib import suppress

from sparring_runtime.events import cancelling
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import Settings


async def test_a_host_closes_although_a_task_drops_its_first_cancellation(monkeypatch, tmp_path):
    monkeypatch.setattr(cancelling, "_CANCEL_AGAIN_SECONDS", 0)
    host = Host(Settings(listen="127.0.0.1:0", nats_url="", postgres_urls={}, home=tmp_path))
    is_waiting = asyncio.Event()

    async def stubborn():
        # As Python 3.11's `wait_for` does, when a cancellation comes with its result.
        with suppress(asyncio.CancelledError):
            is_waiting.set()
            await asyncio.Future()
        await asyncio.Future()

    task = host._background.launch(stubborn, stubborn())
    await is_waiting.wait()
    _, hanging = await asyncio.wait([asyncio.create_task(host.close())], timeout=60)
    assert not hanging
    assert task.cancelled()
