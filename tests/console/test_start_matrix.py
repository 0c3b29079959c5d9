import re

import grpc
import pytest
from playwright.sync_api import expect

from tests.console.clicks import button, field, group
from tests.console.test_runs import held_agent  # noqa: F401
from tests.support.command_line import wait_until

PRICED = {"price": {"input": 100, "output": 0}}
TWO_MODELS = [{"model": "openai/agent", **PRICED}, {"model": "openai/echo", **PRICED}]


def add_shop(console, *messages, definition=None):
    definition = definition or {"model": {"model": "openai/agent", "temperature": 0.5}}
    agent = console.call("AgentService/CreateAgent", agent={"name": "shop", "definition": definition})
    check = {"type": "contains", "value_json": '"Reply"'}
    for number, message in enumerate(messages):
        case = {"name": f"n{number}", "initial_message": message, "max_turns": 1, "checks": [check]}
        console.call("CaseService/CreateCase", case={"definition": case})
    return {"set_id": "*", "agents": [{"agent_id": agent["id"]}]}


def start(console, plan, run_count=2, **more):
    return console.call("MatrixService/StartMatrix", plan=plan, run_count=run_count, **more)["id"]


def matrix_when(console, matrix_id, is_reached=lambda it: it["status"] != "running"):
    wait_until(lambda: is_reached(console.call("MatrixService/GetMatrix", matrix_id=matrix_id)), 60)
    return console.call("MatrixService/GetMatrix", matrix_id=matrix_id)


def runs_used(console):
    [runs] = (it for it in console.call("PlanService/GetUsage")["quotas"] if it["quota"] == "runs")
    return int(runs.get("used", 0))


def test_a_matrix_is_started_from_the_form_and_its_grid_fills(console):
    add_shop(console, "1", "2", "3")
    console.call(
        "ModelService/CreateModel", model={"name": "good", "provider": "openai", "model": "agent", **PRICED}
    )
    console.call(
        "ModelService/CreateModel", model={"name": "poor", "provider": "openai", "model": "echo", **PRICED}
    )
    page = console.open("/runs/new?kind=matrix")
    button(page, "Start").click()
    expect(page.get_by_role("alert")).to_contain_text("Varies nothing")
    for number, name in enumerate(("good", "poor"), 1):
        button(page, "Add a model").click()
        field(group(page, f"Model {number}"), "Model").fill(name)
    button(page, "Add a language").click()
    field(page, "Language").fill("German")
    for manner in ("As the persona says", "Terse"):
        page.get_by_label(manner).check()
    expect(page.get_by_text("4 cells: 2 models × 2 manners.")).to_be_visible()
    button(page, "Start").click()
    expect(field(page, "User model")).to_have_attribute("aria-invalid", "true")
    field(page, "User model").fill("good")
    button(page, "Estimate the cost").click()
    expect(
        page.get_by_text(re.compile(r"^12 conversations and about 12 calls, for about \$"))
    ).to_be_visible()
    field(page, "Stop at a cost of ($)").fill("5")
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("start-matrix")

    button(page, "Start").click()
    expect(page.get_by_text("2 of 4 cells passed every gate · $0.1200 spent of $5.00")).to_be_visible(
        timeout=60_000
    )
    expect(page.get_by_role("table", name="Pass rate").locator("tbody tr")).to_have_text(
        [re.compile("^good100%.*100%"), re.compile("^poor0%.*0%")]
    )
    console.screenshots("started-matrix")
    last = console.call("RunService/GetRun", run_id="latest")
    assert last["cell"]["name"] == "poor, terse"
    assert last["config"]["agent"]["model"]["temperature"] == 0.5
    user = last["config"]["userSimulator"]
    assert (user["language"], user["manner"], runs_used(console)) == ("German", "terse", 4)


def test_one_limit_stops_the_cells_and_a_command_resumes_them(console, server):
    plan = add_shop(console, "1") | {"models": [it | {"api_key": "sk-written-out-1234"} for it in TWO_MODELS]}
    matrix_id = start(console, plan, max_cost_usd=0.005, request_id="once")
    assert start(console, plan, max_cost_usd=0.005, request_id="once") == matrix_id
    stopped = matrix_when(console, matrix_id)
    assert stopped["statusReason"] == "reached the cost limit of $0.005"
    assert (["run" in it for it in stopped["cells"]], runs_used(console)) == ([True, False], 2)
    written = b"".join(it.read_bytes() for it in server.command_line.folder.glob("home/**/pg_wal/0*"))
    assert (matrix_id.encode() in written, b"sk-written" in written) == (True, False)

    console.sparring("resume", matrix_id, "--max-cost", "1", code=1)
    assert [it["run"]["outcome"] for it in matrix_when(console, matrix_id)["cells"]] == ["passed", "failed"]


def test_a_restarted_server_goes_on_and_a_cancelled_matrix_does_not(console, server, held_agent):  # noqa: F811
    endpoint, released = held_agent
    plan = add_shop(console, "wait", definition=endpoint)
    for name in ("second", "third"):
        other = console.call("AgentService/CreateAgent", agent={"name": name, "definition": endpoint})
        plan["agents"].append({"agent_id": other["id"]})
    cancelled, going = start(console, plan, 3), start(console, plan, 3)
    for matrix_id in (cancelled, going):
        matrix_when(console, matrix_id, lambda it: "run" in it["cells"][0])
    console.call("MatrixService/CancelMatrix", matrix_id=cancelled)
    server.process.terminate()
    # It finishes the conversation in hand, and takes no other.
    released.set()
    server.process.wait(100)
    server.start()
    outcomes = {it["cell"]["name"]: it["run"]["outcome"] for it in matrix_when(console, going)["cells"]}
    assert outcomes == dict.fromkeys(("shop v1", "second v1", "third v1"), "passed")
    assert ["run" in it for it in matrix_when(console, cancelled)["cells"]] == [True, False, False]


def test_a_matrix_that_could_not_finish_is_refused_before_it_costs_anything(console, server_mock):
    plan = add_shop(console, "1")
    endpoint = {"name": "live", "definition": {"endpoint": {"url": server_mock.endpoint}}}
    both = [*plan["agents"], {"agent_id": console.call("AgentService/CreateAgent", agent=endpoint)["id"]}]
    unknown = {"model": "openai/unheard-of"}
    for changes, more, words in (
        ({"models": TWO_MODELS}, {"run_count": 1}, "the plan has 2 cells"),
        ({"models": TWO_MODELS}, {"run_count": 10**9}, "from 1 to 64"),
        ({"models": TWO_MODELS[:1] * 2}, {}, r"models\[1\].model: repeats"),
        (
            {"agents": [both[0], {"agent_id": "shop", "agent_version": 1}]},
            {},
            r"agents\[1\].agent_id: repeats",
        ),
        ({"agents": both, "models": TWO_MODELS[:1]}, {}, '"live" is not a model agent'),
        ({"models": [TWO_MODELS[0], unknown]}, {"max_cost_usd": 1}, "max_cost_usd: .*unheard-of"),
        ({"models": [TWO_MODELS[0], unknown | {"api_key": "${ABSENT}"}]}, {}, "ABSENT"),
        ({"manners": ["terse", "tarse"], "user_model": unknown}, {}, "tarse"),
    ):
        with pytest.raises(grpc.RpcError, match=words):
            start(console, plan | changes, **more)
    assert (console.call("RunService/ListRuns"), runs_used(console)) == ({}, 0)
