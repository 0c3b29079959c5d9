"""Starting, repeating, importing and comparing runs, and the figures that their screens show."""

import json
import re
from pathlib import Path

import grpc
import pytest
from playwright.sync_api import expect

from tests.console.test_runs import agent, button, case, case_names, held_agent  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"


def field(page, label):
    return page.get_by_label(label, exact=True)


def chosen(page, label):
    return field(page, label).locator("option:checked")


def started(console):
    """Presses Start, and gives the run once it has finished."""
    button(console.page, "Start").click()
    expect(console.page.get_by_role("list", name="Gates")).to_be_visible()
    run_id = console.page.url.rsplit("/", 1)[1]
    console.wait_for(run_id)
    return console.call("RunService/GetRun", run_id=run_id)


def test_a_run_is_what_the_form_says_and_is_repeated_as_it_was(console):
    for name in ("echo", "agent"):
        console.call("AgentService/CreateAgent", agent={"name": name, "definition": agent(name)})
    one, _ = (console.call("CaseService/CreateCase", case={"definition": case(it)}) for it in ("one", "two"))
    console.call("SetService/CreateSet", set={"name": "both"}, filter={})
    console.call(
        "ConfigService/CreateConfig", config={"name": "nightly", "agent_id": "echo", "set_id": "both"}
    )
    page = console.open(f"/cases/{one['id']}")
    page.get_by_role("link", name="Start a run").click()
    expect(chosen(page, "Cases")).to_have_text("Only “one”")
    assert started(console)["progress"] == {"total": 1, "passed": 1}

    console.visit("/runs/new")
    expect(chosen(page, "Agent")).to_contain_text("agent")
    field(page, "Config").select_option(label="nightly")
    expect(chosen(page, "Agent")).to_contain_text("echo")
    page.get_by_text("Name, thresholds and limits").click()
    field(page, "Repetitions").fill("2")
    field(page, "Cases that must pass (%)").fill("0")
    first = started(console)
    assert (first["origin"]["agentSlug"], first["progress"]["total"]) == ("echo", 4)

    page.get_by_role("link", name="Run again").click()
    expect(chosen(page, "The run fails if")).to_contain_text("clearly worse")
    expect(field(page, "Repetitions")).to_have_value("2")
    console.screenshots("run-again")
    field(page, "The run fails if").select_option("threshold")
    again = started(console)
    assert (again["config"], again["baselineRunId"]) == (first["config"], first["id"])
    assert again["aggregate"]["baselineGate"]["name"] == "threshold"

    button(page, "Make baseline").click()
    expect(button(page, "Unset baseline")).to_be_visible()
    console.visit("/runs/new?config=nightly")
    later = started(console)
    assert (later["baselineRunId"], later["aggregate"]["baselineGate"]["name"]) == (
        again["id"],
        "significance",
    )
    expect(page.get_by_role("link", name="See what moved")).to_be_visible()
    console.visit(f"/runs/{again['id']}")
    button(page, "Unset baseline").click()
    expect(button(page, "Make baseline")).to_be_visible()


def test_a_start_that_is_changed_after_a_lost_reply_runs_all_cases_that_can_be_decided(console):
    console.call("AgentService/CreateAgent", agent={"name": "agent", "definition": agent("agent")})
    vague = {"name": "vague", "initial_message": "Hi", "expected_outcomes": [{"statement": "It greets"}]}
    for definition in (case("one"), vague | {"max_turns": 1}):
        console.call("CaseService/CreateCase", case={"definition": definition})
    page = console.open("/runs/new")
    expect(page.get_by_text("1 active case will be left out")).to_be_visible()

    def lose_reply(route):
        route.fetch()
        route.abort()

    page.route("**/CreateRun", lose_reply, times=1)
    button(page, "Start").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.get_by_text("Name, thresholds and limits").click()
    field(page, "Name of the run").fill("second try")
    assert started(console)["progress"] == {"total": 1, "passed": 1}
    expect(page.get_by_text("1 active case was left out")).to_be_visible()


def test_a_terminals_run_offers_only_what_a_server_can_do(console):
    sparring = console.server.command_line
    runs = []
    for suite in ("shrink/suite.yaml", "shop/faulty.yaml"):
        sparring("run", EXAMPLES / suite, code=1)
        runs.append(console.server.call("RunService/GetRun", "default", {"run_id": "latest"}))
    assert not any(it.get("isRepeatable") for it in runs)
    page = console.page
    page.goto(f"{console.server.url}/w/default/runs/{runs[0]['id']}")
    expect(page.get_by_role("main")).to_contain_text("Failed the check “does not contain”")
    button(page, "Judge again").click()
    button(page, "Judge").click()
    expect(page.get_by_text("Judged again", exact=True)).to_be_visible()
    expect(page.get_by_role("region", name="Conversations").first).to_contain_text("0 passed, 1 failed")
    page.goto(f"{console.server.url}/w/default/runs/{runs[1]['id']}")
    button(page, "Judge again").click()
    expect(page.get_by_role("dialog")).to_contain_text("A server runs no Python environment, so that run can")


def test_a_comparison_survives_a_swap_and_rounds_as_the_terminal_does(console):
    cases = [case(f"case {number}", "Hi" if number < 5 else "Reply") for number in range(6)]
    cases += [case(f"never {number}", value="never") for number in range(10)]
    before, after = (console.run(cases, agent=agent(name)) for name in ("agent", "echo"))
    page = console.open(f"/compare?baseline={before}&candidate={after}&status=regression")
    # Five of five that moved: 2 / 2⁵ = 0.0625. One of 16 passes: 6.25%.
    expect(page.get_by_role("region", name="Conclusion")).to_contain_text("p = 0.062")
    expect(page.get_by_role("row", name="Pass rate")).to_contain_text(re.compile(r"37.5%6.2%.*0.062$"))
    button(page, "Swap the runs").click()
    expect(page.locator(".compare-case")).to_have_text([re.compile("^Improvement")] * 5)
    field(page, "Baseline").first.select_option(before)
    expect(page.get_by_text("This run is the baseline itself")).to_be_visible()


