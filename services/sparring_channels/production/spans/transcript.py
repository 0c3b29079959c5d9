"""One transcript from calls that each repeat some of what came before."""

from collections.abc import Iterator, Sequence
from copy import copy
from difflib import SequenceMatcher

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.production_events_pb2 import ProductionSpan
from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_providers.messages import UnreadableMessage, pair_results
from sparring_providers.models.usage import add_usage
from sparring_providers.spans.fragments import has_content
from sparring_providers.spans.model_calls import (
    Key,
    key_of,
    main_calls,
    spans_with_speech,
    without_duplicates,
)
from sparring_providers.spans.tool_runs import Line, add_missing_calls, add_tool_runs

NO_TEXT = (
    "the spans hold no messages. Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=true in the"
    " application, and export its logs too; or with OTEL_SEMCONV_STABILITY_OPT_IN=gen_ai_latest_experimental,"
    " set it to span_only"
)


def fill_from_spans(conversation: ProductionConversation, traces: Sequence[Sequence[ProductionSpan]]) -> None:
    """Takes the conversation's spans, a trace at a time. Whatever they fail to show is its `error`."""
    spans = sorted((span for trace in traces for span in trace), key=lambda it: it.start_nanos)
    conversation.external_id = next((it.session for it in spans if it.session), "")
    conversation.user = next((it.user for it in spans if it.user), "")
    traces = [without_duplicates(trace) for trace in traces]
    for span in (span for trace in traces for span in trace):
        add_usage(conversation.usage, span.usage)
    spoken = [spans_with_speech(trace) for trace in traces]
    if not (calls := main_calls(spoken)):
        conversation.warnings.append(NO_TEXT)
        return
    calls = sorted([*calls, *_spans_of_transcript(traces, calls)], key=lambda it: it.start_nanos)
    if aside := sum(map(len, spoken)) - len(calls):
        conversation.warnings.append(
            f"the words of model calls with other instructions and no shared history are left out: {aside}"
        )
    lines = _merged(calls, {id(span): number for number, trace in enumerate(traces) for span in trace})
    for number, trace in enumerate(traces):
        add_missing_calls(lines, number, [it for it in trace if it.kind != "tool" and it.has_text])
    add_tool_runs(lines, traces)
    _mark_rounds(lines, has_tool_spans=any(it.kind == "tool" for it in spans))
    turns = [copy(it) for it in calls[0].input if it.role == "system"] + [it.turn for it in lines]
    if cause := next(_gaps(traces, spoken, calls), "") or _name_results(turns):
        conversation.error.stage, conversation.error.message = "agent", cause
    elif calls[-1].HasField("failure"):
        conversation.error.CopyFrom(calls[-1].failure)
    for index, turn in enumerate(turns):
        turn.index = index
        conversation.transcript.append(turn)


def _spans_of_transcript(
    traces: Sequence[Sequence[ProductionSpan]], main: list[ProductionSpan]
) -> Iterator[ProductionSpan]:
    """A call outside the main thread is the reply all the same, if an agent's span gives its words."""
    kept = set(map(id, main))
    for trace in traces:
        agents = [it for it in trace if it.kind == "agent" and it.output]
        reply = min(agents, key=lambda it: it.start_nanos).output[-1].content.strip() if agents else ""
        saying = [
            it for it in trace if it.kind == "call" and it.output and it.output[-1].content.strip() == reply
        ]
        if reply and saying and kept.isdisjoint(map(id, saying)):
            # Its input is what another model gave it, and not the user.
            saying[-1].ClearField("input")
            yield saying[-1]


def _gaps(
    traces: Sequence[Sequence[ProductionSpan]],
    spoken: Sequence[Sequence[ProductionSpan]],
    calls: Sequence[ProductionSpan],
) -> Iterator[str]:
    for trace, used in zip(traces, spoken, strict=True):
        for span in (*used, *(it for it in trace if it.kind == "tool")):
            if span.fault:
                yield f"a span cannot be read: {span.fault}"
            elif span.kind == "tool" and span.input and not span.input[0].tool_calls[0].name:
                yield "a tool's span does not name its tool"
            elif span.kind != "tool" and not has_content(span):
                yield "part of what was said is erased"
    # A later call that quotes an answer shows what came before it.
    quoting = [it.start_nanos for it in calls if any(turn.role == "assistant" for turn in it.input)]
    known_until = max(quoting, default=-1)
    for call, after in zip(calls, [*calls[1:], None], strict=True):
        is_made_again = after is not None and after.input == call.input
        if not (call.output or call.HasField("failure") or is_made_again or call.start_nanos < known_until):
            yield "a model call's span has no answer; is it still going on, or was none recorded?"
    for trace, used in zip(traces, spoken, strict=True):
        for span in trace:
            is_silent = span.kind == "call" and not (span.has_text or span.HasField("failure"))
            if is_silent and span.start_nanos >= known_until and not any(_overlaps(span, it) for it in used):
                yield "a model call's span has no messages; have its log records not arrived?"


