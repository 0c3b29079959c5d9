import json

from tests.state.conftest import SHOP, call, case

REFUND_A = call("refund", "A")


def trial(task, *messages, actions=(), outputs=()):
    info = {"task": {"actions": actions, "outputs": outputs}}
    return {
        "task_id": task,
        "trial": 0,
        "reward": 1,
        "traj": [{"role": "user", "content": "Hi"}, *messages],
        "info": info,
    }


def calling(tool, order, result, words=None):
    function = {"name": tool, "arguments": json.dumps({"order": order})}
    return (
        {
            "role": "assistant",
            "content": words,
            "tool_calls": [{"id": "1", "type": "function", "function": function}],
        },
        {"role": "tool", "tool_call_id": "1", "content": json.dumps(result)},
    )


def test_imported_conversations_are_graded_by_replay_and_by_what_had_to_be_said(sparring, shop):
    refund, ok = [{"name": "refund", "kwargs": {"order": "A"}}], {"ok": True}
    said = {"role": "assistant", "content": "That is $1,000."}
    done = {"role": "assistant", "content": "Done."}
    trials = [
        trial("right", *calling("refund", "A", ok), said, actions=refund, outputs=["1000"]),
        trial("tools changed", *calling("look", "A", {"status": "private"}), *calling("gone", "A", ok), done),
        trial("wrong order", *calling("refund", "B", ok), done, actions=refund),
        trial("never read", *calling("refund", "A", ok, "1000"), done, actions=refund, outputs=["1000"]),
    ]
    (sparring.folder / "tau.json").write_text(json.dumps(trials))
    run = sparring("import", "tau.json", "--json", "-").json["run"]["id"]

    judged = sparring("judge", run, "--suite", shop(agent=None), "--json", "-", code=1).json
    _, changed, wrong, unread = judged["results"]
    assert [it["status"] for it in judged["results"]] == ["passed", "passed", "failed", "failed"]
    assert [it["changed_by"] and it["changed_by"]["turn"] for it in wrong["checks"][0]["differences"]] == [
        None,
        1,
        1,
    ]
    assert [(it["type"], it["passed"]) for it in unread["checks"]] == [("says", False), ("state", True)]
    assert (
        'look in turn 1 gave "private" at status, and now gives "delivered"' in changed["checks"][0]["detail"]
    )
    # Warnings outlast an erasure.
    assert len(changed["warnings"]) == 2 and "private" not in str(changed["warnings"])


def test_a_stored_run_is_graded_without_its_agent_and_without_the_calls_that_a_fault_stopped(sparring, shop):
    cases = [
        case("retried", REFUND_A, REFUND_A, faults=[{"tool": "refund", "call": 1, "error": "503"}]),
        case(
            "paid twice",
            REFUND_A,
            REFUND_A,
            faults=[{"tool": "refund", "call": 1, "error": "503", "takes_effect": True}],
        ),
    ]
    first = shop(cases=cases, checks=[{"type": "says", "value": "done"}])
    sparring("run", first, "--json", "r.json")
    run = json.loads((sparring.folder / "r.json").read_text())["run"]["id"]
    (sparring.folder / "shop.py").write_text(SHOP.replace("def obey", "def gone"))

    later = shop("later.yaml", agent=None, cases=[it | {"expected_tool_calls": [REFUND_A]} for it in cases])
    for source in (run, "r.json"):
        results = sparring("judge", source, "--suite", later, "--json", "-", code=1).json["results"]
        assert [it["status"] for it in results] == ["passed", "failed"]
        assert [it["path"] for it in results[1]["checks"][0]["differences"]] == ["ledger[1]"]
