from playwright.sync_api import expect


def test_an_empty_workspace_says_how_to_get_a_run(console):
    page = console.open("/")
    expect(page.get_by_text("No runs yet")).to_be_visible()
    assert page.url.endswith(f"/w/{console.workspace}/runs")
    console.screenshots("empty")
    console.run(
        [{"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value_json": '"Reply"'}]}]
    )
    console.as_role("viewer").open("/").get_by_text("support").wait_for()
    console.open("/")
    console.screenshots("list")
    console.check_accessibility()
    console.check_narrow()
