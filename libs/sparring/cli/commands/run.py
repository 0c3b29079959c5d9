from pathlib import Path
from typing import Any

import click

from sparring.cli.comparing import comparison_options, markdown_option, protect_inputs
from sparring.cli.destination import inputs_at
from sparring.cli.follow import run_plan, show_warnings
from sparring.cli.loop import run_async
from sparring.cli.options import (
    baseline_option,
    case_filters,
    concurrency_option,
    dry_run_option,
    in_process_option,
    judge_model_option,
    max_cost_option,
    reuse_option,
    suite_argument,
    suite_path,
)
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import with_backend
from sparring.sdk.failed_cases import NothingFailed
from sparring.sdk.plans import narrow_cases, plan_runs
from sparring.sdk.result_files import FileReader


@click.command()
@suite_argument
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL[@URL]",
    help="The model to give a benchmark or a sheet to. Several give a grid.",
)
@judge_model_option
@click.option("--domain", "domains", multiple=True, help="Only a benchmark's tests of this domain.")
@click.option("--level", "levels", multiple=True, type=click.IntRange(1, 5), help="Only those of this level.")
@click.option("--temperature", type=click.FloatRange(0, 2), help="Of a benchmark's model.")
@click.option("--max-tokens", type=click.IntRange(1, 100_000_000), help="Of a benchmark's model.")
@click.option(
    "--min-score",
    type=click.FloatRange(0, 1),
    help="The overall score that a benchmark's gate needs.  [default: 0.7]",
)
@report_options
@click.option("--repetitions", type=click.IntRange(1), help="Conversations for each case.")
@concurrency_option
@case_filters
@click.option(
    "--failed-from", metavar="RUN", help="Only cases that failed or errored in that run or result file."
)
@click.option("--near", metavar="TEXT", help="Run the cases most like this text first, such as a change.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="With --near, only the N nearest cases.")
@baseline_option
@comparison_options
@markdown_option
@click.option("--early-stop", is_flag=True, help="Take cases in a random order, and stop once it is settled.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), help="Of that order. A new one by default.")
@reuse_option
@click.option(
    "--watch", is_flag=True, help="Run again, with --reuse, whenever the suite or the agent is saved."
)
@max_cost_option
@in_process_option
@dry_run_option
def run(
    path: Path | None,
    models: tuple[str, ...],
    report: ReportFiles,
    markdown_path: str | None,
    dry_run: bool,
    watch: bool,
    **options: Any,
) -> int:
    """Run a suite, or with --model a benchmark's folder. The benchmark that ships is called `starter`."""
    path = suite_path(path, options)
    if watch:
        return _watch(path, models, options, report, markdown_path, dry_run)
    plans = plan_runs(path, models, options)
    inputs = inputs_at(path) if report.files else [path]
    compared = protect_inputs(inputs, report, options["baseline"], markdown_path, is_matrix=len(plans) > 1)
    show_warnings(plans[0])
    if options["failed_from"] or options["near"] is not None:
        try:
            run_async(with_backend(narrow_cases, plans, options))
        except NothingFailed as nothing:
            # Files too, or an earlier run's would be taken for this one's.
            run_async(report.write(FileReader(nothing.run, ()), nothing.run, with_summary=False))
            click.echo(f"Done: {nothing.run.status_reason}.")
            return 0
    if dry_run:
        from sparring.cli.dry_run import show_estimate

        return show_estimate(plans, report)
    if len(plans) > 1:
        from sparring.cli.matrices import MatrixFiles, run_matrix

        names = [it.request.cell.name for it in plans]
        files = MatrixFiles(report.files | compared.files, names, inputs, of_models=bool(models))
        return run_async(with_backend(run_matrix, plans, files))
    return run_plan(plans[0], report, compared)


def _watch(
    path: Path,
    models: tuple[str, ...],
    options: dict[str, Any],
    report: ReportFiles,
    markdown_path: str | None,
    dry_run: bool,
) -> int:
    from sparring.cli.watching.watch import Watch, refuse_with_watch

    refuse_with_watch(options, dry_run=dry_run)
    if not path.exists():
        # A mistyped name is an error, and no file to wait for.
        plan_runs(path, models, options)
    is_matrix = bool(markdown_path and not options["baseline"] and plan_runs(path, models, options)[1:])
    compared = protect_inputs(
        inputs_at(path), report, options["baseline"], markdown_path, is_matrix=is_matrix
    )
    outputs = [*(str(it.path) for it in report.files.values()), *filter(None, [markdown_path])]
    return run_async(
        with_backend(
            lambda it: Watch(it, path, models, options, report, compared, outputs).until_interrupted()
        )
    )
