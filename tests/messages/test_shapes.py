import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring_providers.messages import (
    UnknownShape,
    UnreadableMessage,
    message_from_turn,
    pair_results,
    read_messages,
    read_response,
)
from tests.messages.values import CALL, json_values, outline

ORDER = {"order": "K-9"}
ARGUMENTS = json.dumps(ORDER)
USE = {"type": "tool_use", "id": "c1", "name": "refund", "input": ORDER}
FLAT = {"id": "c1", "name": "refund", "args": ORDER}
DONE = {"role": "assistant", "content": "Done"}


def constructor(name, **kwargs):
    return {"lc": 1, "type": "constructor", "id": ["langchain", "schema", "messages", name], "kwargs": kwargs}


# In each, the agent thinks "Hm", calls refund, is told "ok" and says "Done".
ROUNDS = {
    "chat": [
        {"role": "assistant", "content": None, "reasoning_content": "Hm", "tool_calls": [CALL]},
        {"role": "tool", "tool_call_id": "c1", "content": "ok"},
        DONE,
    ],
    "function_call": [
        {"role": "assistant", "content": "<think>Hm</think>", "function_call": CALL["function"]},
        {"role": "function", "name": "refund", "content": "ok"},
        DONE,
    ],
    "responses": [
        {"type": "reasoning", "summary": [{"type": "summary_text", "text": "Hm"}], "encrypted_content": "x"},
        {"type": "function_call", "id": "fc_1", "call_id": "c1", "name": "refund", "arguments": ARGUMENTS},
        {"type": "function_call_output", "call_id": "c1", "output": "ok"},
        {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "Done"}]},
    ],
    "responses, hosted": [
        {"type": "mcp_list_tools", "tools": []},
        {"type": "reasoning", "content": [{"type": "reasoning_text", "text": "Hm"}]},
        {"type": "mcp_call", "id": "m1", "name": "refund", "arguments": ARGUMENTS, "output": "ok"},
        DONE,
    ],
    "anthropic": [
        {"role": "assistant", "content": [{"type": "thinking", "thinking": "Hm", "signature": "x"}, USE]},
        {
            "role": "user",
            "content": [
                {"type": "tool_result", "tool_use_id": "c1", "content": [{"type": "text", "text": "ok"}]}
            ],
        },
        {"role": "assistant", "content": [{"type": "text", "text": "Do"}, {"type": "text", "text": "ne"}]},
    ],
    "gemini": [
        {
            "role": "model",
            "parts": [{"text": "Hm", "thought": True}, {"functionCall": {"name": "refund", "args": ORDER}}],
        },
        {
            "role": "user",
            "parts": [{"function_response": {"name": "refund", "response": "ok"}, "text": None}],
        },
        {"role": "model", "parts": [{"text": "Done"}, {"thoughtSignature": "x"}]},
    ],
    "bedrock": [
        {
            "role": "assistant",
            "content": [
                {"reasoningContent": {"reasoningText": {"text": "Hm"}}},
                {"toolUse": {"toolUseId": "c1", "name": "refund", "input": ORDER}},
            ],
        },
        {"role": "user", "content": [{"toolResult": {"toolUseId": "c1", "content": [{"text": "ok"}]}}]},
        {"role": "assistant", "content": [{"text": "Done"}]},
    ],
    "langchain, with one call in three places": [
        {
            "type": "ai",
            "content": [USE],
            "additional_kwargs": {"tool_calls": [CALL], "reasoning_content": "Hm"},
            "tool_calls": [FLAT],
            "invalid_tool_calls": [],
        },
        {"type": "tool", "id": "m2", "tool_call_id": "c1", "content": "ok", "status": "success"},
        {"type": "ai", "data": {"content": "Done"}},
    ],
    "langchain, serialized": [
        constructor(
            "AIMessage",
            content="<think>Hm</think>",
            additional_kwargs={"function_call": CALL["function"]},
            tool_calls=[FLAT],
        ),
        constructor("ToolMessage", content="ok", tool_call_id="c1"),
        ["ai", "Done"],
    ],
    "langfuse, with the tool as the role": [
        {"role": "tool", "content": {"type": "function", "function": {"name": "refund"}}},
        {"role": "assistant", "content": None, "reasoning": "Hm", "tool_calls": [FLAT]},
        {"role": "refund", "content": "ok"},
        DONE,
    ],
    "vercel": [
        {
            "role": "assistant",
            "content": [
                {"type": "reasoning", "text": "Hm"},
                {"type": "tool-call", "toolCallId": "c1", "toolName": "refund", "input": ORDER},
            ],
        },
        {
            "role": "tool",
            "content": [
                {"type": "tool-result", "toolCallId": "c1", "output": {"type": "text", "value": "ok"}}
            ],
        },
        DONE,
    ],
    "vercel, UI": {
        "role": "assistant",
        "parts": [
            {"type": "step-start"},
            {"type": "reasoning", "text": "Hm"},
            {
                "type": "tool-refund",
                "toolCallId": "c1",
                "state": "output-available",
                "input": ORDER,
                "output": "ok",
            },
            {"type": "text", "text": "Done", "state": "done"},
        ],
    },
    "opentelemetry": [
        {
            "role": "assistant",
            "parts": [
                {"type": "reasoning", "content": "Hm"},
                {"type": "tool_call", "id": ["run", "c1"], "name": "refund", "arguments": ORDER},
            ],
        },
        {"role": "tool", "parts": [{"type": "tool_call_response", "id": ["run", "c1"], "response": "ok"}]},
        {"role": "assistant", "parts": [{"type": "text", "content": "Done"}]},
    ],
    "inspect": [
        {
            "role": "assistant",
            "content": [{"type": "reasoning", "reasoning": "gAAAA", "redacted": True, "summary": "Hm"}],
            "tool_calls": [{"id": "c1", "function": "refund", "arguments": ORDER, "type": "function"}],
        },
        {
            "role": "tool",
            "tool_call_id": "c1",
            "function": "refund",
            "content": "",
            "error": {"message": "ok"},
        },
        DONE,
    ],
    "tau2, whose user has tools too": [
        {
            "role": "user",
            "content": None,
            "tool_calls": [{"id": "u1", "name": "reboot", "requestor": "user"}],
        },
        {"id": "u1", "role": "tool", "content": "rebooted", "requestor": "user"},
        {
            "role": "assistant",
            "content": "Hm</think>",
            "tool_calls": [{"id": "c1", "name": "refund", "arguments": ORDER, "requestor": "assistant"}],
        },
        {
            "role": "tool",
            "tool_messages": [{"id": "c1", "role": "tool", "content": "ok", "requestor": "assistant"}],
        },
        DONE,
    ],
    "pydantic ai": [
        {
            "kind": "response",
            "parts": [
                {"part_kind": "thinking", "content": "Hm"},
                {"part_kind": "tool-call", "tool_name": "refund", "args": ORDER, "tool_call_id": "c1"},
            ],
        },
        {
            "kind": "request",
            "parts": [
                {"part_kind": "tool-return", "tool_name": "refund", "content": "ok", "tool_call_id": "c1"}
            ],
        },
        {"kind": "response", "parts": [{"part_kind": "text", "content": "Done"}]},
    ],
}


