import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

import click

from sparring.cli.calls import Api
from sparring.cli.exits import Refused, say
from sparring.cli.output import Output, json_output
from sparring.cli.terminal import Terminal
from sparring.sdk.paging import first_items
from sparring.v1 import analytics_service_pb2 as api
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring_domain.suite.run_kinds import TREND_KINDS
from sparring_report import trends_json, trends_terminal
from sparring_runtime.text import pack, pack_json

_DIMENSIONS = ("agent", "version", "metric", "tag", "day", "run")
_LISTED_BY_DEFAULT = 20


def _dimensions(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    names = [name.strip() for each in given for name in each.split(",")]
    for name in names:
        if name not in _DIMENSIONS:
            raise click.BadParameter(f'"{name}" is not one of {", ".join(_DIMENSIONS)}')
    return names


def _day(_context: click.Context, _option: click.Parameter, text: str | None) -> str:
    if text is None:
        return ""
    with suppress(ValueError, OverflowError):
        if ago := re.fullmatch(r"(\d+)d", text):
            return (datetime.now(UTC).date() - timedelta(int(ago[1]))).isoformat()
        return date.fromisoformat(text).isoformat()
    raise click.BadParameter(f'"{text}" is not a day; write 2026-01-31, or 30d for 30 days ago')


@click.command()
@click.option(
    "--by",
    multiple=True,
    callback=_dimensions,
    metavar="NAMES",
    help=f"Group by any of {', '.join(_DIMENSIONS)}. The default is agent,day.",
)
@click.option("--causes", is_flag=True, help="List the causes of failures instead, each with its course.")
@click.option("--cause", metavar="ID", help="Follow this cause instead. It takes --by day, version or run.")
@click.option("--failure-codes", is_flag=True, help="List the judge's commonest failure codes instead.")
@click.option("--flaky", is_flag=True, help="List the cases that both pass and fail instead.")
@click.option("--agent", default="", help="Only this agent: its id or slug, or a suite's name.")
@click.option("--tag", default="", help="Only cases with this tag.")
@click.option(
    "--kind",
    type=click.Choice(TREND_KINDS),
    help="Only such runs. Red teaming and production show only when asked for.",
)
@click.option("--since", callback=_day, metavar="DAY", help="From this day in UTC: 2026-01-31, or 30d.")
@click.option("--until", callback=_day, metavar="DAY", help="Up to and including this day.")
@click.option(
    "--limit",
    type=click.IntRange(1),
    help=f"Only the first rows. A table of causes, codes or flaky cases has {_LISTED_BY_DEFAULT} by default.",
)
@json_output
def trends(
    by: list[str],
    causes: bool,
    cause: str | None,
    failure_codes: bool,
    flaky: bool,
    since: str,
    until: str,
    limit: int | None,
    output: Output,
    **filters: str | None,
) -> None:
    """Show pass rates, scores, latency, cost and causes over many runs."""
    causes = causes or cause is not None
    if (bool(by) or causes) + failure_codes + flaky > 1:
        raise Refused(
            f"{'--causes' if causes else '--by'}, --failure-codes and --flaky are different views; choose one"
        )
    if causes and by not in ([], ["day"], ["version"], ["run"]):
        raise Refused("a cause is followed --by one of day, version or run")
    if since and until and until < since:
        raise Refused(f"--until {until} is before --since {since}")

    wanted = api.TrendFilter(first_day=since, last_day=until, **pack_json(filters))
    if not output.has_json and (causes or failure_codes or flaky):
        limit = limit or _LISTED_BY_DEFAULT
    request: Any
    as_row: Any
    show: Any
    if causes:
        request = api.ListCauseTrendsRequest(filter=wanted, cause_id=pack(cause or ""), step="".join(by))
        method, as_row = "ListCauseTrends", trends_json.cause_trend_object
        show = trends_terminal.print_courses if cause else trends_terminal.print_cause_trends
    elif failure_codes:
        method, request = "ListFailureCodes", api.ListFailureCodesRequest(filter=wanted)
        as_row, show = trends_json.failure_code_object, trends_terminal.print_failure_codes
    elif flaky:
        method, request = "ListFlakyCases", api.ListFlakyCasesRequest(filter=wanted)
        as_row, show = trends_json.flaky_case_object, trends_terminal.print_flaky_cases
    else:
        method, request = "ListTrends", api.ListTrendsRequest(filter=wanted, group_by=by or ["agent", "day"])
        as_row, show = trends_json.point_object, trends_terminal.print_trends
    analytics = Api(AnalyticsServiceStub, ["orchestrator", "analytics"])
    found, has_more = analytics.call(lambda stub: first_items(getattr(stub, method), request, limit))
    if output.has_json:
        output.write_rows(map(as_row, found))
    else:
        show(Terminal(), found)
    if has_more:
        say(f"note: these are the first {limit:,}; raise --limit to see more")
