"""Which rounds of a traced conversation prove that no tool was called."""

from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_channels.production.spans.observations import read_observations
from sparring_channels.production.spans.traces import conversations_of, receive
from sparring_channels.production.spans.transcript import fill_from_spans
from tests.production.test_evidence import ASKED, CALLING


def trace(second, kind, given, answer):
    item = {"id": "1", "traceId": f"t{second}", "type": kind, "input": given, "output": answer}
    times = {"startTime": f"2026-01-01T00:00:0{second}Z", "endTime": f"2026-01-01T00:00:0{second}.5Z"}
    spans = receive("team", "t", [], [it.span for it in read_observations([item | times]).found]).spans
    (group,) = conversations_of("team", "t", spans).values()
    return group


def test_a_call_in_a_models_messages_does_not_vouch_for_bare_text_in_another_round():
    traces = [trace(1, "GENERATION", ASKED, CALLING), trace(2, "SPAN", "Close it", "Closed")]
    fill_from_spans(made := ProductionConversation(), traces)
    marks = [it.shows_tool_calls for it in made.transcript if it.HasField("shows_tool_calls")]
    assert marks == [True, False]
