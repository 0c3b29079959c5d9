"""The subscriptions' consumers on the public stream."""

import asyncio
import json
import logging
import secrets
from contextlib import AbstractAsyncContextManager, suppress
from typing import Any

from nats.js.api import AckPolicy, DeliverPolicy
from nats.js.errors import NotFoundError

from sparring.v1.subscription_service_pb2 import SubscriptionCreated, SubscriptionDeleted
from sparring_runtime.events.bus import BUS_ERRORS, Bus, BusError
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.subjects import PUBLIC_STREAM

logger = logging.getLogger("sparring.gateway")
_CHECK_SECONDS = 1
_TYPES = (SubscriptionCreated.__name__, SubscriptionDeleted.__name__)
_PREFIX = "sub_"
_ACK_WAIT_SECONDS = 30
_MOST_UNACKNOWLEDGED = 1000
_MOST_WAITING_PULLS = 128
_ANSWER_SECONDS = 5


def new_consumer_name() -> str:
    return _PREFIX + secrets.token_hex(16)


class Consumers:
    def __init__(self, bus: Bus, claims: Claims) -> None:
        self._bus = bus
        self._claims = claims

    def changing(self, name: str) -> AbstractAsyncContextManager[object]:
        """Held while the log and the bus disagree about a consumer, so that no replica repairs it."""
        return self._claims.holding(f"consumer/{name}", across_processes=True)

    async def stream_end(self) -> tuple[str, int]:
        """The stream's epoch, and the sequence number of its next event."""
        epoch = await self._bus.ensure(PUBLIC_STREAM)
        info = await self._bus.jetstream.stream_info(PUBLIC_STREAM.name)
        return epoch, info.state.last_seq + 1

    async def make(self, created: SubscriptionCreated) -> None:
        """In a stream made anew, sequence numbers mean nothing: all is delivered, so that none is missed."""
        is_same_stream = await self._bus.ensure(PUBLIC_STREAM) == created.stream_epoch
        start = created.start_sequence if is_same_stream else 0
        config = {
            "durable_name": created.consumer,
            "filter_subject": created.subscription.subject,
            "deliver_policy": DeliverPolicy.BY_START_SEQUENCE if start else DeliverPolicy.ALL,
            "opt_start_seq": start,
            "ack_policy": AckPolicy.EXPLICIT,
            "ack_wait": _ACK_WAIT_SECONDS * 10**9,
            "max_ack_pending": _MOST_UNACKNOWLEDGED,
            "max_waiting": _MOST_WAITING_PULLS,
        }
        request = {"stream_name": PUBLIC_STREAM.name, "config": config}
        await self._ask(f"DURABLE.CREATE.{PUBLIC_STREAM.name}.{created.consumer}", request)

    async def remove(self, name: str) -> None:
        # A request made while disconnected would be kept, and carried out after the caller was refused.
        await self._bus.ensure(PUBLIC_STREAM)
        with suppress(NotFoundError):
            await self._bus.jetstream.delete_consumer(PUBLIC_STREAM.name, name)

    async def names(self) -> set[str]:
        await self._bus.ensure(PUBLIC_STREAM)
        found: list[str] = []
        while True:
            page = await self._ask(f"NAMES.{PUBLIC_STREAM.name}", {"offset": len(found)})
            found += page["consumers"] or []
            if not page["consumers"] or len(found) >= page["total"]:
                return {name for name in found if name.startswith(_PREFIX)}

    async def _ask(self, operation: str, request: dict[str, Any]) -> Any:
        subject = f"$JS.API.CONSUMER.{operation}"
        reply = await self._bus.client.request(subject, json.dumps(request).encode(), _ANSWER_SECONDS)
        answer = json.loads(reply.data)
        if "error" in answer:
            raise BusError(answer["error"].get("description"))
        return answer


class Reconciler:
    """Keeps the bus's consumers as the log says, also after the bus has lost its store."""

    def __init__(self, log: EventLog, consumers: Consumers) -> None:
        self._log = log
        self._consumers = consumers
        self._position = 0
        self._wanted: dict[str, SubscriptionCreated] = {}

    async def run(self) -> None:
        has_warned = False
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            try:
                await self.repair()
            except BUS_ERRORS as error:
                if not has_warned:
                    logger.warning("subscriptions cannot be checked against NATS (%s); trying again", error)
                has_warned = True
            else:
                has_warned = False

    async def repair(self) -> None:
        await self._catch_up()
        refusal = None
        for name in await self._consumers.names() ^ self._wanted.keys():
            try:
                await self._repair_one(name)
            except BUS_ERRORS as error:
                # One that NATS refuses must not keep the others waiting.
                refusal = error
        if refusal:
            raise refusal

    async def _repair_one(self, name: str) -> None:
        async with self._consumers.changing(name):
            await self._catch_up()
            if name in self._wanted:
                await self._consumers.make(self._wanted[name])
            else:
                await self._consumers.remove(name)

    async def _catch_up(self) -> None:
        head = await self._log.head()
        while self._position < head:
            events, is_last = await self._log.read_after(self._position, types=_TYPES)
            for event in events:
                if event.type == SubscriptionCreated.__name__:
                    created = event.read_as(SubscriptionCreated)
                    self._wanted[created.consumer] = created
                else:
                    self._wanted.pop(event.read_as(SubscriptionDeleted).consumer, None)
                self._position = event.position
            if is_last:
                self._position = max(self._position, head)
