"""Scenarios in the catalogue, and their runs, over gRPC."""

import json
from dataclasses import replace

import pytest

from sparring.v1 import result_service_pb2, scenario_service_pb2
from sparring.v1.events_pb2 import ScenarioStepTaken
from sparring.v1.suite_pb2 import Case
from sparring_runtime.events.erasure import split
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource import frontend
from tests.scenario.graphs import chain, fork, graph, node, say, stored
from tests.secrets.workspace import Workspace, refusal_of
from tests.support.hosted import hosted

GREETING = chain(say("a", "Hi"), viewport={"zoom": 2})
GREETING["nodes"][-1]["data"]["passed"] = True


@pytest.fixture
async def host(shared_home, monkeypatch, other_server):
    monkeypatch.setenv("KEY", "the-servers-own")
    monkeypatch.setenv("SPARRING_DENY_URLS", other_server.url.removeprefix("http://"))
    for module in (scenario_service_pb2, result_service_pb2):
        for service in module.DESCRIPTOR.services_by_name.values():
            for method in service.methods:
                monkeypatch.setitem(frontend._METHODS, method.name, method)
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield host


@pytest.fixture
def ours(host):
    return Workspace(host)


@pytest.fixture
def api(host, ours):
    return frontend.Frontend(host, ours.caller)


async def test_a_case_follows_its_stored_scenario_as_it_was_when_the_run_was_made(api, ours, world):
    draft = await api.CreateScenario(scenario={"name": "Greeting"})
    case = await api.CreateCase(case={"definition": {"name": "one", "scenario": {"scenario_id": "Greeting"}}})
    assert case.definition.scenario.scenario_id == draft.id
    agent = await api.add_agent(definition=world.config().agent)
    cases = await api.CreateSet(set={"name": "all", "members": [{"case_id": case.id}]})
    code, message = await refusal_of(api.CreateRun(agent_id=agent.id, set_id=cases.id))
    assert code == "FAILED_PRECONDITION" and '"Greeting", in which nodes has no start node' in message

    edited = await api.UpdateScenario(scenario={"id": draft.id, "etag": draft.etag, **stored(GREETING)})
    run = await api.CreateRun(agent_id=agent.id, set_id=cases.id)
    await api.UpdateScenario(scenario={"id": draft.id, "etag": edited.etag, **stored(chain())})
    [result] = await ours.results(run)
    assert (result.status, [it.node_id for it in result.scenario.steps]) == ("passed", ["start", "a", "end"])
    read = await api.GetResult(run_id=run.id, conversation_id=result.conversation.conversation_id)
    assert json.loads(read.case.scenario.graph_json) == GREETING | {"name": "Greeting"}
    [coverage] = (await api.GetRun(run_id=run.id)).aggregate.scenario.graphs
    assert (coverage.node_counts, coverage.edge_counts) == ([1, 1, 1], [1, 1])
    history = await api.ListHistory(entry_id=draft.id)
    assert [it.action for it in history.revisions] == ["created", "updated", "updated"]
    assert "is in use by the case" in (await refusal_of(api.DeleteScenario(scenario_id=draft.id)))[1]


async def test_pull_and_push_keep_a_case_with_its_scenario(api, world):
    entry = await api.CreateScenario(scenario={"name": "Greeting", **stored(GREETING)})
    own = {"name": "own", "scenario": stored(GREETING)}
    config = {"agent": world.config().agent}
    pointing = {"name": "pointing", "scenario": {"scenario_id": entry.id, **stored(GREETING)}}
    await api.PushSuite(name="s", config=config, cases=[own, pointing])
    pulled = (await api.PullSuite(config_id="s"))[1].cases
    assert [json.loads(it.scenario.graph_json)["viewport"] for it in pulled] == [{"zoom": 2}] * 2
    assert not (await api.PushSuite(name="s", config=config, cases=pulled)).changes

    pulled[1].scenario.graph_json = pulled[1].scenario.graph_json.replace("Hi", "Hello")
    changes = (await api.PushSuite(name="s", config=config, cases=pulled)).changes
    assert [(it.kind, it.action) for it in changes] == [("scenario", "updated")]
    assert "Hello" in (await api.GetScenario(scenario_id="Greeting")).graph_json


