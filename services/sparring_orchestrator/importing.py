"""Makes a run of recordings, or of a file that a client sent."""

import asyncio
import os
import tempfile
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from datetime import UTC

from sparring.v1.run_service_pb2 import ImportRunFileRequest, ImportRunRequest
from sparring_domain.kinds import CONFIG_KINDS
from sparring_domain.result_files.importing import recordings_of
from sparring_domain.result_files.reading import read_run_file
from sparring_domain.result_files.walking import is_result_file
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import BadInput, load_recordings
from sparring_domain.suite.importers.recorded import Recorded
from sparring_orchestrator.baselines import usable_baseline_id
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.snapshot import Snapshot
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, invalid_fields
from sparring_runtime.hosting.rpc import chunks

# Replaying calls nobody, so only memory limits it.
_CONCURRENCY = 100
_LONGEST_NAME_BYTES = 255
_MOST_PROBLEMS = 20


async def import_recordings(runs: Runs, caller: Caller, parts: AsyncIterator[ImportRunRequest]) -> str:
    if (head := await anext(parts, None)) is None:
        raise invalid("recordings", "none were sent")
    # An import calls nobody, whatever its config says.
    for field in ("judge", *CONFIG_KINDS):
        head.config.ClearField(field)
    snapshot = Snapshot(runs.log, caller, "imported", head.name, head.config, import_key=_import_key(head))
    if head.unless_present and (found := await _find_present(runs, caller.workspace, head)):
        # The sender may not expect an answer before it has finished.
        async for _ in parts:
            pass
        return found
    part: ImportRunRequest | None = head
    while part is not None:
        await snapshot.add_cases(part.cases)
        await snapshot.add_recordings(part.recordings)
        part = await anext(parts, None)
    return await _commit(runs, snapshot)


async def import_file(runs: Runs, caller: Caller, request: ImportRunFileRequest) -> tuple[str, Sequence[str]]:
    """The run's id, and the reader's notes."""
    recorded = await asyncio.to_thread(_read_upload, request)
    recorded.config.concurrency = _CONCURRENCY
    snapshot = Snapshot(runs.log, caller, "imported", recorded.name, recorded.config)
    for cases in chunks(recorded.cases):
        await snapshot.add_cases(cases)
    for recordings in chunks(recorded.recordings):
        await snapshot.add_recordings(recordings)
    return await _commit(runs, snapshot), recorded.notes


async def _commit(runs: Runs, snapshot: Snapshot) -> str:
    """A copy of a run that finished elsewhere is no later run, and is compared with none."""
    if not (requested := snapshot.requested).import_key:
        requested.baseline_run_id = await usable_baseline_id(runs, snapshot.workspace, requested)
    return await snapshot.commit()


def _import_key(head: ImportRunRequest) -> str:
    """A run that is resumed finishes again, with other results. One that has not finished has no key."""
    if not (head.original_run_id and head.HasField("original_finished_at")):
        return ""
    return f"{head.original_run_id}@{head.original_finished_at.ToMicroseconds()}"


async def _find_present(runs: Runs, workspace: str, head: ImportRunRequest) -> str:
    """The id of the file's own run, or of an import of it, or "". So using a file twice stores it once."""
    if not (key := _import_key(head)):
        return ""
    for it in await runs.directory.naming(workspace, head.original_run_id):
        if it.run_id != head.original_run_id and it.import_key != key:
            continue
        entry = await runs.directory.find(workspace, it.run_id)
        if it.run_id == head.original_run_id:
            is_whole = entry.last_milestone.recorded_at == head.original_finished_at.ToDatetime(UTC)
        else:
            is_whole = entry.status == RunStatus.COMPLETED
        if is_whole and not await erased_at(runs.log, it.run_id):
            return it.run_id
    return ""


def _read_upload(request: ImportRunFileRequest) -> Recorded:
    """The file can name no other file."""
    name = request.file_name.replace("\\", "/").rpartition("/")[2]
    if not name.strip(". ") or "\0" in name or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise invalid("file_name", "must be a file's name, such as recordings.jsonl")
    with tempfile.TemporaryDirectory(prefix="sparring-") as folder:

        def reworded(text: str) -> str:
            """With no path of the server's, and no option of the command line's."""
            text = text.replace(folder + os.sep, "").replace("--score NAME", "the grade's name")
            return text.replace("--score none", 'the grade "none"')

        with open(path := os.path.join(folder, name), "wb") as file:
            file.write(request.data)
        try:
            if is_result_file(path):
                recorded = recordings_of(read_run_file(path))
            else:
                recorded = load_recordings(path, score=request.score or None)
        except BadInput as refusal:
            raise invalid_fields(
                [("data", reworded(it)) for it in refusal.problems[:_MOST_PROBLEMS]]
            ) from None
        return replace(recorded, notes=[reworded(note) for note in recorded.notes])
