"""The table of sessions, which a trigger keeps in step with the log."""

from datetime import datetime
from functools import partial
from typing import Any

from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring.v1.chat_service_pb2 import ChatSession
from sparring_channels.chat.identity import SessionKey
from sparring_runtime.events.database import Connection, Database
from sparring_runtime.hosting.refusals import not_found

_LATEST_WORDS = """(
    SELECT content FROM events
    WHERE events.stream = chat_sessions.stream AND version <= last_number AND type = 'ChatMessageReceived'
        AND content IS NOT NULL
    ORDER BY version DESC LIMIT 1
)"""
_OLDEST_FIRST = "ORDER BY updated_at LIMIT 2000"
_MOST_BOOKMARKS = 1000
_REBUILT_AT_ONCE = 200


class SessionTable:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def key_of(self, workspace: str, session_id: str) -> SessionKey:
        is_id = session_id.isascii() and session_id.isalnum()
        if not (found := is_id and await self._keys("id = $1 AND workspace = $2", session_id, workspace)):
            raise not_found(f'chat_session_id: there is no chat session "{session_id}"')
        return found[0]

    async def describe(self, key: SessionKey) -> ChatSession:
        return (await self.page(key.workspace, 0, 1, stream=key.stream))[0][1]

    async def page(
        self, workspace: str, before: int, size: int, **equal: str
    ) -> list[tuple[int, ChatSession]]:
        """Newest first, each with its position. `equal` names columns and their values."""
        conditions = "".join(f" AND {column} = ${place}" for place, column in enumerate(equal, 4))
        rows = await self._database.fetch(
            f"SELECT *, {_LATEST_WORDS} AS latest FROM chat_sessions"
            f" WHERE workspace = $1 AND position < $2{conditions} ORDER BY position DESC LIMIT $3",
            *(workspace, before or 2**62, size, *equal.values()),
        )
        return [(row["position"], _session(row)) for row in rows]

    async def of_workspace(self, workspace: str) -> list[SessionKey]:
        return await self._keys("workspace = $1", workspace)

    async def of_user(self, user_digest: str) -> list[SessionKey]:
        return await self._keys("user_digest = $1 ORDER BY position", user_digest)

    async def abandoned(self, before: datetime, paused_channels: list[str]) -> list[SessionKey]:
        condition = "waiting_count > 0 AND updated_at < $1 AND channel_id <> ALL($2)"
        return await self._keys(f"{condition} {_OLDEST_FIRST}", before, paused_channels)

    async def idle_since(self, moment: datetime) -> list[SessionKey]:
        """Those with an open stretch."""
        condition = "is_in_stretch AND waiting_count = 0 AND updated_at < $1"
        return await self._keys(f"{condition} {_OLDEST_FIRST}", moment)

    async def bookmarks(self, workspace: str, channel_id: str) -> dict[str, str]:
        """By address, that of the last message from the network, in the sessions that were last active."""
        rows = await self._database.fetch(
            f"SELECT {_LATEST_WORDS} FROM chat_sessions WHERE workspace = $1 AND channel_id = $2"
            f" ORDER BY updated_at DESC LIMIT {_MOST_BOOKMARKS}",
            workspace,
            channel_id,
        )
        latest = (ChatMessageReceived.FromString(data) for (data,) in rows if data)
        return {it.address: it.bookmark for it in latest if it.bookmark}

    async def rebuild(self, workspace: str) -> int:
        """A few sessions at a time, since appends wait meanwhile."""
        query = "SELECT stream FROM events WHERE workspace = $1 AND version = 1 AND stream LIKE 'chat/%'"
        streams = [stream for (stream,) in await self._database.fetch(query, workspace)]
        for start in range(0, len(streams), _REBUILT_AT_ONCE):
            await self._database.run(partial(_rebuild_rows, streams[start : start + _REBUILT_AT_ONCE]))
        return len(streams)

    async def _keys(self, condition: str, *arguments: Any) -> list[SessionKey]:
        query = f"SELECT workspace, stream FROM chat_sessions WHERE {condition}"
        return [SessionKey.of_stream(*row) for row in await self._database.fetch(query, *arguments)]


async def _rebuild_rows(streams: list[str], connection: Connection) -> None:
    async with connection.transaction():
        await connection.execute("LOCK chat_sessions IN EXCLUSIVE MODE")
        await connection.execute("DELETE FROM chat_sessions WHERE stream = ANY($1)", streams)
        await connection.execute(
            "SELECT project_chat_event(event) FROM"
            " (SELECT events AS event FROM events WHERE stream = ANY($1) ORDER BY position OFFSET 0) AS log",
            streams,
        )


def _session(row: Any) -> ChatSession:
    latest = ChatMessageReceived.FromString(row["latest"] or b"")
    columns = ("id", "agent_id", "channel_id", "message_count", "waiting_count", "is_paired")
    session = ChatSession(user=latest.user, user_name=latest.user_name, **{it: row[it] for it in columns})
    session.created_at.FromDatetime(row["created_at"])
    session.updated_at.FromDatetime(row["updated_at"])
    return session
