"""A local run, with the services that this process hosts for it alone."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from sparring.client import Client
from sparring.errors import Unavailable, public_error
from sparring.local_work import hosting
from sparring.sdk.orders import Order
from sparring.v1.run_pb2 import Run
from sparring_ops.embedded import Embedded
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

_LOOK_SECONDS = 0.1


class HeldRun:
    def __init__(self, home: Embedded, order: Order) -> None:
        loop = asyncio.get_running_loop()
        self.secrets = order.work.inline_secrets
        self._placed: asyncio.Future[None] = loop.create_future()
        self._stop_wish: asyncio.Future[None] = loop.create_future()
        self._latest = Run()
        self._task = asyncio.create_task(self._hold(home, order))

    @property
    def is_over(self) -> bool:
        return self._task.done()

    async def begun(self) -> Run:
        await _first(self._placed, self._task)
        if not self._placed.done():
            self._check()
        return self._latest

    async def progress(self) -> AsyncIterator[Run]:
        """The run whenever it has changed, until its services have closed."""
        shown = None
        while not self.is_over or shown is not self._latest:
            if shown is not self._latest:
                yield (shown := self._latest)
            await asyncio.wait([self._task], timeout=_LOOK_SECONDS)
        self._check()

    async def stop(self) -> None:
        """Waits for calls in flight to be recorded. Cancelling this stops them at once."""
        if not self._stop_wish.done():
            self._stop_wish.set_result(None)
        try:
            await asyncio.wait([self._task])
        finally:
            self._task.cancel()
            with suppress(Exception, asyncio.CancelledError):
                await self._task

    def _check(self) -> None:
        if self._task.cancelled():
            raise Unavailable("the client was closed before the run had finished")
        self._task.result()

    async def _hold(self, home: Embedded, order: Order) -> None:
        async with hosting(home, SERVICES_OF_A_RUN, order.work) as host:
            if self._stop_wish.done():
                raise asyncio.CancelledError
            client = Client(host.channel)
            self._latest = await order.place(client)
            self._placed.set_result(None)
            watching = asyncio.create_task(self._watch(client))
            try:
                await _first(watching, self._stop_wish, host.failure)
            finally:
                watching.cancel()
                await asyncio.wait([watching])
            if not watching.cancelled():
                watching.result()
            elif host.failure.done():
                failure = host.failure.result()
                advice = f"What was recorded is safe. To go on, resume run {self._latest.id}"
                raise Unavailable(f"{public_error(failure) or repr(failure)}\n{advice}") from failure

    async def _watch(self, client: Client) -> None:
        async for run in client.watch(self._latest.id):
            self._latest = run


async def _first(*endings: asyncio.Future[Any]) -> None:
    await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
