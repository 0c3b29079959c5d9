"""Options that several commands share."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

T = TypeVar("T")


def group(*options: Callable[[Any], Any]) -> Callable[[T], T]:
    """One decorator that adds all of them, in this order."""

    def add(command: T) -> T:
        for option in reversed(options):
            command = option(command)
        return command

    return add


def any_of(flag: str, name: str, choices: Sequence[str], help: str) -> Callable[[Any], Any]:
    """An option that may be repeated, each time with one of `choices`."""
    return click.option(flag, name, multiple=True, type=click.Choice(choices), help=help)


json = click.option(
    "--json",
    is_flag=False,
    flag_value="-",
    metavar="[FILE]",
    help="Write JSON to FILE, or alone to standard output.",
)
junit = click.option("--junit", metavar="FILE", help="Write JUnit XML to FILE.")
html = click.option("--html", metavar="FILE", help="Write a report as one HTML file.")
pdf = click.option("--pdf", metavar="FILE", help="Write a report as PDF.")
csv = click.option("--csv", metavar="FILE", help="Write a CSV row for each conversation.")
markdown = click.option(
    "--markdown", metavar="FILE", help="Write the comparison or grid for a pull request to FILE."
)
concurrency = click.option(
    "--concurrency", type=click.IntRange(1), help="Conversations in progress at once, and verdicts likewise."
)
judge_model = click.option(
    "--judge-model", metavar="MODEL", help="For a benchmark: the model that extracts answers and grades."
)
cost_limit = partial(click.option, "--max-cost", type=click.FloatRange(0, min_open=True), metavar="USD")
max_cost = cost_limit(help="Make no more calls once the run has cost this much.")
limit = partial(click.option, "--limit", type=click.IntRange(1), show_default=True)
_optional_run = partial(click.option, is_flag=False, metavar="[RUN]")
baseline = _optional_run(
    "--baseline",
    flag_value="baseline",
    help="Compare with this run or result file, or with the one that `sparring baseline` chose.",
)
reuse = _optional_run(
    "--reuse",
    flag_value="last",
    help="Make no model call that is the same as in this run or result file, or in the suite's last run.",
)
# `--reuse suite.yaml` reads as if it named a run, so `suite_path` finds the suite.
suite_argument = click.argument("path", metavar="SUITE", required=False, type=click.Path(path_type=Path))
in_process = click.option(
    "--in-process", is_flag=True, help="Run the Python agent and checks in this process, as for a debugger."
)
dry_run = click.option("--dry-run", is_flag=True, help="Estimate calls and cost, and call nothing.")
cell = click.option(
    "--cell",
    "cells",
    multiple=True,
    metavar="NAME",
    help="Only this cell of the suite's matrix, or those with this value.",
)
case_filters = group(
    cell,
    click.option(
        "--case",
        "cases",
        multiple=True,
        callback=lambda context, option, names: names or None,
        metavar="NAME",
        help="Only this case. May be repeated.",
    ),
    click.option("--tag", "tags", multiple=True, help="Only cases with this tag. May be repeated."),
    any_of("--difficulty", "difficulties", ["normal", "hard"], "Only cases of this difficulty."),
    any_of(
        "--status",
        "statuses",
        ["active", "draft", "archived"],
        "Cases with this status, in place of the active ones.",
    ),
)
case = click.option("--case", required=True, metavar="CASE", help="The case's name or id.")
repetition = click.option(
    "--repetition", type=click.IntRange(0), help="Which one, from 0. By default the first that failed."
)
suite = click.option(
    "--suite",
    type=click.Path(path_type=Path),
    help="Gives the agent and the judge. By default they are the run's own.",
)
_GATE_HELP = "What fails: a change past a limit (threshold, the default), or only a significant drop."
_THRESHOLDS = {
    "margin": ("POINTS", "Pass the significance gate only when a drop this large is ruled out."),
    "max_pass_rate_drop": ("POINTS", "The threshold for the pass rate.  [default: 0]"),
    "max_avg_score_drop": ("POINTS", "The threshold for the mean score.  [default: 5]"),
    "max_latency_increase_pct": ("PERCENT", "The threshold for the mean latency.  [default: 20]"),
    "case_score_delta": ("POINTS", "How far a case's score must move to count.  [default: 5]"),
}
gates = group(
    click.option("--gate", type=click.Choice(["threshold", "significance"]), help=_GATE_HELP),
    *(
        click.option(f"--{name.replace('_', '-')}", type=float, metavar=unit, help=meaning)
        for name, (unit, meaning) in _THRESHOLDS.items()
    ),
)


def suite_path(path: Path | None, options: dict[str, Any]) -> Path:
    """With no other, the word after --reuse is the suite, and `options` is put right."""
    if path is not None:
        return path
    if options["reuse"] in (None, "last"):
        raise click.UsageError("Missing argument 'SUITE'.")
    path, options["reuse"] = Path(options["reuse"]), "last"
    return path
