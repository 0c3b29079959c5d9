"""From spans to transcripts, with no server."""

import gzip
import json
from itertools import permutations

import pytest

from sparring.cli.production.span_files import exports_in
from sparring.errors import BadInput
from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_channels.production.spans.traces import conversations_of, receive
from sparring_channels.production.spans.transcript import fill_from_spans
from sparring_providers.spans.otlp import read_export
from tests.production.spans import attributes, call, export, lines, span


def conversations(*spans):
    """Each span arrives by itself."""
    traces, groups = {}, {}
    for found in read_export(export(*spans), True, "traces").found:
        known = traces.setdefault(found.trace_id, [])
        if event := receive("team", found.trace_id, known, [found.span]):
            known += event.spans
    for trace in traces.items():
        for key, group in conversations_of("team", *trace).items():
            groups.setdefault(key, []).append(group)
    made = [ProductionConversation() for _ in groups]
    for conversation, group in zip(made, groups.values(), strict=True):
        fill_from_spans(conversation, group)
    return made


def words(*spans):
    (only,) = conversations(*spans)
    return " ".join(it.content for it in only.transcript)


def test_any_order_and_any_repeat_of_the_spans_give_one_transcript():
    spans = [
        call(1, 1, "a", "A"),
        call(2, 2, "a", "A", "b", "B", session="s"),
        span(1, 9, {"session.id": "s"}),
    ]
    assert {words(*order) for order in permutations([*spans, spans[0]])} == {"a A b B"}


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        pytest.param(["a A", "A b B", "b B c C"], "a A b B c C", id="a window of the history"),
        pytest.param(["yes A", "yes B"], "yes A yes B", id="no history, and the same words twice"),
        pytest.param(["y O", "y O y O", "y O y O y O"], "y O y O y O", id="every turn alike"),
        pytest.param(["a A", "a A b B c C"], "a A b B c C", id="a span that never came"),
        pytest.param(["a A", "a A b B", "a A b BETTER"], "a A b BETTER", id="an answer made again"),
        pytest.param(["a A!", "a A b B"], "a A! b B", id="a reply that the application trimmed"),
        pytest.param(["a -", "a A"], "a A", id="a call tried again"),
    ],
)
def test_repeated_history_is_merged_without_doubling(calls, expected):
    spans = [
        call(1, n, *(None if it == "-" else it for it in said.split())) for n, said in enumerate(calls, 1)
    ]
    assert words(*spans) == expected


def test_a_classifiers_call_is_left_out_and_a_changing_prompt_is_not():
    (found,) = conversations(
        call(1, 1, "a", "safe", system="Classify"),
        call(1, 2, "a", "A", system="Help"),
        call(1, 3, "a", "A", "b", "B", system="Help, with new passages"),
    )
    assert [it.content for it in found.transcript] == ["Help", "a", "A", "b", "B"]
    assert found.warnings[0].endswith("left out: 1")


def test_one_trace_may_hold_two_sessions_and_a_last_call_that_failed_is_an_error():
    broken = call(1, 2, "b", None, session="two", status={"code": 2, "message": "rate limit"})
    one, two = conversations(call(1, 1, "a", "A", session="one"), broken)
    assert (one.HasField("error"), two.error.message, lines(two)) == (False, "rate limit", [("user", "b")])


@pytest.mark.parametrize(
    "mark", [span(1, 9, {"sparring.run.id": "r"}), span(1, 9, {}, traceState="a=b,sparring=1")]
)
def test_the_trace_of_a_test_is_no_production_conversation(mark):
    assert conversations(call(1, 1, "a", "A"), mark) == conversations(mark, call(1, 1, "a", "A")) == []


_CALL = {"id": "c1", "function": {"name": "find", "arguments": '{"id": 7}'}}
_EVENTS = [
    {"name": "gen_ai.user.message", "attributes": attributes({"content": "Hi"})},
    {"name": "gen_ai.choice", "attributes": attributes({"message": json.dumps({"tool_calls": [_CALL]})})},
]
_INFERENCE = "llm.output_messages.0.message.tool_calls.0.tool_call"


@pytest.mark.parametrize(
    "written",
    [
        span(1, 1, {"gen_ai.system": "openai"}, events=_EVENTS),
        span(
            *(1, 1),
            {"gen_ai.system": "openai", "gen_ai.prompt": '[{"role": "user", "content": "Hi"}]'}
            | {"gen_ai.completion": json.dumps([{"role": "assistant", "tool_calls": [_CALL]}])},
        ),
        span(
            *(1, 1),
            {"llm.request.type": "chat", "gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": "Hi"}
            | {
                f"gen_ai.completion.0.tool_calls.0.{k}": v
                for k, v in (_CALL["function"] | {"id": "c1"}).items()
            },
        ),
        span(
            *(1, 1),
            {
                "openinference.span.kind": "LLM",
                "llm.input_messages.0.message.content": "Hi",
                f"{_INFERENCE}.id": "c1",
            }
            | {f"{_INFERENCE}.function.{key}": value for key, value in _CALL["function"].items()},
        ),
    ],
    ids=["span events", "the first conventions", "OpenLLMetry", "OpenInference"],
)
def test_other_conventions_give_the_same_turns(written):
    tool = {
        "gen_ai.operation.name": "execute_tool",
        "gen_ai.tool.call.id": "c1",
        "gen_ai.tool.call.result": "ok",
    }
    (found,) = conversations(written, span(1, 2, tool))
    assert lines(found) == [("user", "Hi"), ("assistant", [("find", {"id": 7})]), ("tool", "ok")]


def test_a_file_of_spans_is_read_in_each_of_its_forms(tmp_path):
    from opentelemetry.proto.trace.v1.trace_pb2 import TracesData

    one, file = export(call(1, 1, "a\u2028b", "A")), tmp_path / "spans"
    spread = json.dumps(json.loads(one), indent=2, ensure_ascii=False)
    chat = {"key": "gen_ai.operation.name", "value": {"string_value": "chat"}}
    spans = [{"trace_id": b"t" * 16, "span_id": b"s" * 8, "attributes": [chat]}]
    binary = TracesData(resource_spans=[{"scope_spans": [{"spans": spans}]}]).SerializeToString()
    for data, count in (
        (b"\xef\xbb\xbf" + one + b"\r\n\r\n" + one, 2),
        (gzip.compress(b"\n" + one), 1),
        (spread.encode(), 1),
        (spread.encode("utf-16"), 1),
        (binary, 1),
        ((len(binary).to_bytes(4) + binary) * 2, 2),
    ):
        file.write_bytes(data)
        assert (
            sum(len(read_export(it.data, it.format == "json", "traces").found) for it in exports_in(file))
            == count
        )
    file.write_bytes(gzip.compress(one)[:-12])
    with pytest.raises(BadInput, match="spans: cannot be read"):
        list(exports_in(file))
