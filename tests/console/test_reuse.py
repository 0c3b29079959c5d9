from playwright.sync_api import expect

from tests.console.clicks import button, field, follow


def test_running_again_with_reuse_calls_no_model_and_shows_what_was_saved(console, server_mock):
    definition = {"model": {"model": "openai/echo"}}
    console.call("AgentService/CreateAgent", agent={"name": "echo", "definition": definition})
    hello = {"name": "hello", "initial_message": "Hi", "expected_outcomes": [{"statement": "It greets"}]}
    console.call("CaseService/CreateCase", case={"definition": hello})
    page = console.open("/runs/new")
    field(page, "Judge model").fill("openai/judge")
    button(page, "Start").click()
    follow(page, "Run again")
    calls = server_mock.stats()["total"]

    field(page, "Reuse replies").check()
    console.screenshots("start-reuse")
    button(page, "Start").click()

    expect(page.get_by_text("Saved 240 tokens; no fresh evidence from 1 conversation")).to_be_visible()
    assert server_mock.stats()["total"] == calls
    console.screenshots("run-reuse")
    page.get_by_role("table", name="Conversations").get_by_role("link", name="hello").click()
    # The agent's turn and the verdict.
    expect(page.get_by_role("main").get_by_text("Reused", exact=True)).to_have_count(2)
    console.screenshots("conversation-reuse")
