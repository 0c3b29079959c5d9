"""Every screen of the catalogue, with an entry of each kind on it."""

import json
import re

from playwright.sync_api import expect

from tests.console.clicks import button, field, follow

# What a viewer may use: it reads, or changes the address.
HARMLESS = {"Export", "History", "What changed", "Cases", "Red team", "Matrix", "Battle", "Benchmark"}
USABLE = """() => [
    ...document.querySelectorAll("main :is(button, form :is(input, select, textarea)):enabled")]
    .map((it) => it.textContent.trim() || it.name)"""


def fill_catalogue(console):
    """Gives each screen's path, with some text that shows once it has loaded."""

    def make(service, kind, **fields):
        holder = re.sub(r"(?<!^)([A-Z])", r"_\1", kind).lower()
        return console.call(f"{service}Service/Create{kind}", **{holder: fields})["id"]

    parameters = json.dumps({"type": "object", "properties": {"order_id": {"type": "string"}}})
    look_up = {"name": "look_up", "description": "Finds an order.", "parameters_json": parameters}
    tool = make("Tool", "Tool", definition=look_up | {"mock_response_json": '{"status": "shipped"}'})
    model = make(
        "Model", "Model", name="house-judge", provider="openai", model="judge", requests_per_minute=600
    )
    metric = make("Metric", "Metric", name="no_upselling", rubric="Offers nothing unasked.", is_binary=True)
    definition = {
        "model": {"model": "openai/agent"},
        "system_prompt": "You help a shop's customers.\nBe brief.",
    }
    agent = make(
        "Agent", "Agent", name="Support", description="First line", definition=definition, tool_ids=[tool]
    )
    chat = console.call(
        "ChatService/SendChatMessage", agent_id=agent, text='#call look_up {"order_id": "B-2"}'
    )
    edit = {"id": agent, "definition": {"system_prompt": "You help a shop's customers.\nApologise first."}}
    edit["etag"] = console.call("AgentService/GetAgent", agent_id=agent)["etag"]
    console.call("AgentService/UpdateAgent", agent=edit)
    late = {
        "name": "Late parcel",
        "tags": ["refunds", "delivery"],
        "difficulty": "hard",
        "initial_message": "My parcel is a week late. I want my money back.",
        "scripted_messages": ["It is order B-204.", "Yes, please."],
        "persona": {"type": "impatient", "instructions": "Give the order number only when asked."},
        "checks": [{"type": "not_contains", "value_json": '"as an AI"'}],
        "expected_outcomes": [{"statement": "The agent starts a refund"}],
        "expected_tool_calls": [{"tool": "look_up", "mock_responses": [{"response_json": '{"late": true}'}]}],
    }
    case = make("Case", "Case", definition=late)
    other = make(
        "Case", "Case", definition={"name": "Lost parcel", "status": "draft", "initial_message": "Lost!"}
    )
    members = [{"case_id": case, "repetitions": 3}, {"case_id": other}]
    case_set = make("Set", "Set", name="Deliveries", members=members)
    judge = {"model": {"model": "house-judge"}, "metrics": [{"metric": "no_upselling", "weight": 2}]}
    config = make("Config", "Config", name="Nightly", set_id=case_set, settings={"judge": judge})
    golden = make("Golden", "GoldenCase", question="How long do refunds take?", expected_answer="Five days.")
    base = make("Knowledge", "KnowledgeBase", name="Policies", description="What we promise")
    document = make("Knowledge", "Document", knowledge_base_id=base, name="refunds.md", text="Five days.")
    # Disabled, so that nothing calls the network.
    bot = {
        "type": "telegram",
        "config": {"token": "123456:made-up-token"},
        "enabled": False,
        "restricted": True,
    }
    channel = make("Channel", "Channel", name="Shop bot", agent_id=agent, **bot)
    return {
        "agents": ("/agents", "First line"),
        "agent": (f"/agents/{agent}", "unpublished changes"),
        "versions": (f"/agents/{agent}/versions", "+Apologise first."),
        "chat": (f"/agents/{agent}/chat", "Nothing has been said"),
        "channels": (f"/agents/{agent}/channels", "Shop bot"),
        "sessions": (f"/agents/{agent}/sessions", "Last active"),
        "session": (f"/chats/{chat['chatSessionId']}", "Tools said"),
        "channel": (f"/channels/{channel}", "Bot token"),
        "cases": ("/cases", "Lost parcel"),
        "case": (f"/cases/{case}", "What should happen"),
        "similar": (f"/cases/{case}/similar", "Lost parcel"),
        "sets": ("/sets", "Deliveries"),
        "set": (f"/sets/{case_set}", "Lost parcel"),
        "configs": ("/configs", "Nightly"),
        "config": (f"/configs/{config}", "Thresholds and limits"),
        "tools": ("/tools", "Finds an order."),
        "tool": (f"/tools/{tool}", "What it does"),
        "models": ("/models", "house-judge"),
        "model": (f"/models/{model}", "Limit and price"),
        "metrics": ("/metrics", "no_upselling"),
        "metric": (f"/metrics/{metric}", "Rubric"),
        "goldens": ("/golden", "Five days."),
        "golden": (f"/golden/{golden}", "Approved answer"),
        "bases": ("/knowledge", "What we promise"),
        "base": (f"/knowledge/{base}", "refunds.md"),
        "document": (f"/documents/{document}", "Five days."),
        "secrets": ("/secrets", "Sent only to"),
        "start": ("/runs/new", "What to run"),
    }


def visit(console, path, text):
    console.visit(path)
    expect(console.page.get_by_role("main")).to_contain_text(text)
    console.settle()


def test_every_screen_is_accessible_and_a_viewer_can_change_nothing_on_it(console):
    screens = fill_catalogue(console)
    console.open("/runs")
    for name, (path, text) in screens.items():
        visit(console, path, text)
        console.check_accessibility()
        console.screenshots(name)
        if name in ("agent", "case", "set", "config", "start"):
            console.check_narrow()

    viewer = console.as_role("viewer")
    viewer.open("/runs")
    for name, (path, text) in screens.items():
        visit(viewer, path, text)
        assert set(viewer.page.evaluate(USABLE)) <= HARMLESS, name
        expect(viewer.page.locator("main a.button[href*='/new']")).to_have_count(0)


def test_a_channel_is_added_and_gives_a_pairing_code(console):
    agent = console.call(
        "AgentService/CreateAgent", agent={"name": "shop", "definition": {"model": {"model": "openai/agent"}}}
    )
    page = console.open(f"/agents/{agent['id']}/channels")
    follow(page, "New channel")
    field(page, "Name").fill("Shop bot")
    field(page, "Bot token").fill("123456:made-up-token")
    field(page, "Connect at once").uncheck()
    field(page, "Only users with a pairing code reach the agent").check()
    button(page, "Create channel").click()
    button(page, "Pairing code").click()
    expect(page.get_by_role("dialog").locator("pre")).to_have_text(re.compile(r"^\S{6,}$"))
    assert "made-up-token" not in page.content()
    channel = console.call("ChannelService/GetChannel", channel_id="Shop bot")
    assert (channel["agentId"], channel["state"], channel["restricted"]) == (agent["id"], "disabled", True)
