import asyncio
import shutil
from pathlib import Path

import pytest

import sparring_orchestrator
from sparring.v1.events_pb2 import RunRequested
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring_ops.stack import Stack
from sparring_orchestrator.directory import Directory
from sparring_orchestrator.listing import list_runs
from sparring_runtime.events.database import Database
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.migrate import LOG_MIGRATIONS, migrate
from tests.support.homes import ready_home

MIGRATIONS = Path(sparring_orchestrator.__file__).with_name("migrations")
# Holds the bytes of a hidden run's `kind`, and needs two bytes for its length.
DECOY = "\x1a\x0aproduction" + "x" * 200
HIDDEN_BETWEEN = 150


async def add_runs(log, ids, **fields):
    requests = [RunRequested(run_id=it, name=DECOY, max_cost_usd=1.5, case_count=-1, **fields) for it in ids]
    await asyncio.gather(*(log.append(f"run/{it.run_id}", 0, [it], run_id=it.run_id) for it in requests))


async def add_group(log, name):
    """One run of the user's, and then many hidden ones."""
    await add_runs(log, [name], kind="simulated", test_kinds=["battle"] * (name in "ad"))
    await add_runs(log, [f"{name}-{it}" for it in range(HIDDEN_BETWEEN)], kind="production")
    await add_runs(log, [f"{name}+{it}" for it in range(HIDDEN_BETWEEN)], kind="replay", shrink_id=name)


@pytest.fixture
async def log(tmp_path):
    """Half of its runs were stored under the first release's migration."""
    released = tmp_path / "sparring_orchestrator" / "migrations"
    released.mkdir(parents=True)
    shutil.copy(MIGRATIONS / "0001_run_directory.sql", released)
    with Stack(ready_home(), ["tested"]) as addresses:
        log = EventLog(database := Database(addresses.postgres_url("tested"), "tested"))
        for folder, names in ((released, "ab"), (MIGRATIONS, "cd")):
            await migrate(database, [LOG_MIGRATIONS, folder])
            for name in names:
                await add_group(log, name)
        await database.fetch("ANALYZE events")
        yield log
        database.close()


async def pages(log, **fields):
    async def describe(entry):
        return Run(id=entry.run_id)

    request, found = ListRunsRequest(**fields), []
    while not found or request.page_token:
        page = await list_runs(Directory(log), describe, "default", request)
        found.append([run.id for run in page.runs])
        request.page_token = page.next_page_token
    return found


async def test_latest_and_full_pages_are_found_without_reading_hidden_runs(log, monkeypatch):
    assert await pages(log) == [["d", "c", "b", "a"]]
    assert await pages(log, page_size=2) == [["d", "c"], ["b", "a"]]
    assert await pages(log, page_size=3) == [["d", "c", "b"], ["a"]]
    assert await pages(log, page_size=1, test_kind="battle") == [["d"], ["a"]]
    replays = [f"a+{it}" for it in reversed(range(HIDDEN_BETWEEN))]
    assert await pages(log, shrink_id="a") == [replays[:100], replays[100:]]
    assert await pages(log, shrink_id="production") == await pages(log, shrink_id="\0") == [[]]

    asked, fetch = [], log.database.fetch
    monkeypatch.setattr(log.database, "fetch", lambda *query: asked.append(query) or fetch(*query))
    assert (await Directory(log).find("default", "latest")).run_id == "d"
    (sql, *arguments), _milestones = asked
    plan = "\n".join(line for (line,) in await fetch(f"EXPLAIN ANALYZE {sql}", *arguments))
    assert "Index Scan Backward using run_shelves" in plan
    assert "Rows Removed" not in plan
