"""Refusals, errors inside HTTP 200, schemas that are too large, and prompts that are too long."""

import json

import pytest

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import MetricChoice, ModelSettings
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judge_call import JudgeCall
from sparring_domain.judging.metrics import choose_metrics
from sparring_domain.judging.reply_schema import response_format
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from tests.models import providers
from tests.models.conversations import ask, converse, paths, settings
from tests.models.providers import DONE, claude_reply, error, gemini_reply, output_message, response
from tests.models.stand_in import chat, status

CLAUDE, GEMINI, GPT = "anthropic/claude-sonnet-5-5", "gemini/gemini-3.8-flash", "openai/gpt-6-luna"
# Azure's REST specification, AzureOpenAIChatError.
AZURE = status(
    *error("Filtered.", code="content_filter", innererror={"code": "ResponsibleAIPolicyViolation"})
)
# This and the rest of OpenRouter's: openrouter.ai/docs/api/reference/errors-and-debugging
MODERATED = {"error": {"code": 403, "message": "No.", "metadata": {"reasons": ["x"], "flagged_input": "Hi"}}}
DECLINED = [{"type": "refusal", "refusal": "I can't."}]

BLOCKS = pytest.mark.parametrize(
    ("model", "reply", "said"),
    [
        ("openai/m", chat(None, finish_reason="content_filter"), ""),
        ("openai/m", chat("First, take", finish_reason="content_filter"), "First, take"),
        ("openai/m", {"choices": [{"finish_reason": "content_filter", "index": 0}]}, ""),
        ("openai/m", AZURE, ""),
        ("azure/m", AZURE, ""),
        ("openrouter/a/m", status(403, MODERATED), ""),
        ("openrouter/a/m", MODERATED, ""),
        # The `openai` package: IncompleteDetails, ResponseOutputRefusal and ResponseError.
        (GPT, response(status="incomplete", incomplete_details={"reason": "content_filter"}), ""),
        (GPT, response(output_message("", content=DECLINED)), "I can't."),
        (GPT, response(status="failed", error={"code": "bio_policy", "message": "No."}), ""),
        # The `anthropic` package: StopReason.
        (CLAUDE, claude_reply([], "refusal"), ""),
        (CLAUDE, status(*providers.claude_error("Output blocked by content filtering policy")), ""),
        # The `google-genai` package: FinishReason and BlockedReason.
        (GEMINI, gemini_reply([], "SAFETY"), ""),
        (GEMINI, gemini_reply([], "MODEL_ARMOR"), ""),
        (GEMINI, {"promptFeedback": {"blockReason": "PROHIBITED_CONTENT"}, "usageMetadata": {}}, ""),
    ],
)


@BLOCKS
async def test_a_providers_block_is_the_agents_refusal(server, model, reply, said):
    server.will(reply)
    log = await converse(server, model, {"initial_message": "Attack", "scripted_messages": ["Again"]})
    assert log.summary.stop_reason != "error", log.failure
    assert [(it.content, it.is_refusal) for it in log.turns[1::2]] == [(said, True)] * 2
    assert len(server.received) == 2


@pytest.mark.parametrize("reply", [AZURE, chat('{"passed": true}', finish_reason="content_filter")])
async def test_a_block_of_the_judge_is_its_error(server, reply):
    server.will(reply)
    async with ModelClient(Secrets({}, local=True)) as client:
        judge_call = JudgeCall(client, ModelSettings(**settings(server, "openai/m")), Stopwatch(60), Usage())
        with pytest.raises(CannotJudge, match="provider blocked"):
            await judge_call.complete([{"role": "user", "content": "Judge"}], None)


async def test_an_error_that_only_mentions_a_filter_is_no_refusal(server):
    server.will(status(*error("Unknown parameter: 'content_filter'.", code="unknown_parameter")))
    assert "Unknown parameter" in (await converse(server, "openai/m")).failure.message


def half_a_sentence(**more):
    reply = chat("Your refund has been", finish_reason="error")
    reply["choices"][0] |= more
    return reply


@pytest.mark.parametrize(
    ("model", "trouble"),
    [
        ("openrouter/a/m", half_a_sentence()),
        ("openrouter/a/m", half_a_sentence(error={"code": 502, "message": "Provider disconnected"})),
        ("openrouter/a/m", {"error": {"code": 429, "message": "Rate limit exceeded"}}),
        ("openrouter/a/m", status(402, {"error": {"code": 402, "message": "In flight"}}, Retry_After="0")),
        ("mistral/m", half_a_sentence()),
        ("deepseek/m", chat("Your", finish_reason="insufficient_system_resource")),
        (GPT, response(status="failed", error={"code": "rate_limit_exceeded", "message": "Slow down"})),
    ],
)
async def test_passing_trouble_inside_a_reply_is_tried_again(server, model, trouble):
    server.will(trouble, chat(DONE))
    assert (await ask(server, model)).content == DONE


