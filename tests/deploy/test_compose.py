import asyncio
import json
import re

import asyncpg
import pytest

from sparring_runtime.hosting.settings import SERVICES
from tests.deploy.containers import compose_config, compose_containers
from tests.deploy.deployment import running_deployment
from tests.deploy.tools import ROOT
from tests.support.suites import MODELS, statuses, talks

STORES = {"postgres", "nats", "clickhouse", "qdrant", "s3", "collector"}


def test_compose_accepts_the_file_with_everything_pinned_and_checked():
    services = compose_config("--env-file", "/dev/null")["services"]

    assert set(services) == {*SERVICES, *STORES}
    for name, service in services.items():
        assert re.search(r":v?\d+\.\d+", service["image"]), name
        assert service["healthcheck"]["test"][0] == "CMD", name
        assert {port["host_ip"] for port in service.get("ports", ())} <= {"127.0.0.1"}, name
    for name in STORES - {"collector"}:
        assert "volume" in [it["type"] for it in services[name]["volumes"]], name


def test_every_variable_without_a_default_is_a_generated_secret(secrets):
    wanted = set(re.findall(r"\$\{(\w+)\}", (ROOT / "docker-compose.yml").read_text()))

    assert wanted == secrets.keys() - {"NATS_ROUTE_PASSWORD"}


def test_the_compose_files_own_commands_and_variables_finish_a_run(sparring, mock):
    sparring("new-secrets")
    env_file = sparring.folder / ".env"
    with env_file.open("a") as out:
        out.writelines(f"{name}={value}\n" for name, value in mock.environment.items())
    suite = sparring.suite(**MODELS, cases=talks(5))

    with running_deployment(sparring, compose_containers(env_file)) as deployment:
        client = deployment.client
        assert statuses(client("run", suite, "--json", code=1).json) == ["passed"] * 4 + ["failed"]
        assert client("sql", "SELECT count() AS n FROM conversation_results", "--json").json == [{"n": 5}]
        access = json.loads(client("subscription", "create", "dashboard").out)
        assert access["nats_url"] == "nats://127.0.0.1:4222"

        url = deployment.replicas["judge"].inside.environment["SPARRING_POSTGRES_URL"]
        assert asyncio.run(count_events(url, "judge")) >= 5
        with pytest.raises(asyncpg.InsufficientPrivilegeError):
            asyncio.run(count_events(url, "simulator"))


async def count_events(url, schema):
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetchval(f"SELECT count(*) FROM {schema}.events")
    finally:
        await connection.close()
