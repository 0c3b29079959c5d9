import asyncio

from aiohttp import web

from sparring.v1.suite_pb2 import ModelSettings
from sparring_resource.parts import Parts
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource.frontend import ENDPOINT, SAYS_HELLO, Frontend, refused
from tests.support.hosted import hosted, new_caller


async def test_a_suite_is_composed_of_agent_set_config_and_overrides(api):
    smart = {"provider": "openai", "model": "gpt-4o", "api_key": "${KEY}", "requests_per_minute": 60}
    await api.CreateModel(model=smart | {"name": "smart"})
    await api.CreateMetric(metric={"name": "tone", "rubric": "Is it kind?", "weight": 3})
    agent = await api.add_agent(definition={"model": {"model": "smart", "temperature": 0}})
    a, b, draft = await api.add_case("a"), await api.add_case("b"), await api.add_case("c", status="draft")
    members = [{"case_id": b.id, "repetitions": 3}, {"case_id": draft.id}, {"case_id": a.id}]
    case_set = await api.CreateSet(set={"name": "s", "members": members})
    judge = {"model": {"model": "smart"}, "metrics": [{"metric": "tone", "weight": 1}]}
    settings = {"judge": judge, "concurrency": 9, "cases_pass_threshold": 0}
    stored = await api.CreateConfig(config={"name": "nightly", "set_id": "s", "settings": settings})
    head, cases = await api.ReadSuite(agent_id="bot", config_id="nightly", overrides={"turn_limit": 7})
    config, origin = head.config, head.origin
    assert (head.name, origin.agent_id, origin.agent_slug, origin.agent_version) == (
        "nightly",
        agent.id,
        "bot",
        1,
    )
    assert (origin.set_id, origin.config_id) == (case_set.id, stored.id)
    assert [(case.name, case.repetitions) for case in cases.cases] == [("b", 3), ("a", 0)]
    assert config.agent.model == ModelSettings(
        model="openai/gpt-4o", api_key="${KEY}", requests_per_minute=60, temperature=0
    )
    assert (config.judge.metrics[0].rubric, config.judge.metrics[0].weight) == ("Is it kind?", 1)
    assert (config.concurrency, config.turn_limit, config.timeout_per_test_case_ms) == (9, 7, 120_000)
    assert (config.judge.pass_threshold, config.metrics_pass_threshold, config.cases_pass_threshold) == (
        75,
        80,
        0,
    )
    head, _ = await api.ReadSuite(agent_id="bot", config_id="nightly", override_mask={"paths": ["judge"]})
    assert not head.config.HasField("judge")


async def test_a_suite_that_cannot_run_is_refused_with_the_cause(api):
    await api.add_agent()
    await api.import_cases([{"name": "Vague", "initial_message": "Hi"}])
    await api.CreateSet(set={"name": "s"}, filter={})
    judge = {"model": {"model": "openai/m"}}
    for overrides, field, saying in (
        ({}, "cases[0]", '"Vague" has nothing to decide it'),
        ({"judge": judge | {"pass_threshold": 101}}, "overrides.judge.pass_threshold", "at most 100"),
        ({"judge": judge | {"metrics": [{"metric": "tone"}]}}, "overrides.judge.metrics[0]", "no rubric"),
        ({"judge": judge, "agent": {"python": "a.py:f"}}, "overrides.agent.python", "does not run"),
        ({"judge": {"model": {"model": "openai/m", "api_key": "sk-literal"}}}, "overrides", "stores nothing"),
    ):
        with refused("INVALID_ARGUMENT", field, saying):
            await api.ReadSuite(agent_id="bot", set_id="s", overrides=overrides)
    with refused("INVALID_ARGUMENT", "cases[1].difficulty"):
        cases = [{"name": "a"} | SAYS_HELLO, {"name": "b", "difficulty": "Medium"}]
        await api.SaveSuite(name="s", config={"agent": ENDPOINT}, cases=cases)
    case_id = (await api.GetCase(case_id="Vague")).id
    with refused("INVALID_ARGUMENT", "set.members[1]"):
        await api.CreateSet(set={"name": "twice"}, case_ids=[case_id, case_id])


async def test_hooks_warn_of_new_cases_and_enrich_those_of_a_run(api, monkeypatch):
    async def warn(parts, caller, added):
        return [f"saw {entry.definition.name}" for entry in added]

    async def enrich(parts, caller, config, cases):
        cases[0].references.add(question=caller.workspace)

    monkeypatch.setattr(Parts, "warnings_for", warn)
    monkeypatch.setattr(Parts, "enrich", enrich)
    case = await api.add_case("a")
    assert case.warnings == ["saw a"]
    assert (await api.import_cases([{"name": "a"}, {"name": "b"}])).warnings == ["saw b"]
    await api.add_agent()
    await api.CreateSet(set={"name": "s"}, case_ids=[case.id])
    _, batch = await api.ReadSuite(agent_id="bot", set_id="s")
    assert batch.cases[0].references[0].question == api.caller.workspace


async def test_edits_in_mid_run_change_nothing_in_that_run(shared_home, monkeypatch):
    monkeypatch.setenv("SPARRING_DUPLICATE_SIMILARITY", "off")
    heard, is_called, may_answer = [], asyncio.Event(), asyncio.Event()

    async def respond(request):
        said = (await request.json())["messages"][-1]["content"]
        heard.append((request.path, said, request.headers["X-Api-Key"]))
        is_called.set()
        await may_answer.wait()
        return web.json_response({"messages": [{"role": "assistant", "content": "hello"}]})

    server = web.ServerRunner(web.Server(respond))
    await server.setup()
    await web.TCPSite(server, "127.0.0.1", 0).start()
    url = f"http://127.0.0.1:{server.addresses[0][1]}"
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        host.cleanup.push_async_callback(server.cleanup)
        api = Frontend(host, new_caller())
        agent = await api.add_agent(definition={"endpoint": {"url": f"{url}/old"}})
        await api.add_case("first")
        second = await api.add_case("second", checks=[{"type": "equals", "value_json": '"bye"'}])
        await api.CreateSet(set={"name": "s"}, filter={})
        settings = {"concurrency": 1, "cases_pass_threshold": 50, "metrics_pass_threshold": 0}
        config = await api.CreateConfig(config={"name": "c", "set_id": "s", "settings": settings})
        overrides = {"agent": {"endpoint": {"headers": {"X-Api-Key": "the-runs-key"}}}}
        run = await api.CreateRun(agent_id="bot", config_id="c", overrides=overrides)
        await asyncio.wait_for(is_called.wait(), 60)

        moved = {"endpoint": {"url": f"{url}/new"}}
        await api.UpdateAgent(agent={"id": agent.id, "etag": agent.etag, "definition": moved})
        await api.PublishAgent(agent_id="bot")
        passing = SAYS_HELLO | {"initial_message": "Changed"}
        await api.UpdateCase(case={"id": second.id, "etag": second.etag, "definition": passing})
        stricter = {"cases_pass_threshold": 100}
        await api.UpdateConfig(config={"id": config.id, "etag": config.etag, "settings": stricter})
        may_answer.set()

        ended = (await api.WatchRun(run_id=run.id, progress_only=True))[-1].run
        assert heard == [("/old", "Hi", "the-runs-key")] * 2
        assert [it.status for it in (await api.ListResults(run_id=run.id)).results] == ["passed", "failed"]
        assert (ended.origin.agent_version, ended.config.cases_pass_threshold) == (1, 50)
        assert "the-runs-key" not in str(ended)
