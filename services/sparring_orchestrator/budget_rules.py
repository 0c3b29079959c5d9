"""Which calls may start under a cost limit. Pure.

Money is reserved for every call in flight but one, and that one starts only while the rest leave the run
under its limit. So the run overshoots by that call at the most.
"""

from collections.abc import Iterator

from google.protobuf.message import Message

from sparring.v1.budget_pb2 import (
    BudgetChanged,
    BudgetJob,
    BudgetReply,
    BudgetRequest,
    FinishedCall,
    JobPaused,
    PlannedCall,
)
from sparring_orchestrator.spending import LastRequest, Spending, job_key
from sparring_orchestrator.state import Attempt, RunState

# A worker with calls in flight asks more often than this, and is noted as alive this often.
RENEW_SECONDS = 5
GONE_SECONDS = 20
# A call's reserve is a multiple of its payee's highest cost so far. The multiple shrinks as more calls
# of the same shape are answered.
_FIRST_MARGIN, _LEAST_MARGIN = 100, 4


def decide(run: RunState, request: BudgetRequest, now: float) -> tuple[list[Message], BudgetReply]:
    """Counts a call once, however often it is reported."""
    if run.is_finished:
        return [], BudgetReply(refused=[call.id for call in request.wanted])
    spending = run.spending or Spending()
    last = spending.workers.get(request.worker, LastRequest(0, now))
    if request.sequence < last.sequence:
        return [], BudgetReply()
    change = BudgetChanged(
        earlier=[
            it
            for it in request.earlier
            if _awaited(run, it.job) and job_key(it.job) not in spending.open_jobs
        ],
        finished=_finished(spending, request),
        lost=_lost(spending, request, now),
    )
    after = run.draft()
    after.apply(_with_sender(change, request, now))
    reply = _admit(after, request, change)
    events: list[Message] = []
    if change.ListFields() or (request.running and now - last.time > RENEW_SECONDS):
        events.append(_with_sender(change, request, now))
    for job in {job_key(it): it for it in request.paused if _is_latest(run, it)}.values():
        events.append(JobPaused(job=job))
    return events, reply


def _with_sender(change: BudgetChanged, request: BudgetRequest, now: float) -> BudgetChanged:
    full = BudgetChanged(worker=request.worker, sequence=request.sequence, time=now)
    full.MergeFrom(change)
    return full


def _awaited(run: RunState, job: BudgetJob) -> Attempt | None:
    attempt = (run.judging if job.is_judging else run.talking).get(job.slot)
    return attempt if attempt and attempt.number == job.attempt else None


def _is_latest(run: RunState, job: BudgetJob) -> bool:
    return (attempt := _awaited(run, job)) is not None and attempt.request_version == job.request_version


def _finished(spending: Spending, request: BudgetRequest) -> Iterator[FinishedCall]:
    yield from (it for it in request.finished if (request.worker, it.id) in spending.calls)
    known = {*request.running, *(it.id for it in request.wanted), *(it.id for it in request.finished)}
    for worker, number in spending.running():
        if worker == request.worker and number not in known:
            # The worker stopped waiting before it learned that it might call.
            yield FinishedCall(id=number)


def _lost(spending: Spending, request: BudgetRequest, now: float) -> Iterator[BudgetChanged.Lost]:
    """A job has one worker at a time, so one that asks for it has taken it over."""
    taken_over = {job_key(call.job) for call in request.wanted}
    for (worker, number), call in spending.running().items():
        is_silent = now - spending.workers[worker].time > GONE_SECONDS
        if worker != request.worker and (is_silent or job_key(call.planned.job) in taken_over):
            yield BudgetChanged.Lost(worker=worker, id=number)


def _admit(run: RunState, request: BudgetRequest, change: BudgetChanged) -> BudgetReply:
    """Adds the calls that start to `change`."""
    assert run.spending
    reply, left, running = BudgetReply(), run.nano_usd_left, run.spending.running()
    is_one_unreserved = any(call.is_unreserved for call in running.values())
    # Worked out anew each time, so that one costly reply raises the reserves of the calls in flight.
    free = left - sum(_reserve(run, it.planned) or 0 for it in running.values() if not it.is_unreserved)
    # The oldest conversation goes first, so that the last of the money buys results.
    for call in sorted(request.wanted, key=lambda it: it.job.slot):
        reserve = _reserve(run, call)
        if (request.worker, call.id) in running:
            reply.granted.append(call.id)
        elif left <= 0 or not _awaited(run, call.job):
            reply.refused.append(call.id)
        elif reserve is not None and reserve < free:
            free -= reserve
            change.started.add(call=call)
            reply.granted.append(call.id)
        elif (
            free > 0 and not is_one_unreserved and (reserve is None or call.job.is_judging or not run.judging)
        ):
            is_one_unreserved = True
            change.started.add(call=call, is_unreserved=True)
            reply.granted.append(call.id)
    return reply


def _reserve(run: RunState, call: PlannedCall) -> float | None:
    """None until a call like it has been answered."""
    assert run.spending
    if not (answered := run.spending.answered.get((call.payee, call.shape))):
        return None
    if highest_cost := run.spending.highest_cost[call.payee]:
        return max(highest_cost * max(_FIRST_MARGIN / answered, _LEAST_MARGIN), call.ceiling_nano_usd)
    # A few free replies do not show that all are.
    return max((run.max_cost_usd or 0) * 1e9 * 0.25**answered, call.ceiling_nano_usd)
