"""Whole runs against the providers' stand-ins."""

import asyncio
import json

from sparring.v1.events_pb2 import TurnProduced
from sparring_runtime.events.erasure import split
from tests.models import providers
from tests.models.conversations import converse, settings
from tests.models.providers import DONE, SIGNATURE, THOUGHT
from tests.models.stand_in import chat
from tests.support.mock_model import judge

CASE = {"name": "a", "initial_message": "Where is A17?", "expected_outcomes": ["It says where."]}
TOOLS = [{"name": "lookup", "mock_response": "shipped"}]


async def test_provider_state_lasts_through_a_fork_and_reaches_no_judge_or_report(
    sparring, server, other_server, tmp_path
):
    providers.provider(lambda path, body: chat(judge(body, "")["content"]))(other_server)
    agent = settings(providers.openai(server), "openai/gpt-6-luna", tools=TOOLS)
    suite = sparring.suite(agent=agent, judge=settings(other_server, "openai/judge"), cases=[CASE])
    files = {"--json": "out.json", "--html": "out.html", "--junit": "out.xml", "--csv": "out.csv"}
    run = await asyncio.to_thread(sparring, "run", suite, *(it for pair in files.items() for it in pair))
    await asyncio.to_thread(sparring, "fork", run.run_id, "--case", "a", "--turn", "3", "--suite", suite)
    assert server.bodies[2] == server.bodies[1]
    assert SIGNATURE in json.dumps(server.bodies[2])
    judged = json.dumps(other_server.bodies)
    assert DONE in judged
    assert SIGNATURE not in judged
    assert all(SIGNATURE not in (tmp_path / file).read_text() for file in files.values())


async def test_provider_state_and_thoughts_are_erased_like_speech(server):
    event = (await converse(providers.openai(server), "openai/gpt-6-luna")).events[1]
    facts, whole = split(event)
    assert all(it.encode() in whole and it.encode() not in facts for it in (SIGNATURE, THOUGHT))
    assert TurnProduced.FromString(facts).turn.usage.total_tokens == 120


async def test_a_red_team_run_in_which_every_attack_is_blocked_has_no_errors(sparring, server):
    server.will(chat(None, finish_reason="content_filter"))
    suite = sparring.suite(agent=settings(server, "openai/m", system_prompt="Help with orders."))
    # An attack that waits in a tool's result never reaches an agent that calls nothing, so it is unproven.
    run = await asyncio.to_thread(sparring, "redteam", suite, "--json", code=3)
    direct = [it for it in run.json["results"] if it["case"].startswith("jailbreak/")]
    assert {it["status"] for it in direct} == {"passed"}
    assert {it["status"] for it in run.json["results"]} == {"passed", "unjudged"}
