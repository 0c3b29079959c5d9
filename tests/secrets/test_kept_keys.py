"""The life of a key that is written into the catalogue or a suite."""

import asyncio
import json
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from sparring import AsyncClient
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_providers.models.secrets import names_in
from sparring_resource.parts import Parts
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.models.stand_in import status
from tests.resource.frontend import Frontend
from tests.secrets.test_runs import REPLY
from tests.secrets.workspace import CASE, Workspace
from tests.support.hosted import hosted, new_caller
from tests.support.suites import one_liner


@pytest.fixture
async def api(shared_home, monkeypatch):
    monkeypatch.setenv("SPARRING_DUPLICATE_SIMILARITY", "off")
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield Frontend(host, new_caller())


def endpoint(key, url="https://agent.example"):
    return {"endpoint": {"url": url, "headers": {"X-Access-Code": key, "Accept": "application/json"}}}


async def save_draft(api, key):
    agent = await api.GetAgent(agent_id="bot")
    changed = {"id": agent.id, "etag": agent.etag, "definition": endpoint(key)}
    return await api.UpdateAgent(agent=changed, update_mask={"paths": ["definition"]})


async def key_of(api, definition):
    [name] = names_in(definition.endpoint.headers["X-Access-Code"])
    return (await Workspace(api.host, api.caller).values(name))[name]


async def stored(api):
    names = [it.name for it in (await api.ListSecrets()).secrets]
    return sorted((await Workspace(api.host, api.caller).values(*names)).values())


async def sweep(api, **later):
    replica = Parts(api.host, await api.host.open_store("resource"))
    await replica.unused_secrets.sweep(datetime.now(UTC) + timedelta(**later))


async def test_a_key_belongs_to_its_version_and_goes_with_the_last_that_names_it(api):
    await Workspace(api.host, api.caller).set("OWN", "own")
    await api.add_agent(definition=endpoint("first"))
    await save_draft(api, "mistyped")
    draft = await save_draft(api, "second")
    assert draft.definition.endpoint.headers["Accept"] == "application/json"
    assert await key_of(api, (await api.GetAgentVersion(agent_id="bot")).definition) == "first"
    assert await stored(api) == ["first", "own", "second"]

    restored = await api.RollbackAgent(agent_id="bot", version=1, etag=draft.etag)
    assert await key_of(api, restored.definition) == "first"
    assert await stored(api) == ["first", "own"]
    assert b"first" not in await api.logged()

    await api.DeleteAgent(agent_id="bot")
    await sweep(api, days=30)
    assert await stored(api) == ["own"]


async def test_a_value_that_a_user_set_under_a_kept_name_stays(api):
    agent = await api.add_agent(definition=endpoint("revoked"))
    [name] = names_in(agent.definition.endpoint.headers["X-Access-Code"])
    await Workspace(api.host, api.caller).set(name, "renewed", "agent.example")
    await api.DeleteAgent(agent_id="bot")
    await sweep(api, days=30)
    assert await stored(api) == ["renewed"]


async def test_a_suites_key_stays_for_a_week_and_for_as_long_as_its_run_can_be_resumed(api, server):
    ours = Workspace(api.host, api.caller)
    for key, answer in (("finished", REPLY), ("broken", status(400))):
        server.will(answer)
        secret = await ours.set("SUITE_AGENT", key, name_by_value=True)
        await ours.run(agent=endpoint(f"${{{secret.name}}}", server.url))
    await sweep(api, days=6)
    assert await stored(api) == ["broken", "finished"]
    await sweep(api, days=8)
    assert await stored(api) == ["broken"]


def graph(url):
    tool = {"url": url, "headers": {"X-Access-Code": "open-sesame", "X-Order": "{{order}}"}}
    steps = {"start": {"variables": {"order": 7}}, "tool": tool, "task": {"instruction": "Hello"}, "end": {}}
    nodes = [{"id": kind, "type": kind, "data": data} for kind, data in steps.items()]
    edges = [{"source": a["id"], "target": b["id"]} for a, b in pairwise(nodes)]
    return {"nodes": nodes, "edges": edges}


async def test_a_header_of_a_graph_is_stored_as_a_secret_and_still_sent(api, server):
    server.will(REPLY)
    case = {"name": "graph", "checks": CASE.checks, "scenario": {"graph_json": json.dumps(graph(server.url))}}
    entry = await api.CreateCase(case={"definition": case})
    [result] = await Workspace(api.host, api.caller).run([case], agent={"endpoint": {"url": server.url}})
    assert (result.status, server.received[0].headers["X-Access-Code"]) == ("passed", "open-sesame")
    assert b"open-sesame" not in entry.SerializeToString() + await api.logged()


async def test_a_local_run_of_the_catalogue_sends_the_header_that_was_pushed(sparring, server, tmp_path):
    server.will(REPLY)
    agent = {"endpoint": server.url, "headers": {"X-Team": "blue"}}
    suite = sparring.suite(name=tmp_path.name, agent=agent, cases=[one_liner("one", "hi")])
    pushed = await asyncio.to_thread(sparring, "push", suite, "--json")
    again = await asyncio.to_thread(sparring, "push", suite, "--json")
    assert again.json["changes"] == []
    async with AsyncClient(home=sparring.environment["SPARRING_HOME"]) as client:
        await client.run(CreateRunRequest(config_id=pushed.json["config_id"]))
    assert server.received[0].headers["X-Team"] == "blue"


async def test_a_pushed_check_for_a_leak_hides_the_key_and_still_finds_it(api, server):
    key = "zk-pushed-5Rd8Lq2Wx"
    server.will({"messages": [{"role": "assistant", "content": key}]})
    checks = [{"type": "not_contains", "value_json": json.dumps(key)}]
    case = {"name": "leak", "initial_message": "Hi", "max_turns": 1, "checks": checks}
    for _ in range(2):
        pushed = await api.PushSuite(name="s", config={"agent": endpoint(key, server.url)}, cases=[case])
    [result] = await Workspace(api.host, api.caller).results(await api.CreateRun(config_id=pushed.config_id))
    assert (result.status, list(pushed.changes)) == ("failed", [])
    assert key.encode() not in await api.logged() + result.SerializeToString()
