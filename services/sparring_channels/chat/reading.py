"""Reads a session's messages from the log."""

from collections.abc import AsyncIterator, Sequence
from contextlib import aclosing
from typing import Any, cast

from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.sessions import Session
from sparring_channels.chat.state import Exchange
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog

_LAST_VERSION = 2**31 - 1
_POLL_SECONDS = 0.5


async def numbers_from(
    log: EventLog, key: SessionKey, after: int, count: int, newest_first: bool
) -> list[int]:
    """The next message numbers in the direction of reading. 0 is before the first either way."""
    beyond, order = ("<", "DESC") if newest_first else (">", "ASC")
    rows = await log.database.fetch(
        f"SELECT version FROM events WHERE stream = $1 AND version {beyond} $2::bigint"
        f" AND type = 'ChatMessageReceived' ORDER BY version {order} LIMIT $3",
        *(key.stream, after or (_LAST_VERSION if newest_first else 0), count),
    )
    return [number for (number,) in rows]


async def read_messages(log: EventLog, key: SessionKey, numbers: Sequence[int]) -> list[ChatMessage]:
    """In the order asked for."""
    if not numbers:
        return []
    found: dict[int, Exchange] = {}
    wanted = set(numbers)
    async with aclosing(cast(Any, log.scan_stream(key.stream, min(numbers) - 1))) as pages:
        async for page in pages:
            for event in page:
                if event.type != "ChatMessageReceived" or event.version in wanted:
                    _fold(found, key, event)
            if len(found) == len(wanted) and all(it.is_settled for it in found.values()):
                break
    return [found[number].message for number in numbers]


async def watch(log: EventLog, session: Session, after: int, follow: bool) -> AsyncIterator[ChatMessage]:
    waiting: dict[int, Exchange] = {}
    while True:
        async for page in log.scan_stream(session.key.stream, after):
            changed = {it.message.number: it for event in page if (it := _fold(waiting, session.key, event))}
            after = page[-1].version
            for number, exchange in changed.items():
                yield exchange.message
                if exchange.is_settled:
                    del waiting[number]
        if not (follow or waiting):
            return
        # What another replica appends wakes nobody here.
        await session.wait_past(after, _POLL_SECONDS)


def _fold(exchanges: dict[int, Exchange], key: SessionKey, stored: StoredEvent) -> Exchange | None:
    """Gives the exchange that the event changed."""
    event = stored.message()
    if isinstance(event, ChatMessageReceived):
        exchanges[stored.version] = Exchange.begin(key.id, stored.version, event, stored.recorded_at)
        return exchanges[stored.version]
    if exchange := exchanges.get(getattr(event, "message_number", 0)):
        exchange.apply(event, stored.recorded_at)
    return exchange
