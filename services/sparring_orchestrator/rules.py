"""What follows from a fact, as pure functions from a run's state to new events."""

import math
from collections.abc import Sequence
from itertools import chain, islice

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, Turn
from sparring.v1.events_pb2 import (
    ConversationEnded,
    ConversationFailed,
    ConversationRecorded,
    ConversationRequested,
    JudgingFailed,
    JudgingRequested,
    ResultRecorded,
    RetryPlanned,
    RunAmended,
    RunCancelled,
    RunCompleted,
    RunFailed,
    VerdictReady,
)
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import dollars
from sparring_orchestrator.imported_results import take_imported_result
from sparring_orchestrator.state import SETUP_ERRORS_TO_HALT, Attempt, RunState

Ending = RunCompleted | RunFailed | RunCancelled


def record_conversation(
    run: RunState, ended: ConversationEnded | ConversationFailed, turns: Sequence[Turn]
) -> list[Message]:
    """Keep a conversation once, however often it arrives."""
    ref, summary = ended.conversation, ended.summary
    if not _is_awaited(run, run.talking, ref):
        return []
    recorded = ConversationRecorded(conversation=ref, summary=summary)
    add_turn = recorded.turns.add
    for turn in turns:
        # The constructor would copy each by writing and parsing it.
        add_turn().CopyFrom(turn)
    if summary.HasField("imported_result"):
        result = take_imported_result(recorded)
        if isinstance(ended, ConversationEnded):
            return [recorded, result]
    if isinstance(ended, ConversationFailed):
        recorded.failure.CopyFrom(ended.failure)
        error = ResultRecorded(
            conversation=ref, case_name=summary.case_name, status=ResultStatus.ERROR, failure=ended.failure
        )
        return [recorded, error]
    if run.requested.kind == "imported" and not summary.HasField("recorded_score"):
        return [
            recorded,
            ResultRecorded(conversation=ref, case_name=summary.case_name, status=ResultStatus.UNJUDGED),
        ]
    return [recorded]


def record_result(run: RunState, judged: VerdictReady | JudgingFailed) -> list[Message]:
    """Count a result once, however often it arrives."""
    if not _is_awaited(run, run.judging, judged.conversation):
        return []
    result = ResultRecorded(conversation=judged.conversation, case_name=judged.case_name)
    if isinstance(judged, VerdictReady):
        decided = ResultStatus.PASSED if judged.verdict.passed else ResultStatus.FAILED
        result.status = ResultStatus.UNJUDGED if judged.verdict.probe.unproven else decided
        result.verdict.CopyFrom(judged.verdict)
        result.judge_usage.CopyFrom(judged.verdict.judge_token_usage)
    else:
        result.status = ResultStatus.ERROR
        result.failure.CopyFrom(judged.failure)
        result.judge_usage.CopyFrom(judged.usage)
    return [result]


def next_steps(run: RunState) -> list[Message]:
    """Request verdicts and conversations until the concurrency limit of each is reached."""
    if run.is_finished:
        return []
    concurrency = run.requested.config.concurrency
    has_limit = run.max_cost_usd is not None
    # A verdict that needs no call is given even when the money is gone.
    paused = run.paused_judging if run.paused_judging and run.nano_usd_left > 0 else {}
    to_judge = list(
        islice(chain(paused.values(), run.awaiting_judge.values()), concurrency - len(run.judging))
    )
    # Conversations wait for a slow judge, so that unjudged ones do not pile up.
    backlog = len(paused) + len(run.awaiting_judge) - len(to_judge)
    room = min(concurrency - len(run.talking), 2 * concurrency - len(run.talking) - backlog, _affordable(run))
    return [
        *(
            JudgingRequested(
                conversation=run.plan.conversation(it.slot, it.number),
                transcript_version=it.transcript_version,
                needs_fixture=run.plan.needs_fixture(it.slot),
                reusable=run.plan.reusable_verdict(it.slot),
                has_cost_limit=has_limit,
            )
            for it in to_judge
        ),
        *(
            ConversationRequested(
                conversation=run.plan.conversation(it.slot, it.number),
                is_replay=run.plan.is_replay,
                replayed_version=it.transcript_version,
                reusable=run.plan.reusable(it.slot),
                has_cost_limit=has_limit,
            )
            for it in run.upcoming(0 if run.halted_at_stage else room)
        ),
    ]


def due_ending(run: RunState) -> Ending | None:
    """How the run ends, once `next_steps` has left nothing in progress."""
    if run.is_finished or run.unsettled:
        return None
    if not run.has_work_left:
        return RunCompleted()
    if run.halted_at_stage:
        return RunFailed(
            reason=f"stopped after {SETUP_ERRORS_TO_HALT} errors in a row that lie in the set-up of the "
            f"{run.halted_at_stage}"
        )
    reason = f"reached the cost limit of ${run.max_cost_usd:g}"
    if run.spending and (presumed := run.spending.presumed_cost):
        reason += f", counting about ${presumed / 1e9:.2g} for calls whose cost was never reported"
    return RunCancelled(reason=reason)


def resume(
    run: RunState, retries: Sequence[RetryPlanned.Retry], retries_as_of: int, max_cost_usd: float | None
) -> list[Message]:
    """A run that was only interrupted needs no event: its jobs are simply sent again."""
    if run.last_retry_version > retries_as_of:
        # Another request has planned these retries meanwhile.
        retries = []
    if not retries and not (run.has_work_left and (run.is_finished or max_cost_usd is not None)):
        return []
    amended = RunAmended(
        run_id=run.plan.run_id,
        retry_errors=bool(retries),
        max_cost_usd=run.max_cost_usd if max_cost_usd is None else max_cost_usd,
    )
    return [amended, RetryPlanned(retries=retries)] if retries else [amended]


def why_no_money(run: RunState, retries: bool, max_cost_usd: float | None) -> str:
    """Empty if the run can be resumed. With no money it would only end again, and as cancelled."""
    limit = run.max_cost_usd if max_cost_usd is None else max_cost_usd
    is_asking = retries or (max_cost_usd is not None and run.has_work_left)
    if limit is None or not is_asking or round(limit * 1e9, 0) > run.committed_nano_usd:
        return ""
    spent = dollars(run.committed_nano_usd / 1e9)
    return f"must be above what the run has spent, which is {spent}; the limit is for the whole run"


def _is_awaited(run: RunState, jobs: dict[int, Attempt], ref: ConversationRef) -> bool:
    return not run.is_finished and ref.slot in jobs and jobs[ref.slot].number == ref.attempt


def _affordable(run: RunState) -> int:
    """How many more conversations fit the cost limit, if those in progress cost the mean so far.

    This keeps the money from being spread over conversations that cannot end. `budget_rules` holds the limit.
    """
    if run.max_cost_usd is None:
        return run.plan.size
    if run.nano_usd_left <= 0:
        return 0
    settled = run.results.total()
    if not settled:
        return run.requested.config.concurrency - run.unsettled
    if not run.recorded_nano_usd:
        return run.plan.size
    left = round(run.max_cost_usd * 1e9, 0) - run.recorded_nano_usd
    return math.ceil(min(left * settled / run.recorded_nano_usd, run.plan.size)) - run.unsettled
