"""Deletes what was said in chats. Every step is safe to repeat."""

import asyncio
from collections.abc import Mapping
from datetime import datetime

from sparring_channels.chat import rules
from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.sessions import Sessions
from sparring_runtime.events.database import Database
from sparring_runtime.events.purging import vacuum

_SESSIONS_AT_ONCE = 100
_OLDER_THAN = """
SELECT workspace, stream, max(version) FROM events
WHERE content IS NOT NULL AND stream LIKE 'chat/%' AND recorded_at < $1
    AND workspace = coalesce($2, workspace)
GROUP BY workspace, stream
"""
ERASE_THROUGH = "UPDATE events SET content = NULL WHERE stream = $1 AND version <= $2 AND content IS NOT NULL"

# By session, the last version to erase, or None for all.
VersionsToErase = Mapping[SessionKey, int | None]


class ChatEraser:
    def __init__(self, database: Database, sessions: Sessions) -> None:
        self._database = database
        self._sessions = sessions

    async def older_than(self, moment: datetime, workspace: str | None) -> VersionsToErase:
        """None is every workspace."""
        rows = await self._database.fetch(_OLDER_THAN, moment, workspace)
        return {SessionKey.of_stream(owner, stream): version for owner, stream, version in rows}

    async def erase(self, versions: VersionsToErase, cause: str, actor: str) -> None:
        keys = list(versions)
        for start in range(0, len(keys), _SESSIONS_AT_ONCE):
            group = keys[start : start + _SESSIONS_AT_ONCE]
            await asyncio.gather(*(self._erase(key, versions[key], cause, actor) for key in group))
        if keys:
            await vacuum(self._database, "events")

    async def _erase(self, key: SessionKey, through: int | None, cause: str, actor: str) -> None:
        # The event goes first: a replica that still holds the text meets it with its next append.
        session = self._sessions.get(key)
        await session.change(lambda state: rules.erase(state, cause, actor, through))
        await self._database.fetch(ERASE_THROUGH, key.stream, through or session.state.version)
