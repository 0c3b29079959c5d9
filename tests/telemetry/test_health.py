import asyncio
import subprocess
from contextlib import asynccontextmanager
from types import SimpleNamespace

import aiohttp
import pytest
from click.testing import CliRunner

from sparring.cli.commands.probe import probe
from sparring.v1.events_pb2 import Delivery, Event, RunCancelled
from sparring_ops.stack.programs import installed_nats
from sparring_runtime.events.bus import Outgoing
from sparring_runtime.events.consumer import Consumer, Queue
from sparring_runtime.events.public_outlet import PublicOutlet
from sparring_runtime.events.relay import Relay
from sparring_runtime.events.subjects import work_stream, work_subject
from sparring_runtime.hosting import readiness
from sparring_runtime.hosting.health_port import health_port
from sparring_runtime.hosting.host import CannotStart, Host
from sparring_runtime.hosting.readiness import Readiness, StoreDown
from sparring_runtime.hosting.store_checks import check_clickhouse, check_nats, check_qdrant
from sparring_runtime.telemetry import metrics
from tests.support.hosted import hosted


@pytest.fixture(autouse=True)
def quick_checks(monkeypatch):
    monkeypatch.setattr(readiness, "_PAUSE_SECONDS", 0.05)
    monkeypatch.setattr(readiness, "_PAUSE_IN_DOUBT_SECONDS", 0.05)


async def get(address, path):
    async with aiohttp.ClientSession() as session, session.get(f"http://{address}{path}") as reply:
        return reply.status, await reply.text()


@asynccontextmanager
async def way_to_postgres(home):
    """A port of ours that leads to the shared Postgres while it is open."""
    links = []

    async def pipe(reader, writer):
        try:
            while data := await reader.read(65536):
                writer.write(data)
        except OSError:
            pass
        writer.close()

    async def link(reader, writer):
        if way.is_open:
            inner = await asyncio.open_unix_connection(home.addresses.postgres_host / ".s.PGSQL.5432")
            links.append(writer)
            await asyncio.gather(pipe(reader, inner[1]), pipe(inner[0], writer))
        writer.close()

    def cut():
        way.is_open = False
        for writer in links:
            writer.close()

    async with await asyncio.start_server(link, "127.0.0.1", 0) as server:
        login = home.addresses.postgres_url("simulator").partition("@")[0]
        url = f"{login}@127.0.0.1:{server.sockets[0].getsockname()[1]}/postgres?sslmode=disable"
        way = SimpleNamespace(url=url, is_open=False, cut=cut)
        yield way
        cut()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.02)


async def test_postgres_being_down_at_start_or_later_makes_a_service_unready_until_it_is_back(
    shared_home, monkeypatch
):
    hosts = []
    monkeypatch.setattr("tests.support.hosted.Host", lambda it: hosts.append(Host(it)) or hosts[0])
    async with way_to_postgres(shared_home) as way:

        async def open_once_missed():
            await until(lambda: hosts and "connection" in "".join(hosts[0].readiness.problems))
            await until(lambda: "not checked yet" not in "".join(hosts[0].readiness.problems))
            answers = [await get(hosts[0].health_address, path) for path in ("/livez", "/readyz")]
            way.is_open = True
            return answers

        opening = asyncio.create_task(open_once_missed())
        settings = {"postgres_urls": {"simulator": way.url}, "health_listen": "127.0.0.1:0"}
        async with hosted(shared_home, ["simulator"], **settings) as host:
            live, ready = await opening
            assert (live[0], ready[0]) == (200, 503)
            assert ready[1].startswith("starting\nPostgres is down: ")
            assert await get(host.health_address, "/readyz") == (200, "ready\n")

            way.cut()
            await until(lambda: host.readiness.problems)
            assert (await get(host.health_address, "/readyz"))[1].startswith("Postgres is down: ")
            assert (
                'sparring_store_up{store="postgres"} 0\n' in (await get(host.health_address, "/metrics"))[1]
            )

            way.is_open = True
            await until(lambda: not host.readiness.problems)
            await host.drain()
            assert await get(host.health_address, "/readyz") == (503, "draining\n")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("simulator:", "simulator:hunter2", "refuses the role or its password"),
        ("/postgres?", "/hunter2?", "no database of that name"),
        ("sslmode=disable", "sslmode=hunter2", "cannot be read"),
    ],
)
async def test_a_wrong_postgres_url_stops_the_start_by_name(shared_home, old, new, said):
    url = shared_home.addresses.postgres_url("simulator").replace(old, new)
    with pytest.raises(CannotStart, match=f"^SPARRING_POSTGRES_URL: .*{said}") as refused:
        async with hosted(shared_home, ["simulator"], postgres_urls={"simulator": url}):
            pass
    assert "hunter2" not in str(refused.value)


