"""What the HTML and the PDF say of a comparison."""

from collections.abc import Mapping
from typing import NamedTuple

from sparring.v1.comparison_pb2 import CaseComparison, CaseOutcome, Comparison, ConfigChange
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import GateStatus
from sparring_domain.wording import case_label, counted, shorten
from sparring_report import comparison_figures as words
from sparring_report.causes import shown_changes
from sparring_report.charts.of_comparison import comparison_charts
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


class MovedCase:
    def __init__(self, case: CaseComparison) -> None:
        self.name = case_label(case.case_name)
        self.status, self.tone = case.status, _TONES.get(case.status, "unsure")
        self.baseline, self.candidate = words.outcome(case.baseline), words.outcome(case.candidate)


class ChangedSetting:
    def __init__(self, change: ConfigChange) -> None:
        self.field = shorten(change.field, words.NAME_WIDTH)
        self.description = shorten(change.description, 600)
        self.diff = [] if change.cases else words.diff_lines(change.diff, _MOST_DIFF_LINES)
        if change.cases:
            self.field, self.description = self.description, words.some_names(change.cases)


class ComparisonView:
    def __init__(self, comparison: Comparison, most_cases: int) -> None:
        self.baseline = words.run_label(comparison.baseline)
        self.candidate = words.run_label(comparison.candidate)
        self.banner = _banner(comparison)
        self.warnings = [shorten(warning, 600) for warning in comparison.warnings]
        rows = list(words.rows(comparison))
        self.rows = [words.HEADER, *rows] if rows else []
        self.charts = comparison_charts(comparison)
        self.causes = shown_changes(comparison.causes)

        self.changes = list(map(ChangedSetting, comparison.config_changes[:_MOST_CHANGES]))
        self.changes_note = "" if self.changes else "No difference in configuration was found."
        if more := len(comparison.config_changes[_MOST_CHANGES:]):
            self.changes_note = f"Left out: {counted(more, 'more change')}. --json lists all."

        moved = words.moved_cases(comparison)
        self.case_counts = words.case_counts(comparison).capitalize()
        self.cases = list(map(MovedCase, moved[:most_cases]))
        self.case_notes = [f"{label}: {names}." for label, names in words.unpaired(comparison)]
        if more := len(moved[most_cases:]):
            self.case_notes.insert(0, f"Left out: {counted(more, 'more case')} that moved. --json lists all.")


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
