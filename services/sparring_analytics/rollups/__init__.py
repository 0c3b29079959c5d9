"""Materialised aggregates: each run's from its rows, and each day's from its runs'.

`position` is always one up to which the whole log is stored.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparring_analytics.sql import literal, literals, statement_in, unhex
from sparring_analytics.stores import Session

# These bound a statement's length, its memory, and the months that one insert touches.
_KEYS_AT_ONCE = 90
_CONVERSATIONS_AT_ONCE = 100_000

PRODUCTION_KINDS = "'production', 'production_rejudged'"
_PRODUCTION_RUNS = f"SELECT workspace, run_id FROM stored_runs WHERE kind IN ({PRODUCTION_KINDS})"


class ChangedRun(NamedTuple):
    workspace: str
    run_id: str
    day: str
    conversation_count: int


async def changed_runs(session: Session, after: int, workspace: str | None = None) -> list[ChangedRun]:
    """The runs with an event after that position, and those whose verdicts they replace. Oldest first."""
    only_ours = "" if workspace is None else f" AND workspace = {literal(workspace)}"
    changed = f"SELECT workspace, run_id FROM stored_run_changes WHERE position > {after}{only_ours}"
    sharing_cases = (
        f"SELECT workspace, run_id FROM stored_results WHERE (workspace, run_id) IN ({_PRODUCTION_RUNS})"
        f" AND (workspace, case_name) IN ({_production_cases(changed)})"
    )
    found = await session.execute(
        "SELECT DISTINCT hex(workspace), hex(run_id), toDate(created_at) AS day, conversation_count"
        f" FROM stored_runs WHERE (workspace, run_id) IN ({changed} UNION ALL {sharing_cases}) ORDER BY day"
    )
    return [
        ChangedRun(unhex(owner), unhex(run_id), day, int(count))
        for owner, run_id, day, count in (line.split("\t") for line in found.splitlines())
    ]


async def roll_up_runs(session: Session, runs: Sequence[ChangedRun], position: int) -> None:
    for chunk in _chunks(runs):
        keys = ", ".join(literals((run.workspace, run.run_id)) for run in chunk)
        production = {"production_cases": _production_cases(keys), "production_kinds": PRODUCTION_KINDS}
        await session.execute(_statement("runs.sql", position, runs=keys, **production))


async def roll_up_days(session: Session, runs: Sequence[ChangedRun], position: int) -> None:
    """The days on which these runs were made, with all the other runs of those days."""
    days = sorted({(run.workspace, run.day) for run in runs})
    for start in range(0, len(days), _KEYS_AT_ONCE):
        keys = ", ".join(map(literals, days[start : start + _KEYS_AT_ONCE]))
        await session.execute(_statement("days.sql", position, days=keys))


def _production_cases(runs: str) -> str:
    """A query for the ids of the production conversations that these runs judged."""
    return (
        "SELECT workspace, case_name FROM stored_results WHERE (workspace, run_id) IN"
        f" ({_PRODUCTION_RUNS} AND (workspace, run_id) IN ({runs}))"
    )


def _chunks(runs: Sequence[ChangedRun]) -> Iterator[list[ChangedRun]]:
    chunk: list[ChangedRun] = []
    conversations = 0
    for run in runs:
        chunk.append(run)
        conversations += run.conversation_count
        if len(chunk) == _KEYS_AT_ONCE or conversations >= _CONVERSATIONS_AT_ONCE:
            yield chunk
            chunk, conversations = [], 0
    if chunk:
        yield chunk


def _statement(name: str, position: int, **keys: str) -> str:
    version = f"bitShiftLeft(toUInt128({position}), 64) + toUInt128(toUnixTimestamp64Nano(now64(9)))"
    return statement_in(f"rollups/{name}", version=version, **keys)
