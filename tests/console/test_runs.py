import csv
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

MARKUP = '<img src=x onerror="document.title=1"><script>document.title=1</script><b>bold</b>'


def case(name, message="Hi", check="contains", value="Reply", **more):
    checks = [{"type": check, "value_json": json.dumps(value)}]
    return {"name": name, "initial_message": message, "checks": checks, **more}


def agent(model, prompt=""):
    return {"model": {"model": f"openai/{model}"}, "system_prompt": prompt}


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def case_names(page):
    return page.get_by_role("table", name="Conversations").get_by_role("link")


def test_a_failure_is_found_by_its_cause_read_and_kept(console):
    cases = [
        case("greeting"),
        case("apology", value="sorry"),
        case("markup", MARKUP, "not_contains", "bold", scripted_messages=["And bold again"], max_turns=2),
        case("thanks", value="thank you", tags=["manners"]),
    ]
    run_id = console.run(cases)
    page = console.open("/runs/latest")
    expect(page).to_have_url(re.compile(f"/runs/{run_id}$"))
    expect(page.get_by_role("region", name="Pass rate")).to_contain_text(re.compile("25%95% interval"))
    expect(page.get_by_role("list", name="Gates")).to_have_text("Failed Cases gate 25% passed, 100% needed.")
    expect(case_names(page)).to_have_text(["apology", "markup", "thanks", "greeting"])
    console.check_accessibility()
    console.check_narrow()

    button(page, "Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    with open(download.value.path(), encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["passed", "failed", "failed", "failed"]
    assert download.value.suggested_filename == f"sparring-{run_id}.csv"

    page.get_by_role("button", name=re.compile(r'check “contains” "thank you".* 1$')).click()
    expect(case_names(page)).to_have_text(["thanks"])
    page.get_by_label("Find a case").fill("THANK")
    expect(case_names(page)).to_have_text(["thanks"])
    page.reload()
    expect(case_names(page)).to_have_text(["thanks"])
    page.get_by_label("Find a case").fill("markup")
    button(page, "Clear the filters").click()

    case_names(page).get_by_text("apology").click()
    button(page, "Next conversation").click()
    transcript = page.get_by_role("list", name="Transcript")
    expect(transcript.locator("[data-turn='1']")).to_contain_text(MARKUP)
    assert transcript.locator("img, script, b").count() == 0
    expect(page).to_have_title("markup · Sparring")
    page.get_by_role("region", name="Checks").get_by_role("button").click()
    expect(transcript.locator("[data-turn='3']")).to_be_focused()
    assert page.url.endswith("?turn=3")
    console.check_accessibility()
    console.check_narrow()

    button(page, "Send to review").click()
    expect(page.get_by_text("Sent to review.")).to_be_visible()
    assert len(console.call("ReviewService/ListReviews", run_id=run_id)["reviews"]) == 1

    console.call("CaseService/CreateCase", case={"definition": {"name": "taken", "initial_message": "Hi"}})
    button(page, "Keep as a case").click()
    name = page.get_by_label("Name", exact=True)
    name.fill("taken")
    page.get_by_label("What should happen").fill("It stays polite")
    button(page, "Keep").click()
    expect(name).to_have_attribute("aria-invalid", "true")
    expect(name).to_be_focused()
    console.screenshots("refused", full_page=False)
    name.fill("kept")
    name.press("Enter")
    expect(button(page, "Keep as a case")).to_be_focused()
    kept = console.call("CaseService/GetCase", case_id="kept")["definition"]
    assert kept["scriptedMessages"] == [MARKUP, "And bold again"]
    assert kept["expectedOutcomes"] == [{"statement": "It stays polite"}]


def test_two_runs_are_compared_and_a_viewer_can_change_neither(console):
    cases = [case("steady", "Reply"), case("mended")]
    before = console.run(cases, agent=agent("echo", "Be brief.\nRepeat it."))
    console.run(cases, agent=agent("agent", "Be brief.\nAnswer it."))
    viewer = console.as_role("viewer")
    page = viewer.open("/runs")
    for box in (0, 1):
        page.get_by_role("checkbox").nth(box).click()
        expect(page.get_by_role("checkbox").nth(box)).to_be_checked()
    page.get_by_role("main").get_by_role("link", name="Compare").click()

    # One case of two is no evidence, whatever the pass rate did.
    expect(page.get_by_role("region", name="Conclusion")).to_contain_text("Not enough evidence")
    expect(page.get_by_role("row", name="Pass rate")).to_contain_text("50%100%+50 pts")
    expect(page.locator(".diff .bad, .diff .good")).to_have_text(["-Repeat it.", "+Answer it."])
    expect(page.get_by_role("region", name="Baseline")).to_contain_text("Check “contains”")
    expect(page.get_by_role("region", name="Candidate")).to_contain_text("Reply 1 to: Hi")
    viewer.check_accessibility()
    viewer.check_narrow()

    page.get_by_role("region", name="Baseline").get_by_role("link").click()
    expect(button(page, "Send to review")).to_be_disabled()
    expect(button(page, "Keep as a case")).to_be_disabled()
    page.get_by_role("navigation", name="Breadcrumb").get_by_text("support").click()
    expect(button(page, "Make baseline")).to_be_disabled()
    assert page.url.endswith(before)


def test_an_error_is_no_failure_and_neither_is_a_comparison_that_decides_nothing(console):
    judge = {"model": {"model": "openai/judge"}}
    outcomes = [{"statement": "It helps"}]
    console.run(
        [case("spare", expected_tool_calls=[{"tool": "refund"}], expected_outcomes=outcomes)], judge=judge
    )
    console.run(
        [case("unread", expected_outcomes=[{"statement": "It helps"}])],
        judge={"model": {"model": "openai/echo"}},
    )
    page = console.open("/runs")
    _, broken, passed = (page.get_by_role("row").nth(place) for place in range(3))
    expect(broken.get_by_role("cell", name="Untrustworthy", exact=True)).to_be_visible()

    passed.get_by_role("link").click()
    case_names(page).click()
    expect(page.get_by_role("region", name="Expected tool calls")).to_contain_text("Not as expected")
    expect(page.get_by_role("region", name="Checks")).not_to_contain_text("refund")


@pytest.fixture
def held_agent():
    """An endpoint that answers "wait" only once it is released."""
    released = threading.Event()

    class Agent(BaseHTTPRequestHandler):
        def do_POST(self):
            if b'"wait"' in self.rfile.read(int(self.headers["Content-Length"])):
                released.wait(200)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"messages": [{"role": "assistant", "content": "Reply"}]}).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Agent) as endpoint:
        threading.Thread(target=endpoint.serve_forever, daemon=True).start()
        yield {"endpoint": {"url": f"http://127.0.0.1:{endpoint.server_port}"}}, released
        released.set()
        endpoint.shutdown()


def test_a_live_run_is_cancelled_resumed_and_followed_through_a_restart(console, held_agent):
    endpoint, released = held_agent
    run_id = console.run([case("quick"), case("slow", "wait")], agent=endpoint, wait=False)
    page = console.open(f"/runs/{run_id}")
    progress = page.get_by_role("region", name="Conversations").first
    expect(progress).to_contain_text("1 passed, 1 pending")
    expect(case_names(page)).to_have_text(["quick"])

    button(page, "Cancel").click()
    button(page, "Cancel the run").click()
    expect(progress).to_contain_text("1 passed, 1 skipped")
    button(page, "Resume").click()
    page.get_by_role("dialog").get_by_role("button", name="Resume").click()
    expect(progress).to_contain_text("1 passed, 1 pending")

    console.server.process.terminate()
    expect(page.get_by_text("Reconnecting…")).to_be_visible()
    expect(case_names(page)).to_have_text(["quick"])
    released.set()
    console.server.process.wait(100)
    console.server.start()
    expect(case_names(page)).to_have_text(["quick", "slow"])
    expect(page.get_by_text("Reconnecting…")).to_be_hidden()

    button(page, "Make baseline").click()
    expect(page.get_by_text("Baseline", exact=True)).to_be_visible()
