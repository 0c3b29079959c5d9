"""The exit code for a run's outcome, or for a comparison's gate."""

from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import GateStatus

PASSED = 0
GATE_FAILED = 1
NOT_TRUSTWORTHY = 3

_CODES: dict[str, int] = {GateStatus.PASSED: PASSED, GateStatus.FAILED: GATE_FAILED}


def exit_code_of(status: str) -> int:
    return _CODES.get(status, NOT_TRUSTWORTHY)


def exit_code(run: Run) -> int:
    return exit_code_of(run.outcome)
