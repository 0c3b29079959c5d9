import json
import re
from pathlib import Path

from playwright.sync_api import expect

REFUND = json.loads((Path(__file__).parents[2] / "examples/scenario/refund.json").read_text())


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_label(label, exact=True)


def node(page, node_id):
    return page.locator(f".react-flow__node[data-id='{node_id}']")


def mistakes(page):
    return page.get_by_role("region", name="Mistakes").get_by_role("listitem")


def drag(page, start, end):
    start.hover(force=True)
    page.mouse.down()
    box = end.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.7, steps=2)
    page.mouse.up()


def stored(console, name):
    return json.loads(console.call("ScenarioService/GetScenario", scenario_id=name)["graphJson"])


def test_a_graph_is_drawn_mended_and_run_and_its_path_is_shown(console):
    console.call(
        "AgentService/CreateAgent", agent={"slug": "desk", "definition": {"model": {"model": "openai/agent"}}}
    )
    page = console.open("/scenarios")
    button(page, "New scenario").click()
    field(page, "Name").fill("greeting")
    button(page, "Create").click()
    field(page, "Variables of the case").fill('{"order": "A-17"}')

    expect(mistakes(page)).to_have_text(["start leads nowhere; join it to the first step"])
    console.screenshots("scenario-new")
    button(page, "Task").click()
    expect(page.get_by_label("From start to task")).to_be_attached()
    field(page, "Instruction").fill("Refund {{ordr}}")
    field(page, "Variable for the reply").fill("answer")
    button(page, "Condition").click()
    field(page, "Text to look for").fill("a-17")
    button(page, "Expectation").click()
    button(page, "Add a check").click()
    field(page, "Value").fill("Reply 1")
    button(page, "End").drag_to(page.locator(".react-flow__pane"), target_position={"x": 620, "y": 300})
    expect(mistakes(page)).to_have_text(
        [
            'task: Instruction reads "ordr", which is never set; did you mean "order"?',
            'condition has no "false" edge; a condition needs one of each',
            "end cannot be reached from the start",
        ]
    )
    expect(node(page, "task")).to_have_accessible_name("Task task: 1 mistake")
    mistakes(page).get_by_role("button", name="task").click()
    expect(field(page, "Instruction")).to_have_accessible_description(re.compile('^This reads "ordr"'))
    console.check_accessibility()
    console.screenshots("scenario-mistakes")

    field(page, "Instruction").fill("Refund {{order}}")
    drag(page, node(page, "condition").get_by_text("false"), node(page, "end"))
    expect(mistakes(page)).to_have_text(["None. It is ready to run."])
    dropped = node(page, "end").evaluate("it => it.style.transform")
    there = re.compile(re.escape(dropped))
    drag(page, node(page, "end"), node(page, "expectation"))
    expect(node(page, "end")).not_to_have_attribute("style", there)
    button(page, "Undo").click()
    expect(node(page, "end")).to_have_attribute("style", there)
    button(page, "Run").click()
    expect(field(page, "Agent")).to_contain_text("desk")
    button(page, "Save and run").click()

    reached = page.get_by_role("region", name="Nodes reached")
    expect(reached).to_contain_text(re.compile("4 of 5 in 1 conversation.*Never reachedend"))
    page.get_by_role("table", name="Conversations").get_by_role("link").click()
    expect(page.get_by_role("list", name="Steps").get_by_role("listitem")).to_have_text(
        [
            re.compile("^1startStart"),
            "2taskTaskTurn 0answerReply 1 to: Refund A-17",
            "3conditionConditiontrue",
            re.compile("^4expectationExpectationPassed"),
        ]
    )
    expect(node(page, "expectation")).to_have_accessible_name("Expectation expectation: step 4, passed")
    expect(page.get_by_label("From condition to expectation: taken")).to_be_attached()
    expect(page.get_by_label("From condition to end: not taken")).to_be_attached()
    console.check_accessibility()

    # A second run uses the same case and set, and deleting the scenario takes them along.
    page.get_by_role("link", name="Open in the editor").click()
    field(page, "Variables of the case").fill('{"order": "B-42"}')
    button(page, "Run").click()
    expect(field(page, "Agent")).to_contain_text("desk")
    button(page, "Save and run").click()
    expect(reached).to_contain_text("Never reachedexpectation")
    page.go_back()
    button(page, "Delete").click()
    button(page, "Delete the scenario").click()
    expect(page.get_by_text("No scenarios yet")).to_be_visible()
    assert console.call("CaseService/ListCases") == console.call("SetService/ListSets") == {}


