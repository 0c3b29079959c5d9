"""Shows what a run would call and cost."""

from collections.abc import Sequence

import click

from sparring.cli.loop import run_async
from sparring.cli.output import write_json
from sparring.cli.report import ReportFiles
from sparring.sdk.backend import with_backend
from sparring.sdk.estimates import estimate_plans
from sparring.sdk.plans import RunPlan
from sparring_domain.wording import inert
from sparring_report.estimate import estimate_lines, estimate_object


def show_estimate(plans: Sequence[RunPlan], report: ReportFiles) -> int:
    estimate = run_async(with_backend(estimate_plans, plans))
    if len(plans) > 1:
        click.echo(f"{len(plans)} cells:")
        for plan in plans:
            click.echo(f"  {inert(plan.request.cell.name)}")
    click.echo("\n".join(estimate_lines(estimate)))
    if plans[0].request.reuse_run_id or plans[0].earlier_file:
        click.echo("That is before --reuse: which requests are the same shows only as the run goes.")
    write_json(report.files.get("json"), estimate_object(estimate))
    return 0
