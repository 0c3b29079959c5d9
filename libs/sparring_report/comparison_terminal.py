"""A comparison in the terminal. The conclusion and the gate come last, where the eye lands."""

from collections.abc import Sequence

from rich.console import Console

from sparring.v1.comparison_pb2 import Comparison
from sparring_domain.wording import shorten
from sparring_report import comparison_figures as words
from sparring_report.causes import shown_changes
from sparring_report.terminal import aligned, status_word, write

_MOST_CASES = 20
_STYLES = {
    **dict.fromkeys(("regression", "worse", "-", "bad"), "red"),
    **dict.fromkeys(("improvement", "better", "+", "good"), "green"),
    "error": "yellow",
}


def print_comparison(console: Console, comparison: Comparison) -> None:
    write(console, ("Baseline   ", "bold"), words.run_label(comparison.baseline))
    write(console, ("Candidate  ", "bold"), words.run_label(comparison.candidate))
    _print_config_changes(console, comparison)
    _print_causes(console, comparison)
    _print_cases(console, comparison)
    if rows := list(words.rows(comparison)):
        console.print()
        print_columns(console, [words.HEADER, *rows])
    console.print()
    for warning in comparison.warnings:
        write(console, ("Warning: ", "yellow"), warning)
    write(console, (comparison.summary, f"bold {_STYLES.get(comparison.conclusion, '')}".strip()))
    gate = comparison.gate
    write(console, f"The {gate.name} gate: ", status_word(gate.status), f", {gate.reason}")


def print_columns(console: Console, rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header."""
    for number, line in enumerate(aligned(rows, gap=2)):
        write(console, (line, "" if number else "bold"), wrap=False)


def _print_config_changes(console: Console, comparison: Comparison) -> None:
    if comparison.config_changes:
        console.print()
        write(console, ("What changed", "bold"))
    for change in comparison.config_changes:
        if change.cases:
            write(console, f"{change.description}: {words.some_names(change.cases)}", indent=2)
        else:
            write(console, f"{shorten(change.field, words.NAME_WIDTH)}: {change.description}", indent=2)
        for line in words.diff_lines(change.diff):
            write(console, (line, _STYLES.get(line[:1], "dim")), indent=4)


def _print_causes(console: Console, comparison: Comparison) -> None:
    if shown := shown_changes(comparison.causes):
        console.print()
        write(console, ("Causes", "bold"))
    for it in shown:
        status = f"{it.status:<13}", _STYLES.get(it.tone, "")
        write(console, status, it.title, (f"  {it.counts}", "dim"), indent=2, hang=13)
    if more := len(comparison.causes) - len(shown):
        write(console, f"... and {more:,} more; --json lists all", indent=2)


def _print_cases(console: Console, comparison: Comparison) -> None:
    console.print()
    write(console, ("Cases: ", "bold"), words.case_counts(comparison))
    moved = words.moved_cases(comparison)
    for case in moved[:_MOST_CASES]:
        status, name = f"{case.status:<13}", shorten(case.case_name, words.NAME_WIDTH)
        change = f"  {words.outcome(case.baseline)} → {words.outcome(case.candidate)}"
        write(console, (status, _STYLES[case.status]), name, (change, "dim"), indent=2, hang=13)
    if len(moved) > _MOST_CASES:
        write(console, f"... and {len(moved) - _MOST_CASES:,} more; --json lists all", indent=2)
    for label, names in words.unpaired(comparison):
        write(console, f"{label}: {names}", indent=2)
