"""What the stand-ins for chat networks share. Each is one bot, on a loopback port."""

import asyncio
import time
from collections import defaultdict
from contextlib import asynccontextmanager
from itertools import count

from aiohttp import web


@asynccontextmanager
async def serving(*routes):
    app = web.Application()
    app.add_routes(routes)
    runner = web.AppRunner(app, shutdown_timeout=0.01, handler_cancellation=True)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    try:
        yield f"http://127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


async def until(condition):
    """`condition` may be async."""
    deadline = time.monotonic() + 90
    while not (value := await it if asyncio.iscoroutine(it := condition()) else it):
        assert time.monotonic() < deadline, "the condition never came true"
        await asyncio.sleep(0.02)
    return value


class Network:
    """Users are numbers. `say` gives an update, which `repeat` delivers once more."""

    def __init__(self):
        self.url = ""
        self.replies = defaultdict(list)
        self.ids = count(1000)
        self.blocked_by = set()
        # How many sends to refuse for their rate, and the times of those that came too soon after.
        self.throttles = 0
        self.too_soon = []
        # Once it has taken this many more messages, sends hang and are lost.
        self.takes_only = None
        self.hanging = 0
        self._free_at = 0

    async def heard(self, user, count):
        await until(lambda: len(self.replies[user]) >= count)
        return self.replies[user]

    def must_wait(self, seconds):
        if time.monotonic() < self._free_at:
            self.too_soon.append(time.monotonic())
        if not self.throttles:
            return False
        self.throttles -= 1
        self._free_at = time.monotonic() + seconds * 0.95
        return True

    async def take(self, user, text):
        if self.takes_only == 0:
            self.hanging += 1
            await asyncio.Future()
        if self.takes_only:
            self.takes_only -= 1
        self.replies[user].append(text)
