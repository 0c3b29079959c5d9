import asyncio
import os
import uuid

import pytest

from sparring_analytics import Analytics, open_store
from tests.analytics.log import Log
from tests.analytics.stores import drop_database, emptied
from tests.support.clickhouse_http import running_clickhouse
from tests.support.homes import quick_folder


@pytest.fixture(scope="session")
def analytics_folder():
    (folder := quick_folder() / "analytics home").mkdir()
    return folder


@pytest.fixture(scope="module")
def stores(analytics_folder):
    """Each kind of store. When SPARRING_TEST_CLICKHOUSE_URL names a real server, that is the usual one.

    The stand-in keeps chDB running, which spares each session its start. That cannot outlast the module,
    since a process can have only one folder open.
    """
    folder = analytics_folder
    embedded = open_store(None, folder)
    with running_clickhouse(folder / "data") as stand_in:
        http = open_store(stand_in, folder)
        if url := os.environ.get("SPARRING_TEST_CLICKHOUSE_URL"):
            server = open_store(f"{url.rstrip('/')}/test_{uuid.uuid4().hex}", folder)
            yield {"chdb": embedded, "http": http, "server": server, "usual": server}
            asyncio.run(drop_database(server))
        else:
            yield {"chdb": embedded, "http": http, "server": http, "usual": embedded}


@pytest.fixture
async def store(request, stores):
    return await emptied(stores[getattr(request, "param", "usual")])


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def analytics(store, log):
    return Analytics(store, log.read)
