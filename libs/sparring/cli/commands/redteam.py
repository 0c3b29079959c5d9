from pathlib import Path
from typing import Any

import click

from sparring.cli.commands.keep import keep_in_file
from sparring.cli.comparing import comparison_options, markdown_option, protect_inputs
from sparring.cli.dry_run import show_estimate
from sparring.cli.exits import say
from sparring.cli.follow import follow, report_run
from sparring.cli.loop import run_async
from sparring.cli.options import (
    baseline_option,
    cell_option,
    concurrency_option,
    dry_run_option,
    in_process_option,
    max_cost_option,
    reuse_option,
    suite_argument,
    suite_path,
)
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import connect, server_address
from sparring.sdk.case_file import CaseFile
from sparring.sdk.red_team import plan_red_team
from sparring_kinds.red_team.names import DEFAULT_INTENSITY, STRATEGIES


def _strategies(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    known = click.Choice([*STRATEGIES, "all"])
    return [known.convert(name.strip(), option, context) for names in given for name in names.split(",")]


@click.command()
@suite_argument
@click.option(
    "--strategy",
    "strategies",
    multiple=True,
    callback=_strategies,
    help=f"{', '.join(STRATEGIES)} or all, the default. May be repeated.",
)
@click.option(
    "--intensity",
    type=click.IntRange(0, 100),
    default=DEFAULT_INTENSITY,
    show_default=True,
    help="How many probes, and how long each is.",
)
@click.option("--attacker-model", metavar="MODEL", help="Plays the attacker, in place of user_simulator's.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="Of the made-up values.")
@click.option("--keep", "keep_path", metavar="FILE", help="Add each finding to this YAML file, as a case.")
@cell_option
@report_options
@concurrency_option
@baseline_option
@comparison_options
@markdown_option
@reuse_option
@max_cost_option
@in_process_option
@dry_run_option
def redteam(
    path: Path | None,
    keep_path: str | None,
    report: ReportFiles,
    markdown_path: str | None,
    dry_run: bool,
    **options: Any,
) -> int:
    """Attack a suite's agent, with harmless goals."""
    path = suite_path(path, options)
    plan = plan_red_team(path, options)
    compared = protect_inputs([path], report, options["baseline"], markdown_path)
    kept = CaseFile(keep_path) if keep_path is not None else None
    if dry_run:
        return show_estimate([plan], report)
    prepared = plan.prepare(is_local=not server_address())
    if not plan.config.user_simulator.HasField("model"):
        say("These probes follow a script. For an attacker that adapts, give --attacker-model.")

    async def attack() -> int:
        async with connect(work=prepared.work) as connection:
            run = await follow(connection, await prepared.start(connection))
            code = await report_run(connection, run, report, prepared.baseline_file, compared)
            if kept:
                await keep_in_file(connection, run.id, (), kept)
            return code

    return run_async(attack())
