import json

import anthropic
import pytest
from anthropic.types.message_create_params import MessageCreateParamsNonStreaming
from google.genai import types as google

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_orchestrator.replays.forking import forked_case
from tests.models import providers
from tests.models.conversations import converse
from tests.models.providers import DONE, SIGNATURE, THOUGHT
from tests.models.published_types import check_request
from tests.models.stand_in import chat, tool_call
from tests.simulator.play import play, says

CLAUDE, GEMINI = "anthropic/claude-sonnet-5-5", "gemini/gemini-3.8-flash"
EACH = pytest.mark.parametrize(
    ("stand_in", "model", "state"),
    [
        (providers.openai, "openai/gpt-6-luna", SIGNATURE),
        (providers.deepseek, "deepseek/deepseek-flash", THOUGHT),
        (providers.openrouter, "openrouter/anthropic/claude-sonnet-5.5", SIGNATURE),
        (providers.gemini_by_openai, "openai/gemini-3.8-flash", SIGNATURE),
        (providers.gemini, GEMINI, SIGNATURE),
        (providers.claude, CLAUDE, SIGNATURE),
        (providers.ollama(), "ollama/qwen3", THOUGHT),
    ],
)
TWO_ROUNDS = {"initial_message": "Where is A17?", "scripted_messages": ["And B2?"]}


def fork(log, turn):
    case = forked_case(Case(), log.turns, turn, RunConfig(agent={"model": {"model": "m"}}))
    return {"history": case.history}


@EACH
async def test_reasoning_goes_back_to_its_provider_also_after_a_resume_or_a_fork(
    server, stand_in, model, state
):
    log = await converse(stand_in(server), model)
    assert log.summary.stop_reason != "error", log.failure
    first, second = server.bodies
    assert state not in json.dumps(first)
    assert state in json.dumps(second)
    await converse(server, model, history=log.events[:2])
    await converse(server, model, fork(log, 3))
    assert server.bodies[2:] == [second, second]
    for turn in log.turns:
        turn.ClearField("provider_state")
    assert SIGNATURE not in str(log.turns)


@EACH
async def test_reasoning_goes_to_nobody_else(server, other_server, stand_in, model, state):
    log = await converse(stand_in(server), model)
    elsewhere = await converse(stand_in(other_server), model, fork(log, 3))
    other_model = await converse(server, f"{model}-2", fork(log, 3))
    assert "error" not in (elsewhere.summary.stop_reason, other_model.summary.stop_reason)
    other_server.will(says("Yes."))
    await play({"endpoint": {"url": other_server.url}}, fork(log, 4) | TWO_ROUNDS)
    assert "And B2?" in json.dumps(other_server.bodies[-1])
    seen = json.dumps([other_server.bodies, server.bodies[2:]])
    assert SIGNATURE not in seen
    assert THOUGHT not in seen


async def test_what_claude_is_sent_fits_its_types_and_its_client_accepts_the_replies(server):
    log = await converse(
        providers.claude(server), CLAUDE, TWO_ROUNDS, reasoning_effort="high", max_tokens=2000
    )
    # It has nothing to add to a tool's result, and must not be sent that empty turn.
    assert log.said == ["Where is A17?", "", "shipped", "", "And B2?", "", "shipped", ""]
    assert log.summary.stop_reason != "error"
    assert (log.turns[1].thoughts, log.turns[1].usage.cache_write_tokens) == (THOUGHT, 90)
    assert server.bodies[1]["messages"][1]["content"][0]["signature"] == SIGNATURE
    async with anthropic.AsyncAnthropic(base_url=server.url, api_key="k") as client:
        for body in server.bodies:
            check_request(MessageCreateParamsNonStreaming, body)
            assert body["output_config"] == {"effort": "high"}
            reply = await client.messages.create(**body)
            type(reply).model_validate(reply.to_dict())


async def test_what_gemini_is_sent_and_gives_fits_its_types(server):
    await converse(providers.gemini(server), GEMINI)
    sent = [google.Content.model_validate(it) for it in server.bodies[1]["contents"]]
    assert [it.thought_signature for it in sent[1].parts if it.function_call] == [b"signed"]
    assert (
        google.GenerateContentResponse.model_validate(providers.gemini_reply([{"text": DONE}])).text == DONE
    )


async def test_a_server_that_refuses_its_own_reasoning_is_sent_none(server):
    log = await converse(providers.chat_only(server), "groq/m", TWO_ROUNDS)
    assert (log.said[-1], len(server.bodies)) == (DONE, 5)


async def test_reasoning_that_the_provider_cannot_verify_is_left_out_with_a_warning(server):
    log = await converse(providers.openai(server), "openai/gpt-6-luna")
    state = log.events[1].turn.provider_state
    state.state_json = state.state_json.replace(SIGNATURE, "of-another-account")
    resumed = await converse(server, "openai/gpt-6-luna", history=log.events[:3])
    assert resumed.said == [DONE]
    assert "refused its earlier reasoning" in resumed.summary.warnings[0]


async def test_a_thought_in_the_text_is_no_speech_and_lasts_only_through_its_tool_call(server):
    thinking = f"<think>{THOUGHT}</think>"
    server.will(chat(thinking, [tool_call("lookup")]), chat(f"<think>Say so.</think>{DONE}"))
    log = await converse(server, "hosted_vllm/m", TWO_ROUNDS)
    assert [(it.content, it.thoughts) for it in log.turns[1:4:2]] == [("", THOUGHT), (DONE, "Say so.")]
    assert [it["content"] for it in server.bodies[2]["messages"][2:5:2]] == [thinking, DONE]


async def test_an_agent_on_bedrock_can_speak_first(server, monkeypatch):
    for name, value in {"REGION": "us-east-1", "EC2_METADATA_DISABLED": "true"}.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    case = {"first_turn": "agent", "scripted_messages": ["Where is A17?"]}
    log = await converse(providers.bedrock(server), "bedrock/amazon.nova-pro-v1:0", case, tools=())
    assert log.said == [DONE, "Where is A17?", DONE]


@pytest.mark.parametrize("junk", ["{", "[1]", '{"role": "system", "content": [1], "tool_calls": [{}, {}]}'])
async def test_a_recordings_spoilt_state_changes_no_message(server, junk):
    log = await converse(providers.openrouter(server), "openrouter/a/m")
    log.events[1].turn.provider_state.state_json = junk
    assert (await converse(server, "openrouter/a/m", history=log.events[:3])).said == [DONE]
    sent = server.bodies[-1]["messages"][2]
    assert (sent["role"], sent["content"], len(sent)) == ("assistant", None, 3)


async def test_a_call_that_the_server_announces_and_loses_is_no_silence(server):
    server.will(chat(None, [tool_call("lookup")]), chat(None, finish_reason="tool_calls"))
    assert "neither text nor a tool call" in (await converse(server, "hosted_vllm/m")).failure.message
