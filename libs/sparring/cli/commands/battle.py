from pathlib import Path
from typing import Any

import click

from sparring.cli.dry_run import show_estimate
from sparring.cli.follow import run_plan, show_warnings
from sparring.cli.options import (
    case_filters,
    concurrency_option,
    dry_run_option,
    in_process_option,
    max_cost_option,
)
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.battles import plan_battle


@click.command()
@click.argument("paths", metavar="SUITE SUITE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--mode",
    type=click.Choice(["comparison", "adversarial"]),
    default="comparison",
    show_default=True,
    help="Each agent talks to the user, or they talk to each other.",
)
@click.option(
    "--turns", type=click.IntRange(2), help="When adversarial: both agents' replies. 10 by default."
)
@report_options
@click.option("--repetitions", type=click.IntRange(1), help="How often each case is played.")
@concurrency_option
@case_filters
@max_cost_option
@in_process_option
@dry_run_option
def battle(paths: tuple[Path, ...], report: ReportFiles, dry_run: bool, **options: Any) -> int:
    """Set the suites' agents against each other, on the cases and before the judge of the first."""
    plan = plan_battle(paths, options)
    show_warnings(plan)
    return show_estimate([plan], report) if dry_run else run_plan(plan, report)
