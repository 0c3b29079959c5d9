"""An event loop on a thread of its own, so that blocking calls work anywhere, even inside another loop."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

import uvloop

from sparring.errors import CLOSED, SparringError

T = TypeVar("T")
Callbacks = SimpleQueue[Callable[[], object] | None]


class LoopThread:
    def __init__(self) -> None:
        self._loop = uvloop.new_event_loop()
        self._loop.set_exception_handler(_log_unless_spurious)
        self._stopping = asyncio.Event()
        self._closing_lock = threading.Lock()
        self._is_closed = False
        self._thread = threading.Thread(target=self._serve, name="sparring", daemon=True)
        self._thread.start()

    def call(self, work: Coroutine[Any, Any, T], callbacks: Callbacks | None = None) -> T:
        """Runs the `callbacks` that `work` sends on this thread meanwhile.

        An interruption cancels `work` and waits for it to clean up. A second one cancels the clean-up.
        """
        job = _Job(work, callbacks or Callbacks())
        with self._closing_lock:
            if self._is_closed or threading.current_thread() is self._thread:
                work.close()
                raise SparringError(
                    CLOSED if self._is_closed else "an agent cannot call the client that runs it"
                )
            self._loop.call_soon_threadsafe(job.start)
        try:
            while callback := job.callbacks.get():
                callback()
        except BaseException as interruption:
            try:
                self._cancel_and_wait(job)
            except KeyboardInterrupt:
                self._cancel_and_wait(job)
            for note in job.notes:
                interruption.add_note(note)
            raise
        if job.task.cancelled():
            raise SparringError(CLOSED)
        return job.task.result()

    def iterate(self, items: AsyncIterator[T]) -> Iterator[T]:
        """An iterator that is dropped half-way is closed by the loop."""

        async def take() -> list[T]:
            async for item in items:
                return [item]
            return []

        while taken := self.call(take()):
            yield taken[0]

    def close(self) -> None:
        with self._closing_lock:
            if not self._is_closed:
                self._is_closed = True
                self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    def _cancel_and_wait(self, job: "_Job[T]") -> None:
        if not job.is_over.is_set():
            self._loop.call_soon_threadsafe(lambda: job.task.cancel())
            job.is_over.wait()

    def _serve(self) -> None:
        loop = self._loop
        loop.run_until_complete(self._stopping.wait())
        if tasks := asyncio.all_tasks(loop):
            for task in tasks:
                task.cancel()
            loop.run_until_complete(asyncio.wait(tasks))
        loop.run_until_complete(loop.shutdown_asyncgens())
        # This does not wait for the loop's worker threads, in which an agent may hang for ever.
        loop.close()


class _Job(Generic[T]):
    def __init__(self, work: Coroutine[Any, Any, T], callbacks: Callbacks) -> None:
        self._work = work
        self.callbacks = callbacks
        self.is_over = threading.Event()
        # The notes that the work added to its cancellation.
        self.notes: list[str] = []

    def start(self) -> None:
        self.task = asyncio.create_task(self._keeping_notes())
        self.task.add_done_callback(self._end)

    async def _keeping_notes(self) -> T:
        try:
            return await self._work
        except asyncio.CancelledError as cancellation:
            self.notes = getattr(cancellation, "__notes__", [])
            raise

    def _end(self, _: object) -> None:
        self._work.close()
        self.is_over.set()
        self.callbacks.put(None)


def _log_unless_spurious(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    # gRPC wakes every loop of a process through one socket, and those that come second find it empty.
    if not isinstance(context.get("exception"), BlockingIOError):
        loop.default_exception_handler(context)
