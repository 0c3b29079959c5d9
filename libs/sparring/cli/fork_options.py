"""The options that `fork` and `shrink` share."""

from pathlib import Path

import click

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
