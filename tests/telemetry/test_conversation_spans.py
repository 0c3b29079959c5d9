from datetime import UTC, datetime
from types import SimpleNamespace

from sparring.v1.conversation_pb2 import ConversationRef, Failure
from sparring.v1.events_pb2 import (
    ConversationRecorded,
    ConversationRequested,
    JudgingRequested,
    ResultRecorded,
    RunCancelled,
    VerdictReady,
)
from sparring_orchestrator.conversation_spans import OpenConversations
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.public_outlet import PublicOutlet
from sparring_runtime.telemetry.spans import tracing

REF = ConversationRef(run_id="run", conversation_id="ab" * 16)
WHOLE = [kind(conversation=REF) for kind in (ConversationRequested, ConversationRecorded, JudgingRequested)]
PASSED = ResultRecorded(conversation=REF, status="passed")


def stored(second, message):
    moment = datetime.fromtimestamp(second, UTC)
    return StoredEvent(
        second, "s", second, type(message).__name__, "w", "run", moment, message.SerializeToString()
    )


def spans_of(*messages):
    """The events are a second apart, from 1. Gives each span's name, start, end and error."""
    fold = OpenConversations()
    spans = [span for event in enumerate(messages, 1) for span in fold.apply(stored(*event))]
    assert fold.oldest_position is None
    return [(it.name, it.start_ns / 1e9, it.end_ns / 1e9, it.error) for it in spans]


def test_the_upper_spans_take_their_times_from_the_log_and_an_override_adds_none():
    override = ResultRecorded(conversation=REF, status="failed", replaced_status="passed")
    expected = [("conversation", 1, 4, ""), ("simulate", 1, 2, ""), ("judge", 3, 4, "")]
    assert spans_of(*WHOLE, PASSED, override) == expected


def test_an_agents_error_marks_the_simulation():
    error = ResultRecorded(conversation=REF, status="error", failure=Failure(stage="agent"))
    assert spans_of(*WHOLE[:2], error) == [("conversation", 1, 3, "agent"), ("simulate", 1, 2, "agent")]


def test_a_cancelled_run_closes_its_open_conversations():
    assert spans_of(WHOLE[0], RunCancelled()) == [("conversation", 1, 2, ""), ("simulate", 1, 2, "")]


def test_a_conversation_that_began_before_tracing_still_gets_the_parents_of_its_later_spans():
    assert [it[0] for it in spans_of(*WHOLE[1:], PASSED)] == ["conversation", "simulate", "judge"]
    assert [it[0] for it in spans_of(PASSED)] == ["conversation", "judge"]


async def test_a_public_event_carries_its_conversations_trace_only_while_tracing_is_on(monkeypatch):
    sent = []

    async def publish(messages):
        sent.extend(it.headers.get("ce-traceparent") for it in messages)

    outlet = PublicOutlet(SimpleNamespace(service="judge"), SimpleNamespace(publish=publish, max_body=1000))
    await outlet.send([stored(1, VerdictReady(conversation=REF))])
    monkeypatch.setattr(tracing, "sink", print)
    await outlet.send([stored(1, VerdictReady(conversation=REF)), stored(2, RunCancelled())])
    assert sent == [None, f"00-{'ab' * 16}-abababababababa3-01", None]
