"""Whether a run or a matrix passed. Every frontend shows this one answer, which the orchestrator gives."""

from collections.abc import Iterator

from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.run_pb2 import Aggregate, Gate, Progress, Run
from sparring_domain.kinds import kind_named
from sparring_domain.stats import reaches
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.wording import counted, figure

# Errors alone measure nothing, so a run of only errors has none of these.
_RATES = (
    *("pass_rate", "weighted_pass_rate", "cases_pass_rate_pct", "pass_rate_se", "pass_rate_interval"),
    *("pass_hat_k", "pass_at_k"),
)
_WORST_FIRST = (GateStatus.PENDING, GateStatus.UNTRUSTWORTHY, GateStatus.FAILED, GateStatus.PASSED)


def decide(run: Run) -> None:
    """Sets `gates` and `outcome` from the run's status and aggregate.

    They are never stored, so the runs of earlier releases have them too.
    """
    if _has_only_errors(run.aggregate):
        for rate in _RATES:
            run.aggregate.ClearField(rate)
    gates = [] if run.kind == "imported" else list(_gates(run))
    is_going_on = run.status in (RunStatus.PENDING, RunStatus.RUNNING) and not run.status_reason
    for gate in gates:
        if is_going_on:
            gate.status, gate.reason = GateStatus.PENDING, f"so far: {gate.reason}"
        elif was_cut_short(run):
            gate.status, gate.reason = GateStatus.UNTRUSTWORTHY, "the run did not finish"
    run.ClearField("gates")
    run.gates.extend(gates)
    run.outcome = GateStatus.PENDING if is_going_on else _outcome(run)


def was_cut_short(run: Run) -> bool:
    """Whether some conversations never got a result. Such a run passes no gate."""
    aggregate = run.aggregate
    if run.status != RunStatus.COMPLETED or not run.HasField("aggregate"):
        return True
    return bool(aggregate.pending_count or (aggregate.skipped_count and not aggregate.HasField("early_stop")))


def _outcome(run: Run) -> GateStatus:
    aggregate, statuses = run.aggregate, {gate.status for gate in run.gates}
    lacks_evidence = _has_only_errors(aggregate) or (run.kind != "imported" and _is_unproven(aggregate))
    if was_cut_short(run) or lacks_evidence or GateStatus.UNTRUSTWORTHY in statuses:
        return GateStatus.UNTRUSTWORTHY
    if GateStatus.FAILED not in statuses:
        return GateStatus.PASSED
    # Errors count as not passed, so the agent may be better than its figures.
    return GateStatus.UNTRUSTWORTHY if aggregate.error_count else GateStatus.FAILED


def _gates(run: Run) -> Iterator[Gate]:
    aggregate = run.aggregate
    if aggregate.HasField("cases_passed"):
        reason = "".join(kind_named(kind).gate_reason("cases", aggregate) for kind in run.test_kinds)
        yield _cases_gate(aggregate, reason)
    if aggregate.HasField("metrics_passed"):
        yield _metrics_gate(aggregate)
    if aggregate.HasField("baseline_gate"):
        baseline = aggregate.baseline_gate
        yield Gate(name="baseline", status=baseline.status, reason=baseline.reason)


def _cases_gate(aggregate: Aggregate, reason_of_kind: str) -> Gate:
    needed, has_rate = aggregate.cases_pass_threshold, aggregate.HasField("cases_pass_rate_pct")
    reached = f"{figure(aggregate.cases_pass_rate_pct, beside=needed)}% passed" if has_rate else "no results"
    reason = reason_of_kind or f"{reached}, {needed:g}% needed"
    has_only_errors = _has_only_errors(aggregate)
    if unproven := aggregate.unjudged_count:
        of_the_rest = f"; of the rest, {reason}" if has_rate else ""
        reason = f"{unproven:,} of {aggregate.total_executions:,} proved nothing{of_the_rest}"
    elif has_only_errors and not reason_of_kind:
        reason = "nothing got a verdict"
    status = _status(aggregate.cases_passed, lacks_evidence=has_only_errors or _is_unproven(aggregate))
    return Gate(name="cases", status=status, reason=reason)


def _metrics_gate(aggregate: Aggregate) -> Gate:
    needed, score = aggregate.metrics_pass_threshold, aggregate.weighted_metrics_score_pct
    has_score = aggregate.HasField("weighted_metrics_score_pct")
    reached = f"mean score {figure(score, beside=needed)}" if has_score else "the judge gave no score"
    unscored = ""
    if errors := aggregate.benchmark.error_tests:
        unscored = f", but {counted(errors, 'test')} ended in an error"
    elif 0 < aggregate.passed_count + aggregate.failed_count < aggregate.error_count:
        unscored = ", but most conversations ended in an error"
    # Errors have no score, so with them the mean is not that of the run.
    lacks_evidence = bool(unscored or (aggregate.error_count and not has_score))
    status = _status(aggregate.metrics_passed, lacks_evidence=lacks_evidence)
    return Gate(name="metrics", status=status, reason=f"{reached}, {needed:g} needed{unscored}")


def _status(passed: bool, *, lacks_evidence: bool) -> GateStatus:
    if passed:
        return GateStatus.PASSED
    return GateStatus.UNTRUSTWORTHY if lacks_evidence else GateStatus.FAILED


def _is_unproven(aggregate: Aggregate) -> bool:
    """Unproven probes are in no rate, so only a failure among the others is a result to trust."""
    falls_short = not reaches(aggregate.cases_pass_rate_pct, aggregate.cases_pass_threshold)
    return bool(aggregate.unjudged_count and not (aggregate.failed_count and falls_short))


def _has_only_errors(aggregate: Aggregate) -> bool:
    return bool(aggregate.error_count and not (aggregate.passed_count or aggregate.failed_count))


def add_up(matrix: Matrix) -> None:
    """Sets its `progress` and `outcome`. With a cell that never started, it cannot pass."""
    for field in Progress.DESCRIPTOR.fields_by_name:
        setattr(matrix.progress, field, sum(getattr(it.run.progress, field) for it in matrix.cells))
    outcomes = {it.run.outcome or GateStatus.UNTRUSTWORTHY for it in matrix.cells}
    matrix.outcome = next(it for it in _WORST_FIRST if it in outcomes)