async def test_nats_tells_a_wrong_setting_from_an_outage(shared_home, closed_port):
    good, down = shared_home.addresses.nats_url, f"nats://127.0.0.1:{closed_port}"
    await check_nats(good, 1)
    with pytest.raises(StoreDown, match="connection refused"):
        await check_nats(down, 1)
    with pytest.raises(CannotStart, match="SPARRING_NATS_REPLICAS is 3"):
        await check_nats(good, 3)
    with pytest.raises(CannotStart, match="SPARRING_NATS_URL: NATS refuses the login"):
        async with hosted(shared_home, ["simulator"], nats_url=f"{down},nats://{good.rpartition('@')[2]}"):
            pass


async def test_nats_without_jetstream_stops_the_start():
    command = [installed_nats(), "-a", "127.0.0.1", "-p", "-1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = next(line for line in server.stderr if "client connections on" in line).split()[-1]
            with pytest.raises(CannotStart, match="SPARRING_NATS_URL: NATS has no JetStream"):
                await check_nats(f"nats://{address}", 1)
        finally:
            server.kill()


async def test_clickhouse_and_qdrant_tell_a_refused_login_from_an_outage(web_server):
    checks = {
        "SPARRING_CLICKHOUSE_URL": lambda: check_clickhouse(
            web_server.url.replace("//", "//me:p%40ss@") + "/db"
        ),
        "SPARRING_QDRANT_KEY": lambda: check_qdrant(web_server.url, "the-key"),
    }
    for setting, check in checks.items():
        web_server.status = 200
        await check()
        web_server.status = 503
        with pytest.raises(StoreDown, match="HTTP 503"):
            await check()
        web_server.status = 403
        with pytest.raises(CannotStart, match=setting):
            await check()
    assert web_server.requests[0][1]["X-ClickHouse-Key"] == "p@ss"
    assert web_server.requests[-1][1]["api-key"] == "the-key"


async def test_resource_is_unready_without_its_qdrant(shared_home, web_server, monkeypatch):
    monkeypatch.setenv("SPARRING_QDRANT_URL", web_server.url)
    web_server.status = 503
    async with hosted(shared_home, ["resource"]) as host:
        assert host.readiness.problems == ["Qdrant is down: it answers with HTTP 503"]
        web_server.status = 200
        await until(lambda: not host.readiness.problems)


async def test_one_miss_is_forgiven_and_a_login_refused_later_does_not_end_the_service():
    answers = [None, StoreDown("away"), None, CannotStart("refused"), CannotStart("refused")]

    async def check():
        if error := answers.pop(0):
            raise error

    state, seen = Readiness(), []
    state.watch("NATS", check)
    state.enter("serving")
    while answers:
        await state.check()
        seen.append(state.problems)
    assert seen == [[], [], [], [], ["NATS is down: refused"]]


async def test_probe_exits_with_0_only_when_ready(closed_port):
    async def ask(*arguments, **variables):
        result = await asyncio.to_thread(
            CliRunner().invoke, probe, arguments, env=variables, standalone_mode=False
        )
        return result.return_value, result.output.strip()

    state = Readiness()
    async with health_port("127.0.0.1:0", state) as address:
        assert await ask(SPARRING_HEALTH_LISTEN=address) == (1, "starting")
        assert await ask(f"http://{address}/livez") == (0, "alive")
        state.enter("serving")
        assert await ask(address) == (0, "ready")
    assert (await ask(f"127.0.0.1:{closed_port}"))[0] == 1


async def test_queue_depth_and_outbox_lag_count_what_waits(shared_home):
    async with hosted(shared_home, [], owner="measured") as host:
        store = await host.open_store("channels")
        outlet = PublicOutlet(store.log, host.bus)
        outlet.name = outlet.owner = "measured"
        relay = Relay(store.log, host.bus, store.claims, outlet)
        await relay.prepare()
        await store.log.append("measured", 0, [RunCancelled()] * 3)
        await relay.measure()
        assert metrics.OUTBOX_PENDING.values["channels", "measured"] == 3
        assert metrics.OUTBOX_LAG.values["channels", "measured"] > 0

        async def hold(*_):
            await asyncio.Event().wait()

        job = Delivery(event=Event(type="RunCancelled")).SerializeToString()
        await host.bus.ensure(work_stream("measured"))
        await host.bus.publish([Outgoing(work_subject("measured", "held"), job, None)] * 5)
        consumer = Consumer(host.bus, "measured", Queue("held", ["RunCancelled"], 2, hold, hold), 60)
        running = asyncio.create_task(consumer.run())
        async with asyncio.timeout(60):
            while metrics.QUEUE_TAKEN.values.get(("held",)) != 2:
                await asyncio.sleep(0.02)
                await consumer.measure()
        assert metrics.QUEUE_DEPTH.values["held",] == 3
        running.cancel()
        await asyncio.wait([running])
        await host.bus.remove(work_stream("measured").name)
