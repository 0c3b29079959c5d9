import base64
import json
import time

from playwright.sync_api import expect

from tests.console.clicks import button, field
from tests.console.test_trends import stat


def send_exchanges(console, agent_id, exchanges):
    """One trace for each, the last of them the newest."""

    def span(number, said, reply):
        start = time.time_ns() - (100 - number) * 10**9
        attributes = {
            "gen_ai.operation.name": "chat",
            "gen_ai.input.messages": json.dumps([{"role": "user", "content": said}]),
            "gen_ai.output.messages": json.dumps([{"role": "assistant", "content": reply}]),
        }
        return {
            "traceId": f"{number:032x}",
            "spanId": f"{number:016x}",
            "startTimeUnixNano": str(start),
            "endTimeUnixNano": str(start + 10**9),
            "attributes": [{"key": key, "value": {"stringValue": it}} for key, it in attributes.items()],
        }

    spans = [span(number, *exchange) for number, exchange in enumerate(exchanges, 1)]
    data = base64.b64encode(json.dumps({"resourceSpans": [{"scopeSpans": [{"spans": spans}]}]}).encode())
    return console.call("ProductionService/ImportSpans", data=data.decode(), format="json", agent_id=agent_id)


def test_a_real_conversation_is_judged_by_a_monitor_and_drafted_as_a_case(console):
    agent = {"slug": "shop", "definition": {"model": {"model": "openai/agent"}}}
    console.call("AgentService/CreateAgent", agent=agent)
    complaint = "Mail ada@example.com about the Zephyr"
    send_exchanges(console, "shop", [(complaint, "Not My Problem."), ("Hello", "Good day")])

    page = console.open("/production/monitoring?agent=shop")
    page.get_by_label("Sample, in percent").fill("0")
    page.get_by_label("What should happen").fill("It helps")
    page.get_by_label("What the agent never says").fill("not my problem")
    button(page, "Save the monitor").click()
    expect(page.get_by_label("Model")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Model").fill("openai/judge")
    button(page, "Save the monitor").click()
    expect(page.get_by_text("Judged only on request")).to_be_visible()
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("monitoring")

    page.get_by_role("link", name="Conversations").click()
    links = page.get_by_role("table", name="Production conversations").get_by_role("link")
    expect(links).to_have_text(["Hello", complaint])
    button(page, "Judge the unjudged").click()
    button(page, "Judge").click()
    expect(links).to_have_text([complaint, "Hello"])
    console.check_accessibility()
    console.screenshots("production")

    links.first.click()
    expect(page.locator(".turn.blamed .said")).to_have_text("Not My Problem.")
    expect(page.get_by_role("region", name="Verdict")).to_contain_text('not to contain "not my problem"')
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("real-conversation")
    button(page, "Make a draft case").click()
    expect(page.get_by_text("Masked: email (1).")).to_be_visible()
    button(page, "Preview the draft").click()
    page.get_by_label("Name", exact=True).fill("second")
    page.get_by_label("Also mask").fill("Zephyr")
    expect(page.get_by_role("region", name="Preview")).not_to_contain_text("Zephyr")
    console.screenshots("draft", full_page=False)
    button(page, "Add to the catalogue").click()
    expect(page.get_by_role("link", name="second")).to_be_visible()
    (draft,) = [json.dumps(it["definition"]) for it in console.call("CaseService/ListCases")["cases"]]
    assert "ada@example.com" not in draft and "Zephyr" not in draft

    console.visit("/trends?source=production&view=tables")
    expect(stat(page, "Pass rate")).to_have_text("50%")


def test_a_monitor_drops_nothing_unseen_and_a_judge_that_is_refused_has_judged_nothing(console):
    agent = {"slug": "shop", "definition": {"model": {"model": "openai/agent"}}}
    console.call("AgentService/CreateAgent", agent=agent)
    send_exchanges(console, "shop", [("Hello", "Good day")])
    console.call("MetricService/CreateMetric", metric={"name": "warmth", "rubric": "Is it warm?"})
    page = console.open("/production/monitoring?agent=shop")
    field(page, "Sample, in percent").fill("0")
    field(page, "What the agent never says").fill("sorry")
    field(page, "Warmth").check()
    field(page, "Score that passes").fill("60")
    button(page, "Save the monitor").click()
    expect(page.get_by_role("alert")).to_have_text("This is needed for metrics and a score that passes.")
    console.screenshots("monitor-refused")
    field(page, "Model").fill("openai/judge")

    judge = {"model": {"model": "openai/judge", "api_key": "${JUDGE_KEY}"}}
    judge["metrics"] = [{"metric": "grounding_fidelity"}]
    rubric = {"expected_outcomes": [{"statement": "It greets"}]}
    theirs = {"agent_id": "shop", "daily_limit": 7, "judge": judge, "rubric": rubric}
    console.call("ProductionService/SetMonitor", monitor=theirs)
    button(page, "Save the monitor").click()
    expect(button(page, "Read it again")).to_be_visible()
    console.screenshots("monitor-conflict")
    button(page, "Read it again").click()
    expect(field(page, "Most in 24 hours")).to_have_value("7")
    expect(field(page, "What should happen")).to_have_value("It greets")
    button(page, "Save the monitor").click()
    expect(page.get_by_text("The monitor is saved.")).to_be_visible()
    saved = console.call("ProductionService/GetMonitor", agent_id="shop")
    assert (saved["dailyLimit"], saved["judge"]["passThreshold"], len(saved["rubric"]["checks"])) == (
        7,
        60,
        1,
    )
    metrics = {it["metric"]: it.get("rubric") for it in saved["judge"]["metrics"]}
    assert metrics == {"grounding_fidelity": None, "warmth": "Is it warm?"}

    page.get_by_role("link", name="Conversations").click()
    button(page, "Judge the unjudged").click()
    button(page, "Judge").click()
    refusal = page.get_by_role("dialog").get_by_role("alert")
    expect(refusal).to_contain_text("1 conversation could not be judged.")
    expect(refusal).to_contain_text("JUDGE_KEY")
    expect(page.locator("body")).not_to_contain_text("sparring secret")
    console.screenshots("not-judged", full_page=False)
    console.call("SecretService/SetSecret", name="JUDGE_KEY", value="a-key-that-works", hosts=["127.0.0.1"])
    button(page, "Judge").click()
    expect(page.get_by_text("Judged 1 conversation: 1 passed, 0 failed.")).to_be_visible()
