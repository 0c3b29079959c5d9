"""What an endpoint sent or a function returned, as a round's turns."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.endpoint_reply import read_reply
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import finish_round, read_returned
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import Reply
from tests.messages.values import CALL, json_values, outline
from tests.models.fixtures import private_price_file  # noqa: F401

ORDER = {"order": "K-9"}
ARGUMENTS = json.dumps(ORDER)
REFUND = ("refund", ORDER)
DONE = {"role": "assistant", "content": "Done"}
ASKED = {"role": "user", "content": "Refund it"}
USE = {"type": "tool_use", "id": "c1", "name": "refund", "input": ORDER}
ITEM = {"type": "function_call", "id": "fc", "call_id": "c1", "name": "refund", "arguments": ARGUMENTS}
GEMINI_CALL = {"functionCall": {"name": "refund", "args": ORDER}}
SECRETS = Secrets({}, local=True)


def transcript(*texts):
    made = Transcript()
    for place, text in enumerate(texts or [ASKED["content"]]):
        made.add(Turn(role="assistant" if place % 2 else "user", content=text))
    return made


def body(value):
    return Reply(json.dumps(value).encode(), "application/json")


def stream(*events):
    named = (it if isinstance(it, tuple) else ("message", it) for it in events)
    text = "".join(f"event: {name}\ndata: {json.dumps(data)}\n\n" for name, data in named)
    return Reply(text.encode(), "text/event-stream")


def chunk(finish_reason=None, **delta):
    return {"choices": [{"index": 0, "delta": delta, "finish_reason": finish_reason}]}


def candidate(*parts):
    return {"candidates": [{"content": {"role": "model", "parts": list(parts)}}]}


async def turns_of(sent, path=""):
    so_far = transcript()
    reply = read_reply(sent, ResponsePath(path) if path else None, so_far.turns, SECRETS)
    return (await finish_round(reply, so_far, 1)).turns


WITH_A_CALL = {
    "chat": (body({"choices": [{"message": DONE | {"tool_calls": [CALL]}}]}), "choices[0].message.content"),
    "responses": (body({"object": "response", "output": [ITEM, DONE]}), "output[-1].content"),
    "anthropic": (
        body({"role": "assistant", "content": [{"type": "text", "text": "Done"}, USE]}),
        "content[0].text",
    ),
    "gemini": (body(candidate({"text": "Done"}, GEMINI_CALL)), "candidates[0].content.parts[0].text"),
    "messages": (
        body({"data": {"messages": [ASKED, {"role": "assistant", "tool_calls": [CALL]}, DONE]}}),
        "data.messages[-1].content",
    ),
    "messages beside the text": (
        body({"answer": "Done", "log": [ASKED, {"role": "assistant", "content": [USE]}]}),
        "answer",
    ),
    "a list beside the text": (body({"answer": "Done", "tool_calls": [CALL]}), "answer"),
    "a list beside a message": (
        body({"reply": DONE, "toolCalls": [{"name": "refund", "args": ORDER}]}),
        "reply",
    ),
    "a list beside the contract": (body({"messages": [DONE], "tool_calls": [CALL]}), ""),
    "two copies": (body({"answer": "Done", "tool_calls": [CALL], "debug": {"items": [ITEM]}}), "answer"),
    "steps": (body({"answer": "Done", "steps": [{"tool": "refund", "input": ORDER}]}), "answer"),
    "intermediate steps": (
        body({"output": "Done", "intermediate_steps": [[{"tool": "refund", "tool_input": ORDER}, "ok"]]}),
        "output",
    ),
    "chat chunks": (
        stream(
            chunk(role="assistant", content=""),
            chunk(
                tool_calls=[
                    {"index": 0, "id": "c1", "function": {"name": "refund", "arguments": ARGUMENTS[:5]}}
                ]
            ),
            chunk(tool_calls=[{"index": 0, "function": {"arguments": ARGUMENTS[5:]}}]),
            chunk("tool_calls"),
            chunk(content="Do"),
            chunk("stop", content="ne"),
        ),
        "choices[0].delta.content",
    ),
    "responses events": (
        stream(
            {"type": "response.output_item.added", "output_index": 0, "item": ITEM | {"arguments": ""}},
            {"type": "response.function_call_arguments.delta", "item_id": "fc", "delta": ARGUMENTS},
            {"type": "response.output_text.delta", "output_index": 1, "delta": "Done"},
        ),
        "delta",
    ),
    "anthropic events": (
        stream(
            {"type": "message_start", "message": {"role": "assistant", "content": []}},
            {"type": "content_block_start", "index": 0, "content_block": {"type": "text", "text": ""}},
            {"type": "content_block_delta", "index": 0, "delta": {"type": "text_delta", "text": "Done"}},
            {"type": "content_block_start", "index": 1, "content_block": USE | {"input": {}}},
            {"type": "content_block_delta", "index": 1, "delta": {"partial_json": ARGUMENTS}},
            {"type": "message_stop"},
        ),
        "delta.text",
    ),
    "gemini events": (
        stream(candidate(GEMINI_CALL), candidate({"text": "Do"}), candidate({"text": "ne"})),
        "candidates[0].content.parts[0].text",
    ),
    "vercel events": (
        stream(
            {"type": "tool-input-start", "toolCallId": "c1", "toolName": "refund"},
            {"type": "tool-input-available", "toolCallId": "c1", "toolName": "refund", "input": ORDER},
            {"type": "tool-output-available", "toolCallId": "c1", "output": {"error": "late"}},
            {"type": "text-delta", "id": "t", "delta": "Done"},
        ),
        "delta",
    ),
    "vercel lines": (
        Reply(
            f'9:{{"toolCallId":"c1","toolName":"refund","args":{ARGUMENTS}}}\n0:"Done"\n'.encode(),
            "text/plain",
        ),
        "$",
    ),
    "ag-ui events": (
        stream(
            {"type": "TOOL_CALL_START", "toolCallId": "c1", "toolCallName": "refund"},
            {"type": "TOOL_CALL_ARGS", "toolCallId": "c1", "delta": ARGUMENTS},
            {"type": "TEXT_MESSAGE_CONTENT", "delta": "Done"},
        ),
        "delta",
    ),
    "langchain chunks": (
        stream(
            {
                "type": "AIMessageChunk",
                "id": "1",
                "tool_call_chunks": [{"index": 0, "name": "refund", "args": ""}],
            },
            {"type": "AIMessageChunk", "id": "1", "tool_call_chunks": [{"index": 0, "args": ARGUMENTS}]},
            {"type": "AIMessageChunk", "id": "2", "content": "Done"},
        ),
        "content",
    ),
    "named events": (
        stream(
            ("tool_call", {"name": "refund", "args": ORDER}),
            ("tool_result", {"text": "ok"}),
            {"text": "Done"},
        ),
        "text",
    ),
    "typed events": (stream({"type": "tool_start", "data": {"name": "refund", "input": ORDER}}, "Done"), ""),
    "a list added to a chunk": (stream(chunk(content="Done"), chunk("stop") | {"tool_calls": [CALL]}), ""),
    "a list in the last event": (stream({"t": "Done"}, {"tool_calls": [CALL]}), "t"),
}


@pytest.mark.parametrize("form", WITH_A_CALL)
async def test_a_call_in_the_body_or_the_stream_is_read_though_the_path_leads_to_text(form):
    turns = await turns_of(*WITH_A_CALL[form])
    assert [it for it in outline(turns) if isinstance(it, tuple)] == [REFUND]
    assert "".join(it.content for it in turns if it.role == "assistant") == "Done"
    assert (turns[-1].shows_tool_calls, turns[-1].unread_tool_calls) == (True, "")


@pytest.mark.parametrize(
    ("sent", "path", "is_shown"),
    [
        (body({"answer": "Done"}), "answer", False),
        (
            body({"answer": "Done", "tools": [{"name": "refund", "description": "", "parameters": {}}]}),
            "answer",
            False,
        ),
        (body({"choices": [{"message": DONE}]}), "choices[0].message.content", False),
        (stream(chunk(content="Done")), "choices[0].delta.content", False),
        (stream("Done"), "", False),
        (stream(chunk(text="Done")), "choices[0].delta.text", False),
        (stream({"type": "response.chunk", "t": "Done"}), "t", False),
        (Reply(b"Done", "text/html"), "$", False),
        (body({"answer": "Done", "tool_calls": []}), "answer", True),
        (body({"choices": [{"message": DONE}]}), "choices[0].message", True),
        (body({"choices": [{"message": DONE}]}), "", True),
        (stream(chunk(content="Done")), "", True),
        (body({"messages": [DONE]}), "", True),
    ],
)
async def test_a_round_records_whether_its_form_would_show_a_call(sent, path, is_shown):
    (turn,) = await turns_of(sent, path)
    assert (turn.content, turn.HasField("shows_tool_calls"), turn.shows_tool_calls) == (
        "Done",
        True,
        is_shown,
    )


@pytest.mark.parametrize(
    ("sent", "place"),
    [
        (body({"t": "Done", "tool_calls": [{"op": "refund"}]}), "tool_calls[0]: the tool call has no name"),
        (body({"t": "Done", "meta": {"tool_calls": 2}}), "meta.tool_calls: a tool call must be"),
        (body({"t": "Done", "tools_used": ["refund"]}), "tools_used: names a tool without"),
        (body({"t": "Done", "tool_calls": "refund(K-9)"}), "tool_calls: a tool call must be"),
        (stream({"type": "tool_call", "what": "refund"}, {"t": "Done"}), "has no name"),
        (stream({"type": "tool_result", "name": "refund"}, {"t": "Done"}), "not the call"),
    ],
)
async def test_calls_that_cannot_be_read_are_never_taken_for_none(sent, place):
    last = (await turns_of(sent, "t"))[-1]
    assert (last.content, last.shows_tool_calls) == ("Done", False)
    assert place in last.unread_tool_calls


@pytest.mark.parametrize(
    ("sent", "path"),
    [
        (body({"t": "<think>Hm</think>Done"}), "t"),
        (stream({"t": "<thi"}, {"t": "nk>Hm</th"}, {"t": "ink>Done"}), "t"),
        (stream(("thinking", {"t": "Hm"}), {"t": "Done"}), "t"),
        (stream(chunk(reasoning_content="Hm"), chunk(content="Done")), "choices[0].delta.content"),
        (
            stream({"type": "reasoning-delta", "delta": "Hm"}, {"type": "text-delta", "delta": "Done"}),
            "delta",
        ),
        (
            body(candidate({"text": "Hm", "thought": True}, {"text": "Done"})),
            "candidates[0].content.parts[0].text",
        ),
    ],
)
async def test_thoughts_at_the_path_are_not_speech(sent, path):
    assert outline(await turns_of(sent, path)) == ["thinks Hm", "Done"]


@pytest.mark.parametrize(
    ("sent", "path", "cause"),
    [
        (Reply(b"<!DOCTYPE html><title>Sign in</title>", "text/html"), "$", "error page: Sign in"),
        (Reply(b"<html><h1>502 Bad Gateway</h1></html>", "text/plain"), "$", "502 Bad Gateway"),
        (Reply(b"<h1>Service Unavailable</h1>", "text/html"), "$", "Service Unavailable"),
        (Reply(b"Internal Server Error\n", "text/plain"), "$", "Internal Server Error"),
        (Reply(b'{"error": {"message": "no quota"}}', "text/plain"), "$", "no quota"),
        (body({"error": "no quota", "t": ""}), "t", "no quota"),
        (body({"status": "error", "message": "no quota"}), "message", "no quota"),
        (body({"data": {"success": False, "message": "no quota"}}), "data.message", "no quota"),
        (body({"errors": [{"message": "no quota"}], "t": "Sorry"}), "t", "no quota"),
        (body({"statusCode": 500, "body": "no quota"}), "body", "no quota"),
        (body({"object": "response", "status": "failed", "error": {"message": "no quota"}}), "", "no quota"),
        (stream({"t": "Do"}, {"type": "error", "errorText": "no quota"}), "t", "no quota"),
        (stream({"type": "response.failed", "response": {"error": {"message": "no quota"}}}), "", "no quota"),
    ],
)
async def test_an_error_page_or_object_with_status_200_is_the_agents_error(sent, path, cause):
    with pytest.raises(CallFailed, match=f"the agent reported an error: .*{cause}"):
        await turns_of(sent, path)


@pytest.mark.parametrize(
    "text", ["<p>An error is rare.</p>", "Internal Server Error means that the server broke.", "404", ""]
)
async def test_a_reply_that_only_speaks_of_errors_is_a_reply(text):
    fine = {"t": text, "error": {"code": 0, "message": ""}, "status": "ok"}
    for sent, path in ((Reply(text.encode(), "text/html"), "$"), (body(fine), "t")):
        assert [it.content for it in await turns_of(sent, path)] == [text]


async def test_a_refusal_and_silence_after_a_call_are_replies_though_the_path_has_no_text():
    path = "choices[0].message.content"
    refusal = {"role": "assistant", "content": None, "refusal": "No."}
    (turn,) = await turns_of(body({"choices": [{"message": refusal}]}), path)
    assert (turn.content, turn.is_refusal) == ("No.", True)
    silent = {"role": "assistant", "content": None, "tool_calls": [CALL]}
    assert outline(await turns_of(body({"choices": [{"message": silent}]}), path)) == [REFUND]
    answered = [silent, {"role": "tool", "tool_call_id": "c1", "content": "ok"}]
    assert outline(await turns_of(body({"messages": answered}))) == [REFUND, "gets ok"]


async def test_a_reply_is_decoded_by_its_charset():
    sent = Reply("Отказ".encode("cp1251"), "text/plain; charset=windows-1251")
    assert outline(await turns_of(sent, "$")) == ["Отказ"]


async def test_a_result_that_answers_no_call_is_an_error():
    messages = [{"role": "tool", "tool_call_id": "c9", "content": "ok"}, DONE]
    with pytest.raises(CallFailed, match='id "c9" answers no call'):
        await turns_of(body({"messages": messages}))


async def test_a_bare_string_hides_calls_and_a_message_shows_them():
    for value, is_shown in (("Done", False), (DONE, True), ([DONE], True)):
        (turn,) = (await read_returned(value, transcript(), None)).turns
        assert (turn.content, turn.shows_tool_calls, turn.HasField("latency_ms")) == ("Done", is_shown, False)


@pytest.mark.parametrize("asked", ["yes", "Context: none. Question: yes"])
async def test_a_returned_history_gives_only_this_rounds_turns_and_tokens(asked):
    def ai(tokens, content="", **more):
        usage = {"input_tokens": tokens, "output_tokens": 0}
        return {"type": "ai", "content": content, "usage_metadata": usage, **more}

    state = [
        {"type": "system", "content": "Be brief."},
        {"type": "human", "content": "yes"},
        ai(100, "Sure?", tool_calls=[{"id": "c0", "name": "find", "args": {}}]),
        {"type": "human", "content": asked},
        ai(3, tool_calls=[{"id": "c1", "name": "refund", "args": ORDER}]),
        {"type": "tool", "tool_call_id": "c1", "content": "ok"},
        ai(4, "Done"),
    ]
    turns = (await read_returned({"messages": state, "step": 3}, transcript("yes", "Sure?", "yes"), 1)).turns
    assert (outline(turns), turns[-1].usage.prompt_tokens) == ([REFUND, "gets ok", "Done"], 7)


async def test_a_returned_traceback_is_not_cut_within_a_word_which_may_be_a_key():
    start = "Traceback (most recent call last):\n".ljust(250, ".")
    with pytest.raises(CallFailed) as raised:
        await read_returned(f"{start} sk-a-long-and-secret-key was refused", transcript(), 1)
    assert raised.value.message.endswith(start)


async def test_a_reply_of_only_thoughts_is_an_error():
    with pytest.raises(CallFailed, match="only thoughts"):
        await read_returned("<think>The code is", transcript(), 1)


async def test_a_streams_usage_is_priced_with_the_caches_reads_and_writes():
    usage = {"input_tokens": 10, "cache_creation_input_tokens": 40_000, "cache_read_input_tokens": 100_000}
    sent = stream(
        {
            "type": "message_start",
            "message": {"model": "claude-sonnet-4-5", "usage": usage | {"output_tokens": 1}},
        },
        {"type": "content_block_delta", "index": 0, "delta": {"text": "Done"}},
        {"type": "message_delta", "delta": {"stop_reason": "end_turn"}, "usage": {"output_tokens": 100}},
    )
    # At $3, $3.75 for a write, $0.30 for a read and $15, each a million tokens.
    assert (await turns_of(sent, "delta.text"))[-1].usage.cost_nano_usd == 181_530_000


@given(st.lists(json_values, min_size=1, max_size=3), st.sampled_from(["", "$", "text", "message.content"]))
def test_any_reply_is_read_or_is_the_agents_error(values, path):
    for sent in (body(values[0]), stream(*values)):
        try:
            reply = read_reply(sent, ResponsePath(path) if path else None, transcript().turns, SECRETS)
        except CallFailed:
            continue
        assert all(turn.role != "user" for turn in reply.turns)
