"""Receives the spans of the rounds that this process plays."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from sparring_providers.models.errors import setup_error

if TYPE_CHECKING:
    from sparring_domain.agents.round_spans import RoundSpans
    from sparring_runtime.hosting.host import Host


_LISTEN = "SPARRING_TRACES_LISTEN"
# Where an exporter sends when it is told nothing.
_OTLP_DEFAULT = "127.0.0.1:4318"


class SpanInbox:
    """It opens with the first round that has `traces`, so that other runs pay nothing for it."""

    def __init__(self, host: "Host") -> None:
        self._host = host
        self._rounds: dict[str, RoundSpans] = {}
        self._opening = asyncio.Lock()
        # Where the agent is to send, once it is open.
        self._address = ""

    @asynccontextmanager
    async def expecting(self) -> AsyncIterator["RoundSpans"]:
        """Raises CallFailed."""
        from sparring_domain.agents.round_spans import RoundSpans

        async with self._opening:
            self._address = self._address or await self._open()
        bus, generation = self._host.bus, self._host.bus.generation
        spans = RoundSpans(self._address, lambda: bus.generation != generation)
        self._rounds[spans.parent.trace_id] = spans
        try:
            yield spans
        finally:
            del self._rounds[spans.parent.trace_id]

    async def _open(self) -> str:
        from sparring.v1.production_events_pb2 import RoundSpan
        from sparring_providers.spans.relay import SUBJECT, serve_otlp

        async def take(message: Any) -> None:
            found = RoundSpan.FromString(message.data)
            if spans := self._rounds.get(found.trace_id):
                spans.add(found)

        host, address = self._host, "the server's address, with an editor's key"
        if host.settings.is_local:
            listen = os.environ.get(_LISTEN) or _OTLP_DEFAULT
            try:
                address = await host.cleanup.enter_async_context(serve_otlp(host.bus, listen))
            except (OSError, ValueError, OverflowError):
                remedy = f"stop what uses that port, or set {_LISTEN} to a free HOST:PORT and export there"
                cause = f"the agent's spans cannot be received on {listen}; {remedy}"
                raise setup_error(cause) from None
        await host.bus.client.subscribe(SUBJECT, cb=take)
        await host.bus.outage.retry(host.bus.client.flush)
        return address


# None in a live chat, whose spans are production's, and whose user should not wait for them.
current_inbox: ContextVar[SpanInbox | None] = ContextVar("inbox", default=None)
