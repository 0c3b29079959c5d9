"""Finds the run of a result file among a workspace's own, so that using a file twice stores it once."""

from datetime import UTC

from sparring.v1.events_pb2 import RunRequested
from sparring.v1.run_service_pb2 import ImportRunRequest
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.runs import Runs
from sparring_runtime.events.log import COLUMNS

_IMPORTS = f"""
SELECT {COLUMNS} FROM events WHERE type = 'RunRequested' AND workspace = $1 AND position($2 IN facts) > 0
ORDER BY position DESC
"""


def import_key(head: ImportRunRequest) -> str:
    """A run that is resumed finishes again, with other results. One that has not finished has no key."""
    if not (head.original_run_id and head.HasField("original_finished_at")):
        return ""
    return f"{head.original_run_id}@{head.original_finished_at.ToMicroseconds()}"


async def find_present(runs: Runs, workspace: str, head: ImportRunRequest) -> str:
    """The id of the file's own run, or of an import of it, or ""."""
    if not (key := import_key(head)):
        return ""
    for event in await runs.log.select(_IMPORTS, workspace, head.original_run_id.encode()):
        if event.run_id != head.original_run_id and event.read_as(RunRequested).import_key != key:
            continue
        entry = await runs.directory.find(workspace, event.run_id)
        if event.run_id == head.original_run_id:
            is_whole = entry.last_milestone.recorded_at == head.original_finished_at.ToDatetime(UTC)
        else:
            is_whole = entry.status == RunStatus.COMPLETED
        if is_whole and not await erased_at(runs.log, event.run_id):
            return event.run_id
    return ""
