"""Who won a battle, by how much, and how far the judge can be trusted."""

from typing import TYPE_CHECKING, Any

from sparring.v1.run_pb2 import Result, Run
from sparring_kinds.battle.view import objects, tables
from sparring_report.kinds import KindView, Table

if TYPE_CHECKING:
    from markupsafe import Markup
    from rich.console import Console

    from sparring_report.charts.shapes import Chart
    from sparring_report.overview import Overview


class View(KindView):
    title = "Battle"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = run.aggregate.battle

    def print(self, console: "Console") -> None:
        from sparring_kinds.battle.view.terminal import print_summary

        print_summary(console, self._run)

    def html(self) -> "Markup":
        from sparring_report.html.rendering import fragment

        summary = self._summary
        return fragment("battle.html", tables=tables.of_summary(summary), bias=tables.bias_in_words(summary))

    def on_paper(self, *, quotes: bool) -> list[str | Table]:
        return [*tables.of_summary(self._summary)]

    def summary_object(self) -> dict[str, Any] | None:
        return objects.summary_object(self._run) if self._summary.pairs else None

    def result_fields(self, result: Result) -> dict[str, Any]:
        return {"battle": objects.verdict_object(result.verdict)}

    def overview(self, plain: "Overview") -> "Overview":
        from sparring_kinds.battle.view.page import battle_overview

        return battle_overview(self._run, plain)

    def charts(self) -> "list[Chart]":
        from sparring_kinds.battle.view.page import battle_charts

        return battle_charts(self._run)

    def conclusion(self) -> str:
        return self._summary.conclusion

    def remark(self, result: Result) -> str:
        return result.verdict.summary

    def columns(self, result: Result) -> dict[str, float]:
        return {f"points.{name}": taken for name, taken in objects.points(result.verdict).items()}


def print_transcripts(console: "Console", result: Result) -> None:
    from sparring_kinds.battle.view.terminal import print_bouts

    print_bouts(console, result)


def transcripts_html(result: Result, anchor: str) -> "Markup":
    from sparring_kinds.battle.view.page import bouts_html

    return bouts_html(result, anchor)
