from pathlib import Path
from typing import Any

import click

from sparring.cli.follow import run_plan
from sparring.cli.options import (
    cell_option,
    concurrency_option,
    in_process_option,
    judge_model_option,
    max_cost_option,
)
from sparring.cli.report import ReportFiles, report_options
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
@judge_model_option
@cell_option
@concurrency_option
@max_cost_option
@in_process_option
@report_options
def judge(run_id: str, path: Path, report: ReportFiles, **options: Any) -> int:
    """Judge the conversations of a run or a result file again, as a new run, with no call to the agent."""
    report.protect([Path(run_id)])
    plan = plan_judging(run_id, path, options)
    return run_plan(plan, report)
