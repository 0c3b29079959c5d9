"""Failures and errors grouped by cause, for the HTML and PDF reports."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import ResultStatus, ReviewStatus, Stage
from sparring_domain.wording import case_label, gist, shorten, speaker
from sparring_report.causes import STAGES, essence
from sparring_report.reasons import Reason, last_reply, reasons_for, turns_behind, weak_metrics

_REASON_WIDTH = 400
_QUOTE_WIDTH = 200
_OPENING_WIDTH = 160
_ENDED = "Ended at turn"
_MOST_CAUSES = 1000
_MOST_CASES = 50
_MOST_REASONS = 4
_MOST_REPETITIONS = 10


class Occurrence(NamedTuple):
    repetition: int
    # Its place among the results given, by which a report links to its transcript.
    position: int


@dataclass
class FailedCase:
    """The reasons and the quote are those of its first conversation with this cause."""

    name: str
    reasons: list[str]
    where: str
    quote: str
    # What the user began with, where no reason points at a turn.
    opening: str = ""
    count: int = 0
    first: list[Occurrence] = field(default_factory=list)


@dataclass
class FailureGroup:
    status: str
    cause: str
    count: int = 0
    cases: dict[tuple[str, str], FailedCase] = field(default_factory=dict)

    def worst_cases(self, limit: int = _MOST_CASES) -> list[FailedCase]:
        return sorted(self.cases.values(), key=lambda case: -case.count)[:limit]


class Failures:
    """Holds a bounded number of causes and cases. Without `quotes` it keeps nothing that was said."""

    def __init__(self, pass_threshold: float, *, quotes: bool = True) -> None:
        self._pass_threshold = pass_threshold
        self._quotes = quotes
        self._groups: dict[tuple[str, str], FailureGroup] = {}
        self.count = 0

    def add(self, result: Result, position: int) -> FailureGroup | None:
        """Gives the result's group, if it has one."""
        if result.status not in (ResultStatus.FAILED, ResultStatus.ERROR):
            return None
        self.count += 1
        key, cause, reasons = self.diagnose(result)
        if key not in self._groups:
            if len(self._groups) == _MOST_CAUSES:
                return None
            self._groups[key] = FailureGroup(result.status, cause)
        group = self._groups[key]
        group.count += 1
        identity = result.case_id, shorten(result.case_name, _REASON_WIDTH)
        if identity not in group.cases and len(group.cases) < _MOST_CASES:
            group.cases[identity] = self._describe(result, reasons)
        if case := group.cases.get(identity):
            case.count += 1
            if len(case.first) < _MOST_REPETITIONS:
                case.first.append(Occurrence(result.conversation.repetition, position))
        return group

    def diagnose(self, result: Result) -> tuple[tuple[str, str], str, list[Reason]]:
        """For a failure or an error: what all of its group share, its cause in words, and its reasons."""
        if result.status == ResultStatus.ERROR:
            cause = self._error_cause(result)
            return (result.status, essence(cause)), cause, []
        reasons = reasons_for(result.verdict, self._pass_threshold)
        cause = self._cause(result.verdict, reasons[0])
        return (result.status, cause), cause, reasons

    def commonest(self, limit: int) -> list[FailureGroup]:
        return sorted(self._groups.values(), key=lambda group: -group.count)[:limit]

    def _error_cause(self, result: Result) -> str:
        stage = _sentence(STAGES.get(result.error.stage, result.error.stage))
        return f"{stage}: {shorten(result.error.message, _REASON_WIDTH)}" if self._quotes else stage

    def _cause(self, verdict: Verdict, deciding: Reason) -> str:
        if _is_for_its_score(verdict):
            cause = f"Scored below the threshold of {self._pass_threshold:g}"
            if not (weak := weak_metrics(verdict, self._pass_threshold)):
                return cause
            weakest = weak[0]
            code = f" ({weakest.failure_code})" if weakest.failure_code else ""
            return shorten(f"{cause}, weakest on {weakest.metric}{code}", _REASON_WIDTH)
        # An erased statement is empty.
        if deciding.headline.startswith('outcome ""' if self._quotes else "outcome "):
            return "An expected outcome was not met"
        return _sentence(shorten(deciding.headline, _REASON_WIDTH))

    def _describe(self, result: Result, reasons: list[Reason]) -> FailedCase:
        name = case_label(result.case_name)
        lead, turn = _turn_to_quote(result, reasons)
        where = f"{lead} {turn.index}, {speaker(turn)}" if turn else ""
        if not self._quotes:
            return FailedCase(name, [], where, "")
        lines = [str(reason) for reason in reasons[:_MOST_REASONS]]
        if reasons and not _is_for_its_score(result.verdict):
            # The group's cause already gives its headline.
            lines[0] = reasons[0].detail
        lines = [shorten(line, _REASON_WIDTH) for line in lines if line]
        first = next((said for said in result.transcript if said.role == "user"), None)
        opening = gist(first, _OPENING_WIDTH) if first and lead == _ENDED else ""
        return FailedCase(name, lines, where, gist(turn, _QUOTE_WIDTH) if turn else "", opening)


def _is_for_its_score(verdict: Verdict) -> bool:
    review = verdict.review
    decided_by = review.judge_decided_by or verdict.decided_by
    return review.status != ReviewStatus.OVERRIDDEN and decided_by == "threshold"


def _turn_to_quote(result: Result, reasons: list[Reason]) -> tuple[str, Turn | None]:
    if result.status == ResultStatus.ERROR:
        broke_off = result.transcript and result.error.stage != Stage.JUDGE
        return "After turn", result.transcript[-1] if broke_off else None
    for reason in reasons:
        if turns := turns_behind(reason, result):
            return "Turn", turns[0]
    return _ENDED, last_reply(result.transcript)


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
