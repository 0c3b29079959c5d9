"""Which run later ones are compared with: one for each agent and config, or for each suite file's name."""

import hashlib

from sparring.v1.events_pb2 import BaselineSet, RunRequested
from sparring_domain.kinds import kind_of_config, kinds_in
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now


async def baseline_id(log: EventLog, workspace: str, requested: RunRequested) -> str:
    """The id of the baseline for runs like this one, or ""."""
    last = await log.last_of(_stream(workspace, requested))
    return last.run_id if last else ""


async def usable_baseline_id(runs: Runs, workspace: str, requested: RunRequested) -> str:
    """The same, unless it is being resumed, or this run cannot be compared or was given another set."""
    chosen = await baseline_id(runs.log, workspace, requested)
    if not chosen or kind_of_config(requested.config).why_not_compared:
        return ""
    entry = await runs.directory.find(workspace, chosen)
    its_set = entry.requested.read_as(RunRequested).origin.set_id
    has_other_cases = requested.selection.set_id and requested.origin.set_id != its_set
    return "" if entry.status == RunStatus.RUNNING or has_other_cases else chosen


async def find_baseline(runs: Runs, workspace: str, name: str, requested: RunRequested) -> OpenRun:
    """The run of that name; for "baseline", the one that was chosen for runs like `requested`."""
    if name == "baseline" and not (name := await baseline_id(runs.log, workspace, requested)):
        raise not_now(f'"{requested.name}" has no baseline yet; choose one with `sparring baseline RUN`')
    return await runs.find(workspace, name)


async def baseline_to_compare(candidate: OpenRun, name: str) -> OpenRun:
    """With no name, the one that the candidate was started with, or else today's."""
    name = name or candidate.requested.baseline_run_id or "baseline"
    return await find_baseline(candidate.runs, candidate.workspace, name, candidate.requested)


@retry_on_conflict
async def set_baseline(log: EventLog, caller: Caller, requested: RunRequested, *, unset: bool) -> None:
    """Unsetting a run that is not the baseline changes nothing."""
    stream, run_id = _stream(caller.workspace, requested), "" if unset else requested.run_id
    last = await log.last_of(stream)
    if unset == (last is not None and last.run_id == requested.run_id):
        event = BaselineSet(run_id=run_id, set_by=caller.actor)
        await log.append(
            stream, last.version if last else 0, [event], run_id=run_id, workspace=caller.workspace
        )


def refuse_comparing(requested: RunRequested) -> None:
    """Refuses a run whose kind of test has no pass rate."""
    if why := kind_of_config(requested.config).why_not_compared:
        raise not_now(f"run {requested.run_id} {why}")


def line_of(requested: RunRequested) -> str:
    """The same for the runs of one agent and config, or of one suite file's name."""
    origin, selection = requested.origin, requested.selection
    cases = ",".join(sorted(selection.case_ids)) or origin.config_id or origin.set_id
    if origin.config_id:
        # Probes share no case with the config's ordinary runs.
        cases += "".join(f"/{kind.name}" for kind in kinds_in(selection) if kind.brings_cases)
    return f"{origin.agent_id}/{cases}" if origin.agent_id else f"/{requested.name}"


def _stream(workspace: str, requested: RunRequested) -> str:
    return f"baseline/{workspace}/{hashlib.sha256(line_of(requested).encode()).hexdigest()[:32]}"
