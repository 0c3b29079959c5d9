import asyncio
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from sparring_analytics import Analytics, BadQuery, StoreUnavailable, open_store
from sparring_analytics.stores.session import READ_ONLY_SETTINGS
from tests.analytics.log import ask, values

COMMAND = """
import asyncio, pathlib, sys
from sparring_analytics import Analytics, open_store
from tests.analytics.log import Log, values

analytics = Analytics(open_store(None, pathlib.Path(sys.argv[1])), Log().judged(4).read)
assert "chdb" not in sys.modules
print(asyncio.run(values(analytics, "SELECT count() FROM eval_results")))
"""


@pytest.fixture
def embedded(tmp_path, log):
    return Analytics(open_store(None, tmp_path), log.read)


async def test_several_commands_share_a_folder_with_a_reader_that_has_stalled(embedded, tmp_path):
    stalled = embedded.query("SELECT number FROM numbers(100000)")
    await anext(stalled)
    command = [sys.executable, "-c", COMMAND, tmp_path]
    others = [
        subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) for _ in range(2)
    ]
    assert [other.communicate()[0] for other in others] == [b"[(20,)]\n"] * 2
    await stalled.aclose()


async def test_a_cancelled_catch_up_frees_the_folder(embedded, tmp_path):
    reading = asyncio.Event()

    async def hanging(after, types):
        reading.set()
        await asyncio.Future()

    task = asyncio.create_task(Analytics(open_store(None, tmp_path), hanging).catch_up())
    await reading.wait()
    task.cancel()
    assert await values(embedded, "SELECT 1") == [(1,)]


async def test_an_endless_result_is_refused(embedded, monkeypatch):
    monkeypatch.setitem(READ_ONLY_SETTINGS, "max_result_bytes", 1_000_000)
    with pytest.raises(BadQuery, match="Limit for result exceeded"):
        await ask(embedded, "SELECT number FROM numbers(1000000)")


@pytest.mark.parametrize(("module", "url"), [("chdb", None), ("clickhouse_connect", "http://127.0.0.1")])
async def test_a_missing_extra_is_named_with_its_command(monkeypatch, tmp_path, log, module, url):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(StoreUnavailable, match=r"pip install .*\[analytics\]"):
        await Analytics(open_store(url, tmp_path), log.read).catch_up()


async def test_a_server_that_is_down_is_named_without_its_password(tmp_path, log):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(StoreUnavailable, match=address) as caught:
            await ask(Analytics(open_store(f"http://me:hunter2@{address}", tmp_path), log.read), "SELECT 1")
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    "url", ["127.0.0.1:8123", "tcp://127.0.0.1:9000", "http://127.0.0.1:x", "http://127.0.0.1/a`b"]
)
def test_a_malformed_url_is_refused(url, tmp_path):
    with pytest.raises(StoreUnavailable, match="must look like"):
        open_store(url, tmp_path)


async def test_a_path_that_chdb_would_misread_is_refused(tmp_path, log):
    with pytest.raises(StoreUnavailable, match="choose a path"):
        await Analytics(open_store(None, tmp_path / "why?"), log.read).catch_up()
