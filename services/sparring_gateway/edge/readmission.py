"""Ends a long call once its key is revoked or its role is lost."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress

from sparring_runtime.events.outage import StoreUnavailable

_READMIT_SECONDS = 1


@asynccontextmanager
async def while_admitted(admit: Callable[[], Awaitable[object]]) -> AsyncIterator[None]:
    """Most calls end before the first check is due, so they cost a timer and no task."""
    watch: asyncio.Task[Exception] | None = None

    async def until_refused() -> Exception:
        while True:
            try:
                with suppress(StoreUnavailable):
                    await admit()
            except Exception as error:
                scope.reschedule(0)
                return error
            await asyncio.sleep(_READMIT_SECONDS)

    def begin_watching() -> None:
        nonlocal watch
        watch = asyncio.create_task(until_refused())

    timer = asyncio.get_running_loop().call_later(_READMIT_SECONDS, begin_watching)
    try:
        async with asyncio.timeout(None) as scope:
            yield
    except TimeoutError:
        if watch and scope.expired():
            raise watch.result() from None
        raise
    finally:
        timer.cancel()
        if watch:
            watch.cancel()
