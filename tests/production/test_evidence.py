"""Spans and observations are read whole, or their conversation is an error. No server."""

import json
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_channels.production.spans.observations import read_observations
from sparring_channels.production.spans.traces import conversations_of, receive
from sparring_channels.production.spans.transcript import fill_from_spans
from sparring_providers.spans.otlp import read_export
from tests.production.spans import attributes, call, export, lines, span
from tests.production.test_transcripts import conversations, words

CASES = Path(__file__).with_name("cases")
ASKED = [{"role": "user", "content": "Hi"}]
CALL = {"id": "c1", "type": "function", "function": {"name": "refund", "arguments": '{"id": 7}'}}
CALLING = {"role": "assistant", "content": None, "tool_calls": [CALL]}
REFUND = ("assistant", [("refund", {"id": 7})])


def whole(reading):
    spans = receive("team", "trace", [], [it.span for it in reading.found]).spans
    (group,) = conversations_of("team", "trace", spans).values()
    fill_from_spans(made := ProductionConversation(), [group])
    return made


def observed(*items):
    """Each is the type, the input, the output and perhaps further fields."""
    return whole(
        read_observations(
            {"id": str(n), "traceId": "t", "type": kind, "input": given, "output": answer}
            | {"startTime": f"2026-01-01T00:00:0{n}Z", "endTime": f"2026-01-01T00:00:0{n}.5Z"}
            | dict(*more)
            for n, (kind, given, answer, *more) in enumerate(items)
        )
    )


def chat(number, given, answer, **values):
    messages = {"gen_ai.input.messages": json.dumps(given), "gen_ai.output.messages": json.dumps(answer)}
    return span(1, number, {"gen_ai.operation.name": "chat"} | messages | values)


@pytest.mark.parametrize(
    "item", json.loads((CASES / "langfuse-shapes.json").read_text()), ids=lambda it: it["id"]
)
def test_a_call_is_seen_in_each_of_langfuses_shapes(item):
    found = whole(read_observations([item]))
    assert ("assistant", [("close_account", {"account": "K-9"})]) in lines(found)
    assert (found.error.message, lines(found)[0]) == ("", ("user", "Tidy up my account."))
    assert (("tool", "closed") in lines(found)) == (item["id"] == "o-tool-name-as-role")


@pytest.mark.parametrize(
    ("given", "answer", "cause"),
    [
        (ASKED, {"steps": [{"do": "refund"}]}, 'output: an object with the keys "steps"'),
        (ASKED, {"role": "assistant", "content": [{"type": "hologram"}]}, '"hologram"'),
        (ASKED, json.dumps(CALLING)[:-9], "output is not valid JSON"),
        (
            ASKED,
            {"role": "assistant", "content": json.dumps([CALL]), "finish_reason": "tool_calls"},
            "no call",
        ),
        (ASKED, None, "has no answer"),
        ({"messages": ["role='user' content='Hi'"]}, "Hello", "input.messages[0]"),
        ({"content": "role"}, "Hello", "the role is missing"),
        ([*ASKED, {"role": "tool", "tool_call_id": "c9", "content": "ok"}], "Done", '"c9" answers no call'),
    ],
)
def test_what_cannot_be_read_is_an_error_that_names_it(given, answer, cause):
    assert cause in observed(("GENERATION", given, answer)).error.message


def test_one_unreadable_span_among_good_ones_makes_the_conversation_an_error():
    (found,) = conversations(chat(1, ASKED, [{"parts": [{"type": "odd"}]}]), call(1, 2, "b", "B"))
    assert '"odd"' in found.error.message


def test_every_output_message_counts():
    said = [{"role": "assistant", "content": it} for it in "AB"]
    events = [
        {"name": "gen_ai.choice", "attributes": attributes({"index": str(n), "message": json.dumps(it)})}
        for n, it in enumerate(said)
    ]
    assert words(chat(1, ASKED, said)) == "Hi A B"
    assert words(span(1, 1, {"gen_ai.system": "openai"}, events=events)) == "A B"
    choices = {"choices": [{"message": said[0]}, {"message": CALLING}]}
    assert lines(observed(("GENERATION", ASKED, choices)))[1:] == [("assistant", "A"), REFUND]


def _as_protobuf(data):
    from opentelemetry.proto.trace.v1.trace_pb2 import TracesData

    message = ParseDict(json.loads(data), TracesData())
    made = message.resource_spans[0].scope_spans[0].spans[0]
    made.trace_id, made.span_id = b"t" * 16, b"s" * 8
    return message.SerializeToString()


