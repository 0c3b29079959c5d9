"""Browsers' sessions. Each is a stream, named by the digest of its cookie."""

from contextlib import suppress
from datetime import UTC, timedelta

from sparring.v1.access_events_pb2 import SessionEnded, SessionStarted, SignInCompleted
from sparring_gateway.access.directory import Clock
from sparring_gateway.access.tokens import SESSION_PREFIX, digest, new_secret
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict

# People and their sessions are in no one workspace.
NO_WORKSPACE = ""


class Sessions:
    def __init__(self, log: EventLog, clock: Clock, lifetime: timedelta) -> None:
        self.lifetime = lifetime
        self._log = log
        self._clock = clock

    async def start(self, user_id: str) -> str:
        token = new_secret(SESSION_PREFIX)
        started = SessionStarted(user_id=user_id, expires_at=self._clock() + self.lifetime)
        await self._log.append(_stream(token), 0, [started], workspace=NO_WORKSPACE)
        return token

    async def user_of(self, token: str) -> str | None:
        events = await self._log.read_stream(_stream(token))
        if len(events) != 1:
            return None
        started = events[0].read_as(SessionStarted)
        return started.user_id if self._clock() < started.expires_at.ToDatetime(UTC) else None

    async def end(self, token: str) -> None:
        if await self.user_of(token):
            with suppress(Conflict):
                await self._log.append(_stream(token), 1, [SessionEnded()], workspace=NO_WORKSPACE)

    async def use_state(self, state: str, user_id: str) -> bool:
        """Whether this is the first sign-in, on any replica, to end with this OAuth state."""
        completed = SignInCompleted(user_id=user_id)
        try:
            await self._log.append(f"sign-in/{digest(state)}", 0, [completed], workspace=NO_WORKSPACE)
        except Conflict:
            return False
        return True


def _stream(token: str) -> str:
    return f"session/{digest(token)}"
