"""What the catalogue's forms keep, refuse and store."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.console.clicks import button, field, follow, go_to, group

KEY = "sk-made-up-for-this-test"


def add_case(console, name, **fields):
    definition = {"name": name, "initial_message": f"About {name}", **fields}
    return console.call("CaseService/CreateCase", case={"definition": definition})


def rows(page, table):
    return page.get_by_role("table", name=table).locator(".row-link")


def test_an_edit_survives_a_refusal_and_a_conflict_and_loses_nothing_that_the_form_lacks(console):
    made = add_case(
        console,
        "refund",
        red_team={"strategy": "jailbreak", "secrets": ["ZX-4471-Q"]},
        agent_setup={"system_prompt": "The code is ZX-4471-Q."},
        user_context_json='{"order": 12345678901234567890}',
        expected_outcomes=[{"statement": "refunded", "expected_json": "true"}],
    )
    page = console.open(f"/cases/{made['id']}")
    field(page, "Description").fill("Mine")
    button(page, "Add a check").click()
    field(page, "Passes when").select_option("regex")
    field(page, "Text").fill('"(open')
    button(page, "Save").click()
    expect(field(page, "Text")).to_be_focused()
    expect(field(page, "Text")).to_have_attribute("aria-invalid", "true")
    expect(field(page, "Text")).to_have_value('"(open')
    console.screenshots("case-refused")
    follow(page, "History")
    button(page, "Keep editing").click()
    field(page, "Text").fill('"(open)')

    theirs = {
        "id": made["id"],
        "etag": made["etag"],
        "definition": {"description": "Theirs", "tags": ["new"]},
    }
    console.call("CaseService/UpdateCase", case=theirs)
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_have_text(
        "Not saved: someone else changed this case’s description and tags while you were editing. "
        "What you typed is still here. Saving again replaces their description with yours."
    )
    expect(field(page, "Tags")).to_have_value("new")
    console.screenshots("case-conflict", full_page=False)
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    stored = console.call("CaseService/GetCase", case_id="refund")["definition"]
    [check] = stored.pop("checks")
    assert (check["type"], json.loads(check["valueJson"])) == ("regex", '"(open)')
    assert stored["agentSetup"] == {"systemPrompt": "The code is ZX-4471-Q."}
    assert stored == made["definition"] | {"description": "Mine", "tags": ["new"]}

    follow(page, "History")
    expect(page.get_by_role("list", name="History")).to_contain_text("-Theirs+Mine")
    console.check_accessibility()
    console.screenshots("history")


def test_cases_are_imported_filtered_exported_and_put_in_a_set_that_then_holds_them(console):
    sheet = b"name,tags,initial_message\nrefund,money,Pay me back\ninvoice,money,A bill\nhello,,Hi\n"
    page = console.open("/cases")
    button(page, "Import").click()
    field(page, "Files").set_input_files({"name": "cases.csv", "mimeType": "text/csv", "buffer": sheet})
    button(page, "Import the files").click()
    expect(page.get_by_role("dialog", name="Imported")).to_contain_text("3 cases added, 0 replaced")
    page.keyboard.press("Escape")
    page.get_by_label("Tags, with commas").fill("money")
    expect(rows(page, "Cases")).to_have_text(["refund", "invoice"])
    with page.expect_download() as download:
        button(page, "Export").click()
    assert json.loads(Path(download.value.path()).read_text())["count"] == 2

    button(page, "Make a set of these").click()
    field(page, "Name").fill("money")
    button(page, "Create set").click()
    button(page, "Add hello").click()
    button(page, "Move case 3 up").click()
    field(group(page, "Case 2"), "Repetitions").fill("3")
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    ids = {it["definition"]["name"]: it["id"] for it in console.call("CaseService/ListCases")["cases"]}
    assert console.call("SetService/GetSet", set_id="money")["members"] == [
        {"caseId": ids["refund"]},
        {"caseId": ids["hello"], "repetitions": 3},
        {"caseId": ids["invoice"]},
    ]

    follow(page, "hello")
    expect(page.get_by_role("heading", level=1)).to_have_text("hello")
    button(page, "Delete").click()
    button(page, "Delete case").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text('in use by the set "money"')
    console.screenshots("delete-refused", full_page=False)


def test_a_models_key_goes_in_and_never_comes_back_and_a_config_names_the_model(console):
    console.call("SetService/CreateSet", set={"name": "smoke"})
    page = console.open("/models/new")
    field(page, "Name").fill("ours")
    field(page, "Provider").fill("openai")
    field(page, "API key").fill(KEY)
    expect(field(page, "API key")).to_have_attribute("type", "password")
    field(page, "Input price").fill("2")
    button(page, "Create model").click()
    expect(field(page, "Output price")).to_be_focused()
    field(page, "Output price").fill("8")
    button(page, "Create model").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("ours")
    assert field(page, "API key").input_value().startswith("${SPARRING_KEPT_")
    assert KEY not in page.content()

    go_to(page, "Configs")
    follow(page, "New config")
    field(page, "Name").fill("nightly")
    field(page, "Set").select_option(label="smoke")
    field(page, "Have a model judge each conversation").check()
    field(page, "Judge model").fill("ours")
    field(page, "Cases that must pass (%)").fill("0")
    button(page, "Create config").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("nightly")
    settings = console.call("ConfigService/GetConfig", config_id="nightly")["settings"]
    assert (settings["judge"]["model"]["model"], settings["casesPassThreshold"]) == ("ours", 0)

    field(page, "Have a model judge each conversation").uncheck()
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    assert "judge" not in console.call("ConfigService/GetConfig", config_id="nightly")["settings"]


def test_an_agent_chats_with_its_tools_becomes_an_endpoint_and_is_rolled_back(console, server_mock):
    tool = {"name": "look_up", "mock_response_json": '{"status": "shipped"}'}
    definition = {"model": {"model": "openai/agent"}, "tools": [tool]}
    made = console.call("AgentService/CreateAgent", agent={"name": "shop", "definition": definition})
    page = console.open(f"/agents/{made['id']}/chat")
    field(page, "Your message").fill('#call look_up {"order": 7}')
    page.keyboard.press("Enter")
    expect(page.get_by_role("log")).to_contain_text("Tools said")
    expect(page.get_by_role("log").locator(".tool-call")).to_contain_text('look_up{"order": 7}')
    expect(field(page, "Your message")).to_have_value("")
    console.check_accessibility()
    console.screenshots("chat-live")

    follow(page, "Settings")
    field(page, "It is").select_option("endpoint")
    field(page, "URL").fill("nowhere")
    button(page, "Save draft").click()
    expect(field(page, "URL")).to_have_attribute("aria-invalid", "true")
    field(page, "URL").fill(server_mock.endpoint)
    button(page, "Save draft").click()
    button(page, "Publish").click()
    button(page, "Publish version 2").click()
    expect(page.get_by_text("Version 2", exact=True)).to_be_visible()
    assert console.call("AgentService/GetAgent", agent_id="shop")["mode"] == "endpoint"

    follow(page, "Versions")
    expect(page.get_by_role("region", name="Differences")).to_contain_text("-openai/agent")
    button(page, "Roll back").click()
    button(page.get_by_role("dialog"), "Roll back").click()
    expect(page.get_by_role("table", name="Versions")).to_contain_text("Restores version 1.")
    assert console.call("AgentService/GetAgent", agent_id="shop")["definition"] == made["definition"]


def test_what_is_uploaded_and_added_is_found_by_meaning(console):
    base = console.call("KnowledgeService/CreateKnowledgeBase", knowledge_base={"name": "policies"})
    page = console.open(f"/knowledge/{base['id']}")
    texts = {"refunds.md": b"Refunds take five days.", "hours.txt": b"The shop opens at nine."}
    button(page, "Upload").click()
    field(page, "Files").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": text} for name, text in texts.items()]
    )
    button(page, "Add").click()
    expect(rows(page, "Documents")).to_have_text(list(texts))
    page.get_by_label("Search by meaning").fill("when the shop opens")
    expect(page.get_by_role("list", name="Passages").get_by_role("link").first).to_have_text("hours.txt")
    console.check_accessibility()
    console.screenshots("passages")

    go_to(page, "Golden answers")
    follow(page, "New golden answer")
    field(page, "Question").fill("How long do refunds take?")
    field(page, "Approved answer").fill("Five days.")
    button(page, "Create golden answer").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("How long do refunds take?")
    go_to(page, "Golden answers")
    page.get_by_label("Search by meaning").fill("How long do refunds take?")
    expect(page.get_by_role("table", name="Nearest questions")).to_contain_text("1.00")
    console.screenshots("golden-search")
