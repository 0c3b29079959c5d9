"""Applies to restored data the erasures that were made after the backup."""

from dataclasses import dataclass, field

from sparring_ops.backup.connecting import quoted
from sparring_runtime.events.database import Connection

_ERASED_SINCE = "was.content IS NULL AND now.content IS NOT NULL"
_SAME = "(was.stream, was.version, was.recorded_at) = (now.stream, now.version, now.recorded_at)"
# The change of a case whose history alone was erased.
_HAS_OWN_MARK = "EXISTS (SELECT FROM {old} WHERE stream = 'erasure/' || was.stream || '/' || was.version)"
_WITH_ERASED_HISTORY = f"""
SELECT DISTINCT now.workspace FROM {{new}} AS now JOIN {{old}} AS was ON {_SAME}
WHERE {_ERASED_SINCE} AND {_HAS_OWN_MARK}
"""
# An earlier release left no event when it erased a workspace, only the gaps.
_WORKSPACES = f"""
SELECT DISTINCT now.workspace FROM {{new}} AS now JOIN {{old}} AS was ON {_SAME}
WHERE ({_ERASED_SINCE} AND NOT {_HAS_OWN_MARK}) OR EXISTS (
    SELECT FROM {{old}} AS mark
    WHERE mark.stream = 'erasure/' || was.workspace AND mark.position > was.position
        AND NOT EXISTS (SELECT FROM {{new}} WHERE (stream, recorded_at) = (mark.stream, mark.recorded_at))
)
"""
# Appends to each stream the last of its events of these types that the backup lacks.
_REPEAT = """
INSERT INTO {new} (stream, version, type, workspace, run_id, owner, recorded_at, facts)
SELECT DISTINCT ON (stream)
    stream, coalesce(last.version, 0) + 1, type, workspace, run_id, owner, recorded_at, facts
FROM {old} AS was, LATERAL (SELECT max(version) AS version FROM {new} WHERE stream = was.stream) AS last
WHERE type = ANY($1) AND workspace = ANY($2) AND (last.version IS NOT NULL OR NOT $3)
    AND NOT EXISTS (SELECT FROM {new} WHERE (stream, recorded_at) = (was.stream, was.recorded_at))
ORDER BY stream, was.version DESC
"""
_ENTRY_IDS = "SELECT id FROM {schema}.entries WHERE workspace = ANY($1)"
# The catalogue's tables fill again from the log.
_CATALOGUE = {
    **dict.fromkeys(("entry_names", "entry_uses", "case_terms"), f"entry_id IN ({_ENTRY_IDS})"),
    "entry_changes": "split_part(entry, '/', 1) = ANY($1)",
    **dict.fromkeys(("entries", "catalogue_progress"), "workspace = ANY($1)"),
}
_ERASE = f"UPDATE {{new}} AS now SET content = NULL FROM {{old}} AS was WHERE {_SAME} AND {_ERASED_SINCE}"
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
    workspaces: list[str] = field(default_factory=list)


async def carry_over(connection: Connection, service: str, old_schema: str, erasures: Erasures) -> None:
    logs = {"new": quoted(service, "events"), "old": quoted(old_schema, "events")}
    if not await connection.fetchval(
        "SELECT to_regclass($1) IS NOT NULL AND to_regclass($2) IS NOT NULL", *logs.values()
    ):
        return
    if service == "resource":
        erasures.workspaces += [row[0] for row in await connection.fetch(_WORKSPACES.format(**logs))]
        await _empty_workspaces(connection, logs, erasures.workspaces)
        # A case that the backup has in no later form is then gone.
        workspaces = [it for (it,) in await connection.fetch(_WITH_ERASED_HISTORY.format(**logs))]
        await connection.execute(_REPEAT.format(**logs), ["ErasureBegun"], workspaces, False)
        await _delete_rows(connection, _CATALOGUE, workspaces)
    elif service == "channels":
        # Without these, late spans would bring back what was erased.
        workspaces = [it for (it,) in await connection.fetch(f"SELECT DISTINCT workspace FROM {logs['old']}")]
        types = ["ProductionTextErased", "ProductionUserErased"]
        await connection.execute(_REPEAT.format(**logs), types, workspaces, False)
    else:
        erasures.run_ids += [row[0] for row in await connection.fetch(_BEGIN_AGAIN.format(**logs))]
    erasures.event_count += int((await connection.execute(_ERASE.format(**logs))).split()[-1])


async def _empty_workspaces(connection: Connection, logs: dict[str, str], workspaces: list[str]) -> None:
    await connection.execute(_REPEAT.format(**logs), ["SecretDeleted", "SuiteWithdrawn"], workspaces, True)
    await connection.execute(_REPEAT.format(**logs), ["ErasureBegun"], workspaces, False)
    await _delete_rows(connection, {"secret_values": "workspace = ANY($1)", **_CATALOGUE}, workspaces)


async def _delete_rows(connection: Connection, conditions: dict[str, str], workspaces: list[str]) -> None:
    for name, condition in conditions.items():
        table = quoted("resource", name)
        if await connection.fetchval("SELECT to_regclass($1) IS NOT NULL", table):
            where = condition.format(schema=quoted("resource"))
            await connection.execute(f"DELETE FROM {table} WHERE {where}", workspaces)
