"""One contract for chDB, clickhouse-connect over loopback into that engine, and a real server."""

import asyncio
import io
import os

import pytest

from sparring_analytics import Analytics
from sparring_analytics.errors import StatementRefused
from sparring_analytics.stores.emptying import empty
from tests.analytics.log import Log, values
from tests.analytics.stores import emptied

# A conversation has two rounds, and a round is one row.
COUNTS = "SELECT (SELECT count() FROM conversation_turns), (SELECT sum(passed) FROM daily_rollups)"


@pytest.fixture(params=["chdb", "http", "real"])
async def store(request, stores):
    if request.param == "real" and not os.environ.get("SPARRING_TEST_CLICKHOUSE_URL"):
        pytest.skip("SPARRING_TEST_CLICKHOUSE_URL names no server")
    return await emptied(stores["server" if request.param == "real" else request.param])


async def selected(session, sql):
    await session.select(sql, rows := io.BytesIO(), session.database)
    return rows.getvalue().decode()


async def test_a_session_stores_at_once_reads_exactly_and_lets_no_reader_write(store):
    async with store.session() as session:
        columns = "(n UInt64, text String, at DateTime('UTC'))"
        await session.execute(f"CREATE TABLE contract {columns} ENGINE = Memory")
        await session.insert(
            "contract", '{"n": 18446744073709551615, "text": "é/{x}%s\\u0000", "at": 1}'.encode()
        )
        assert await session.execute("SELECT count(), any(text) FROM contract") == "1\té/{x}%s\0"
        assert await selected(session, "SELECT * FROM contract") == (
            '{"n":18446744073709551615,"text":"é/{x}%s\\u0000","at":"1970-01-01T00:00:01Z"}\n'
        )
        with pytest.raises(StatementRefused, match="Unknown field"):
            await session.insert("contract", b'{"misspelt": 1}')
        with pytest.raises(StatementRefused, match="readonly"):
            await selected(session, "SELECT * FROM contract SETTINGS max_execution_time = 0")
        with pytest.raises(StatementRefused, match="too late"):
            await selected(session, "SELECT throwIf(number = 70000, 'too late') FROM numbers(70001)")
        # Reading has left the session able to write.
        await session.execute("DROP TABLE contract")


async def test_replicas_count_once_and_an_emptied_store_follows_a_shorter_log(store):
    def log_of(conversations):
        (log := Log()).run("r1")
        return log.judged(conversations)

    longer = log_of(3)
    await asyncio.gather(*(Analytics(store, longer.read).catch_up() for _ in range(2)))
    assert await values(Analytics(store, longer.read), COUNTS) == [(6, 3)]
    async with store.session() as session:
        await empty(session)
    assert await values(Analytics(store, log_of(1).read), COUNTS) == [(2, 1)]
