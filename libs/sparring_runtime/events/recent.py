"""What this process has just committed to a log, so that its relays need not read it back."""

import asyncio
from collections import deque

from sparring_runtime.events.event import EventKey, StoredEvent

# Short, since another replica may erase them. At a pace where it matters, this outlasts a conversation.
_KEPT_SECONDS = 0.5
_MOST_BYTES = 8 * 2**20


class RecentEvents:
    def __init__(self) -> None:
        self.by_key: dict[EventKey, StoredEvent] = {}
        # The latest commits, oldest first.
        self._commits: deque[list[StoredEvent]] = deque()
        self._bytes = 0

    def add(self, events: list[StoredEvent]) -> None:
        """The events of one commit, whose positions follow each other."""
        size = sum([len(event.data) for event in events])
        if self._bytes + size > _MOST_BYTES:
            self.clear()
            return
        self._bytes += size
        self._commits.append(events)
        self.by_key.update({(event.stream, event.version): event for event in events})
        asyncio.get_running_loop().call_later(_KEPT_SECONDS, self._expire, events[-1].position)

    def clear(self) -> None:
        """Also for a commit that cannot be added, after which the rest are no longer the latest."""
        self.by_key.clear()
        self._commits.clear()
        self._bytes = 0

    def after(self, position: int) -> list[StoredEvent] | None:
        """All that follows `position` up to this process's last commit, or None if any may be missing."""
        if not self._commits:
            return None
        found: list[StoredEvent] = []
        for events in reversed(self._commits):
            if found and events[-1].position + 1 != found[0].position:
                return None
            found[:0] = events
            if events[0].position <= position + 1:
                return found[position + 1 - events[0].position :]
        return None

    def _expire(self, position: int) -> None:
        while self._commits and self._commits[0][-1].position <= position:
            for event in self._commits.popleft():
                self._bytes -= len(event.data)
                del self.by_key[event.stream, event.version]
