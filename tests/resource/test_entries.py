import asyncio

from sparring.v1.metric_service_pb2 import MetricEntry
from sparring_resource.catalogue import Catalogue
from sparring_runtime.events.database import Database
from sparring_runtime.events.log import EventLog
from tests.resource.frontend import ENDPOINT, Frontend, refused
from tests.support.hosted import hosted, new_caller

TONE = {"name": "tone", "rubric": "Is it kind?"}


async def test_an_update_needs_the_current_etag_and_changes_only_its_mask(api):
    made = await api.CreateMetric(metric=TONE | {"tier": "style", "weight": 2})
    with refused("INVALID_ARGUMENT", "metric.etag"):
        await api.UpdateMetric(metric={"id": made.id, "rubric": "x"})
    edit = {"id": made.id, "etag": made.etag, "rubric": "Is it warm?", "tier": "ignored"}
    with refused("INVALID_ARGUMENT", "update_mask"):
        await api.UpdateMetric(metric=edit, update_mask={"paths": ["rubrik"]})
    updated = await api.UpdateMetric(metric=edit, update_mask={"paths": ["rubric", "weight"]})
    assert (updated.rubric, updated.tier, updated.HasField("weight")) == ("Is it warm?", "style", False)
    assert updated.created_at == made.created_at != updated.updated_at
    with refused("ABORTED"):
        await api.UpdateMetric(metric=edit)
    with refused("ABORTED"):
        await api.DeleteMetric(metric_id=made.id, etag=made.etag)
    assert await api.GetMetric(metric_id="tone") == updated


async def test_history_says_who_changed_what_and_outlives_the_entry(api, host):
    colleague = Frontend(host, type(api.caller)(api.caller.workspace, "key:ci"))
    made = await api.CreateMetric(metric=TONE)
    await colleague.UpdateMetric(metric={"id": made.id, "etag": made.etag, "rubric": "Is it warm?"})
    await api.DeleteMetric(metric_id="tone")
    first = await api.ListHistory(entry_id=made.id, page_size=2)
    last = await api.ListHistory(entry_id=made.id, page_token=first.next_page_token)
    assert [(it.action, it.actor, it.changed_fields) for it in (*first.revisions, *last.revisions)] == [
        ("created", api.caller.actor, []),
        ("updated", "key:ci", ["rubric"]),
        ("deleted", api.caller.actor, []),
    ]
    assert not last.next_page_token
    assert first.revisions[0].changed_at == made.created_at
    assert MetricEntry.FromString(first.revisions[0].entry.value).rubric == "Is it kind?"
    assert (await api.CreateMetric(metric=TONE)).id != made.id


async def test_a_request_id_makes_a_create_safe_to_repeat(api):
    made = await asyncio.gather(*(api.CreateMetric(metric=TONE, request_id="r1") for _ in range(3)))
    assert made[0] == made[1] == made[2]
    with refused("ALREADY_EXISTS", "request_id"):
        await api.CreateMetric(metric=TONE | {"name": "other"}, request_id="r1")
    assert len((await api.ListMetrics()).metrics) == 1


async def test_racing_replicas_give_a_slug_once_and_let_one_editor_win(api, shared_home):
    async def outcomes(calls):
        ended = await asyncio.gather(*calls, return_exceptions=True)
        return sorted(it.code().name if isinstance(it, Exception) else "OK" for it in ended)

    async with hosted(shared_home, ["resource"], takes_work=False) as second:
        replicas = [api, Frontend(second, api.caller)] * 5
        assert await outcomes(it.add_agent() for it in replicas) == ["ALREADY_EXISTS"] * 9 + ["OK"]
        agent = await replicas[1].GetAgent(agent_id="bot")
        edits = (
            it.UpdateAgent(agent={"id": agent.id, "etag": agent.etag, "description": str(number)})
            for number, it in enumerate(replicas)
        )
        assert await outcomes(edits) == ["ABORTED"] * 9 + ["OK"]
        assert await outcomes(it.add_case(str(number)) for number, it in enumerate(replicas)) == ["OK"] * 10


