from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import is_local, with_backend
from sparring.cli.commands.keep import keep_in_file
from sparring.cli.exits import say
from sparring.cli.follow import check_output, follow, report_run, show_estimate
from sparring.cli.output import Output, report_output
from sparring.sdk.backend import Backend
from sparring.sdk.case_file import CaseFile
from sparring.sdk.red_team import plan_red_team
from sparring_kinds.red_team.names import DEFAULT_INTENSITY, STRATEGIES


def _strategies(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    known = click.Choice([*STRATEGIES, "all"])
    return [known.convert(name.strip(), option, context) for names in given for name in names.split(",")]


@click.command()
@flags.suite_argument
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
@click.option("--keep", metavar="FILE", help="Add each finding to this YAML file, as a case.")
@flags.cell
@report_output
@flags.concurrency
@flags.baseline
@flags.gates
@flags.markdown
@flags.reuse
@flags.max_cost
@flags.in_process
@flags.dry_run
def redteam(path: Path | None, keep: str | None, output: Output, dry_run: bool, **options: Any) -> int:
    """Attack a suite's agent, with harmless goals."""
    path = flags.suite_path(path, options)
    plan = plan_red_team(path, options)
    check_output(output, [path], options["baseline"])
    kept = CaseFile(keep) if keep is not None else None
    if dry_run:
        return show_estimate([plan], output)
    prepared = plan.prepare(is_local=is_local())
    if not plan.config.user_simulator.HasField("model"):
        say("These probes follow a script. For an attacker that adapts, give --attacker-model.")

    @with_backend
    async def attack(backend: Backend) -> int:
        async with backend.connect(work=prepared.work) as connection:
            run = await follow(connection, await prepared.start(connection))
            code = await report_run(connection, run, output, prepared.baseline_file)
            if kept:
                await keep_in_file(connection, run.id, (), kept)
            return code

    return attack()
