"""Keeps the bus's consumers as the log says, also after the bus has lost its store."""

import asyncio
import logging

from sparring.v1.subscription_service_pb2 import SubscriptionCreated, SubscriptionDeleted
from sparring_gateway.subscriptions.consumers import Consumers
from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.log import EventLog

logger = logging.getLogger("sparring.gateway")

_CHECK_SECONDS = 1
_TYPES = (SubscriptionCreated.__name__, SubscriptionDeleted.__name__)


class Reconciler:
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
