"""A job past the bus's size limit travels in parts, through JetStream's object store."""

import secrets
from functools import partial

from nats.aio.msg import Msg
from nats.js.api import ObjectStoreConfig
from nats.js.object_store import OBJ_CHUNKS_PRE_TEMPLATE, ObjectStore

from sparring_runtime.events.bus import Bus, Outgoing
from sparring_runtime.events.subjects import MAX_AGE, work_stream

_REFERENCE = "Sparring-Object"


class Overflow:
    def __init__(self, bus: Bus, owner: str) -> None:
        self._bus = bus
        self._bucket = work_stream(owner).name
        self._should_prepare = bus.replicas > 1

    @property
    def stream_name(self) -> str:
        return f"OBJ_{self._bucket}"

    async def fit(self, message: Outgoing) -> Outgoing:
        if self._should_prepare:
            # Made early, since a cluster may refuse a new stream while one of its nodes is down.
            self._should_prepare = False
            await self._bus.retries.run_or_retry(f"make {self.stream_name}", self._prepare)
        if len(message.body) <= self._bus.max_body:
            return message
        name = secrets.token_hex(16)
        await (await self._store()).put(name, message.body)
        return Outgoing(message.subject, b"", {**(message.headers or {}), _REFERENCE: name})

    async def body_of(self, message: Msg) -> bytes:
        if not (name := _reference(message)):
            return message.data
        # The store's own `get` makes a consumer, which a cluster may place on a node that is down.
        info = await (await self._store()).get_info(name)
        subject = OBJ_CHUNKS_PRE_TEMPLATE.format(bucket=self._bucket, obj=info.nuid)
        parts, last = [], 0
        for _ in range(info.chunks or 0):
            part = await self._bus.jetstream.get_msg(self.stream_name, last + 1, subject, next=True)
            parts.append(part.data or b"")
            last = part.seq or 0
        return b"".join(parts)

    async def discard(self, message: Msg) -> None:
        if name := _reference(message):
            await (await self._store()).delete(name)

    async def _prepare(self) -> None:
        await self._store()
        await self._bus.grow((await self._bus.jetstream.stream_info(self.stream_name)).config)

    async def _store(self) -> ObjectStore:
        jetstream = self._bus.jetstream
        config = ObjectStoreConfig(self._bucket, ttl=MAX_AGE.total_seconds(), replicas=self._bus.replicas)
        return await self._bus.find_or_make(
            partial(jetstream.object_store, self._bucket),
            partial(jetstream.create_object_store, self._bucket, config),
        )


def _reference(message: Msg) -> str | None:
    return message.headers.get(_REFERENCE) if message.headers else None
