"""Moves whole months to the last volume of the operator's storage policy.

A TTL clause would do it by ClickHouse's own clock, and on a laptop without being asked.
"""

from datetime import datetime

from sparring_analytics.errors import StatementRefused
from sparring_analytics.stores import Session
from sparring_runtime.events.outage import StoreUnavailable

# They hold the text, and nearly all of the bytes.
_TABLES = ("stored_turns", "stored_scores")


async def move_to_warm(session: Session, policy: str, before: datetime, *, dry_run: bool) -> list[str]:
    """Gives "table/month" for each month whose rows are all older than `before`, and were not there yet."""
    volumes = await session.execute(
        f"SELECT volume_name FROM system.storage_policies WHERE policy_name = '{policy}'"
        " ORDER BY volume_priority"
    )
    if len(volumes.split()) < 2:
        raise StoreUnavailable(
            f'ClickHouse has no storage policy "{policy}" (SPARRING_STORAGE_POLICY) with two volumes'
        )
    warm = volumes.split()[-1]
    moved = []
    for table in _TABLES:
        due = f"""
            SELECT partition_id FROM system.parts
            WHERE database = currentDatabase() AND table = '{table}' AND active GROUP BY partition_id
            HAVING toUnixTimestamp(max(max_time)) < {int(before.timestamp())} AND max(disk_name NOT IN (
                SELECT arrayJoin(disks) FROM system.storage_policies
                WHERE policy_name = '{policy}' AND volume_name = '{warm}'
            )) ORDER BY partition_id"""
        for month in (await session.execute(due)).split():
            if not dry_run:
                await session.execute(f"ALTER TABLE {table} MODIFY SETTING storage_policy = '{policy}'")
                try:
                    await session.execute(
                        f"ALTER TABLE {table} MOVE PARTITION ID '{month}' TO VOLUME '{warm}'"
                    )
                except StatementRefused:
                    # Unless another replica was first.
                    if month in (await session.execute(due)).split():
                        raise
            moved.append(f"{table}/{month}")
    return moved
