from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.follow import run_plan
from sparring.cli.output import Output, report_output
from sparring.sdk.plans import plan_judging


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option(
    "--suite",
    "path",
    required=True,
    type=click.Path(path_type=Path),
    help="Gives the judge and the gates. Its cases replace the run's own of the same id or name.",
)
@flags.judge_model
@flags.cell
@flags.concurrency
@flags.max_cost
@flags.in_process
@report_output
def judge(run_id: str, path: Path, output: Output, **options: Any) -> int:
    """Judge the conversations of a run or a result file again, as a new run, with no call to the agent."""
    output.protect([run_id])
    return run_plan(plan_judging(run_id, path, options), output)