async def test_another_workspace_finds_nothing(api, host):
    agent, case = await api.add_agent(), await api.add_case("a", tags=["t"])
    case_set = await api.CreateSet(set={"name": "s"}, case_ids=[case.id])
    saved = await api.SaveSuite(name="s", config={"agent": ENDPOINT}, cases=[case.definition])
    stranger = Frontend(host, new_caller())
    for call in (
        lambda: stranger.GetAgent(agent_id=agent.id),
        lambda: stranger.GetAgent(agent_id="bot"),
        lambda: stranger.UpdateCase(case=case),
        lambda: stranger.DeleteSet(set_id=case_set.id),
        lambda: stranger.ListHistory(entry_id=case.id),
        lambda: stranger.CreateSet(set={"name": "s"}, case_ids=[case.id]),
        lambda: stranger.ReadSuite(agent_id=agent.id, set_id=case_set.id),
        lambda: stranger.ReadSuite(suite_id=saved.suite_id),
        lambda: api.GetTool(tool_id=case.id),
    ):
        with refused("NOT_FOUND"):
            await call()
    assert await stranger.case_names() == await stranger.case_names(tags=["t"]) == []


async def test_what_is_in_use_is_neither_deleted_nor_renamed(api):
    tool = await api.CreateTool(tool={"definition": {"name": "refund"}})
    model = await api.CreateModel(model={"name": "smart", "provider": "openai", "model": "gpt-4o"})
    await api.CreateMetric(metric=TONE)
    agent, case = await api.add_agent(tool_ids=["refund"]), await api.add_case("a")
    await api.CreateSet(set={"name": "s"}, case_ids=[case.id])
    judge = {"model": {"model": "smart"}, "metrics": [{"metric": "tone"}]}
    await api.CreateConfig(
        config={"name": "c", "set_id": "s", "agent_id": "bot", "settings": {"judge": judge}}
    )
    deletions = [
        lambda: api.DeleteAgent(agent_id="bot"),
        lambda: api.DeleteTool(tool_id=tool.id),
        lambda: api.DeleteSet(set_id="s"),
        lambda: api.DeleteCase(case_id=case.id),
        lambda: api.DeleteModel(model_id="smart"),
        lambda: api.DeleteMetric(metric_id="tone"),
    ]
    for call in (
        *deletions,
        lambda: api.UpdateModel(model={"id": model.id, "etag": model.etag, "name": "x"}),
    ):
        with refused("FAILED_PRECONDITION", saying="is in use by"):
            await call()
    await api.DeleteConfig(config_id="c")
    for call in deletions:
        await call()
    assert await api.sql("SELECT 1 FROM entries WHERE parent_id = $1", agent.id) == []


async def test_read_tables_that_were_dropped_are_rebuilt_the_same(api, host):
    await api.add_agent()
    kept, gone = await api.add_case("kept", tags=["t"]), await api.add_case("gone", tags=["t"])
    await api.UpdateCase(case={"id": kept.id, "etag": kept.etag, "definition": {"difficulty": "hard"}})
    await api.DeleteCase(case_id=gone.id)

    async def everything():
        return [
            await api.ListCases(filter={"tags": ["t"]}),
            await api.ListAgentVersions(agent_id="bot"),
            await api.ListHistory(entry_id=gone.id),
        ]

    before = await everything()
    database = Database(host.settings.postgres_urls["resource"], "resource")
    catalogue = Catalogue(EventLog(database), admission=None, unused_secrets=None)
    assert await catalogue.rebuild(api.caller.workspace) == 6
    assert await everything() == before
    await api.sql("DROP TABLE entries, entry_names, case_terms")
    await catalogue.rebuild()
    database.close()
    assert await everything() == before
