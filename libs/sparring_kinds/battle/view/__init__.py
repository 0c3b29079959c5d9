"""Who won a battle, by how much, and how far the judge can be trusted."""

from copy import deepcopy
from typing import Any

from markupsafe import Markup
from rich.console import Console

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.wording import shorten
from sparring_kinds.battle.view import objects, tables
from sparring_kinds.battle.view.bouts import bouts_of, opinions
from sparring_kinds.battle.view.page import battle_charts, battle_overview
from sparring_report.charts.shapes import Chart
from sparring_report.conversation import print_transcript
from sparring_report.kinds import KindView, Table
from sparring_report.overview import Overview
from sparring_report.terminal import aligned, write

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
            for number, line in enumerate(aligned([table.head, *table.rows], gap=3)):
                write(console, (line, "" if number else "dim"), indent=2, wrap=False)
        if bias := tables.bias_in_words(summary):
            write(console)
            write(console, bias, indent=2)
        if run.aggregate.passed_count and not run.HasField("transcripts_erased_at"):
            command = f"sparring show {run.id} --html battle.html"
            write(console)
            write(console, ("Side by side".ljust(14), "dim"), (command, "cyan"), indent=2, wrap=False)

    def html(self) -> Markup:
        from sparring_report.html.rendering import fragment

        summary = self._summary
        return fragment("battle.html", tables=tables.of_summary(summary), bias=tables.bias_in_words(summary))

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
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


def transcripts_html(result: Result, anchor: str) -> Markup:
    from sparring_report.html.rendering import fragment
    from sparring_report.html.transcript import transcript_html

    bouts, rest = bouts_of(result), deepcopy(result)
    rest.ClearField("transcript")
    return fragment(
        "battle_bouts.html",
        about=transcript_html(rest, anchor, 0, expects_turns=False),
        opinions=[it._replace(reason=shorten(it.reason, _LONGEST_REASON)) for it in opinions(result.verdict)],
        bouts=[
            (it.title, transcript_html(Result(transcript=it.turns), anchor, 0)) for it in bouts[:_MOST_BOUTS]
        ],
        left_out=len(bouts[_MOST_BOUTS:]),
    )
