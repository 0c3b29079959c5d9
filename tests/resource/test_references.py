"""No change to one entry breaks another, and a step of several writes happens whole or not at all."""

import json

from tests.resource.frontend import refused

GRAPH = {
    "nodes": [
        {"id": "a", "type": "start", "data": {}},
        {"id": "b", "type": "task", "data": {"instruction": "Hi"}},
        {"id": "c", "type": "end", "data": {}},
    ],
    "edges": [{"id": "ab", "source": "a", "target": "b"}, {"id": "bc", "source": "b", "target": "c"}],
}
JUDGE = {"model": {"model": "openai/judge"}}


async def test_a_knowledge_base_stays_while_a_config_names_it_and_the_field_can_be_cleared(api):
    settings = {"judge": JUDGE | {"knowledge_base": {"name": "facts", "passages": 2}}}
    with refused("NOT_FOUND", saying="knowledge_base.name: there is no knowledge base"):
        await api.CreateConfig(config={"name": "nightly", "set_id": "*", "settings": settings})
    base = await api.CreateKnowledgeBase(knowledge_base={"name": "facts"})
    config = await api.CreateConfig(config={"name": "nightly", "set_id": "*", "settings": settings})
    in_use = 'the knowledge base "facts" is in use by the config "nightly"'
    with refused("FAILED_PRECONDITION", saying=in_use):
        await api.UpdateKnowledgeBase(knowledge_base={"id": base.id, "etag": base.etag, "name": "other"})
    with refused("FAILED_PRECONDITION", saying=in_use):
        await api.DeleteKnowledgeBase(knowledge_base_id="facts")
    mask = {"paths": ["settings.judge.knowledge_base.name"]}
    cleared = await api.UpdateConfig(config={"id": config.id, "etag": config.etag}, update_mask=mask)
    assert not cleared.settings.judge.HasField("knowledge_base")
    await api.DeleteKnowledgeBase(knowledge_base_id="facts")


async def test_a_scenario_goes_with_its_case_and_set_or_all_three_stay(api):
    scenario = await api.CreateScenario(scenario={"name": "hello", "graph_json": json.dumps(GRAPH)})
    with refused("INVALID_ARGUMENT"):
        await api.PrepareScenario(scenario_id="hello", user_context_json="{")
    assert not (await api.ListSets()).sets
    set_id = (await api.PrepareScenario(scenario_id="hello")).set_id
    assert (await api.PrepareScenario(scenario_id="hello", user_context_json='{"a":1}')).set_id == set_id
    other = await api.add_case("follower", scenario={"scenario_id": scenario.id}, initial_message=None)
    with refused("FAILED_PRECONDITION", saying='the scenario "hello" is in use by the case "follower"'):
        await api.DeleteScenario(scenario_id="hello")
    assert await api.case_names() == ["hello", "follower"]
    assert len((await api.GetSet(set_id=set_id)).members) == 1
    await api.DeleteCase(case_id=other.id)
    await api.DeleteScenario(scenario_id="hello")
    assert not (await api.case_names() or (await api.ListSets()).sets)


async def all_active(api, **request):
    head, *parts = await api.ReadSuite(agent_id="bot", set_id="*", **request)
    return head.origin, [case for part in parts for case in part.cases]


async def test_no_one_case_blocks_a_run_of_all_active_cases(api):
    await api.add_agent()
    bare = await api.add_case("bare", checks=[])
    with refused("INVALID_ARGUMENT", saying='"bare" has nothing to decide it'):
        await all_active(api)
    first = await api.add_case("refund", id="r")
    await api.add_case("unfinished", status="draft")
    namesake = {
        "name": "refund",
        "id": "r",
        "initial_message": "Hi",
        "checks": [{"type": "regex", "value": "."}],
    }
    (second,) = (await api.import_cases([namesake], collection="kept")).case_ids
    await api.CreateScenario(scenario={"name": "broken"})
    await api.PrepareScenario(scenario_id="broken")

    origin, cases = await all_active(api)
    assert [(it.name, it.id, it.entry_id) for it in cases] == [
        ("refund", "r", first.id),
        ("refund (kept)", "r (kept)", second),
    ]
    assert ([it.name for it in origin.left_out], origin.left_out_count) == (["bare", "broken"], 2)
    origin, cases = await all_active(api, overrides={"judge": JUDGE})
    assert (cases[0].name, origin.left_out_count) == ("bare", 1)

    chosen = await api.CreateSet(set={"name": "chosen"}, case_ids=[second, first.id])
    _, part = await api.ReadSuite(agent_id="bot", set_id=chosen.id)
    assert [it.name for it in part.cases] == ["refund (kept)", "refund"]
    await api.CreateSet(set={"name": "with bare"}, case_ids=[first.id, bare.id])
    with refused("INVALID_ARGUMENT", saying="nothing to decide it"):
        await api.ReadSuite(agent_id="bot", set_id="with bare")


async def test_the_set_that_an_earlier_console_stored_stands_for_all_active_cases(api):
    await api.add_agent()
    old = await api.add_case("old")
    description = "Kept by the console, which fills it anew for each run of all active cases."
    stored = await api.CreateSet(set={"name": "All active cases", "description": description}, filter={})
    await api.add_case("new")
    await api.DeleteCase(case_id=old.id)
    origin, cases = await all_active(api)
    assert (origin.set_id, [it.name for it in cases]) == (stored.id, ["new"])


async def test_a_file_for_a_message_that_nobody_sends_is_not_dropped_unseen(api):
    await api.add_agent()
    bill = {"name": "bill.pdf", "media_type": "application/pdf", "content": b"%PDF-1.4", "message_index": 1}
    await api.add_case("bill", attachments=[bill])
    with refused("INVALID_ARGUMENT", saying='of "bill" goes with message 2, which nobody sends'):
        await all_active(api)
    _, cases = await all_active(api, overrides={"user_simulator": {"model": {"model": "openai/user"}}})
    assert len(cases) == 1
