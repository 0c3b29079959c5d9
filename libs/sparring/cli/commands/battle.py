from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.follow import run_plan, show_estimate, show_warnings
from sparring.cli.output import Output, report_output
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
@report_output
@click.option("--repetitions", type=click.IntRange(1), help="How often each case is played.")
@flags.concurrency
@flags.case_filters
@flags.max_cost
@flags.in_process
@flags.dry_run
def battle(paths: tuple[Path, ...], output: Output, dry_run: bool, **options: Any) -> int:
    """Set the suites' agents against each other, on the cases and before the judge of the first."""
    plan = plan_battle(paths, options)
    show_warnings(plan)
    return show_estimate([plan], output) if dry_run else run_plan(plan, output)