async def test_a_plans_limit_counts_the_scenarios_that_exist_however_they_came(host, ours, world):
    api = frontend.Frontend(host, replace(ours.caller, scenario_limit=2))

    def push(*words):
        cases = [{"name": f"c{n}", "scenario": stored(chain(say("a", it)))} for n, it in enumerate(words)]
        return api.PushSuite(name="s", config={"agent": world.config().agent}, cases=cases)

    await api.CreateScenario(scenario={"name": "first"})
    await push("same", "same")
    await push("edited", "edited")
    imported = json.dumps({"name": "i", "scenario": GREETING})
    for more in (
        push("edited", "other"),
        api.CreateScenario(scenario={"name": "third"}),
        api.ImportCases(text=imported),
        api.CreateCase(case={"definition": {"name": "made", "scenario": stored(GREETING)}}),
    ):
        code, message = await refusal_of(more)
        assert code == "RESOURCE_EXHAUSTED" and "allows 2 scenarios, and this would make 3" in message
    await api.DeleteScenario(scenario_id="first")
    await push("edited", "other")
    assert (await api.CountScenarios()).count == 2


async def test_an_editor_is_told_each_problem_by_its_node_or_edge(api):
    nodes = [node("start", "start"), say("a", "{{given}} {{x}}"), node("e", "expectation", criteria="Kind")]
    checked = await api.CheckScenario(**stored(graph(nodes, "start a gone")), variables=["given"])
    assert [(it.node_id, it.edge_id, it.field) for it in checked.problems] == [
        ("a", "", "nodes[1].data.instruction"),
        ("", "a-gone", "edges[1].target"),
    ]
    assert (checked.needs, checked.unreachable_node_ids) == (["judge"], ["e"])
    keyed = chain(node("t", "tool", endpointUrl="http://127.0.0.1/?api_key=sk-12345"))
    code, message = await refusal_of(api.CreateScenario(scenario={"name": "k", **stored(keyed)}))
    assert code == "INVALID_ARGUMENT" and "sk-12345" not in message


async def test_a_graphs_calls_use_the_workspaces_secrets_and_obey_the_url_policy(ours, world, other_server):
    def calling(name, server, **headers):
        call = node("t", "tool", endpointUrl=f"{server.url}/orders", headers=headers)
        decided = fork([say("a", "Hi"), call], {"logicType": "llm_judge", "judgeCriteria": "It greets"})
        return Case(name=name, scenario=stored(decided))

    cases = [calling("near", world.server, Authorization="Bearer ${KEY}"), calling("denied", other_server)]
    config = world.config("judge")
    config.judge.model.api_key = "${JUDGE_KEY}"
    settings = {"agent": config.agent, "judge": config.judge}
    await ours.set("JUDGE_KEY", "for-the-judge")
    assert "the workspace has no secret KEY" in (await refusal_of(ours.start(cases, **settings)))[1]
    await ours.set("KEY", "for-the-tool")
    near, denied = await ours.run(cases, **settings)
    assert near.scenario.steps[-1].node_id == "yes"
    keys = {it.headers.get("Authorization") for it in world.server.received}
    assert keys == {None, "Bearer for-the-tool", "Bearer for-the-judge"}
    assert 'the tool node "t" failed' in denied.error.message and "SPARRING_DENY_URLS" in denied.error.message
    assert other_server.received == []


def test_erasure_takes_what_a_step_holds_and_leaves_the_path():
    step = {"node_id": "if", "branch": True, "variables_json": '{"a": "private"}', "detail": "private"}
    facts, _ = split(ScenarioStepTaken(step=step))
    assert ScenarioStepTaken.FromString(facts) == ScenarioStepTaken(step={"node_id": "if", "branch": True})
