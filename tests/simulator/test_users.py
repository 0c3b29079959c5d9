import json

import pytest

from sparring_runtime.text import pack
from tests.models.stand_in import chat, refusal
from tests.simulator.play import model, play, says

HI = {"initial_message": "Hi"}


@pytest.fixture
def agent(server):
    server.will(says("Sure"))
    return {"endpoint": {"url": server.url}}


async def test_four_rounds_take_four_agent_calls_three_user_calls_and_seven_commits(mock):
    agent = {"endpoint": {"url": mock.endpoint}}
    log = await play(agent, HI | {"max_turns": 4}, user_simulator=model(mock, "user"))
    assert mock.stats()["calls"] == {"endpoint": 4, "user": 3}
    assert [(turn.index, turn.role) for turn in log.turns] == list(enumerate(["user", "assistant"] * 4))
    assert len(log.commits) == 7
    summary = log.summary
    assert (summary.stop_reason, len(summary.round_latencies_ms)) == ("max_turns", 4)
    assert (summary.agent_usage.total_tokens, summary.user_usage.total_tokens) == (480, 360)


async def test_the_agent_answers_the_words_before_the_stop_marker(agent, server, other_server):
    other_server.will(chat("<think>stop now</think> Yes, go ahead. ###STOP### bye"))
    log = await play(agent, HI, user_simulator=model(other_server))
    assert (log.said, log.summary.stop_reason) == (["Hi", "Sure", "Yes, go ahead.", "Sure"], "user_stopped")
    assert "STOP" not in json.dumps(server.bodies)


async def test_a_bare_stop_marker_ends_the_conversation_and_is_still_paid_for(agent, other_server):
    other_server.will(chat("###STOP###"))
    log = await play(agent, HI, user_simulator=model(other_server))
    assert (log.said, log.summary.stop_reason) == (["Hi", "Sure"], "user_stopped")
    assert log.summary.user_usage.total_tokens == 120


async def test_stopping_before_saying_anything_is_the_users_error(agent, other_server):
    other_server.will(chat("###STOP###"))
    assert (await play(agent, {}, user_simulator=model(other_server))).failure.stage == "user"


async def test_an_empty_reply_is_asked_for_again_and_then_is_the_users_error(agent, other_server):
    other_server.will(chat(" "), chat("More"), chat(None), chat(""))
    log = await play(agent, HI, user_simulator=model(other_server))
    assert log.said == ["Hi", "Sure", "More", "Sure"]
    assert (log.failure.stage, log.failure.message) == (
        "user",
        "the simulated user gave an empty reply twice",
    )
    assert log.summary.user_usage.total_tokens == 4 * 120


async def test_a_refused_key_of_the_users_model_is_the_users_setup_error(agent, other_server):
    other_server.will(refusal("no", 401))
    failure = (await play(agent, HI, user_simulator=model(other_server))).failure
    assert (failure.stage, failure.is_setup) == ("user", True)


async def test_the_user_sees_flipped_words_and_its_context_but_no_tools_or_outcomes(other_server):
    other_server.will(chat("###STOP###"))
    case = {
        "initial_message": "Hi",
        "persona": {"type": "terse", "instructions": "Say {{user_context}} ${HOME}"},
        "user_context_json": '{"order":"A-17"}',
        "expected_outcomes": [{"statement": "hidden-outcome"}],
    }
    calls = [{"id": "1", "function": {"name": "hidden-tool"}}]
    round_of_tools = [
        {"role": "assistant", "content": "Looking.", "tool_calls": calls},
        {"role": "tool", "tool_call_id": "1", "content": "hidden-result"},
        {"role": "assistant", "content": "Found \ud83d"},
    ]
    other_server.replies.insert(0, {"messages": round_of_tools})
    log = await play({"endpoint": {"url": other_server.url}}, case, user_simulator=model(other_server))
    to_agent, to_user = other_server.bodies
    prompt, _opening, *rest = to_user["messages"]
    assert [message["role"] for message in rest] == ["assistant", "user"]
    assert rest[0]["content"] == "Hi"
    assert rest[1]["content"].startswith('The agent says: "Looking.\n\nFound \ufffd"\n\nSay {{user_context}}')
    assert "Say {{user_context}} ${HOME}" in prompt["content"]
    assert '{"order":"A-17"}' in prompt["content"]
    assert "hidden" not in json.dumps(to_user)
    assert "A-17" not in json.dumps(to_agent)
    assert log.said[-1] == pack("Found \ud83d")


