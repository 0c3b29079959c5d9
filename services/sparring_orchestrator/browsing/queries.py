"""Pages of a run's rows and causes. The index finds them, and the log gives their words."""

from collections.abc import Collection, Sequence

from sparring.v1 import result_service_pb2 as api
from sparring.v1.cause_pb2 import Cause
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring_domain.causes.contrast import Attribution
from sparring_domain.statuses import ResultStatus, ReviewStatus
from sparring_domain.wording import shorten
from sparring_orchestrator.browsing.index import ROW_COLUMNS
from sparring_orchestrator.browsing.rows import RANKS, Row, searchable
from sparring_orchestrator.streams import run_stream
from sparring_report.causes import evidence, reasons_with_causes, status_of
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import invalid

_REASON_WIDTH = 400
_OPENING_WIDTH = 200
# Shared among the transcripts of a page.
_TRANSCRIPT_BYTES = 8 * 2**20
# A page token is a rank and a slot, in one number.
_SLOTS = 2**31


class RunRows:
    def __init__(self, log: EventLog, run_id: str, pass_threshold: float, attribution: Attribution) -> None:
        self._log = log
        self._run_id = run_id
        self._pass_threshold = pass_threshold
        self._attribution = attribution

    async def causes(self, causes: Sequence[Cause], passes: int) -> list[api.FailureCause]:
        """Each with the row of its first example."""
        ids = [example.conversation_id for cause in causes for example in cause.examples[:1]]
        query = f"SELECT {ROW_COLUMNS} FROM result_rows WHERE run_id = $1 AND conversation_id = ANY($2)"
        found = await self._log.database.fetch(f"{query} AND rank > 0", self._run_id, ids)
        rows = [Row(*it) for it in found]
        shown = {it.conversation.conversation_id: it for it in await self._shown(rows)}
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

    async def page(
        self, request: api.ListResultRowsRequest, being_retried: Collection[int]
    ) -> api.ListResultRowsResponse:
        size = page_size(request.page_size)
        rank, slot = divmod(token_number(request.page_token), _SLOTS)
        filters = {"run_id = ${}": self._run_id} | _filters(request, self._attribution)
        if wanted := {tag.casefold() for tag in (request.tag, *request.tags) if tag}:
            query = "SELECT DISTINCT unnest(tags) FROM result_rows WHERE run_id = $1"
            known = [tag for (tag,) in await self._log.database.fetch(query, self._run_id)]
            for place, tag in enumerate(wanted):
                filters[f"tags && ${{}} /* {place} */"] = [
                    it for it in known if it.decode().casefold() == tag
                ]
        if being_retried:
            filters["slot <> ALL(${}::int[])"] = list(being_retried)
        where = " AND ".join(sql.format(number) for number, sql in enumerate(filters, 1))
        fetch, count = self._log.database.fetch, len(filters)
        found = await fetch(
            f"SELECT {ROW_COLUMNS} FROM result_rows WHERE {where} AND rank > 0"
            f" AND (rank, slot) >= (${count + 1}::int, ${count + 2}) ORDER BY rank, slot LIMIT {size + 1}",
            *filters.values(),
            rank,
            slot,
        )
        [(total,)] = await fetch(
            f"SELECT count(*) FROM result_rows WHERE {where} AND rank > 0", *filters.values()
        )
        rows = [Row(*it) for it in found]
        return api.ListResultRowsResponse(
            rows=await self._shown(rows[:size]),
            next_page_token=str(rows[size].rank * _SLOTS + rows[size].slot) if len(rows) > size else "",
            total_size=total,
        )

    async def _shown(self, rows: Sequence[Row]) -> list[api.ResultRow]:
        stream = run_stream(self._run_id)
        events = await self._log.read_keys([(stream, row.result_version) for row in rows])
        openings = await self._openings(rows)
        shown = []
        for row in rows:
            recorded = events[stream, row.result_version].read_as(ResultRecorded)
            verdict = recorded.verdict
            result_row = api.ResultRow(
                conversation=recorded.conversation,
                case_name=recorded.case_name,
                status=recorded.status,
                score=verdict.overall_score if verdict.HasField("overall_score") else None,
                reason=shorten(self._reason(recorded), _REASON_WIDTH),
                opening=openings.get(row.transcript_version, ""),
                tags=[tag.decode() for tag in row.tags],
                is_overridden=verdict.review.status == ReviewStatus.OVERRIDDEN,
            )
            for pairing in verdict.battle.pairings:
                result_row.pairings.add(
                    agent_a=pairing.agent_a, agent_b=pairing.agent_b, winner=pairing.winner
                )
            shown.append(result_row)
        return shown

    def _reason(self, recorded: ResultRecorded) -> str:
        if recorded.status != ResultStatus.FAILED:
            return recorded.failure.message
        causes = self._attribution.causes_of(recorded.conversation.slot)
        return str(reasons_with_causes(recorded.verdict, self._pass_threshold, causes)[0])

    async def _openings(self, rows: Sequence[Row]) -> dict[int, str]:
        """By the transcript's version."""
        sizes = await self._log.size_of([(run_stream(self._run_id), row.transcript_version) for row in rows])
        fitting = [key for key, size in sizes.items() if size * len(rows) <= _TRANSCRIPT_BYTES]
        openings = {}
        for event in (await self._log.read_keys(fitting)).values():
            said = (turn.content for turn in event.read_as(ConversationRecorded).turns if turn.role == "user")
            openings[event.version] = shorten(next(said, ""), _OPENING_WIDTH)
        return openings


async def row_of(log: EventLog, run_id: str, conversation_id: str) -> Row | None:
    if not conversation_id.isalnum():
        return None
    query = f"SELECT {ROW_COLUMNS} FROM result_rows WHERE run_id = $1 AND conversation_id = $2"
    found = await log.database.fetch(query, run_id, conversation_id)
    return Row(*found[0]) if found else None


def _filters(request: api.ListResultRowsRequest, attribution: Attribution) -> dict[str, object]:
    if unknown := set(request.statuses) - set(RANKS):
        raise invalid("statuses", f'has "{min(unknown)}"; use {", ".join(RANKS)}')
    if request.cause and not request.cause.isalnum():
        raise invalid("cause", "is not the id of a cause")
    filters = {
        "rank = ANY(${}::int[])": [RANKS[status] for status in request.statuses] or None,
        "slot = ANY(${}::int[])": list(attribution.slots_showing(request.cause)) if request.cause else None,
        "position(${} IN name) > 0": searchable(request.query) or None,
        "case_index = ${}": request.case_index if request.HasField("case_index") else None,
    }
    return {sql: value for sql, value in filters.items() if value is not None}
