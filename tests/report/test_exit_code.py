import pytest

from sparring.v1.run_pb2 import Run
from sparring_report.exit_code import exit_code
from tests.report.samples import run


@pytest.mark.parametrize(
    ("finished", "code"),
    [
        (run(cases_passed=True), 0),
        (run(cases_passed=True, metrics_passed=True, passed_count=9, error_count=1), 0),
        (run(cases_passed=True, error_count=5), 3),
        (run(cases_passed=False), 1),
        (run(cases_passed=True, metrics_passed=False), 1),
        (run(cases_passed=False, error_count=1), 3),
        (run(cases_passed=True, metrics_passed=False, error_count=1), 3),
        (run(cases_passed=True, skipped_count=1), 3),
        (run("cancelled", cases_passed=True), 3),
        (run("failed"), 3),
        (Run(status="running"), 3),
    ],
)
def test_the_exit_code_tells_a_failed_gate_from_a_broken_run(finished, code):
    assert exit_code(finished) == code
