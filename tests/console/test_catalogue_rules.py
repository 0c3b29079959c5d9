"""The catalogue's rules, as a person meets them: whole imports, complete pickers, and refusals in words."""

import re

from playwright.sync_api import expect

from sparring.v1.set_service_pb2 import ListSetsRequest
from tests.console.clicks import button, field, follow, go_to, group
from tests.console.test_catalogue_forms import add_case, rows
from tests.console.test_conversation import open_only_conversation
from tests.simulator.test_attachments import PNG

JUDGE = {"model": {"model": "openai/judge"}}


def files(**texts):
    return [
        {"name": name.replace("_", "."), "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in texts.items()
    ]


def expect_refusal(control, words):
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control).to_have_accessible_description(re.compile(re.escape(words)))


def test_several_files_are_imported_whole_and_found_by_part_of_a_word(console):
    sheet = "Frage;tags\nRückerstattung bitte;Billing\n"
    page = console.open("/cases")
    button(page, "Import").click()
    field(page, "Files").set_input_files(files(fragen_csv=sheet, more_yaml="- {name: late, weight: x}"))
    button(page, "Import the files").click()
    expect_refusal(field(page, "Files"), 'In more.yaml, line 1: weight is "x"; use a number.')
    expect_refusal(field(page, "Files"), "use “Say what a column holds”.")
    console.screenshots("import-refused", full_page=False)
    field(page, "Files").set_input_files(files(fragen_csv=sheet, more_yaml="- {name: late, question: Hi}"))
    button(page, "Say what a column holds").click()
    field(page, "The column headed").fill("Frage")
    button(page, "Import the files").click()
    expect(page.get_by_role("dialog", name="Imported")).to_contain_text("2 cases added")
    page.keyboard.press("Escape")
    for box, text in (("Find a case", "erstatt"), ("Tags, with commas", "BILLING")):
        page.get_by_label(box).fill(text)
        expect(rows(page, "Cases")).to_have_text(["Rückerstattung bitte"])
        page.get_by_label(box).fill("")
        expect(rows(page, "Cases")).to_have_count(2)

    go_to(page, "Golden answers")
    button(page, "Import").click()
    field(page, "Files").set_input_files(files(faq_csv="question,expected_answer\nWhen?,Now\nWho?,\n"))
    button(page, "Import the files").click()
    expect_refusal(field(page, "Files"), "In faq.csv, line 3: expected_answer is missing.")
    console.screenshots("golden-refused", full_page=False)
    field(page, "Files").set_input_files(files(faq_csv="question,expected_answer\nWhen?,Now\n"))
    button(page, "Import the files").click()
    expect(rows(page, "Golden answers")).to_have_text(["When?"])
    follow(page, "New golden answer")
    field(page, "Question").fill("When?")
    field(page, "Approved answer").fill("Later")
    button(page, "Create golden answer").click()
    expect_refusal(field(page, "Question"), 'Another golden answer already has the question "When?".')
    field(page, "Question").fill("")
    field(page, "Approved answer").fill("")


def test_a_configs_refusals_are_sentences_at_their_fields_and_its_knowledge_base_stays(console):
    base = console.call("KnowledgeService/CreateKnowledgeBase", knowledge_base={"name": "facts"})
    console.call("AgentService/CreateAgent", agent={"name": "shop", "definition": JUDGE})
    settings = {
        "judge": JUDGE | {"knowledge_base": {"name": "facts"}, "metrics": [{"metric": "faithfulness"}]}
    }
    config = console.call(
        "ConfigService/CreateConfig", config={"name": "nightly", "set_id": "*", "settings": settings}
    )
    page = console.open(f"/knowledge/{base['id']}/settings")
    in_use = 'The knowledge base "facts" is in use by the config "nightly"; take it out of that config first.'
    field(page, "Name").fill("other")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_have_text(in_use)
    field(page, "Name").fill("facts")

    console.visit(f"/configs/{config['id']}")
    field(page, "Agent").select_option(label="shop (now version 1)")
    button(page, "Add a metric").click()
    metric = field(group(page, "Metric 2"), "Metric")
    metric.fill("politeness")
    button(page, "Save").click()
    expect_refusal(metric, '"politeness"')
    expect(page.get_by_role("main")).not_to_contain_text(re.compile(r"settings\.|metrics\["))
    console.screenshots("config-refused")
    button(page, "Remove metric 2").click()
    field(page, "Knowledge base").select_option(label="None")
    field(page, "The user’s language").fill("German")
    field(page, "The user’s manner").select_option("terse")
    field(page, "User model").fill("openai/user")
    page.get_by_text("Weights by difficulty").click()
    field(page, "A hard case weighs").fill("2")
    button(page, "Add a check").click()
    field(page, "Passes when").select_option("max_cost_usd")
    group(page, "Check 1").get_by_role("textbox").fill(".5")
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    saved = console.call("ConfigService/GetConfig", config_id="nightly")["settings"]
    user = saved["userSimulator"]
    assert (user["language"], user["manner"], saved["difficultyWeights"]["hard"]) == ("German", "terse", 2)
    assert (saved["checks"][0]["valueJson"], "knowledgeBase" in saved["judge"]) == ("0.5", False)

    console.visit(f"/knowledge/{base['id']}")
    for _ in range(2):
        button(page, "Upload").click()
        field(page, "Files").set_input_files(files(hours_txt="We open at nine."))
        button(page, "Add").click()
        expect(page.get_by_text("hours.txt").first).to_be_visible()
    expect_refusal(field(page, "Files"), "hours.txt was not added: another document already has the name")


