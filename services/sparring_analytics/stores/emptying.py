"""Empties analytics, for when the log has been replaced by an earlier one."""

from sparring_analytics.stores.session import Session

_OURS = """SELECT name FROM system.tables WHERE database = currentDatabase()
    AND (startsWith(name, 'stored_') OR name IN ('log_positions', 'rebuilds'))
    ORDER BY name != 'log_positions'"""


async def empty(session: Session) -> None:
    """The positions go first, so that after an interruption the next catch-up fills every table again."""
    for table in (await session.execute(_OURS)).split():
        # By default a server refuses to empty a table of over 50 GB.
        await session.execute(f"TRUNCATE TABLE {table} SETTINGS max_table_size_to_drop = 0")
