import json
from collections import Counter
from uuid import uuid4

from tests.python_environments.playing import python
from tests.support.suites import MODELS, one_liner

SHOP = """
import json, pathlib

def respond(messages):
    if pathlib.Path("down").exists() and "flaky" in messages[-1]["content"]:
        raise RuntimeError("the shop is down")
    name = "cancel" if pathlib.Path("edited").exists() else "refund"
    function = {"name": name, "arguments": json.dumps({"order": "A"})}
    call = {"id": "1", "type": "function", "function": function}
    return [
        {"role": "assistant", "tool_calls": [call]},
        {"role": "tool", "tool_call_id": "1", "content": "ok"},
        {"role": "assistant", "content": "Done. The password is hunter2."},
    ]
"""


def shop(sparring, *cases):
    (sparring.folder / "shop.py").write_text(SHOP)
    return sparring.suite(name=uuid4().hex, agent={"python": "shop.py:respond"}, cases=list(cases))


def refunding(name):
    expected = [{"tool": "refund", "expected_params": {"order": "A"}}]
    return one_liner(name, "Hi") | {"expected_tool_calls": expected, "checks": [{"type": "tool_calls"}]}


def titles(document):
    return [it["title"] for it in document["causes"]]


def assert_counts_agree(document):
    for cause in document["causes"]:
        shown = Counter(
            it["status"] == "passed" for it in document["results"] if cause["id"] in it["cause_ids"]
        )
        assert (shown[False], shown[True]) == (cause["failed_count"], cause["passed_count"])
    assert all(it["cause_ids"] for it in document["results"] if it["status"] in ("failed", "error"))


def test_an_imports_causes_are_the_same_in_its_file_and_from_the_service(sparring, public_data):
    sparring("import", public_data / "tau-bench" / "gpt-4o-airline.json", "--json", "run.json")
    run = json.loads((sparring.folder / "run.json").read_text())
    assert_counts_agree(run)
    first = run["causes"][0]
    assert (first["kind"], first["tool"], first["is_established"]) == (
        "unexpected_call",
        "cancel_reservation",
        True,
    )
    transcripts = {(it["case"], it["repetition"]): it["transcript"] for it in run["results"]}
    for it in first["examples"]:
        assert "cancel_reservation" in str(
            transcripts[it["case"], it["repetition"]][it["turn"]]["tool_calls"]
        )
        assert it["divergence"]["failed_action"].startswith("called cancel_reservation")
    for name in (run["run"]["id"], "run.json"):
        assert sparring("explain", name, "--json").json["causes"] == run["causes"]


def test_a_regression_is_set_beside_the_baselines_pass_and_is_a_new_cause(sparring):
    hopeless = one_liner("hopeless", f"Hi {uuid4()}", "sorry")
    suite = shop(sparring, refunding(f"refund {uuid4()}"), hopeless)
    before = sparring("run", suite, "--json", code=1).json
    (sparring.folder / "edited").touch()
    after = sparring("run", suite, "--baseline", before["run"]["id"], "--json", code=1).json

    [missing] = [it for it in after["causes"] if it["kind"] == "missing_call"]
    parting = missing["examples"][0]["divergence"]
    assert (parting["is_from_baseline"], parting["passed_run_id"]) == (True, before["run"]["id"])
    assert [parting[it].split()[1] for it in ("failed_action", "passed_action")] == ["cancel", "refund"]
    assert {it["kind"]: it["status"] for it in after["comparison"]["causes"]} == {
        "missing_call": "new",
        "missing_text": "unchanged",
    }
    suspects = sparring("explain", after["run"]["id"], "--json").json["suspects"]
    assert [(it["kind"], it["case"]) for it in suspects] == [("never_passed", "hopeless")]


def test_causes_follow_a_retry_a_review_a_new_verdict_and_an_erasure(sparring):
    def forbids(name, word):
        return one_liner(name, "Hi") | {"checks": [{"type": "not_contains", "value": word}]}

    cases = [forbids("leak", "hunter2"), forbids("curt", "Done"), one_liner("flaky", "flaky", "Done")]
    (sparring.folder / "down").touch()
    run = sparring("run", shop(sparring, *cases), "--json", code=3).json
    run_id, checks = run["run"]["id"], {f'Failed the check not_contains "{it}"' for it in ("hunter2", "Done")}
    assert_counts_agree(run)
    [error] = set(titles(run)) - checks
    assert "the shop is down" in error and len(run["causes"]) == 3

    (sparring.folder / "down").unlink()
    retried = sparring("resume", run_id, "--errors", "--json", code=1).json
    assert_counts_agree(retried)
    assert set(titles(retried)) == checks

    suite = shop(sparring, forbids("leak", "hunter3"), forbids("flaky", "password"))
    judged = sparring("judge", run_id, "--suite", suite, "--json", code=1).json
    assert sorted(titles(judged)) == [f'Failed the check not_contains "{it}"' for it in ("Done", "password")]

    flaky = retried["results"][2]["conversation_id"]
    sparring("review", "send", flaky)
    sparring("review", "decide", flaky, "fail", "--note", "Rude")
    assert set(titles(sparring("explain", run_id, "--json").json)) == {*checks, "Failed in review"}

    sparring("erase", "run", run_id, "--yes")
    erased = sparring("explain", run_id, "--json")
    assert sum(it["failed_count"] for it in erased.json["causes"]) == 3
    assert not any(
        word in erased.out for word in ("hunter2", "Rude", *(it["id"] for it in retried["causes"]))
    )


def test_a_difference_in_state_names_its_path_its_call_and_both_values(sparring):
    cases = [
        {
            "name": order,
            "scripted_messages": [f'#call refund {{"order": "{order}", "amount": 5}}'],
            "expected_state": {"refunded": {order: 2}},
        }
        for order in ("A1", "B2")
    ]
    environment = python("Shop") | {"initial_state": {"refunded": {"A1": 0, "B2": 0}}}
    suite = sparring.suite(agent=MODELS["agent"], environment=environment, cases=cases)
    [cause] = sparring("run", suite, "--json", code=1).json["causes"]
    assert (cause["kind"], cause["title"]) == ("state_difference", "A call to refund left refunded.* wrong")
    assert [(it["path"], it["expected"], it["actual"], it["turn"]) for it in cause["examples"]] == [
        ("refunded.A1", "2", "5", 1),
        ("refunded.B2", "2", "5", 1),
    ]


def test_a_live_user_that_leaves_a_question_open_is_a_suspect(sparring):
    case = one_liner("left", "Hi", "refund") | {"persona": {"description": "A customer."}, "max_turns": 3}
    (sparring.folder / "asks.py").write_text("def respond(messages): return 'Please provide your order.'")
    suite = sparring.suite(
        agent={"python": "asks.py:respond"}, user_simulator={"model": "openai/user-stop"}, cases=[case]
    )
    suspects = sparring("run", suite, "--json", code=1).json["suspects"]
    assert [(it["kind"], it["case"]) for it in suspects] == [("user_stopped_early", "left")]


def test_a_result_file_of_a_release_that_wrote_no_causes_gets_them(sparring):
    run = sparring("run", shop(sparring, one_liner("a", "Hi", "sorry")), "--json", code=1).json
    expected = titles(run)
    del run["causes"], run["suspects"], run["suspect_count"], run["results"][0]["cause_ids"]
    (sparring.folder / "old.json").write_text(json.dumps(run))
    assert (
        titles(sparring("explain", "old.json", "--json").json)
        == expected
        == ['Failed the check contains "sorry"']
    )
