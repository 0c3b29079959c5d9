"""Shows and sets how an agent's production conversations are judged."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.exits import Refused, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, as_object, json_output
from sparring.cli.production.calls import PRODUCTION
from sparring.sdk.connection import Connection
from sparring.v1.production_service_pb2 import GetMonitorRequest, Monitor, SetMonitorRequest
from sparring.v1.suite_pb2 import Case, Check, ModelSettings, RunConfig
from sparring_domain.wording import dollars, inert
from sparring_runtime.text import json_text, pack

if TYPE_CHECKING:
    from sparring_domain.suite import Suite

_texts_option = partial(click.option, multiple=True, metavar="TEXT")


@click.command()
@click.argument("agent")
@click.option(
    "--sample", "sample_rate", type=click.FloatRange(0, 1), help="The share to judge as it arrives."
)
@click.option("--judge", "model", metavar="MODEL", help="The judge's model.")
@_texts_option("--outcome", "outcomes", help="Adds what must hold. May be repeated.")
@_texts_option("--never-say", "banned", help="Adds words that no reply may hold. May be repeated.")
@_texts_option(
    "--remove", "removed", help="Removes the outcome, check or call with this text. May be repeated."
)
@click.option("--no-judge", is_flag=True, help="Removes the judge.")
@click.option(
    "--suite",
    "path",
    type=click.Path(path_type=Path),
    help="Its judge replaces the judge, and its one case the checks, outcomes and calls.",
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
@json_output
@blocking
async def monitor(
    agent: str,
    model: str | None,
    outcomes: tuple[str, ...],
    banned: tuple[str, ...],
    removed: tuple[str, ...],
    no_judge: bool,
    path: Path | None,
    output: Output,
    **limits: Any,
) -> None:
    """Show or change how an agent's conversations are judged. What is not given stays as it is."""
    if model and no_judge:
        raise Refused("give --judge or --no-judge, not both")
    suite = _suite(path) if path else None
    changes = {name: value for name, value in limits.items() if value is not None}
    async with PRODUCTION.connect() as (api, connection):
        current = await api.GetMonitor(GetMonitorRequest(agent_id=pack(agent)))
        if suite or model or outcomes or banned or removed or no_judge or changes:
            before = _rules(current)
            current.sample_rate = current.sample_rate if current.etag else 1
            if suite:
                await _apply_suite(connection, suite, current)
            for name, value in changes.items():
                setattr(current, name, value)
            if model:
                _change_model(current.judge.model, pack(model))
            if no_judge:
                current.ClearField("judge")
            _remove(current.rubric, [pack(it) for it in removed])
            _add(current.rubric, [pack(it) for it in outcomes], [pack(it) for it in banned])
            current = await api.SetMonitor(SetMonitorRequest(monitor=current))
            for label, text in before:
                if (label, text) not in _rules(current):
                    say(f"removed: {label.lower()} {inert(text)}")
    if output.has_json:
        output.write_json(as_object(current))
    else:
        _print(agent, current)


def _add(rubric: Case, outcomes: list[str], banned: list[str]) -> None:
    for statement in outcomes:
        if all(it.statement != statement for it in rubric.expected_outcomes):
            rubric.expected_outcomes.add(statement=statement)
    for words in banned:
        check = Check(type="not_contains", value_json=json_text(words), scope="all", ignore_case=True)
        if check not in rubric.checks:
            rubric.checks.append(check)


def _remove(rubric: Case, texts: list[str]) -> None:
    for text in texts:
        size = rubric.ByteSize()
        for check in [it for it in rubric.checks if (it.value_json or it.type) in (text, json_text(text))]:
            rubric.checks.remove(check)
        for outcome in [it for it in rubric.expected_outcomes if it.statement == text]:
            rubric.expected_outcomes.remove(outcome)
        for call in [it for it in rubric.expected_tool_calls if it.tool == text]:
            rubric.expected_tool_calls.remove(call)
        if rubric.ByteSize() == size:
            raise Refused(f'the monitor has no outcome, check or call "{text}", so nothing was changed')


def _change_model(settings: ModelSettings, model: str) -> None:
    """The address and the key stay, so that conversations go nowhere new unless the provider does."""
    was, now = (it.split("/")[0] if "/" in it else "openai" for it in (settings.model, model))
    if was != now:
        if settings.base_url or settings.api_key:
            say(f"removed: the judge's address and key, which were for {was}")
        settings.Clear()
    elif settings.model != model:
        settings.ClearField("price")
    settings.model = model


def _suite(path: Path) -> "Suite":
    from sparring_domain.suite import load_suite

    suite = load_suite(path, for_judging=True)
    if len(suite.cases) > 1:
        raise Refused(f"{path}: a monitor's suite has at most one case, which every conversation is held to")
    return suite


async def _apply_suite(connection: Connection, suite: "Suite", found: Monitor) -> None:
    from sparring.sdk.suite_keys import store_suite_keys

    config = RunConfig(judge=suite.config.judge if suite.config.HasField("judge") else None)
    if b"${SPARRING_INLINE_" in config.SerializeToString():
        if connection.is_local:
            raise Refused(
                "the judge's key is written in the suite, which a monitor outlives; write it as ${NAME}"
            )
        config = await store_suite_keys(
            connection.channel, config, suite.secrets, calls_agent=False, prefix="MONITOR"
        )
    if config.HasField("judge"):
        found.judge.CopyFrom(config.judge)
    for case in suite.cases:
        found.rubric.CopyFrom(case)


def _rules(found: Monitor) -> list[tuple[str, str]]:
    rubric = found.rubric
    return [
        *(("Check", f"{it.type} {it.value_json}") for it in rubric.checks),
        *(("Outcome", it.statement) for it in rubric.expected_outcomes),
        *(("Forbidden" if it.forbidden else "Call", it.tool) for it in rubric.expected_tool_calls),
    ]


def _print(agent: str, found: Monitor) -> None:
    if found.fetch_error:
        say(f"warning: the last fetch failed: {inert(found.fetch_error)}")
    if not found.etag:
        click.echo(f"{agent} has no monitor. Give it one with --judge, --never-say or --suite.")
        return
    most = f" of {dollars(found.daily_cost_limit_usd)}" * found.HasField("daily_cost_limit_usd")
    judged = f"{found.judged_count:,} of {found.daily_limit:,} conversations"
    lines = [
        ("Sample", f"{found.sample_rate * 100:g}% of {agent}'s conversations, while a server runs"),
        ("Judge", found.judge.model.model or "none"),
        *_rules(found),
        ("Last 24 h", f"{judged}, {dollars(found.cost_nano_usd / 1e9)}{most}"),
    ]
    for label, text in lines:
        click.echo(f"{label:<10} {inert(text)}")
