"""Reports as PDF: a few pages to pass on, with no whole transcript. They need the `reports` extra."""

import json
from importlib.resources import files
from importlib.util import find_spec
from typing import Any, BinaryIO

from sparring.v1.cause_pb2 import Explanation
from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.wording import counted, inert
from sparring_report.causes import ShownCause, suspects_by_title
from sparring_report.charts.of_run import Tally, run_charts
from sparring_report.comparison_view import ComparisonView
from sparring_report.kinds import views_of
from sparring_report.overview import overview
from sparring_report.pdf.state_section import StateSection
from sparring_runtime.events.erasure import split

_MOST_CAUSES = 15
_MOST_MOVED_CASES = 60
# Shared among the causes, each of which gets at least one.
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
        self._states = StateSection()

    def add(self, result: Result) -> None:
        self._tally.add(result)
        if self._quotes:
            self._states.add(result)
        for view in self._views:
            view.add(result)

    def finish(self) -> None:
        explanation = self._run.explanation
        if not self._quotes:
            explanation = Explanation.FromString(split(explanation)[0])
        causes = explanation.causes[:_MOST_CAUSES]
        others, passes = len(explanation.causes) - len(causes), self._run.progress.passed
        about = overview(self._run, self._tally.count, quotes=self._quotes)
        run = {
            "overview": about,
            "sections": [
                (self._states.title, self._states.paragraphs()),
                *((view.title, view.pdf_section(quotes=self._quotes)) for view in self._views),
            ],
            "failures": [ShownCause(it, passes, max(_EXAMPLES // len(causes), 1)) for it in causes],
            "others": f"Left out: {counted(others, 'more cause')}." if others else "",
            "suspects": [
                (title, ", ".join(it.name for it in examples))
                for title, examples in suspects_by_title(explanation.suspects).items()
            ],
            "charts": run_charts(self._run, self._tally),
            "quotes": self._quotes,
        }
        compared = self._comparison and ComparisonView(self._comparison, _MOST_MOVED_CASES)
        _typeset(self._out, title=about.name, run=run, comparison=compared)


def write_comparison_pdf(out: BinaryIO, comparison: Comparison) -> None:
    view = ComparisonView(comparison, _MOST_MOVED_CASES)
    _typeset(out, title="Comparison of two runs", run=None, comparison=view)


def can_write_pdf() -> bool:
    return find_spec("typst") is not None


def _typeset(out: BinaryIO, **document: Any) -> None:
    """Text reaches the template as JSON, so none is read as markup. Nothing is downloaded, not even fonts."""
    import typst

    template = files(__package__).joinpath("report.typ").read_bytes()
    out.write(typst.compile(template, format="pdf", sys_inputs={"report": json.dumps(_plain(document))}))
    out.flush()


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, int | float) else _plain(vars(value))
