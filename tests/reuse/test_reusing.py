import json
import secrets

import pytest

import sparring as sdk
from benchmarks.simulations import Agents, reusing_gates
from tests.support.suites import MODELS, talk

PRICE = {"input": 1, "output": 2}
# It gives each tool call a new id, as providers do.
AGENT = """
import json, pathlib, uuid

def respond(messages):
    users = [it["content"] for it in messages if it["role"] == "user"]
    changed = json.loads(pathlib.Path("changed.json").read_text())
    id = uuid.uuid4().hex
    call = {"id": id, "type": "function", "function": {"name": "look", "arguments": "{}"}}
    is_changed = users[0] in changed and len(users) >= 3
    return [
        {"role": "assistant", "content": None, "tool_calls": [call]},
        {"role": "tool", "tool_call_id": id, "content": "found"},
        {"role": "assistant", "content": f"{'New' if is_changed else 'Old'} answer {len(users)}"},
    ]
"""


def suite_of(*cases, **settings):
    return {"name": secrets.token_hex(6), **MODELS, "cases": list(cases), **settings}


def said(report):
    return [[turn.content for turn in it.transcript] for it in report.results]


async def test_an_unchanged_suite_makes_no_call_and_says_what_it_saved(client, paid):
    limits = [{"type": "max_cost_usd", "value": 0.0001}, {"type": "max_latency_ms", "value": 60_000}]
    tools = talk(1, '\n#call look {"id": 7}') | {"max_turns": 1}
    agent = MODELS["agent"] | {"price": PRICE, "tools": [{"name": "look", "mock_response": "found"}]}
    suite = suite_of(talk(0) | {"checks": limits}, tools, agent=agent, judge=[MODELS["judge"]] * 3)

    first = await client.run(suite, reuse=True)
    assert paid() == {"agent": 6, "user": 3, "judge": 6}
    await client.run(suite, reuse=True, cases=["case 1"])
    # From the run before the last, where the last has no such case.
    again = await client.run(suite, reuse=True)

    assert paid() == {}
    assert said(again) == said(first)
    result = again.to_dict()
    assert result["aggregate"]["reuse"] == {
        "calls_saved": 15,
        "calls_made": 0,
        "tokens_saved": 15 * 120,
        "cost_saved_usd": pytest.approx(6 * 140e-6),
        "reused_conversations": 2,
    }
    assert (result["aggregate"]["total_estimated_cost_usd"], result["aggregate"]["latency_p50_ms"]) == (
        0,
        None,
    )
    for turn in result["results"][0]["transcript"][1:]:
        assert (turn["is_reused"], turn["latency_ms"], turn["token_count"]) == (True, None, None)
    verdict = result["results"][0]["verdict"]
    assert (verdict["is_reused"], verdict["judge_latency_ms"], len(verdict["votes"])) == (True, None, 3)
    # Being free does not get it under its cost limit, and having no latency is no error.
    assert [it["passed"] for it in result["results"][0]["checks"]] == [False, True]
    assert result["results"][0]["checks"] == first.to_dict()["results"][0]["checks"]
    assert "15 of 15 calls" in again.summary()

    comparison = await client.compare(first.id, again.id, gate="significance", margin=99)
    assert (comparison.message.gate.status, comparison.message.candidate.repeated_cases) == (
        "untrustworthy",
        2,
    )

    await client.run(suite)
    assert paid() == {"agent": 6, "user": 3, "judge": 6}


async def test_only_the_cases_whose_answer_changed_pay_and_from_that_turn_on(client, paid, tmp_path):
    (tmp_path / "agent.py").write_text(AGENT)
    (tmp_path / "changed.json").write_text("[]")
    suite = suite_of(*map(talk, range(100)), agent={"python": "agent.py:respond"})
    await client.run(suite)
    assert paid() == {"user": 300, "judge": 100}

    five = [2, 20, 41, 77, 99]
    (tmp_path / "changed.json").write_text(json.dumps([talk(it)["initial_message"] for it in five]))
    changed = await client.run(suite, reuse=True)

    # The third answer is new, so the user's fourth message is, and the verdict.
    assert paid() == {"user": 5, "judge": 5}
    assert [turn.is_reused for turn in changed.results[2].transcript if turn.role == "user"] == [
        *(False, True, True, False)
    ]
    assert [place for place, it in enumerate(changed.results) if not it.message.verdict.is_reused] == five
    assert changed.message.aggregate.HasField("latency_p50_ms")


