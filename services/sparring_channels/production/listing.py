"""A filtered page of a workspace's production conversations."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from sparring.v1.production_service_pb2 import ListProductionConversationsRequest
from sparring_channels.production.rows import SOURCES, Row
from sparring_channels.production.table import SHOWN, Table
from sparring_channels.statuses import ProductionStatus
from sparring_runtime.hosting.paging import page_size
from sparring_runtime.hosting.refusals import invalid

_EPOCH, _MICROSECOND = datetime.fromtimestamp(0, UTC), timedelta(microseconds=1)
_TOKEN = re.compile(r"([0-4])\.([0-9]{1,17})\.([0-9a-f]{32})")


async def list_rows(
    table: Table, workspace: str, agent_id: str, request: ListProductionConversationsRequest
) -> tuple[list[Row], str]:
    """With the token of the next page, which new arrivals do not shift."""
    for field, choices in (("status", ProductionStatus), ("source", SOURCES)):
        if (value := getattr(request, field)) not in ("", *choices):
            raise invalid(field, f'is "{value}"; use one of {", ".join(choices)}')
    if not (token := _TOKEN.fullmatch(request.page_token)) and request.page_token:
        raise invalid("page_token", "is not one that this server gave out")
    if not 0 <= request.started_after.seconds < 2**37:
        raise invalid("started_after", "is not a time after 1970")
    size, rows = page_size(request.page_size), list[tuple[int, Row]]()
    statuses = [request.status] if request.status or not request.failed_first else list(ProductionStatus)
    for rank, status in list(enumerate(statuses))[int(token[1]) if token else 0 :]:
        equal = {"workspace": workspace, "agent_id": agent_id, "status": status, "source": request.source}
        wanted = {name: it for name, it in (equal | {"agent_version": request.agent_version}).items() if it}
        is_resumed = token and rank == int(token[1])
        before: tuple[Any, ...] = (datetime.max.replace(tzinfo=UTC), "")
        if token and is_resumed:
            before = (_EPOCH + int(token[2]) * _MICROSECOND, token[3])
        conditions = "".join(f" AND {name} = ${place}" for place, name in enumerate(wanted, 5))
        found = await table.where(
            f"{SHOWN} AND (started_at, id) < ($1, $2) AND started_at > $3{conditions}"
            " ORDER BY started_at DESC, id DESC LIMIT $4",
            *(*before, request.started_after.ToDatetime(UTC), size + 1 - len(rows), *wanted.values()),
        )
        rows += [(rank, row) for row in found]
        if len(rows) > size:
            rank, last = rows[size - 1]
            microseconds = (last.started_at - _EPOCH) // _MICROSECOND
            return [row for _, row in rows[:size]], f"{rank}.{microseconds}.{last.id}"
    return [row for _, row in rows], ""
