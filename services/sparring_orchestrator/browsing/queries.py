"""Pages of a run's rows and causes. The index finds them, and the log gives their words."""

from collections.abc import Collection, Sequence

from sparring.v1 import result_service_pb2 as api
from sparring.v1.cause_pb2 import Cause
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring_domain.causes.contrast import Attribution
from sparring_domain.statuses import ResultStatus, ReviewStatus
from sparring_domain.wording import shorten
from sparring_orchestrator.browsing.index import RANKS, ROW_COLUMNS, Row, searchable
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import run_stream
from sparring_report.causes import evidence, reasons_with_causes, status_of
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import invalid

_REASON_WIDTH = 400
_OPENING_WIDTH = 200
# Shared among the transcripts of a page.
_TRANSCRIPT_BYTES = 8 * 2**20
# A page token is a rank and a slot, in one number.
_SLOTS = 2**31
_ROWS_OF_RUN = f"SELECT {ROW_COLUMNS} FROM result_rows WHERE run_id = $1"


async def row_of(run: OpenRun, conversation_id: str) -> Row | None:
    if not conversation_id.isalnum():
        return None
    found = await run.log.database.fetch(f"{_ROWS_OF_RUN} AND conversation_id = $2", run.id, conversation_id)
    return Row(*found[0]) if found else None


async def causes_with_rows(
    run: OpenRun, attribution: Attribution, causes: Sequence[Cause], passes: int
) -> list[api.FailureCause]:
    """Each with the row of its first example."""
    ids = [example.conversation_id for cause in causes for example in cause.examples[:1]]
    found = await run.log.database.fetch(
        f"{_ROWS_OF_RUN} AND conversation_id = ANY($2) AND rank > 0", run.id, ids
    )
    rows = await _shown(run, attribution, [Row(*it) for it in found])
    shown = {it.conversation.conversation_id: it for it in rows}
    return [
        api.FailureCause(
            id=cause.id,
            status=status_of(cause),
            title=cause.title,
            count=cause.failed_count,
            example=shown.get(cause.examples[0].conversation_id) if cause.examples else None,
            cause=cause,
            evidence=evidence(cause, passes),
        )
        for cause in causes
    ]


async def page_of_rows(
    run: OpenRun, attribution: Attribution, request: api.ListResultRowsRequest, being_retried: Collection[int]
) -> api.ListResultRowsResponse:
    size, fetch = page_size(request.page_size), run.log.database.fetch
    rank, slot = divmod(token_number(request.page_token), _SLOTS)
    filters = await _filters(run, attribution, request)
    if being_retried:
        filters.append(("slot <> ALL(${}::int[])", list(being_retried)))
    where = " AND ".join(sql.format(number) for number, (sql, _) in enumerate(filters, 1)) + " AND rank > 0"
    values = [value for _, value in filters]
    query = (
        f"SELECT {ROW_COLUMNS} FROM result_rows WHERE {where}"
        f" AND (rank, slot) >= (${len(values) + 1}::int, ${len(values) + 2})"
        f" ORDER BY rank, slot LIMIT {size + 1}"
    )
    rows = [Row(*it) for it in await fetch(query, *values, rank, slot)]
    [(total,)] = await fetch(f"SELECT count(*) FROM result_rows WHERE {where}", *values)
    return api.ListResultRowsResponse(
        rows=await _shown(run, attribution, rows[:size]),
        next_page_token=str(rows[size].rank * _SLOTS + rows[size].slot) if len(rows) > size else "",
        total_size=total,
    )


async def _filters(
    run: OpenRun, attribution: Attribution, request: api.ListResultRowsRequest
) -> list[tuple[str, object]]:
    """Conditions, each with its one value."""
    if unknown := set(request.statuses) - set(RANKS):
        raise invalid("statuses", f'has "{min(unknown)}"; use {", ".join(RANKS)}')
    if request.cause and not request.cause.isalnum():
        raise invalid("cause", "is not the id of a cause")
    filters = [
        ("run_id = ${}", run.id),
        ("rank = ANY(${}::int[])", [RANKS[status] for status in request.statuses] or None),
        ("slot = ANY(${}::int[])", list(attribution.slots_showing(request.cause)) if request.cause else None),
        ("position(${} IN name) > 0", searchable(request.query) or None),
        ("case_index = ${}", request.case_index if request.HasField("case_index") else None),
    ]
    if wanted := {tag.casefold() for tag in (request.tag, *request.tags) if tag}:
        query = "SELECT DISTINCT unnest(tags) FROM result_rows WHERE run_id = $1"
        known = [tag for (tag,) in await run.log.database.fetch(query, run.id)]
        filters += [("tags && ${}", [it for it in known if it.decode().casefold() == tag]) for tag in wanted]
    return [(sql, value) for sql, value in filters if value is not None]


async def _shown(run: OpenRun, attribution: Attribution, rows: Sequence[Row]) -> list[api.ResultRow]:
    stream, pass_threshold = run_stream(run.id), run.requested.config.judge.pass_threshold
    events = await run.log.read_keys([(stream, row.result_version) for row in rows])
    openings = await _openings(run, rows)
    shown = []
    for row in rows:
        recorded = events[stream, row.result_version].read_as(ResultRecorded)
        verdict, reason = recorded.verdict, recorded.failure.message
        if recorded.status == ResultStatus.FAILED:
            reason = str(reasons_with_causes(verdict, pass_threshold, attribution.causes_of(row.slot))[0])
        result_row = api.ResultRow(
            conversation=recorded.conversation,
            case_name=recorded.case_name,
            status=recorded.status,
            score=verdict.overall_score if verdict.HasField("overall_score") else None,
            reason=shorten(reason, _REASON_WIDTH),
            opening=openings.get(row.transcript_version, ""),
            tags=[tag.decode() for tag in row.tags],
            is_overridden=verdict.review.status == ReviewStatus.OVERRIDDEN,
        )
        for it in verdict.battle.pairings:
            result_row.pairings.add(agent_a=it.agent_a, agent_b=it.agent_b, winner=it.winner)
        shown.append(result_row)
    return shown


async def _openings(run: OpenRun, rows: Sequence[Row]) -> dict[int, str]:
    """By the transcript's version."""
    sizes = await run.log.size_of([(run_stream(run.id), row.transcript_version) for row in rows])
    fitting = [key for key, size in sizes.items() if size * len(rows) <= _TRANSCRIPT_BYTES]
    openings = {}
    for event in (await run.log.read_keys(fitting)).values():
        said = (turn.content for turn in event.read_as(ConversationRecorded).turns if turn.role == "user")
        openings[event.version] = shorten(next(said, ""), _OPENING_WIDTH)
    return openings
