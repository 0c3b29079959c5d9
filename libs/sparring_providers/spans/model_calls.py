"""Which of a conversation's spans make up its transcript."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.production_events_pb2 import ProductionSpan

Key = tuple[str, str]


@dataclass
class _Thread:
    """Calls that have the same instructions, or that quote each other's replies."""

    prompts: set[str] = field(default_factory=set)
    replies: set[Key] = field(default_factory=set)
    size: int = 0


def key_of(turn: Turn) -> Key:
    """Some instrumentations drop the words that go with a tool call, or write its arguments anew."""
    if turn.tool_calls:
        return turn.role, " ".join(f"{it.name}:{it.id}" for it in turn.tool_calls)
    return turn.role, turn.tool_call_id + turn.content.strip()


def without_duplicates(trace: Sequence[ProductionSpan]) -> list[ProductionSpan]:
    """Two instrumentations may record one call, one inside the other. The fuller record stays."""
    inside = defaultdict(list)
    for span in trace:
        if span.kind == "call":
            inside[span.parent_span_id].append(span)
    doubles = set()
    for span in trace:
        if span.kind == "call" and (inner := inside.get(span.span_id)):
            if min(map(_completeness, inner)) >= _completeness(span):
                doubles.add(span.span_id)
            elif len(inner) == 1:
                doubles.add(inner[0].span_id)
    return [it for it in trace if it.span_id not in doubles]


def spans_with_speech(trace: Sequence[ProductionSpan]) -> list[ProductionSpan]:
    """An agent's span repeats what its calls say, so it counts only in their absence."""
    spoken = [it for it in trace if it.has_text]
    if calls := [it for it in spoken if it.kind != "agent"]:
        return calls
    outermost: list[ProductionSpan] = []
    for span in sorted(spoken, key=lambda it: (bool(it.fault), it.start_nanos, -it.end_nanos)):
        # One of Langfuse's traces has no end.
        if not outermost or 0 < outermost[-1].end_nanos <= span.start_nanos:
            outermost.append(span)
    return outermost


def main_calls(traces: Sequence[Sequence[ProductionSpan]]) -> list[ProductionSpan]:
    """Of each trace, its longest thread. The others are such as a classifier's or a title's."""
    threads: list[_Thread] = []
    thread_of: dict[int, _Thread] = {}
    for call in sorted((it for trace in traces for it in trace), key=lambda it: it.start_nanos):
        prompt = "\n".join(it.content for it in call.input if it.role == "system")
        quoted = {key_of(it) for it in call.input if it.role == "assistant"}
        thread = next((it for it in threads if it.replies & quoted or prompt in it.prompts), None)
        if thread is None:
            threads.append(thread := _Thread())
        thread.prompts.add(prompt)
        thread.replies.update(map(key_of, call.output))
        thread.size += sum(it.role != "system" for it in (*call.input, *call.output))
        thread_of[id(call)] = thread
    kept = []
    for trace in filter(None, traces):
        main = max((thread_of[id(it)] for it in reversed(trace)), key=lambda it: it.size)
        kept += [it for it in trace if thread_of[id(it)] is main]
    return sorted(kept, key=lambda it: it.start_nanos)


def _completeness(span: ProductionSpan) -> tuple[bool, ...]:
    """Plain text has no place for a call, so it does not stand in for messages that cannot be read."""
    return span.has_text, bool(span.output or span.fault), not span.is_bare, not span.fault
