"""Compares a service's schema with this release's migrations, and applies none."""

import asyncpg

from sparring_ops.doctor.finding import Finding, ok, problem
from sparring_ops.migrations import migrations_of
from sparring_runtime.events.database import Database

_MAY_WRITE = """
SELECT coalesce(
    (SELECT has_schema_privilege(oid, 'USAGE') AND has_schema_privilege(oid, 'CREATE')
     FROM pg_namespace WHERE nspname = $1),
    has_database_privilege(current_database(), 'CREATE'))
"""


async def schema_of(database: Database) -> Finding:
    service = database.schema
    if not (await database.fetch(_MAY_WRITE, service))[0][0]:
        remedy = f'as an administrator: CREATE SCHEMA "{service}" AUTHORIZATION the_role'
        return problem("schema", f"{service}: the role neither owns its schema nor may create it", remedy)
    try:
        applied = {row[0] for row in await database.fetch("SELECT name FROM migrations")}
    except asyncpg.UndefinedTableError:
        return ok("schema", f"{service}: its first start will make the tables")
    known = set(migrations_of(service))
    parts = {name.partition("/")[0] for name in known}
    if later := sorted(name for name in applied - known if name.partition("/")[0] in parts):
        message = f"{service}: a newer Sparring has changed the database ({later[-1]})"
        return problem("schema", message, "upgrade Sparring, or restore a backup made by this release")
    if pending := len(known - applied):
        return ok("schema", f"{service}: {pending} of {len(known)} migrations will be applied when needed")
    return ok("schema", f"{service}: up to date")
