"""Removes the secrets that were made from written keys, once nothing uses them. Never one that a user set."""

import asyncio
import logging
import re
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from functools import partial

import grpc

from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.secret_service_pb2 import SecretSet
from sparring_domain.statuses import RunStatus
from sparring_providers.models.secrets import KEPT_PREFIX, names_in
from sparring_resource.secrets.vault import Vault
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import Refusal

logger = logging.getLogger("sparring.secrets")

GRAPH_PREFIX = f"{KEPT_PREFIX}SCENARIO_"
_SUITE_PREFIX = "SUITE_"
# Earlier releases did not record who made a secret. Their monitors may hold a judge's key.
_AUTOMATIC_IN_OLD_RELEASES = re.compile(
    rf"{KEPT_PREFIX}\w+_[0-9A-F]{{12}}|SUITE_(?!JUDGE_)\w+_[0-9A-F]{{16}}"
)
# A secret is stored before what names it.
_KEPT_GRACE = timedelta(hours=1)
# A finished run can be forked and shrunk for this long without its suite file.
_SUITE_GRACE = timedelta(days=7)
_FIRST_SWEEP_SECONDS, _SWEEP_SECONDS, _CALL_SECONDS = 60, 3600, 10
_IN_ENTRIES = "SELECT 1 FROM entries WHERE workspace = $1 AND position($2 IN data) > 0 LIMIT 1"
_IN_SAVED_SUITES = """
SELECT 1 FROM events
WHERE stream > $1 AND stream < $2 AND position($3 IN coalesce(content, facts)) > 0 LIMIT 1
"""


def names_within(data: bytes) -> set[str]:
    return set(names_in(data.decode(errors="replace"))) if b"${" in data else set()


class UnusedSecrets:
    def __init__(self, host: Host, log: EventLog, vault: Vault) -> None:
        self._host = host
        self._log = log
        self._vault = vault

    async def keep_sweeping(self) -> None:
        await asyncio.sleep(_FIRST_SWEEP_SECONDS)
        while True:
            try:
                await self.sweep(datetime.now(UTC))
            except Exception:
                logger.exception("unused secrets were not removed; trying again in an hour")
            await asyncio.sleep(_SWEEP_SECONDS)

    async def sweep(self, now: datetime) -> None:
        from sparring_resource.catalogue.projection import catch_up

        for workspace in await self._vault.workspaces():
            # Brings the entries up to date with the log.
            await self._log.database.run(partial(catch_up, workspace=workspace))
            found = await self.removable(workspace)
            await self.remove(
                workspace, {n: it for n, it in found.items() if it.recorded_at + _grace(n) < now}
            )

    async def removable(self, workspace: str, names: Collection[str] | None = None) -> dict[str, StoredEvent]:
        """The secrets that no user set, as they stand now."""
        found = {}
        for stored in await self._vault.current(workspace):
            event = stored.read_as(SecretSet)
            if is_automatic(event) and (names is None or event.name in names):
                found[event.name] = stored
        return found

    async def remove(self, workspace: str, found: dict[str, StoredEvent]) -> None:
        """Those that nothing names, unless they were stored again since they were found."""
        unused = {name for name in found if not await self._is_named(workspace, name)}
        try:
            unused = await self._not_in_runs(workspace, unused)
        except grpc.aio.AioRpcError as error:
            logger.info("secrets are left for now, since runs cannot be listed: %s", error.code().name)
            return
        for name in unused:
            try:
                await self._vault.delete(Caller(workspace, "sparring"), name, etag=str(found[name].version))
            except Refusal:
                logger.debug("the secret %s has changed, and stays", name)

    async def _is_named(self, workspace: str, name: str) -> bool:
        """A suite that the command line saved is never run again without its keys being stored again."""
        database, reference, suites = self._log.database, f"${{{name}}}".encode(), f"suite/{workspace}/"
        if await database.fetch(_IN_ENTRIES, workspace, reference):
            return True
        return not name.startswith(_SUITE_PREFIX) and bool(
            await database.fetch(_IN_SAVED_SUITES, suites, f"{suites}~", reference)
        )

    async def _not_in_runs(self, workspace: str, names: set[str]) -> set[str]:
        runs, request = RunServiceStub(self._host.channel("orchestrator")), ListRunsRequest(page_size=50)
        while names:
            page = await runs.ListRuns(request, metadata=Caller(workspace).metadata, timeout=_CALL_SECONDS)
            for run in filter(_can_resume, page.runs):
                names = names - names_within(run.config.SerializeToString())
                if "scenario" in run.test_kinds:
                    # A listing does not show its graphs.
                    names = {name for name in names if not name.startswith(GRAPH_PREFIX)}
            if not page.next_page_token:
                break
            request.page_token = page.next_page_token
        return names


def is_automatic(event: SecretSet) -> bool:
    if event.HasField("is_automatic"):
        return event.is_automatic and event.name.startswith((KEPT_PREFIX, _SUITE_PREFIX))
    return bool(_AUTOMATIC_IN_OLD_RELEASES.fullmatch(event.name))


def _grace(name: str) -> timedelta:
    return _SUITE_GRACE if name.startswith(_SUITE_PREFIX) else _KEPT_GRACE


def _can_resume(run: Run) -> bool:
    is_done = run.status == RunStatus.COMPLETED and not run.progress.errors
    return not (is_done or run.HasField("transcripts_erased_at"))
