import re

from playwright.sync_api import expect

SUITE = """
name: shop
agent: {model: openai/agent, price: {input: 100, output: 0}}
matrix:
  prompt: {plain: Be kind., <b>bold</b>: Be brief.}
  model: [openai/agent, openai/echo]
cases:
  - {name: "n{{n}}", initial_message: "{{n}}", vars: {n: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}}
checks: [{type: contains, value: Reply}]
concurrency: 1
"""


def test_a_servers_matrix_is_a_grid_that_fills_once_it_is_resumed(console, server, tmp_path):
    (suite := tmp_path / "suite.yaml").write_text(SUITE)
    sparring = server.command_line.using(
        SPARRING_SERVER=f"127.0.0.1:{server.port}",
        SPARRING_API_KEY=server.key,
        SPARRING_WORKSPACE=console.workspace,
    )
    stopped = sparring("run", suite, "--max-cost", "0.2", "--json", code=3).json
    page = console.open(f"/runs/{stopped['cells'][0]['run_id']}")
    page.get_by_role("link", name="Whole matrix").click()
    expect(page.get_by_text("reached the cost limit of $0.2")).to_be_visible()
    expect(page.get_by_role("table", name="Figures").get_by_text("Not started")).to_have_count(2)

    sparring("resume", stopped["matrix"]["id"], "--max-cost", "1", code=1)
    page.reload()
    expect(page.get_by_role("table", name="Pass rate").locator("tbody tr")).to_have_text(
        [re.compile(f"^{it}100%.*Unbeaten0%.*Beaten$") for it in ("plain", "<b>bold</b>")]
    )
    expect(page.get_by_text('model "openai/agent" is better than "openai/echo"')).to_be_visible()
    expect(page.get_by_role("table", name="Figures").get_by_text("$0.01", exact=True)).to_have_count(4)
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("matrix")

    page = console.open("/runs")
    for place in range(3):
        page.get_by_role("checkbox", name="Compare shop").nth(place).check()
    page.get_by_role("link", name="Compare 3").click()
    expect(page.get_by_text("<b>bold</b>, openai/agent is better than each of the others")).to_be_visible()
    page.get_by_role("table", name="Cases that differ").get_by_role("link", name="Failed").first.click()
    expect(page).to_have_url(re.compile("/conversations/"))
