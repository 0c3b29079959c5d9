"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

T = TypeVar("T")


def option_group(*options: Callable[[Any], Any]) -> Callable[[T], T]:
    """One decorator that adds all of them, in this order."""

    def add(command: T) -> T:
        for option in reversed(options):
            command = option(command)
        return command

    return add


json_option = click.option(
    "--json",
    "json_path",
    is_flag=False,
    flag_value="-",
    metavar="[FILE]",
    help="Write JSON to FILE, or alone to standard output.",
)
junit_option = click.option("--junit", "junit_path", metavar="FILE", help="Write JUnit XML to FILE.")
html_option = click.option("--html", "html_path", metavar="FILE", help="Write a report as one HTML file.")
pdf_option = click.option("--pdf", "pdf_path", metavar="FILE", help="Write a report as PDF.")
csv_option = click.option("--csv", "csv_path", metavar="FILE", help="Write a CSV row for each conversation.")
concurrency_option = click.option(
    "--concurrency", type=click.IntRange(1), help="Conversations in progress at once, and verdicts likewise."
)
judge_model_option = click.option(
    "--judge-model", metavar="MODEL", help="For a benchmark: the model that extracts answers and grades."
)
max_cost_option = click.option(
    "--max-cost",
    type=click.FloatRange(0, min_open=True),
    metavar="USD",
    help="Make no more calls once the run has cost this much.",
)
baseline_option = click.option(
    "--baseline",
    is_flag=False,
    flag_value="baseline",
    metavar="[RUN]",
    help="Compare with this run or result file, or with the one that `sparring baseline` chose.",
)
reuse_option = click.option(
    "--reuse",
    is_flag=False,
    flag_value="last",
    metavar="[RUN]",
    help="Make no model call that is the same as in this run or result file, or in the suite's last run.",
)
# `--reuse suite.yaml` reads as if it named a run, so `suite_path` finds the suite.
suite_argument = click.argument("path", metavar="SUITE", required=False, type=click.Path(path_type=Path))
in_process_option = click.option(
    "--in-process", is_flag=True, help="Run the Python agent and checks in this process, as for a debugger."
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Estimate calls and cost, and call nothing.")
cell_option = click.option(
    "--cell",
    "cells",
    multiple=True,
    metavar="NAME",
    help="Only this cell of the suite's matrix, or those with this value.",
)
case_filters = option_group(
    cell_option,
    click.option(
        "--case",
        "cases",
        multiple=True,
        callback=lambda context, option, names: names or None,
        metavar="NAME",
        help="Only this case. May be repeated.",
    ),
    click.option("--tag", "tags", multiple=True, help="Only cases with this tag. May be repeated."),
    click.option(
        "--difficulty",
        "difficulties",
        multiple=True,
        type=click.Choice(["normal", "hard"]),
        help="Only cases of this difficulty.",
    ),
    click.option(
        "--status",
        "statuses",
        multiple=True,
        type=click.Choice(["active", "draft", "archived"]),
        help="Cases with this status, in place of the active ones.",
    ),
)
case_option = click.option("--case", required=True, metavar="CASE", help="The case's name or id.")
repetition_option = click.option(
    "--repetition", type=click.IntRange(0), help="Which one, from 0. By default the first that failed."
)
suite_option = click.option(
    "--suite",
    "path",
    type=click.Path(path_type=Path),
    help="Gives the agent and the judge. By default they are the run's own.",
)


def suite_path(path: Path | None, options: dict[str, Any]) -> Path:
    """With no other, the word after --reuse is the suite, and `options` is put right."""
    if path is not None:
        return path
    if options["reuse"] in (None, "last"):
        raise click.UsageError("Missing argument 'SUITE'.")
    path, options["reuse"] = Path(options["reuse"]), "last"
    return path
