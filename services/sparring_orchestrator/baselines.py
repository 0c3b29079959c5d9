"""Which run later ones are compared with: one for each agent and config, or for each suite file's name."""

import hashlib
from contextlib import suppress

from sparring.v1.events_pb2 import BaselineSet, RunRequested
from sparring_domain.kinds import kind_of_config
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now


class Baselines:
    def __init__(self, log: EventLog) -> None:
        self._log = log

    async def of(self, workspace: str, requested: RunRequested) -> str:
        """The id of the baseline for runs like this one, or ""."""
        last = await self._log.last_of(_stream(workspace, requested))
        return last.run_id if last else ""

    async def set(self, caller: Caller, requested: RunRequested) -> None:
        stream, run_id = _stream(caller.workspace, requested), requested.run_id
        event = BaselineSet(run_id=run_id, set_by=caller.actor)
        while not (last := await self._log.last_of(stream)) or last.run_id != run_id:
            with suppress(Conflict):
                version = last.version if last else 0
                await self._log.append(stream, version, [event], run_id=run_id, workspace=caller.workspace)
                return


def refuse_comparing(requested: RunRequested) -> None:
    """Refuses a run whose kind of test has no pass rate."""
    if why := kind_of_config(requested.config).why_not_compared:
        raise not_now(f"run {requested.run_id} {why}")


def _stream(workspace: str, requested: RunRequested) -> str:
    origin = requested.origin
    line = (
        f"{origin.agent_id}/{origin.config_id or origin.set_id}" if origin.agent_id else f"/{requested.name}"
    )
    return f"baseline/{workspace}/{hashlib.sha256(line.encode()).hexdigest()[:32]}"
