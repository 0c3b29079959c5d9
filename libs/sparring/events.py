"""Typed public events for a FastStream application. It needs the `events` extra.

subscriber = Subscriber.from_file("access.json")
app = FastStream(subscriber.broker)

@subscriber.on(VerdictReady)
async def judged(event: VerdictReady) -> None:
    print(event.case_name, event.verdict.passed)
"""

import asyncio
import json
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from google.protobuf.message import Message

from sparring.v1.events_pb2 import (
    ConversationEnded,
    ConversationFailed,
    JudgingFailed,
    RunAmended,
    RunCancelled,
    RunCompleted,
    RunFailed,
    RunRequested,
    TurnProduced,
    VerdictReady,
)
from sparring_runtime.events.event import PUBLIC_TYPES, parse
from sparring_runtime.extras import require

require("events", "sparring.events")

import nats.errors  # noqa: E402
from faststream import AckPolicy, BaseMiddleware, StreamMessage  # noqa: E402
from faststream.exceptions import HandlerException  # noqa: E402
from faststream.nats import JStream, NatsBroker, NatsCredentials, PullSub  # noqa: E402

__all__ = [
    "ConversationEnded",
    "ConversationFailed",
    "JudgingFailed",
    "RunAmended",
    "RunCancelled",
    "RunCompleted",
    "RunFailed",
    "RunRequested",
    "Subscriber",
    "TurnProduced",
    "VerdictReady",
    "decode",
]

_ACCESS_KEYS = ("nats_url", "credentials", "stream", "consumer", "inbox_prefix")
# A third of the time after which an unacknowledged event is delivered again.
_PROGRESS_SECONDS = 10
_LONGEST_RETRY_SECONDS = 60


class Subscriber:
    """One subscription, on a FastStream broker of its own. `broker_options` go to `NatsBroker`."""

    def __init__(self, access: Mapping[str, Any], **broker_options: Any) -> None:
        if missing := [key for key in _ACCESS_KEYS if not access.get(key)]:
            raise ValueError(f'"{missing[0]}" is missing; give what `sparring subscription create` printed')
        options: dict[str, Any] = {
            "security": NatsCredentials.from_raw(access["credentials"]),
            "inbox_prefix": access["inbox_prefix"],
            "max_reconnect_attempts": -1,
            **broker_options,
        }
        self.broker = NatsBroker(access["nats_url"].split(","), **options)
        self.broker.add_middleware(_KeepUntilHandled)
        self._handled: set[str] = set()
        self._events = self.broker.subscriber(
            "sparring.v1.>",
            stream=JStream(access["stream"], declare=False),
            durable=access["consumer"],
            # One at a time, so that order is kept and none waits out its time behind a slow one.
            pull_sub=PullSub(batch_size=1),
            inbox_prefix=f"{access['inbox_prefix']}.".encode(),
            ack_policy=AckPolicy.NACK_ON_ERROR,
        )
        self._events(_skip, filter=lambda message: _type_of(message) not in self._handled)

    @classmethod
    def from_file(cls, path: str | Path, **broker_options: Any) -> Self:
        """`path` holds what `sparring subscription create` printed."""
        try:
            return cls(dict(json.loads(Path(path).read_bytes())), **broker_options)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def on(self, *events: type[Message]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        """Decorates the handler of these events, or of all when none is named. An event has one handler."""
        names = {event.DESCRIPTOR.name for event in events} or set(PUBLIC_TYPES)
        if unknown := names.difference(PUBLIC_TYPES):
            raise ValueError(f"{min(unknown)} is not a public event")
        if taken := names & self._handled:
            raise ValueError(f"{min(taken)} has a handler already")
        self._handled |= names
        return self._events(filter=lambda message: _type_of(message) in names, decoder=decode)


async def decode(message: StreamMessage[Any]) -> Any:
    """A FastStream decoder, which gives the protobuf message that the `ce-type` header names."""
    return parse(_type_of(message), message.body)


def _type_of(message: StreamMessage[Any]) -> str:
    return str(message.headers.get("ce-type", "")).removeprefix("sparring.v1.")


async def _skip() -> None:
    """An event with no handler is acknowledged, or it would come again for ever."""


class _KeepUntilHandled(BaseMiddleware):
    """Left alone, FastStream repeats a slow handler's event, and retries a failed one with no pause."""

    async def consume_scope(self, call_next: Callable[[Any], Awaitable[Any]], msg: Any) -> Any:
        reporting = asyncio.create_task(_report_progress(msg))
        try:
            return await call_next(msg)
        except HandlerException:
            raise
        except Exception:
            await msg.nack(delay=min(msg.raw_message.metadata.num_delivered**2, _LONGEST_RETRY_SECONDS))
            raise
        finally:
            reporting.cancel()


async def _report_progress(message: Any) -> None:
    while True:
        await asyncio.sleep(_PROGRESS_SECONDS)
        with suppress(nats.errors.Error):
            await message.in_progress()
