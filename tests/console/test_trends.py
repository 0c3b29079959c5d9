from playwright.sync_api import expect

from tests.console.clicks import button
from tests.console.test_runs import agent, case


def stat(page, name):
    return page.locator(".stats").get_by_role("region", name=name, exact=True).locator(".stat-value")


def test_trends_show_the_figures_of_the_chosen_runs(console):
    cases = [case("steady", "Reply"), case("mended", tags=["manners"]), case("broken", value="sorry")]
    console.run(cases, agent=agent("echo"))
    console.run(cases)
    console.run(cases[:2], name="sales")
    page = console.open("/trends")
    # The three runs pass 1 of 3, 2 of 3, and 2 of 2.
    expect(stat(page, "Pass rate")).to_have_text("62.5%")
    expect(page.get_by_role("figure", name="Quality by day").locator(".recharts-errorBar")).to_have_count(2)
    expect(page.get_by_role("table", name="Flaky cases").get_by_role("row")).to_contain_text(
        ["Case", "mendedsupport1 of 2Between runs"]
    )
    console.check_accessibility()
    console.check_narrow()

    button(page, "Tables").click()
    button(page, "By run").click()
    rates = page.get_by_role("table", name="Quality").locator("td.numeric")
    expect(rates).to_contain_text(["33.3%", "66.7%", "100%"])
    page.get_by_label("Tag").select_option("manners")
    expect(stat(page, "Pass rate")).to_have_text("66.7%")
    assert page.url.endswith("?view=tables&by=run&tag=manners")
