"""Removes from ClickHouse what an erasure takes, and leaves what a rebuild would make."""

from collections.abc import Sequence

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_WORKSPACE_ERASED, ErasureBegun, ErasureCause
from sparring.v1.events_pb2 import Event
from sparring_analytics.rollups import changed_runs, roll_up_days
from sparring_analytics.sql import literal, literals, unhex
from sparring_analytics.stores import Session

# A statement's length has a limit.
_RUNS_AT_ONCE = 1000
_TABLES_OF_RUNS = (
    "SELECT table FROM system.columns"
    " WHERE database = currentDatabase() AND name = 'run_id' AND startsWith(table, 'stored_')"
)
_IS_BY_MONTH = "SELECT 1 FROM system.tables WHERE database = currentDatabase() AND partition_key != ''"
# The table, what is done to it, and to which of a run's rows.
_TEXT_ERASURES = (
    ("stored_turns", "DELETE", "true"),
    (
        "stored_scores",
        "UPDATE reason = '', metric_name = if(kind = 'outcome', 'outcome:', metric_name)",
        "(reason != '' OR (kind = 'outcome' AND metric_name != 'outcome:'))",
    ),
    ("stored_results", "UPDATE error_message = ''", "error_message != ''"),
    ("stored_run_causes", "DELETE", "NOT is_erased"),
)


async def follow(session: Session, events: Sequence[Event]) -> None:
    """For the projection, so that it honours each erasure again when it reads the log from the start."""
    begun = (event for event in events if event.type == "ErasureBegun")
    await remove(session, [(it.run_id, ErasureBegun.FromString(it.data.value).cause) for it in begun])


async def remove(session: Session, erasures: Sequence[tuple[str, ErasureCause]]) -> None:
    """Takes each run's id with the cause of its erasure."""
    for start in range(0, len(erasures), _RUNS_AT_ONCE):
        batch = erasures[start : start + _RUNS_AT_ONCE]
        if whole := [run_id for run_id, cause in batch if cause == ERASURE_CAUSE_WORKSPACE_ERASED]:
            await _remove_whole(session, f"run_id IN {literals(whole)}")
        runs = f"run_id IN {literals(run_id for run_id, _ in batch)}"
        for table, change, condition in _TEXT_ERASURES:
            await mutate(session, table, change, f"{runs} AND {condition}")


async def _remove_whole(session: Session, runs: str) -> None:
    """Days have no run's id. So a workspace's all go, and are made again from any runs that are left."""
    owners = await session.execute(f"SELECT DISTINCT hex(workspace) FROM stored_runs WHERE {runs}")
    # Until the end, that table tells a second try which workspaces' days to compute again.
    for table in set((await session.execute(_TABLES_OF_RUNS)).split()) - {"stored_runs"}:
        await mutate(session, table, "DELETE", runs)
    position = int(await session.execute("SELECT max(position) FROM log_positions"))
    for workspace in map(unhex, owners.split()):
        await mutate(session, "stored_daily_rollups", "DELETE", f"workspace = {literal(workspace)}")
        await roll_up_days(session, await changed_runs(session, 0, workspace), position)
    await mutate(session, "stored_runs", "DELETE", runs)


async def mutate(session: Session, table: str, change: str, condition: str) -> None:
    """Rewrites the parts, where a lightweight delete would only hide their rows."""
    if not await session.execute(f"SELECT 1 FROM {table} WHERE {condition} LIMIT 1"):
        return
    # Replaced parts are kept for some minutes in case of a power cut. Syncing the new ones does as well.
    await session.execute(
        f"ALTER TABLE {table} MODIFY SETTING old_parts_lifetime = 0, min_rows_to_fsync_after_merge = 1"
    )
    await session.execute(f"ALTER TABLE {table} {change} WHERE {condition} SETTINGS mutations_sync = 2")
    # There is no such month. Dropping one sweeps up replaced parts, which chDB is not open long enough to do.
    if await session.execute(f"{_IS_BY_MONTH} AND name = '{table}'"):
        await session.execute(f"ALTER TABLE {table} DROP PARTITION ID '0'")
