import asyncio

from sparring_channels.chat.burst_limiter import BurstLimiter


async def test_the_first_of_a_burst_finishes_before_the_last_begins():
    limiter, steps = BurstLimiter(2), []

    async def work(number):
        await limiter.enter()
        steps.append(("begin", number))
        await asyncio.sleep(0)
        steps.append(("end", number))

    await asyncio.gather(*map(work, range(10)))

    assert [number for step, number in steps if step == "end"] == list(range(10))
    assert steps.index(("end", 0)) < steps.index(("begin", 9))


async def test_one_who_leaves_the_line_holds_nobody_up():
    limiter = BurstLimiter(1)
    first, second, third = (asyncio.create_task(limiter.enter()) for _ in range(3))
    await asyncio.sleep(0)
    second.cancel()
    async with asyncio.timeout(60):
        await asyncio.gather(first, third)
        await limiter.enter()
    assert second.cancelled()
