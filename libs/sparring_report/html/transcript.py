"""One conversation as the page shows it: of bounded size, with its faulted turns marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from markupsafe import Markup

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import (
    counted,
    duration,
    figure,
    override_in_words,
    shorten,
    speaker,
)
from sparring_report.causes import STAGES
from sparring_report.html.rendering import fragment
from sparring_report.jury import grounds_of, juror_of
from sparring_report.kinds import transcript_view
from sparring_report.objects import marks_of, warnings_of
from sparring_report.reasons import faulted_turns, reasons_for

_LONGEST_TEXT = 10_000
# In characters, for all the texts of a conversation.
_ROOM_FOR_TEXT = 300_000
_LONGEST_NOTE = 2000
_MOST_TURNS = 200
_MOST_CALLS = 20
_MOST_FINDINGS = 60
_FOLDED_FROM = 400


class Text(NamedTuple):
    """`cut` says what is missing between `head` and `tail`."""

    head: str
    cut: str = ""
    tail: str = ""


class CollapsibleBlock(NamedTuple):
    """A tool's call or result, or a system prompt. With a `preview` it is folded away."""

    label: str
    text: Text
    preview: str


@dataclass(frozen=True)
class ShownTurn:
    index: int
    speaker: str
    marks: list[str]
    thoughts: CollapsibleBlock | None
    said: Text | None
    traffic: list[CollapsibleBlock]
    calls_left_out: int
    latency: str
    faults: list[str]
    # How many turns just before this one are not shown.
    gap: int


class Finding(NamedTuple):
    mark: str
    tone: str
    name: str
    why: str
    turns: Sequence[int]


def transcript_html(
    result: Result, anchor: str, pass_threshold: float, *, expects_turns: bool = True
) -> Markup:
    """`anchor` starts the id of each turn that a finding links to."""
    if view := transcript_view(result):
        return view.transcripts_html(result, anchor)
    verdict, faults = result.verdict, _faults(result, pass_threshold)
    findings = sorted(_findings(verdict), key=lambda finding: finding.tone == "good")
    turns = list(_turns(result.transcript, faults))
    linked = {index for finding in findings for index in finding.turns} & {turn.index for turn in turns}
    return fragment(
        "transcript.html",
        anchor=anchor,
        notes=[(label, shorten(note, _LONGEST_NOTE)) for label, note in islice(_notes(result), 20)],
        findings=findings[:_MOST_FINDINGS],
        findings_left_out=max(len(findings) - _MOST_FINDINGS, 0),
        turns=turns,
        linked=linked,
        expects_turns=expects_turns,
        facts=_facts(result),
    )


def _faults(result: Result, pass_threshold: float) -> dict[int, list[str]]:
    faults: dict[int, list[str]] = {}
    if result.status == ResultStatus.FAILED:
        for reason in reasons_for(result.verdict, pass_threshold):
            for index in set(reason.turns):
                faults.setdefault(index, []).append(shorten(reason.headline, 160))
    return {index: ["see the findings above"] for index in faulted_turns(result.verdict)} | faults


def _turns(transcript: Sequence[Turn], faults: dict[int, list[str]]) -> Iterator[ShownTurn]:
    """Of too many, the faulted ones and those nearest to either end."""
    last = len(transcript) - 1

    def rank(place: int) -> int:
        distance = min(place, last - place)
        return 0 if not distance else 1 if transcript[place].index in faults else 1 + distance

    places = sorted(sorted(range(last + 1), key=rank)[:_MOST_TURNS])
    width = _width([transcript[place] for place in places])
    for before, place in zip([-1, *places], places, strict=False):
        turn = transcript[place]
        is_speech = turn.role not in ("tool", "system") and (turn.content or not turn.tool_calls)
        yield ShownTurn(
            index=turn.index,
            speaker=shorten(speaker(turn), 20),
            marks=marks_of(turn),
            thoughts=CollapsibleBlock("thinks", _cut(turn.thoughts, width), shorten(turn.thoughts, 90))
            if turn.thoughts
            else None,
            said=_cut(turn.content, width) if is_speech else None,
            traffic=list(_traffic(turn, width, is_open=turn.index in faults)),
            calls_left_out=max(len(turn.tool_calls) - _MOST_CALLS, 0),
            latency=duration(turn.latency_ms)
            if turn.role == "assistant" and turn.HasField("latency_ms")
            else "",
            faults=faults.get(turn.index, [])[:5],
            gap=place - before - 1,
        )


