"""A run's page: the verdict, the causes, charts, and as many transcripts as a browser takes easily."""

from collections import Counter, defaultdict
from typing import BinaryIO

from markupsafe import Markup

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label, counted, figure, shorten, status_in_words
from sparring_report.causes import (
    FailureReasons,
    ShownCause,
    suspects_by_title,
)
from sparring_report.charts.of_run import Tally, run_charts
from sparring_report.comparison_view import Compared
from sparring_report.html.comparison_page import comparison_values
from sparring_report.html.rendering import write_page
from sparring_report.html.transcript import TranscriptBudget, transcript_html
from sparring_report.kinds import remark_on, views_of
from sparring_report.overview import overview

_MOST_CAUSES = 50
_MOST_LINKS = 50
_SHOWN_FIRST: dict[str, int] = {ResultStatus.FAILED: 0, ResultStatus.ERROR: 1}


class _Conversation:
    def __init__(self, result: Result, position: int, reason: str, html: Markup) -> None:
        self.id, self.repetition = result.conversation.conversation_id, result.conversation.repetition
        self.name, self.status = case_label(result.case_name), status_in_words(result)
        self.position, self.reason, self.html = position, shorten(reason, 160), html
        self.measures = counted(len(result.transcript), "turn")
        if result.verdict.HasField("overall_score"):
            self.measures = f"score {figure(result.verdict.overall_score)} · {self.measures}"


class HtmlFile:
    """Takes results one at a time. Every one is counted; transcripts are kept within a budget."""

    def __init__(self, out: BinaryIO, run: Run, compared: Compared | None = None) -> None:
        self._out = out
        self._run = run
        self._compared = compared
        self._tally = Tally()
        self._views = views_of(run)
        self._reasons = FailureReasons(run)
        self._causes = run.explanation.causes[:_MOST_CAUSES]
        # By conversation: the turns that its examples point to.
        self._example_turns: defaultdict[str, set[int]] = defaultdict(set)
        examples = [it for cause in self._causes for it in (*cause.examples, *cause.advice.quotes)]
        for example in (*examples, *(it.example for it in run.explanation.suspects)):
            self._example_turns[example.conversation_id].add(example.turn)
        # By cause: the first failures that show it and have a transcript here.
        self._showing: dict[str, list[_Conversation]] = {cause.id: [] for cause in self._causes}
        self._for_failures = TranscriptBudget(1000, 12_000_000)
        # So that an example late in a large run still has a transcript.
        self._for_examples = TranscriptBudget(200, 3_000_000)
        self._for_others = TranscriptBudget(300, 5_000_000)
        self._shown: list[_Conversation] = []
        self._left_out: Counter[str] = Counter()

    def add(self, result: Result) -> None:
        position = self._tally.count
        self._tally.add(result)
        for view in self._views.values():
            view.add(result)
        if not (budget := self._budget_for(result)):
            self._left_out[status_in_words(result)] += 1
            return
        reason = self._reasons.of(result)[0] if result.status == ResultStatus.FAILED else result.error.message
        marked = self._example_turns.get(result.conversation.conversation_id, set())
        html = transcript_html(result, f"c{position}", self._run.config.judge.pass_threshold, marked=marked)
        reason = reason or remark_on(result, self._views)
        conversation = _Conversation(result, position, str(reason), budget.take(html))
        self._shown.append(conversation)
        if result.status in _SHOWN_FIRST:
            for showing in (self._showing[it] for it in result.cause_ids if it in self._showing):
                if len(showing) < _MOST_LINKS:
                    showing.append(conversation)

    def finish(self) -> None:
        explanation = self._run.explanation
        passes = self._run.progress.passed
        causes = [(ShownCause(it, passes), self._showing[it.id], it.failed_count) for it in self._causes]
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
            causes=causes,
            more_causes=len(explanation.causes) - len(causes),
            suspects=suspects_by_title(explanation.suspects),
            charts=run_charts(self._run, self._tally),
            conversations=shown,
            by_id={conversation.id: conversation for conversation in shown},
            statuses=Counter(conversation.status for conversation in shown),
            is_repeated=any(conversation.repetition for conversation in shown),
            total=self._tally.count,
            left_out=", ".join(left_out),
            compared=self._compared and comparison_values(self._compared),
        )

    def _budget_for(self, result: Result) -> TranscriptBudget:
        if result.status not in _SHOWN_FIRST:
            return self._for_others
        if not self._for_failures and result.conversation.conversation_id in self._example_turns:
            return self._for_examples
        return self._for_failures