def test_a_live_run_streams_and_its_comparison_follows(console, held_agent):  # noqa: F811
    endpoint, released = held_agent
    cases = [case("quick"), case("slow", "wait")]
    before, run_id = console.run(cases), console.run(cases, agent=endpoint, wait=False)
    calls = []

    def note(request):
        calls.append(request.url.rsplit("/", 1)[1])

    page = console.open(f"/compare?baseline={before}&candidate={run_id}")
    expect(page.get_by_text("A run is still going on")).to_be_visible()
    expect(page.get_by_role("main")).to_contain_text("Over 1 paired case")
    page.on("request", note)
    released.set()
    expect(page.get_by_role("main")).to_contain_text("Over 2 paired cases")
    page.remove_listener("request", note)
    expect(page.get_by_text("A run is still going on")).to_be_hidden()
    assert "GetRun" not in calls


def test_files_are_imported_each_once_and_judged(console):
    said = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}]
    texts = {"monday.jsonl": json.dumps({"messages": said}), "broken.jsonl": "{"}
    files = [{"name": name, "mimeType": "text/plain", "buffer": it.encode()} for name, it in texts.items()]
    page = console.open("/runs")
    button(page, "Import").click()
    field(page, "Files").set_input_files(files)
    for _ in range(2):
        with page.expect_response(lambda it: it.url.endswith("ImportRunFile") and not it.ok):
            button(page, "Import the files").click()
        expect(page.get_by_role("alert")).to_contain_text("1 file could not be imported")
        expect(button(page, "Import the files")).not_to_have_attribute("aria-disabled", "true")
    expect(page.get_by_role("dialog")).to_contain_text("broken.jsonl:1")
    console.screenshots("import", full_page=False)
    assert [it["name"] for it in console.call("RunService/ListRuns")["runs"]] == ["monday"]

    page.get_by_role("link", name="1 conversation imported").click()
    button(page, "Judge again").click()
    field(page, "Judge model").fill("openai/judge")
    console.check_accessibility()
    console.screenshots("judge-again", full_page=False)
    button(page, "Judge").click()
    expect(page.get_by_role("region", name="Score")).to_contain_text("80")


def test_errors_show_no_pass_rate_and_their_links_outlive_a_retry(console, server_mock):
    endpoint = {"endpoint": {"url": server_mock.environment["OPENAI_BASE_URL"] + "/nowhere"}}
    run_id = console.run([case("lost")], agent=endpoint)
    page = console.open(f"/runs/{run_id}")
    expect(page.get_by_role("region", name="Pass rate")).to_contain_text("–Nothing but errors")
    old = case_names(page).get_attribute("href")
    button(page, "Retry errors").click()
    page.get_by_role("dialog").get_by_role("button", name="Retry errors").click()
    expect(case_names(page)).not_to_have_attribute("href", old)
    new = case_names(page).get_attribute("href")
    console.visit(old.split(console.workspace)[1])
    expect(page).to_have_url(console.server.url + new)

    failed = console.run([case("asks", value="sorry")])
    console.call("AgentService/CreateAgent", agent={"name": "gone", "definition": endpoint})
    shrink = console.call("CauseService/CreateShrink", run_id=failed, case="asks", agent_id="gone", budget=3)
    console.visit(f"/shrinks/{shrink['id']}")
    expect(page.get_by_role("main")).to_contain_text(re.compile("3 replays ended in an error.*404"))
    console.screenshots("shrink-errors")


def test_a_shrinks_replays_have_one_interval_and_are_no_baseline(console):
    failed = console.run([case("asks", value="sorry")])
    shrink = console.call("CauseService/CreateShrink", run_id=failed, case="asks", budget=5)
    page = console.open(f"/shrinks/{shrink['id']}")
    page.get_by_role("link", name="Read them").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Replays of a shrink")
    expect(page.get_by_role("main")).not_to_contain_text(re.compile("interval|Make baseline"))
    with pytest.raises(grpc.RpcError, match="cannot be a baseline"):
        console.call("RunService/SetBaseline", run_id=page.url.rsplit("/", 1)[1])
    page.get_by_role("link", name="Shrink", exact=True).click()
    expect(page.get_by_role("region", name="Fails again")).to_contain_text("95% interval")


def test_a_benchmark_is_started_for_two_models_and_names_its_winner(console):
    test = {
        "domain": "facts",
        "level": 1,
        "evaluator": {"id": "keyword"},
        "expected_json": '{"keywords": ["Reply"]}',
    }
    cases = [{"name": f"test {number}", "initial_message": "Hi", "benchmark": test} for number in range(8)]
    console.run(cases, name="quiz: openai/agent")
    page = console.open("/benchmarks")
    page.get_by_role("link", name="Start a benchmark").click()
    expect(field(page, "Benchmark")).to_contain_text("quiz")
    field(page, "Benchmark").select_option(index=1)
    button(page, "Add a model").click()
    for place, name in enumerate(("echo", "agent")):
        field(page, "Model").nth(place).fill(f"openai/{name}")
    console.check_accessibility()
    console.screenshots("start-benchmark")
    button(page, "Start").click()
    expect(page.get_by_text("openai/agent wins")).to_be_visible()
    console.screenshots("benchmark-winner")
