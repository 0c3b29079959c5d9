"""TryAgent, on a server."""

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from tests.resource.frontend import refused

KEY = "sk-planted-0123456789"


@pytest.fixture
async def own_shape():
    """An agent that takes `query`, and says its key back."""

    async def answer(request):
        if "query" not in (body := await request.json()):
            return web.json_response({"error": "query is required"}, status=400)
        return web.json_response({"data": {"said": f"{body['query']} with {request.headers['X-Key']}"}})

    app = web.Application()
    app.router.add_post("/ask", answer)
    async with TestServer(app, host="127.0.0.1") as server:
        yield str(server.make_url("/ask"))


async def test_a_try_shows_the_reply_and_the_calls_of_shared_tools(api, mock):
    await api.CreateTool(tool={"definition": {"name": "find", "mock_response_json": '"found"'}})
    model = {"model": "openai/agent", "base_url": mock.base_url, "api_key": KEY}
    agent = {"definition": {"model": model}, "tool_ids": ["find"]}
    tried = await api.TryAgent(agent=agent, message='#call find {"id": 1}')
    assert (tried.error, tried.why_calls_unseen) == ("", "")
    assert [it.role for it in tried.turns] == ["user", "assistant", "tool", "assistant"]
    assert tried.turns[1].tool_calls[0].name == "find" and "found" in tried.turns[2].content
    assert not (await api.ListSecrets()).secrets and not (await api.ListAgents()).agents


async def test_a_try_finds_an_endpoints_shape_and_never_shows_a_stored_key(api, own_shape):
    await api.SetSecret(name="MINE", value=KEY, hosts=["127.0.0.1"])
    agent = {"definition": {"endpoint": {"url": own_shape, "headers": {"X-Key": "${MINE}"}}}}
    assert "400" in (await api.TryAgent(agent=agent)).error
    tried = await api.TryAgent(agent=agent, discover=True)
    assert tried.found.endpoint.response_path == "data.said" and "bare text" in tried.why_calls_unseen
    assert " with " in tried.turns[-1].content and KEY.encode() not in tried.SerializeToString()
    agent["definition"]["endpoint"]["headers"]["X-Key"] = KEY
    assert (await api.TryAgent(agent=agent, discover=True)).found.endpoint.headers["X-Key"] == KEY


async def test_a_try_obeys_a_runs_rules_for_secrets_and_code(api, mock):
    await api.SetSecret(name="OTHERS", value=KEY, hosts=["other.example"])
    before = mock.stats()
    for name in ("OTHERS", "PATH"):
        endpoint = {"url": mock.endpoint, "headers": {"Authorization": f"${{{name}}}"}}
        assert name in (await api.TryAgent(agent={"definition": {"endpoint": endpoint}})).error
    assert mock.stats() == before
    with refused("INVALID_ARGUMENT", "agent.definition.python"):
        await api.TryAgent(agent={"definition": {"python": "agent.py:run"}})