def _width(turns: Sequence[Turn]) -> int:
    """How long a text may be, for all of them to fit."""
    lengths = [len(text) for turn in turns for text in (turn.content, turn.thoughts)]
    for call in (call for turn in turns for call in turn.tool_calls[:_MOST_CALLS]):
        lengths += len(call.arguments), len(call.tool_result_json)
    width = _LONGEST_TEXT
    while sum(min(length, width) for length in lengths) > _ROOM_FOR_TEXT:
        width //= 2
    return width


def _traffic(turn: Turn, width: int, *, is_open: bool) -> Iterator[CollapsibleBlock]:
    def item(label: str, text: str) -> CollapsibleBlock:
        is_folded = len(text) > _FOLDED_FROM and not is_open
        return CollapsibleBlock(
            shorten(label, 100), _cut(text, width), shorten(text, 90) if is_folded else ""
        )

    if turn.role == "system":
        yield item("prompt", turn.content)
    elif turn.role == "tool":
        yield item(f"{turn.name or 'the tool'} returns", turn.content)
    for call in turn.tool_calls[:_MOST_CALLS]:
        yield item(f"calls {call.name}", call.arguments)
        if call.HasField("tool_result_json"):
            yield item(f"{call.name} returns", call.tool_result_json)


def _cut(text: str, width: int) -> Text:
    if len(text) <= width:
        return Text(text)
    tail = width // 5
    return Text(text[: width - tail], f"{counted(len(text) - width, 'character')} left out", text[-tail:])


def _findings(verdict: Verdict) -> Iterator[Finding]:
    def finding(passed: bool, name: str, why: str, turns: Sequence[int]) -> Finding:
        mark, tone = ("pass", "good") if passed else ("fail", "bad")
        return Finding(mark, tone, shorten(name, 400), shorten(why, _LONGEST_NOTE), turns[:20])

    for check in verdict.checks:
        yield finding(check.passed, f"check {check.type}", check.detail, check.turns)
    calls = verdict.tool_call_comparison
    if verdict.HasField("tool_call_comparison") and calls not in verdict.checks:
        yield finding(calls.passed, "tool calls", calls.detail, calls.turns)
    for outcome in verdict.expected_outcome_results:
        yield finding(outcome.passed, outcome.statement, outcome.justification, outcome.turns)
    for metric in verdict.metric_scores:
        name = f"{metric.metric} ({metric.failure_code})" if metric.failure_code else metric.metric
        found = finding(metric.score > 0, name, metric.justification, metric.turns)
        tone = "good" if metric.score >= 4 else "unsure" if metric.score == 3 else "bad"
        yield found if metric.is_binary else found._replace(mark=f"{metric.score}/5", tone=tone)
    for unscored in verdict.unscored_metrics:
        yield Finding("n/a", "quiet", unscored.metric, f"not scored: {unscored.reason}", ())
    for vote in verdict.votes:
        found = finding(vote.passed, f"vote of {juror_of(vote)}", grounds_of(vote), ())
        yield found if vote.HasField("passed") else found._replace(mark="error", tone="unsure")


def _notes(result: Result) -> Iterator[tuple[str, str]]:
    if result.HasField("error"):
        yield "Error", f"{STAGES.get(result.error.stage, result.error.stage)}: {result.error.message}"
    if result.verdict.HasField("review"):
        yield "Review", override_in_words(result.verdict.review)
    if result.verdict.summary:
        yield "Summary", result.verdict.summary
    yield from (("Earlier error", f"{error.stage}: {error.message}") for error in result.earlier_errors)
    yield from (("Warning", warning) for warning in warnings_of(result))


def _facts(result: Result) -> str:
    verdict = result.verdict
    facts = {
        "score": verdict.HasField("overall_score") and figure(verdict.overall_score),
        "judged by": verdict.judge_model,
        "decided by": verdict.decided_by,
        "stop reason": result.stop_reason,
        "attempt": result.conversation.attempt,
        "conversation": result.conversation.conversation_id,
    }
    return shorten(" · ".join(f"{label} {value}" for label, value in facts.items() if value), 400)
