"""One login and one schema for each service, and no way into another's."""

import re
from collections.abc import Sequence
from pathlib import Path

from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.errors import StackError
from sparring_ops.stack.secret import Secret, scram_verifier
from sparring_runtime.files import read_if_present, write_private

ADMIN = "sparring_admin"
_RESERVED = (ADMIN, "public", "none", "information_schema")


def check_name(role: str) -> None:
    if not re.fullmatch(r"(?!pg_)[a-z][a-z0-9_]{0,62}", role) or role in _RESERVED:
        raise StackError(f"{role!r} cannot name a database role; use an unreserved lower-case identifier")


def create_missing(roles: Sequence[str], roles_file: Path, secret: Secret, addresses: Addresses) -> None:
    """Create the roles that `roles_file` does not list. If it lists them all, no connection is made."""
    known = read_if_present(roles_file).split()
    missing = [role for role in roles if role not in known]
    if not missing:
        return
    statements = [
        "REVOKE ALL ON SCHEMA public FROM PUBLIC;",
        "REVOKE CONNECT ON DATABASE template1 FROM PUBLIC;",
        *(_creation(role, secret) for role in missing),
    ]
    _execute(addresses.postgres_url(ADMIN), "\n".join(statements))
    write_private(roles_file, "".join(f"{role}\n" for role in known + missing))


def _creation(role: str, secret: Secret) -> str:
    # Repeatable, since a crash may come between the commit and the write of the roles file.
    return f"""
        DO $$ BEGIN CREATE ROLE "{role}"; EXCEPTION WHEN duplicate_object THEN NULL; END $$;
        ALTER ROLE "{role}" LOGIN PASSWORD '{scram_verifier(secret.password(role))}';
        ALTER ROLE "{role}" SET search_path = "{role}";
        CREATE SCHEMA IF NOT EXISTS "{role}" AUTHORIZATION "{role}";
    """


def _execute(url: str, script: str) -> None:
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    import asyncpg

    async def execute() -> None:
        connection = await asyncpg.connect(url)
        try:
            await connection.execute(script)
        finally:
            await connection.close()

    try:
        # On a thread of its own, because the caller's may already run an event loop.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(asyncio.run, execute()).result()
    except (asyncpg.PostgresError, asyncpg.InterfaceError, OSError) as error:
        raise StackError(f"cannot create the services' database roles: {error}") from error
