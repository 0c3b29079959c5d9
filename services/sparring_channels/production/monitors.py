"""Each agent's monitor. Its stream also has the batches, so that two replicas never open the same one."""

import asyncio
import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import grpc
from google.protobuf.message import Message
from google.rpc.error_details_pb2 import BadRequest
from google.rpc.status_pb2 import Status

from sparring.v1.production_events_pb2 import MonitorSet
from sparring.v1.production_service_pb2 import Monitor
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_channels.production.table import Table
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_providers.models.secrets import Secrets
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, invalid_fields, stale

DAY = timedelta(days=1)
_LATEST = f"""
SELECT DISTINCT ON (stream) {COLUMNS} FROM events WHERE type = 'MonitorSet' AND {{}}
ORDER BY stream, version DESC
"""
_HISTORY = f"""
SELECT {COLUMNS} FROM events WHERE type = 'MonitorSet' AND stream = $1 AND version >= (
    SELECT coalesce(max(version), 0) FROM events
    WHERE type = 'MonitorSet' AND stream = $1 AND recorded_at < $2
) ORDER BY version
"""
# The etag of a monitor that does not exist yet.
_NO_MONITOR = "0"
_RUBRIC = ("checks", "expected_outcomes", "expected_tool_calls", "evaluation_criteria_override")
_DAILY_LIMIT, _QUIET_SECONDS = 1000, 60
_RUN_SETTINGS = RunConfig(concurrency=4, repetitions=1, timeout_per_test_case_ms=300_000, turn_limit=1)


@dataclass(frozen=True)
class StoredMonitor:
    workspace: str
    monitor: Monitor
    suite_id: str

    @classmethod
    def of(cls, stored: StoredEvent) -> "StoredMonitor":
        event = stored.read_as(MonitorSet)
        event.monitor.etag = str(stored.version)
        return cls(stored.workspace, event.monitor, event.suite_id)


def monitor_stream(agent_id: str) -> str:
    return f"monitor/{agent_id}"


async def monitor_of_batch(log: EventLog, batch_id: str) -> Monitor:
    """As it was when the batch was opened."""
    stream, _, version = batch_id.rpartition("/")
    earlier = "type = 'MonitorSet' AND stream = $1 AND version < $2 ORDER BY version DESC LIMIT 1"
    (stored,) = await log.select(f"SELECT {COLUMNS} FROM events WHERE {earlier}", stream, int(version))
    return StoredMonitor.of(stored).monitor


async def version_of(log: EventLog, stream: str) -> int:
    return last.version if (last := await log.last_of(stream)) else 0


@retry_on_conflict
async def append_last(log: EventLog, workspace: str, stream: str, events: Sequence[Message]) -> None:
    """Appends at the stream's end, for events that are valid whatever came before them."""
    await log.append(stream, await version_of(log, stream), events, workspace=workspace)


