import asyncio
import json
from itertools import accumulate

import pytest

from sparring_domain.scripting import user_calls_of
from tests.models.stand_in import chat, tool_call
from tests.python_environments.playing import (
    REFUND,
    START,
    calls,
    changed,
    model,
    play,
    python,
    results,
    suite_of,
)

pytestmark = pytest.mark.usefixtures("children")


@pytest.mark.parametrize("agent", ["model", "silent", "Reporting"])
async def test_each_call_is_seen_once_whatever_the_agent_reports(agent, mock):
    agent = model(mock) if agent == "model" else python(agent)
    log = await play(suite_of(agent, f"{REFUND}\n{REFUND}", '#call refund {"order": "B", "amount": 2.5}'))
    assert calls(log) == ["refund"] * 3
    assert [json.loads(it) for it in results(log)] == [{"A": 1, "B": 0}, {"A": 2, "B": 0}, {"A": 2, "B": 2.5}]
    assert [len(turn.observed_calls) for turn in log.turns if turn.role == "tool"] == [1, 1, 1]
    assert changed(log) == {"refunded.A": 2, "refunded.B": 2.5}
    assert log.turns[-1].shows_tool_calls


async def test_an_agent_that_cannot_reach_the_environment_is_not_taken_to_have_called_nothing():
    log = await play(suite_of({"python": lambda messages: "Done"}, "Hi"))
    assert changed(log) == {}
    assert not log.turns[-1].shows_tool_calls


async def test_a_model_is_offered_the_agents_tools_and_not_the_users(server):
    server.will(chat("Hello"))
    await play(suite_of(model(server), "Hi"))
    offered = [it["function"]["name"] for it in server.bodies[0]["tools"]]
    assert offered == ["refund", "receipt", "code", "hang"]


async def test_whatever_is_wrong_with_a_call_is_a_result_for_the_agent():
    wrong = [
        'refund {"order": "Z"}',
        "refund {}",
        'refund {"order": 1}',
        "refund [",
        'pay {"amount": 1}',
        "code {}",
    ]
    log = await play(suite_of(python("silent"), "\n".join(f"#call {it}" for it in wrong)))
    assert json.loads(log.said[-1]) == [
        {"error": "KeyError: 'Z'"},
        {"error": "the argument order is missing"},
        {"error": 'the argument order does not fit its schema, {"type": "string"}'},
        {"error": "the arguments are not a valid JSON object"},
        {"error": "there is no tool named pay"},
        "007",
    ]
    assert changed(log) == {}


@pytest.mark.parametrize(
    ("breaks", "script", "cause"),
    [
        ("set-up", REFUND, "set-up failed: RuntimeError: no database (shops.py:"),
        ("state", REFUND, "state() failed: TypeError: it gave a value of type lock, which has no JSON form"),
        ("tool", "#call hang {}", "while waiting for a tool of the environment"),
    ],
)
async def test_a_broken_environment_is_an_error_of_the_test_and_is_closed(breaks, script, cause, tmp_path):
    case = {"metadata": {"breaks": breaks, "closed": str(tmp_path / "closed")}}
    limit = 1500 if breaks == "tool" else 60_000
    log = await play(suite_of(python("silent"), script, case=case, timeout_per_test_case_ms=limit))
    assert log.failure.stage == "environment"
    assert cause in log.failure.message
    assert (tmp_path / "closed").exists() == (breaks != "set-up")


async def test_it_is_closed_when_the_agent_fails_or_the_conversation_is_cancelled(server, tmp_path):
    closed = tmp_path / "closed"
    suite = suite_of(model(server), "Hi", case={"metadata": {"closed": str(closed)}})
    server.will({"nonsense": True})
    assert (await play(suite)).failure.stage == "agent"
    closed.unlink()

    async def cancel(request):
        playing.cancel()
        await asyncio.Event().wait()

    server.will(cancel)
    await asyncio.wait([playing := asyncio.create_task(play(suite))])
    assert playing.cancelled() and closed.exists()


async def test_an_async_class_may_list_and_answer_its_own_tools():
    log = await play(
        suite_of(python("silent"), '#call note {"text": "é\\ud800"}\n#call note {}', environment="Listed")
    )
    assert json.loads(log.said[-1]) == [1, {"error": "KeyError: 'text'"}]
    assert changed(log) == {"notes.0": "é\ud800"}


async def test_a_state_of_objects_is_compared_in_its_json_form():
    log = await play(suite_of(python("silent"), '#call tag {"order": 7, "tag": "a"}', environment="Objects"))
    assert changed(log) == {"7.tags.0": "a"}


async def test_the_clock_and_the_seed_are_the_suites():
    async def receipt(**keys):
        log = await play(suite_of(python("silent"), "#call receipt {}", environment=python("Shop") | keys))
        return json.loads(results(log)[0])

    first, again, other = await receipt(), await receipt(), await receipt(seed=1, now="2031-02-03 04:05")
    assert first["lucky"] == again["lucky"] != other["lucky"]
    assert (first["at"], other["at"]) == ("2025-01-01T00:00:00+00:00", "2031-02-03T04:05:00+00:00")


async def test_a_large_initial_state_comes_from_a_file_or_the_case_and_only_its_changes_are_kept(tmp_path):
    state = {"refunded": {"A": 5} | {f"order-{n}": n for n in range(5000)}}
    (tmp_path / "db.json").write_text(json.dumps(state), encoding="utf-8-sig")
    from_file = suite_of(
        python("retrying"), "refund", environment=python("Shop") | {"initial_state": tmp_path / "db.json"}
    )
    for suite in (
        from_file,
        from_file,
        suite_of(python("retrying"), "refund", case={"initial_state": state}),
    ):
        log = await play(suite)
        assert changed(log) == {"refunded.A": 6}
        assert log.summary.ByteSize() < 200


