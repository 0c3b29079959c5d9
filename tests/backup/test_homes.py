"""Backing up one home and restoring another."""

import asyncio
import re
import stat
import zipfile

import asyncpg
import pytest

from sparring_ops.backup import restoring
from sparring_ops.backup.connecting import connected
from sparring_ops.backup.reading import open_backup
from sparring_ops.backup.snapshot import begin_snapshot, copy_out
from sparring_ops.backup.target import Target
from sparring_ops.backup.writing import BackupWriter
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.events.bus import Bus
from sparring_runtime.events.event import PUBLIC_TYPES
from sparring_runtime.events.subjects import PUBLIC_STREAM
from tests.backup.questions import rows, secret_of
from tests.backup.released_home import DUMPS, RELEASES
from tests.backup.test_file import MIGRATIONS
from tests.support.command_line import wait_until
from tests.support.homes import ready_home
from tests.support.mock import running_mock
from tests.support.qdrant_http import KEY, running_qdrant
from tests.support.suites import MODELS, statuses, talks

OLD = DUMPS / RELEASES[0] / "home.zip"
CONTENTS = """SELECT schemaname, tablename, query_to_xml(
    format('SELECT array_agg(t::text ORDER BY t::text) FROM %I.%I t', schemaname, tablename), true, false, ''
)::text FROM pg_tables WHERE schemaname = ANY($1) AND tablename != 'relay_cursors' ORDER BY 1, 2"""


def contents(home):
    return rows(home, CONTENTS, list(MIGRATIONS))


def up(sparring):
    server = sparring.start("up", "--port", 0)
    return server, dict(re.findall(r"(\w+)=(\S+)", server.said("export .*\n")[0]))


async def published_ids(home):
    await (bus := Bus(home.addresses.nats_url)).connect()
    try:
        state = (await bus.jetstream.stream_info("SPARRING_EVENTS")).state
        numbers = range(state.first_seq, state.last_seq + 1)
        return [(await bus.jetstream.get_msg("SPARRING_EVENTS", it)).headers["ce-id"] for it in numbers]
    finally:
        await bus.close()


async def test_a_backup_of_a_busy_server_gives_the_same_runs_and_finishes_the_rest(sparring, home, running):
    with running_mock("--latency-ms", 1000) as slow:
        first = sparring.using(SPARRING_HOME=home, **slow.environment)
        # It has runs, a catalogue, a review and a secret.
        first("restore", OLD)
        (home / "archive/a%2Eb").mkdir(parents=True)
        (home / "archive/a%2Eb/0123.pdf").write_bytes(b"%PDF\0")
        server, login = up(first)
        remote = first.using(**login)
        (old_run,) = (it["id"] for it in remote("runs", "--status", "completed", "--json").json)
        before = remote("show", old_run, "--json").json
        watcher = remote.start("run", first.suite(**MODELS, cases=talks(10), concurrency=1))
        wait_until(lambda: slow.stats()["total"] > 1)
        assert "the home's keys" in first("backup", "busy.zip").err
        assert "another command is using" in first("restore", "busy.zip", "--replace", code=2).err
        watcher.kill()
        server.terminate()
        server.finish()
    assert stat.S_IMODE((sparring.folder / "busy.zip").stat().st_mode) == 0o600

    second = sparring.using(SPARRING_HOME=(new_home := ready_home()))
    second("restore", "busy.zip")
    restored = running(new_home)
    assert await rows(restored, "SELECT count(*) FROM orchestrator.events WHERE type = 'RunCompleted'") < [
        (3,)
    ]
    assert (new_home / "archive/a%2Eb/0123.pdf").read_bytes() == b"%PDF\0"
    assert await secret_of(restored, "SHOP_KEY") == "a value from the past"
    server, new_login = up(second)
    assert new_login["SPARRING_API_KEY"] == login["SPARRING_API_KEY"]
    remote = second.using(**new_login)
    assert remote("show", old_run, "--json").json == before
    finished = remote("resume", watcher.run_id, "--json", code=1).json
    assert statuses(finished) == (["passed"] * 4 + ["failed"]) * 2
    (trend,) = remote("trends", "--by", "agent", "--agent", "suite", "--json").json
    assert (trend["run_count"], trend["passed_count"], trend["failed_count"]) == (1, 8, 2)
    server.terminate()
    server.finish()
    ids = await published_ids(restored)
    logs = " UNION ALL ".join(f"SELECT * FROM {it}.events" for it in ("orchestrator", "simulator", "judge"))
    public = f"SELECT stream || '/' || version FROM ({logs}) AS logs WHERE run_id = $1 AND type = ANY($2)"
    assert len(ids) == len(set(ids))
    assert {id_ for (id_,) in await rows(restored, public, watcher.run_id, PUBLIC_TYPES)} <= set(ids)


