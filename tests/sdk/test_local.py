import asyncio
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
import yaml

import sparring
from sparring.v1.run_service_pb2 import CreateRunRequest, ListResultsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from tests.support.command_line import processes_of, wait_until
from tests.support.suites import MODELS, one_liner, talk

AWKWARD = "a\x00b \ud83d \ufdd0 😀"


@pytest.fixture(scope="module")
def client(shared_home):
    with sparring.Client(home=shared_home.path) as client:
        yield client


async def test_a_suite_runs_in_one_call_even_inside_an_event_loop(agent, tmp_path):
    suite = tmp_path / "suite.yaml"
    suite.write_text(yaml.safe_dump(agent.suite("hello", one_liner("wrong", "hi", "Goodbye"), "crash")))
    handler, variables, seen = signal.getsignal(signal.SIGINT), dict(os.environ), []

    report = sparring.run(
        suite, on_progress=lambda run: seen.append((threading.current_thread(), run.status))
    )

    assert (report.passed, report.status, report.pass_rate) == (False, "completed", pytest.approx(1 / 3))
    assert [it.status for it in report.results] == ["passed", "failed", "error"]
    assert "out of order" in report.results[2].error
    assert "FAILED wrong" in report.summary() and "Reply to hi" in report.summary()
    assert seen[-1] == (threading.current_thread(), "completed")
    assert (signal.getsignal(signal.SIGINT), dict(os.environ)) == (handler, variables)


def test_text_comes_back_exactly_in_objects_events_and_files(client, agent, tmp_path):
    report = client.run(agent.suite(one_liner("odd", AWKWARD)))
    report.write_json(tmp_path / "new" / "out.json")
    report.write_junit(tmp_path / "out.xml")

    assert report.passed
    assert [turn.content for turn in report.results[0].transcript] == [AWKWARD, f"Reply to {AWKWARD}"]
    assert json.loads((tmp_path / "new" / "out.json").read_text()) == report.to_dict()
    assert ElementTree.parse(tmp_path / "out.xml").getroot().get("tests") == "1"
    turns = [it.data["turn"]["content"] for it in client.events(report.id) if it.type == "TurnProduced"]
    assert turns == [AWKWARD, f"Reply to {AWKWARD}"]


def test_options_choose_cases_and_listings_page_through_them(client, agent):
    suite = agent.suite(one_liner("a", "a") | {"tags": ["smoke"]}, "b")
    report = client.run(suite, tags="smoke", repetitions=3)
    request = ListResultsRequest(run_id=report.id, page_size=2)

    paged = client.paged(RunServiceStub(client.channel).ListResults, request)

    assert agent.calls == ["a"] * 3
    assert [it.conversation.repetition for it in paged] == [0, 1, 2]
    assert request.page_token == ""
    assert list(client.results(report.id, statuses=["failed"])) == []
    assert client.set_baseline(report.id).to_dict()["run"]["is_baseline"]
    assert report.id in [
        run.id for run in client.runs(baselines=True, since=report.created_at.replace(year=2020))
    ]
    assert report.id not in [run.id for run in client.runs(status="cancelled")]


def test_two_threads_run_suites_at_once_on_one_client(client, agent):
    with ThreadPoolExecutor() as threads:
        reports = list(threads.map(client.run, [agent.suite("meet 1"), agent.suite("meet 2")]))

    assert [(it.passed, it.results[0].case) for it in reports] == [(True, "meet 1"), (True, "meet 2")]


def test_a_cancelled_run_is_no_pass_and_resumes_with_its_errors_retried(client, agent):
    run = client.start(agent.suite("crash", "wait"))
    wait_until(lambda: client.get(run.id).progress.errors)

    assert client.cancel(run.id).status == "cancelled"
    assert not client.wait(run.id).passed
    agent.signal("go")
    agent.signal("mended")
    assert client.resume(run.id, errors=True).passed
    with pytest.raises(sparring.Conflict, match="already completed"):
        client.cancel(run.id)


def test_a_run_is_judged_again_without_its_agent(client, mock):
    model = {"base_url": mock.base_url, "api_key": "written-in-the-suite"}
    models = {role: settings | model for role, settings in MODELS.items()}
    first = client.run(models | {"cases": [talk(1)]})

    second = client.judge(first.id, {"judge": models["judge"] | {"pass_threshold": 90}})

    # The mock scores 4 of 5.
    assert [(it.results[0].score, it.passed) for it in (first, second)] == [(80, True), (80, False)]
    assert second.results[0].transcript == first.results[0].transcript


