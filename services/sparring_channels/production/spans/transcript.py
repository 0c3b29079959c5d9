"""One transcript from calls that each repeat some of what came before."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.production_events_pb2 import ProductionSpan
from sparring.v1.production_service_pb2 import ProductionConversation
from sparring_models.usage import add_usage

NO_TEXT = (
    "the spans hold no messages. Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=true in the"
    " application, and export its logs too; or with OTEL_SEMCONV_STABILITY_OPT_IN=gen_ai_latest_experimental,"
    " set it to span_only"
)
_Key = tuple[str, str]


@dataclass
class _Thread:
    """Calls that have the same instructions, or that quote each other's replies."""

    prompts: set[str] = field(default_factory=set)
    replies: set[_Key] = field(default_factory=set)
    size: int = 0


def fill_from_spans(conversation: ProductionConversation, traces: Sequence[Sequence[ProductionSpan]]) -> None:
    """Takes the conversation's spans, a trace at a time."""
    spans = sorted((span for trace in traces for span in trace), key=lambda it: it.start_nanos)
    conversation.external_id = next((it.session for it in spans if it.session), "")
    conversation.user = next((it.user for it in spans if it.user), "")
    for span in spans:
        add_usage(conversation.usage, span.usage)
    candidates = [_calls(trace) for trace in traces]
    if not (calls := _main_calls(candidates)):
        conversation.warnings.append(NO_TEXT)
        return
    if aside := sum(map(len, candidates)) - len(calls):
        conversation.warnings.append(
            f"model calls with other instructions and no shared history are left out: {aside}"
        )
    if silent := sum(it.kind == "call" for t, c in zip(traces, candidates, strict=True) if not c for it in t):
        conversation.warnings.append(f"model calls whose messages have not arrived are left out: {silent}")
    turns = [copy(it) for it in calls[0].input if it.role == "system"] + _merged(calls)
    for index, turn in enumerate(_with_results(turns, [it for it in spans if it.kind == "tool"])):
        turn.index = index
        conversation.transcript.append(turn)
    if calls[-1].HasField("failure"):
        conversation.error.CopyFrom(calls[-1].failure)


def _calls(trace: Sequence[ProductionSpan]) -> list[ProductionSpan]:
    """An agent's span repeats what its calls say, so it counts only in their absence."""
    spoken = [it for it in trace if it.has_text]
    return [it for it in spoken if it.kind != "agent"] or spoken


def _main_calls(traces: Sequence[Sequence[ProductionSpan]]) -> list[ProductionSpan]:
    """Of each trace, its longest thread. The others are such as a classifier's or a title's."""
    threads: list[_Thread] = []
    thread_of: dict[int, _Thread] = {}
    for call in sorted((it for trace in traces for it in trace), key=lambda it: it.start_nanos):
        prompt = "\n".join(it.content for it in call.input if it.role == "system")
        quoted = {_key(it) for it in call.input if it.role == "assistant"}
        thread = next((it for it in threads if it.replies & quoted or prompt in it.prompts), None)
        if thread is None:
            threads.append(thread := _Thread())
        thread.prompts.add(prompt)
        thread.replies.update(map(_key, call.output))
        thread.size += sum(it.role != "system" for it in (*call.input, *call.output))
        thread_of[id(call)] = thread
    kept = []
    for trace in filter(None, traces):
        main = max((thread_of[id(it)] for it in reversed(trace)), key=lambda it: it.size)
        kept += [it for it in trace if thread_of[id(it)] is main]
    return sorted(kept, key=lambda it: it.start_nanos)


def _merged(calls: Sequence[ProductionSpan]) -> list[Turn]:
    turns: list[Turn] = []
    last_asked: list[_Key] = []
    last_answered_at = 0
    for call in calls:
        given = [it for it in call.input if it.role != "system"]
        asked = list(map(_key, given))
        cut = max((place + 1 for place, it in enumerate(given) if it.role == "assistant"), default=0)
        if asked == last_asked and (cut or last_answered_at == len(turns)):
            # Asked again, after an error or for a better answer.
            del turns[last_answered_at:]
        else:
            turns += map(copy, given[_known(list(map(_key, turns)), asked[:cut]) : cut])
            turns += map(copy, given[cut + _overlap(list(map(_key, turns)), asked[cut:]) :])
        last_asked, last_answered_at = asked, len(turns)
        for turn in map(copy, call.output):
            turns.append(turn)
            if 0 < call.start_nanos < call.end_nanos:
                turn.latency_ms = (call.end_nanos - call.start_nanos) / 1e6
                turn.timestamp.FromNanoseconds(call.end_nanos)
    return turns


def _known(transcript: list[_Key], history: list[_Key]) -> int:
    """How much of a call's history the transcript has. A history may be cut short, or reworded."""
    if history[: len(transcript)] == transcript:
        return len(transcript)
    if _overlap(transcript, history) == len(history):
        return len(history)
    blocks = SequenceMatcher(None, transcript, history, autojunk=False).get_matching_blocks()[:-1]
    ours, theirs = (blocks[-1].a + blocks[-1].size, blocks[-1].b + blocks[-1].size) if blocks else (0, 0)
    if not blocks:
        return len(history) if len(history) == 1 else 0
    return min(len(history), theirs + len(transcript) - ours)


def _overlap(transcript: list[_Key], more: list[_Key]) -> int:
    sizes = range(min(len(transcript), len(more)), 0, -1)
    return next((size for size in sizes if transcript[-size:] == more[:size]), 0)


def _key(turn: Turn) -> _Key:
    """Some instrumentations drop the words that go with a tool call, or write its arguments anew."""
    if turn.tool_calls:
        return turn.role, " ".join(f"{it.name}:{it.id}" for it in turn.tool_calls)
    return turn.role, turn.tool_call_id + turn.content.strip()


def _with_results(turns: list[Turn], tool_spans: Sequence[ProductionSpan]) -> list[Turn]:
    """Names each result, and adds those that only a tool's own span has."""
    answered = {it.tool_call_id for it in turns if it.role == "tool"}
    spare = {
        it.tool_call_id: it for span in tool_spans for it in span.output if it.tool_call_id not in answered
    }
    names, whole = {}, []
    for turn in turns:
        whole.append(turn)
        names.update({it.id: it.name for it in turn.tool_calls})
        whole += [copy(spare.pop(it.id)) for it in turn.tool_calls if it.id and it.id in spare]
        if turn.role == "tool":
            turn.name = names.get(turn.tool_call_id, "")
    return whole
