"""Keeps the directory, of people, workspaces, keys and plans, in step with the log.

It is one stream. Its rules span workspaces (ids are unique, and a person owns only so many), and one
version then makes each of them hold across replicas. Changes are rare, so they can take turns.
"""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, cast

from sparring.v1.access_events_pb2 import AccessStamp
from sparring_gateway.access.rules.admission import workspace_of
from sparring_gateway.access.rules.state import Change, State, Workspace, target_of
from sparring_gateway.access.tokens import digest
from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import already_exists

_STREAM = "directory"

# Handed in, so that tests can move the time.
Clock = Callable[[], datetime]
Decide = Callable[[State, datetime], list[Change]]
DecideInWorkspace = Callable[[Workspace, datetime], list[Change]]


def system_clock() -> datetime:
    return datetime.now(UTC)


class Directory:
    def __init__(self, log: EventLog, clock: Clock) -> None:
        self.clock = clock
        self._log = log
        self._state = State()
        self._reader: Batcher[None, State] = Batcher(self._catch_up)
        self._lock = asyncio.Lock()

    async def current(self) -> State:
        """Holds all that any replica committed before this call. Concurrent calls share one query."""
        return await self._reader.submit(None)

    async def change(self, caller: Caller, decide: Decide) -> State:
        """Appends what `decide` gives to the caller's workspace, and decides again if it lost a race."""
        return await self._change(caller.workspace, AccessStamp(actor=caller.actor), decide)

    async def workspace(self, caller: Caller) -> Workspace:
        return workspace_of(await self.current(), caller)

    async def change_workspace(self, caller: Caller, decide: DecideInWorkspace) -> Workspace:
        """`change`, for a rule that needs only the caller's workspace."""
        state = await self.change(caller, lambda state, now: decide(workspace_of(state, caller), now))
        return workspace_of(state, caller)

    async def create(
        self, caller: Caller, request: Any, decide: Decide, *, in_workspace: str = ""
    ) -> tuple[State, str]:
        """Like `change`, but once for a request id. Also gives the id of what the request made."""
        workspace, stamp, made = in_workspace or caller.workspace, AccessStamp(actor=caller.actor), ""
        if request.request_id:
            scope = "" if in_workspace else caller.workspace
            stamp.request_key = digest(scope, caller.actor, type(request).__name__, request.request_id)
            stamp.request_digest = digest(request.SerializeToString(deterministic=True).hex())

        def once(state: State, now: datetime) -> list[Change]:
            nonlocal made
            if earlier := state.answered.get(stamp.request_key):
                earlier_digest, made = earlier
                if earlier_digest != stamp.request_digest:
                    raise already_exists("request_id", "was used for a different request")
                return []
            changes = decide(state, now)
            made = target_of(workspace, changes[0])
            return changes

        state = await self._change(workspace, stamp, once)
        return state, made

    @retry_on_conflict
    async def _change(self, workspace: str, stamp: AccessStamp, decide: Decide) -> State:
        async with self._lock:
            state, now = await self.current(), self.clock()
            if not (changes := decide(state, now)):
                return state
            stamp.time.FromDatetime(now)
            for change in changes:
                change.stamp.CopyFrom(stamp)
            await self._log.append(_STREAM, state.version, changes, workspace=workspace)
            return await self.current()

    async def _catch_up(self, waiting: list[None]) -> list[State]:
        async for page in self._log.scan_stream(_STREAM, self._state.version):
            for event in page:
                self._state.apply(event.workspace, cast(Change, event.message()))
        return [self._state] * len(waiting)
