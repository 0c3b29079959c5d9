"""What the orchestrator's gRPC services share: the stores, and finding the caller's run by its name."""

from sparring.v1.run_pb2 import Run
from sparring_orchestrator.directory import Entry
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.view import describe
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import not_now


class RunServicer:
    def __init__(self, host: Host, runs: Runs) -> None:
        self._host = host
        self._log = runs.log
        self._runs = runs

    async def _find(self, caller: Caller, name: str) -> Entry:
        return await self._runs.directory.find(caller.workspace, name)

    async def _open(self, caller: Caller, name: str) -> OpenRun:
        return await self._runs.find(caller.workspace, name)

    async def _describe(self, caller: Caller, name: str) -> Run:
        return await describe(self._runs, await self._find(caller, name))

    def _refuse_unless_own(self, what: str, owner: str) -> None:
        if owner != self._log.owner:
            holder = "a local command; resume it on its own home" if owner else "a server; resume it there"
            raise not_now(f"{what} belongs to {holder}")
