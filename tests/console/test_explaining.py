import re

from playwright.sync_api import expect

from tests.console.test_runs import case


def test_the_three_commonest_mistakes_are_named_and_each_opens_at_its_turn(console):
    words = ["sorry"] * 4 + ["thanks"] * 3 + ["goodbye"] * 2 + ["please"]
    run_id = console.run(
        [case(f"{word} {number}", value=word) for number, word in enumerate(reversed(words))]
    )
    page = console.open(f"/runs/{run_id}")
    causes = page.get_by_role("region", name="Failures by cause").get_by_role("listitem")
    for place, word in enumerate(("sorry", "thanks", "goodbye")):
        expect(causes.nth(place).get_by_role("button")).to_contain_text(f'contains "{word}"')
        causes.nth(place).get_by_role("link").click()
        expect(page).to_have_title(re.compile(f"^{word} "))
        expect(page.get_by_role("list", name="Transcript").locator("[data-turn='1']")).to_be_focused()
        page.go_back()
