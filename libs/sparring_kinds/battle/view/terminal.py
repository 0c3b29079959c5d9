"""A battle in the terminal."""

from rich.cells import cell_len
from rich.console import Console

from sparring.v1.run_pb2 import Result, Run
from sparring_kinds.battle.view.bouts import bouts_of, opinions
from sparring_kinds.battle.view.tables import bias_in_words, of_summary
from sparring_report.conversation import print_transcript
from sparring_report.kinds import Table
from sparring_report.terminal import write


def print_summary(console: Console, run: Run) -> None:
    summary = run.aggregate.battle
    write(console, ("Battle", "bold"), ": ", (summary.conclusion, "green" if summary.winner else ""))
    for table in of_summary(summary):
        write(console)
        _print_table(console, table)
    if bias := bias_in_words(summary):
        write(console)
        write(console, bias, indent=2)
    if run.aggregate.passed_count and not run.HasField("transcripts_erased_at"):
        command = f"sparring show {run.id} --html battle.html"
        write(console)
        write(console, ("Side by side".ljust(14), "dim"), (command, "cyan"), indent=2, wrap=False)


def print_bouts(console: Console, result: Result) -> None:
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


def _print_table(console: Console, table: Table) -> None:
    widths = [max(map(cell_len, column)) for column in zip(table.head, *table.rows, strict=True)]
    for row in (table.head, *table.rows):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        line = "   ".join([row[0] + gaps[0], *(gap + it for gap, it in zip(gaps[1:], row[1:], strict=True))])
        write(console, (line, "dim" if row is table.head else ""), indent=2, wrap=False)
