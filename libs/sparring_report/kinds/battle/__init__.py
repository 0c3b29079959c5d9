"""Who won a battle, by how much, and how far the judge can be trusted."""

from typing import TYPE_CHECKING, Any

from sparring.v1.run_pb2 import Result, Run
from sparring_report.kinds.battle import objects, tables

if TYPE_CHECKING:
    from markupsafe import Markup
    from rich.console import Console


class View:
    title = "Battle"

    def __init__(self, run: Run) -> None:
        self._run = run
        self._summary = run.aggregate.battle

    def add(self, result: Result) -> None:
        """The aggregate has all that is shown."""

    def print(self, console: "Console") -> None:
        from sparring_report.kinds.battle.terminal import print_summary

        print_summary(console, self._run)

    def html(self) -> "Markup":
        from sparring_report.html.rendering import fragment

        summary = self._summary
        return fragment("battle.html", tables=tables.of_summary(summary), bias=tables.bias_in_words(summary))

    def summary_object(self) -> dict[str, Any] | None:
        return objects.summary_object(self._run) if self._summary.pairs else None

    def result_fields(self, result: Result) -> dict[str, Any]:
        return {"battle": objects.verdict_object(result.verdict)}
