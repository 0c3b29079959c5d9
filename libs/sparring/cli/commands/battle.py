from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.exits import say
from sparring.cli.options import (
    case_filters,
    concurrency_option,
    dry_run_option,
    in_process_option,
    max_cost_option,
)
from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring.battling import Card
    from sparring_providers.user_code.runner import Runner


@click.command()
@click.argument("paths", metavar="SUITE SUITE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--mode",
    type=click.Choice(["comparison", "adversarial"]),
    default="comparison",
    show_default=True,
    help="Each agent talks to the user, or they talk to each other.",
)
@click.option(
    "--turns", type=click.IntRange(2), help="When adversarial: both agents' replies. 10 by default."
)
@report_options
@click.option("--repetitions", type=click.IntRange(1), help="How often each case is played.")
@concurrency_option
@case_filters
@max_cost_option
@in_process_option
@dry_run_option
def battle(
    paths: tuple[Path, ...],
    mode: str,
    turns: int | None,
    report: Report,
    repetitions: int | None,
    concurrency: int | None,
    names: tuple[str, ...],
    tags: tuple[str, ...],
    difficulties: tuple[str, ...],
    statuses: tuple[str, ...],
    max_cost: float | None,
    in_process: bool,
    dry_run: bool,
) -> int:
    """Set the suites' agents against each other, on the cases and before the judge of the first."""
    from sparring.battle_estimate import estimate_battle
    from sparring.battling import prepare_card
    from sparring.cli.loop import run_async
    from sparring.cli.preflight import check_setup
    from sparring_domain.suite import Selection
    from sparring_domain.wording import inert

    selection = Selection(names, tags, difficulties, statuses, repetitions, concurrency)
    card = prepare_card(paths, selection, mode, turns, in_process=in_process)
    report.protect(paths)
    for warning in card.warnings:
        say(f"warning: {inert(warning)}")
    if dry_run:
        from sparring.cli.dry_run import show_estimate

        show_estimate(estimate_battle(card.config, card.cases), report.json_file)
        return 0
    runner = None
    for path, (config, cases) in zip(paths, card.parts(), strict=True):
        runner = check_setup(str(path), config, cases, card.secrets, calls_agent=True, runner=runner)
    assert runner
    return run_async(_fight(card, runner, max_cost, report))


async def _fight(card: "Card", runner: "Runner", max_cost: float | None, report: Report) -> int:
    from sparring.cli.follow import follow
    from sparring.cli.session import Work, connect

    async with connect(work=Work(card.config.concurrency, card.secrets, runner=runner)) as session:
        request = await card.request(session.client, max_cost, is_local=session.host is not None)
        return await follow(session, await session.client.request_run(request), report)
