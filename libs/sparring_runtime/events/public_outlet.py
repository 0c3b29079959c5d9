"""Publishes events for other teams, as CloudEvents in binary mode."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from sparring_runtime.events.bus import Bus, Outgoing
from sparring_runtime.events.erasure import facts_of, public_data
from sparring_runtime.events.event import PUBLIC_TYPES, StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.subjects import MAX_AGE, PUBLIC_STREAM, public_subject
from sparring_runtime.events.trace_headers import traceparent_of


class PublicOutlet:
    name = "public"
    stream = PUBLIC_STREAM
    types: Collection[str] = PUBLIC_TYPES
    owner: str | None = None
    linger_seconds = 0.025

    def __init__(self, log: EventLog, bus: Bus) -> None:
        self._log = log
        self._bus = bus
        self._source = f"/sparring/{log.service}"

    async def send(self, events: Sequence[StoredEvent]) -> None:
        # The events of one commit share their time.
        times = {it: it.isoformat() for it in {event.recorded_at for event in events}}
        await self._bus.publish([self._cloud_event(event, times[event.recorded_at]) for event in events])

    async def rewind(self, position: int) -> int:
        return await self._log.position_before(datetime.now(UTC) - MAX_AGE)

    async def recover(self) -> None:
        """A subscriber that must miss nothing reads the log; what a crashed server lost is not known."""

    def _cloud_event(self, event: StoredEvent, time: str) -> Outgoing:
        event_id = event.id
        headers = {
            "Nats-Msg-Id": event_id,
            "ce-specversion": "1.0",
            "ce-id": event_id,
            "ce-source": self._source,
            "ce-type": f"sparring.v1.{event.type}",
            "ce-time": time,
            "ce-position": str(event.position),
            "content-type": "application/protobuf",
        }
        if traceparent := traceparent_of(event):
            # The first is CloudEvents' tracing extension. Instrumented NATS clients look for the second.
            headers["ce-traceparent"] = headers["traceparent"] = traceparent
        body = public_data(event)
        if len(body) > self._bus.max_body:
            facts = facts_of(event.type, body)
            body = facts if len(facts) <= self._bus.max_body else b""
            headers["ce-dataref"] = f"{self._source}/log/{event.position}"
        return Outgoing(public_subject(event.workspace, event.run_id, event.type), body, headers)
