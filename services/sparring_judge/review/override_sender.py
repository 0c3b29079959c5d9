"""Delivers each override to the orchestrator, at least once.

The relay sends it once, but on queues that may die with their command. So an override counts as in
transit until the orchestrator says that it has it, and any later process may send it again on its own queues.
"""

import asyncio
import logging
import time

import grpc

from sparring.v1.events_pb2 import OverrideChanged
from sparring.v1.review_pb2 import OverrideDelivered
from sparring.v1.run_service_pb2 import CheckOverrideRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.work_outlet import WorkOutlet
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

logger = logging.getLogger("sparring.judge")

_DELIVERY_SECONDS = 30
_RESEND_SECONDS = 2
_SWEEP_SECONDS = 5
_POLL_SECONDS = 0.01
_IN_TRANSIT = """
SELECT DISTINCT stream FROM events AS sent
WHERE type = 'OverrideChanged' AND position > $1 AND NOT EXISTS (
    SELECT FROM events WHERE stream = sent.stream AND version > sent.version AND type = 'OverrideDelivered'
)
"""


class OverrideSender:
    def __init__(self, host: Host, log: EventLog, outlet: WorkOutlet) -> None:
        self._bus = host.bus
        self._log = log
        self._outlet = outlet
        self._runs = RunServiceStub(host.channel("orchestrator"))
        self._delivered_up_to = 0

    async def deliver(self, conversation_id: str, *, was_sent: bool) -> bool:
        """Whether the run follows the review's last decision now. If not, a later sweep tries again."""
        try:
            async with asyncio.timeout(_DELIVERY_SECONDS):
                await self._deliver(f"review/{conversation_id}", was_sent)
        except (TimeoutError, grpc.aio.AioRpcError) as error:
            cause = error.details() if isinstance(error, grpc.aio.AioRpcError) else "it took too long"
            logger.warning("the override of conversation %s is still in transit: %s", conversation_id, cause)
            return False
        return True

    async def keep_sweeping(self) -> None:
        while True:
            await self.sweep()
            await asyncio.sleep(_SWEEP_SECONDS)

    async def sweep(self) -> None:
        """Delivers whatever a killed process or a lost queue has left in transit."""
        head = await self._log.head()
        rows = await self._log.database.fetch(_IN_TRANSIT, self._delivered_up_to)
        ids = (stream.removeprefix("review/") for (stream,) in rows)
        if all(await asyncio.gather(*(self.deliver(it, was_sent=False) for it in ids))):
            self._delivered_up_to = head

    @retry_on_conflict
    async def _deliver(self, stream: str, was_sent: bool) -> None:
        events = await self._log.read_stream(stream)
        last = [it for it in events if it.type in ("OverrideChanged", "OverrideDelivered")][-1]
        if last.type == "OverrideChanged":
            await self._until_applied(last, was_sent)
            # A conflict may be a newer decision, which this receipt must not cover.
            receipt = [OverrideDelivered()]
            await self._log.append(stream, len(events), receipt, run_id=last.run_id, workspace=last.workspace)

    async def _until_applied(self, sent: StoredEvent, was_sent: bool) -> None:
        change = sent.read_as(OverrideChanged)
        request = CheckOverrideRequest(
            run_id=sent.run_id, slot=change.conversation.slot, revision=change.review.revision
        )
        resend_at = time.monotonic() + _RESEND_SECONDS * was_sent
        pause, metadata = _POLL_SECONDS, Caller(sent.workspace).metadata
        while not (await self._runs.CheckOverride(request, metadata=metadata)).is_applied:
            if time.monotonic() >= resend_at:
                # A command that has only just started may have no queues yet.
                await self._bus.outage.retry(lambda: self._bus.ensure(self._outlet.stream))
                await self._outlet.resend(sent)
                resend_at = time.monotonic() + _RESEND_SECONDS
            await asyncio.sleep(pause)
            pause = min(pause * 1.5, 0.5)