async def test_replacing_must_be_asked_for_and_keeps_erased_text_erased(sparring, home):
    local = sparring.using(SPARRING_HOME=home)
    local("run", local.suite(**MODELS, cases=talks(1)))
    local("backup", "before.zip", "--without-keys")
    local("erase", "run", "latest", "--yes")
    local("run", "suite.yaml")
    (home / "vectors/stale").mkdir(parents=True)
    assert "give --replace" in local("restore", "before.zip", code=2).err
    assert (home / "vectors/stale").exists()
    assert "1 run was erased after the backup" in local("restore", "before.zip", "--replace").err
    assert not (home / "vectors").exists() and not (home / "analytics/data").exists()
    assert len(list(home.glob("archive/default/*"))) == 2
    shown = local("show", "latest", "--json")
    assert shown.json["run"]["transcripts_erased_at"] and statuses(shown.json) == ["passed"]
    local("backup", "after.zip")
    said = b"Hello from customer".hex().encode()

    def holders(file):
        with zipfile.ZipFile(sparring.folder / file) as backup:
            return {name.split("/")[1] for name in backup.namelist() if said in backup.read(name)}

    # A suite outlives its runs.
    assert (holders("before.zip") >= {"orchestrator", "simulator"}, holders("after.zip")) == (
        True,
        {"resource"},
    )


async def test_a_deployment_keeps_any_table_and_loses_nothing_to_a_restore_that_breaks_off(
    sparring, home, running, monkeypatch, tmp_path
):
    server = running(home)
    url, judge = server.addresses.postgres_url(ADMIN), server.addresses.postgres_url("judge")
    deployment = sparring.using(SPARRING_HOME=tmp_path / "unused", SPARRING_POSTGRES_URL=url)
    assert "SPARRING_SECRET_KEYS: unzip" in deployment("restore", OLD).err
    await rows(judge, 'CREATE TABLE "odd ""name""" (words text[], code char(2), share float8)')
    await rows(
        judge, 'INSERT INTO "odd ""name""" VALUES ($1, $2, 0.1::float8 + 0.2)', ["\t\n\\.", None], "ab"
    )
    before = await contents(server)
    assert "use an administrator's URL" in deployment("backup", "x.zip", "--postgres-url", judge, code=2).err
    deployment("backup", "all.zip")

    await rows(judge, 'DELETE FROM "odd ""name"""')
    changed = await contents(server)

    async def break_off(place):
        raise asyncio.CancelledError

    monkeypatch.setattr(restoring, "empty_derived_stores", break_off)
    with open_backup(tmp_path / "all.zip") as backup, pytest.raises(asyncio.CancelledError):
        await restoring.restore_into(Target(url, None, "", "", print), backup, MIGRATIONS, replace=True)
    assert await contents(server) == changed != before

    session = await asyncpg.connect(judge)
    assert "sessions of judge" in deployment("restore", "all.zip", "--replace", code=2).err
    await session.close()
    await (bus := Bus(server.addresses.nats_url)).connect()
    await bus.ensure(PUBLIC_STREAM)
    await bus.jetstream.add_stream(name="OTHERS", subjects=["others"])
    with running_qdrant() as qdrant:
        for collection in ("test_cases", "others"):
            qdrant.engine.create_collection(collection, {})
        stores = {"NATS_URL": server.addresses.nats_url, "QDRANT_URL": qdrant.url, "QDRANT_KEY": KEY}
        whole = deployment.using(**{f"SPARRING_{name}": value for name, value in stores.items()})
        assert "only on an empty ClickHouse" in whole("restore", "all.zip", "--replace").err
        assert [it.name for it in qdrant.engine.get_collections().collections] == ["others"]
    assert [it.config.name for it in await bus.jetstream.streams_info()] == ["OTHERS"]
    await bus.close()
    assert await contents(server) == before
    assert not (tmp_path / "unused").exists()
    with pytest.raises(asyncpg.RaiseError, match="append-only"):
        await rows(judge, "DELETE FROM events")

    # What is written once a snapshot has begun is in none of its tables.
    async with connected(url) as connection:
        tables = await begin_snapshot(connection, ["judge"])
        await rows(judge, 'DELETE FROM "odd ""name"""')
        with (tmp_path / "judge.zip").open("wb") as out, BackupWriter(out) as writer:
            assert (await copy_out(connection, tables, writer))["judge"].tables['odd "name"'].rows == 1
