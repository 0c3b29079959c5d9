"""The log is its own outbox: a relay publishes it in order, from a cursor."""

import asyncio
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Protocol

from nats.aio.msg import Msg

from sparring_runtime.events.bus import BUS_ERRORS, Bus
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.subjects import Stream, wake_subject
from sparring_runtime.telemetry import metrics

_CHECK_SECONDS = 1.0
_SAVE = """
INSERT INTO relay_cursors VALUES ($1, $2, $3)
ON CONFLICT (outlet) DO UPDATE SET position = excluded.position, epoch = excluded.epoch
"""
_LAG = """
SELECT count(*), min(recorded_at) FROM (
    SELECT recorded_at FROM events
    WHERE position > greatest($1, (SELECT position FROM relay_cursors WHERE outlet = $2))
        AND type = ANY($3) AND ($4::text IS NULL OR owner = $4)
    ORDER BY position LIMIT 100000
) AS pending
"""


class Outlet(Protocol):
    """Where one relay's events go."""

    name: str
    stream: Stream
    types: Collection[str]
    # Only this owner's events, or everyone's for None.
    owner: str | None
    # How long to let events gather after each batch.
    linger_seconds: float

    async def send(self, events: Sequence[StoredEvent]) -> None: ...

    async def rewind(self, position: int) -> int:
        """The position from which to publish again, after the stream was recreated."""

    async def recover(self) -> None:
        """Called whenever the bus may have lost messages."""


class Relay:
    """Of all the replicas' relays for one outlet, one leads. The others wake it when they commit."""

    def __init__(self, log: EventLog, bus: Bus, claims: Claims, outlet: Outlet) -> None:
        self._log = log
        self._bus = bus
        self._claims = claims
        self._outlet = outlet
        self._wake_subject = wake_subject(log.service, outlet.name)
        self._wake = asyncio.Event()
        # A local command's queues end with it, so it needs no leader election and no saved cursor.
        self._is_private = bool(outlet.owner)
        self._leads = False
        self._is_closing = False
        self._position = 0
        self._saved: tuple[int, str] | None = None
        self._epoch = ""
        self._recovered: tuple[str, int, int] | None = None
        self._checked_at = 0.0
        # Whether the log may hold events that this process did not commit.
        self._must_read = True

    async def prepare(self) -> None:
        """Call this before anything is appended."""
        self._log.listeners.append(self._committed)
        if self._is_private:
            self._position = await self._log.head()
        else:
            await self._bus.client.subscribe(self._wake_subject, cb=self._woken)

    async def run(self) -> None:
        """Runs until `close`, and then publishes what is left."""
        while True:
            is_last_round = self._is_closing
            was_woken = self._wake.is_set()
            self._wake.clear()
            self._must_read |= is_last_round
            if is_last_round and not self._leads:
                self._checked_at = 0
            await self._bus.outage.retry(self._advance)
            if was_woken and not self._leads:
                with suppress(*BUS_ERRORS):
                    await self._bus.client.publish(self._wake_subject)
            if is_last_round:
                return await self._save()
            if self._outlet.linger_seconds and not self._is_closing:
                await asyncio.sleep(self._outlet.linger_seconds)
            timer = asyncio.get_running_loop().call_later(_CHECK_SECONDS, self._wake.set)
            await self._wake.wait()
            timer.cancel()

    def close(self) -> None:
        self._is_closing = True
        self._wake.set()

    async def measure(self) -> None:
        """From the log and the saved cursor, so that it is right also when no replica leads."""
        outlet = self._outlet
        saved = "" if self._is_private else outlet.name
        rows = await self._log.database.fetch(_LAG, self._position, saved, list(outlet.types), outlet.owner)
        count, oldest = rows[0]
        seconds = max(0, time.time() - oldest.timestamp()) if oldest else 0
        metrics.OUTBOX_PENDING.set(count, self._log.service, outlet.name)
        metrics.OUTBOX_LAG.set(seconds, self._log.service, outlet.name)

    async def _advance(self) -> None:
        try:
            is_caught_up = False
            while not is_caught_up:
                head = await self._check() if time.monotonic() - self._checked_at >= _CHECK_SECONDS else 0
                if not self._leads:
                    return
                events, is_caught_up, head = await self._next_events(head)
                if events:
                    await self._outlet.send(events)
                    self._position = events[-1].position
                if is_caught_up:
                    # Step over events that go elsewhere, so that they are not scanned for ever.
                    self._position = max(self._position, head)
        except BUS_ERRORS:
            self._checked_at = 0
            raise

    async def _next_events(self, head: int) -> tuple[list[StoredEvent], bool, int]:
        """Also whether they are the last for now, and a position up to which there are then no others."""
        types = self._outlet.types
        if not self._must_read and (recent := self._log.recent.after(self._position)) is not None:
            return [it for it in recent if it.type in types], True, recent[-1].position if recent else 0
        self._must_read = False
        events, is_last = await self._log.read_after(self._position, types=types, owner=self._outlet.owner)
        self._must_read |= not is_last
        return events, is_last, head

    async def _check(self) -> int:
        """Elects the leader, and checks that the stream was not recreated. Gives the log's head."""
        leads = self._is_private or await self._claims.take(f"relay/{self._outlet.name}")
        if leads and not self._leads:
            self._recovered = None
            await self._load()
        self._leads = leads
        if leads:
            epoch = await self._bus.ensure(self._outlet.stream)
            if epoch != self._epoch:
                self._position, self._epoch = await self._outlet.rewind(self._position), epoch
            # The day is part of it because messages expire.
            situation = (epoch, self._bus.generation, int(time.monotonic() // 86_400))
            if situation != self._recovered:
                await self._outlet.recover()
                self._recovered = situation
            await self._save()
        self._checked_at, self._must_read = time.monotonic(), True
        return await self._log.head() if leads else 0

    async def _load(self) -> None:
        if self._is_private:
            return
        query = "SELECT position, epoch FROM relay_cursors WHERE outlet = $1"
        rows = await self._log.database.fetch(query, self._outlet.name)
        self._position, self._epoch = self._saved = (rows[0][0], rows[0][1]) if rows else (0, "")

    async def _save(self) -> None:
        cursor = (self._position, self._epoch)
        if self._leads and not self._is_private and cursor != self._saved:
            await self._log.database.fetch(_SAVE, self._outlet.name, *cursor)
            self._saved = cursor

    def _committed(self, types: set[str]) -> None:
        if not types.isdisjoint(self._outlet.types):
            self._wake.set()

    async def _woken(self, _: Msg) -> None:
        if self._leads:
            self._must_read = True
            self._wake.set()
