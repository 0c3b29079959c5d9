"""What the orchestrator's gRPC services share: the stores, and finding the caller's run by its name."""

from typing import Any

from sparring.v1.run_pb2 import Run
from sparring_orchestrator.directory import Entry
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.view import RunViews
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store


class RunServicer:
    def __init__(self, host: Host, store: Store, runs: Runs) -> None:
        self._host = host
        self._store = store
        self._log = store.log
        self._runs = runs
        self._views = RunViews(runs, store, is_local=host.settings.is_local)

    async def _find(self, context: Any, name: str) -> Entry:
        return await self._runs.directory.find(caller_of(context).workspace, name)

    async def _open(self, context: Any, name: str) -> OpenRun:
        return await self._runs.find(caller_of(context).workspace, name)

    async def _describe(self, context: Any, name: str) -> Run:
        return await self._views.describe(await self._find(context, name))