def test_a_file_is_attached_to_a_case_and_survives_an_edit_and_an_export(console):
    page = console.open(f"/cases/{add_case(console, 'photo')['id']}")
    page.get_by_text("Attachments", exact=True).click()
    picture = {"name": "dot.png", "mimeType": "image/png", "buffer": PNG}
    field(page, "Attach files").set_input_files([picture, *files(notes_txt="Hi")])
    expect(page.get_by_role("alert")).to_contain_text("notes.txt is not a PNG")
    expect(page.get_by_role("img", name="dot.png")).to_have_js_property("naturalWidth", 1)
    button(page, "Add a message").click()
    field(page, "Message").fill("Here it is")
    number = field(page, "With the user’s message number")
    number.fill("3")
    button(page, "Save").click()
    expect_refusal(number, "is 3, but the user's last message is number 2.")
    console.check_accessibility()
    console.screenshots("attachment")
    number.fill("2")
    button(page, "Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    exported = console.call("CaseService/ExportCases")["json"]
    console.call("CaseService/ImportCases", text=exported, collection="copy")
    first, second = (it["definition"] for it in console.call("CaseService/ListCases")["cases"])
    assert first == second and [(it["name"], it["messageIndex"]) for it in first["attachments"]] == [
        ("dot.png", 1)
    ]
    follow(page, "History")
    expect(page.get_by_role("list", name="History")).to_contain_text(f"({len(PNG)} bytes)")
    console.screenshots("attachment-history")


def test_a_picker_offers_what_lies_beyond_the_first_page(console):
    def one_at_a_time(route):
        request = ListSetsRequest.FromString(route.request.post_data_buffer)
        request.page_size = 1
        route.continue_(post_data=request.SerializeToString())

    for name in ("first", "second", "third"):
        console.call("SetService/CreateSet", set={"name": name})
    console.page.route("**/ListSets", one_at_a_time, times=3)
    page = console.open("/configs/new")
    offered = ["Choose a set", "first", "second", "third", "All active cases"]
    expect(field(page, "Set").locator("option")).to_have_text(offered)


def test_a_contest_is_kept_with_each_message_once_and_is_said_to_need_a_judge(console):
    config = {"agent": {"model": {"model": "openai/agent"}}, "judge": JUDGE}
    cases = [{"name": "talk", "scripted_messages": ["Hi", "More"]}]
    first, second = (
        console.call("SuiteService/SaveSuite", name=name, config=config, cases=cases)["suiteId"]
        for name in ("one", "two")
    )
    run = console.call("RunService/CreateRun", suite_id=first, battle={"challengers": [{"suite_id": second}]})
    console.wait_for(run["id"])
    page = open_only_conversation(console, run["id"])
    button(page, "Keep as a case").click()
    button(page, "Keep").click()
    expect(page.get_by_text("A run needs a judge to decide it.")).to_be_visible()
    console.screenshots("contest-kept", full_page=False)
    kept = console.call("CaseService/GetCase", case_id="talk (kept)")["definition"]
    assert kept["scriptedMessages"] == ["Hi", "More"]


def test_similar_cases_tells_namesakes_apart_and_gives_each_only_its_own_result(console):
    agent = {"name": "shop", "definition": {"model": {"model": "openai/agent"}}}
    console.call("AgentService/CreateAgent", agent=agent)
    refund = add_case(console, "refund", checks=[{"type": "contains", "value_json": '"Reply"'}])
    undecidable = add_case(console, "invoice")
    console.wait_for(console.call("RunService/CreateRun", agent_id="shop", set_id="*")["id"])
    console.call("CaseService/CreateCase", case={"collection": "app", "definition": refund["definition"]})
    page = console.open(f"/cases/{undecidable['id']}/similar")
    similar = page.get_by_role("table", name="Similar cases").get_by_role("row")
    expect(similar.filter(has_text="in app")).to_contain_text("Not run lately")
    expect(similar.filter(has_text="refund", has_not_text="in app")).to_contain_text("1 of 1 passed")
    console.screenshots("namesakes")
