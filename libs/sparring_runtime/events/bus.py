"""The connection to NATS JetStream."""

import asyncio
import json
import logging
import secrets
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, TypeVar

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.js.api import RetentionPolicy, StreamConfig
from nats.js.errors import BadRequestError, NotFoundError, ServerError

from sparring_runtime.events.credentials import connect_options
from sparring_runtime.events.outage import BackgroundRetries, Outage, StoreUnavailable
from sparring_runtime.events.subjects import MAX_AGE, Stream

logger = logging.getLogger("sparring.events")
T = TypeVar("T")

RECONNECTING: dict[str, Any] = {"max_reconnect_attempts": -1, "reconnect_time_wait": 0.2, "ping_interval": 20}
_ANSWER_SECONDS = 5.0
_HEADER_ROOM = 4096
_CREATION_TRIES = 4
_STORE_NOT_CREATED = 10049
# The server keeps each id in memory for this long. Consumers cope with a later repeat.
_DEDUPLICATION_SECONDS = 10


class BusError(Exception):
    """JetStream did not take a message."""


BUS_ERRORS = (BusError, nats.errors.Error, OSError)


@dataclass(slots=True)
class Outgoing:
    subject: str
    body: bytes
    headers: dict[str, str] | None


@dataclass(slots=True)
class _Batch:
    unanswered: int
    done: asyncio.Future[None]


class Bus:
    def __init__(self, url: str, *, max_wait: float | None = None, replicas: int = 1) -> None:
        self.client = Client()
        self.jetstream = self.client.jetstream(timeout=_ANSWER_SECONDS)
        self.outage = Outage("NATS", BUS_ERRORS, max_wait)
        self.retries = BackgroundRetries(BUS_ERRORS)
        self.replicas = replicas
        # Grows with each reconnection, after which the server may have lost messages.
        self.generation = 0
        self._url = url
        self._max_wait = max_wait
        self._inbox = ""
        self._batches: dict[str, _Batch] = {}
        self._batch_numbers = count()
        self._has_warned = False
        self._making = asyncio.Lock()

    @property
    def max_body(self) -> int:
        return self.client.max_payload - _HEADER_ROOM

    async def connect(self) -> None:
        try:
            await asyncio.wait_for(self._connect(), self._max_wait)
        except TimeoutError:
            raise StoreUnavailable("NATS is unavailable: no connection could be made") from None
        except ValueError as error:
            raise StoreUnavailable(f"SPARRING_NATS_URL cannot be used: {error}") from None

    async def _connect(self) -> None:
        await self.client.connect(
            **connect_options(self._url),
            **RECONNECTING,
            error_cb=self._note_error,
            disconnected_cb=self._fail_batches,
            reconnected_cb=self._reconnected,
        )
        self._inbox = self.client.new_inbox()
        await self.client.subscribe(f"{self._inbox}.*", cb=self._take_answer)

    async def close(self) -> None:
        await self.retries.close()
        with suppress(*BUS_ERRORS):
            if self.client.is_connected:
                await self.client.flush(1)
        with suppress(*BUS_ERRORS):
            await self.client.close()

    async def ensure(self, stream: Stream) -> str:
        """Make the stream unless it exists. Gives its epoch, which differs for a stream made anew."""
        self._require_connection()
        for _ in range(_CREATION_TRIES - 1):
            try:
                return await self._find_or_create(stream)
            except BadRequestError:
                # Another process has just created it.
                continue
            except ServerError as error:
                if error.err_code != _STORE_NOT_CREATED:
                    raise
                # In 2.9, two creations at once share a folder, which the loser may have damaged.
                await self.remove(stream.name)
        return await self._find_or_create(stream)

    async def _find_or_create(self, stream: Stream) -> str:
        config = StreamConfig(
            name=stream.name,
            description=secrets.token_hex(8),
            subjects=[stream.subjects],
            retention=RetentionPolicy.WORK_QUEUE if stream.is_queue else RetentionPolicy.LIMITS,
            max_age=MAX_AGE.total_seconds(),
            duplicate_window=_DEDUPLICATION_SECONDS,
            num_replicas=self.replicas,
        )
        info = await self.find_or_make(
            partial(self.jetstream.stream_info, stream.name), partial(self.jetstream.add_stream, config)
        )
        await self.grow(info.config)
        return info.config.description or ""

    async def find_or_make(self, find: Callable[[], Awaitable[T]], make: Callable[[], Awaitable[T]]) -> T:
        """One creation at a time. A cluster accepts two at once, answers only one, and keeps either."""
        with suppress(NotFoundError):
            return await find()
        async with self._making:
            with suppress(NotFoundError):
                return await find()
            return await make()

    async def grow(self, stream: StreamConfig) -> None:
        """Raises the stream's replica count. Never lowers it, or services with other settings would fight."""
        if stream.name and self._lacks_copies(stream):
            # A cluster refuses while a node is down, and for a moment after it starts.
            goal = f"give {stream.name} the {self.replicas} copies of SPARRING_NATS_REPLICAS"
            await self.retries.run_or_retry(goal, partial(self._add_copies, stream.name))

    def _lacks_copies(self, stream: StreamConfig) -> bool:
        return (stream.num_replicas or 1) < self.replicas

    async def _add_copies(self, stream_name: str) -> None:
        # Read anew, since an old description would give a stream that was made again its old epoch.
        stream = (await self.jetstream.stream_info(stream_name)).config
        if self._lacks_copies(stream):
            await self.jetstream.update_stream(stream.evolve(num_replicas=self.replicas))

    async def remove(self, stream_name: str) -> None:
        self._require_connection()
        with suppress(NotFoundError):
            await self.jetstream.delete_stream(stream_name)

    async def publish(self, messages: Sequence[Outgoing]) -> None:
        """Send all, in order and without waiting between them, then wait until all are stored."""
        if not messages:
            return
        self._require_connection()
        reply = f"{self._inbox}.{next(self._batch_numbers)}"
        batch = self._batches[reply] = _Batch(len(messages), asyncio.get_running_loop().create_future())
        try:
            for message in messages:
                await self.client.publish(message.subject, message.body, reply, message.headers)
            async with asyncio.timeout(_ANSWER_SECONDS * 2):
                await batch.done
        finally:
            del self._batches[reply]
            if batch.done.done() and not batch.done.cancelled():
                batch.done.exception()

    def _require_connection(self) -> None:
        if not self.client.is_connected:
            raise BusError("not connected")

    async def _take_answer(self, answer: Msg) -> None:
        batch = self._batches.get(answer.subject)
        if batch is None or batch.done.done():
            return
        batch.unanswered -= 1
        if not answer.data:
            batch.done.set_exception(BusError("no stream takes the subject"))
        elif b'"error"' in answer.data:
            batch.done.set_exception(BusError(json.loads(answer.data)["error"].get("description")))
        elif not batch.unanswered:
            batch.done.set_result(None)

    async def _fail_batches(self) -> None:
        for batch in self._batches.values():
            if not batch.done.done():
                batch.done.set_exception(BusError("the connection was lost"))

    async def _reconnected(self) -> None:
        self.generation += 1

    async def _note_error(self, error: Exception) -> None:
        # Later outages are reported by whoever needs the bus. Until the first connection, nobody does.
        if not self._inbox and not self._has_warned:
            self._has_warned = True
            logger.warning("NATS is unavailable (%s); waiting for it", error)
        logger.debug("NATS: %r", error)
