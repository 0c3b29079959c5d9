"""Reads and changes one workspace's reviews in the judge's log.

A review that the suite asked for opens in its verdict's stream. All else lies in a stream of its own.
"""

import asyncio
import re
from collections.abc import AsyncIterator, Callable, Sequence

from google.protobuf.message import Message

from sparring.v1.events_pb2 import VerdictReady
from sparring.v1.review_pb2 import Review
from sparring_judge.review.rules import fold
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.refusals import invalid, not_found

_READ_AT_ONCE = 200

Change = Callable[[Review | None, VerdictReady], Sequence[Message]]


class ReviewStore:
    def __init__(self, log: EventLog, workspace: str) -> None:
        self._log = log
        self._workspace = workspace

    async def find(self, name: str) -> str:
        """The whole id of the one conversation with a verdict whose id begins so."""
        if not name:
            raise invalid("conversation_id", "is missing")
        rows = re.fullmatch("[0-9a-f]{1,32}", name) and await self._log.database.fetch(
            "SELECT stream FROM events WHERE stream >= $1 AND stream < $1 || 'g'"
            " AND type = 'VerdictReady' AND workspace = $2 LIMIT 2",
            f"verdict/{name}",
            self._workspace,
        )
        if not rows:
            raise not_found(
                f'there is no verdict on a conversation "{name}"; only a pass or a fail is reviewed'
            )
        if len(rows) > 1:
            raise invalid(
                "conversation_id", f'several conversations begin with "{name}"; give more of the id'
            )
        return str(rows[0][0]).removeprefix("verdict/")

    async def run_of(self, conversation_id: str) -> str:
        return (await self._log.read_stream(f"verdict/{conversation_id}"))[-1].run_id

    async def get(self, conversation_id: str) -> Review:
        judging, reviewing = await self._streams(conversation_id)
        if (review := fold([*judging, *reviewing])) is None:
            raise not_found(f"conversation {conversation_id} is not in review; send it there first")
        return review

    @retry_on_conflict
    async def change(self, conversation_id: str, change: Change) -> bool:
        """Says whether there was anything to append."""
        judging, reviewing = await self._streams(conversation_id)
        verdict, stream = judging[-1], f"review/{conversation_id}"
        events = change(fold([*judging, *reviewing]), verdict.read_as(VerdictReady))
        await self._log.append(
            stream, len(reviewing), events, run_id=verdict.run_id, workspace=self._workspace
        )
        return bool(events)

    async def scan(self, run_id: str = "", after: int = 0) -> AsyncIterator[tuple[int, Review]]:
        """Each review with its position, oldest first."""
        query = (
            f"SELECT {COLUMNS} FROM events WHERE type = 'ReviewOpened' AND position > $1 AND workspace = $2"
            f" {'AND run_id = $3' if run_id else ''} ORDER BY position LIMIT {_READ_AT_ONCE}"
        )
        while page := await self._log.select(query, after, self._workspace, *filter(None, [run_id])):
            streams = (f"review/{opened.stream.partition('/')[2]}" for opened in page)
            histories = await asyncio.gather(*map(self._log.read_stream, streams))
            for opened, history in zip(page, histories, strict=True):
                if review := fold([opened, *(it for it in history if it.type != "ReviewOpened")]):
                    yield opened.position, review
            after = page[-1].position

    async def _streams(self, conversation_id: str) -> list[list[StoredEvent]]:
        names = (f"{kind}/{conversation_id}" for kind in ("verdict", "review"))
        return await asyncio.gather(*map(self._log.read_stream, names))
