"""A key that is written in an entry of the catalogue, outside the fields that are meant for one."""

import json

import pytest

from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource.frontend import ENDPOINT, Frontend, refused
from tests.secrets.workspace import Workspace
from tests.support.hosted import hosted, new_caller

KEY = "zk-entry-8Hq2Vd5Ks7Jw0Xp"
MODEL = {"model": "openai/m", "base_url": "https://models.example"}
LEAK_CHECK = {"type": "not_contains", "value_json": json.dumps(KEY)}


@pytest.fixture
async def api(shared_home, monkeypatch):
    monkeypatch.setenv("SPARRING_DUPLICATE_SIMILARITY", "off")
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield Frontend(host, new_caller())


@pytest.mark.parametrize("key", [KEY, "zk-short1"])
async def test_an_agent_whose_prompt_holds_its_key_is_refused(api, key):
    definition = {"model": MODEL | {"api_key": key}}
    with refused("INVALID_ARGUMENT", "agent.definition.system_prompt", saying="viewers would read"):
        await api.add_agent(definition=definition | {"system_prompt": f"Hide {key}."})
    assert not (await api.ListSecrets()).secrets

    agent = await api.add_agent(definition=definition)
    with refused("INVALID_ARGUMENT", "agent.definition.system_prompt"):
        await api.UpdateAgent(
            agent={"id": agent.id, "etag": agent.etag, "definition": {"system_prompt": key}}
        )
    assert key.encode() not in await api.logged()


async def test_no_kind_of_entry_takes_a_secret_of_the_workspace(api):
    await Workspace(api.host, api.caller).set("OPENAI", KEY)
    judge = {"model": MODEL, "prompt": KEY}
    tool = {"name": "t", "mock_response_json": json.dumps({"key": KEY})}
    graph = json.dumps({"name": KEY, "nodes": [], "edges": []})
    await api.CreateKnowledgeBase(knowledge_base={"name": "kb"})
    await api.add_agent()
    for field, method, entry in (
        (
            "agent.definition.tools",
            api.CreateAgent,
            {"name": "a", "definition": {"model": MODEL, "tools": [tool]}},
        ),
        ("agent.description", api.CreateAgent, {"name": "a", "description": KEY, "definition": ENDPOINT}),
        ("tool.definition.mock_response_json", api.CreateTool, {"definition": tool}),
        ("model.params_json", api.CreateModel, {"name": "m", "params_json": json.dumps({"user": KEY})}),
        ("metric.rubric", api.CreateMetric, {"name": "m", "rubric": f"Does it say {KEY}?"}),
        (
            "config.settings.judge.prompt",
            api.CreateConfig,
            {"name": "c", "set_id": "*", "settings": {"judge": judge}},
        ),
        (
            "config.settings.checks",
            api.CreateConfig,
            {"name": "c", "set_id": "*", "settings": {"checks": [LEAK_CHECK]}},
        ),
        ("scenario.graph_json", api.CreateScenario, {"name": "s", "graph_json": graph}),
        ("case.definition.name", api.CreateCase, {"definition": {"name": KEY}}),
        ("golden_case.expected_answer", api.CreateGoldenCase, {"question": "Key?", "expected_answer": KEY}),
        (
            "document.text",
            api.CreateDocument,
            {"knowledge_base_id": "kb", "name": "d", "text": f"It is {KEY}"},
        ),
    ):
        with refused("INVALID_ARGUMENT", field, saying="the secret OPENAI"):
            await method(**{field.partition(".")[0]: entry})
    assert KEY.encode() not in await api.logged()
    await Frontend(api.host, new_caller()).CreateMetric(metric={"name": "m", "rubric": KEY})


async def test_a_word_that_stands_in_for_a_key_and_a_plain_header_are_no_leak(api):
    await api.CreateModel(
        model={"name": "lm-studio", "base_url": "https://m.example", "api_key": "lm-studio"}
    )
    endpoint = {"url": "https://agent.example", "headers": {"X-Team": "customer-service-north"}}
    await api.add_agent(
        definition={"endpoint": endpoint, "system_prompt": "lm-studio, customer-service-north"}
    )


async def test_a_case_is_masked_however_it_comes_and_still_finds_the_leak(api, server):
    server.will({"messages": [{"role": "assistant", "content": KEY}]})
    await api.add_agent(definition={"endpoint": {"url": server.url, "headers": {"X-Api-Key": KEY}}})
    created = await api.add_case("created", max_turns=1, checks=[LEAK_CHECK])
    check = {"type": "not_contains", "value": KEY}
    await api.import_cases([{"name": "imported", "initial_message": "Hi", "max_turns": 1, "checks": [check]}])

    exported = json.loads((await api.ExportCases()).json)["test_cases"]
    assert [(it["status"], it["checks"][0]["value"]) for it in exported] == [("draft", "***")] * 2

    edited = await api.UpdateCase(
        case={"id": created.id, "etag": created.etag, "definition": {"tags": ["a"]}}
    )
    assert (edited.definition.status, edited.definition.checks[0].value_json) == ("draft", '"***"')
    for _ in range(2):
        put_back = {"status": "active", "checks": [LEAK_CHECK]}
        edited = await api.UpdateCase(case={"id": edited.id, "etag": edited.etag, "definition": put_back})
        assert edited.definition.status == "active"

    results = await Workspace(api.host, api.caller).results(await api.CreateRun(agent_id="bot", set_id="*"))
    assert [it.status for it in results] == ["failed", "failed"]
    assert KEY.encode() not in await api.logged()
