"""What a matrix's events and its cells' runs add up to. Pure."""

from collections.abc import Mapping, Sequence

from sparring.v1.matrix_pb2 import (
    CellStarted,
    MatrixCancelled,
    MatrixLeadEnded,
    MatrixLeadTaken,
    MatrixRequested,
    MatrixResumed,
)
from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.run_pb2 import Run
from sparring_domain.gates import add_up
from sparring_domain.statuses import RunStatus
from sparring_runtime.events.event import StoredEvent


class MatrixState:
    def __init__(self, events: Sequence[StoredEvent]) -> None:
        self.stream, self.version, self.workspace = events[0].stream, len(events), events[0].workspace
        self.id = self.stream.rpartition("/")[2]
        self.requested = events[0].read_as(MatrixRequested)
        self.max_cost_usd: float | None = None
        self.is_cancelled = False
        # Present while the server starts the cells.
        self.lead: MatrixLeadTaken | None = None
        self.refusal = ""
        # By place.
        self.run_ids: dict[int, str] = {}
        for event in (it.message() for it in events):
            if isinstance(event, CellStarted):
                self.run_ids[event.place] = event.run_id
            elif isinstance(event, MatrixLeadTaken):
                self.lead = event
            elif isinstance(event, MatrixLeadEnded):
                self.lead, self.refusal = None, event.refusal
            else:
                self.is_cancelled, self.refusal = isinstance(event, MatrixCancelled), ""
            if isinstance(event, MatrixRequested | MatrixResumed) and event.HasField("max_cost_usd"):
                self.max_cost_usd = event.max_cost_usd

    def describe(self, runs: Mapping[int, Run], spent: Mapping[int, int]) -> Matrix:
        """Both are by place. `spent` is in nanodollars, with the calls whose cost was never reported."""
        limit, requested = self.max_cost_usd, self.requested
        matrix = Matrix(id=self.id, name=requested.name, max_cost_usd=limit, is_local=requested.is_local)
        left = None if limit is None else round(limit * 1e9) - sum(spent.values())
        has_money = left is None or left > 0
        for place, planned in enumerate(requested.cells):
            cell = matrix.cells.add(cell=planned.cell, suite_id=planned.suite_id, run=runs.get(place))
            cell.cell.matrix_id, cell.may_run = self.id, has_money and not self.is_cancelled
            if left is not None:
                cell.max_cost_usd = max(left + spent.get(place, 0), 1) / 1e9
        matrix.status, matrix.status_reason = self._status(list(runs.values()), has_money)
        add_up(matrix)
        return matrix

    def _status(self, runs: Sequence[Run], has_money: bool) -> tuple[str, str]:
        statuses = {run.status for run in runs}
        if len(runs) == len(self.requested.cells) and statuses <= {RunStatus.COMPLETED, RunStatus.FAILED}:
            return RunStatus.COMPLETED, ""
        if any(run.status == RunStatus.RUNNING and not run.status_reason for run in runs):
            return RunStatus.RUNNING, ""
        if self.is_cancelled:
            return RunStatus.CANCELLED, "cancelled on request"
        reasons = [run.status_reason for run in runs if run.status == RunStatus.CANCELLED]
        if not has_money or any(it.startswith("reached the cost limit") for it in reasons):
            return RunStatus.CANCELLED, f"reached the cost limit of ${self.max_cost_usd or 0:g}"
        if reasons or self.refusal:
            return RunStatus.CANCELLED, self.refusal or reasons[0]
        return RunStatus.RUNNING, "" if self.lead else "interrupted"