def _overlaps(one: ProductionSpan, other: ProductionSpan) -> bool:
    return one.start_nanos < other.end_nanos and other.start_nanos < one.end_nanos


def _merged(calls: Sequence[ProductionSpan], trace_of: dict[int, int]) -> list[Line]:
    lines: list[Line] = []
    last_asked: list[Key] = []
    last_answered_at = 0
    for call in calls:
        trace, shows = trace_of[id(call)], call.kind != "agent" and not call.is_bare
        given = [it for it in call.input if it.role == "tool" or (it.role != "system" and key_of(it)[1])]
        history = [Line(copy(it), trace, call.start_nanos, shows_tool_calls=shows) for it in given]
        asked = list(map(key_of, given))
        cut = _after_last(given, "assistant")
        if asked != last_asked or not (cut or last_answered_at == len(lines)):
            lines += history[_known([key_of(it.turn) for it in lines], asked[:cut]) : cut]
            lines += history[cut + _overlap([key_of(it.turn) for it in lines], asked[cut:]) :]
        elif all(it.trace == trace for it in lines[last_answered_at:]):
            # Asked again, after an error or for a better answer. In an earlier trace, the user saw the first.
            del lines[last_answered_at:]
        last_asked, last_answered_at = asked, len(lines)
        # An agent's span may give the whole conversation as its output.
        answer = call.output[_after_last(call.output, "user") if call.kind == "agent" else 0 :]
        for turn in answer:
            lines.append(Line(copy(turn), trace, max(call.start_nanos, call.end_nanos), True, shows))
        if answer and 0 < call.start_nanos < call.end_nanos:
            lines[-1].turn.latency_ms = (call.end_nanos - call.start_nanos) / 1e6
            lines[-1].turn.timestamp.FromNanoseconds(call.end_nanos)
    return lines


def _after_last(turns: Sequence[Turn], role: str) -> int:
    return max((place for place, it in enumerate(turns, 1) if it.role == role), default=0)


def _mark_rounds(lines: list[Line], *, has_tool_spans: bool) -> None:
    """Says on each round's last turn whether a call would have shown.

    A tool's span proves that tools are traced. A call in a model's messages speaks for its own round alone.
    """
    has_calls = False
    for line, after in zip(lines, [*lines[1:], None], strict=False):
        has_calls = line.turn.role != "user" and (has_calls or bool(line.turn.tool_calls))
        if line.turn.role in ("assistant", "tool") and (after is None or after.turn.role == "user"):
            line.turn.shows_tool_calls = has_tool_spans or has_calls or line.shows_tool_calls


def _known(transcript: list[Key], history: list[Key]) -> int:
    """How much of a call's history the transcript has. A history may be cut short, or reworded."""
    if history[: len(transcript)] == transcript:
        return len(transcript)
    if _overlap(transcript, history) == len(history):
        return len(history)
    blocks = SequenceMatcher(None, transcript, history, autojunk=False).get_matching_blocks()[:-1]
    if not blocks:
        return len(history) if len(history) == 1 else 0
    return min(len(history), len(transcript) + blocks[-1].b - blocks[-1].a)


def _overlap(transcript: list[Key], more: list[Key]) -> int:
    sizes = range(min(len(transcript), len(more)), 0, -1)
    return next((size for size in sizes if transcript[-size:] == more[:size]), 0)


def _name_results(turns: list[Turn]) -> str:
    """Gives the cause, if a result answers no call."""
    try:
        pair_results(turns)
    except UnreadableMessage as error:
        return f"the spans lack a call: {error.cause}"
    names = {}
    for turn in turns:
        names.update({it.id: it.name for it in turn.tool_calls if it.id})
        if turn.role == "tool":
            turn.name = names.get(turn.tool_call_id, turn.name)
    return ""
