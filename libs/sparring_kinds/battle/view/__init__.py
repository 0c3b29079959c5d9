"""Who won a battle, by how much, and how far the judge can be trusted."""

from typing import TYPE_CHECKING, Any

from rich.cells import cell_len
from rich.console import Console

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.wording import shorten
from sparring_kinds.battle.view import objects, tables
from sparring_kinds.battle.view.bouts import bouts_of, opinions, without_transcript
from sparring_kinds.battle.view.page import battle_charts, battle_overview
from sparring_report.charts.shapes import Chart
from sparring_report.conversation import print_transcript
from sparring_report.kinds import KindView, Table
from sparring_report.overview import Overview
from sparring_report.terminal import write

if TYPE_CHECKING:
    from markupsafe import Markup

_LONGEST_REASON = 2000
_MOST_BOUTS = 20


class View(KindView):
    title = "Battle"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = run.aggregate.battle

    def print(self, console: Console) -> None:
        run, summary = self._run, self._summary
        write(console, ("Battle", "bold"), ": ", (summary.conclusion, "green" if summary.winner else ""))
        for table in tables.of_summary(summary):
            write(console)
            _print_table(console, table)
        if bias := tables.bias_in_words(summary):
            write(console)
            write(console, bias, indent=2)
        if run.aggregate.passed_count and not run.HasField("transcripts_erased_at"):
            command = f"sparring show {run.id} --html battle.html"
            write(console)
            write(console, ("Side by side".ljust(14), "dim"), (command, "cyan"), indent=2, wrap=False)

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

    def overview(self, plain: Overview) -> Overview:
        return battle_overview(self._run, plain)

    def charts(self) -> list[Chart]:
        return battle_charts(self._run)

    def conclusion(self) -> str:
        return self._summary.conclusion

    def remark(self, result: Result) -> str:
        return result.verdict.summary

    def columns(self, result: Result) -> dict[str, float]:
        return {f"points.{name}": taken for name, taken in objects.points(result.verdict).items()}


def print_transcripts(console: Console, result: Result) -> None:
    for bout in bouts_of(result):
        write(console, (bout.title, "bold underline"))
        width = max(len(turn.contender) for turn in bout.turns)
        for turn in bout.turns:
            turn.contender = turn.contender and turn.contender.ljust(width)
        print_transcript(console, bout.turns)
        write(console)
    if given := list(opinions(result.verdict)):
        write(console, ("Rulings", "bold"))
        for seats, choice, reason in given:
            write(
                console, (f"{seats}: ", "dim"), (choice, "bold"), reason and f". {reason}", indent=2, hang=2
            )
        write(console)


def transcripts_html(result: Result, anchor: str) -> "Markup":
    from sparring_report.html.rendering import fragment
    from sparring_report.html.transcript import transcript_html

    bouts = bouts_of(result)
    return fragment(
        "battle_bouts.html",
        about=transcript_html(without_transcript(result), anchor, 0, expects_turns=False),
        opinions=[it._replace(reason=shorten(it.reason, _LONGEST_REASON)) for it in opinions(result.verdict)],
        bouts=[
            (it.title, transcript_html(Result(transcript=it.turns), anchor, 0)) for it in bouts[:_MOST_BOUTS]
        ],
        left_out=len(bouts[_MOST_BOUTS:]),
    )


def _print_table(console: Console, table: Table) -> None:
    widths = [max(map(cell_len, column)) for column in zip(table.head, *table.rows, strict=True)]
    for row in (table.head, *table.rows):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        line = "   ".join([row[0] + gaps[0], *(gap + it for gap, it in zip(gaps[1:], row[1:], strict=True))])
        write(console, (line, "dim" if row is table.head else ""), indent=2, wrap=False)
