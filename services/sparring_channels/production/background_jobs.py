"""Background jobs that judge samples and poll Langfuse. One agent's error stops no other agent's."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import grpc

from sparring.v1.agent_service_pb2 import AgentEntry
from sparring.v1.catalogue_pb2 import EntryChanged
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_channels.production.wiring import Production
from sparring_runtime.events.event import payload
from sparring_runtime.hosting.refusals import Refusal
from sparring_runtime.hosting.rpc import cause_of

logger = logging.getLogger("sparring.production")

TICK_SECONDS = 1.0
_LEADER_CLAIM = "production"


class BackgroundJobs:
    def __init__(self, production: Production, poll_seconds: float) -> None:
        self._production = production
        self._poll_seconds = poll_seconds
        self._last_errors: dict[str, str] = {}
        # By agent, its workspace and entry.
        self._polled: dict[str, tuple[str, AgentEntry]] = {}
        self._position = 0

    async def keep_judging(self) -> None:
        production = self._production
        while True:
            if await production.claims.take(_LEADER_CLAIM):
                for stored_monitor in await production.monitors.sampling():
                    with self._reporting(f"the sample of agent {stored_monitor.monitor.agent_id}"):
                        await production.judging.open_sample_batch(stored_monitor)
                for batch in await production.table.batches("is_open OR (must_be_erased AND NOT is_erased)"):
                    with self._reporting(f"the production conversations of agent {batch['agent_id']}"):
                        if batch["must_be_erased"]:
                            await production.eraser.follow(batch["workspace"])
                        else:
                            await production.judging.advance(batch["id"])
            await asyncio.sleep(TICK_SECONDS)

    async def keep_polling(self) -> None:
        fetches: dict[str, asyncio.Task[None]] = {}
        async with asyncio.TaskGroup() as group:
            while True:
                await asyncio.sleep(self._poll_seconds)
                if await self._production.claims.take(_LEADER_CLAIM):
                    with self._reporting("the agents whose traces are in Langfuse"):
                        await self._follow_catalogue()
                    fetches = {agent_id: it for agent_id, it in fetches.items() if not it.done()}
                    for agent_id in self._polled.keys() - fetches.keys():
                        fetches[agent_id] = group.create_task(self._fetch(*self._polled[agent_id]))

    async def _fetch(self, workspace: str, agent: AgentEntry) -> None:
        # A refusal is on the agent's monitor, for its user to see.
        with self._reporting(f"the traces of agent {agent.id}"), suppress(Refusal):
            await self._production.langfuse.fetch(workspace, agent, None)

    async def _follow_catalogue(self) -> None:
        """Only the catalogue's log spans workspaces."""
        logs = LogServiceStub(self._production.resource)
        request = ReadLogRequest(service="resource", types=["EntryChanged"], after_position=self._position)
        while events := (await logs.ReadLog(request)).events:
            for event in events:
                if (change := payload(event, EntryChanged)).kind == "agent":
                    self._polled.pop(change.id, None)
                    if change.entry.Unpack(agent := AgentEntry()) and agent.traces.provider == "langfuse":
                        self._polled[change.id] = event.workspace, agent
            request.after_position = self._position = events[-1].position

    @contextmanager
    def _reporting(self, subject: str) -> Iterator[None]:
        """Logs each distinct error once. The next tick tries again."""
        try:
            yield
            self._last_errors.pop(subject, None)
        except Exception as error:
            is_rpc = isinstance(error, grpc.aio.AioRpcError)
            cause = cause_of(error) if is_rpc else type(error).__name__
            if self._last_errors.get(subject) != cause:
                logger.warning("%s must wait: %s", subject, cause, exc_info=not is_rpc)
            self._last_errors[subject] = cause
