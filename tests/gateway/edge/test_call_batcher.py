import asyncio
from contextlib import AsyncExitStack

from sparring_gateway.edge.call_batcher import CallBatcher


async def test_calls_wait_for_each_other_only_at_a_busy_door():
    call_batcher = CallBatcher()

    async def call():
        async with call_batcher:
            pass

    async def waits():
        task = asyncio.create_task(call())
        await asyncio.sleep(0)
        has_waited = not task.done()
        await task
        return has_waited

    async with AsyncExitStack() as in_flight:
        for _ in range(31):
            await in_flight.enter_async_context(call_batcher)
        assert not await waits()
        await in_flight.enter_async_context(call_batcher)
        assert await waits()
    assert not await waits()
