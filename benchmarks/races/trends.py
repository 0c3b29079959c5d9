"""How the time for a trend grows with the number of score rows."""

import asyncio
import statistics
import tempfile
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from benchmarks.report import Goal, Report, Row
from benchmarks.work import BenchmarkError
from sparring.v1.analytics_service_pb2 import (
    ListFailureCodesRequest,
    ListFlakyCasesRequest,
    ListTrendsRequest,
    TrendFilter,
)
from sparring_analytics import open_store
from sparring_analytics.rollups import changed_runs, roll_up_days, roll_up_runs
from sparring_analytics.schema import migrate
from sparring_analytics.stores import Session
from sparring_analytics.trends.paged_query import PagedQuery
from sparring_analytics.trends.queries import failure_codes, flaky_cases, trend_points

_AGENTS, _DAYS, _CASES, _REPETITIONS, _METRICS = 5, 100, 100, 2, 5
_CONVERSATIONS = _CASES * _REPETITIONS
_SCORES = _CONVERSATIONS * _METRICS
_ROUNDS = 9
_WORKSPACE = "bench"
_FROM_ROWS = "(yardstick) each metric by day, from the score rows"


def _by(*names: str, **wanted: str) -> PagedQuery[Any]:
    return trend_points(_WORKSPACE, ListTrendsRequest(group_by=names, filter=TrendFilter(**wanted)))


_QUESTIONS: dict[str, PagedQuery[Any]] = {
    "by agent": _by("agent"),
    "by version": _by("version"),
    "by day": _by("day"),
    "by day, for one agent": _by("day", agent="agent-0"),
    "by tag": _by("tag"),
    "by metric and day": _by("metric", "day"),
    "failure codes": failure_codes(_WORKSPACE, ListFailureCodesRequest()),
    "flaky cases": flaky_cases(_WORKSPACE, ListFlakyCasesRequest()),
}


def race(scale: float) -> Report:
    fewer = max(round(1_000_000 * scale / _SCORES), 1)
    sizes = [fewer, 10 * fewer]
    with tempfile.TemporaryDirectory(prefix="sparring-trends-") as folder:
        times, rolling = asyncio.run(_measure(Path(folder), sizes))
    small, large = (f"{runs * _SCORES:,} score rows (ms)" for runs in sizes)
    figures: list[Row] = [
        {"Query": name, small: few, large: many, "Ratio": many / few} for name, (few, many) in times.items()
    ]
    worst = max(many / few for name, (few, many) in times.items() if name in _QUESTIONS)
    method = (
        f"The number of runs grows, from {sizes[0]:,} to {sizes[1]:,}. Each has {_CONVERSATIONS} "
        f"conversations with {_METRICS} scores. They spread over the same {_AGENTS} agents, {_DAYS} days "
        f"and {_CASES} cases. "
        "The rows are made inside chDB, in the real tables, and rolled up by the product's own SQL. "
        "Every query covers all of them. The engine is already open, so its start hides nothing. The two "
        f"databases are asked in turn; each figure is the median of {_ROUNDS} first pages."
    )
    notes = [
        f"Rolling up from nothing took {rolling[0]:.1f} s and {rolling[1]:.1f} s.",
        "A trend's time does grow with the days, agents, versions, tags and distinct cases that it covers, "
        "and a trend by run grows with the runs.",
    ]
    return Report(
        method, figures, [Goal("Worst query, ten times the score rows", worst, "at most", 2)], notes
    )


async def _measure(folder: Path, sizes: list[int]) -> tuple[dict[str, list[float]], list[float]]:
    async with open_store(None, folder).session() as session:
        rolling = [await _fill(session, runs) for runs in sizes]
        queries: dict[str, Callable[[Session], Awaitable[object]]] = {
            name: question.ask for name, question in _QUESTIONS.items()
        }
        queries[_FROM_ROWS] = lambda session: session.execute(
            "SELECT metric_name, toDate(timestamp), avg(score) FROM eval_results GROUP BY ALL"
        )
        times = {}
        for name, ask in queries.items():
            samples: list[list[float]] = [[] for _ in sizes]
            for _ in range(_ROUNDS):
                for runs, taken in zip(sizes, samples, strict=True):
                    await _enter(session, runs)
                    started = time.perf_counter()
                    await ask(session)
                    taken.append((time.perf_counter() - started) * 1000)
            times[name] = [statistics.median(taken) for taken in samples]
    return times, rolling


