"""Which rollups a request is about, as SQL."""

import re
from contextlib import suppress
from datetime import date

from sparring.v1.analytics_service_pb2 import TrendFilter
from sparring_analytics.rollups import PRODUCTION_KINDS
from sparring_analytics.sql import literal, literals
from sparring_domain.suite.run_kinds import RUN_KINDS, TREND_KINDS
from sparring_runtime.hosting.refusals import check_choice, invalid

# An agent of the catalogue stays the same one when its slug changes.
SAME_AGENT = "agent_id, if(agent_id = '', agent, '')"
# In a query grouped by that: the slug of its latest run, the same in each of its groups.
AGENT_NAME = (
    f"argMax(argMax(agent, (created_at, agent)), max((created_at, agent))) OVER (PARTITION BY {SAME_AGENT})"
)

# A battle is no one agent's, and probes are not the agent's ordinary work.
_LEFT_OUT = ("battle", "red_team", *(name for name, kind in RUN_KINDS.items() if not kind.is_ordinary_work))
_LONGEST_NAME_BYTES = 10_000
# The range of ClickHouse's Date.
_FIRST_DAY, _LAST_DAY = date(1970, 1, 1), date(2149, 6, 6)


def selected(workspace: str, wanted: TrendFilter, *, by_tag: bool = False) -> str:
    """A condition on either table of rollups. Refuses a filter that is mistaken."""
    for field in ("agent", "tag"):
        if len(getattr(wanted, field).encode()) > _LONGEST_NAME_BYTES:
            raise invalid(f"filter.{field}", f"is longer than {_LONGEST_NAME_BYTES:,} bytes")
    check_choice("filter.kind", wanted.kind, TREND_KINDS, may_be_empty=True)
    first = _day(wanted.first_day, "filter.first_day") if wanted.first_day else date.min
    last = _day(wanted.last_day, "filter.last_day") if wanted.last_day else date.max
    if last < first:
        raise invalid("filter.last_day", f"is before the first day, {first}")

    ours = f"workspace = {literal(workspace)}"
    conditions = [
        ours,
        "tag != ''" if by_tag and not wanted.tag else f"tag = {literal(wanted.tag)}",
        f"day BETWEEN {_date(first)} AND {_date(last)}",
    ]
    if wanted.kind == "production":
        conditions.append(f"kind IN ({PRODUCTION_KINDS})")
    elif wanted.kind:
        conditions.append(f"kind = {literal(wanted.kind)}")
    else:
        conditions.append(f"kind NOT IN {literals(_LEFT_OUT)}")
    if wanted.agent:
        name = literal(wanted.agent)
        once_called = (
            f"SELECT agent_id FROM stored_daily_rollups WHERE {ours} AND tag = '' AND agent = {name}"
        )
        # ClickHouse 25.8 takes only constants in the list of an IN.
        conditions.append(
            f"(agent = {name} OR agent_id = {name} OR (agent_id != '' AND agent_id IN ({once_called})))"
        )
    return " AND ".join(conditions)


def counted(wanted: TrendFilter) -> str:
    """Of the selected rollups, those whose conversations count. A rejudged run repeats another's."""
    return "true" if wanted.kind else "kind != 'rejudged'"


def _day(text: str, field: str) -> date:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    raise invalid(field, f'is "{text}"; write a day as 2026-01-31')


def _date(day: date) -> str:
    return literal(min(max(day, _FIRST_DAY), _LAST_DAY).isoformat())
