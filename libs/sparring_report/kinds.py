"""What each kind of test adds to the reports: the class `View` of its `view` module."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self, cast

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.kinds import CONFIG_KINDS, kind_module, kind_named

if TYPE_CHECKING:
    from markupsafe import Markup
    from rich.console import Console

    from sparring_report.charts.shapes import Chart
    from sparring_report.overview import Overview


class Table(NamedTuple):
    head: list[str]
    rows: list[list[str]]


class KindView(ABC):
    """Made anew for each report. What is not abstract leaves the report as that of a plain run."""

    title: str
    # In its `templates` folder. It is given the view as `view`.
    template: str
    # What a result without a grade is called, outside an import.
    unjudged_word = "unjudged"

    def __init__(self, run: Run) -> None:
        self._run = run

    @classmethod
    def of_several(cls, runs: Mapping[str, Run]) -> Self | None:
        """What `print` and `html` add to the grid of these runs, which are by name."""
        return None

    def add(self, result: Result) -> None:  # noqa: B027
        """Gets every result of the run, of any kind. In the terminal, maybe only those that did not pass."""

    @abstractmethod
    def print(self, console: "Console") -> None: ...

    def html(self) -> "Markup":
        from sparring_report.html.rendering import fragment

        return fragment(self.template, view=self)

    @abstractmethod
    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        """Its section of the PDF. Without `quotes`, nothing that people or models said."""

    @abstractmethod
    def summary_object(self) -> dict[str, Any] | None:
        """The result file's key of the kind's name. Asked after every result has been added."""

    @abstractmethod
    def result_fields(self, result: Result) -> dict[str, Any]:
        """Further keys of a result in the result file."""

    def overview(self, plain: "Overview") -> "Overview":
        return plain

    def charts(self) -> "list[Chart] | None":
        """In place of the plain ones."""
        return None

    def conclusion(self) -> str:
        """Of the run, where the gates don't say it."""
        return ""

    def remark(self, result: Result) -> str:
        """On a result that passed, where that alone says too little."""
        return ""

    def columns(self, result: Result) -> dict[str, float]:
        """Further figures of its row in a spreadsheet."""
        return {}


class TranscriptView(Protocol):
    """The `transcripts` module of a kind whose result holds several conversations."""

    def print_transcripts(self, console: "Console", result: Result) -> None: ...

    def transcripts_html(self, result: Result, anchor: str) -> "Markup": ...


def transcript_view(result: Result) -> TranscriptView | None:
    """None for a result that is one conversation."""
    if not (result.transcript and result.transcript[0].bout):
        return None
    return cast(TranscriptView, kind_module("battle", "transcripts"))


def views_of(run: Run) -> dict[str, KindView]:
    return {kind: kind_module(kind, "view").View(run) for kind in run.test_kinds}


def passed_word(run: Run) -> str:
    return kind_named(next((it for it in run.test_kinds if it in CONFIG_KINDS), None)).passed_word


def unjudged_word(run: Run) -> str:
    words = {view.unjudged_word for view in views_of(run).values() if run.kind != "imported"}
    return min(words - {KindView.unjudged_word}, default=KindView.unjudged_word)


def remark_on(result: Result, views: dict[str, KindView]) -> str:
    return " ".join(filter(None, (view.remark(result) for view in views.values())))