def test_a_file_is_edited_by_keyboard_and_nothing_is_lost(console):
    graph = {
        "viewport": {"zoom": 2},
        "nodes": [
            {"id": "s", "type": "start", "width": 7, "data": {"ticket": 12345678901234567891}},
            {"id": "ask", "type": "task", "data": {"prompt": "Hi", "timeout": 9}},
        ],
        "edges": [{"source": "s", "target": "ask", "animated": True}, {"source": "gone", "target": "s"}],
    }
    page = console.open("/scenarios")
    button(page, "Import").click()
    for text in ('{"nodes": 3}', json.dumps(graph)):
        file = {"name": "old.json", "mimeType": "application/json", "buffer": text.encode()}
        field(page, "File").set_input_files(file)
        button(page, "Import the file").click()
        expect(page.get_by_text(re.compile("a list of nodes|no node's id")).first).to_be_visible()
    mistakes(page).get_by_role("button", name="The edge from gone to s").press("Enter")
    button(page, "Delete this edge").press("Enter")
    node(page, "ask").press("Enter")
    field(page, "Instruction").press("End")
    page.keyboard.type("!")
    button(page, "Wait").press("Enter")
    expect(field(page, "Label")).to_be_focused()
    node(page, "wait").press("Delete")
    expect(node(page, "wait")).to_have_count(0)
    page.keyboard.press("Control+z")
    node(page, "wait").press("Enter")
    field(page, "Then go to").select_option("ask")
    field(page, "Id").fill("pause")
    page.keyboard.press("Enter")
    node(page, "pause").press("ArrowRight")
    expect(node(page, "pause")).to_have_attribute("style", re.compile(r"translate\(5px, 200px"))
    button(page, "Tidy").press("Enter")

    page.get_by_role("navigation", name="Breadcrumb").get_by_role("link").click()
    expect(page.get_by_role("row", name="old")).to_contain_text("Not saved")
    console.check_accessibility()
    console.screenshots("scenario-list")
    theirs = console.call("ScenarioService/GetScenario", scenario_id="old") | {"description": "Theirs"}
    console.call("ScenarioService/UpdateScenario", scenario=theirs)
    page.get_by_role("link", name="old", exact=True).click()
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Someone else has changed this scenario")
    button(page, "Replace theirs").click()
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()

    start, ask = graph["nodes"]
    pause = {"id": "pause", "type": "customNode", "data": {"category": "wait"}}
    nodes = [start, ask | {"data": {"prompt": "Hi!", "timeout": 9}}, pause]
    wanted = graph | {
        "nodes": [it | {"position": {"x": 0, "y": 100 * row}} for row, it in enumerate(nodes)],
        "edges": [
            graph["edges"][0],
            {"id": "ask-wait", "source": "ask", "target": "pause"},
            {"id": "wait-ask", "source": "pause", "target": "ask"},
        ],
    }
    with page.expect_download() as download:
        button(page, "Export").click()
    assert stored(console, "old") == json.loads(Path(download.value.path()).read_text()) == wanted


def test_a_viewer_reads_a_graph_and_changes_nothing(console):
    console.call(
        "ScenarioService/CreateScenario", scenario={"name": "refund", "graph_json": json.dumps(REFUND)}
    )
    viewer = console.as_role("viewer")
    page = viewer.open("/scenarios/refund?node=ask")
    expect(field(page, "Instruction")).to_have_value("I want my money back for order {{order}}.")
    expect(field(page, "Instruction")).to_be_disabled()
    for name in ("Save", "Run", "Delete", "Task", "Tidy", "Delete this node"):
        expect(button(page, name)).to_be_disabled()
    node(page, "ask").press("ArrowRight")
    node(page, "ask").press("Delete")
    drag(page, node(page, "offered").get_by_text("false"), node(page, "short"))
    expect(page.locator(".react-flow__node")).to_have_count(14)
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    viewer.check_narrow()
