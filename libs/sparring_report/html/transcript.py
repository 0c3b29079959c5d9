"""One conversation as the page shows it: of bounded size, with its faulted turns marked."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from markupsafe import Markup

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.run_pb2 import Result
from sparring_domain.environments.observed_object import users_calls
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import STAGES, counted, override_in_words, shorten, speaker
from sparring_report.findings import Finding, facts_of, findings_of, marks_of, timing_of
from sparring_report.html.attachments import FileBudget, attachment_html
from sparring_report.html.rendering import fragment
from sparring_report.kinds import transcript_view
from sparring_report.objects import warnings_of
from sparring_report.reasons import faulted_turns, reasons_for

_LONGEST_TEXT = 10_000
# In characters, for all the texts of a conversation.
_TEXT_BUDGET = 300_000
_LONGEST_NOTE = 2000
_MOST_TURNS = 200
_MOST_CALLS = 20
_MOST_FINDINGS = 60
_FOLDED_FROM = 400
_PREFIXES = {"Checks": "check ", "Jury": "vote of "}


@dataclass
class TranscriptBudget:
    """A bound on the transcripts of a page, so that it opens however large the run is."""

    transcripts: int
    size: int
    _files: FileBudget = field(default_factory=FileBudget)

    def __bool__(self) -> bool:
        return self.transcripts > 0 and self.size > 0

    def take(self, html: str) -> Markup:
        html, of_files = self._files.take(html)
        self.transcripts -= 1
        self.size -= len(html.encode()) - of_files
        return html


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


class ShownTurn:
    def __init__(self, turn: Turn, width: int, faults: list[str], gap: int) -> None:
        """`gap` is how many turns just before this one are not shown."""
        self.index, self.gap, self.faults = turn.index, gap, faults[:5]
        self.speaker, self.latency, self.marks = shorten(speaker(turn), 20), timing_of(turn), marks_of(turn)
        thoughts = CollapsibleBlock("thinks", _cut(turn.thoughts, width), shorten(turn.thoughts, 90))
        self.thoughts = thoughts if turn.thoughts else None
        has_words = turn.content or not (turn.tool_calls or turn.attachments)
        self.said = _cut(turn.content, width) if has_words and turn.role not in ("tool", "system") else None
        self.attachments = [attachment_html(it) for it in turn.attachments]
        self.traffic = list(_traffic(turn, width, is_open=bool(faults)))
        self.calls_left_out = max(len(turn.tool_calls) - _MOST_CALLS, 0)


def transcript_html(
    result: Result,
    anchor: str,
    pass_threshold: float,
    *,
    expects_turns: bool = True,
    marked: Collection[int] = (),
) -> Markup:
    """`anchor` starts the id of each turn that a finding links to, or that is `marked` as a cause's."""
    if view := transcript_view(result):
        return view.transcripts_html(result, anchor)
    verdict, faults = result.verdict, _faults(result, pass_threshold)
    findings = sorted(map(_shortened, findings_of(verdict)), key=lambda finding: finding.tone == "good")
    faults = {index: ["see the causes above"] for index in marked} | faults
    turns = list(_turns(result.transcript, faults))
    linked = {index for finding in findings for index in finding.turns}.union(marked)
    linked &= {turn.index for turn in turns}
    return fragment(
        "transcript.html",
        anchor=anchor,
        notes=[(label, shorten(note, _LONGEST_NOTE)) for label, note in islice(_notes(result), 20)],
        findings=findings[:_MOST_FINDINGS],
        findings_left_out=max(len(findings) - _MOST_FINDINGS, 0),
        turns=turns,
        linked=linked,
        expects_turns=expects_turns,
        facts=shorten(" · ".join(facts_of(result, with_score=True)), 400),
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

    def rank(position: int) -> int:
        distance = min(position, last - position)
        return 0 if not distance else 1 if transcript[position].index in faults else 1 + distance

    positions = sorted(sorted(range(last + 1), key=rank)[:_MOST_TURNS])
    width = _width([transcript[position] for position in positions])
    for before, position in zip([-1, *positions], positions, strict=False):
        turn = transcript[position]
        yield ShownTurn(turn, width, faults.get(turn.index, []), position - before - 1)


def _width(turns: Sequence[Turn]) -> int:
    """How long a text may be, for all of them to fit."""
    lengths = [len(text) for turn in turns for text in (turn.content, turn.thoughts)]
    for call in (call for turn in turns for call in turn.tool_calls[:_MOST_CALLS]):
        lengths += len(call.arguments), len(call.tool_result_json)
    for made in (made for turn in turns for made in users_calls(turn)[:_MOST_CALLS]):
        lengths += len(made.arguments_json), len(made.result)
    width = _LONGEST_TEXT
    while sum(min(length, width) for length in lengths) > _TEXT_BUDGET:
        width //= 2
    return width


def _traffic(turn: Turn, width: int, *, is_open: bool) -> Iterator[CollapsibleBlock]:
    def item(label: str, text: str) -> CollapsibleBlock:
        preview = shorten(text, 90) if len(text) > _FOLDED_FROM and not is_open else ""
        return CollapsibleBlock(shorten(label, 100), _cut(text, width), preview)

    if turn.role == "system":
        yield item("prompt", turn.content)
    elif turn.role == "tool":
        yield item(f"{turn.name or 'the tool'} returns", turn.content)
    for made in users_calls(turn)[:_MOST_CALLS]:
        yield item(f"first calls {made.name}", made.arguments_json)
        yield item(f"{made.name} returns", made.result)
    for call in turn.tool_calls[:_MOST_CALLS]:
        yield item(f"calls {call.name}", call.arguments)
        if call.HasField("tool_result_json"):
            yield item(f"{call.name} returns", call.tool_result_json)


def _cut(text: str, width: int) -> Text:
    if len(text) <= width:
        return Text(text)
    tail = width // 5
    return Text(text[: width - tail], f"{counted(len(text) - width, 'character')} left out", text[-tail:])


def _shortened(finding: Finding) -> Finding:
    name = shorten(_PREFIXES.get(finding.section, "") + finding.name, 400)
    return finding._replace(name=name, why=shorten(finding.why, _LONGEST_NOTE), turns=finding.turns[:20])


def _notes(result: Result) -> Iterator[tuple[str, str]]:
    if result.HasField("error"):
        yield "Error", f"{STAGES.get(result.error.stage, result.error.stage)}: {result.error.message}"
    if result.verdict.HasField("review"):
        yield "Review", override_in_words(result.verdict.review)
    if result.verdict.summary:
        yield "Summary", result.verdict.summary
    yield from (("Earlier error", f"{error.stage}: {error.message}") for error in result.earlier_errors)
    yield from (("Warning", warning) for warning in warnings_of(result))
