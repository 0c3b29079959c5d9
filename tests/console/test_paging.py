"""Lists of more than one page."""

from playwright.sync_api import expect

from tests.console.clicks import button

_ASKS = {"initial_message": "Hi", "checks": [{"type": "contains", "value_json": '"Hello"'}]}


def test_a_listing_turns_its_pages_and_offers_to_clear_a_filter_that_matches_nothing(console):
    for number in range(51):
        console.call("CaseService/CreateCase", case={"definition": {"name": f"case {number}", **_ASKS}})
    page = console.open("/cases")
    rows = page.get_by_role("table", name="Cases").locator("tbody tr")
    expect(rows).to_have_count(50)
    button(page, "Next").click()
    expect(rows).to_have_count(1)
    expect(button(page, "Next")).to_be_disabled()

    page.get_by_label("Status", exact=True).select_option("archived")
    expect(page.get_by_text("No case matches")).to_be_visible()
    page.get_by_role("link", name="Clear the filters").click()
    expect(rows).to_have_count(50)
