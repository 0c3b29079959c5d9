"""Background work that a stream of the log asks for, such as a search's or a matrix's."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.host import Host

_ADOPT_SECONDS = 5


class StreamTasks:
    """Runs `work` for a stream, once at a time. `unfinished` is a query for the streams that need it."""

    def __init__(
        self, host: Host, log: EventLog, work: Callable[[str], Coroutine[Any, Any, None]], unfinished: str
    ) -> None:
        self._work = work
        self._tasks: dict[str, asyncio.Task[None]] = {}
        host.cleanup.push_async_callback(lambda: cancel_all(self._tasks.values()))
        if host.settings.takes_work and not host.settings.is_local:
            host.run_in_background(lambda: self._adopt(log, unfinished))

    def start(self, stream: str) -> None:
        if stream not in self._tasks:
            self._tasks[stream] = task = asyncio.create_task(self._work(stream))
            task.add_done_callback(lambda _: self._tasks.pop(stream))

    async def _adopt(self, log: EventLog, unfinished: str) -> None:
        """A server goes on with those that a restart, a lost replica or an outage left."""
        while True:
            with suppress(StoreUnavailable):
                for (stream,) in await log.database.fetch(unfinished):
                    self.start(stream)
            await asyncio.sleep(_ADOPT_SECONDS)
