"""A worker's side of a cost limit: it asks the orchestrator before each call, and reports each cost."""

import asyncio
import secrets
import time
from contextlib import suppress
from itertools import count

from sparring.v1.budget_pb2 import (
    BudgetJob,
    BudgetReply,
    BudgetRequest,
    EarlierSpending,
    FinishedCall,
    PlannedCall,
)
from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.outage import Outage, StoreUnavailable
from sparring_runtime.hosting.host import Host

_ANSWER_SECONDS = 5
# Shows that the calls in flight still have a worker.
_HEARTBEAT_SECONDS = 2.0
_FASTEST_POLL_SECONDS, _SLOWEST_POLL_SECONDS = 0.02, 0.25


def budget_subject(owner: str) -> str:
    return f"sparring-budget.{owner or 'shared'}"


class BudgetClient:
    """For one run. Its jobs share one request at a time."""

    def __init__(self, host: Host, run_id: str) -> None:
        self._host = host
        self._run_id = run_id
        self._worker = secrets.token_hex(8)
        self._numbers = count(1)
        self._outage = Outage("The orchestrator", BUS_ERRORS, host.settings.outage_wait_seconds)
        self._wanted: dict[int, tuple[PlannedCall, asyncio.Future[bool]]] = {}
        self._running: set[int] = set()
        # Kept until a request that held them is answered.
        self._reports = BudgetRequest()
        self._flushing: list[asyncio.Future[bool]] = []
        self._changed = asyncio.Event()
        self._changed_at = 0.0
        self._task: asyncio.Task[None] | None = None

    async def start(self, call: PlannedCall) -> bool:
        """Waits for budget, and gives the call its id. False when none is left, or the host drains."""
        call.id = next(self._numbers)
        answer: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self._wanted[call.id] = call, answer
        self._wake()
        try:
            return await answer
        except BaseException:
            self._running.discard(call.id)
            raise
        finally:
            self._wanted.pop(call.id, None)

    def finish(self, call: FinishedCall) -> None:
        """Does not wait, so that a reply is recorded even while the orchestrator is away."""
        self._running.discard(call.id)
        self._reports.finished.append(call)
        self._wake()

    def note_earlier(self, spending: EarlierSpending) -> None:
        self._reports.earlier.append(spending)

    async def flush(self, paused: BudgetJob | None = None) -> None:
        """Returns once the orchestrator has recorded all that was reported."""
        if paused is not None:
            self._reports.paused.append(paused)
        self._flushing.append(flushed := asyncio.get_running_loop().create_future())
        self._wake()
        await flushed

    def close(self) -> None:
        if self._task:
            self._task.cancel()

    def _wake(self) -> None:
        self._changed.set()
        self._changed_at = time.monotonic()
        self._task = self._task or asyncio.create_task(self._keep_asking())

    async def _keep_asking(self) -> None:
        try:
            while self._changed.is_set() or self._wanted or self._running:
                with suppress(TimeoutError):
                    async with asyncio.timeout(self._pause_seconds()):
                        await self._changed.wait()
                await self._outage.retry(self._ask)
        except StoreUnavailable as error:
            for waiting in (*self._flushing, *(answer for _, answer in self._wanted.values())):
                if not waiting.done():
                    waiting.set_exception(error)
        finally:
            self._task = None

    def _pause_seconds(self) -> float:
        """How long to wait before polling for budget that another worker has freed."""
        if not self._wanted:
            return _HEARTBEAT_SECONDS
        return min(_FASTEST_POLL_SECONDS + (time.monotonic() - self._changed_at) / 8, _SLOWEST_POLL_SECONDS)

    async def _ask(self) -> None:
        self._changed.clear()
        if self._host.is_draining:
            self._answer(BudgetReply(refused=list(self._wanted)))
        request = BudgetRequest(
            run_id=self._run_id,
            worker=self._worker,
            sequence=next(self._numbers),
            wanted=[call for call, _ in self._wanted.values()],
            running=self._running,
        )
        request.MergeFrom(self._reports)
        flushing, subject = len(self._flushing), budget_subject(self._host.settings.owner)
        message = await self._host.bus.client.request(subject, request.SerializeToString(), _ANSWER_SECONDS)
        del self._reports.finished[: len(request.finished)]
        del self._reports.earlier[: len(request.earlier)]
        del self._reports.paused[: len(request.paused)]
        self._answer(BudgetReply.FromString(message.data))
        for flushed in self._flushing[:flushing]:
            if not flushed.done():
                flushed.set_result(True)
        del self._flushing[:flushing]

    def _answer(self, reply: BudgetReply) -> None:
        for numbers, is_granted in ((reply.granted, True), (reply.refused, False)):
            for number in numbers:
                if number in self._wanted and not (answer := self._wanted.pop(number)[1]).done():
                    answer.set_result(is_granted)
                    if is_granted:
                        self._running.add(number)
                elif is_granted:
                    # The next request releases its budget.
                    self._changed.set()
