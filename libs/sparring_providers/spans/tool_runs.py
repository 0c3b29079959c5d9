"""Gives a transcript the tool calls and results that only other spans show."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.production_events_pb2 import ProductionSpan


@dataclass(eq=False)
class Line:
    """A turn, with where it was found."""

    turn: Turn
    trace: int
    nanos: int
    # A model's answer, as against the history that it was given.
    is_output: bool = False
    shows_tool_calls: bool = True


def add_missing_calls(lines: list[Line], trace: int, spans: Sequence[ProductionSpan]) -> None:
    """Adds the tool calls that the transcript lacks: a sub-agent's, or those of a repeated answer."""
    shown = Counter(_identity(call) for line in lines for call in line.turn.tool_calls)
    results = {
        it.tool_call_id: it for span in spans for it in span.input if it.role == "tool" and it.tool_call_id
    }
    for span in spans:
        for call in (call for turn in span.output for call in turn.tool_calls):
            if not shown[_identity(call)]:
                _insert(lines, trace, span.start_nanos, call, results.get(call.id))
                shown[_identity(call)] = 1


def add_tool_runs(lines: list[Line], traces: Sequence[Sequence[ProductionSpan]]) -> None:
    """A tool's span gives the result of a call that has none, or else is a call of its own."""
    asked: defaultdict[str, list[tuple[Line, ToolCall]]] = defaultdict(list)
    for line in lines:
        for call in line.turn.tool_calls:
            asked[call.name].append((line, call))
    by_id = {call.id: (line, call) for pairs in asked.values() for line, call in pairs if call.id}
    for trace, span, run in _runs(traces):
        waiting = asked[run.name]
        named = [it for it in waiting if it[0].trace == trace or it[1].arguments == run.arguments]
        # Ids may be reused, so a call that has not been run comes first.
        fitting = [it for it in named if run.id and it[1].id == run.id] or (
            [by_id[run.id]] if run.id in by_id else named
        )
        result = span.output[0] if span.output else None
        if not fitting:
            _insert(lines, trace, span.start_nanos, run, result)
            continue
        line, call = max(fitting, key=lambda it: (it[0].is_output, _compacted(it[1]) == _compacted(run)))
        waiting[:] = [it for it in waiting if it[1] is not call]
        if result is not None:
            _answer(lines, line, call, result)


def _runs(traces: Sequence[Sequence[ProductionSpan]]) -> Iterator[tuple[int, ProductionSpan, ToolCall]]:
    for number, trace in enumerate(traces):
        for span in trace:
            if span.kind == "tool" and span.input:
                yield number, span, span.input[0].tool_calls[0]
            elif span.kind == "tool" and span.output:
                # As an earlier release stored it.
                result = span.output[0]
                yield number, span, ToolCall(id=result.tool_call_id, name=result.name, arguments="{}")


def _answer(lines: list[Line], line: Line, call: ToolCall, result: Turn) -> None:
    start = end = lines.index(line) + 1
    while end < len(lines) and lines[end].turn.role == "tool":
        end += 1
    if call.id:
        is_answered = any(it.turn.tool_call_id == call.id for it in lines[start:])
    else:
        alike = sum(it.name == call.name for it in line.turn.tool_calls)
        is_answered = sum(it.turn.name in (call.name, "") for it in lines[start:end]) >= alike
    unnamed = sum(not it.turn.tool_call_id for it in lines[start:end]) if call.id else 0
    if not (is_answered or unnamed or call.HasField("tool_result_json")):
        turn = Turn(role="tool", tool_call_id=call.id, name=call.name, content=result.content)
        lines.insert(end, Line(turn, line.trace, line.nanos))


def _insert(lines: list[Line], trace: int, nanos: int, call: ToolCall, result: Turn | None) -> None:
    added = [Line(Turn(role="assistant", tool_calls=[call]), trace, nanos, is_output=True)]
    own = [place for place, it in enumerate(lines) if it.trace == trace]
    answers = [place for place in own if call.id and lines[place].turn.tool_call_id == call.id]
    later = [place for place in own if lines[place].is_output and lines[place].nanos > nanos]
    if result is not None and not answers:
        added.append(Line(copy(result), trace, nanos))
    if own:
        place = next(iter(answers or later), own[-1] + 1)
    else:
        place = next((place for place, it in enumerate(lines) if it.nanos > nanos), len(lines))
    lines[place:place] = added


def _identity(call: ToolCall) -> tuple[str, str, str]:
    return call.id, call.name, _compacted(call)


def _compacted(call: ToolCall) -> str:
    return "".join(call.arguments.split())
