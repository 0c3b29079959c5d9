"""Each workspace's catalogue is one stream.

A change is decided against the read tables at some version, and appended only at that version. So what it
checked, such as a name being free, still holds when it is recorded, whatever other replicas do.
"""

import asyncio
import random
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakValueDictionary

from sparring_providers.models.secrets import KEPT_PREFIX
from sparring_resource.catalogue import projection
from sparring_resource.catalogue.edit import Action, Edit
from sparring_resource.catalogue.view import View
from sparring_resource.secrets.unused import UnusedSecrets, names_within
from sparring_runtime.events.database import Connection
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, unavailable

if TYPE_CHECKING:
    from sparring_resource.admission import Admission

T = TypeVar("T")

_MOST_TRIES = 50
_NAMING_SECRETS = "SELECT data FROM entries WHERE id = ANY($1) AND position($2 IN data) > 0"
_WORKSPACES = (
    "SELECT workspace FROM events WHERE starts_with(stream, 'catalogue/') AND version = 1 ORDER BY stream"
)
_POSITIONS = """
SELECT coalesce((SELECT version FROM catalogue_progress WHERE workspace = $1), 0),
    coalesce((SELECT version FROM events WHERE stream = $2 ORDER BY version DESC LIMIT 1), 0)
"""


class Catalogue:
    """Holds no state that matters, so a process may have several."""

    def __init__(self, log: EventLog, admission: "Admission", unused_secrets: UnusedSecrets) -> None:
        self.admission = admission
        self._unused_secrets = unused_secrets
        self.log = log
        self._database = log.database
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def view(self, workspace: str) -> View:
        """Shows every change that was recorded before now, by any replica."""
        await self._catch_up(workspace)
        return View(self._database.fetch, workspace)

    async def read_snapshot(self, workspace: str, read: Callable[[View], Awaitable[T]]) -> T:
        """Runs reads that no change can come between. They hold a connection, and must use only the view."""

        async def in_snapshot(connection: Connection) -> T | Refusal:
            async with connection.transaction(isolation="repeatable_read", readonly=True):
                try:
                    return await read(View(connection.fetch, workspace))
                except Refusal as refusal:
                    # Raised from here, it would cost the connection.
                    return refusal

        await self._catch_up(workspace)
        outcome = await self._database.run(in_snapshot)
        if isinstance(outcome, Refusal):
            raise outcome
        return outcome

    async def change(self, caller: Caller, decide: Callable[[Edit], Awaitable[T]]) -> T:
        """Records all that `decide` puts and deletes, or nothing. It runs again if it lost a race."""
        workspace, stream = caller.workspace, projection.stream_of(caller.workspace)
        async with self._locks.setdefault(workspace, asyncio.Lock()):
            for tries in range(_MOST_TRIES):
                version = await self._catch_up(workspace)
                edit = Edit(self._database.fetch, caller, version, self.admission)
                outcome = await decide(edit)
                await edit.check()
                await self.admission.keep(caller, edit.secrets.values())
                dropped = await self._secrets_dropped_by(edit)
                try:
                    await self.log.append(stream, version, [*edit.changes.values()], workspace=workspace)
                except Conflict:
                    await asyncio.sleep(random.uniform(0, 0.005 * tries))
                else:
                    await self._catch_up(workspace)
                    if dropped:
                        await self._unused_secrets.remove(workspace, dropped)
                    return outcome
        raise unavailable("the catalogue is being changed by too many at once; try again")

    async def events(self, workspace: str, versions: Sequence[int]) -> list[StoredEvent]:
        keys = [(projection.stream_of(workspace), version) for version in versions]
        return [event for _, event in sorted((await self.log.read_keys(keys)).items())]

    async def rebuild(self, workspace: str | None = None) -> int:
        """Makes the read tables anew from the log, for one workspace or all. Returns the events read."""
        await self._database.run(projection.create_tables)
        count = 0
        for (name,) in await self._database.fetch(_WORKSPACES) if workspace is None else [(workspace,)]:
            count += await self._database.run(partial(projection.rebuild, workspace=name))
        return count

    async def _secrets_dropped_by(self, edit: Edit) -> dict[str, StoredEvent]:
        """Read before the edit is recorded, so that one that a rival edit stores again is seen to change."""
        replaced = [it.id for it in edit.changes.values() if it.action != Action.CREATED]
        if not replaced:
            return {}
        rows = await self._database.fetch(_NAMING_SECRETS, replaced, KEPT_PREFIX.encode())
        names = {name for (data,) in rows for name in names_within(data) if name.startswith(KEPT_PREFIX)}
        for change in edit.changes.values() if names else ():
            names -= names_within(change.entry.value)
        return await self._unused_secrets.removable(edit.workspace, names) if names else {}

    async def _catch_up(self, workspace: str) -> int:
        ((applied, head),) = await self._database.fetch(
            _POSITIONS, workspace, projection.stream_of(workspace)
        )
        if applied >= head:
            return int(applied)
        return await self._database.run(partial(projection.catch_up, workspace=workspace))