def test_recorded_conversations_become_a_run(client, tmp_path):
    turns = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}]
    recorded = [{"task_id": n, "trial": 0, "reward": n, "traj": turns, "info": {}} for n in (0, 1)]
    (tmp_path / "recorded.json").write_text(json.dumps(recorded))

    assert client.import_run(tmp_path / "recorded.json").pass_rate == 0.5


@pytest.mark.parametrize(
    ("change", "options", "problem"),
    [
        ({"cases": [{"name": "a", "difficulty": "Medium"}]}, {}, '<suite>: cases[0].difficulty is "Medium"'),
        ({"agent": {"python": "agent"}}, {}, '"file.py:function"'),
        ({"agent": {"model": "openai/gpt-4o"}}, {}, "OPENAI_API_KEY"),
        ({}, {"cases": ["helo"]}, 'did you mean "hello"'),
        ({}, {"cases": []}, "cases is empty"),
        ({}, {"repetitions": 1.5}, "repetitions is 1.5"),
        ({}, {"max_cost": float("nan")}, "max_cost is nan"),
    ],
)
def test_bad_input_names_its_problem_and_runs_nothing(client, agent, change, options, problem):
    with pytest.raises(sparring.BadInput) as raised:
        client.run(agent.suite("hello") | change, **options)

    assert problem in raised.value.problems[0]
    assert agent.calls == []


def test_a_refused_call_raises_a_public_error_with_its_fields(client):
    with pytest.raises(sparring.NotFound):
        client.get("0000000000000000")
    with pytest.raises(sparring.BadInput) as raised:
        list(client.runs(status="sleepy"))
    assert [it.field for it in raised.value.violations] == ["status"]
    with pytest.raises(sparring.BadInput, match=r"start\(\)"):
        RunServiceStub(client.channel).CreateRun(CreateRunRequest())


def test_a_closed_client_says_so():
    client = sparring.Client()
    client.close()
    client.close()

    with pytest.raises(sparring.SparringError, match="closed"):
        client.get("latest")


async def test_a_cancelled_wait_records_the_call_in_flight(agent):
    async with sparring.AsyncClient() as client:
        run = await client.start(agent.suite("wait"))
        is_waiting = asyncio.Event()
        waiting = asyncio.create_task(client.wait(run.id, on_progress=lambda _: is_waiting.set()))
        await is_waiting.wait()
        await asyncio.to_thread(wait_until, lambda: agent.calls)
        waiting.cancel()
        agent.signal("go")
        with pytest.raises(asyncio.CancelledError):
            await waiting

        assert (await client.resume(run.id)).passed
    assert agent.calls == ["wait"]


def test_waiting_for_a_run_that_nobody_holds_ends_with_no_pass(client, agent):
    def give_up(run):
        raise TimeoutError

    with pytest.raises(TimeoutError), sparring.Client() as other:
        run = other.start(agent.suite("hello"), repetitions=5000, concurrency=1)
        other.wait(run.id, on_progress=give_up)

    report = client.wait(run.id)

    assert (report.status, report.passed) == ("running", False)
    assert "interrupted" in report.summary()


def test_ctrl_c_drains_and_an_unclosed_client_leaves_no_process(agent, tmp_path):
    script = f"""
import pathlib, sparring, sys
assert not {{"grpc", "asyncio", "google.protobuf"}} & sys.modules.keys()
client = sparring.Client(home="home")
def show(run):
    print("waiting", flush=True)
try:
    client.run({agent.suite("wait")!r}, on_progress=show)
except KeyboardInterrupt as interruption:
    print(interruption.__notes__, client.resume("latest").passed)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as process:
        try:
            assert process.stdout.readline() == "waiting\n"
            wait_until(lambda: agent.calls)
            process.send_signal(signal.SIGINT)
        finally:
            agent.signal("go")
        out, err = process.communicate()

    assert "To go on: sparring resume" in out and out.endswith("True\n"), err
    assert (process.returncode, agent.calls) == (0, ["wait"])
    assert "Traceback" not in err
    assert processes_of(tmp_path / "home") == []


def test_sql_gives_rows_keyed_by_column(client, agent):
    pytest.importorskip("chdb")
    run = client.run(agent.suite("hello"))

    rows = client.sql(f"SELECT agent_msg FROM conversation_turns WHERE run_id = '{run.id}'")

    assert rows == [{"agent_msg": "Reply to hello"}]