async def _enter(session: Session, runs: int) -> None:
    session.database = f"of_{runs}_runs"
    await session.execute(f"CREATE DATABASE IF NOT EXISTS {session.database}")
    await session.execute(f"USE {session.database}")


async def _fill(session: Session, runs: int) -> float:
    """Gives the seconds that rolling up took."""
    await _enter(session, runs)
    await migrate(session)
    for statement in _history(runs):
        await session.execute(statement)
    started = time.perf_counter()
    changed = await changed_runs(session, 0)
    await roll_up_runs(session, changed, runs)
    await roll_up_days(session, changed, runs)
    seconds = time.perf_counter() - started

    (whole,), _ = await _by().ask(session)
    metrics, _ = await _by("metric").ask(session)
    found = [whole.figures.passed_count, sum(it.metric_figures.score_count for it in metrics)]
    passed = int(await session.execute("SELECT countIf(status = 'passed') FROM stored_results"))
    if found != [passed, runs * _SCORES]:
        raise BenchmarkError(f"the rollups of {runs:,} runs do not add up to their rows")
    return seconds


def _history(runs: int) -> list[str]:
    """Agents take turns, and each has a new version every ten days. Results are drawn by hashing."""

    def insert(table: str, a_run: int, **columns: str) -> str:
        columns = {"workspace": f"'{_WORKSPACE}'", "run_id": "hex(sipHash64(run))", **columns}
        return f"""INSERT INTO {table} ({", ".join(columns)})
            WITH intDiv(number, {a_run}) AS run, number % {_CONVERSATIONS} AS place,
                intDiv(run * {_DAYS}, {runs}) AS days,
                toDateTime('2026-01-01', 'UTC') + days * 86400 AS moment,
                intDiv(number % {a_run}, {_CONVERSATIONS}) AS metric, sipHash64(run, place, metric) AS luck
            SELECT {", ".join(columns.values())} FROM numbers({runs * a_run})"""

    case = f"concat('case ', toString(intDiv(place, {_REPETITIONS})))"
    conversation = {"trace_id": "hex(sipHash128(run, place))", "timestamp": "moment", "case_name": case}
    return [
        insert(
            "stored_runs",
            1,
            created_at="moment",
            kind="'simulated'",
            agent_id=f"toString(run % {_AGENTS})",
            agent_slug=f"concat('agent-', toString(run % {_AGENTS}))",
            agent_version="1 + intDiv(days, 10)",
            conversation_count=str(_CONVERSATIONS),
        ),
        insert("stored_run_changes", 1, position="run + 1"),
        insert(
            "stored_conversations",
            _CONVERSATIONS,
            **conversation,
            slot="place",
            scenario_id=case,
            tags=f"[concat('tag ', toString(intDiv(place, {_REPETITIONS}) % 4))]",
            round_latencies_ms="arrayMap(turn -> 200 + sipHash64(luck, turn) % 3000, range(4))",
            agent_input_tokens="luck % 4000",
            cost_usd="toDecimal64(luck % 1000, 9) / 100000",
        ),
        insert(
            "stored_results",
            _CONVERSATIONS,
            **conversation,
            status="if(luck % 10 < 8, 'passed', 'failed')",
            overall_score="luck % 101",
        ),
        insert(
            "stored_scores",
            _SCORES,
            **conversation,
            kind="'metric'",
            metric_name="concat('metric ', toString(metric))",
            score_index="metric",
            score="(luck % 6) / 5",
            failure_code="if(luck % 6 = 0, concat('code ', toString(luck % 7)), '')",
        ),
    ]
