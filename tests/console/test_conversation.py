import json
import re

from playwright.sync_api import expect

from tests.console.clicks import button
from tests.console.pointing_judge import BLAMED_TURN, pointing_judge
from tests.console.test_runs import case, case_names


def open_only_conversation(console, run_id):
    (row,) = console.call("ResultService/ListResultRows", run_id=run_id)["rows"]
    return console.open(f"/runs/{run_id}/conversations/{row['conversation']['conversationId']}")


def test_a_judges_score_goes_to_the_turn_that_it_blames_and_a_jury_shows_its_votes(console):
    chat = {"name": "chat", "scripted_messages": ["Hi", "#tool_routing=0", "Bye"], "max_turns": 3}
    metrics = [{"metric": name} for name in ("tool_routing", "faithfulness")]
    with pointing_judge() as model:
        jury = [model("lenient"), model("stern")]
        judge = {"model": model("strict"), "jury": jury, "metrics": metrics, "pass_threshold": 75}
        page = open_only_conversation(console, console.run([chat], judge=judge))

    scores = page.get_by_role("region", name="Scores")
    scores.get_by_role("button", name="Tool routing").click()
    expect(page.locator(f"[data-turn='{BLAMED_TURN}']")).to_be_focused()
    expect(page.locator("[data-turn][aria-current]")).to_contain_text("Reply 2 to")
    expect(scores).to_contain_text("Not scoredFaithfulness")
    expect(page.get_by_role("region", name="Jury")).to_contain_text("1 vote to pass, 2 to failSplit")
    console.check_accessibility()
    console.screenshots("jury")


def test_a_failure_is_shrunk_and_kept_and_forked(console):
    checks = [{"type": "not_contains", "value_json": json.dumps("refund"), "scope": "all"}]
    long = {"name": "long", "scripted_messages": ["Hi", "A refund", "Bye"], "max_turns": 3, "checks": checks}
    run_id = console.run([long])
    echo = {"slug": "parrot", "definition": {"model": {"model": "openai/echo"}}}
    console.call("AgentService/CreateAgent", agent=echo)
    page = open_only_conversation(console, run_id)
    button(page, "Shrink").click()
    expect(page.get_by_label("Agent", exact=True)).to_be_visible()
    page.get_by_label("Most replays").fill("5000")
    button(page, "Start").click()
    expect(page.get_by_role("alert")).to_contain_text("use 1 to 2,000 replays")
    console.screenshots("shrink-form", full_page=False)
    page.get_by_label("Most replays").fill("50")
    button(page, "Start").click()
    expect(page).to_have_url(re.compile(r"/shrinks/\w+$"))
    expect(page.get_by_text("It still fails with 1 of 3 turns")).to_be_visible()
    expect(page.get_by_role("list", name="Turns that are left").locator(".said")).to_have_text(["A refund"])
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("shrink")
    button(page, "Keep as a case").click()
    button(page, "Keep").click()
    expect(page.get_by_text("is now in the catalogue")).to_be_visible()
    kept = console.call("CaseService/GetCase", case_id="long (shrunk)")["definition"]
    assert kept["scriptedMessages"] == ["A refund"]

    page.get_by_role("navigation", name="Breadcrumb").get_by_text("long").click()
    expect(page.get_by_role("region", name="Shrinks")).to_contain_text("1 of 3 turns")
    button(page, "Fork here, at turn 3").click()
    page.get_by_label("Agent", exact=True).select_option("parrot")
    console.screenshots("fork-form", full_page=False)
    button(page, "Fork").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("support (fork)")
    case_names(page).click()
    turns = page.get_by_role("list", name="Transcript").get_by_role("listitem")
    expect(turns.locator(".said")).to_have_text(
        ["Hi", "Reply 1 to: Hi", "A refund", "A refund", "Bye", "Bye"]
    )
    expect(turns.filter(has_text="Kept")).to_have_count(3)
    console.screenshots("fork")
    page.get_by_role("link", name="long, in run").click()
    expect(page).to_have_url(re.compile(rf"/runs/{run_id}/conversations/\w+\?turn=3$"))


def test_a_shrink_is_cancelled_from_its_page(console, server_mock):
    endpoint = {"endpoint": {"url": server_mock.endpoint}}
    console.call("AgentService/CreateAgent", agent={"slug": "slow", "definition": endpoint})
    run_id = console.run([case("stuck", "#hang", value="sorry")])
    shrink = console.call("CauseService/CreateShrink", run_id=run_id, case="stuck", agent_id="slow")
    page = console.open(f"/shrinks/{shrink['id']}")
    expect(page.get_by_text("Reproducing the failure")).to_be_visible()
    button(page, "Cancel").click()
    expect(page.get_by_text("This shrink did not finish")).to_be_visible()
    assert console.call("CauseService/GetShrink", shrink_id=shrink["id"])["status"] == "cancelled"