async def test_a_suites_prompt_replaces_ours_and_the_user_opens_without_a_first_message(agent, other_server):
    other_server.will(chat("Hello?"))
    case = {"persona": {"type": "terse"}, "user_context_json": "[1]", "max_turns": 1}
    log = await play(agent, case, user_simulator=model(other_server, prompt="Be {{persona}}."))
    assert other_server.bodies[0]["messages"][0]["content"] == "Be Type: terse.\n\n# What you know\n[1]"
    assert log.said == ["Hello?", "Sure"]


@pytest.mark.parametrize(
    ("case", "user", "said", "reason"),
    [
        (HI, {}, ["Hi", "Sure"], "script_ended"),
        (
            HI | {"scripted_messages": ["a", "b"]},
            {},
            ["Hi", "Sure", "a", "Sure", "b", "Sure"],
            "script_ended",
        ),
        ({"scripted_messages": ["a", "b"], "max_turns": 1}, {}, ["a", "Sure"], "max_turns"),
        (HI, {"mode": "scripted", "scripted_messages": ["s"]}, ["Hi", "Sure", "s", "Sure"], "script_ended"),
        ({"scripted_messages": ["a"]}, {"model": {"model": "never/called"}}, ["a", "Sure"], "script_ended"),
        (HI | {"first_turn": "agent"}, {}, ["Sure", "Hi", "Sure"], "script_ended"),
        ({"first_turn": "agent"}, {}, ["Sure"], "script_ended"),
    ],
)
async def test_a_script_is_sent_in_order_with_no_model(agent, case, user, said, reason):
    log = await play(agent, case, user_simulator=user)
    assert (log.said, log.summary.stop_reason) == (said, reason)


async def test_a_case_that_nobody_can_open_is_an_error(agent):
    failure = (await play(agent, {})).failure
    assert (failure.stage, "initial_message" in failure.message) == ("user", True)


async def test_the_turn_limit_ends_only_a_runaway_and_warns(agent, other_server):
    other_server.will(chat("More"))
    runaway = await play(agent, HI, user_simulator=model(other_server), turn_limit=2)
    assert (len(runaway.turns), runaway.summary.stop_reason) == (4, "max_turns")
    assert "turn_limit of 2" in runaway.summary.warnings[0]
    capped = await play(agent, HI | {"max_turns": 3}, user_simulator=model(other_server), turn_limit=2)
    assert (len(capped.turns), capped.summary.warnings) == (6, [])


@pytest.mark.parametrize(
    ("reply", "warnings"),
    [
        ("Sorry, but I do not have the ability to refund orders.", 1),
        ("Then who does have the ability to help me today?", 0),
    ],
)
async def test_a_user_that_parrots_the_agent_gets_a_warning(server, other_server, reply, warnings):
    server.will(says("Sorry, but I do not have the ability to refund any orders."))
    other_server.will(chat(reply))
    log = await play(
        {"endpoint": {"url": server.url}}, HI | {"max_turns": 2}, user_simulator=model(other_server)
    )
    assert len(log.summary.warnings) == warnings


@pytest.mark.parametrize(("written", "sent"), [('"A-17"', "A-17"), ('"A" or "B"', '"A" or "B"')])
async def test_quotation_marks_around_a_whole_message_are_dropped(agent, other_server, written, sent):
    other_server.will(chat(written))
    log = await play(agent, {"max_turns": 1}, user_simulator=model(other_server))
    assert log.said[0] == sent
