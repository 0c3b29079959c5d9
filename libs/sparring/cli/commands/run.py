from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.baseline_choice import BaselineChoice, choose_baseline
from sparring.cli.benchmark_options import BenchmarkOptions, benchmark_options, inputs_at
from sparring.cli.comparing import comparison_options, markdown_option
from sparring.cli.exits import Refused, say
from sparring.cli.options import (
    baseline_option,
    case_filters,
    concurrency_option,
    dry_run_option,
    in_process_option,
    max_cost_option,
)
from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring.v1.comparison_pb2 import ComparisonOptions
    from sparring.v1.suite_pb2 import Case
    from sparring_domain.suite import Suite
    from sparring_providers.user_code.runner import Runner


@click.command()
@click.argument("path", metavar="SUITE", type=click.Path(path_type=Path))
@benchmark_options
@report_options
@click.option("--repetitions", type=click.IntRange(1), help="Conversations for each case.")
@concurrency_option
@case_filters
@click.option("--failed-from", metavar="RUN", help="Only cases that failed or errored in that run.")
@click.option("--near", metavar="TEXT", help="Run the cases most like this text first, such as a change.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="With --near, only the N nearest cases.")
@baseline_option
@comparison_options
@markdown_option
@click.option("--early-stop", is_flag=True, help="Take cases in a random order, and stop once it is settled.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), help="Of that order. A new one by default.")
@max_cost_option
@in_process_option
@dry_run_option
def run(
    path: Path,
    benchmark: BenchmarkOptions,
    report: Report,
    repetitions: int | None,
    concurrency: int | None,
    names: tuple[str, ...],
    tags: tuple[str, ...],
    difficulties: tuple[str, ...],
    statuses: tuple[str, ...],
    failed_from: str | None,
    near: str | None,
    top: int | None,
    baseline: str | None,
    options: "ComparisonOptions | None",
    markdown_path: str | None,
    early_stop: bool,
    seed: int | None,
    max_cost: float | None,
    in_process: bool,
    dry_run: bool,
) -> int:
    """Run a suite, or with --model a benchmark's folder. The benchmark that ships is called `starter`."""
    from sparring.cli.loop import run_async
    from sparring.cli.preflight import check_setup
    from sparring_domain.suite import Selection, load_suite
    from sparring_domain.wording import inert

    if top and near is None:
        raise Refused("--top needs --near TEXT")
    if baseline and len(benchmark.models) > 1:
        raise Refused("--baseline is for one --model; several are compared with each other")
    selection = Selection(
        names, tags, difficulties, statuses, repetitions, concurrency, benchmark.domains, benchmark.levels
    )
    suites = [load_suite(path, selection, models=models) for models in benchmark.for_each_run(path)]
    suite = suites[0]
    inputs = [*(inputs_at(path) if report.files else [path]), *([Path(baseline)] if baseline else [])]
    report.protect(inputs)
    choice = choose_baseline(baseline, options, early_stop, seed, markdown_path, inputs)
    for warning in suite.warnings:
        say(f"warning: {inert(warning)}")
    if benchmark.models and benchmark.judge_model is None and suite.config.HasField("judge"):
        say(
            f"warning: {inert(suite.config.judge.model.model)} is also the judge; --judge-model names another"
        )
    cases = run_async(_failed_cases(suite, failed_from)) if failed_from else suite.cases
    if near is not None:
        from sparring.cli.nearest import nearest_first

        cases = run_async(nearest_first(cases, near))[:top]
    if dry_run:
        _show_estimates(suites, cases, report)
        return 0
    for each in suites:
        each.config.in_process |= in_process
        runner = check_setup(str(path), each.config, cases, each.secrets, calls_agent=True)
    if len(suites) > 1:
        from sparring.cli.several_models import SeveralModels

        return run_async(SeveralModels(suites, report, inputs).run(cases, max_cost))
    return run_async(_run(suite, runner, cases, max_cost, report, choice))


async def _run(
    suite: "Suite",
    runner: "Runner",
    cases: Sequence["Case"],
    max_cost: float | None,
    report: Report,
    choice: BaselineChoice,
) -> int:
    from sparring.cli.follow import follow
    from sparring.cli.session import Work, connect
    from sparring.v1.run_service_pb2 import CreateRunRequest

    async with connect(work=Work(suite.config.concurrency, suite.secrets, runner=runner)) as session:
        config = suite.config
        if not session.host:
            config = await session.client.store_keys(config, suite.secrets, calls_agent=True)
        suite_id = await session.client.save_suite(suite.name, config, cases)
        request = CreateRunRequest(suite_id=suite_id, max_cost_usd=max_cost)
        choice.add_to(request)
        return await follow(session, await session.client.request_run(request), report, choice)


async def _failed_cases(suite: "Suite", run_id: str) -> list["Case"]:
    from sparring.cli.session import connect

    async with connect(["orchestrator"]) as session:
        results = session.client.results(run_id, ("failed", "error"))
        failed = {result.case_id or result.case_name async for result in results}
    if cases := [case for case in suite.cases if (case.id or case.name) in failed]:
        return cases
    raise Refused(f"--failed-from: none of the selected cases failed in run {run_id}")


def _show_estimates(suites: Sequence["Suite"], cases: Sequence["Case"], report: Report) -> None:
    from sparring.cli.dry_run import show_estimate
    from sparring.cli.several_models import sum_of_estimates
    from sparring.estimate import estimate

    estimates = [estimate(suite.config, cases) for suite in suites]
    show_estimate(estimates[0] if len(suites) == 1 else sum_of_estimates(estimates), report.json_file)
