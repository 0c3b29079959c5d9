import pytest

from sparring_report.overview import overview
from tests.report.samples import run

HALF = {"cases_passed": False, "cases_pass_rate_pct": 50, "passed_count": 1, "total_executions": 2}
UNPROVEN = {"cases_passed": False, "unjudged_count": 1, "total_executions": 3}
UNDECIDED = {"baseline_gate": {"status": "untrustworthy", "reason": "no case in common"}}


@pytest.mark.parametrize(
    ("finished", "outcome", "gates"),
    [
        (run(**HALF, failed_count=1), "failed", {"cases": "failed"}),
        (run(**HALF, error_count=1), "untrustworthy", {"cases": "failed"}),
        (run("running", **HALF), "pending", {"cases": "pending"}),
        (run("running", status_reason="interrupted", **HALF), "untrustworthy", {"cases": "untrustworthy"}),
        (run("cancelled", cases_passed=True), "untrustworthy", {"cases": "untrustworthy"}),
        (run(kind="imported", unjudged_count=2), "passed", {}),
        (
            run(**UNPROVEN, passed_count=2, cases_pass_rate_pct=100),
            "untrustworthy",
            {"cases": "untrustworthy"},
        ),
        (run(**UNPROVEN, failed_count=2, cases_pass_rate_pct=0), "failed", {"cases": "failed"}),
        (
            run(cases_passed=True, **UNDECIDED),
            "untrustworthy",
            {"cases": "passed", "baseline": "untrustworthy"},
        ),
        (
            run(cases_passed=False, metrics_passed=False, error_count=2),
            "untrustworthy",
            {"cases": "untrustworthy", "metrics": "untrustworthy"},
        ),
    ],
)
def test_a_gate_that_cannot_be_decided_is_not_called_failed(finished, outcome, gates):
    assert (finished.outcome, {it.name: it.status for it in finished.gates}) == (outcome, gates)


def test_a_report_shows_the_runs_own_gates():
    banner = overview(run(cases_passed=True, cases_pass_rate_pct=100, **UNDECIDED), 0).banner
    assert (banner.headline, banner.lines) == (
        "Undecided",
        ["Cases gate passed: 100% passed, 100% needed.", "Baseline gate untrustworthy: no case in common."],
    )
