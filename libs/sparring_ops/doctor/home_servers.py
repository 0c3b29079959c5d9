"""A home's servers, and what its database says."""

from collections.abc import AsyncIterator
from contextlib import ExitStack, closing
from pathlib import Path

import asyncpg

from sparring_ops.doctor.finding import Finding, ok, problem, warning
from sparring_ops.doctor.schemas import schema_of
from sparring_ops.stack import Addresses, Stack, StackError
from sparring_ops.stack.bus_accounts import bus_accounts
from sparring_ops.stack.home import Home
from sparring_ops.stack.processes import find_marked
from sparring_ops.stack.record import ServerState
from sparring_orchestrator.directory import LAST_MILESTONE
from sparring_orchestrator.view import lease_name
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.database import Database
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.files import exclusively, is_held, read_if_present
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

_TIMEOUT_SECONDS = 3
_MOST_RUNS_NAMED = 10
_UNFINISHED = f"""
SELECT id, runs.owner
FROM (SELECT run_id AS id, owner, position FROM events WHERE type = 'RunRequested' AND owner <> '') AS runs,
    LATERAL ({LAST_MILESTONE}) AS last
WHERE last.type IN ('RunRequested', 'RunAmended') ORDER BY runs.position DESC
"""


async def servers(home: Home) -> AsyncIterator[Finding]:
    """Stopped servers are started for the check. Orphaned ones are left running."""
    secret = home.secret()
    mark = home.mark(secret)
    with exclusively(home.control_lock):
        is_in_use = is_held(home.users_lock)
        orphans = [] if is_in_use else find_marked(("postgres", "nats-server"), mark)
    record = ServerState(home.record, mark)
    try:
        with ExitStack() as started:
            if orphans:
                pids = ", ".join(map(str, [it for it in orphans if it in record.pids.values()] or orphans))
                remedy = (
                    "any command that uses the home, such as `sparring runs`, takes them over and ends them"
                )
                yield warning("servers", f"a command was killed and left its servers (pids {pids})", remedy)
                accounts = bus_accounts(home, secret)
                addresses = Addresses(secret, accounts, record.nats_port, Path(record.socket_dir))
            else:
                addresses = started.enter_context(Stack(home.path))
                yield ok("servers", "another command is using them" if is_in_use else "none is left running")
            async for finding in _database(addresses, read_if_present(home.roles).split()):
                yield finding
    except StackError as error:
        yield problem("servers", str(error), f"their logs are in {home.servers}")
    except (StoreUnavailable, asyncpg.PostgresError) as error:
        yield warning("schema", f"not checked: {error}", "run `sparring runs`, then this again")


async def _database(addresses: Addresses, roles: list[str]) -> AsyncIterator[Finding]:
    def opened(service: str) -> closing[Database]:
        return closing(Database(addresses.postgres_url(service), service, _TIMEOUT_SECONDS))

    for service in (it for it in SERVICES_WITH_LOGS if it in roles):
        with opened(service) as database:
            yield await schema_of(database)
    if "orchestrator" in roles:
        with opened("orchestrator") as database:
            yield await _interrupted_runs(database)


async def _interrupted_runs(database: Database) -> Finding:
    claims = Claims(database)
    has_log = (await database.fetch("SELECT to_regclass('events')"))[0][0]
    unfinished = await database.fetch(_UNFINISHED) if has_log else []
    runs = [run_id for run_id, owner in unfinished if not await claims.is_taken(lease_name(owner))]
    if not runs:
        return ok("runs", "none was interrupted")
    more = f" and {len(runs) - _MOST_RUNS_NAMED} more" if len(runs) > _MOST_RUNS_NAMED else ""
    remedy = f"`sparring resume {runs[0]}` goes on with it, and `sparring cancel {runs[0]}` ends it"
    return warning("runs", f"interrupted: {', '.join(runs[:_MOST_RUNS_NAMED])}{more}", remedy)
