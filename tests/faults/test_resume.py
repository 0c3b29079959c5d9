import json
import os
import re
import signal

import pytest

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.support.command_line import CommandLine, clean_environment, processes_of, wait_until
from tests.support.homes import ready_home
from tests.support.mock import running_mock
from tests.support.suites import CALLS_A_CONVERSATION, MODELS, essence, one_liner, statuses, talks

CASES, CONCURRENCY = 30, 5
CALLS = CASES * CALLS_A_CONVERSATION
SUITE = MODELS | {"cases": talks(CASES), "concurrency": CONCURRENCY}


@pytest.fixture
def slow_mock():
    with running_mock("--latency-ms", 40) as server:
        yield server


@pytest.fixture
def suite(sparring):
    return sparring.suite(**SUITE)


@pytest.fixture(scope="module")
def calm(shared_home, tmp_path_factory):
    with running_mock() as mock:
        command_line = CommandLine(tmp_path_factory.mktemp("calm"), clean_environment())
        sparring = command_line.using(SPARRING_HOME=shared_home.path, **mock.environment)
        return essence(sparring("run", sparring.suite(**SUITE), "--json", code=1).json)


def start_and_reach_the_middle(sparring, mock, *arguments):
    before = mock.stats()["total"]
    run = sparring.start(*arguments)
    wait_until(lambda: mock.stats()["total"] > before + 50)
    return run


def test_after_kill_9_resume_repeats_only_the_calls_in_flight(sparring, suite, calm, slow_mock, tmp_path):
    sparring = sparring.using(SPARRING_HOME=ready_home(tmp_path / "home"), **slow_mock.environment)
    run = start_and_reach_the_middle(sparring.fresh, slow_mock, "run", suite)
    run.kill()
    run.wait()
    [listed] = sparring("runs", "--json").json
    assert (listed["status"], listed["status_reason"]) == ("running", "interrupted")

    assert essence(sparring("resume", listed["id"], "--json", code=1).json) == calm
    # In flight at most: a call for each conversation, and one for each verdict.
    assert CALLS <= slow_mock.stats()["total"] <= CALLS + 2 * CONCURRENCY
    assert processes_of(tmp_path / "home") == []


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_drains_so_that_resume_repeats_nothing(sparring, suite, calm, slow_mock, how):
    sparring = sparring.using(**slow_mock.environment)
    run = start_and_reach_the_middle(sparring, slow_mock, "run", suite, "--json")
    run.send_signal(how)
    assert "pending" in statuses(run.finish(3).json)
    assert f"sparring resume {run.run_id}" in run.err

    assert essence(sparring("resume", run.run_id, "--json", code=1).json) == calm
    assert slow_mock.stats()["total"] == CALLS


def test_a_command_restarts_its_own_servers_when_they_die(sparring, suite, calm, slow_mock, tmp_path):
    sparring = sparring.using(SPARRING_HOME=ready_home(tmp_path / "home"), **slow_mock.environment)
    run = start_and_reach_the_middle(sparring, slow_mock, "run", suite, "--json")
    stack = Stack(tmp_path / "home", SERVICES_WITH_LOGS)
    with stack:
        pids = stack.server_pids()
    for pid in pids.values():
        os.kill(pid, signal.SIGKILL)
    assert essence(run.finish(1).json) == calm
    assert slow_mock.stats()["total"] == CALLS


