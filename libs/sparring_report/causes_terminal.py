"""Causes and suspects in the terminal."""

import shlex

from rich.console import Console

from sparring.v1.cause_pb2 import Cause
from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import counted, shorten
from sparring_report.causes import (
    ShownExample,
    advice_cost,
    evidence,
    shown_advice,
    status_of,
    suspects_by_title,
    title_of,
)
from sparring_report.figures import counts
from sparring_report.terminal import STATUS_STYLES, status_word, write

_CASES_NAMED = 8
_DETAIL_WIDTH = 120


def print_explanation(console: Console, run: Run, name: str, limit: int | None) -> None:
    """All of `sparring explain`. Here and below, `name` is what a command would call the run."""
    tally = ", ".join(words for _, words in counts(run))
    write(console, (run.name or run.id, "bold"), f": {tally}")
    write(console)
    if not run.explanation.causes:
        write(console, "No conversation has failed, so there is nothing to explain.")
        return
    if run.HasField("transcripts_erased_at"):
        write(console, ("Its transcripts were erased, so only the verdicts are left to go by.", "yellow"))
    print_causes(console, run, name, limit=limit, in_full=True)
    print_suspects(console, run, in_full=True)
    if run.explanation.HasField("advice_usage"):
        write(console, ("Advice    ", "dim"), f"has taken {advice_cost(run.explanation.advice_usage)}")
    if run.explanation.grouped_by == "words" and name == run.id:
        command = f"sparring explain {name} --by-meaning"
        write(console, "The judge's reasons were grouped by shared words, which misses a rewording.")
        write(console, ("Regroup   ", "dim"), (command, "cyan"), wrap=False)
    for example in run.explanation.causes[0].examples[:1]:
        command = f"sparring show {shlex.quote(name)} --case {shlex.quote(example.case_name)}"
        write(console, ("Read one  ", "dim"), (command, "cyan"), wrap=False)


def print_causes(console: Console, run: Run, name: str, *, limit: int | None, in_full: bool = False) -> None:
    """Each with one example or, `in_full`, with all of them and the passes beside them."""
    causes = run.explanation.causes
    if not causes:
        return
    write(console, ("Causes", "bold"))
    shown = list(causes[:limit])
    if limit:
        # An error is said nowhere else, so the first are shown however they rank.
        shown += [it for it in causes[limit:] if it.kind == "error"][:limit]
    for number, cause in enumerate(shown, 1):
        print_cause(console, number, cause, evidence(cause, run.progress.passed), in_full=in_full)
    if more := len(causes) - len(shown):
        command = f"sparring explain {shlex.quote(name)} --limit {len(causes)}"
        write(console, (f"... and {counted(more, 'more cause')}: {command}", "dim"), wrap=False)
    write(console)


def print_cause(console: Console, number: int, cause: Cause, tally: str, *, in_full: bool) -> None:
    status = status_of(cause)
    mark = (status_word(status), " ") if status == ResultStatus.ERROR else ()
    title = title_of(cause), f"bold {STATUS_STYLES[status]}"
    write(console, f"{number:>2}. ", *mark, title, (f"  {tally}", "dim"), hang=4)
    _print_examples(console, cause, in_full=in_full)
    if advice := shown_advice(cause):
        write(console, (f"{advice.label}: ", "magenta"), (advice.name, "bold"), indent=4, hang=2)
        write(console, ("Fix: ", "dim"), advice.fix, indent=6)
        for it in advice.quotes if in_full else ():
            write(console, (f"{it.name}, {it.place}: ", "dim"), (f'"{it.quote}"', "italic"), indent=6)
        if advice.caveat:
            write(console, (advice.caveat, "yellow"), indent=6)


def _print_examples(console: Console, cause: Cause, *, in_full: bool) -> None:
    for example in map(ShownExample, cause.examples[: None if in_full else 1]):
        # An error's own conversation is printed nowhere else.
        is_quoted = example.where and (in_full or cause.kind == "error")
        detail = example.detail if in_full else shorten(example.detail, _DETAIL_WIDTH)
        detail = detail and f": {detail}"
        write(console, example.name, (f", {example.place}", "dim"), detail, indent=4, hang=2)
        if is_quoted:
            write(console, (f"{example.where}: ", "dim"), (example.quote, "italic"), indent=6)
        if in_full and example.beside:
            write(console, (example.beside, "dim"), indent=6)


def print_suspects(console: Console, run: Run, *, in_full: bool = False) -> None:
    explanation = run.explanation
    if not explanation.suspects:
        return
    write(console, ("The test may be at fault", "bold"))
    for title, examples in suspects_by_title(explanation.suspects).items():
        if in_full:
            write(console, (title, "yellow"), indent=2)
            for it in examples:
                write(console, it.name, (f", {it.place}", "dim"), f": {it.detail}", indent=4, hang=2)
        else:
            names = "; ".join(it.name for it in examples[:_CASES_NAMED])
            others = "; and others" if examples[_CASES_NAMED:] else ""
            write(console, (title, "yellow"), f": {names}", others, indent=2)
    if in_full and (more := explanation.suspect_count - len(explanation.suspects)):
        write(console, (f"... and {more:,} more", "dim"), indent=2)
    write(console)