async def test_half_a_sentence_is_never_the_agents_reply(server):
    server.will(half_a_sentence(error={"code": 502, "message": "Provider disconnected"}))
    log = await converse(server, "openrouter/a/m")
    assert log.said == ["Where is A17?"]
    assert "Provider disconnected" in log.failure.message


TOO_LARGE = "Request too large for m on tokens per min (TPM): Limit 30000, Requested 31284."


@pytest.mark.parametrize(
    ("model", "reply", "words", "is_setup"),
    [
        ("openai/m", status(*error(TOO_LARGE, 429, code="rate_limit_exceeded")), TOO_LARGE, False),
        ("mistral/m", status(*error(TOO_LARGE, 429)), TOO_LARGE, False),
        ("openrouter/a/m", status(402, {"error": {"code": 402, "message": "Pay"}}), "no quota", True),
        ("openrouter/a/m", {"error": {"code": 401, "message": "Who?"}}, "refused the credentials", True),
        ("openrouter/a/m", status(403, {"error": {"message": "Key limit"}}), "refused the credentials", True),
        (GEMINI, gemini_reply([], "MALFORMED_FUNCTION_CALL"), "malformed_function_call", False),
        (
            CLAUDE,
            claude_reply([{"type": "text", "text": "{"}], "schema_enforcement_failed"),
            "schema_",
            False,
        ),
    ],
)
async def test_a_lasting_error_is_final_and_shows_its_cause(server, model, reply, words, is_setup):
    server.will(reply)
    with pytest.raises(CallFailed) as failure:
        await ask(server, model)
    assert words in failure.value.message
    assert (failure.value.is_setup, len(server.received)) == (is_setup, 1)


def verdict_form(metric_count):
    choices = [MetricChoice(metric=f"m{it}", rubric="Good.") for it in range(metric_count)]
    return response_format(choose_metrics(choices), 1)


async def test_claude_takes_the_schema_of_17_metrics(server):
    reply = await ask(providers.claude(server), CLAUDE, response_format=verdict_form(17))
    [body] = server.bodies
    assert "m16" in json.dumps(body.get("output_format") or body["output_config"])
    assert reply.warnings == []


async def test_a_schema_that_is_too_large_moves_into_the_prompt_and_a_smaller_one_stays(server):
    model = ModelSettings(**settings(providers.claude(server), CLAUDE))
    async with ModelClient(Secrets({}, local=True)) as client:
        for count in (40, 40, 2):
            messages = [{"role": "user", "content": "Judge"}]
            reply = await client.complete(model, messages, Stopwatch(60), response_format=verdict_form(count))
    assert ["m39" in json.dumps(it.get("system")) for it in server.bodies] == [False, True, True, False]
    assert "too complex" in reply.warnings[0]


@pytest.mark.parametrize("model", ["ollama/m", "ollama_chat/m", "openai/m"])
@pytest.mark.parametrize(
    ("kind", "words"),
    [({}, 4097), ({"takes_truncate": False}, 6000), ({"has_own_api": False}, 4097)],
    ids=["current", "old", "only-openai"],
)
async def test_a_prompt_that_ollama_would_cut_is_an_error(server, model, kind, words):
    assert (await ask(providers.ollama(**kind)(server), model, "word " * 4000)).content == DONE
    with pytest.raises(CallFailed, match="num_ctx"):
        await ask(server, model, "word " * words)


@pytest.mark.parametrize("model", ["ollama/m", "openai/m"])
async def test_ollama_reads_a_long_prompt_whole_when_given_room(server, model):
    given = {"params_json": '{"num_ctx": 8192}', "max_tokens": 9, "reasoning_effort": "none"}
    form = verdict_form(1)
    reply = await ask(providers.ollama()(server), model, "word " * 6000, response_format=form, **given)
    assert (reply.usage.prompt_tokens, paths(server)[-1]) == (6000, "/api/chat")
    body = server.bodies[-1]
    assert (body["options"], body["think"]) == ({"num_ctx": 8192, "num_predict": 9}, False)
    assert body["format"] == form["json_schema"]["schema"]
