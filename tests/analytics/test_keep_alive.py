import asyncio
import fcntl

import pytest

from sparring_analytics.stores.embedded import EmbeddedStore
from sparring_analytics.stores.keep_alive import KeepAliveStore


async def mark(store):
    """Counts the marks of this session, since a temporary table ends with it."""
    async with store.session() as session:
        await session.execute("CREATE TEMPORARY TABLE IF NOT EXISTS marks (one UInt8)")
        await session.execute("INSERT INTO marks VALUES (1)")
        return int(await session.execute("SELECT count() FROM marks"))


def is_free(folder):
    with open(folder / "lock") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


@pytest.mark.timeout(120)
async def test_queries_share_one_engine_until_another_command_wants_the_folder(tmp_path):
    server = KeepAliveStore(EmbeddedStore(tmp_path), idle_seconds=3600)
    try:
        assert await asyncio.gather(mark(server), mark(server), mark(server)) == [1, 2, 3]
        assert await mark(EmbeddedStore(tmp_path)) == 1
        assert await mark(server) == 1
        assert not is_free(tmp_path)
    finally:
        await server.close()
    assert is_free(tmp_path)


@pytest.mark.timeout(120)
async def test_an_idle_server_lets_go_of_the_folder(tmp_path):
    server = KeepAliveStore(EmbeddedStore(tmp_path), idle_seconds=0)
    await mark(server)
    while not is_free(tmp_path):
        await asyncio.sleep(0.02)
    await server.close()
