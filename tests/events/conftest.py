import asyncio
import secrets
from contextlib import AsyncExitStack

import asyncpg
import pytest

from sparring_ops.stack import Stack
from sparring_runtime.events.bus import Bus
from sparring_runtime.events.database import Database
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.migrate import LOG_MIGRATIONS, migrate
from tests.support.homes import ready_home


@pytest.fixture(scope="session")
def servers():
    with Stack(ready_home(), ["tested"]) as addresses:
        yield addresses


@pytest.fixture
async def cleanup():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
async def new_database(servers, cleanup):
    """Opens connections to one empty schema, as several replicas would."""
    url = servers.postgres_url("tested")
    connection = await asyncpg.connect(url)
    await connection.execute("DROP TABLE IF EXISTS events, relay_cursors, migrations, notes")
    await connection.execute("DROP FUNCTION IF EXISTS refuse_rewrite")
    await connection.close()

    def new(max_wait=None):
        database = Database(url, "tested", max_wait)
        cleanup.callback(database.close)
        return database

    return new


@pytest.fixture
async def log(new_database):
    database = new_database()
    await migrate(database, [LOG_MIGRATIONS])
    return EventLog(database, owner=secrets.token_hex(4))


@pytest.fixture
async def bus(servers, cleanup):
    bus = Bus(servers.nats_url)
    await bus.connect()
    cleanup.push_async_callback(bus.close)
    return bus


@pytest.fixture
def background(cleanup):
    def start(work):
        task = asyncio.create_task(work)
        cleanup.push_async_callback(asyncio.gather, task, return_exceptions=True)
        cleanup.callback(task.cancel)
        return task

    return start