def test_a_live_run_cannot_be_resumed_but_can_be_cancelled_and_taken_up_again(sparring):
    gate = sparring.folder / "gate"
    (sparring.folder / "agent.py").write_text(
        "import asyncio, os\n"
        "async def respond(messages):\n"
        "    print('asked ' + messages[-1]['content'], flush=True)\n"
        f"    while messages[-1]['content'] == 'wait' and not os.path.exists({str(gate)!r}):\n"
        "        await asyncio.sleep(0.01)\n"
        "    return 'Reply'\n"
    )
    cases = [one_liner("first", "go"), one_liner("second", "wait"), one_liner("third", "go")]
    suite = sparring.suite(agent={"python": "agent.py:respond"}, cases=cases, concurrency=1)
    run = sparring.start("run", suite, "--json")
    run.said("asked wait")
    assert "still going on" in sparring("resume", run.run_id, code=2).err
    wait_until(lambda: sparring("show", run.run_id, "--json").json["aggregate"]["passed_count"])

    sparring("cancel", run.run_id)
    cancelled = run.finish(3).json
    assert (cancelled["run"]["status"], statuses(cancelled)) == (
        "cancelled",
        ["passed", "skipped", "skipped"],
    )
    assert (cancelled["aggregate"]["skipped_count"], cancelled["aggregate"]["pass_rate"]) == (2, 1)

    gate.touch()
    assert statuses(sparring("resume", run.run_id, "--json").json) == ["passed"] * 3
    assert "already completed" in sparring("cancel", run.run_id, code=2).err


def test_errors_get_a_new_attempt_and_a_judges_error_costs_no_new_conversation(sparring, mock):
    (sparring.folder / "agent.py").write_text(
        "import os\n"
        "def respond(messages):\n"
        "    said = messages[-1]['content']\n"
        "    print('asked ' + said)\n"
        "    if said == 'fragile' and 'MENDED' not in os.environ:\n"
        "        raise RuntimeError('broken')\n"
        "    return 'Reply'\n"
    )
    suite = sparring.suite(
        agent={"python": "agent.py:respond"},
        judge={"model": "openai/${JUDGE}"},
        cases=[one_liner("agent breaks", "fragile"), one_liner("judge breaks", "sturdy")],
    )
    first = sparring.using(JUDGE="judge-null")("run", suite, "--json", code=3).json
    mended = sparring.using(JUDGE="judge", MENDED="1")
    assert mended("resume", first["run"]["id"], "--json", code=3).json == first

    again = mended("resume", first["run"]["id"], "--errors", "--json")
    # The agent's thread shares stderr with the command, so its words may land inside another line.
    assert re.findall("asked (fragile|sturdy)", again.err) == ["fragile"]
    assert [(it["status"], it["attempt"]) for it in again.json["results"]] == [("passed", 1)] * 2
    assert [it["earlier_errors"] for it in again.json["results"]] == [
        [it["error"]] for it in first["results"]
    ]
    assert (again.json["aggregate"]["total_executions"], again.json["aggregate"]["error_count"]) == (2, 0)
    types = [json.loads(line)["type"] for line in sparring("events", first["run"]["id"]).out.splitlines()]
    assert [it for it in types if it.startswith("Run")] == [
        "RunRequested",
        "RunCompleted",
        "RunAmended",
        "RunCompleted",
    ]


def test_a_cost_limit_stops_a_run_and_a_dry_run_calls_nothing(sparring, mock):
    # Each call is 100 tokens in and 20 out: a cent, so a conversation costs 8 cents.
    priced = {role: settings | {"price": {"input": 80, "output": 100}} for role, settings in MODELS.items()}
    suite = sparring.suite(**priced, cases=talks(20), concurrency=2)
    estimate = sparring("run", suite, "--dry-run", "--json").json
    assert [estimate[role]["calls"] for role in ("agent", "user", "judge")] == [80, 60, 20]
    assert estimate["estimated_cost_usd"] > 0
    assert mock.stats()["total"] == 0

    stopped = sparring("run", suite, "--max-cost", 0.40, "--json", code=3).json
    assert (stopped["run"]["status"], statuses(stopped).count("skipped")) == ("cancelled", 15)
    assert stopped["aggregate"]["total_estimated_cost_usd"] == pytest.approx(0.40)

    finished = sparring("resume", stopped["run"]["id"], "--max-cost", 5, "--json", code=1).json
    assert finished["aggregate"]["total_estimated_cost_usd"] == pytest.approx(1.60)
    assert mock.stats()["total"] == 160
