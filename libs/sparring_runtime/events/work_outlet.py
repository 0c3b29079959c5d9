"""Turns events into jobs on the internal queues."""

from collections.abc import AsyncIterator, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from sparring.v1.events_pb2 import Delivery
from sparring_runtime.events.bus import Bus, Outgoing
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventKey, EventLog
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.subjects import work_stream, work_subject
from sparring_runtime.events.trace_headers import traceparent_of

_JOBS_AT_ONCE = 200


@dataclass(frozen=True)
class Route:
    """Which queue an event goes to, and which earlier events travel with it."""

    queue: str
    context: Callable[[StoredEvent], Sequence[EventKey]] = lambda _: ()


class WorkOutlet:
    """`outstanding` gives the jobs that have no answer yet, to send again when the bus may have lost some."""

    linger_seconds = 0.0

    def __init__(
        self,
        log: EventLog,
        bus: Bus,
        routes: Mapping[str, Route],
        outstanding: Callable[[], AsyncIterator[Sequence[StoredEvent]]] | None = None,
    ) -> None:
        self.name = "work"
        self.stream = work_stream(log.owner)
        self.types: Collection[str] = tuple(routes)
        self.owner: str | None = log.owner
        self._log = log
        self._bus = bus
        self._routes = routes
        self._outstanding = outstanding
        self._overflow = Overflow(bus, log.owner)

    async def send(self, events: Sequence[StoredEvent]) -> None:
        await self._send(events, is_repeat=False)

    async def resend(self, event: StoredEvent) -> None:
        """Publishes a finished job's answer again: a repeated request means that the first was lost."""
        await self._bus.outage.retry(lambda: self._send([event], is_repeat=True))

    async def rewind(self, position: int) -> int:
        return position

    async def recover(self) -> None:
        if self._outstanding:
            async for events in self._outstanding():
                await self._send(events, is_repeat=True)

    async def _send(self, events: Sequence[StoredEvent], *, is_repeat: bool) -> None:
        for start in range(0, len(events), _JOBS_AT_ONCE):
            jobs = [(it, self._routes[it.type].context(it)) for it in events[start : start + _JOBS_AT_ONCE]]
            context = await self._log.read_keys({key for _, keys in jobs for key in keys})
            messages = [self._job(event, [context[key] for key in keys], is_repeat) for event, keys in jobs]
            await self._bus.publish([await self._overflow.fit(message) for message in messages])

    def _job(self, event: StoredEvent, context: list[StoredEvent], is_repeat: bool) -> Outgoing:
        delivery = Delivery()
        event.copy_to(delivery.event)
        for earlier in context:
            attached = delivery.context.add()
            attached.type, attached.data.value = earlier.type, earlier.data
        subject = work_subject(self._log.owner, self._routes[event.type].queue)
        # A repeat has no id, or the server would drop it as the duplicate that it is.
        headers = {} if is_repeat else {"Nats-Msg-Id": event.id}
        if traceparent := traceparent_of(event):
            headers["traceparent"] = traceparent
        return Outgoing(subject, delivery.SerializeToString(), headers or None)
