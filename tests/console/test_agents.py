"""Connecting an agent, publishing it and rolling it back."""

import subprocess

from playwright.sync_api import expect
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route

from tests.console.clicks import button, field, follow
from tests.protocols.servers import serving
from tests.simulator.test_mcp_tools import SHOP

MODEL = {"model": {"model": "openai/agent"}}


async def answer_a_query(request):
    if "query" not in await request.json():
        return JSONResponse({"error": "query is required"}, 400)
    return JSONResponse({"data": {"said": "We open at **nine**."}})


def test_a_try_shows_why_an_endpoint_fails_and_works_out_its_format(console):
    page = console.open("/agents/new")
    field(page, "Name").fill("Shop")
    field(page, "It is").select_option("endpoint")
    button(page, "Try it").click()
    expect(page.get_by_role("alert")).to_contain_text("First say how it answers")
    with serving(lambda _: Starlette(routes=[Route("/ask", answer_a_query, methods=["POST"])])) as url:
        field(page, "URL").fill(f"{url}/ask")
        button(page, "Try it").click()
        expect(page.get_by_role("alert")).to_contain_text("query is required")
        console.screenshots("try-failed")
        button(page, "Work out its format").click()
        answered = page.get_by_role("region", name="What it answered")
        expect(answered).to_contain_text("We open at nine.")
    expect(answered.get_by_role("status")).to_contain_text("bare text")
    expect(field(page, "Where the reply’s text is")).to_be_visible()
    console.check_accessibility()
    console.screenshots("try-found")
    assert console.call("AgentService/ListAgents") == {}
    field(page, "System prompt").fill("Be brief.")
    field(page, "Send it this prompt with every case").check()
    button(page, "Create agent").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    saved = console.call("AgentService/GetAgent", agent_id="shop")["definition"]
    assert (saved["endpoint"]["responsePath"], saved["sendPrompt"]) == ("data.said", True)


def test_a_try_shows_a_models_call_of_an_mcp_servers_tool(console):
    page = console.open("/agents/new")
    field(page, "Name").fill("Shop")
    field(page, "Model").fill("openai/agent")
    button(page, "Add an MCP server").click()
    with subprocess.Popen([*SHOP, "http"], stdout=subprocess.PIPE, text=True) as shop:
        try:
            url = f"http://127.0.0.1:{shop.stdout.readline().strip()}/mcp"
            field(page, "MCP server’s URL").fill(url)
            field(page, "Tools to take").fill("add, token")
            field(page, "What to say").fill('#call add {"item": "tea"}')
            page.keyboard.press("Enter")
            expect(page.get_by_role("region", name="What it answered")).to_contain_text("it called add")
        finally:
            shop.kill()
    console.screenshots("try-mcp")
    button(page, "Create agent").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    saved = console.call("AgentService/GetAgent", agent_id="shop")["definition"]
    assert saved["mcpServers"] == [{"url": url, "tools": ["add", "token"]}]


def test_publishing_takes_what_the_form_holds_and_a_rollback_keeps_a_shared_tool(console):
    tool = console.call("ToolService/CreateTool", tool={"definition": {"name": "find", "description": "old"}})
    agent = {"name": "shop", "definition": MODEL | {"system_prompt": "First"}, "tool_ids": ["find"]}
    page = console.open(f"/agents/{console.call('AgentService/CreateAgent', agent=agent)['id']}")
    field(page, "System prompt").fill("Saved")
    button(page, "Save draft").click()
    expect(button(page, "Publish")).to_be_visible()
    field(page, "System prompt").fill("Only typed")
    button(page, "Publish").click()
    expect(page.get_by_role("dialog")).to_contain_text("+Only typed")
    console.screenshots("publish-unsaved", full_page=False)
    button(page, "Save and publish version 2").click()
    expect(page.get_by_text("Published version 2.")).to_be_visible()
    published = console.call("AgentService/GetAgentVersion", agent_id="shop", version=2)
    assert published["definition"]["systemPrompt"] == "Only typed"

    changed = {"id": tool["id"], "etag": tool["etag"], "definition": {"description": "new"}}
    console.call("ToolService/UpdateTool", tool=changed)
    follow(page, "Versions")
    button(page, "Roll back").click()
    expect(page.get_by_role("dialog")).to_contain_text("Shared tools stay attached")
    console.screenshots("roll-back", full_page=False)
    button(page.get_by_role("dialog"), "Roll back").click()
    expect(page.get_by_text("Version 3 is published.")).to_be_visible()
    follow(page, "Settings")
    expect(field(page, "System prompt")).to_have_value("First")
    expect(field(page, "find")).to_be_checked()


def test_a_create_whose_reply_was_lost_makes_one_agent_with_the_later_edits(console):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page = console.open("/agents/new")
    field(page, "Name").fill("Shop")
    field(page, "Model").fill("openai/agent")
    page.route("**/CreateAgent", lose_the_reply, times=1)
    button(page, "Create agent").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    field(page, "System prompt").fill("Added since")
    button(page, "Create agent").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    (agent,) = console.call("AgentService/ListAgents")["agents"]
    published = console.call(
        "AgentService/GetAgentVersion", agent_id="shop", version=agent["publishedVersion"]
    )
    assert published["definition"]["systemPrompt"] == "Added since"
