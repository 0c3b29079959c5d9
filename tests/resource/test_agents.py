from tests.resource.frontend import ENDPOINT, refused

KEY = "sk-planted-0123456789"


async def edit(api, **fields):
    agent = await api.GetAgent(agent_id="bot")
    return await api.UpdateAgent(agent={"id": agent.id, "etag": agent.etag} | fields)


async def test_a_draft_is_published_compared_and_rolled_back(api):
    made = await api.CreateAgent(agent={"name": "Bót!", "definition": ENDPOINT | {"system_prompt": "a\nb"}})
    assert (made.slug, made.mode, made.published_version) == ("bot", "endpoint", 1)
    assert (await api.PublishAgent(agent_id="bot")).version == 1
    await edit(api, definition={"system_prompt": "a\nc"}, published_version=9)
    assert (await api.GetAgentVersion(agent_id="bot")).definition.system_prompt == "a\nb"
    (difference,) = (await api.DiffAgentVersions(agent_id="bot")).differences
    assert (difference.field, difference.after_json) == ("system_prompt", '"a\\nc"')
    assert difference.text_diff.endswith(" a\n-b\n+c")
    with refused("FAILED_PRECONDITION", saying="unpublished"):
        await api.RollbackAgent(agent_id="bot", version=1)
    with refused("ABORTED"):
        await api.PublishAgent(agent_id="bot", etag=made.etag)
    await api.PublishAgent(agent_id="bot")
    await api.RollbackAgent(agent_id="bot", version=1)
    versions = (await api.ListAgentVersions(agent_id="bot")).versions
    assert [(it.version, it.definition.system_prompt, it.restored_version) for it in versions] == [
        (1, "a\nb", 0),
        (2, "a\nc", 0),
        (3, "a\nb", 1),
    ]
    assert (await api.GetAgent(agent_id="bot")).definition == made.definition
    with refused("NOT_FOUND"):
        await api.GetAgentVersion(agent_id="bot", version=4)


async def test_a_version_keeps_a_shared_tool_as_it_was(api):
    tool = await api.CreateTool(tool={"definition": {"name": "refund", "description": "old"}})
    await api.add_agent(tool_ids=["refund"])
    await api.UpdateTool(tool={"id": tool.id, "etag": tool.etag, "definition": {"description": "new"}})
    assert (await api.GetAgentVersion(agent_id="bot")).definition.tools[0].description == "old"
    assert (await api.PublishAgent(agent_id="bot")).definition.tools[0].description == "new"
    diff = await api.DiffAgentVersions(agent_id="bot", from_version=1, to_version=2)
    assert [it.field for it in diff.differences] == ["tools.refund.function.description"]
    assert (await api.RollbackAgent(agent_id="bot", version=1)).definition.tools[0].description == "old"
    assert (await api.GetAgent(agent_id="bot")).tool_ids == [tool.id]
    diff = await api.DiffAgentVersions(agent_id="bot")
    assert ([it.after_json for it in diff.differences], diff.has_edits) == (['"new"'], False)


async def test_a_rollback_takes_over_only_the_shared_tools_that_are_gone(api):
    gone, kept = [await api.CreateTool(tool={"definition": {"name": name}}) for name in ("gone", "kept")]
    await api.add_agent(tool_ids=["gone", "kept"])
    await edit(api, tool_ids=["kept"])
    await api.PublishAgent(agent_id="bot")
    await api.DeleteTool(tool_id=gone.id)
    restored = await api.RollbackAgent(agent_id="bot", version=1)
    agent = await api.GetAgent(agent_id="bot")
    assert [it.name for it in restored.definition.tools] == ["gone", "kept"]
    assert ([it.name for it in agent.definition.tools], agent.tool_ids) == (["gone"], [kept.id])
    with refused("INVALID_ARGUMENT", "tool.definition.name", 'the agent "bot"'):
        await api.UpdateTool(tool={"id": kept.id, "etag": kept.etag, "definition": {"name": "gone"}})


async def test_a_bad_agent_is_refused_at_its_field_and_leaves_nothing(api):
    keyed = {"url": "https://agent.example", "headers": {"Authorization": KEY}}
    for fields, field in (
        ({"definition": {}}, "agent.definition"),
        ({"slug": "Not A Slug", "definition": {"endpoint": keyed}}, "agent.slug"),
        ({"definition": {"python": "agent.py:run"}}, "agent.definition.python"),
        ({"definition": {"endpoint": {"url": "ftp://x"}}}, "agent.definition.endpoint"),
        ({"definition": {"endpoint": keyed | {"url": "${BASE}/x"}}}, "agent.definition.endpoint"),
        ({"definition": {"model": {"model": "m", "temperature": 3}}}, "agent.definition.model.temperature"),
        (
            {"definition": ENDPOINT | {"tools": [{"name": "t", "live": True}]}},
            "agent.definition.tools[0].webhook",
        ),
        (
            {"definition": ENDPOINT | {"tools": [{"name": "t", "parameters_json": "[1]"}]}},
            "agent.definition.tools[0].parameters_json",
        ),
        ({"traces": {"url": "https://me:password@traces.example"}}, "agent.traces.url"),
    ):
        with refused("INVALID_ARGUMENT", field):
            await api.add_agent(**fields)
    assert await api.logged() == b""


async def test_a_key_that_is_written_out_becomes_a_secret_for_its_host(api):
    endpoint = {"url": f"https://me:{KEY}@agent.example/x", "headers": {"Authorization": f"Bearer {KEY}"}}
    model = {"model": "openai/m", "base_url": "https://judge.example/v1", "api_key": KEY}
    replies = [
        await api.add_agent(definition={"endpoint": endpoint}),
        await api.CreateModel(model={"name": "m", "base_url": "https://model.example:8443", "api_key": KEY}),
        await api.CreateTool(
            tool={"definition": {"name": "t", "webhook": {"url": f"http://tool.example?key={KEY}"}}}
        ),
    ]
    saved = await api.SaveSuite(name="s", config={"judge": {"model": model}})
    replies += await api.ReadSuite(suite_id=saved.suite_id)
    assert KEY not in str(replies)
    assert KEY.encode() not in await api.logged()
    secrets = (await api.ListSecrets()).secrets
    assert all(f"${{{secret.name}}}" in str(replies) for secret in secrets)
    assert sorted(secret.hosts[0] for secret in secrets) == [
        *["agent.example:443"] * 2,
        *("judge.example:443", "model.example:8443", "tool.example:80"),
    ]
