import json

import openai
import pytest
from openai.types.chat.completion_create_params import CompletionCreateParamsNonStreaming
from openai.types.responses.response_create_params import ResponseCreateParamsNonStreaming

from sparring.v1.suite_pb2 import Price
from sparring_domain.judging.reply_schema import response_format
from sparring_providers.models.errors import CallFailed
from tests.models import providers
from tests.models.conversations import ask, converse, paths
from tests.models.providers import DONE, SIGNATURE, THOUGHT, output_message, response
from tests.models.published_types import check_request

CHAT, RESPONSES = "/v1/chat/completions", "/v1/responses"


@pytest.mark.parametrize("name", ["gpt-5.6-luna", "gpt-6.2-sol", "gpt-10", "gpt-5.2-pro", "gpt-5.3-codex"])
async def test_a_current_model_calls_its_tools_by_responses_with_no_setting(server, name):
    log = await converse(providers.openai(server), f"openai/{name}")
    assert log.said == ["Where is A17?", "", "shipped", DONE]
    assert (log.turns[1].thoughts, log.turns[1].tool_calls[0].id) == (THOUGHT, "call_1")
    assert paths(server) == [RESPONSES] * 2
    assert all("reasoning" not in it and it["store"] is False for it in server.bodies)


async def test_what_is_sent_fits_openais_types(server):
    case = {"first_turn": "agent", "scripted_messages": ["And B2?"]}
    params = {"top_p": 0.5, "verbosity": "low", "reasoning": {"summary": "auto"}}
    given = {"max_tokens": 99, "reasoning_effort": "high", "params_json": json.dumps(params)}
    await converse(providers.openai(server), "openai/gpt-6-luna", case, **given)
    await ask(server, "openai/gpt-6-luna", response_format=response_format([], 1), **given)
    assert len(server.bodies) == 5
    for body in server.bodies:
        check_request(ResponseCreateParamsNonStreaming, body)
        assert body["reasoning"] == {"effort": "high", "summary": "auto"}
        assert (body["max_output_tokens"], body["top_p"], body["text"]["verbosity"]) == (99, 0.5, "low")
    assert server.bodies[0]["tools"][0]["strict"] is False
    assert server.bodies[3]["input"][1]["encrypted_content"] == SIGNATURE
    assert server.bodies[3]["input"][4]["phase"] == "final_answer"
    assert server.bodies[4]["text"]["format"]["name"] == "verdict"


async def test_a_chat_request_fits_openais_types(server):
    given = {"reasoning_effort": "none", "params_json": '{"seed": 7}'}
    await converse(providers.openai(server), "openai/gpt-5.4", **given)
    assert paths(server) == [CHAT] * 2
    # OpenAI passes over the name on a tool's result, which Mistral and Gemini ask for.
    del server.bodies[1]["messages"][-1]["name"]
    for body in server.bodies:
        check_request(CompletionCreateParamsNonStreaming, body)
        assert (body["reasoning_effort"], body["seed"]) == ("none", 7)


@pytest.mark.parametrize("wrong", [{"messages": []}, {"input": [{"role": "tool", "content": "x"}]}])
def test_the_check_of_types_can_fail(wrong):
    with pytest.raises((AssertionError, ValueError)):
        check_request(ResponseCreateParamsNonStreaming, {"model": "m", "input": "Hi"} | wrong)


async def test_openais_own_client_accepts_the_stand_ins_replies(server):
    await converse(providers.openai(server), "openai/gpt-6-luna")
    await converse(server, "openai/gpt-5.4")
    sent = list(zip(paths(server), server.bodies, strict=True))
    async with openai.AsyncOpenAI(base_url=f"{server.url}/v1", api_key="k") as client:
        for path, body in sent:
            reply = await (client.responses if path == RESPONSES else client.chat.completions).create(**body)
            type(reply).model_validate(reply.to_dict())
        with pytest.raises(openai.BadRequestError, match="use /v1/responses"):
            await client.chat.completions.create(**sent[2][1] | {"model": "gpt-5.6"})


@pytest.mark.parametrize(
    ("name", "given"), [("gpt-5.4", {"reasoning_effort": "low"}), ("our-deployment", {}), ("our-codex", {})]
)
async def test_a_model_that_points_to_responses_is_called_there_with_its_reasoning(server, name, given):
    log = await converse(providers.openai(server), f"openai/{name}", **given)
    assert log.said[-1] == DONE
    assert paths(server) == [CHAT, RESPONSES, RESPONSES]
    assert server.bodies[-1].get("reasoning") == ({"effort": "low"} if given else None)


@pytest.mark.parametrize("model", ["hosted_vllm/qwen", "azure/our-deployment"])
async def test_any_model_can_be_called_by_responses(server, model):
    log = await converse(providers.openai(server), model, api="responses")
    assert log.said[-1] == DONE
    assert [it.rpartition("/")[2] for it in paths(server)] == ["responses"] * 2
    assert SIGNATURE in json.dumps(server.bodies[1])
    assert server.bodies[1]["store"] is False


async def test_an_api_that_was_asked_for_is_kept_and_reasoning_is_never_switched_off(server):
    log = await converse(providers.openai(server), "openai/gpt-5.6", api="chat", reasoning_effort="low")
    assert "use /v1/responses" in log.failure.message
    assert paths(server) == [CHAT]


async def test_a_gateway_without_responses_is_called_by_chat(server):
    await ask(providers.chat_only(server), "openai/gpt-6-luna", "One", "Two")
    assert paths(server) == [RESPONSES, CHAT, CHAT]


async def test_a_response_is_priced_and_a_refused_temperature_is_dropped(server):
    price = Price(input=2, output=10, cached_input=1, cache_write=3)
    reply = await ask(providers.openai(server), "openai/gpt-6-luna", temperature=0, price=price)
    assert reply.usage.cost_nano_usd == (50 * 2 + 40 * 1 + 10 * 3 + 20 * 10) * 1000
    assert "does not take temperature" in reply.warnings[0]


async def test_several_messages_of_a_response_are_one_reply(server):
    server.will(response(output_message("Looking.", phase="commentary"), output_message(DONE)))
    assert (await ask(server, "openai/gpt-6-luna")).content == f"Looking.\n\n{DONE}"


async def test_a_response_that_spent_its_tokens_on_reasoning_is_an_error(server):
    thought = {"type": "reasoning", "id": "rs_1", "summary": []}
    server.will(response(thought, status="incomplete", incomplete_details={"reason": "max_output_tokens"}))
    assert "raise its max_tokens" in (await converse(server, "openai/gpt-6-luna")).failure.message


@pytest.mark.parametrize("reply", [{"status": "ok"}, {"output": ["Hi"]}, [1]])
async def test_a_reply_that_is_no_response_is_an_error(server, reply):
    server.will(reply)
    with pytest.raises(CallFailed, match="no list of items"):
        await ask(server, "openai/gpt-6-luna")


# Both seen with llama.cpp 9222.
@pytest.mark.parametrize(("limit", "reason"), [(20, "length"), (21, "stop")])
async def test_a_completed_response_that_reached_the_token_limit_was_cut_off(server, limit, reason):
    server.will(response(output_message("Once upon a")))
    assert (await ask(server, "llamafile/m", api="responses", max_tokens=limit)).finish_reason == reason


async def test_a_server_that_may_pass_over_the_schema_also_gets_it_in_the_prompt(server):
    await ask(
        providers.openai(server), "llamafile/m", api="responses", response_format=response_format([], 1)
    )
    assert "outcome_1" in server.bodies[0]["input"][0]["content"]
