"""Leads shrinks and bisects to their end. A step is one run, and a replay one of its conversations."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, suppress
from typing import Generic, TypeVar

from google.protobuf.message import Message

from sparring.v1.events_pb2 import RunCancelled
from sparring.v1.shrink_events_pb2 import ReplaysOrdered
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.erasures import erasure_lock, refuse_if_erased
from sparring_orchestrator.idempotency import Attempt
from sparring_orchestrator.replays.search_state import NO_LONGER_NEEDED, ReplaySearch
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.stream_tasks import StreamTasks
from sparring_orchestrator.streams import search_stream
from sparring_runtime.events.log import COLUMNS
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.paging import PageRequest, page_size, token_number
from sparring_runtime.hosting.refusals import Refusal, not_found

logger = logging.getLogger("sparring.replays")

_POLL_SECONDS = 0.2
# The type is written in, since only then can its partial index be used.
_UNFINISHED = """
SELECT stream FROM events AS asked WHERE type = '{0}Requested' AND owner = '' AND '{0}Ended' !=
    (SELECT type FROM events WHERE stream = asked.stream ORDER BY version DESC LIMIT 1)
"""
_NEWEST = f"""
SELECT {COLUMNS} FROM events WHERE type = '{{0}}Requested' AND workspace = $1 AND $2 IN ('', run_id)
    AND ($3::bigint = 0 OR position < $3) ORDER BY position DESC LIMIT $4
"""


S = TypeVar("S", bound=ReplaySearch)


class Leader(Generic[S]):
    def __init__(self, host: Host, runs: Runs, kind: type[S]) -> None:
        self._log = runs.log
        self._runs = runs
        self._kind = kind
        self._tasks = StreamTasks(host, runs.log, self._drive, _UNFINISHED.format(kind.name))

    async def begin(self, attempt: Attempt, requested: Message, run_id: str) -> None:
        """It is listed under that run."""
        await attempt.begin(stream := search_stream(attempt.search_id), [requested], run_id)
        self._tasks.start(stream)

    async def resume(self, state: S) -> S:
        self._tasks.start(state.stream)
        return await self._load(state.stream)

    async def find(self, caller: Caller, search_id: str) -> S:
        events = await self._log.read_stream(search_stream(search_id)) if search_id.isalnum() else []
        name = self._kind.name
        if not events or (events[0].workspace, events[0].type) != (caller.workspace, f"{name}Requested"):
            raise not_found(f'there is no {name.lower()} "{search_id}"')
        return self._kind(self._runs, events)

    async def newest(self, caller: Caller, run_name: str, page: PageRequest) -> tuple[list[S], str]:
        """A page of that run's or, with none, of all; and the next one's token."""
        run_id = (await self._runs.find(caller.workspace, run_name)).id if run_name else ""
        size, query = page_size(page.page_size), _NEWEST.format(self._kind.name)
        found = await self._log.select(
            query, caller.workspace, run_id, token_number(page.page_token), size + 1
        )
        states = await asyncio.gather(*(self._load(it.stream) for it in found[:size]))
        return states, str(found[size - 1].position) if len(found) > size else ""

    async def watch(self, caller: Caller, search_id: str) -> AsyncIterator[S]:
        """Now and after each event, until it has ended or the command that held it is gone."""
        while True:
            state = await self.find(caller, search_id)
            is_over = state.ending or await state.is_interrupted()
            yield state
            if is_over:
                return
            while not (await state.is_outdated() or await state.is_interrupted()):
                await asyncio.sleep(_POLL_SECONDS)
            await asyncio.sleep(_POLL_SECONDS)

    async def cancel(self, caller: Caller, search_id: str) -> S:
        stream = (await self.find(caller, search_id)).stream
        state = await self._end(stream, RunStatus.CANCELLED, "cancelled on request")
        await self._cancel_replays(state)
        return state

    async def _load(self, stream: str) -> S:
        return self._kind(self._runs, await self._log.read_stream(stream))

    async def _drive(self, stream: str) -> None:
        async with self._runs.lock(stream):
            while not (state := await self._load(stream)).ending:
                try:
                    await self._advance(state)
                except Conflict:
                    continue
                except Refusal as refusal:
                    await self._end(stream, RunStatus.FAILED, str(refusal))
                except StoreUnavailable:
                    await asyncio.sleep(_POLL_SECONDS)
                except Exception:
                    logger.exception("%s %s broke off", state.name, state.id)
                    await self._end(stream, RunStatus.FAILED, "an internal error; see the log")
            # A cancellation may have come between ordering a run and making it.
            await self._cancel_replays(state)

    async def _advance(self, state: S) -> None:
        if not (run := await state.ordered_run()):
            if ending := state.due_ending():
                await state.append(state.ended(*ending))
                return
            run = await self._order(state)
        while True:
            ended = run.ended
            if (await run.state()).is_finished:
                await state.append(await state.observed(run))
                return
            with suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await ended.wait()
            if await state.is_outdated():
                return

    async def _order(self, state: S) -> OpenRun:
        # So that an erasure either finds these replays or forbids them.
        async with AsyncExitStack() as locks:
            for source in sorted(state.source_run_ids):
                await locks.enter_async_context(erasure_lock(self._runs, source))
                await refuse_if_erased(self._log, source, state.action)
            snapshot, cases = await state.next_replays()
            for source in state.source_run_ids:
                await state.append(ReplaysOrdered(run_id=snapshot.requested.run_id), source)
            await snapshot.add_cases(cases)
            return await self._runs.open(await snapshot.commit())

    async def _end(self, stream: str, status: str, reason: str) -> S:
        """The first ending stands."""
        while not (state := await self._load(stream)).ending:
            with suppress(Conflict):
                await state.append(state.ended(status, reason))
        return state

    async def _cancel_replays(self, state: S) -> None:
        if run := await state.ordered_run():
            await run.end(RunCancelled(reason=NO_LONGER_NEEDED))
