import os

import pytest

from sparring.cli.commands.doctor import _findings
from sparring_gateway.service import gateway_of
from sparring_ops.doctor.home import disk
from sparring_ops.doctor.schemas import schema_of
from tests.support.hosted import hosted


@pytest.fixture
def examine(monkeypatch):
    for name in [it for it in os.environ if it.startswith("SPARRING_") and it != "SPARRING_CACHE"]:
        monkeypatch.delenv(name)

    async def examine(suite=None, service=None, **variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"SPARRING_{name}", str(value))
        findings = [it async for it in _findings(suite, service)]
        assert all(it.remedy for it in findings if it.status != "ok")
        return findings

    return examine


def problems(findings):
    return {it.check: it.message for it in findings if it.status == "problem"}


async def test_a_new_home_is_well_and_is_not_made(examine, tmp_path):
    findings = await examine(HOME=tmp_path / "home")
    assert problems(findings) == {}
    assert {it.check for it in findings} >= {"python", "home", "disk", "postgres", "nats"}
    assert list(tmp_path.iterdir()) == []


async def test_a_home_that_cannot_be_used_is_a_problem(examine, tmp_path):
    (tmp_path / "file").touch()
    assert "is not a directory" in problems(await examine(HOME=tmp_path / "file/home"))["home"]
    (tmp_path / "servers/postgres/data").mkdir(parents=True)
    assert "secret is missing" in problems(await examine(HOME=tmp_path))["home"]
    assert not (tmp_path / "servers/secret").exists()


def test_little_disk_is_a_warning_and_next_to_none_a_problem():
    assert [disk(it * 2**20).status for it in (50, 500, 5000)] == ["problem", "warning", "ok"]


def test_a_suites_missing_key_gives_exit_code_1(sparring, tmp_path):
    agent = {"model": "openai/agent", "api_key": "${THE_TEAMS_KEY}"}
    suite = sparring.suite(
        agent=agent,
        cases=[{"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value": "x"}]}],
    )
    report = sparring.using(SPARRING_HOME=tmp_path / "home")("doctor", suite, "--json", code=1).json
    (found,) = (it for it in report["findings"] if it["status"] == "problem")
    assert (report["ok"], found["check"]) == (False, "suite")
    assert "THE_TEAMS_KEY" in found["message"]


async def test_a_schema_from_a_later_release_is_a_problem(shared_home):
    async with hosted(shared_home, [], owner="doctor", takes_work=False) as host:
        database = (await host.open_store("simulator")).log.database
        assert (await schema_of(database)).message == "simulator: up to date"
        await database.fetch("INSERT INTO migrations (name) VALUES ('sparring_events/999_later')")
        try:
            assert (await schema_of(database)).status == "problem"
        finally:
            await database.fetch("DELETE FROM migrations WHERE name = 'sparring_events/999_later'")


async def test_a_services_stores_and_peers_are_each_checked(examine, shared_home, closed_port):
    addresses = shared_home.addresses
    async with hosted(shared_home, [], token="theirs") as peer:
        findings = await examine(
            service="resource",
            NATS_URL=addresses.nats_url,
            POSTGRES_URL=addresses.postgres_url("resource").replace("resource:", "resource:hunter2"),
            QDRANT_URL=f"http://127.0.0.1:{closed_port}",
            SERVICE_TOKEN="ours",
            JUDGE_ADDRESS=peer.address,
        )
    assert problems(findings) == {
        "postgres": "SPARRING_POSTGRES_URL: Postgres refuses the role or its password",
        "qdrant": "Qdrant is down: connection refused",
        "judge": f"{peer.address} refuses this service's token",
    }


async def test_a_service_without_its_settings_is_told_the_variable(examine):
    assert "SPARRING_NATS_URL" in problems(await examine(service="judge"))["settings"]


async def test_a_server_is_checked_as_this_client_reaches_it(examine, shared_home, closed_port):
    assert "cannot be reached" in problems(await examine(SERVER=f"127.0.0.1:{closed_port}"))["server"]
    async with hosted(shared_home, ["orchestrator", "gateway"]) as host:
        gateway = gateway_of(host)
        _, key = await gateway.access.local_owner(None)
        assert list(problems(await examine(SERVER=gateway.address, API_KEY="wrong"))) == ["key"]
        assert [it.check for it in await examine(API_KEY=key) if it.status == "ok"][-3:] == [
            "server",
            "key",
            "runs",
        ]
