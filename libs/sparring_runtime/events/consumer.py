"""Takes jobs from a queue: no more than it has slots for, and acknowledged only once done."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass

from google.protobuf.message import DecodeError
from nats.aio.msg import Msg
from nats.js.errors import NotFoundError

from sparring.v1.events_pb2 import Delivery
from sparring_runtime.events.bus import BUS_ERRORS, Bus
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.event import parse
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.puller import Puller
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.spans import TRACEPARENT, Attributes, SpanContext, current_run, span, tracing

logger = logging.getLogger("sparring.events")

_TRIES = 3
# A job that keeps coming back is probably what kills its workers.
_MOST_DELIVERIES = 25


class Requeue(Exception):
    """Raised by a handler to leave the rest of its job to another worker."""


@dataclass(frozen=True)
class Queue:
    name: str
    accepts: Collection[str]
    slots: int
    handle: Callable[[Delivery], Awaitable[None]]
    # Records that the job cannot be done, so that its run still ends.
    give_up: Callable[[Delivery, str], Awaitable[None]]


@dataclass(slots=True)
class _Job:
    message: Msg
    bus_generation: int


class Consumer:
    def __init__(self, bus: Bus, owner: str, queue: Queue, ack_wait_seconds: float) -> None:
        self._bus = bus
        self._queue = queue
        self._ack_wait = ack_wait_seconds
        self._overflow = Overflow(bus, owner)
        self._puller = Puller(bus, owner, queue.name, ack_wait_seconds, self._take)
        self._is_closing = False
        self._fatal: BaseException | None = None
        self._slot_freed = asyncio.Event()
        self._jobs: dict[asyncio.Task[None], _Job] = {}

    async def run(self) -> None:
        """Runs until `close`, and then until its jobs end. Cancelling it cancels them."""
        await self._puller.subscribe()
        heartbeat = asyncio.create_task(self._report_progress())
        try:
            while not self._is_closing:
                self._slot_freed.clear()
                if len(self._jobs) < self._queue.slots:
                    await self._bus.outage.retry(self._pull)
                else:
                    await self._slot_freed.wait()
            await self._puller.unsubscribe()
            if self._fatal:
                raise self._fatal
            if self._jobs:
                await asyncio.wait(self._jobs)
        finally:
            await cancel_all([heartbeat, *self._jobs])

    def close(self) -> None:
        self._is_closing = True
        self._puller.close()
        self._slot_freed.set()

    async def measure(self) -> None:
        name = self._queue.name
        metrics.JOBS_IN_PROGRESS.set(len(self._jobs), name)
        metrics.JOB_SLOTS.set(self._queue.slots, name)
        await self._puller.measure()

    async def _pull(self) -> None:
        await self._puller.pull(self._queue.slots - len(self._jobs))

    async def _take(self, message: Msg) -> None:
        job = _Job(message, self._bus.generation)
        if self._is_closing:
            await self._answer(job, Msg.Ack.Nak)
            return
        task = asyncio.create_task(self._work(job))
        self._jobs[task] = job
        task.add_done_callback(self._finished)

    def _finished(self, task: asyncio.Task[None]) -> None:
        del self._jobs[task]
        self._slot_freed.set()
        error = None if task.cancelled() else task.exception()
        if isinstance(error, StoreUnavailable):
            self._fatal = error
            self.close()
        elif error:
            metrics.JOBS.add(1, self._queue.name, "failed")
            logger.error("a %s job failed and will be delivered again", self._queue.name, exc_info=error)

    async def _work(self, job: _Job) -> None:
        message = job.message
        try:
            delivery = await self._read(message)
            if delivery is None:
                logger.warning("dropped a message on %s that cannot be read", message.subject)
                metrics.JOBS.add(1, self._queue.name, "dropped")
                await self._answer(job, Msg.Ack.Term)
                return
            count = message.metadata.num_delivered
            if delivery.bundled:
                await asyncio.gather(
                    *(self._attempt(it, message, count) for it in (delivery, *delivery.bundled))
                )
            else:
                await self._attempt(delivery, message, count)
        except (Requeue, asyncio.CancelledError):
            metrics.JOBS.add(1, self._queue.name, "handed_back")
            await self._answer(job, Msg.Ack.Nak)
            return
        if await self._answer(job, Msg.Ack.Ack):
            with suppress(*BUS_ERRORS):
                await self._overflow.discard(message)

    async def _read(self, message: Msg) -> Delivery | None:
        try:
            delivery = Delivery.FromString(await self._overflow.body_of(message))
            for event in (delivery.event, *[it.event for it in delivery.bundled[:]]):
                if event.type not in self._queue.accepts:
                    return None
                parse(event.type, event.data.value)
        except (DecodeError, NotFoundError):
            return None
        return delivery

    def _traced(self, delivery: Delivery, message: Msg) -> AbstractContextManager[object]:
        if not (
            tracing.is_on and (parent := SpanContext.parse((message.headers or {}).get(TRACEPARENT, "")))
        ):
            return nullcontext()
        attributes: Attributes = {
            "messaging.system": "nats",
            "messaging.operation.name": "process",
            "messaging.operation.type": "process",
            "messaging.destination.name": self._queue.name,
            "messaging.message.id": delivery.event.id,
            "sparring.deliveries": message.metadata.num_delivered,
            "sparring.run.id": delivery.event.run_id,
        }
        return span(f"process {self._queue.name}", attributes, "CONSUMER", parent)

    async def _attempt(self, delivery: Delivery, message: Msg, deliveries: int) -> None:
        current_run.set(delivery.event.run_id)
        with self._traced(delivery, message):
            if deliveries > _MOST_DELIVERIES:
                await self._give_up(delivery, f"no worker finished it in {_MOST_DELIVERIES} deliveries")
                return
            for attempt in range(1, _TRIES + 1):
                try:
                    await self._queue.handle(delivery)
                    metrics.JOBS.add(1, self._queue.name, "done")
                    return
                except (Requeue, StoreUnavailable):
                    raise
                except Exception as error:
                    if attempt == _TRIES:
                        logger.error("giving up on %s", delivery.event.id, exc_info=error)
                        await self._give_up(delivery, f"internal error ({type(error).__name__})")
                    else:
                        await asyncio.sleep(0.1 * attempt)

    async def _give_up(self, delivery: Delivery, reason: str) -> None:
        await self._queue.give_up(delivery, reason)
        metrics.JOBS.add(1, self._queue.name, "given_up")

    async def _report_progress(self) -> None:
        while True:
            await asyncio.sleep(self._ack_wait / 3)
            for job in list(self._jobs.values()):
                await self._answer(job, Msg.Ack.Progress)

    async def _answer(self, job: _Job, answer: bytes) -> bool:
        """A restarted server may have reused the job's number, so it gets no answer, and delivers again."""
        if job.bus_generation != self._bus.generation or not self._bus.client.is_connected:
            return False
        try:
            await self._bus.client.publish(job.message.reply, answer)
        except BUS_ERRORS:
            return False
        return True
