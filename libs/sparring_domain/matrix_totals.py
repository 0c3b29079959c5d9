"""What a matrix's cells add up to."""

from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.run_pb2 import Progress
from sparring_domain.statuses import GateStatus

_WORST_FIRST = (GateStatus.PENDING, GateStatus.UNTRUSTWORTHY, GateStatus.FAILED, GateStatus.PASSED)


def add_up(matrix: Matrix) -> None:
    """Sets its `progress` and `outcome`. With a cell that never started, it cannot pass."""
    for field in Progress.DESCRIPTOR.fields_by_name:
        setattr(matrix.progress, field, sum(getattr(it.run.progress, field) for it in matrix.cells))
    outcomes = {it.run.outcome or GateStatus.UNTRUSTWORTHY for it in matrix.cells}
    matrix.outcome = next(it for it in _WORST_FIRST if it in outcomes)
