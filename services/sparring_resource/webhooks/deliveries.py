"""The table of deliveries, which is both the queue and the delivery log."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

from sparring.v1.webhook_service_pb2 import WebhookAttempt, WebhookDelivery
from sparring_resource.webhooks.rules import GATE_FAILED, TESTED
from sparring_runtime.events.database import Database
from sparring_runtime.events.migrate import migrate

_MIGRATIONS = Path(__file__).with_name("migrations")
_KEPT_ATTEMPTS = 10
# Longer than the stream keeps an event, or one that came again would be sent again.
_KEPT_DAYS = 14
_ROWS_AT_ONCE = 5000
_IS_DUE = """webhook_id = {0} AND status = 'pending' AND next_attempt_at <= now() AND NOT EXISTS (
    SELECT FROM webhook_deliveries WHERE webhook_id = {0} AND holds_others AND next_attempt_at > now()
)"""


class DeliveryStatus(StrEnum):
    PENDING = auto()
    DELIVERED = auto()
    FAILED = auto()


STATUSES = tuple(DeliveryStatus)


@dataclass(frozen=True)
class Delivery:
    """The migration explains each field."""

    id: str
    webhook_id: str
    event_type: str
    event_time: datetime
    run_id: str = ""
    source_id: str = ""
    source_log: str = ""
    source_position: int = 0
    had_text: bool = False
    run: bytes = b""
    status: str = DeliveryStatus.PENDING
    failure_count: int = 0
    history: bytes = b""


_NAMES = [it.name for it in fields(Delivery)]
_COLUMNS = ", ".join(_NAMES)
_ADD = f"""
INSERT INTO webhook_deliveries ({_COLUMNS}) VALUES ({", ".join(f"${n + 1}" for n in range(len(_NAMES)))})
ON CONFLICT (id) DO NOTHING
"""


def delivery_id(webhook_id: str, event_type: str, source_id: str, time: datetime) -> str:
    """With the time, since after a restore a later event may take the id of one that was lost."""
    return "msg_" + hashlib.sha256(f"{webhook_id} {event_type} {source_id} {time}".encode()).hexdigest()[:32]


class Deliveries:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._has_table = False

    async def add(self, delivery: Delivery) -> None:
        """One that is there already is not queued again."""
        await self._fetch(_ADD, *(getattr(delivery, name) for name in _NAMES))

    async def has_gate_alert(self, webhook_id: str, run_id: str) -> bool:
        where = f"event_type = '{GATE_FAILED}' AND run_id = $1 AND webhook_id = $2"
        return bool(await self._fetch(f"SELECT 1 FROM webhook_deliveries WHERE {where}", run_id, webhook_id))

    async def with_work(self, webhook_ids: Sequence[str]) -> set[str]:
        due = f"SELECT FROM webhook_deliveries WHERE {_IS_DUE.format('asked')}"
        rows = await self._fetch(
            f"SELECT asked FROM unnest($1::text[]) AS asked WHERE EXISTS ({due})", webhook_ids
        )
        return {row[0] for row in rows}

    async def next_due(self, webhook_id: str) -> Delivery | None:
        query = f"SELECT {_COLUMNS} FROM webhook_deliveries WHERE {_IS_DUE.format('$1')} ORDER BY position"
        return next((Delivery(*row) for row in await self._fetch(f"{query} LIMIT 1", webhook_id)), None)

    async def record(
        self, delivery: Delivery, attempt: WebhookAttempt, wait_seconds: float, *, holds_others: bool
    ) -> None:
        history = WebhookDelivery.FromString(delivery.history)
        history.attempt_count += 1
        history.attempts.append(attempt)
        del history.attempts[:-_KEPT_ATTEMPTS]
        on_error = DeliveryStatus.FAILED if delivery.event_type == TESTED else DeliveryStatus.PENDING
        status = on_error if attempt.error else DeliveryStatus.DELIVERED
        await self._fetch(
            "UPDATE webhook_deliveries SET status = $2, history = $3, failure_count = $4, holds_others = $5,"
            " next_attempt_at = now() + make_interval(secs => $6) WHERE id = $1",
            *(delivery.id, status, history.SerializeToString(), delivery.failure_count + bool(attempt.error)),
            *(holds_others and status == DeliveryStatus.PENDING, wait_seconds),
        )

    async def retry(self, webhook_id: str, only_id: str = "", statuses: Sequence[str] = STATUSES) -> int:
        rows = await self._fetch(
            "WITH queued AS (UPDATE webhook_deliveries SET status = 'pending', queued_at = now(),"
            " next_attempt_at = now(), holds_others = false, failure_count = 0 WHERE webhook_id = $1"
            f" AND status = ANY($3) AND (id = $2 OR $2 = '' AND event_type <> '{TESTED}') RETURNING 1)"
            " SELECT count(*) FROM queued",
            *(webhook_id, only_id, list(statuses)),
        )
        return int(rows[0][0])

    async def get(self, delivery_id: str) -> WebhookDelivery:
        return next((it for _, it in await self._listed("id = $1", delivery_id)), WebhookDelivery())

    async def page(
        self, webhook_id: str, status: str, before: int, size: int
    ) -> list[tuple[int, WebhookDelivery]]:
        """With their positions. A `before` of 0 starts at the newest."""
        where = "webhook_id = $1 AND status = ANY($2) AND position < $3 ORDER BY position DESC LIMIT $4"
        return await self._listed(where, webhook_id, [status] if status else STATUSES, before or 2**62, size)

    async def counts(self, webhook_ids: Sequence[str]) -> dict[tuple[str, str], int]:
        """Of undelivered events, by webhook and status."""
        rows = await self._fetch(
            "SELECT webhook_id, status, count(*) FROM webhook_deliveries WHERE webhook_id = ANY($1)"
            f" AND status <> 'delivered' AND event_type <> '{TESTED}' GROUP BY 1, 2",
            webhook_ids,
        )
        return {(webhook_id, status): count for webhook_id, status, count in rows}

    async def remove(self, webhook_id: str) -> None:
        await self._in_batches("DELETE FROM webhook_deliveries", "webhook_id = $1", webhook_id)

    async def expire(self, give_up_seconds: float) -> None:
        await self._in_batches(
            "UPDATE webhook_deliveries SET status = 'failed', holds_others = false",
            "status = 'pending' AND queued_at < now() - make_interval(secs => $1)",
            give_up_seconds,
        )
        old = f"status IN ('delivered', 'failed') AND queued_at < now() - interval '{_KEPT_DAYS} days'"
        await self._in_batches("DELETE FROM webhook_deliveries", old)

    async def _in_batches(self, change: str, where: str, *arguments: Any) -> None:
        """Short statements, so that none meets the time limit."""
        part = f"SELECT position FROM webhook_deliveries WHERE {where} LIMIT {_ROWS_AT_ONCE}"
        query = f"{change} WHERE position = ANY(ARRAY({part})) AND {where} RETURNING 1"
        while len(await self._fetch(query, *arguments)) == _ROWS_AT_ONCE:
            pass

    async def _listed(self, where: str, *arguments: Any) -> list[tuple[int, WebhookDelivery]]:
        columns = "position, id, event_type, event_time, run_id, status, next_attempt_at, history"
        rows = await self._fetch(f"SELECT {columns} FROM webhook_deliveries WHERE {where}", *arguments)
        return [(row["position"], _described(row)) for row in rows]

    async def _fetch(self, sql: str, *arguments: Any) -> list[Any]:
        if not self._has_table:
            # On first use, since most commands never touch a webhook.
            await migrate(self._database, [_MIGRATIONS])
            self._has_table = True
        return await self._database.fetch(sql, *arguments)


def _described(row: Any) -> WebhookDelivery:
    delivery = WebhookDelivery(**{it: row[it] for it in ("id", "event_type", "run_id", "status")})
    delivery.MergeFromString(row["history"])
    delivery.event_time.FromDatetime(row["event_time"])
    if delivery.status == DeliveryStatus.PENDING:
        delivery.next_attempt_at.FromDatetime(row["next_attempt_at"])
    return delivery
