from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.destination import inputs_at
from sparring.cli.follow import check_output, run_plan, show_estimate, show_warnings
from sparring.cli.loop import run_async
from sparring.cli.output import Output, report_output
from sparring.cli.report import write_report
from sparring.sdk.narrowing import NothingFailed, narrow_cases
from sparring.sdk.plans import plan_runs
from sparring.sdk.result_files import FileReader


@click.command()
@flags.suite_argument
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL[@URL]",
    help="The model to give a benchmark or a sheet to. Several give a grid.",
)
@flags.judge_model
@click.option("--domain", "domains", multiple=True, help="Only a benchmark's tests of this domain.")
@click.option("--level", "levels", multiple=True, type=click.IntRange(1, 5), help="Only those of this level.")
@click.option("--temperature", type=click.FloatRange(0, 2), help="Of a benchmark's model.")
@click.option("--max-tokens", type=click.IntRange(1, 100_000_000), help="Of a benchmark's model.")
@click.option(
    "--min-score",
    type=click.FloatRange(0, 1),
    help="The overall score that a benchmark's gate needs.  [default: 0.7]",
)
@report_output
@click.option("--repetitions", type=click.IntRange(1), help="Conversations for each case.")
@flags.concurrency
@flags.case_filters
@click.option(
    "--failed-from", metavar="RUN", help="Only cases that failed or errored in that run or result file."
)
@click.option("--near", metavar="TEXT", help="Run the cases most like this text first, such as a change.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="With --near, only the N nearest cases.")
@flags.baseline
@flags.gates
@flags.markdown
@click.option("--early-stop", is_flag=True, help="Take cases in a random order, and stop once it is settled.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), help="Of that order. A new one by default.")
@flags.reuse
@click.option(
    "--watch", is_flag=True, help="Run again, with --reuse, whenever the suite or the agent is saved."
)
@flags.max_cost
@flags.in_process
@flags.dry_run
def run(
    path: Path | None, models: tuple[str, ...], output: Output, dry_run: bool, watch: bool, **options: Any
) -> int:
    """Run a suite, or with --model a benchmark's folder. The benchmark that ships is called `starter`."""
    path = flags.suite_path(path, options)
    if watch:
        from sparring.cli.watching.watch import watch_suite

        return watch_suite(path, models, options, output, dry_run)
    plans = plan_runs(path, models, options)
    inputs = inputs_at(path) if output.files else [path]
    check_output(output, inputs, options["baseline"], is_matrix=len(plans) > 1)
    show_warnings(plans[0])
    if options["failed_from"] or options["near"] is not None:
        try:
            with_backend(narrow_cases)(plans, options)
        except NothingFailed as nothing:
            # Files too, or an earlier run's would be taken for this one's.
            run_async(
                write_report(output, FileReader.holding(nothing.run, ()), nothing.run, with_summary=False)
            )
            click.echo(f"Done: {nothing.run.status_reason}.")
            return 0
    if dry_run:
        return show_estimate(plans, output)
    if len(plans) > 1:
        from sparring.cli.matrices import MatrixFiles, run_matrix

        names = [it.request.cell.name for it in plans]
        return run_matrix(plans, MatrixFiles(output, names, inputs, of_models=bool(models)))
    return run_plan(plans[0], output)
