"""Turns events into jobs on the internal queues."""

from collections.abc import AsyncIterator, Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sparring.v1.events_pb2 import Delivery
from sparring_runtime.events.bus import Bus, Outgoing
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventKey, EventLog
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.subjects import work_stream, work_subject
from sparring_runtime.events.trace_headers import traceparent_of
from sparring_runtime.telemetry.spans import tracing

_JOBS_AT_ONCE = 200
_BUNDLE_BYTES = 2**17

# An event, and the earlier ones that travel with it.
_Job = tuple[StoredEvent, list[StoredEvent]]


@dataclass(frozen=True)
class Route:
    """Which queue an event goes to, and which earlier events travel with it."""

    queue: str
    context: Callable[[StoredEvent], Sequence[EventKey]] = lambda _: ()
    # For jobs that take no time, so that several may share a message and a worker's slot.
    may_bundle: bool = False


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
            context = await self._read({key for _, keys in jobs for key in keys})
            messages = self._messages([(it, [context[key] for key in keys]) for it, keys in jobs], is_repeat)
            await self._bus.publish([await self._overflow.fit(message) for message in messages])

    async def _read(self, keys: set[EventKey]) -> dict[EventKey, StoredEvent]:
        recent = self._log.recent.by_key
        found = {key: recent[key] for key in keys if key in recent}
        return found | await self._log.read_keys(keys.difference(found))

    def _messages(self, jobs: Sequence[_Job], is_repeat: bool) -> Iterator[Outgoing]:
        for bundle in self._bundles(jobs):
            delivery, first, last = Delivery(), bundle[0][0], bundle[-1][0]
            _fill(delivery, *bundle[0])
            for job in bundle[1:]:
                _fill(delivery.bundled.add(), *job)
            name = first.id if first is last else f"{first.id}+{last.id}"
            # A repeat has no id, or the server would drop it as the duplicate that it is.
            headers = {} if is_repeat else {"Nats-Msg-Id": name}
            if traceparent := traceparent_of(first):
                headers["traceparent"] = traceparent
            subject = work_subject(self._log.owner, self._routes[first.type].queue)
            yield Outgoing(subject, delivery.SerializeToString(), headers or None)

    def _bundles(self, jobs: Sequence[_Job]) -> list[list[_Job]]:
        # A shared queue's worker may be of a release that knows no bundles. And a message has one trace.
        if not self._log.owner or tracing.is_on:
            return [[job] for job in jobs]
        bundles: list[list[_Job]] = []
        last_route, size = None, 0
        for event, context in jobs:
            route, more = self._routes[event.type], sum([len(it.data) for it in (event, *context)])
            if not (route.may_bundle and route is last_route and size + more <= _BUNDLE_BYTES):
                bundles.append([])
                last_route, size = route, 0
            bundles[-1].append((event, context))
            size += more
        return bundles


def _fill(delivery: Delivery, event: StoredEvent, context: list[StoredEvent]) -> None:
    event.copy_to(delivery.event)
    attach = delivery.context.add
    for earlier in context:
        attach(type=earlier.type).data.value = earlier.data
