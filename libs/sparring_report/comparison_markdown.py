"""A comparison as a comment on a pull request.

Text from a run goes only inside code spans and fences, where no markup, link, image or mention is live.
"""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from sparring.v1.comparison_pb2 import CaseComparison, Comparison
from sparring_domain.wording import inert, shorten
from sparring_report import comparison_figures as words
from sparring_report.causes import ShownChange, shown_changes

_MOST_CASES = 30
# GitHub refuses a comment of over 65,536 characters.
_MOST_FOR_CHANGES = 30_000


def comparison_markdown(comparison: Comparison, console_url: str = "") -> str:
    """With the address of a console that has the candidate, each example links to its turn there."""
    return "\n\n".join(_blocks(comparison, console_url)) + "\n"


def _blocks(comparison: Comparison, console_url: str) -> Iterator[str]:
    gate = comparison.gate
    yield f"## Sparring: {comparison.conclusion}, gate {gate.status}"
    yield comparison.summary
    yield f"**The {gate.name} gate: {gate.status}**, {gate.reason}."
    yield from (f"> **Warning:** {warning}" for warning in comparison.warnings)
    yield from _causes(comparison, console_url)
    if rows := list(words.rows(comparison)):
        metrics_from = len(rows) - len(comparison.metrics)
        cells = (
            (code_cell(row[0]) if index >= metrics_from else row[0], *row[1:])
            for index, row in enumerate(rows)
        )
        yield markdown_table(words.HEADER, "|---" + "|--:" * 5 + "|", cells)
    yield from _cases(comparison)
    yield from _config_changes(comparison)
    baseline, candidate = words.run_label(comparison.baseline), words.run_label(comparison.candidate)
    yield f"Baseline {code_span(baseline)}, candidate {code_span(candidate)}."


def _causes(comparison: Comparison, console_url: str) -> Iterator[str]:
    def example(it: ShownChange) -> str:
        if not (console_url and it.path):
            return it.example and code_cell(it.example)
        path = quote(f"/runs/{comparison.candidate.id}{it.path}", safe="/?=")
        return f"{code_cell(it.example)} [Open]({console_url}{path})"

    if shown := shown_changes(comparison.causes):
        yield "### Causes"
        rows = ((it.status, code_cell(it.title), it.counts, example(it)) for it in shown)
        yield markdown_table(("Change", "Cause", "Conversations", "Example"), "|---|---|--:|---|", rows)
    if more := len(comparison.causes) - len(shown):
        yield f"And {more:,} more."


def _cases(comparison: Comparison) -> Iterator[str]:
    yield f"### Cases: {words.case_counts(comparison)}"
    if moved := words.moved_cases(comparison):
        rows = map(_case_row, moved[:_MOST_CASES])
        yield markdown_table(("Case", "Status", "Baseline", "Candidate"), "|---" * 4 + "|", rows)
    if len(moved) > _MOST_CASES:
        yield f"And {len(moved) - _MOST_CASES:,} more."
    for label, names in words.unpaired(comparison):
        yield f"{label}: {code_span(names)}"


def _case_row(case: CaseComparison) -> tuple[str, ...]:
    name = code_cell(shorten(case.case_name, words.NAME_WIDTH))
    return name, case.status, words.outcome(case.baseline), words.outcome(case.candidate)


def _config_changes(comparison: Comparison) -> Iterator[str]:
    if comparison.config_changes:
        yield "### What changed"
    room = _MOST_FOR_CHANGES
    for index, change in enumerate(comparison.config_changes):
        field = shorten(change.field, words.NAME_WIDTH)
        if change.cases:
            block = f"{change.description}: {code_span(words.some_names(change.cases))}"
        elif change.diff:
            block = f"{code_span(field)} {change.description}:\n\n{_fenced(change.diff)}"
        else:
            block = code_span(f"{field}: {change.description}")
        if (room := room - len(block)) < 0:
            yield f"And {len(comparison.config_changes) - index:,} more."
            return
        yield block


def markdown_table(header: Iterable[str], rule: str, rows: Iterable[Iterable[str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    return "\n".join([line(header), rule, *map(line, rows)])


def code_cell(text: str) -> str:
    # A bar ends a cell even inside a code span, and parsers differ over a backslash before an escaped one.
    return code_span(text.replace("|", "¦"))


def code_span(text: str) -> str:
    line = " ".join(inert(text).split())
    ticks = _ticks_around(line, 1)
    return f"{ticks} {line} {ticks}" if "`" in line or not line else f"`{line}`"


def _fenced(diff: str) -> str:
    text = inert("\n".join(words.diff_lines(diff)))
    ticks = _ticks_around(text, 3)
    return f"{ticks}diff\n{text}\n{ticks}"


def _ticks_around(text: str, fewest: int) -> str:
    return "`" * max([fewest, *(len(run) + 1 for run in re.findall("`+", text))])
