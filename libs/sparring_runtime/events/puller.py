"""Asks JetStream for a queue's jobs, and sets the queue up again whenever it is lost."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count

from nats.aio.msg import Msg
from nats.js.api import AckPolicy, ConsumerConfig
from nats.js.errors import BadRequestError

from sparring_runtime.events.bus import BUS_ERRORS, Bus, BusError
from sparring_runtime.events.subjects import work_stream, work_subject
from sparring_runtime.telemetry import metrics

_PULL_SECONDS = 2.0
_QUEUE_HAS_A_CONSUMER = 10100


class Puller:
    def __init__(
        self, bus: Bus, owner: str, name: str, ack_wait_seconds: float, take: Callable[[Msg], Awaitable[None]]
    ) -> None:
        self._bus = bus
        self._subject = work_subject(owner, name)
        self._name = name
        self._ack_wait = ack_wait_seconds
        self._take = take
        self._stream = work_stream(owner)
        self._inbox = bus.client.new_inbox()
        self._pulls = count()
        self._durable = ""
        self._pull_subject = ""
        self._awaited = 0
        self._is_set_up = False
        self._is_closing = False
        self._pull_ended = asyncio.Event()

    async def subscribe(self) -> None:
        self._subscription = await self._bus.client.subscribe(f"{self._inbox}.*", cb=self._receive)

    async def unsubscribe(self) -> None:
        with suppress(*BUS_ERRORS):
            # A job on its way here is handed back now, and does not wait out its time.
            if self._bus.client.is_connected:
                await self._subscription.drain()  # type: ignore[no-untyped-call]
            else:
                await self._subscription.unsubscribe()

    def close(self) -> None:
        self._is_closing = True
        self._pull_ended.set()

    async def measure(self) -> None:
        name = self._name
        try:
            if not (self._durable and self._bus.client.is_connected):
                raise BusError("not connected")
            info = await self._bus.jetstream.consumer_info(self._stream.name, self._durable)
        except BUS_ERRORS:
            metrics.QUEUE_DEPTH.forget(name)
            metrics.QUEUE_TAKEN.forget(name)
        else:
            metrics.QUEUE_DEPTH.set(info.num_pending or 0, name)
            metrics.QUEUE_TAKEN.set(info.num_ack_pending or 0, name)

    async def pull(self, most: int) -> None:
        """Ask for that many jobs, and wait until they have come or the ask expires."""
        if not self._is_set_up and not self._is_closing:
            await self._set_up()
        if self._is_closing:
            return
        if not self._bus.client.is_connected:
            self._is_set_up = False
            raise BusError("not connected")
        self._awaited = most
        self._pull_subject = f"{self._inbox}.{next(self._pulls)}"
        self._pull_ended.clear()
        request = json.dumps({"batch": self._awaited, "expires": int(_PULL_SECONDS * 1e9)}).encode()
        subject = f"$JS.API.CONSUMER.MSG.NEXT.{self._stream.name}.{self._durable}"
        await self._bus.client.publish(subject, request, self._pull_subject)
        try:
            async with asyncio.timeout(_PULL_SECONDS + 1):
                await self._pull_ended.wait()
        except TimeoutError:
            self._is_set_up = False

    async def _set_up(self) -> None:
        # With the epoch in its name, a late answer cannot hit the same number in a stream made anew.
        try:
            await self._use(f"{self._name}-{await self._bus.ensure(self._stream)}")
        except BadRequestError as error:
            if error.err_code != _QUEUE_HAS_A_CONSUMER:
                raise
            # Processes that made the stream at the same moment may have been told different epochs.
            await self._use(await self._existing_consumer())
        self._is_set_up = True

    async def _use(self, durable: str) -> None:
        # Adding a consumer that exists updates it. Binding to it would ignore a changed setting.
        config = ConsumerConfig(
            durable_name=durable,
            filter_subject=self._subject,
            ack_policy=AckPolicy.EXPLICIT,
            ack_wait=self._ack_wait,
            max_ack_pending=-1,
        )
        await self._bus.jetstream.add_consumer(self._stream.name, config)
        self._durable = durable

    async def _existing_consumer(self) -> str:
        for consumer in await self._bus.jetstream.consumers_info(self._stream.name):
            if consumer.config.filter_subject == self._subject:
                return consumer.name
        raise BusError(f"another consumer of {self._stream.name} takes {self._subject}")

    async def _receive(self, message: Msg) -> None:
        if not message.reply:
            # A status: 408 is a pull that expired, and any other means that the consumer is gone.
            if message.subject == self._pull_subject:
                if (message.headers or {}).get("Status") != "408":
                    self._is_set_up = False
                self._pull_ended.set()
            return
        self._awaited -= 1
        if self._awaited <= 0:
            self._pull_ended.set()
        await self._take(message)
