"""Shows what a run would call and cost."""

from collections.abc import Sequence

import click

from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles
from sparring.sdk.backend import with_backend
from sparring.sdk.estimates import estimate_plans
from sparring.sdk.plans import RunPlan
from sparring_report.estimate import estimate_lines, estimate_object
from sparring_runtime.text import dump_json


def show_estimate(plans: Sequence[RunPlan], report: ReportFiles) -> int:
    estimate = run_async(with_backend(estimate_plans, plans))
    click.echo("\n".join(estimate_lines(estimate)))
    if json_file := report.files.get("json"):
        with json_file.open() as out:
            out.write(dump_json(estimate_object(estimate), indent=2) + b"\n")
    return 0
