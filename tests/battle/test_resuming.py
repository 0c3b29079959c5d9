"""A contest goes on from any commit, and pays for nothing that it has recorded."""

import asyncio
import json
from collections import Counter
from types import SimpleNamespace

import pytest

from sparring.sdk.battles import plan_battle
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.jobs.worker import Job
from sparring_domain.simulation.conversation import Simulator
from sparring_kinds.battle.play.contest import Contest
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.battle.arena import ASKS_AGAIN
from tests.models.stand_in import HASTY

FLOW = [{"name": "flow", "scenario": ASKS_AGAIN}]
TOOLS = [{"name": "look_up", "mock_response": {"found": True}}]


async def commits_after(plan, history):
    commits = []

    async def record(events):
        await asyncio.sleep(0)
        commits.append(list(events))

    stored = [SimpleNamespace(type=type(it).__name__, read_as=lambda _, it=it: it) for it in history]
    job = Job(
        "w", ConversationRef(run_id="r", conversation_id="c"), plan.config, plan.cases[0], (), stored, record
    )
    async with ModelClient(Secrets({}, local=True), HASTY) as client:
        await Contest(Simulator(client), client, job).play()
    return commits


def essence(events):
    turns = sorted((it.turn for it in events if hasattr(it, "turn")), key=lambda it: it.bout)
    return [(it.bout, it.index, it.contender, it.role, it.content) for it in turns], events[-1]


def calls_in(events):
    """A user who stops has cost a call that no turn shows."""
    stops = sum(
        type(it).__name__ == "BoutEnded" and it.summary.stop_reason == "user_stopped" for it in events
    )
    return stops + sum(it.turn.usage.priced_calls for it in events if hasattr(it, "turn"))


@pytest.mark.parametrize(
    ("mode", "turns", "cases", "calls"),
    [("comparison", None, 1, 10), ("adversarial", 3, 1, 9), ("comparison", None, FLOW, 6)],
)
async def test_a_contest_resumed_after_any_commit_is_the_same_at_no_further_cost(
    arena, mode, turns, cases, calls
):
    host = arena.suite("plain", "gives-1", cases=cases, user_simulator=arena.model("user"))
    plan = plan_battle([host, arena.rival("tools", "looks-up", tools=TOOLS)], {"mode": mode, "turns": turns})
    commits = await commits_after(plan, [])
    whole = [event for commit in commits for event in commit]
    questions = Counter(map(json.dumps, arena.server.bodies))
    assert questions.total() == calls_in(whole) == calls

    for cut in range(1, len(commits)):
        arena.server.received.clear()
        history = [event for commit in commits[:cut] for event in commit]
        rest = [event for commit in await commits_after(plan, history) for event in commit]
        assert essence(history + rest) == essence(whole)
        assert len(arena.server.bodies) == calls - calls_in(history)
        assert Counter(map(json.dumps, arena.server.bodies)) <= questions


async def test_a_killed_battle_is_finished_by_resume_with_each_suites_own_key(arena, sparring):
    reached, let_go = asyncio.Event(), asyncio.Event()

    async def hold_the_rivals_second_reply(body):
        if body["model"] == "gives-2" and len(body["messages"]) == 3:
            reached.set()
            await let_go.wait()

    arena.before_answering = hold_the_rivals_second_reply
    cases = [{"name": "talk", "scripted_messages": ["One", "Two"]}]
    first = sparring.suite(
        "old.yaml", **arena.suite("bot", "gives-1", cases=cases, agent={"api_key": "old-key"})
    )
    second = sparring.suite("new.yaml", **arena.rival("bot", "gives-2", api_key="new-key"))
    command = sparring.fresh.start("battle", first, second)
    await asyncio.wait_for(reached.wait(), 120)
    await asyncio.to_thread(command.said, r'turn [12] in "talk"')
    command.kill()
    await asyncio.to_thread(command.wait)
    let_go.set()

    resumed = await asyncio.to_thread(sparring, "resume", command.run_id, "--json", "out.json")
    assert "new won 1 and lost 0 of 1 case" in resumed.out
    [result] = json.loads((sparring.folder / "out.json").read_text())["results"]
    assert [(it["contender"], it["index"]) for it in result["transcript"]] == [
        (name, index) for name in ("old", "new") for index in range(4)
    ]
    assert [len(it["messages"]) for it in arena.asked("gives-2")] == [1, 3, 3]
    calls = [it for it in arena.server.received if it.body["model"] != "fair"]
    keys = {(it.body["model"], it.headers["Authorization"]) for it in calls}
    assert keys == {("gives-1", "Bearer old-key"), ("gives-2", "Bearer new-key")}

    shown = await asyncio.to_thread(sparring, "show", command.run_id, "--case", "talk")
    assert "\nnew\n   0 user   One\n" in shown.out and "A is new, B is old: chose new." in shown.out