class Monitors:
    def __init__(self, resource: grpc.aio.Channel, log: EventLog, table: Table) -> None:
        self._log = log
        self._table = table
        self._suites = SuiteServiceStub(resource)

    async def of_agent(self, agent_id: str) -> StoredMonitor | None:
        return next(iter(await self._latest("stream = $1", monitor_stream(agent_id))), None)

    async def sampling(self) -> list[StoredMonitor]:
        return [it for it in await self._latest("true") if it.monitor.sample_rate]

    async def history(self, agent_id: str, since: datetime) -> list[tuple[datetime, Monitor]]:
        """The monitor in force at `since` and each later one, with when they were saved."""
        saved = await self._log.select(_HISTORY, monitor_stream(agent_id), since)
        return [(it.recorded_at, it.read_as(MonitorSet).monitor) for it in saved]

    async def spent(self, agent_id: str) -> list[Any]:
        """The batches of the last 24 hours, oldest first."""
        since = datetime.now(UTC) - DAY
        return await self._table.batches(
            "agent_id = $1 AND opened_at > $2 ORDER BY opened_at", agent_id, since
        )

    async def set(self, caller: Caller, agent_id: str, given: Monitor) -> None:
        _check(given)
        monitor = Monitor(agent_id=agent_id, sample_rate=given.sample_rate)
        monitor.daily_limit = given.daily_limit or _DAILY_LIMIT
        monitor.quiet_seconds = given.quiet_seconds if given.HasField("quiet_seconds") else _QUIET_SECONDS
        if given.HasField("daily_cost_limit_usd"):
            monitor.daily_cost_limit_usd = given.daily_cost_limit_usd
        suite_id = await self._save(caller, given, monitor)
        if monitor.HasField("daily_cost_limit_usd"):
            await asyncio.to_thread(_refuse_unpriced, monitor)
        event = MonitorSet(monitor=monitor, suite_id=suite_id, actor=caller.actor)
        await self._append_unless_changed(caller.workspace, event, given.etag)

    async def remove_all(self, caller: Caller) -> None:
        for stored_monitor in await self._latest("workspace = $1", caller.workspace):
            stream = monitor_stream(stored_monitor.monitor.agent_id)
            await append_last(self._log, caller.workspace, stream, [MonitorSet(actor=caller.actor)])

    @retry_on_conflict
    async def _append_unless_changed(self, workspace: str, event: MonitorSet, etag: str) -> None:
        stream = monitor_stream(event.monitor.agent_id)
        version, current = await version_of(self._log, stream), await self.of_agent(event.monitor.agent_id)
        if etag and etag != (current.monitor.etag if current else _NO_MONITOR):
            raise stale("the monitor")
        await self._log.append(stream, version, [event], workspace=workspace)

    async def _save(self, caller: Caller, given: Monitor, monitor: Monitor) -> str:
        """As a suite, which the catalogue checks and takes the keys out of. `monitor` gets the outcome."""
        config = copy(_RUN_SETTINGS)
        if given.HasField("judge"):
            config.judge.CopyFrom(given.judge)
        case = Case(name="rubric", **{it: getattr(given.rubric, it) for it in _RUBRIC})
        # A server will judge by it, so a local command's is held to a server's rules too.
        metadata = (caller if caller.is_external else Caller(caller.workspace, "monitor")).metadata
        request = SaveSuiteRequest(name="monitor", config=config, cases=[case])
        try:
            suite_id: str = (await self._suites.SaveSuite(iter([request]), metadata=metadata)).suite_id
        except grpc.aio.AioRpcError as error:
            if violations := _in_monitors_fields(error):
                raise invalid_fields(violations) from None
            raise
        async for part in self._suites.ReadSuite(ReadSuiteRequest(suite_id=suite_id), metadata=metadata):
            if part.config.HasField("judge"):
                monitor.judge.CopyFrom(part.config.judge)
            for case in part.cases:
                monitor.rubric.CopyFrom(Case(**{it: getattr(case, it) for it in _RUBRIC}))
        return suite_id

    async def _latest(self, condition: str, *arguments: str) -> list[StoredMonitor]:
        found = map(StoredMonitor.of, await self._log.select(_LATEST.format(condition), *arguments))
        return [it for it in found if it.suite_id]


def _in_monitors_fields(error: grpc.aio.AioRpcError) -> list[tuple[str, str]]:
    """The catalogue names the fields of the suite, which the caller never saw."""
    packed = dict(tuple(error.trailing_metadata() or ())).get("grpc-status-details-bin", b"")
    request = BadRequest()
    for detail in Status.FromString(packed).details:
        detail.Unpack(request)
    return [
        (re.sub(r"^cases\[0\]", "monitor.rubric", re.sub(r"^config", "monitor", it.field)), it.description)
        for it in request.field_violations
    ]


def _refuse_unpriced(monitor: Monitor) -> None:
    """The orchestrator would refuse each of its batches."""
    config = RunConfig(judge=monitor.judge)
    unpriced = unpriced_models(config, Secrets({}, local=False))
    if cause := unpriced_call(unpriced, config, [monitor.rubric], calls_agent=False):
        raise invalid("monitor.daily_cost_limit_usd", cause)


def _check(monitor: Monitor) -> None:
    rubric = monitor.rubric
    if not 0 <= monitor.sample_rate <= 1:
        raise invalid("monitor.sample_rate", "must be from 0 to 1")
    if monitor.daily_limit < 0:
        raise invalid("monitor.daily_limit", "must not be negative")
    if not 0 <= monitor.quiet_seconds <= DAY.total_seconds() / 2:
        raise invalid("monitor.quiet_seconds", "must be from 0 to 43,200")
    if monitor.HasField("daily_cost_limit_usd") and not 1e-9 <= monitor.daily_cost_limit_usd < 1e9:
        raise invalid("monitor.daily_cost_limit_usd", "must be a positive amount")
    if monitor.HasField("judge") and not monitor.judge.model.model.strip():
        raise invalid("monitor.judge.model", "is needed for metrics and a score that passes")
    if not monitor.HasField("judge") and rubric.expected_outcomes:
        raise invalid("monitor.judge", "is needed to decide expected outcomes")
    if not (monitor.HasField("judge") or rubric.checks or rubric.expected_tool_calls):
        raise invalid("monitor", "has nothing to decide by; give a judge, or checks")
