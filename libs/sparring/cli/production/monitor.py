"""Shows and sets how an agent's production conversations are judged."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.chatting import as_row
from sparring.cli.destination import json_destination
from sparring.cli.exits import Refused, say
from sparring.cli.options import json_option
from sparring.cli.production.calls import Reached, reach

if TYPE_CHECKING:
    from sparring.v1.production_service_pb2 import Monitor
    from sparring_suite import Suite


@click.command()
@click.argument("agent")
@click.option(
    "--sample", "sample_rate", type=click.FloatRange(0, 1), help="The share to judge as it arrives."
)
@click.option("--judge", "model", metavar="MODEL", help="The judge's model.")
@click.option("--outcome", "outcomes", multiple=True, metavar="TEXT", help="What must hold. May be repeated.")
@click.option("--never-say", "banned", multiple=True, metavar="TEXT", help="In no reply. May be repeated.")
@click.option(
    "--suite",
    "path",
    type=click.Path(path_type=Path),
    help="Gives the judge and, in its one case, the checks and outcomes.",
)
@click.option(
    "--daily-limit", type=click.IntRange(1, 2**31 - 1), help="Conversations in 24 hours. 1,000 at first."
)
@click.option("--daily-cost", "daily_cost_limit_usd", type=float, metavar="USD", help="In 24 hours.")
@click.option(
    "--quiet",
    "quiet_seconds",
    type=click.IntRange(0, 43_200),
    metavar="SECONDS",
    help="The wait for more spans.",
)
@json_option
def monitor(
    agent: str,
    model: str | None,
    outcomes: tuple[str, ...],
    banned: tuple[str, ...],
    path: Path | None,
    json_path: str | None,
    **limits: Any,
) -> None:
    """Show or change how an agent's conversations are judged. What is not given stays as it is."""
    from sparring.cli.loop import run_async
    from sparring.v1.production_service_pb2 import GetMonitorRequest, Monitor, SetMonitorRequest
    from sparring.v1.suite_pb2 import ExpectedOutcome
    from sparring_text import dump_json, json_text, pack

    suite, destination = _suite(path) if path else None, json_destination(json_path, [path] if path else [])
    changes = {name: value for name, value in limits.items() if value is not None}

    async def work() -> Monitor:
        async with reach() as reached:
            found = await reached.production.GetMonitor(GetMonitorRequest(agent_id=pack(agent)))
            if not (suite or model or outcomes or banned or changes):
                return found
            found.sample_rate = found.sample_rate if found.etag else 1
            if suite:
                await _adopt(reached, suite, found)
            for name, value in changes.items():
                setattr(found, name, value)
            if model:
                found.judge.model.Clear()
                found.judge.model.model = pack(model)
            if outcomes:
                del found.rubric.expected_outcomes[:]
                found.rubric.expected_outcomes.extend(ExpectedOutcome(statement=pack(it)) for it in outcomes)
            if banned:
                kept = [it for it in found.rubric.checks if it.type != "not_contains"]
                del found.rubric.checks[:]
                found.rubric.checks.extend(kept)
                for value in (json_text(pack(it)) for it in banned):
                    found.rubric.checks.add(
                        type="not_contains", value_json=value, scope="all", ignore_case=True
                    )
            return await reached.production.SetMonitor(SetMonitorRequest(monitor=found))

    standing = run_async(work())
    if destination:
        with destination.open() as out:
            out.write(dump_json(as_row(standing), 2) + b"\n")
    else:
        _print(agent, standing)


def _suite(path: Path) -> "Suite":
    from sparring_suite import load_suite

    suite = load_suite(path, for_judging=True)
    if len(suite.cases) > 1:
        raise Refused(f"{path}: a monitor's suite has at most one case, which every conversation is held to")
    return suite


async def _adopt(reached: Reached, suite: "Suite", found: "Monitor") -> None:
    from sparring.v1.suite_pb2 import RunConfig

    config = RunConfig(judge=suite.config.judge if suite.config.HasField("judge") else None)
    if b"${SPARRING_INLINE_" in config.SerializeToString():
        if reached.session.host:
            raise Refused(
                "the judge's key is written in the suite, which a monitor outlives; write it as ${NAME}"
            )
        config = await reached.session.client.store_keys(config, suite.secrets, calls_agent=False)
    found.ClearField("judge")
    found.ClearField("rubric")
    if config.HasField("judge"):
        found.judge.CopyFrom(config.judge)
    for case in suite.cases:
        found.rubric.CopyFrom(case)


def _print(agent: str, found: "Monitor") -> None:
    from sparring_report.wording import dollars, inert

    if found.fetch_error:
        say(f"warning: the last fetch failed: {inert(found.fetch_error)}")
    if not found.etag:
        click.echo(f"{agent} has no monitor. Give it one with --judge, --never-say or --suite.")
        return
    rubric = found.rubric
    most = f" of {dollars(found.daily_cost_limit_usd)}" * found.HasField("daily_cost_limit_usd")
    spent = (
        f"{found.judged_count:,} of {found.daily_limit:,} conversations, {dollars(found.cost_nano_usd / 1e9)}"
    )
    lines = [
        ("Sample", f"{found.sample_rate * 100:g}% of {agent}'s conversations, while a server runs"),
        ("Judge", found.judge.model.model or "none"),
        *(("Check", f"{it.type} {it.value_json}") for it in rubric.checks),
        *(("Outcome", it.statement) for it in rubric.expected_outcomes),
        *(("Forbidden" if it.forbidden else "Call", it.tool) for it in rubric.expected_tool_calls),
        ("Last 24 h", spent + most),
    ]
    for label, text in lines:
        click.echo(f"{label:<10} {inert(text)}")
