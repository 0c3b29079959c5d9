from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.options import concurrency_option, in_process_option, judge_model_option, max_cost_option
from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring_domain.suite import Suite
    from sparring_providers.user_code.runner import Runner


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
@concurrency_option
@max_cost_option
@in_process_option
@report_options
def judge(
    run_id: str,
    path: Path,
    judge_model: str | None,
    concurrency: int | None,
    max_cost: float | None,
    in_process: bool,
    report: Report,
) -> int:
    """Judge a run's conversations again, as a new run, with no call to the agent."""
    from sparring.cli.loop import run_async
    from sparring.cli.preflight import check_setup
    from sparring_domain.suite import Models, Selection, load_suite

    every_case = Selection(statuses=("active", "draft", "archived"), concurrency=concurrency)
    suite = load_suite(path, every_case, for_judging=True, models=Models(judge_model=judge_model))
    report.protect([path])
    suite.config.in_process |= in_process
    runner = check_setup(str(path), suite.config, suite.cases, suite.secrets, calls_agent=False)
    return run_async(_judge(run_id, suite, runner, max_cost, report))


async def _judge(
    run_id: str, suite: "Suite", runner: "Runner", max_cost: float | None, report: Report
) -> int:
    from sparring.cli.follow import follow
    from sparring.cli.session import Work, connect

    async with connect(work=Work(suite.config.concurrency, suite.secrets, runner=runner)) as session:
        config = suite.config
        if not session.host:
            config = await session.client.store_keys(config, suite.secrets, calls_agent=False)
        suite_id = await session.client.save_suite(suite.name, config, suite.cases)
        run = await session.client.create_run(suite_id, source=run_id, max_cost=max_cost)
        return await follow(session, run, report)
