"""Reports as PDF: a few pages to pass on, with no whole transcript. They need the `reports` extra."""

from importlib.util import find_spec
from typing import Any, BinaryIO

from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.wording import counted
from sparring_report.charts.of_run import Tally, run_charts
from sparring_report.comparison_view import comparison_view
from sparring_report.failures import FailureGroup, Failures
from sparring_report.kinds import views_of
from sparring_report.overview import overview
from sparring_report.pdf.typesetting import typeset

_MOST_CAUSES = 15
_MOST_MOVED_CASES = 60
# Shared among the causes, each of which gets at least two.
_EXAMPLES = 6


class PdfFile:
    """Takes results one at a time, and keeps only figures and a few examples.

    Without `quotes` it holds nothing that people or models said, so that it can be kept for good.
    """

    def __init__(
        self, out: BinaryIO, run: Run, *, quotes: bool = True, comparison: Comparison | None = None
    ) -> None:
        self._out = out
        self._run = run
        self._quotes = quotes
        self._comparison = comparison
        self._tally = Tally()
        self._views = views_of(run).values()
        self._failures = Failures(run.config.judge.pass_threshold, quotes=quotes)

    def add(self, result: Result) -> None:
        self._failures.add(result, self._tally.count)
        self._tally.add(result)
        for view in self._views:
            view.add(result)

    def finish(self) -> None:
        groups = self._failures.commonest(_MOST_CAUSES)
        others = self._failures.count - sum(group.count for group in groups)
        about = overview(self._run, self._tally.count, quotes=self._quotes)
        run = {
            "overview": about,
            "sections": [(view.title, view.pdf_section(quotes=self._quotes)) for view in self._views],
            "failures": [_group(group, max(_EXAMPLES // len(groups), 2)) for group in groups],
            "others": f"Left out: {counted(others, 'more conversation')}, of other causes." if others else "",
            "charts": run_charts(self._run, self._tally),
            "quotes": self._quotes,
        }
        compared = self._comparison and comparison_view(self._comparison, _MOST_MOVED_CASES)
        self._out.write(typeset({"title": about.name, "run": run, "comparison": compared}))
        self._out.flush()


def write_comparison_pdf(out: BinaryIO, comparison: Comparison) -> None:
    view = comparison_view(comparison, _MOST_MOVED_CASES)
    out.write(typeset({"title": "Comparison of two runs", "run": None, "comparison": view}))
    out.flush()


def _group(group: FailureGroup, most_cases: int) -> dict[str, Any]:
    cases = group.worst_cases(most_cases)
    more = group.count - sum(case.count for case in cases)
    return {
        "status": group.status,
        "cause": group.cause,
        "count": counted(group.count, "conversation"),
        "cases": cases,
        "more": f"And {counted(more, 'more conversation')} with this cause." if more else "",
    }


def can_write_pdf() -> bool:
    return find_spec("typst") is not None
