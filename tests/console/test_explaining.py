import re

from playwright.sync_api import expect

from tests.console.clicks import button
from tests.console.test_production import send_exchanges
from tests.console.test_runs import case


def test_the_three_commonest_mistakes_are_named_and_each_opens_at_its_turn(console):
    words = ["sorry"] * 4 + ["thanks"] * 3 + ["goodbye"] * 2 + ["please"]
    run_id = console.run(
        [case(f"{word} {number}", value=word) for number, word in enumerate(reversed(words))]
    )
    page = console.open(f"/runs/{run_id}")
    causes = page.get_by_role("region", name="Failures by cause").get_by_role("listitem")
    for place, word in enumerate(("sorry", "thanks", "goodbye")):
        expect(causes.nth(place).get_by_role("button")).to_contain_text(f'"{word}"')
        causes.nth(place).get_by_role("link").click()
        expect(page).to_have_title(re.compile(f"^{word} "))
        expect(page.get_by_role("list", name="Transcript").locator("[data-turn='1']")).to_be_focused()
        page.go_back()


def test_a_model_is_asked_for_fixes_and_its_words_are_marked(console):
    run_id = console.run([case("curt", value="sorry")])
    page = console.open(f"/runs/{run_id}")
    button(page, "Suggest fixes").click()
    page.get_by_role("dialog").get_by_label("Model").fill("openai/judge-refusal")
    button(page, "Ask the model").click()
    expect(page.get_by_role("dialog")).to_contain_text("1 cause got none")
    page.get_by_role("dialog").get_by_label("Model").fill("openai/judge")
    button(page, "Ask the model").click()
    causes = page.get_by_role("region", name="Failures by cause")
    expect(causes).to_contain_text("Written by a model, openai/judge: Went as expected.")
    expect(causes).to_contain_text("It quoted no turn that bears this out.")
    expect(causes).to_contain_text("The advice has taken 2 calls")
    console.check_accessibility()
    console.check_narrow()
    assert button(console.as_role("viewer").open(f"/runs/{run_id}"), "Suggest fixes").is_disabled()


def test_productions_causes_open_at_their_turn_have_a_trend_and_follow_an_erasure(console):
    agent = {"slug": "shop", "definition": {"model": {"model": "openai/agent"}}}
    console.call("AgentService/CreateAgent", agent=agent)
    replies = ["Not my problem.", "I guarantee it.", "Not my problem either.", "Good day"]
    send_exchanges(console, "shop", [(f"Question {n}", it) for n, it in enumerate(replies)])
    checks = [{"type": "not_contains", "value_json": f'"{it}"'} for it in ("my problem", "guarantee")]
    console.call("ProductionService/SetMonitor", monitor={"agent_id": "shop", "rubric": {"checks": checks}})
    console.call("ProductionService/JudgeProductionConversations", agent_id="shop")

    page = console.open("/production/causes")
    rows = page.get_by_role("table", name="Causes in production").get_by_role("row")
    expect(rows).to_contain_text(["Cause", '"my problem"2 failures', '"guarantee"1 failure'])
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("production-causes")
    rows.nth(2).get_by_role("link", name="turn 1").click()
    expect(page.locator("[data-turn='1']")).to_be_focused()
    expect(page.locator("[data-turn='1']")).to_contain_text("I guarantee it.")
    erased_id = re.search("[0-9a-f]{32}", page.url)[0]
    page.go_back()
    rows.nth(1).get_by_role("link").first.click()
    listed = page.get_by_role("table", name="Production conversations").get_by_role("link")
    expect(listed).to_have_text(["Question 2", "Question 0"])

    # A second verdict takes the place of the first.
    console.call("ProductionService/JudgeProductionConversations", production_conversation_ids=[erased_id])
    page = console.open("/trends?source=production&view=tables")
    shares = page.get_by_role("table", name="Causes over time").get_by_role("cell")
    expect(shares.nth(1)).to_have_text("50%")
    expect(shares.nth(2)).to_have_text("25%")
    button(page.get_by_role("row", name="guarantee"), "Follow").click()
    expect(shares.nth(1)).to_have_text("25%")
    console.check_accessibility()

    console.call("ProductionService/EraseProductionConversation", production_conversation_id=erased_id)
    left = console.call("ProductionService/ListProductionCauses", agent_id="shop")
    assert "my problem" in str(left) and "guarantee" not in str(left)


def test_a_pull_requests_comment_links_a_new_cause_to_its_turn(console, sparring):
    runs = [console.run([case("greeting", value=it)]) for it in ("Reply", "sorry")]
    server = console.server
    remote = sparring.using(
        SPARRING_SERVER=server.url, SPARRING_API_KEY=server.key, SPARRING_WORKSPACE=console.workspace
    )
    remote.start("compare", *runs, "--markdown", "comment.md").wait(100)
    [path] = re.findall(
        rf"\[Open\]\({server.url}/w/{console.workspace}(/.*?)\)", (sparring.folder / "comment.md").read_text()
    )
    expect(console.open(path).locator("[data-turn='1']")).to_be_focused()
