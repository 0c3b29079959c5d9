"""The job loop of the simulator and the judge. A job is done once, however often it is delivered."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from google.protobuf.message import DecodeError, Message
from nats.aio.msg import Msg

from sparring.v1.budget_pb2 import BudgetJob, EarlierSpending, RepliesKept
from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import (
    CaseSnapshotted,
    ConversationFailed,
    ConversationRequested,
    Delivery,
    Event,
    JudgingFailed,
    JudgingRequested,
    RunAmended,
    RunRequested,
)
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.budget_client import BudgetClient
from sparring_domain.jobs.masked_jobs import MaskedJobs
from sparring_domain.jobs.metering import CallRefused, Meter, current_meter
from sparring_domain.jobs.run_clients import RunClients, Uses
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.statuses import Stage
from sparring_providers.models.client import ModelClient
from sparring_runtime.events.consumer import Queue, Requeue
from sparring_runtime.events.event import StoredEvent, payload
from sparring_runtime.events.subjects import public_subject
from sparring_runtime.events.work_outlet import WorkOutlet
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.conversation_trace import STAGE_OF_EVENT, span_context_of
from sparring_runtime.telemetry.spans import current_span_context

logger = logging.getLogger("sparring.worker")

_RUNS_REMEMBERED = 256
_RESUME_POLL_SECONDS = 0.02

Record = Callable[[Sequence[Message]], Awaitable[None]]


class Job(NamedTuple):
    workspace: str
    conversation: ConversationRef
    config: RunConfig
    case: Case
    # The rest of the delivery's context.
    attachments: Sequence[Event]
    # What earlier workers recorded of this job.
    history: Sequence[StoredEvent]
    record: Record
    # An earlier run's record of the same case and repetition, whose replies may be reused.
    reusable: Sequence[Event] = ()


Work = Callable[[Job], Awaitable[None]]


@dataclass(frozen=True)
class JobKind:
    queue: str
    request: type[ConversationRequested | JudgingRequested]
    # Streams are named "<prefix>/<conversation id>".
    stream_prefix: str
    # The events that end a job's stream.
    endings: Collection[str]
    # Which of a run's secrets the work needs. A worker fetches no others.
    uses: Uses
    work_with: Callable[[ModelClient], Work]
    give_up: Callable[[Job, str], Awaitable[None]]
    # What the calls in a job's history cost.
    spent: Callable[[Job], EarlierSpending] = lambda _: EarlierSpending()


class Worker:
    def __init__(self, host: Host, store: Store, answers: WorkOutlet, job_kind: JobKind) -> None:
        self._host = host
        self._store = store
        self._answers = answers
        self._job_kind = job_kind
        self._run_clients = RunClients(host, job_kind.uses, MaskedJobs(host, job_kind).work_with)
        self._do = self._run_clients.plain if host.settings.is_local else self._do_with_secrets
        self._runs: OrderedDict[str, RunRequested] = OrderedDict()
        self._budgets: dict[str, BudgetClient] = {}
        self._cancelled_at: OrderedDict[str, int] = OrderedDict()
        self._working: dict[asyncio.Timeout, Event] = {}

    async def start(self) -> None:
        # A counter that first appears at 1 shows no increase.
        for stage in Stage:
            metrics.ERRORS.add(0, stage.value)
        await self._host.bus.client.subscribe(public_subject("*", "*", "RunCancelled"), cb=self._cancel)
        await self._host.bus.client.subscribe(public_subject("*", "*", "RunAmended"), cb=self._note_limit)
        self._host.cleanup.callback(self._close_budgets)
        accepts = (self._job_kind.request.__name__,)
        self._host.consume(
            Queue(self._job_kind.queue, accepts, self._host.settings.slots, self._work, self._give_up)
        )

    async def _work(self, delivery: Delivery) -> None:
        while not self._host.may_work.is_set():
            if self._host.is_draining:
                raise Requeue
            await asyncio.sleep(_RESUME_POLL_SECONDS)
        if self._is_cancelled(delivery.event):
            return
        try:
            # A timeout with no deadline, which a cancelled run brings forward.
            async with asyncio.timeout(None) as scope:
                self._working[scope] = delivery.event
                await self._once(delivery, self._do)
        except TimeoutError:
            if not scope.expired():
                raise
        finally:
            del self._working[scope]

    async def _do_with_secrets(self, job: Job) -> None:
        try:
            work = await self._run_clients.for_run(job.workspace, job.conversation.run_id, job.config)
        except CannotFetch as error:
            await self._job_kind.give_up(job, str(error))
        else:
            await work(job)

    async def _give_up(self, delivery: Delivery, reason: str) -> None:
        await self._once(delivery, lambda job: self._job_kind.give_up(job, reason))

    async def _once(self, delivery: Delivery, act: Work) -> None:
        request: ConversationRequested | JudgingRequested = payload(delivery.event, self._job_kind.request)
        conversation = request.conversation
        # Calls go below a span that is derived from the log. The job's own span is lost in a crash.
        current_span_context.set(
            span_context_of(conversation.conversation_id, STAGE_OF_EVENT[delivery.event.type])
        )
        stream = f"{self._job_kind.stream_prefix}/{conversation.conversation_id}"
        async with self._store.claims.holding(stream, across_processes=not self._host.settings.is_local):
            history = await self._store.log.read_stream(stream)
            if history and history[-1].type in self._job_kind.endings:
                await self._answers.resend(history[-1])
                return
            logger.debug("working on %s, which has %d events", stream, len(history))
            run, snapshot, *attachments = delivery.context[:]
            reusable = []
            if request.HasField("reusable"):
                count = bool(request.reusable.transcript_version) + bool(request.reusable.result_version)
                attachments, reusable = attachments[:-count], attachments[-count:]
            case = payload(snapshot, CaseSnapshotted).case
            record = self._recorder(stream, len(history), delivery.event)
            requested = self._requested(conversation.run_id, run)
            workspace, config = delivery.event.workspace, requested.config
            job = Job(workspace, conversation, config, case, attachments, history, record, reusable)
            # An earlier release's jobs have no `has_cost_limit`.
            has_limit = request.has_cost_limit or requested.HasField("max_cost_usd")
            if has_limit or conversation.run_id in self._host.limited_runs:
                await self._within_limit(act, job, delivery.event)
            else:
                await act(job)

    async def _within_limit(self, act: Work, job: Job, request: Event) -> None:
        """A job that is refused a call keeps what it paid for, and is left unanswered until `resume`."""
        ref, budget = job.conversation, self._budget(request.run_id)
        is_judging = self._job_kind.request is JudgingRequested
        key = BudgetJob(
            slot=ref.slot, attempt=ref.attempt, is_judging=is_judging, request_version=request.version
        )
        is_keeping = job.history and job.history[-1].type == RepliesKept.__name__
        kept = job.history[-1].read_as(RepliesKept).replies if is_keeping else ()
        job = job._replace(history=[it for it in job.history if it.type != RepliesKept.__name__])
        if job.history:
            earlier = self._job_kind.spent(job)
            earlier.job.CopyFrom(key)
            budget.note_earlier(earlier)
        entered = current_meter.set(meter := Meter(budget, key, kept))
        is_refused = is_requeued = False
        try:
            await act(job)
        except* CallRefused:
            is_refused = True
        except* Requeue:
            is_requeued = True
        finally:
            current_meter.reset(entered)
        if is_refused and meter.kept:
            await job.record([RepliesKept(replies=meter.kept)])
        is_requeued |= is_refused and self._host.is_draining
        await budget.flush(key if is_refused and not is_requeued else None)
        if is_requeued:
            raise Requeue

    def _budget(self, run_id: str) -> BudgetClient:
        if run_id not in self._budgets:
            working = {request.run_id for request in self._working.values()}
            if len(self._budgets) >= _RUNS_REMEMBERED:
                self._budgets = {run: it for run, it in self._budgets.items() if run in working}
            self._budgets[run_id] = BudgetClient(self._host, run_id)
        return self._budgets[run_id]

    def _close_budgets(self) -> None:
        for budget in self._budgets.values():
            budget.close()

    def _recorder(self, stream: str, version: int, request: Event) -> Record:
        run_id, workspace = request.run_id, request.workspace

        async def record(messages: Sequence[Message]) -> None:
            nonlocal version
            try:
                await self._store.log.append(stream, version, messages, run_id=run_id, workspace=workspace)
            except Conflict:
                raise Requeue from None
            version += len(messages)
            if isinstance(last := messages[-1], ConversationFailed | JudgingFailed):
                metrics.ERRORS.add(1, last.failure.stage)
                logger.debug("%s ended in an error of stage %s", stream, last.failure.stage)
            # A job whose run has just got a cost limit starts again, with a meter.
            lacks_meter = run_id in self._host.limited_runs and current_meter.get() is None
            is_last = type(last).__name__ in self._job_kind.endings or isinstance(last, RepliesKept)
            if (self._host.is_draining or lacks_meter) and not is_last:
                raise Requeue

        return record

    def _requested(self, run_id: str, run: Event) -> RunRequested:
        if run_id not in self._runs:
            self._runs[run_id] = payload(run, RunRequested)
            if len(self._runs) > _RUNS_REMEMBERED:
                self._runs.popitem(last=False)
        return self._runs[run_id]

    async def _note_limit(self, message: Msg) -> None:
        with suppress(DecodeError):
            amended = RunAmended.FromString(message.data)
            if amended.HasField("max_cost_usd") and not amended.by_review:
                self._host.limited_runs.add(amended.run_id)

    def _is_cancelled(self, request: Event) -> bool:
        """A request made after the cancellation belongs to a resumed run."""
        return request.version < self._cancelled_at.get(request.run_id, 0)

    async def _cancel(self, message: Msg) -> None:
        version = (message.headers or {}).get("ce-id", "").rpartition("/")[2]
        if not version.isdecimal():
            return
        self._cancelled_at[message.subject.split(".")[-2]] = int(version)
        if len(self._cancelled_at) > _RUNS_REMEMBERED:
            self._cancelled_at.popitem(last=False)
        for scope, request in self._working.items():
            if self._is_cancelled(request) and not scope.expired():
                scope.reschedule(0)
