import json

from playwright.sync_api import expect

from tests.console.clicks import button, field


def test_a_sheets_row_is_imported_and_given_a_negated_check_and_an_argument_rule(console):
    sheet = b"question,answer,remarks\nCapital of Peru?,Lima,easy\n"
    page = console.open("/cases")
    button(page, "Import").click()
    field(page, "Files").set_input_files({"name": "faq.csv", "mimeType": "text/csv", "buffer": sheet})
    button(page, "Import the files").click()
    expect(page.get_by_role("dialog", name="Imported")).to_contain_text('ignored: "remarks"')
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Capital of Peru?").click()
    expect(page.get_by_label("The case fails unless the agent gives this answer")).to_be_checked()

    button(page, "Add a check").click()
    field(page, "Passes when").select_option("contains_any")
    field(page, "Texts").fill("007\nsorry, no")
    field(page, "In round").fill("1")
    page.get_by_label("Negated").check()
    button(page, "Add a tool call").click()
    field(page, "Tool").fill("atlas")
    field(page, "Argument rules (JSON)").fill('{"zoom": {"max": 5}}')
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    stored = console.call("CaseService/GetCase", case_id="Capital of Peru?")["definition"]
    [check] = stored["checks"]
    assert (json.loads(check["valueJson"]), check["negate"], check["turn"]) == (["007", "sorry, no"], True, 1)
    assert json.loads(stored["expectedToolCalls"][0]["paramsMatchJson"]) == {"zoom": {"max": 5}}