@pytest.mark.parametrize("shape", ROUNDS)
def test_one_round_reads_alike_in_every_shape(shape):
    turns = read_messages(ROUNDS[shape])
    assert outline(turns) == ["thinks Hm", ("refund", ORDER), "gets ok", "Done"]
    assert [(it.index, it.role) for it in turns] == [(0, "assistant"), (1, "tool"), (2, "assistant")]
    assert turns[1].tool_call_id == turns[0].tool_calls[0].id


def test_the_vendors_own_objects_are_read_whole():
    from anthropic.types import Message
    from google.genai.types import GenerateContentResponse
    from openai.types.chat import ChatCompletion

    counts = {"input_tokens": 7, "output_tokens": 3}
    choice = {
        "index": 0,
        "finish_reason": "tool_calls",
        "message": {"role": "assistant", "tool_calls": [CALL]},
    }
    usage = {"prompt_tokens": 7, "completion_tokens": 3, "total_tokens": 10}
    content = {"role": "model", "parts": [{"function_call": {"name": "refund", "args": ORDER}}]}
    for made in (
        ChatCompletion(id="1", created=1, model="m", object="chat.completion", choices=[choice], usage=usage),
        Message(id="1", model="m", role="assistant", type="message", content=[USE], usage=counts),
        GenerateContentResponse(
            candidates=[{"content": content}],
            model_version="m",
            usage_metadata={"prompt_token_count": 7, "candidates_token_count": 3},
        ),
    ):
        response = read_response(made.model_dump(mode="json"))
        assert outline(response.turns) == [("refund", ORDER)]
        assert [(it.model, it.usage.total_tokens) for it in response.model_calls] == [("m", 10)]


def test_parallel_items_make_one_turn_and_a_repeated_call_counts_twice():
    items = [{"type": "function_call", "call_id": it, "name": "refund", "arguments": "{}"} for it in "ab"]
    assert [len(it.tool_calls) for it in read_messages({"object": "response", "output": items})] == [2]
    twice = {"role": "assistant", "tool_calls": [{"name": "refund"}] * 2}
    assert len(read_messages(twice)[0].tool_calls) == 2


