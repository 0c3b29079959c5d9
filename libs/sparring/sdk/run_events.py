"""A run's public events, merged from the logs that hold them."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from typing import Any

from google.protobuf.json_format import MessageToDict

from sparring.sdk.connection import Connection
from sparring.v1.events_pb2 import Event
from sparring_runtime.events.event import PUBLIC_TYPES, parse

LOGS = ("orchestrator", "simulator", "judge")
_ENDINGS = ("RunCompleted", "RunFailed", "RunCancelled")
_POLL_SECONDS = 0.2


async def read_events(connection: Connection, run_name: str, *, follow: bool) -> AsyncIterator[Event]:
    """In order of time, with a cause always before its effect."""
    run_id = (await connection.get_run(run_name)).id
    positions = dict.fromkeys(LOGS, 0)
    pages: dict[str, deque[Event]] = {log: deque() for log in LOGS}
    has_ended = False
    while True:
        # A page may bring the effect of something that an empty log got meanwhile, so those are asked again.
        has_news = True
        while has_news:
            has_news = False
            for log in (log for log in LOGS if not pages[log]):
                if page := await connection.read_log(log, run_id, PUBLIC_TYPES, positions[log]):
                    pages[log].extend(page)
                    positions[log], has_news = page[-1].position, True
        filled = [page for page in pages.values() if page]
        if not filled:
            if has_ended or not follow:
                return
            await asyncio.sleep(_POLL_SECONDS)
        while filled and all(filled):
            event = min(filled, key=lambda page: page[0].time.ToNanoseconds()).popleft()
            if event.type.startswith("Run"):
                has_ended = event.type in _ENDINGS
            yield event


def event_object(event: Event) -> dict[str, Any]:
    data = MessageToDict(
        parse(event.type, event.data.value),
        preserving_proto_field_name=True,
        always_print_fields_with_no_presence=True,
    )
    return {
        "type": event.type,
        "id": event.id,
        "time": event.time.ToJsonString(),
        "run_id": event.run_id,
        "data": data,
    }
