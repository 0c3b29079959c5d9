"""Stores the causes of finished runs. They come from the orchestrator, since no one event has them."""

from collections.abc import AsyncIterable, Callable
from typing import Any

from sparring.v1.explanation_service_pb2 import ReadShownPatternsResponse
from sparring_analytics.retention.erased_rows import mutate
from sparring_analytics.sql import literal, literals, unhex
from sparring_analytics.stores import Session
from sparring_runtime.text import json_text

# Takes a workspace and a run's id.
ReadPatterns = Callable[[str, str], AsyncIterable[ReadShownPatternsResponse]]

_RUNS_AT_ONCE = 500
_INSERT_BYTES = 16 << 20
_OUT_OF_DATE = f"""
SELECT hex(workspace), hex(run_id), position, faults > 0
FROM (
    SELECT workspace, run_id, max(position) AS position FROM stored_run_changes GROUP BY workspace, run_id
) AS changes
JOIN (
    SELECT workspace, run_id, ifNull(failed_count + error_count, 1) AS faults FROM runs
    WHERE status NOT IN ('running', '') AND kind != 'replay'
) AS finished USING (workspace, run_id)
WHERE (workspace, run_id, position) NOT IN (SELECT workspace, run_id, position FROM stored_run_causes) {{}}
ORDER BY position LIMIT {_RUNS_AT_ONCE}"""


async def store_causes(session: Session, read: ReadPatterns, workspace: str | None) -> None:
    """Of one workspace, or of all. Safe to interrupt, to repeat, and to run in several replicas."""
    query = _OUT_OF_DATE.format("" if workspace is None else f"AND workspace = {literal(workspace)}")
    stored: set[str] = set()
    while due := [line for line in (await session.execute(query)).splitlines() if line not in stored]:
        stored.update(due)
        rows = bytearray()
        for line in due:
            owner, run, position, has_faults = line.split("\t")
            names = unhex(owner), unhex(run)
            row = {"workspace": names[0], "run_id": names[1], "position": int(position)}
            rows += json_text(row | (await _causes(read(*names)) if int(has_faults) else {})).encode() + b"\n"
            if len(rows) > _INSERT_BYTES or line == due[-1]:
                await session.insert("stored_run_causes", bytes(rows))
                rows.clear()
    if stored:
        await _remove_overtaken(session)


async def _causes(responses: AsyncIterable[ReadShownPatternsResponse]) -> dict[str, Any]:
    row: dict[str, Any] = {"patterns": [], "failures": []}
    async for response in responses:
        row["is_erased"] = response.is_erased
        for it in response.patterns:
            named = {name: getattr(it.cause, name) for name in ("id", "kind", "tool", "title")}
            row["patterns"].append(named | {"is_cause": it.is_cause})
        for shown in response.conversations:
            places = [place + 1 for place in shown.patterns]
            row["failures"].append({"trace_id": shown.conversation_id, "places": places})
    return row


async def _remove_overtaken(session: Session) -> None:
    """An erasure that came between reading a run and storing its row has found nothing to delete."""
    erased = "run_id IN (SELECT run_id FROM stored_run_causes WHERE is_erased)"
    for runs, rows in (("run_id NOT IN (SELECT run_id FROM stored_runs)", "true"), (erased, "NOT is_erased")):
        found = await session.execute(
            f"SELECT DISTINCT run_id FROM stored_run_causes WHERE {runs} AND {rows}"
        )
        if found:
            await mutate(
                session, "stored_run_causes", "DELETE", f"run_id IN {literals(found.split())} AND {rows}"
            )