@pytest.mark.parametrize(
    ("value", "name"),
    [
        (
            {"type": "web_search_call", "id": "w", "status": "completed", "action": {"query": "x"}},
            "web_search",
        ),
        ({"type": "shell_call", "call_id": "s", "action": {"commands": ["ls"]}}, "shell"),
        ({"type": "ai", "content": "", "invalid_tool_calls": [{"name": "refund", "args": "{"}]}, "refund"),
        ({"role": "model", "parts": [{"executableCode": {"code": "1"}}]}, "code_execution"),
        ({"role": "assistant", "content": "Done", "toolsUsed": [{"name": "refund"}]}, "refund"),
    ],
)
def test_calls_that_the_provider_ran_or_could_not_parse_are_calls(value, name):
    assert read_messages(value)[0].tool_calls[0].name == name


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ({"role": "assistant", "content": None, "refusal": "No."}, "No."),
        ({"role": "assistant", "content": [{"type": "refusal", "refusal": "No."}]}, "No."),
        ({"type": "ai", "content": "", "additional_kwargs": {"refusal": "No."}}, "No."),
        ({"role": "assistant", "content": [{"type": "text", "text": "No.", "refusal": True}]}, "No."),
        ({"role": "assistant", "content": [], "stop_reason": "refusal"}, ""),
        ({"choices": [{"message": {"role": "assistant"}, "finish_reason": "content_filter"}]}, ""),
        ({"candidates": [{"finishReason": "SAFETY"}]}, ""),
        ({"promptFeedback": {"blockReason": "OTHER"}}, ""),
    ],
)
def test_a_refusal_is_marked_and_its_text_is_the_reply(value, text):
    (turn,) = read_messages(value)
    assert (turn.is_refusal, turn.HasField("content"), turn.content) == (True, True, text)


@pytest.mark.parametrize(
    "value",
    [
        {"choices": [{"message": DONE, "finish_reason": "length"}]},
        DONE | {"stop_reason": "max_tokens"},
        {"candidates": [{"content": {"parts": [{"text": "Done"}]}, "finishReason": "MAX_TOKENS"}]},
        {"object": "response", "output": [DONE], "incomplete_details": {"reason": "max_output_tokens"}},
    ],
)
def test_a_reply_that_met_its_token_limit_is_marked(value):
    response = read_response(value)
    assert (response.finish_reason, [it.is_cut_off for it in response.turns]) == ("length", [True])


@pytest.mark.parametrize(
    "message",
    [
        {"role": "user", "content": ""},
        {"role": "user", "content": "<think>as typed</think> "},
        {"role": "assistant", "content": None, "tool_calls": [CALL | {"tool_result": {"ok": 1}}]},
        {"role": "tool", "content": "<think>data</think>", "tool_call_id": "c1", "name": "f"},
    ],
)
def test_a_message_survives_being_a_turn(message):
    assert [message_from_turn(it) for it in read_messages(message, checks_results=False)] == [message]


def test_an_attachment_is_named_and_a_structured_result_becomes_json():
    parts = [{"type": "text", "text": "See "}, {"type": "image_url", "image_url": {}}]
    messages = [
        {"role": "assistant", "content": parts, "tool_calls": [CALL]},
        {"role": "tool", "content": [{"id": 1, "type": "order", "text": "x"}]},
    ]
    assert [it.content for it in read_messages(messages)] == [
        "See [image_url]",
        '[{"id":1,"type":"order","text":"x"}]',
    ]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("secret", "must be an object"),
        ({"content": "secret"}, "role is missing"),
        ({"role": "robot", "content": "secret"}, 'role is "robot"'),
        ({"role": "user", "content": 5}, "content must be text"),
        ({"role": "assistant", "says": "secret"}, 'keys "role", "says" has no "content"'),
        (
            {"role": "assistant", "content": [{"type": "act", "text": "secret"}]},
            r'content\[0\]: .* type "act"',
        ),
        ({"role": "assistant", "tool_calls": [{}]}, r"tool_calls\[0\]: the tool call has no name"),
        ({"role": "assistant", "tool_calls": [{"name": "f", "with": {"a": "secret"}}]}, 'has "with"'),
        ({"type": "handoff", "to": "secret"}, 'type "handoff"'),
        ({"role": "tool", "tool_call_id": "c9", "content": "secret"}, 'id "c9" answers no call'),
        ({"role": "user", "parts": [{"functionResponse": {"name": "other"}}]}, 'of "other" answers no call'),
    ],
)
def test_what_cannot_be_read_is_named_with_its_place_and_without_what_was_said(message, cause):
    with pytest.raises(UnreadableMessage, match=rf"^\[1\].*{cause}") as raised:
        read_messages([{"role": "assistant", "tool_calls": [CALL]}, message])
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    "answer",
    [{"town": "Nantes"}, {"text": "a", "mood": "b"}, {"content": "a", "title": "b"}, {"choices": ["a"]}],
)
def test_a_structured_answer_is_not_flattened_into_a_message(answer):
    with pytest.raises(UnknownShape):
        read_messages(answer, "assistant")


def test_a_result_may_answer_an_earlier_call_or_be_paired_later():
    call, answer = (
        read_messages({"role": "assistant", "tool_calls": [CALL]}),
        {"role": "tool", "content": "ok"},
    )
    pair_results(paired := read_messages(answer, checks_results=False), call)
    assert paired[0].tool_call_id == "c1"
    results = read_messages([answer, answer], checks_results=False)
    with pytest.raises(UnreadableMessage, match=r"\[2\]: a tool result answers no call"):
        pair_results([*call, *results])


@given(json_values, st.sampled_from(["", "assistant"]))
def test_any_json_is_read_or_refused(value, role):
    try:
        turns = read_messages(value, role)
    except UnreadableMessage:
        return
    assert {it.role for it in turns} <= {"user", "assistant", "system", "tool"}
