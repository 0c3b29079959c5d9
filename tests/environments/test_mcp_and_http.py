import json
import sys
from collections import defaultdict
from contextlib import asynccontextmanager
from typing import Any

import psutil
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from mcp.server import MCPServer
from mcp.server.mcpserver import Context

from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.instance import ToolResult
from sparring_providers.models.url_policy import UrlPolicy
from tests.environments.outside import EXAMPLES, opened
from tests.protocols.servers import serving

DELIVERED = {"orders": {"A": {"status": "delivered"}}}


def names(tools):
    return [it["function"]["name"] for it in tools]


async def test_an_mcp_command_is_given_its_state_hides_two_tools_and_ends_with_the_conversation():
    script = str(EXAMPLES / "environments/mcp_server.py")
    async with opened({"mcp": [sys.executable, script], "user_tools": ["find_order"]}, DELIVERED) as shop:
        (process,) = [
            it for it in psutil.Process().children() if it.status() != "zombie" and script in it.cmdline()
        ]
        assert (names(shop.tools), names(shop.user_tools)) == (["refund"], ["find_order"])
        assert (await shop.call("sparring_state", {})).is_error
        assert await shop.call("refund", {"order_id": "A"}) == ToolResult("refunded")
        again = await shop.call("refund", {"order_id": "A"})
        assert again.is_error and "only a delivered order" in again.content
        assert await shop.state() == {"orders": {"A": {"status": "refunded"}}}
    assert not process.is_running()


@pytest.fixture(scope="module")
def counter():
    """Keeps a count for each session, and notes the header that a server without sessions would use."""
    server, states = MCPServer("counter", log_level="ERROR"), defaultdict(dict)

    def state_of(context):
        headers = context.request_context.request.headers
        return states[headers["mcp-session-id"], headers["sparring-instance"]]

    @server.tool()
    def reset(initial_state: dict[str, Any], seed: int, context: Context) -> None:
        state_of(context).update(initial_state, seed=seed)

    @server.tool()
    def dump(context: Context) -> dict[str, Any]:
        return state_of(context)

    @server.tool()
    def add(context: Context) -> str:
        state_of(context)["count"] += 1
        return "added"

    with serving(lambda _: server.streamable_http_app()) as url:
        yield {"mcp": f"{url}/mcp", "setup_tool": "reset", "state_tool": "dump", "seed": 3}, states


async def test_each_instance_of_an_mcp_url_has_its_own_session(counter):
    settings, states = counter
    async with opened(settings, {"count": 1}) as one, opened(settings, {"count": 10}) as other:
        await one.call("add", {})

        assert names(one.tools) == ["add"]
        assert (await one.state(), await other.state()) == ({"count": 2, "seed": 3}, {"count": 10, "seed": 3})
    assert len({part for key in states for part in key}) == 4


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"state_tool": None}, "has no tool sparring_state to give its state"),
        ({"setup_tool": None}, "has no tool sparring_setup"),
        ({"setup_tool": "add"}, "needs a parameter named initial_state"),
        ({"state_tool": "add"}, 'gave "added", which is not JSON'),
        ({"tools": ["dump"]}, "nobody may call it"),
        ({"user_tools": ["ad"]}, "has no tool ad .* It has: reset, dump, add"),
    ],
)
async def test_an_mcp_server_that_cannot_be_an_environment_says_what_it_lacks(counter, change, cause):
    with pytest.raises(EnvironmentFailed, match=cause):
        async with opened(counter[0] | change, {"count": 1}):
            pass


@asynccontextmanager
async def service(**replies):
    """A call is answered with the status and the body in its arguments."""
    seen = []

    async def answer(request):
        body = await request.json() if request.can_read_body else None
        seen.append((request.method, request.path_qs, request.headers.get("X-Key"), body))
        if (last := request.path.rpartition("/")[2]) == "call":
            return web.Response(status=body["arguments"]["status"], text=body["arguments"]["text"])
        tools = {
            "tools": [{"name": "act"}],
            "user_tools": [{"type": "function", "function": {"name": "tap"}}],
        }
        return web.Response(text=({"tools": json.dumps(tools), "state": "{}"} | replies).get(last, ""))

    application = web.Application()
    application.router.add_route("*", "/{path:.*}", answer)
    async with TestServer(application, host="127.0.0.1") as server:
        yield f"http://127.0.0.1:{server.port}", seen


async def test_an_http_service_is_sent_the_five_requests_with_its_key_and_a_call_only_once():
    async with service() as (url, seen):
        settings = {"http": f"{url}/shops/?team=a", "headers": {"X-Key": "${SHOP_KEY}"}}
        async with opened(settings, DELIVERED, variables={"SHOP_KEY": "a-long-secret"}) as shop:

            def act(status, text):
                return shop.call("act", {"status": status, "text": text})

            assert (names(shop.tools), names(shop.user_tools)) == (["act"], ["tap"])
            assert await act(200, '{"result": {"a": 1}}') == ToolResult('{"a":1}')
            assert (
                await act(200, '{"error": "no"}')
                == await act(409, '{"error": "no"}')
                == ToolResult.error("no")
            )
            assert await act(500, "KeyError") == ToolResult.error("HTTP 500: KeyError")
            for status, text, cause in ((503, "", "503"), (404, "", "404"), (200, "{}", "must answer POST")):
                with pytest.raises(EnvironmentFailed, match=cause):
                    await act(status, text)

    instance = seen[0][1].partition("?")[0]
    steps = [("PUT", ""), ("GET", "/tools"), ("GET", "/state"), *[("POST", "/call")] * 7, ("DELETE", "")]
    assert [it[:3] for it in seen] == [(how, f"{instance}{it}?team=a", "a-long-secret") for how, it in steps]
    assert instance.count("/") == 2
    assert seen[0][3] == {
        "initial_state": DELIVERED,
        "seed": 0,
        "now": "2025-01-01T00:00:00+00:00",
        "conversation_id": "c0ffee",
        "case": "A case",
        "metadata": {},
    }


@pytest.mark.parametrize(
    ("replies", "cause"),
    [({"state": "<html>"}, "which is not JSON"), ({"tools": '{"tools": [{}]}'}, "each with a name")],
)
async def test_an_instance_that_could_not_be_set_up_is_deleted_all_the_same(replies, cause):
    async with service(**replies) as (url, seen):
        with pytest.raises(EnvironmentFailed, match=cause):
            async with opened({"http": url}):
                pass
    assert seen[-1][0] == "DELETE"


@pytest.mark.parametrize("kind", ["http", "mcp"])
async def test_a_server_calls_only_what_its_url_policy_allows(kind):
    async with service() as (url, seen):
        with pytest.raises(EnvironmentFailed, match="may not be called from this server"):
            async with opened({kind: url}, policy=UrlPolicy({})):
                pass
    assert not seen
