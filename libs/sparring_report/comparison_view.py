"""What the HTML and the PDF say of a comparison."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sparring.v1.comparison_pb2 import CaseComparison, CaseOutcome, Comparison, ConfigChange
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import GateStatus
from sparring_domain.wording import case_label, counted, shorten
from sparring_report import comparison_figures as words
from sparring_report.causes import ShownChange, shown_changes
from sparring_report.charts.of_comparison import comparison_charts
from sparring_report.charts.shapes import Chart
from sparring_report.overview import Banner

_MOST_CHANGES = 40
_MOST_DIFF_LINES = 120
_MOST_SIDE_BY_SIDE = 100
_HEADLINES = {"better": "Better than the baseline", "worse": "Worse than the baseline"}
_TONES = {"better": "good", "worse": "bad", "improvement": "good", "regression": "bad"}


class ConversationKey(NamedTuple):
    case_name: str
    repetition: int
    conversation_id: str


class Examples(NamedTuple):
    """Of one run, the conversations that `side_by_side` names, and what they needed to score."""

    results: Mapping[ConversationKey, Result]
    pass_threshold: float


class Compared(NamedTuple):
    comparison: Comparison
    baseline: Examples
    candidate: Examples


@dataclass(frozen=True)
class MovedCase:
    name: str
    status: str
    tone: str
    baseline: str
    candidate: str


@dataclass(frozen=True)
class ChangedSetting:
    field: str
    description: str
    diff: list[str]


@dataclass(frozen=True)
class ComparisonView:
    baseline: str
    candidate: str
    banner: Banner
    warnings: list[str]
    # The first is the header. Empty when the runs share no figure.
    rows: list[words.Row]
    charts: list[Chart]
    causes: list[ShownChange]
    changes: list[ChangedSetting]
    changes_note: str
    case_counts: str
    cases: list[MovedCase]
    case_notes: list[str]


def comparison_view(comparison: Comparison, most_cases: int) -> ComparisonView:
    rows, moved = list(words.rows(comparison)), words.moved_cases(comparison)
    notes = [f"{label}: {names}." for label, names in words.unpaired(comparison)]
    if more := len(moved[most_cases:]):
        notes.insert(0, f"Left out: {counted(more, 'more case')} that moved. --json lists all.")
    changes_note = "" if comparison.config_changes else "No difference in configuration was found."
    if more := len(comparison.config_changes[_MOST_CHANGES:]):
        changes_note = f"Left out: {counted(more, 'more change')}. --json lists all."
    return ComparisonView(
        baseline=words.run_label(comparison.baseline),
        candidate=words.run_label(comparison.candidate),
        banner=_banner(comparison),
        warnings=[shorten(warning, 600) for warning in comparison.warnings],
        rows=[words.HEADER, *rows] if rows else [],
        charts=comparison_charts(comparison),
        causes=shown_changes(comparison.causes),
        changes=[_setting(change) for change in comparison.config_changes[:_MOST_CHANGES]],
        changes_note=changes_note,
        case_counts=words.case_counts(comparison).capitalize(),
        cases=[_moved(case) for case in moved[:most_cases]],
        case_notes=notes,
    )


def side_by_side(comparison: Comparison) -> list[tuple[ConversationKey, ConversationKey]]:
    """The baseline's and the candidate's conversation for the first cases that moved, in their order."""

    def key(outcome: CaseOutcome) -> ConversationKey:
        return ConversationKey(outcome.case_name, outcome.repetition, outcome.conversation_id)

    moved = words.moved_cases(comparison)[:_MOST_SIDE_BY_SIDE]
    return [(key(case.baseline), key(case.candidate)) for case in moved]


def _banner(comparison: Comparison) -> Banner:
    gate = comparison.gate
    lines = [f"The {gate.name} gate: {gate.status}, {gate.reason}."]
    headline = _HEADLINES.get(comparison.conclusion, "Inconclusive")
    if gate.status == GateStatus.FAILED and comparison.conclusion != "worse":
        headline += ", but the gate failed"
    summary = comparison.summary.removeprefix(f"{comparison.conclusion.capitalize()}: ")
    tone = _TONES.get(comparison.conclusion, "unsure")
    return Banner(tone, headline, summary[:1].upper() + summary[1:], lines)


def _setting(change: ConfigChange) -> ChangedSetting:
    description = shorten(change.description, 600)
    if change.cases:
        return ChangedSetting(description, words.some_names(change.cases), [])
    diff = words.diff_lines(change.diff, _MOST_DIFF_LINES)
    return ChangedSetting(shorten(change.field, words.NAME_WIDTH), description, diff)


def _moved(case: CaseComparison) -> MovedCase:
    return MovedCase(
        name=case_label(case.case_name),
        status=case.status,
        tone=_TONES.get(case.status, "unsure"),
        baseline=words.outcome(case.baseline),
        candidate=words.outcome(case.candidate),
    )
