from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.baseline_choice import BaselineChoice, choose_baseline
from sparring.cli.comparing import comparison_options, markdown_option
from sparring.cli.exits import say
from sparring.cli.options import (
    baseline_option,
    concurrency_option,
    dry_run_option,
    in_process_option,
    max_cost_option,
)
from sparring.cli.report import Report, report_options
from sparring_kinds.red_team.names import DEFAULT_INTENSITY, STRATEGIES

if TYPE_CHECKING:
    from sparring.red_teaming import Campaign, CaseFile
    from sparring.v1.comparison_pb2 import ComparisonOptions
    from sparring_providers.user_code.runner import Runner


def _strategies(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    known = click.Choice([*STRATEGIES, "all"])
    return [known.convert(name.strip(), option, context) for names in given for name in names.split(",")]


@click.command()
@click.argument("path", metavar="SUITE", type=click.Path(path_type=Path))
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
@report_options
@concurrency_option
@baseline_option
@comparison_options
@markdown_option
@max_cost_option
@in_process_option
@dry_run_option
def redteam(
    path: Path,
    strategies: list[str],
    intensity: int,
    attacker_model: str | None,
    seed: int,
    keep_path: str | None,
    report: Report,
    concurrency: int | None,
    baseline: str | None,
    options: "ComparisonOptions | None",
    markdown_path: str | None,
    max_cost: float | None,
    in_process: bool,
    dry_run: bool,
) -> int:
    """Attack a suite's agent, with harmless goals."""
    from sparring.cli.loop import run_async
    from sparring.cli.preflight import check_setup
    from sparring.estimate import estimate
    from sparring.red_teaming import CaseFile, prepare_campaign

    campaign = prepare_campaign(path, strategies, intensity, seed, attacker_model, concurrency)
    inputs = [path, *([Path(baseline)] if baseline else [])]
    report.protect(inputs)
    choice = choose_baseline(baseline, options, False, None, markdown_path, inputs)
    kept = CaseFile(keep_path) if keep_path is not None else None
    if dry_run:
        from sparring.cli.dry_run import show_estimate

        show_estimate(estimate(campaign.config, campaign.probes), report.json_file)
        return 0
    campaign.config.in_process |= in_process
    runner = check_setup(str(path), campaign.config, campaign.probes, campaign.secrets, calls_agent=True)
    if not campaign.config.user_simulator.HasField("model"):
        say("These probes follow a script. For an attacker that adapts, give --attacker-model.")
    return run_async(_attack(campaign, runner, max_cost, report, choice, kept))


async def _attack(
    campaign: "Campaign",
    runner: "Runner",
    max_cost: float | None,
    report: Report,
    choice: BaselineChoice,
    kept: "CaseFile | None",
) -> int:
    from sparring.cli.commands.keep import keep_in_file
    from sparring.cli.follow import follow
    from sparring.cli.session import Work, connect

    async with connect(work=Work(campaign.config.concurrency, campaign.secrets, runner=runner)) as session:
        request = await campaign.request(session.client, max_cost, is_local=session.host is not None)
        choice.add_to(request)
        run = await session.client.request_run(request)
        code = await follow(session, run, report, choice)
        if kept:
            await keep_in_file(session.client, run.id, (), kept)
        return code
