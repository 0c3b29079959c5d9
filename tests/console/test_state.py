import json
import sys

from playwright.sync_api import expect

from tests.console.clicks import button, field
from tests.console.test_conversation import open_only_conversation
from tests.environments.outside import EXAMPLES, listening


def test_a_wrong_state_shows_each_path_and_leads_to_its_call(console):
    start = {"orders": {"A-17": {"status": "delivered"}, "B-2": {"status": "delivered"}}}
    case = {
        "name": "refund",
        "initial_message": '#call refund {"order_id": "B-2"}',
        "initial_state_json": json.dumps(start),
        "expected_state_json": json.dumps({"orders": {"A-17": {"status": "<b>refunded"}}}),
    }
    with listening(sys.executable, EXAMPLES / "environments/http_service.py") as url:
        environment = {"type": "http", "options_json": json.dumps({"http": url})}
        page = open_only_conversation(console, console.run([case], environment=environment))

    card = page.get_by_role("region", name="State differences")
    expect(card).to_contain_text('orders.A-17.statusExpected"<b>refunded"Found"delivered"Changed byNo call')
    expect(card).to_contain_text('Expected"delivered"Found"refunded"Changed byrefund {"order_id":"B-2"}')
    card.get_by_role("button", name="orders.B-2.status").click()
    expect(page.locator("[data-turn='1']")).to_be_focused()
    console.check_accessibility()
    console.screenshots("state-differences")


def test_a_config_gives_every_case_a_state_check_with_paths_to_ignore(console):
    definition = {"name": "a", "initial_message": "Hi"}
    case = console.call("CaseService/CreateCase", case={"definition": definition})
    console.call("SetService/CreateSet", set={"name": "All", "members": [{"case_id": case["id"]}]})
    page = console.open("/configs/new")
    field(page, "Name").fill("Shop")
    field(page, "Set").select_option(label="All")
    button(page, "Add a check").click()
    field(page, "Passes when").select_option("state")
    paths = page.get_by_role("region", name="Checks").get_by_label("Paths to ignore")
    paths.fill("orders.*.at\n*")
    button(page, "Create config").click()
    expect(page.get_by_text("would ignore the whole state").first).to_be_visible()
    console.screenshots("state-check-form")
    paths.fill("orders.*.at\nreference")
    button(page, "Create config").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    (check,) = console.call("ConfigService/GetConfig", config_id="Shop")["settings"]["checks"]
    assert json.loads(check["optionsJson"]) == {"ignore": ["orders.*.at", "reference"]}
