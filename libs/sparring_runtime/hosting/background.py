"""A host's long-lived tasks. One that fails is the host's failure."""

import asyncio
from collections.abc import Coroutine, Sequence
from typing import Any

from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.consumer import Consumer
from sparring_runtime.events.relay import Relay


class Background:
    def __init__(self) -> None:
        self.failure: asyncio.Future[BaseException] = asyncio.get_running_loop().create_future()
        self._tasks: dict[object, asyncio.Task[None]] = {}

    def launch(self, part: object, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = self._tasks[part] = asyncio.create_task(work)
        task.add_done_callback(self._ended)
        return task

    async def unless_failed(self, work: Coroutine[Any, Any, None]) -> None:
        """Waits for the work, but raises as soon as any task fails."""
        task = self.launch(work, work)
        endings: list[asyncio.Future[Any]] = [task, self.failure]
        await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        if self.failure.done():
            raise self.failure.result()
        await task

    async def close(self, parts: Sequence[Relay | Consumer], seconds: float) -> None:
        """Cancels those that have not ended in that time."""
        for part in parts:
            part.close()
        if tasks := [self._tasks[part] for part in parts]:
            await asyncio.wait(tasks, timeout=seconds)
            await cancel_all(tasks)

    async def cancel(self) -> None:
        await cancel_all(self._tasks.values())

    def _ended(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()) and not self.failure.done():
            self.failure.set_result(error)
