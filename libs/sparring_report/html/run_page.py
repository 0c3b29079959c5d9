"""A run's page: the verdict, the failures, charts, and as many transcripts as a browser takes easily."""

from collections import Counter
from dataclasses import dataclass
from typing import BinaryIO

from markupsafe import Markup

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label, counted, figure, shorten, status_in_words
from sparring_report.charts.of_run import Tally, run_charts
from sparring_report.comparison_view import Compared
from sparring_report.failures import FailureGroup, Failures
from sparring_report.html.comparison_page import comparison_values
from sparring_report.html.rendering import write_page
from sparring_report.html.transcript import TranscriptBudget, transcript_html
from sparring_report.kinds import remark_on, views_of
from sparring_report.overview import overview
from sparring_report.reasons import reasons_for

_MOST_CAUSES = 50
_EXAMPLES_OF_A_CAUSE = 2
_SHOWN_FIRST: dict[str, int] = {ResultStatus.FAILED: 0, ResultStatus.ERROR: 1}


@dataclass(frozen=True)
class _Conversation:
    position: int
    name: str
    repetition: int
    status: str
    reason: str
    measures: str
    html: Markup


class HtmlFile:
    """Takes results one at a time. Every one is counted; transcripts are kept within a budget."""

    def __init__(self, out: BinaryIO, run: Run, compared: Compared | None = None) -> None:
        self._out = out
        self._run = run
        self._compared = compared
        self._threshold = run.config.judge.pass_threshold
        self._tally = Tally()
        self._views = views_of(run)
        self._failures = Failures(self._threshold)
        self._for_failures = TranscriptBudget(1000, 12_000_000)
        # So that a cause first seen late in a large run still has a transcript.
        self._for_new_causes = TranscriptBudget(100, 2_000_000)
        self._for_others = TranscriptBudget(300, 5_000_000)
        self._shown: list[_Conversation] = []
        self._left_out: Counter[str] = Counter()

    def add(self, result: Result) -> None:
        position = self._tally.count
        self._tally.add(result)
        for view in self._views.values():
            view.add(result)
        budget = self._budget_for(result, self._failures.add(result, position))
        if budget:
            self._shown.append(self._conversation(result, position, budget))
        else:
            self._left_out[status_in_words(result)] += 1

    def finish(self) -> None:
        groups = self._failures.commonest(_MOST_CAUSES)
        shown = sorted(self._shown, key=lambda it: _SHOWN_FIRST.get(it.status, len(_SHOWN_FIRST)))
        left_out = (
            counted(count, status) if status == ResultStatus.ERROR else f"{count:,} {status}"
            for status, count in self._left_out.items()
        )
        write_page(
            self._out,
            "run.html",
            self._run.test_kinds,
            run_id=self._run.id,
            overview=overview(self._run, self._tally.count),
            views=self._views,
            groups=groups,
            of_other_causes=self._failures.count - sum(group.count for group in groups),
            charts=run_charts(self._run, self._tally),
            conversations=shown,
            positions={conversation.position for conversation in shown},
            statuses=Counter(conversation.status for conversation in shown),
            is_repeated=any(conversation.repetition for conversation in shown),
            total=self._tally.count,
            left_out=", ".join(left_out),
            compared=self._compared and comparison_values(self._compared),
        )

    def _budget_for(self, result: Result, group: FailureGroup | None) -> TranscriptBudget:
        if result.status not in _SHOWN_FIRST:
            return self._for_others
        if not self._for_failures and group and group.count <= _EXAMPLES_OF_A_CAUSE:
            return self._for_new_causes
        return self._for_failures

    def _conversation(self, result: Result, position: int, budget: TranscriptBudget) -> _Conversation:
        verdict = result.verdict
        reason = (
            reasons_for(verdict, self._threshold)[0]
            if result.status == ResultStatus.FAILED
            else result.error.message
        )
        reason = reason or remark_on(result, self._views)
        score = f"score {figure(verdict.overall_score)} · " if verdict.HasField("overall_score") else ""
        return _Conversation(
            position=position,
            name=case_label(result.case_name),
            repetition=result.conversation.repetition,
            status=status_in_words(result),
            reason=shorten(str(reason), 160),
            measures=score + counted(len(result.transcript), "turn"),
            html=budget.take(transcript_html(result, f"c{position}", self._threshold)),
        )
