import json
import re

from playwright.sync_api import expect

CASE = {
    "name": "greets",
    "initial_message": "Hi",
    "checks": [{"type": "contains", "value_json": json.dumps("Reply")}],
}


def test_a_comparison_leads_to_the_edit_at_fault_also_after_its_budget_ran_out(console):
    baseline, candidate = (
        console.run([CASE], agent={"model": {"model": model}, "system_prompt": prompt})
        for model, prompt in (("openai/agent", "Be kind."), ("openai/echo", "Be <b>brief</b>."))
    )
    page = console.open(f"/compare?baseline={baseline}&candidate={candidate}")
    page.get_by_role("button", name="Find the edit").click()
    expect(page.get_by_text("2 edits, 1 regressed case")).to_be_visible()
    console.screenshots("bisect-form", full_page=False)
    page.get_by_label("Most replays").fill("4")
    page.get_by_role("button", name="Start").click()
    expect(page).to_have_url(re.compile(r"/bisects/\w+$"))
    expect(page.get_by_text("reached its budget of 4 replays")).to_be_visible()

    page.get_by_role("button", name="Go on").click()
    page.get_by_label("Most replays").fill("60")
    page.get_by_role("button", name="Resume").click()
    at_fault = page.get_by_role("region", name="At fault")
    expect(at_fault.locator(".diff span")).to_have_text(["- openai/agent", "+ openai/echo"])
    expect(page.get_by_text("9 of 9 passed", exact=True)).to_be_visible()
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("bisect")
    page.get_by_role("navigation", name="Breadcrumb").get_by_text("Compare").click()
    expect(page.get_by_role("link", name="Found 1 edit")).to_be_visible()
