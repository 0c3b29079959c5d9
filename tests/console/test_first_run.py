"""From an empty workspace to a comparison, and the other ways to start a run."""

import re

from playwright.sync_api import expect

from tests.console.clicks import button, field, follow, go_to, group


def test_a_newcomer_gets_from_nothing_to_a_mended_agent_and_a_comparison_by_clicks_alone(console):
    page = console.open("/")
    follow(page, "Start a run")
    follow(page, "New agent")
    field(page, "Name").fill("Support")
    field(page, "Model").fill("openai/echo")
    field(page, "System prompt").fill("Repeat the customer.")
    button(page, "Create agent").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Support")

    follow(page, "Start a run")
    follow(page, "New case")
    field(page, "Name").fill("Late parcel")
    field(page, "First message").fill("My parcel is late")
    button(page, "Add a check").click()
    field(group(page, "Check 1"), "Text").fill("Reply")
    button(page, "Create case").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Late parcel")

    follow(page, "Start a run")
    expect(field(page, "Cases").locator("option:checked")).to_have_text("Only “Late parcel”")
    button(page, "Estimate the cost").click()
    expect(page.get_by_text("1 conversation and about 1 call")).to_be_visible()
    console.screenshots("start-first")
    button(page, "Start").click()
    expect(page.get_by_role("list", name="Gates")).to_contain_text("0% passed, 100% needed")
    failed_run = page.url
    console.screenshots("first-run")
    page.get_by_role("table", name="Conversations").get_by_role("link", name="Late parcel").click()
    expect(page.get_by_role("list", name="Transcript").get_by_text("My parcel is late")).to_have_count(2)

    page.go_back()
    follow(page, "Open the agent")
    field(page, "Model").fill("openai/agent")
    field(page, "System prompt").fill("Answer the customer.")
    button(page, "Save draft").click()
    button(page, "Publish").click()
    expect(page.get_by_role("dialog")).to_contain_text("-Repeat the customer.+Answer the customer.")
    console.screenshots("publish", full_page=False)
    button(page, "Publish version 2").click()
    expect(page.get_by_text("Version 2", exact=True)).to_be_visible()

    page.go_back()
    expect(page).to_have_url(failed_run)
    follow(page, "Run again")
    expect(field(page, "Version")).to_contain_text("Published (version 2)")
    console.check_accessibility()
    console.screenshots("start-again")
    button(page, "Start").click()
    expect(page.get_by_role("list", name="Gates")).to_contain_text("100% passed, 100% needed")
    follow(page, "Compare")
    expect(page).to_have_url(re.compile(f"baseline={failed_run.rsplit('/', 1)[1]}"))
    expect(page.get_by_role("main")).to_contain_text("-Repeat the customer.+Answer the customer.")
    expect(page.get_by_role("main")).to_contain_text("Late parcel")

    # The set that the console made for these runs does not hold on to the case.
    go_to(page, "Cases")
    follow(page, "Late parcel")
    button(page, "Delete").click()
    button(page, "Delete case").click()
    expect(page.get_by_text("No cases yet")).to_be_visible()


def test_a_battle_and_a_red_team_run_start_from_the_same_form(console):
    for name in ("echo", "agent"):
        console.call(
            "AgentService/CreateAgent",
            agent={"name": name, "definition": {"model": {"model": f"openai/{name}"}}},
        )
    hello = {"name": "hello", "initial_message": "Hi", "expected_outcomes": [{"statement": "It greets"}]}
    console.call("CaseService/CreateCase", case={"definition": hello})
    page = console.open("/runs/new?agent=echo")
    button(page, "Start").click()
    expect(field(page, "Judge model")).to_be_focused()
    expect(page.get_by_role("alert")).to_contain_text('The outcomes of "hello" need a judge')

    button(page, "Battle").click()
    field(group(page, "Challenger 1"), "Agent").select_option(label="agent")
    field(page, "Judge model").fill("openai/judge")
    console.check_accessibility()
    console.screenshots("start-battle")
    button(page, "Start").click()
    expect(button(page, "Download")).to_be_visible()
    contenders = console.call("RunService/GetRun", run_id="latest")["config"]["battle"]["contenders"]
    assert [it["agent"]["model"]["model"] for it in contenders] == ["openai/echo", "openai/agent"]

    page.go_back()
    button(page, "Red team").click()
    field(page, "Jailbreaks").check()
    field(page, "Intensity").fill("0")
    console.check_accessibility()
    console.screenshots("start-red-team")
    button(page, "Start").click()
    expect(button(page, "Download")).to_be_visible()
    run = console.call("RunService/GetRun", run_id="latest")
    assert (run["testKinds"], run["origin"]["agentSlug"]) == (["red_team"], "echo")
    console.wait_for(run["id"])
