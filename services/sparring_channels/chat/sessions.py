"""This process's cache of sessions. An append from an outdated state conflicts, and reloads it."""

import asyncio
import math
import time
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from weakref import WeakValueDictionary

from google.protobuf.message import Message

from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.state import ChatState
from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import WANTED_KEYS, EventLog
from sparring_runtime.events.writer import Conflict

Decide = Callable[[ChatState], Sequence[Message]]
_MOST_KEPT = 10_000
_KEPT_SECONDS = 300
# A first read takes text only from where the agent's memory can begin, and the bare facts before that.
_EVENTS_AFTER = f"""
SELECT found.* FROM {WANTED_KEYS},
LATERAL (SELECT CASE WHEN v > 0 THEN 0 ELSE coalesce((
    SELECT version FROM events WHERE stream = s AND type = 'ChatMessageReceived' ORDER BY version DESC
    OFFSET $3 + coalesce((SELECT waiting_count FROM chat_sessions WHERE stream = s), 0) LIMIT 1
), 0) END AS recent OFFSET 0) AS reach,
LATERAL (
    SELECT position, stream, version, type, workspace, run_id, recorded_at,
        CASE WHEN version > recent THEN coalesce(content, facts) ELSE facts END
    FROM events WHERE stream = s AND version > v AND (version > recent OR type <> 'ChatTurnProduced')
    ORDER BY version OFFSET 0
) AS found
"""


class Session:
    def __init__(
        self, state: ChatState, log: EventLog, reader: Batcher[tuple[str, int], list[StoredEvent]]
    ) -> None:
        self.state = state
        self.key = state.key
        self._log = log
        self._reader = reader
        self._is_loaded = False
        self._written_at = 0.0
        # First come, first served, which keeps a user's messages in their order.
        self._lock = asyncio.Lock()
        self._changed = asyncio.Event()

    async def refresh(self, unless_written_since: float = math.inf) -> None:
        """Reads newer events, unless a recent append without a conflict shows that there are none."""
        async with self._lock:
            if self._written_at < unless_written_since:
                await self._catch_up()

    async def change(self, decide: Decide) -> bool:
        """Whether there was anything to append. `decide` is asked again if the state was out of date."""
        async with self._lock:
            if not self._is_loaded:
                await self._catch_up()
            state, key = self.state, self.key
            while events := decide(state):
                try:
                    await self._log.append(key.stream, state.version, events, workspace=key.workspace)
                except Conflict:
                    await self._catch_up()
                    continue
                now, self._written_at = datetime.now(UTC), time.monotonic()
                for event in events:
                    state.apply(state.version + 1, event, now)
                self._announce()
                return True
            return False

    async def wait_past(self, version: int, seconds: float) -> bool:
        """Whether this process has seen a later version in that time."""
        if self.state.version <= version:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._changed.wait()
        return self.state.version > version

    async def _catch_up(self) -> None:
        found = await self._reader.submit((self.key.stream, self.state.version))
        for event in found:
            self.state.apply(event.version, event.message(), event.recorded_at)
        self._is_loaded = True
        if found:
            self._announce()

    def _announce(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()


class Sessions:
    def __init__(self, log: EventLog, history_messages: int) -> None:
        self._log = log
        self._history_messages = history_messages
        self._reader: Batcher[tuple[str, int], list[StoredEvent]] = Batcher(self._read)
        self._in_use: WeakValueDictionary[SessionKey, Session] = WeakValueDictionary()
        self._kept: OrderedDict[Session, float] = OrderedDict()

    def get(self, key: SessionKey) -> Session:
        if (session := self._in_use.get(key)) is None:
            session = Session(ChatState(key, self._history_messages), self._log, self._reader)
            self._in_use[key] = session
        self._kept[session] = time.monotonic()
        self._kept.move_to_end(session)
        if len(self._kept) > _MOST_KEPT:
            self._kept.popitem(last=False)
        return session

    def forget_unused(self) -> None:
        """Also so that text which another replica has erased does not linger here."""
        while self._kept and time.monotonic() - next(iter(self._kept.values())) > _KEPT_SECONDS:
            self._kept.popitem(last=False)

    async def _read(self, wanted: list[tuple[str, int]]) -> list[list[StoredEvent]]:
        # A cancelled caller can leave its stream in the batch a second time.
        earliest = dict(sorted(wanted, reverse=True))
        found = defaultdict(list)
        arguments = list(earliest), list(earliest.values()), self._history_messages
        for event in await self._log.select(_EVENTS_AFTER, *arguments):
            found[event.stream].append(event)
        return [[it for it in found[stream] if it.version > after] for stream, after in wanted]
