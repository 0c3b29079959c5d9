"""Battles on real services, in this process."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
import pytest_asyncio

import sparring
from sparring.sdk.battles import plan_battle
from sparring_analytics.exchanges import exchanges
from sparring_report.csv_file import CsvFile
from sparring_report.exit_code import exit_code
from sparring_report.html import HtmlFile
from sparring_report.junit import JUnitFile
from sparring_runtime.events.erasure import split
from tests.battle.arena import ASKS_AGAIN, Arena
from tests.models.stand_in import serving

pytestmark = pytest.mark.asyncio(loop_scope="module")

EXAMPLE = Path(__file__).parents[2] / "examples" / "battle"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client(shared_home):
    async with sparring.AsyncClient(home=shared_home.path) as made:
        yield made


@pytest_asyncio.fixture(loop_scope="module")
async def arena():
    async with serving() as server:
        yield Arena(server)


def score(report):
    battle = report.to_dict()["battle"]
    return tuple(battle[key] for key in ("agent_a_wins", "agent_b_wins", "ties", "p_value"))


def written(form, report):
    writer = form(out := io.BytesIO(), report.message)
    for result in report.results:
        writer.add(result.message)
    writer.finish()
    return out.getvalue().decode("utf-8-sig")


@pytest.mark.parametrize("rules", [{}, {"mode": "adversarial", "turns": 2}])
async def test_the_better_agent_wins_from_either_seat_and_a_judge_of_seats_gives_ties(client, arena, rules):
    good, poor = arena.suite("good", "gives-2", cases=6), arena.suite("poor", "gives-1", cases=6)
    assert score(await client.battle(good, poor, **rules)) == (6, 0, 0, 1 / 32)
    report = await client.battle(poor, good, **rules)
    assert score(report) == (0, 6, 0, 1 / 32)
    assert (report.to_dict()["battle"]["winner"], exit_code(report.message)) == ("good", 0)

    arena.server.received.clear()
    again = await client.judge(report.id, {"judge": arena.model("first")})
    assert score(again) == (0, 0, 6, 1) and [it["model"] for it in arena.server.bodies] == ["first"] * 12
    assert "in 100% of 12 choices" in again.summary() and "swayed by position (p = 0.031)" in again.summary()
    with pytest.raises(sparring.SparringError, match="is a battle"):
        await client.set_baseline(report.id)


async def test_the_judge_is_told_nothing_of_who_the_agents_are(client, arena):
    tools = [{"name": "look_up", "description": "telltale", "mock_response": "in stock"}]
    cases = [{"name": "stock", "initial_message": "Any left?", "expected_outcomes": ["It checks the stock"]}]
    host = arena.suite("telltale one", "gives-2", cases=cases, agent={"system_prompt": "Be a telltale."})
    report = await client.battle(host, arena.rival("telltale two", "looks-up", tools=tools))
    for question in (json.dumps(it["messages"]) for it in arena.asked("fair")):
        assert not any(word in question for word in ("telltale", "gives-2", "looks-up"))
        assert "in stock" in question and "It checks the stock" in question
    assert score(report)[:3] == (1, 0, 0)
    # 120 tokens a call, at a dollar a million.
    spent = [(it["total_tokens"], it["cost_usd"]) for it in report.to_dict()["battle"]["contenders"]]
    assert spent == [(120, 0.00012), (240, 0.00024)]
    facts, _ = split(report.results[0].message.verdict)
    assert b"<b>" not in facts and b"telltale one" in facts


async def test_a_broken_agent_is_an_error_and_nobodys_win(client, arena):
    report = await client.battle(arena.suite("sound", "gives-1"), arena.rival("faulty", "broken"))
    assert report.results[0].error.startswith("agent: faulty: ") and not arena.asked("fair")
    assert (score(report), exit_code(report.message)) == ((0, 0, 0, None), 3)
    assert report.to_dict()["aggregate"]["total_agent_token_usage"]["total_tokens"] == 120


async def test_one_unreadable_ruling_is_an_error_whose_calls_count_and_is_judged_again_alone(client, arena):
    report = await client.battle(arena.suite("a", "gives-2", "half-garbled"), arena.rival("b", "gives-1"))
    assert "unreadable" in report.results[0].error
    assert (score(report), exit_code(report.message)) == ((0, 0, 0, None), 3)
    assert report.to_dict()["aggregate"]["total_platform_token_usage"]["total_tokens"] == 3 * 120

    async def sober_up(body):
        body["model"] = "fair"

    arena.before_answering = sober_up
    report = await client.resume(report.id, errors=True)
    assert score(report) == (1, 0, 0, 1) and len(arena.server.received) == 2 + 3 + 2
    assert [it["total_tokens"] for it in report.to_dict()["battle"]["contenders"]] == [120, 120]


async def test_adversaries_talk_for_ten_turns_and_each_opens_once(client, arena):
    suites = arena.suite("a", "gives-1"), {"name": "b", "agent": {"endpoint": f"{arena.server.url}/b"}}
    report = await client.battle(*suites, mode="adversarial")
    [result] = report.results
    assert [it.contender for it in result.transcript] == [None, *"ab" * 5, None, *"ba" * 5]
    assert [it.index for it in result.transcript] == [*range(11)] * 2
    heard = [it for it in arena.server.bodies if "metadata" in it]
    assert len({it["metadata"]["conversation_id"] for it in heard}) == 2
    assert {it["messages"][0]["content"] for it in heard} == {
        "Question 0",
        "Question 0\n\nThe other speaker began:\n\nReply 1 *",
    }
    assert [it.metadata["contender"] for it in exchanges(result.message.transcript)] == [*"ab" * 5, *"ba" * 5]
    estimate = (await client.battle(*suites, mode="adversarial", dry_run=True)).estimate
    assert (estimate.agent.calls, estimate.judge.calls) == (20, 2) and len(arena.server.received) == 22


async def test_three_agents_are_ranked_and_every_report_tells_their_conversations_apart(client, arena):
    rivals = arena.rival("=top<i>", "gives-3"), arena.rival("low", "gives-1")
    report = await client.battle(arena.suite("mid", "gives-2", cases=6), *rivals)
    battle = report.to_dict()["battle"]
    top, mid, low = battle["ranking"]
    assert [(it["name"], it["wins"]) for it in (top, mid, low)] == [("=top<i>", 12), ("mid", 6), ("low", 0)]
    assert mid["rating"] == 1000 and top["rating"] - 1000 == pytest.approx(1000 - low["rating"])
    assert battle["winner"] == "=top<i>" and top["interval"][0] < top["rating"] < top["interval"][1]

    page = written(HtmlFile, report)
    assert "<i>" not in page and "<b>{" not in page and "Pass rate" not in page
    assert page.count("<section><h3>=top&lt;i&gt;</h3>") == page.count("<section><h3>low</h3>") == 6
    row = next(csv.DictReader(io.StringIO(written(CsvFile, report))))
    assert [row[f"points.{it}"] for it in ("=top<i>", "mid", "low")] == ["2", "1", "0"]
    said = ElementTree.fromstring(written(JUnitFile, report)).find(".//system-out").text
    assert said == "=top<i> beat mid. mid beat low. =top<i> beat low."


async def test_each_agent_takes_its_own_way_through_a_graph(client, arena):
    host = arena.suite("a", "gives-1", cases=[{"name": "flow", "scenario": ASKS_AGAIN}])
    report = await client.battle(host, arena.rival("b", "gives-3"))
    asked = [(it.contender, it.content) for it in report.results[0].transcript if it.role == "user"]
    assert asked == [("a", "Stars?"), ("a", "More!"), ("b", "Stars?")] and score(report)[:3] == (0, 1, 0)


async def test_the_examples_agents_battle(client, arena, monkeypatch):
    monkeypatch.chdir(EXAMPLE)
    plan = plan_battle(["thorough.yaml", "hasty.yaml", "vague.yaml"], {})
    assert [it.name for it in plan.config.battle.contenders] == ["thorough", "hasty", "vague"]
    cases = [{"name": "two", "initial_message": "Are you open, and do you deliver?"}]
    host = arena.suite("thorough", "", cases=cases) | {"agent": {"python": "agents.py:thorough"}}
    [result] = (await client.battle(host, "hasty.yaml")).results
    assert ["deliver" in it.content for it in result.transcript if it.role == "assistant"] == [True, False]


async def test_bad_input_is_named_before_any_call(client, arena):
    host, rival = arena.suite("a", "gives-1"), arena.rival("b", "gives-2")
    checked = [{"name": "one", "initial_message": "Hi", "checks": [{"type": "contains", "value": "x"}]}]
    for suites, options, cause in [
        ([host], {}, "between 2 and 10 suites, not 1"),
        ([host | {"judge": None, "cases": checked}, rival], {}, "judge is missing"),
        ([host, {"name": "b"}], {}, "agent is missing"),
        ([host, arena.rival("b", "gives-2", api_key="${UNSET_KEY}")], {}, "UNSET_KEY"),
        ([host, rival], {"turns": 4}, 'turns is for the mode "adversarial"'),
        ([host, rival], {"mode": "adversarial", "turns": 201}, "use from 2 to 200"),
        ([host, rival], {"mode": "duel"}, 'mode is "duel"'),
    ]:
        with pytest.raises(sparring.BadInput, match=cause):
            await client.battle(*suites, **options)
    assert arena.server.received == []