async def test_repetitions_still_differ_and_each_reuses_its_own(client, paid):
    suite = suite_of(
        talk(0) | {"max_turns": 2}, repetitions=3, user_simulator={"model": "openai/user-varied"}
    )
    first = await client.run(suite)
    paid()
    again = await client.run(suite, reuse=True, repetitions=4)

    assert paid() == {"agent": 2, "user-varied": 1, "judge": 1}
    assert said(again)[:3] == said(first)
    assert len(set(map(tuple, said(again)))) == 4


@pytest.mark.parametrize(
    ("cases", "tries", "reused"), [(20, (1, 4), 0.8), (30, (2, 2), 0.5), (60, (1, 1), 0.5)]
)
def test_the_significance_gate_raises_no_more_false_alarms_with_reuse(cases, tries, reused):
    assert reusing_gates(Agents(), cases, tries, reused, rounds=200).failed <= 0.05
    assert reusing_gates(Agents(drop=0.3), cases, tries, 0.5, rounds=20).failed >= 0.3


async def test_whatever_can_change_a_reply_is_paid_for(client, paid, mock):
    case = {"name": "one", "initial_message": "Hello"}
    suite = suite_of(case, user_simulator=None)
    first = await client.run(suite)
    paid()

    async def cost_of(**agent):
        await client.run(suite | {"agent": suite["agent"] | agent}, reuse=first.id)
        return paid()

    assert await cost_of(temperature=0.3) == {"agent": 1}
    assert await cost_of(api_key="another", price=PRICE, requests_per_minute=9999) == {}
    assert await cost_of(base_url=mock.base_url) == {"agent": 1}
    assert await cost_of(base_url=mock.base_url, reuse=True) == {}
    await client.run(suite, reuse=first.id, repetitions=3)
    assert paid() == {"agent": 2, "judge": 2}


async def test_an_error_is_never_reused(client, paid):
    jury = [{"model": "openai/judge"}, {"model": "openai/judge-prose"}, {"model": "openai/judge-empty"}]
    for judge, expected in ((jury, {"judge-empty": 2}), (jury[2], {"judge-empty": 2})):
        suite = suite_of(talk(0) | {"max_turns": 1}, judge=judge)
        await client.run(suite)
        paid()
        await client.run(suite, reuse=True)
        assert paid() == expected


async def test_a_resumed_run_goes_on_reusing(client, paid, tmp_path):
    (tmp_path / "agent.py").write_text(AGENT)
    (tmp_path / "changed.json").write_text("[]")
    suite = suite_of(talk(0), agent={"python": "agent.py:respond"})
    await client.run(suite)
    paid()
    (tmp_path / "changed.json").write_text("[")
    crashed = await client.run(suite, reuse=True)
    (tmp_path / "changed.json").write_text("[]")

    resumed = await client.resume(crashed.id, errors=True)

    assert (crashed.results[0].status, resumed.results[0].status, paid()) == ("error", "passed", {})


async def test_a_result_file_is_reused_in_another_home_as_its_run_would_be(client, paid, tmp_path):
    suite = suite_of(talk(0), user_simulator={"model": "openai/user-stop"})
    result = (await client.run(suite)).to_dict()
    paid()
    # As from a CI job, whose run this home never had.
    result["run"]["id"] = secrets.token_hex(8)
    (tmp_path / "ci.json").write_text(json.dumps(result, sort_keys=True, indent=1))

    again = await client.run(suite, reuse="ci.json")
    judged = await client.judge("ci.json", suite)

    assert paid() == {"judge": 1}
    assert again.message.aggregate.reuse.calls_saved == 4
    # It was stored once for both.
    assert list(again.message.reused_run_ids) == [judged.message.source_run_id]


async def test_reuse_is_no_evidence_in_trends_and_erasure_reaches_the_copies(sparring, client, paid):
    suite = suite_of(talk(0) | {"max_turns": 1})
    first, second, third = [await client.run(suite, reuse=True) for _ in range(3)]
    paid()

    [trend] = sparring("trends", "--agent", suite["name"], "--json").json
    erased = sparring("erase", "run", first.id, "--yes")

    assert (trend["run_count"], trend["passed_count"]) == (3, 1)
    assert f"{second.id}, {third.id}" in erased.out
    assert said(await client.report(third.id)) == [[None, None]]
    await client.run(suite, reuse=third.id)
    assert paid() == {"agent": 1, "judge": 1}


async def test_reuse_cannot_stop_early(client):
    with pytest.raises(sdk.BadInput, match="early_stop needs fresh conversations"):
        await client.run(suite_of(talk(0)), reuse=True, baseline="latest", early_stop=True)
