"""Shows what a run would call and cost."""

from dataclasses import asdict

import click

from sparring.cli.destination import Destination
from sparring.estimate import ASSUMED_ROUNDS, Estimate
from sparring_domain.wording import counted, dollars
from sparring_runtime.text import dump_json


def show_estimate(estimate: Estimate, json_file: Destination | None) -> None:
    calls = sum(spending.calls for spending in estimate.roles.values())
    click.echo(
        f"{counted(estimate.cases, 'case')}, {counted(estimate.conversations, 'conversation')}. Estimated:"
    )
    for role, spending in estimate.roles.items():
        if spending.calls:
            click.echo(f"  {role:<6}{spending.calls:>10,} calls   {_cost(spending.cost_usd)}")
    is_partial = estimate.cost_usd is not None and bool(estimate.unpriced)
    click.echo(f"  {'total':<6}{calls:>10,} calls   {_cost(estimate.cost_usd)}{' and more' * is_partial}")
    if estimate.open_ended:
        click.echo(f"{estimate.open_ended:,} with no max_turns are taken as {ASSUMED_ROUNDS} rounds long.")
    click.echo("Lengths of replies are assumed. Nothing was called.")
    if json_file:
        totals = {"calls": calls, "estimated_cost_usd": estimate.cost_usd, "cost_is_partial": is_partial}
        with json_file.open() as out:
            out.write(dump_json(asdict(estimate) | totals, indent=2) + b"\n")


def _cost(amount: float | None) -> str:
    return "cost unknown" if amount is None else dollars(amount)
