"""Has conversations judged, a batch to a run. Each step is safe to repeat, on any replica."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import grpc

from sparring.v1 import production_events_pb2 as events
from sparring.v1.agent_service_pb2 import GetAgentRequest, GetAgentVersionRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.conversation_pb2 import Failure, Recording
from sparring.v1.recording_service_pb2 import JudgeRecordingsRequest
from sparring.v1.recording_service_pb2_grpc import RecordingServiceStub
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import CancelRunRequest, GetRunRequest, ListResultsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_channels.production.drafting import broken_part
from sparring_channels.production.monitors import (
    DAY,
    Monitors,
    StoredMonitor,
    append_last,
    monitor_of_batch,
    monitor_stream,
    version_of,
)
from sparring_channels.production.reading import read_transcript
from sparring_channels.production.rows import Row, conversation_stream
from sparring_channels.production.sampling import BATCH_SIZE, allowance, sample_windows
from sparring_channels.production.spans.transcript import NO_TEXT
from sparring_channels.production.table import SHOWN, Table
from sparring_channels.statuses import ProductionStatus
from sparring_domain.statuses import RunStatus, Stage
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict, retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.paging import all_items
from sparring_runtime.hosting.refusals import not_now

_OURS = f"agent_id = $1 AND NOT is_erased AND {SHOWN}"
_UNTRIED = "status = 'unjudged' OR (is_outdated AND status <> 'judging')"
# Only a request tries the judge's errors again: a sample would spend the day's limit on a refused key.
_UNJUDGED = f"{_OURS} AND ({_UNTRIED} OR is_judge_error)"
_DUE = f"""{_OURS} AND ({_UNTRIED}) AND has_text AND NOT is_open AND updated_at > $2
AND (source = 'chat' OR updated_at <= $3) AND EXISTS (
    SELECT FROM unnest($5::timestamptz[], $6::timestamptz[], $7::text[]) AS drawn (since, until, bound)
    WHERE updated_at BETWEEN since AND until AND id < bound
) ORDER BY updated_at DESC LIMIT $4"""
_REFUSED = (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND, grpc.StatusCode.FAILED_PRECONDITION)
_POLL_SECONDS = 0.1


class Judging:
    def __init__(self, host: Host, store: Store, table: Table, monitors: Monitors) -> None:
        self._log: EventLog = store.log
        self._claims = store.claims
        self._table = table
        self._monitors = monitors
        self._agents = AgentServiceStub(host.channel("resource"))
        self._runs = RunServiceStub(host.channel("orchestrator"))
        self._recordings = RecordingServiceStub(host.channel("orchestrator"))

    async def open_sample_batch(self, stored_monitor: StoredMonitor) -> None:
        """Opens a batch of the sample, if one is due."""
        monitor, now = stored_monitor.monitor, datetime.now(UTC)
        stream = monitor_stream(monitor.agent_id)
        version = await version_of(self._log, stream)
        count, cost = allowance(monitor, await self._monitors.spent(monitor.agent_id), now)
        since, quiet = now - DAY, now - timedelta(seconds=monitor.quiet_seconds)
        windows = sample_windows(await self._monitors.history(monitor.agent_id, since), now)
        columns = zip(*windows, strict=True)
        if due := await self._table.where(_DUE, monitor.agent_id, since, quiet, count, *columns):
            batches = _batches(due, stored_monitor, "", cost)[:1]
            with suppress(Conflict):
                await self._log.append(stream, version, batches, workspace=stored_monitor.workspace)

    async def judge_now(self, caller: Caller, agent_id: str, ids: list[str]) -> list[str]:
        """With no `ids`, the newest with no verdict or an outdated one. Gives the ids once judged."""
        rows = await self._open_now(caller, agent_id, ids)
        ids = ids or [it.id for it in rows]
        while batches := await self._table.batches("is_open AND conversation_ids && $1", ids):
            for batch in batches:
                await self.advance(batch["id"])
            await asyncio.sleep(_POLL_SECONDS)
        return ids

    async def has_unjudged(self, agent_id: str, before: datetime, tried: list[str]) -> bool:
        others = f"{_UNJUDGED} AND updated_at < $2 AND id <> ALL($3) LIMIT 1"
        return bool(await self._table.where(others, agent_id, before, tried))

    async def advance(self, batch_id: str, *, must_end: bool = False) -> None:
        """Sends the batch, or takes its verdicts if its run has ended."""
        async with self._claims.holding(batch_id, across_processes=True):
            for batch in await self._table.batches("id = $1 AND is_open", batch_id):
                metadata = Caller(batch["workspace"]).metadata
                try:
                    run_id = batch["run_id"] or await self._send(batch)
                except grpc.aio.AioRpcError as error:
                    if error.code() not in _REFUSED:
                        raise
                    await self._close(batch, Run(status=RunStatus.FAILED, status_reason=error.details()), {})
                    return
                run = await self._runs.GetRun(GetRunRequest(run_id=run_id), metadata=metadata)
                # The command that held an interrupted run is gone.
                if run.status == RunStatus.RUNNING and (must_end or run.status_reason == "interrupted"):
                    run = await self._runs.CancelRun(CancelRunRequest(run_id=run_id), metadata=metadata)
                if run.status != RunStatus.RUNNING:
                    request = ListResultsRequest(run_id=run.id)
                    results = all_items(self._runs.ListResults, request, "results", metadata)
                    await self._close(batch, run, {it.case_name: it async for it in results})

    @retry_on_conflict
    async def _open_now(self, caller: Caller, agent_id: str, ids: list[str]) -> list[Row]:
        stream = monitor_stream(agent_id)
        # Read before the table is, so that a batch opened meanwhile is a conflict.
        version = await version_of(self._log, stream)
        if not (stored := await self._monitors.of_agent(agent_id)):
            raise not_now("the agent has no monitor to judge by; `sparring production monitor` sets one")
        newest = f"{_UNJUDGED} ORDER BY is_judge_error, started_at DESC LIMIT {BATCH_SIZE}"
        rows = await (self._table.with_ids(ids) if ids else self._table.where(newest, agent_id))
        waiting = [it for it in rows if it.status != ProductionStatus.JUDGING]
        batches = _batches(waiting, stored, caller.actor, None)
        await self._log.append(stream, version, batches, workspace=stored.workspace)
        return rows

    async def _send(self, batch: Any) -> str:
        stream, _, version = batch["id"].rpartition("/")
        (stored,) = (await self._log.read_keys([(stream, int(version))])).values()
        opened, caller = stored.read_as(events.ProductionBatchOpened), Caller(batch["workspace"])
        head = JudgeRecordingsRequest(request_id=batch["id"], suite_id=opened.suite_id, kind=opened.kind)
        if opened.HasField("max_cost_usd"):
            head.max_cost_usd = opened.max_cost_usd
        agent = await self._agents.GetAgent(
            GetAgentRequest(agent_id=batch["agent_id"]), metadata=caller.metadata
        )
        head.origin.agent_id, head.origin.agent_slug = agent.id, agent.slug
        head.origin.agent_version = opened.agent_version
        # Spans may name a version that the catalogue never had.
        known = opened.agent_version if opened.agent_version <= agent.published_version else 0
        wanted = GetAgentVersionRequest(agent_id=agent.id, version=known, resolve_model=True)
        head.agent.CopyFrom((await self._agents.GetAgentVersion(wanted, metadata=caller.metadata)).definition)
        requests = [head]
        for row in await self._table.with_ids(batch["conversation_ids"], f"NOT is_erased AND {SHOWN}"):
            spoken = (await read_transcript(self._log, row)).conversation
            if not (spoken.transcript or spoken.HasField("error")):
                spoken.error.stage, spoken.error.message = Stage.AGENT, NO_TEXT
            failure = spoken.error if spoken.HasField("error") else None
            recording = Recording(turns=spoken.transcript, failure=failure)
            requests.append(JudgeRecordingsRequest(name=row.id, recording=recording))
        run_id = (await self._recordings.JudgeRecordings(iter(requests), metadata=caller.metadata)).run_id
        await self.note(batch, events.ProductionBatchSent(batch_id=batch["id"], run_id=run_id))
        return run_id

    async def _close(self, batch: Any, run: Run, results: dict[str, Result]) -> None:
        rubric = (await monitor_of_batch(self._log, batch["id"])).rubric

        async def record(conversation_id: str) -> None:
            judged = _judged(run, results.get(conversation_id, Result()), rubric)
            judged.conversation_id, judged.batch_id = conversation_id, batch["id"]
            await append_last(self._log, batch["workspace"], conversation_stream(conversation_id), [judged])

        waiting = "id = ANY($1) AND batch_id = $2 AND status = 'judging'"
        rows = await self._table.where(waiting, batch["conversation_ids"], batch["id"])
        await asyncio.gather(*(record(it.id) for it in rows))
        # With the calls that reported no cost, or each batch would have the whole day's limit again.
        cost = max(run.committed_nano_usd, run.progress.cost_nano_usd)
        await self.note(batch, events.ProductionBatchClosed(batch_id=batch["id"], cost_nano_usd=cost))

    async def note(self, batch: Any, event: Any) -> None:
        await append_last(self._log, batch["workspace"], monitor_stream(batch["agent_id"]), [event])


def _batches(
    rows: list[Row], stored_monitor: StoredMonitor, actor: str, cost: float | None
) -> list[events.ProductionBatchOpened]:
    """A run has one version of the agent. Second verdicts go into a run of their own kind."""
    batches: dict[tuple[int, str], events.ProductionBatchOpened] = {}
    for row in rows:
        has_verdict = row.status in (ProductionStatus.PASSED, ProductionStatus.FAILED)
        kind = "production_rejudged" if has_verdict else "production"
        new = events.ProductionBatchOpened(
            agent_version=row.agent_version,
            suite_id=stored_monitor.suite_id,
            kind=kind,
            max_cost_usd=cost,
            actor=actor,
        )
        batches.setdefault((row.agent_version, kind), new).conversation_ids.append(row.id)
    return list(batches.values())


def _judged(run: Run, result: Result, rubric: Case) -> events.ProductionJudged:
    if result.HasField("verdict"):
        broken = broken_part(rubric, result.verdict)
        return events.ProductionJudged(
            run_id=run.id, status=result.status, verdict=result.verdict, broken=broken
        )
    if result.HasField("error"):
        return events.ProductionJudged(run_id=run.id, status=ProductionStatus.ERROR, error=result.error)
    if run.status == RunStatus.FAILED:
        error = Failure(stage=Stage.JUDGE, message=run.status_reason, is_setup=True)
        return events.ProductionJudged(run_id=run.id, status=ProductionStatus.ERROR, error=error)
    return events.ProductionJudged(status=ProductionStatus.UNJUDGED)