async def test_a_server_refuses_a_class():
    log = await play(suite_of({"endpoint": "http://127.0.0.1:1"}, "Hi"), local=False)
    assert (log.failure.stage, log.failure.is_setup) == ("environment", True)
    assert "a server does not run Python environments" in log.failure.message


@pytest.mark.parametrize("agent", ["model", "silent"])
async def test_it_resumes_from_every_commit_to_the_same_state_and_faults(agent, mock):
    case = {
        "faults": [
            {"tool": "refund", "call": 2, "error": "503"},
            {"tool": "refund", "call": 3, "error": "504", "takes_effect": True},
        ],
        "user_calls": [{"tool": "pay", "arguments": {"amount": 4}, "message_number": 2}],
    }
    suite = suite_of(model(mock) if agent == "model" else python(agent), *[REFUND] * 4, case=case)
    whole = await play(suite)
    assert changed(whole) == {"refunded.A": 3, "paid": 4}
    for cut in accumulate(map(len, whole.commits[:-1])):
        rest = await play(suite, whole.events[:cut])
        assert rest.said == whole.said[cut:]
        assert changed(rest) == changed(whole)


async def test_a_result_that_differs_on_resuming_is_an_error_unless_it_is_ignored():
    suite = suite_of(python("silent"), "#call receipt {}", REFUND)
    history = (await play(suite)).commits[0]
    failure = (await play(suite, history)).failure
    assert failure.stage == "environment"
    assert "cannot be rebuilt: receipt at turn 2 gave" in failure.message
    suite["environment"]["ignore"] = ["id"]
    assert changed(await play(suite, history)) == {"refunded.A": 1}


async def test_faults_reach_mocks_and_webhooks_and_a_stopped_call_uses_up_nothing(mock, server):
    server.will({"sent": True})
    agent = model(mock, tools=[{"name": "send", "live": True, "webhook": {"url": server.url}}])
    case = {
        "expected_tool_calls": [{"tool": "find", "mock_responses": [{"response": it} for it in "ab"]}],
        "faults": [
            {"tool": "find", "call": 1, "error": "busy"},
            {"tool": "send", "error": "down"},
            {"tool": "send", "call": 2, "error": "lost", "takes_effect": True, "delay_ms": 20},
        ],
    }
    suite = suite_of(
        agent, "#call find {}\n#call send {}", "#call find {}\n#call send {}", environment=None, case=case
    )
    log = await play(suite)
    assert results(log) == ['{"error":"busy"}', '{"error":"down"}', "a", '{"error":"lost"}']
    assert len(server.received) == 1
    assert log.turns[-2].latency_ms >= 19
    assert results(await play(suite, log.events[:5]))[0] == "a"


async def test_a_tool_that_is_slower_than_the_time_limit_times_the_agent_out():
    case = {"faults": [{"tool": "refund", "delay_ms": 3_600_000}]}
    log = await play(suite_of(python("silent"), REFUND, case=case, timeout_per_test_case_ms=300))
    assert (log.failure.stage, log.failure.waiting_for) == ("timeout", "agent")


async def test_the_user_calls_its_own_tools_and_the_agent_never_sees_that(mock, server):
    pay = chat(None, [tool_call("pay", '{"amount": 3}'), tool_call("refund", '{"order": "A"}', "call_2")])
    server.will(
        pay, chat("It is settled"), chat(None, [tool_call("pay", '{"amount": 1}')]), chat("###STOP###")
    )
    case = {"initial_message": "Hi", "initial_state": START}
    log = await play(suite_of(model(mock, "agent-recall"), case=case, user_simulator=model(server)))
    assert changed(log) == {"paid": 4}
    assert calls(log) == [] and "paid" not in " ".join(log.said)
    assert log.summary.stop_reason == "user_stopped"
    assert [it["function"]["name"] for it in server.bodies[0]["tools"]] == ["pay"]
    # In its next turn it still knows what it saw.
    seen = [it["content"] for it in server.bodies[2]["messages"] if it["role"] == "tool"]
    assert seen == ["paid 3 in all", '{"error":"there is no tool named refund"}']
    assert [it.tool for it in user_calls_of(log.turns)] == ["pay", "pay"]


async def test_a_scripted_call_of_the_user_that_fails_or_is_never_made_is_warned_of():
    made = [{"tool": "pay"}, {"tool": "pay", "arguments": {"amount": 1}, "message_number": 2}]
    log = await play(suite_of(python("silent"), "Hi", case={"user_calls": made}))
    assert log.summary.warnings == [
        "the call of pay in user_calls failed",
        "the call of pay in user_calls was never made, since the user sent no message 2",
    ]


async def test_a_tool_may_be_named_close_or_call_and_may_be_a_generator(caplog):
    script = (
        '#call close {"ticket": "T"}\n#call call {"number": "5", "message": "Hi"}\n'
        '#call search {"text": "ba"}\n#call search {"text": "b"}'
    )
    log = await play(suite_of(python("silent"), script, environment="Desk"))
    assert changed(log) == {"done.0": "T", "done.1": "5"}
    assert results(log)[2:] == ["[1]", '{"error":"ValueError: substring not found"}']
    assert "not closed" not in caplog.text


async def test_a_class_whose_tools_all_lack_types_is_an_error_of_the_test():
    log = await play(suite_of(python("silent"), REFUND, environment="Untyped"))
    assert log.failure.stage == "environment"
    assert "give type annotations to the parameters of refund" in log.failure.message
