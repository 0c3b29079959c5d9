"""Keeps erased what the replaced data had erased after the backup was made."""

from dataclasses import dataclass, field

from sparring_events.database import Connection
from sparring_stack.backup.connecting import quoted

_ERASED_SINCE = """
(was.stream, was.version, was.recorded_at) = (now.stream, now.version, now.recorded_at)
AND was.content IS NULL AND now.content IS NOT NULL
"""
_WORKSPACES = f"SELECT DISTINCT now.workspace FROM {{new}} AS now JOIN {{old}} AS was ON {_ERASED_SINCE}"
_ERASE = f"UPDATE {{new}} AS now SET content = NULL FROM {{old}} AS was WHERE {_ERASED_SINCE}"
# Only the beginning, so that retention goes over the erasure again.
_BEGIN_AGAIN = """
INSERT INTO {new} (stream, version, type, workspace, run_id, owner, recorded_at, facts)
SELECT DISTINCT ON (stream) stream, 1, type, workspace, run_id, owner, recorded_at, facts FROM {old} AS was
WHERE type = 'ErasureBegun' AND EXISTS (SELECT FROM {new} WHERE run_id = was.run_id)
    AND NOT EXISTS (SELECT FROM {new} WHERE stream = was.stream)
ORDER BY stream, version DESC RETURNING run_id
"""


@dataclass
class Erasures:
    event_count: int = 0
    run_ids: list[str] = field(default_factory=list)
    # Their catalogues and secrets are back, since only the resource service can take those away.
    workspaces: list[str] = field(default_factory=list)


async def carry_over(connection: Connection, service: str, old_schema: str, erasures: Erasures) -> None:
    logs = {"new": quoted(service, "events"), "old": quoted(old_schema, "events")}
    if not await connection.fetchval(
        "SELECT to_regclass($1) IS NOT NULL AND to_regclass($2) IS NOT NULL", *logs.values()
    ):
        return
    if service == "resource":
        erasures.workspaces += [row[0] for row in await connection.fetch(_WORKSPACES.format(**logs))]
        return
    erasures.event_count += int((await connection.execute(_ERASE.format(**logs))).split()[-1])
    erasures.run_ids += [row[0] for row in await connection.fetch(_BEGIN_AGAIN.format(**logs))]
