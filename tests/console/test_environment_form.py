import json

from playwright.sync_api import expect
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Mount

from tests.console.clicks import button, field
from tests.console.test_conversation import open_only_conversation
from tests.protocols.servers import serving


def test_a_configs_environment_and_a_cases_state_and_faults_are_saved_from_the_forms(console):
    page = console.open("/cases/new")
    field(page, "Name").fill("Refund")
    field(page, "First message").fill("Refund A.")
    button(page, "Add an outcome").click()
    page.keyboard.type("It refunds")
    page.get_by_text("State and faults").click()
    field(page, "Initial state (JSON)").fill('{"orders": {"A": "delivered"}}')
    button(page, "Add a fault").click()
    field(page, "Tool with the fault").fill("refund")
    field(page, "Error").fill("HTTP 503")
    button(page, "Add a call by the user").click()
    field(page, "The user’s tool").fill("pay")
    field(page, "Its arguments (JSON)").fill('{"amount": 4}')
    button(page, "Create case").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Refund")
    (case,) = console.call("CaseService/ListCases")["cases"]
    assert json.loads(case["definition"]["initialStateJson"]) == {"orders": {"A": "delivered"}}
    assert case["definition"]["faults"] == [{"tool": "refund", "error": "HTTP 503"}]
    paying = {"tool": "pay", "argumentsJson": '{"amount":4}', "messageNumber": 1}
    assert case["definition"]["userCalls"] == [paying]

    console.call("SetService/CreateSet", set={"name": "All", "members": [{"case_id": case["id"]}]})
    page = console.open("/configs/new")
    field(page, "Name").fill("Shop")
    field(page, "Set").select_option(label="All")
    kinds = field(page, "Kind of environment")
    expect(kinds.locator("option")).to_have_text(["None", "An MCP server", "An HTTP service"])
    kinds.select_option("mcp")
    field(page, "URL").fill("https://shop.example/mcp")
    kinds.select_option("http")
    field(page, "URL").fill("https://shop.example/shops")
    field(page, "Headers").fill("X-Key: typed-in-secret")
    page.get_by_text("State and clock").click()
    field(page, "Paths to ignore").fill("orders.*.at")
    field(page, "Seed").fill("7")
    console.check_accessibility()
    button(page, "Create config").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    saved = console.call("ConfigService/GetConfig", config_id="Shop")["settings"]["environment"]
    options = json.loads(saved.pop("optionsJson"))
    assert saved == {"type": "http", "ignore": ["orders.*.at"], "seed": "7"}
    assert options.pop("headers")["X-Key"].startswith("${SPARRING_KEPT_")
    assert options == {"http": "https://shop.example/shops"}


def test_a_run_made_over_the_api_shows_the_users_call_and_a_fault_that_hid_an_effect(console):
    # One reply serves as the list of tools, as each call's result and as the state.
    reply = JSONResponse({"tools": [{"name": "refund"}], "user_tools": [{"name": "pay"}], "result": "done"})
    case = {
        "name": "lost",
        "scripted_messages": ["#call refund {}"],
        "checks": [{"type": "state"}],
        "user_calls": [{"tool": "pay", "arguments_json": '{"amount":4}', "message_number": 1}],
        "faults": [{"tool": "refund", "error": "HTTP 503", "takes_effect": True}],
    }
    with serving(lambda _: Starlette(routes=[Mount("/", reply)])) as url:
        run_id = console.run([case], environment={"type": "http", "options_json": json.dumps({"http": url})})
    page = open_only_conversation(console, run_id)
    turns = page.get_by_role("list", name="Transcript").get_by_role("listitem")
    expect(turns.first.locator("summary")).to_have_text(['pay{"amount":4}', "done"])
    expect(turns.nth(2)).to_contain_text("Fault; the call took effect")