def test_a_span_that_lost_attributes_is_an_error_by_every_way_in():
    case = (CASES / "dropped-attributes.json").read_bytes()
    event = {"name": "gen_ai.user.message", "attributes": attributes({"content": "Hi"})}
    record = span(1, 1, {}, eventName="gen_ai.choice", droppedAttributesCount=6)
    for data, is_json in (
        (case, True),
        (_as_protobuf(case), False),
        (export(call(1, 1, "a", "A", droppedAttributesCount="6")), True),
        # It lost the attribute that says what it is.
        (export(span(1, 1, {"llm.tools.90.tool.json_schema": "{}"}, droppedAttributesCount=6)), True),
        (export(call(1, 1, "a", "A", events=[event | {"droppedAttributesCount": 6}])), True),
        (json.dumps({"resourceLogs": [{"scopeLogs": [{"logRecords": [record]}]}]}).encode(), True),
    ):
        assert "droppedAttributesCount is 6" in whole(read_export(data, is_json, "traces")).error.message
    assert words(call(1, 1, "a", "A"), span(1, 2, {"session.id": "s"}, droppedAttributesCount=6)) == "a A"


def test_a_sub_agents_call_and_a_call_that_only_a_tools_span_shows_are_in_the_transcript():
    helper = chat(
        2, [{"role": "user", "content": "Do it"}], [CALLING], **{"gen_ai.system_instructions": "Help"}
    )
    tool = {"openinference.span.kind": "TOOL", "tool.name": "refund", "input.value": '{"id": 7}'}
    main = call(1, 4, "a", "A", "b", "B")
    for spans, results in (
        ([helper], []),
        ([span(1, 3, tool)], []),
        ([helper, span(1, 3, tool | {"output.value": "paid"})], [("tool", "paid")]),
    ):
        (found,) = conversations(*spans, main)
        assert (found.error.message, lines(found)[3:]) == ("", [REFUND, *results, ("assistant", "B")])


def test_a_call_whose_messages_never_came_is_an_error_unless_a_later_history_shows_it():
    silent = span(2, 2, {"gen_ai.operation.name": "chat", "session.id": "s"})
    spans = [call(1, 1, "a", "A", session="s"), silent]
    assert "has no messages" in conversations(*spans)[0].error.message
    assert not conversations(*spans, call(3, 3, *"aAbBcC", session="s"))[0].HasField("error")


def test_an_answer_that_the_user_saw_stays_when_it_is_made_again():
    assert words(call(1, 1, *"aAbB", session="s"), call(2, 2, *"aAbC", session="s")) == "a A b B C"


def test_a_last_call_with_its_own_instructions_is_the_reply_when_the_trace_says_so():
    writing = [{"role": "system", "content": "Rewrite"}, {"role": "user", "content": "draft"}]
    found = observed(
        ("SPAN", "Hi", "I guarantee it"),
        ("GENERATION", [*ASKED, CALLING, {"role": "tool", "tool_call_id": "c1", "content": "ok"}], "draft"),
        ("GENERATION", writing, "I guarantee it"),
    )
    assert lines(found)[-1] == ("assistant", "I guarantee it")


@pytest.mark.parametrize(
    ("items", "shows"),
    [
        ([("GENERATION", "Hi", "Hello")], False),
        ([("SPAN", {"args": ["Hi"], "kwargs": {}}, "Hello")], False),
        ([("AGENT", ASKED, {"role": "assistant", "content": "Hello"})], False),
        ([("GENERATION", ASKED, "Hello")], True),
        ([("SPAN", "Hi", "Hello"), ("GENERATION", ASKED, {"role": "assistant", "content": "Hello"})], True),
        (
            [
                ("SPAN", "Hi", "Hello", {"endTime": "2026-01-01T00:00:09Z"}),
                ("TOOL", "{}", "ok", {"name": "look"}),
            ],
            True,
        ),
    ],
)
def test_a_round_of_bare_text_says_that_it_could_not_show_a_call(items, shows):
    last = observed(*items).transcript[-1]
    assert (last.content, last.HasField("shows_tool_calls"), last.shows_tool_calls) == ("Hello", True, shows)


def test_a_call_that_two_instrumentations_record_shows_once_and_is_counted_once():
    usage = {"usageDetails": {"input": 10, "input_cached_tokens": 90, "output": 5, "total": 105}}
    found = observed(
        ("GENERATION", ASKED, CALLING, usage),
        ("GENERATION", "user: Hi", None, usage | {"parentObservationId": "0"}),
    )
    assert lines(found) == [("user", "Hi"), REFUND]
    assert (found.usage.prompt_tokens, found.usage.cached_tokens, found.usage.total_tokens) == (100, 90, 105)


def test_the_ai_sdks_spans_are_read_and_thoughts_are_not_speech():
    calls = [{"toolCallId": "c1", "toolName": "refund", "input": '{"id": 7}'}]
    model = {"ai.operationId": "ai.generateText.doGenerate", "ai.prompt.messages": json.dumps(ASKED)}
    model |= {"ai.response.text": "hm</think>Sure", "ai.response.toolCalls": json.dumps(calls)}
    tool = {"ai.operationId": "ai.toolCall", "ai.toolCall.name": "refund", "ai.toolCall.id": "c1"}
    (found,) = conversations(span(1, 1, model), span(1, 2, tool | {"ai.toolCall.result": "paid"}))
    assert lines(found) == [("user", "Hi"), REFUND, ("tool", "paid")]
    assert (found.transcript[1].content, found.transcript[1].thoughts) == ("Sure", "hm")
