import json
import sys

import asyncpg
import pytest

from tests.python_environments.playing import REFUND, START, model, python, suite_of
from tests.support.command_line import wait_until

STATE = [{"type": "state"}]


def refunded(amount):
    return {"checks": STATE, "expected_state": {"refunded": {"A": amount}}}


def write(sparring, suite, file="suite.yaml"):
    return sparring.suite(file, **json.loads(json.dumps(suite)))


def test_fifty_conversations_at_once_never_see_each_others_state(sparring):
    cases = [{"name": str(n), "initial_message": "Go", **refunded(n)} for n in range(1, 51)]
    suite = suite_of(python("together"), concurrency=50) | {"cases": cases}
    suite["environment"]["interpreter"] = sys.executable
    results = sparring("run", write(sparring, suite), "--json", "-").json["results"]
    assert [json.loads(it["transcript"][-1]["content"])["A"] for it in results] == list(range(1, 51))


def test_killed_between_an_effect_and_its_record_it_resumes_and_forks_to_the_same_state(sparring, mock):
    marker = sparring.folder / "took-effect"
    case = {"metadata": {"marker": str(marker)}, **refunded(3)}
    running = sparring.start(
        "run", write(sparring, suite_of(model(mock), *[REFUND] * 3, environment="Halting", case=case))
    )
    run_id = running.run_id
    wait_until(marker.exists)
    running.kill()
    running.wait(30)
    [result] = sparring("resume", run_id, "--json", "-").json["results"]
    assert [json.loads(it["content"])["A"] for it in result["transcript"] if it["role"] == "tool"] == [
        1,
        2,
        3,
    ]
    assert mock.stats()["total"] == 6
    [fork] = sparring("fork", run_id, "--case", "a", "--turn", "7", "--json", "-").json["results"]
    assert (fork["status"], mock.stats()["total"]) == ("passed", 9)


async def test_a_fault_finds_a_double_refund_which_shrinks_and_can_be_erased(sparring, shared_home):
    fault = {"tool": "refund", "call": 1, "error": "HTTP 503", "takes_effect": True}
    state = {"initial_state": START | {"owner": "Quill Marrowby"}}
    paying = {"user_calls": [{"tool": "pay", "arguments": {"amount": 86753091}, "message_number": 2}]}
    forbidden = {"expected_tool_calls": [{"tool": "hang", "forbidden": True}]}
    cases = [
        {
            "name": "twice",
            "scripted_messages": ["Hi", "refund", "Bye"],
            "faults": [fault],
            **state,
            **refunded(1),
        },
        {"name": "unfired", "initial_message": "refund", "faults": [fault | {"call": 2}], **refunded(1)},
        {"name": "plain", "scripted_messages": ["Hi", "refund"], **forbidden, **paying},
    ]
    suite = write(
        sparring, suite_of(python("retrying"), environment=python("Shop") | state) | {"cases": cases}
    )
    run = sparring("run", suite, "--json", "-", code=3).json
    assert [it["status"] for it in run["results"]] == ["failed", "error", "passed"]
    cause = "the fault on call 2 of refund never fired: the tool was called once"
    assert run["results"][1]["error"] == {"stage": "environment", "message": cause}

    run_id = run["run"]["id"]
    sparring("shrink", run_id, "--case", "twice", "--out", "short.yaml")
    short = sparring("validate", "short.yaml", "--json", "-").json["cases"][0]
    assert (short["scripted_messages"], short["faults"]) == (["refund"], [fault])

    async def holders():
        found = set()
        for service in ("simulator", "orchestrator", "judge"):
            connection = await asyncpg.connect(shared_home.addresses.postgres_url(service))
            for row in await connection.fetch("SELECT * FROM events WHERE run_id = $1", run_id):
                stored = row["facts"] + (row["content"] or b"")
                found |= {row["type"] for it in (b"Marrowby", b"86753091") if it in stored}
            await connection.close()
        return found

    assert await holders() >= {"RunRequested", "CaseSnapshotted", "TurnProduced", "ConversationEnded"}
    sparring("erase", "run", run_id, "--yes")
    assert await holders() == set()


def test_reused_replies_act_on_a_fresh_environment_and_a_result_file_holds_every_effect(sparring, mock):
    case = {
        "faults": [{"tool": "refund", "call": 1, "error": "503"}],
        "user_calls": [{"tool": "pay", "arguments": {"amount": 4}}],
        "expected_state": {"refunded": {"A": 1}, "paid": 4},
    }

    def suite(shop):
        return write(sparring, suite_of(model(mock, reuse=True), REFUND, REFUND, environment=shop, case=case))

    sparring("run", suite("Shop"), "--json", "first.json", "--html", "first.html")
    paid_for, shown = mock.stats()["total"], sparring("show", "first.json", "--case", "a").out
    assert 'calls pay({"amount":4})' in shown and '{"error":"503"}  (fault)' in shown
    assert "paid 4 in all" in (sparring.folder / "first.html").read_text()
    sparring("judge", "first.json", "--suite", suite("Shop"))

    sparring("run", suite("Shop"), "--reuse", "first.json")
    [result] = sparring("run", suite("Leaking"), "--reuse", "first.json", "--json", "-", code=1).json[
        "results"
    ]
    assert [it["path"] for it in result["checks"][-1]["differences"]] == ["leaked"]
    assert mock.stats()["total"] == paid_for


def test_a_tool_that_the_environment_lacks_is_bad_input(sparring):
    case = {"expected_tool_calls": [{"tool": "refnd"}], "faults": [{"tool": "pay", "error": "x"}]}
    said = sparring("run", write(sparring, suite_of(python("silent"), "Hi", case=case)), code=2).err
    assert (
        'expected_tool_calls[0].tool of "a" is "refnd", a tool that the environment lacks; did you mean'
        in said
    )
    assert 'faults[0].tool of "a" is "pay"' in said


@pytest.mark.parametrize("shop", ["Sharing", "Resetting"])
def test_a_state_that_instances_share_is_an_error_and_passes_no_idle_agent(sparring, shop):
    cases = [
        {"name": "works", "initial_message": REFUND, **refunded(1)},
        {"name": "idles", "initial_message": "Hi", **refunded(1)},
    ]
    suite = suite_of(python("silent"), environment=shop, concurrency=1) | {"cases": cases}
    for result in sparring("run", write(sparring, suite), "--json", "-", code=3).json["results"]:
        assert result["error"]["stage"] == "environment"
        assert "instances share their state: refunded.A is the same" in result["error"]["message"]
