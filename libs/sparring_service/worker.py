"""What the simulator and the judge do alike: one job a conversation, done once however often it comes."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from google.protobuf.message import Message
from nats.aio.msg import Msg

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import (
    CaseSnapshotted,
    ConversationFailed,
    ConversationRequested,
    Delivery,
    Event,
    JudgingFailed,
    JudgingRequested,
    RunRequested,
)
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_events.consumer import HandBack, Queue
from sparring_events.event import StoredEvent, payload
from sparring_events.subjects import public_subject
from sparring_events.work_outlet import WorkOutlet
from sparring_events.writer import Conflict
from sparring_service.host import Host, Store
from sparring_service.outfitter import Outfitter, Uses
from sparring_service.run_secrets import CannotFetch
from sparring_telemetry import metrics
from sparring_telemetry.conversation_trace import STAGE_OF_EVENT, place_of
from sparring_telemetry.spans import current_place

if TYPE_CHECKING:
    from sparring_models.client import ModelClient

logger = logging.getLogger("sparring.worker")

_RUNS_REMEMBERED = 256
_STAGES = ("agent", "user", "timeout", "judge")

Record = Callable[[Sequence[Message]], Awaitable[None]]


@dataclass(frozen=True, slots=True)
class Job:
    workspace: str
    conversation: ConversationRef
    config: RunConfig
    case: Case
    # The rest of the delivery's context.
    attachments: Sequence[Event]
    # What earlier workers recorded of this job.
    history: Sequence[StoredEvent]
    record: Record


Work = Callable[[Job], Awaitable[None]]


@dataclass(frozen=True)
class Trade:
    queue: str
    request: type[ConversationRequested | JudgingRequested]
    # Streams are named "<prefix>/<conversation id>".
    stream_prefix: str
    # The events that end a job's stream.
    endings: Collection[str]
    # Which of a run's secrets the work needs. A worker fetches no others.
    uses: Uses
    work_with: Callable[["ModelClient"], Work]
    give_up: Callable[[Job, str], Awaitable[None]]


class Worker:
    def __init__(self, host: Host, store: Store, answers: WorkOutlet, trade: Trade) -> None:
        self._host = host
        self._store = store
        self._answers = answers
        self._trade = trade
        self._outfitter = Outfitter(host, trade.uses, trade.work_with)
        self._do = self._outfitter.plain if host.settings.is_local else self._do_with_secrets
        self._configs: OrderedDict[str, RunConfig] = OrderedDict()
        self._cancelled_at: OrderedDict[str, int] = OrderedDict()
        self._working: dict[asyncio.Timeout, Event] = {}

    async def start(self) -> None:
        # A counter that first appears at 1 shows no increase.
        for stage in _STAGES:
            metrics.ERRORS.add(0, stage)
        await self._host.bus.client.subscribe(public_subject("*", "*", "RunCancelled"), cb=self._cancel)
        accepts = (self._trade.request.__name__,)
        self._host.consume(
            Queue(self._trade.queue, accepts, self._host.settings.slots, self._work, self._give_up)
        )

    async def _work(self, delivery: Delivery) -> None:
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
            work = await self._outfitter.for_run(job.workspace, job.conversation.run_id, job.config)
        except CannotFetch as error:
            await self._trade.give_up(job, str(error))
        else:
            await work(job)

    async def _give_up(self, delivery: Delivery, reason: str) -> None:
        await self._once(delivery, lambda job: self._trade.give_up(job, reason))

    async def _once(self, delivery: Delivery, act: Work) -> None:
        request: ConversationRequested | JudgingRequested = payload(delivery.event, self._trade.request)
        conversation = request.conversation
        # Calls go below a span that the log vouches for. The job's own span would die with this process.
        current_place.set(place_of(conversation.conversation_id, STAGE_OF_EVENT[delivery.event.type]))
        stream = f"{self._trade.stream_prefix}/{conversation.conversation_id}"
        async with self._store.claims.holding(stream, across_processes=not self._host.settings.is_local):
            history = await self._store.log.read_stream(stream)
            if history and history[-1].type in self._trade.endings:
                await self._answers.resend(history[-1])
                return
            logger.debug("working on %s, which has %d events", stream, len(history))
            run, snapshot, *attachments = delivery.context
            case = payload(snapshot, CaseSnapshotted).case
            record = self._recorder(stream, len(history), delivery.event)
            config = self._config(conversation.run_id, run)
            await act(Job(delivery.event.workspace, conversation, config, case, attachments, history, record))

    def _recorder(self, stream: str, version: int, request: Event) -> Record:
        run_id, workspace = request.run_id, request.workspace

        async def record(messages: Sequence[Message]) -> None:
            nonlocal version
            try:
                await self._store.log.append(stream, version, messages, run_id=run_id, workspace=workspace)
            except Conflict:
                raise HandBack from None
            version += len(messages)
            if isinstance(last := messages[-1], ConversationFailed | JudgingFailed):
                metrics.ERRORS.add(1, last.failure.stage)
                logger.debug("%s ended in an error of stage %s", stream, last.failure.stage)
            if self._host.is_draining and type(messages[-1]).__name__ not in self._trade.endings:
                raise HandBack

        return record

    def _config(self, run_id: str, run: Event) -> RunConfig:
        if run_id not in self._configs:
            self._configs[run_id] = payload(run, RunRequested).config
            if len(self._configs) > _RUNS_REMEMBERED:
                self._configs.popitem(last=False)
        return self._configs[run_id]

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
