"""The exit code of a run that has gates."""

from sparring.v1.run_pb2 import Run
from sparring_domain.stats import reaches

PASSED = 0
GATE_FAILED = 1
NOT_TRUSTWORTHY = 3


def was_cut_short(run: Run) -> bool:
    """Whether some conversations never got a result. Such a run passes no gate."""
    aggregate = run.aggregate
    if run.status != "completed" or not run.HasField("aggregate"):
        return True
    return bool(aggregate.pending_count or (aggregate.skipped_count and not aggregate.HasField("early_stop")))


def exit_code(run: Run) -> int:
    """0 when every gate passed; 1 when one failed; 3 when it failed with errors, or shows too little."""
    aggregate = run.aggregate
    if was_cut_short(run) or (
        aggregate.error_count and not (aggregate.passed_count or aggregate.failed_count)
    ):
        return NOT_TRUSTWORTHY
    cases_failed = aggregate.HasField("cases_passed") and not aggregate.cases_passed
    metrics_failed = aggregate.HasField("metrics_passed") and not aggregate.metrics_passed
    if aggregate.baseline_gate.status == "untrustworthy":
        return NOT_TRUSTWORTHY
    if aggregate.unjudged_count and run.kind != "imported":
        # Unproven probes are in no rate, so only a failure among the others is a result to trust.
        falls_short = not reaches(aggregate.cases_pass_rate_pct, aggregate.cases_pass_threshold)
        if not (aggregate.failed_count and falls_short):
            return NOT_TRUSTWORTHY
    if not (cases_failed or metrics_failed or aggregate.baseline_gate.status == "failed"):
        return PASSED
    return NOT_TRUSTWORTHY if aggregate.error_count else GATE_FAILED
