"""A workspace's secrets. The log says what exists and who changed it; the values lie apart, encrypted."""

from collections.abc import Sequence

from sparring.v1.secret_service_pb2 import FetchedSecret, Secret, SecretChange, SecretDeleted, SecretSet
from sparring_resource.secrets.keyring import Binding
from sparring_resource.secrets.rules import check_name, check_value, checked_hosts
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, not_found, stale

_LATEST = f"""
SELECT {COLUMNS} FROM (
    SELECT DISTINCT ON (stream) * FROM events WHERE stream > $1 AND stream < $2 ORDER BY stream, version DESC
) AS latest WHERE type = 'SecretSet' ORDER BY stream LIMIT $3
"""
_WORKSPACES = "SELECT DISTINCT workspace FROM events WHERE stream > 'secret/' AND stream < 'secret0'"
_HISTORY = f"SELECT {COLUMNS} FROM events WHERE stream = $1 AND version > $2 ORDER BY version LIMIT $3"


class Vault:
    def __init__(self, log: EventLog, values: SealedValues) -> None:
        self._log = log
        self._values = values

    async def keep(
        self,
        caller: Caller,
        name: str,
        value: str,
        hosts: Sequence[str],
        *,
        etag: str = "",
        is_automatic: bool = False,
    ) -> Secret:
        """Stores or replaces a secret. A host may be given as a URL. Raises a Refusal."""
        stream = _stream(caller, name)
        check_value(value)
        binding = Binding(caller.workspace, name, checked_hosts(hosts))
        while True:
            last = await self._log.last_of(stream)
            _check_etag(etag, last, name)
            if is_automatic and last and _is_set(last) and not last.read_as(SecretSet).is_automatic:
                # Someone has put another value in its place by name, as after a key was revoked.
                return _secret(last)
            version = last.version if last else 0
            # The value goes first, so that the log never names one that is not there.
            value_id = await self._values.add(binding, version + 1, value)
            event = SecretSet(name=name, hosts=binding.hosts, actor=caller.actor, value_id=value_id)
            event.is_automatic = is_automatic
            if last and _is_set(last):
                event.created_at.CopyFrom(_secret(last).created_at)
            if await self._record(caller, version, event):
                return _secret((await self._log.select(_HISTORY, stream, version, 1))[0])

    async def delete(self, caller: Caller, name: str, *, etag: str = "") -> None:
        while True:
            last = await self._current(caller, name)
            _check_etag(etag, last, name)
            if await self._record(caller, last.version, SecretDeleted(name=name, actor=caller.actor)):
                return

    async def describe(self, caller: Caller, name: str) -> Secret:
        return _secret(await self._current(caller, name))

    async def page(self, caller: Caller, after_name: str, size: int) -> list[Secret]:
        prefix = f"secret/{caller.workspace}/"
        return [
            _secret(it) for it in await self._log.select(_LATEST, prefix + after_name, f"{prefix}~", size)
        ]

    async def current(self, workspace: str) -> list[StoredEvent]:
        """The last SecretSet of each secret."""
        return await self._log.select(_LATEST, f"secret/{workspace}/", f"secret/{workspace}/~", None)

    async def values(self, secrets: Sequence[SecretSet]) -> dict[str, str]:
        """By name. Never for a client."""
        return await self._values.read_many([it.value_id for it in secrets])

    async def workspaces(self) -> list[str]:
        return [row[0] for row in await self._log.database.fetch(_WORKSPACES)]

    async def sealing_key(self, workspace: str) -> bytes:
        return await self._values.sealing_key(workspace)

    async def changes(self, caller: Caller, name: str, after_version: int, size: int) -> list[SecretChange]:
        stream = _stream(caller, name)
        if not await self._log.last_of(stream):
            raise _missing(name)
        return [_change(it) for it in await self._log.select(_HISTORY, stream, after_version, size)]

    async def reveal(self, caller: Caller, name: str) -> FetchedSecret | None:
        """For workers only."""
        stream, tried = _stream(caller, name), 0
        while (last := await self._log.last_of(stream)) and _is_set(last):
            event = last.read_as(SecretSet)
            value = await self._values.read(Binding(caller.workspace, name, event.hosts), event.value_id)
            # A value that is missing may have been replaced just now.
            if value is not None or tried == last.version:
                return FetchedSecret(name=name, hosts=event.hosts, value=value)
            tried = last.version
        return None

    async def _current(self, caller: Caller, name: str) -> StoredEvent:
        last = await self._log.last_of(_stream(caller, name))
        if not last or not _is_set(last):
            raise _missing(name)
        return last

    async def _record(self, caller: Caller, version: int, event: SecretSet | SecretDeleted) -> bool:
        """False when someone else was first. Either way, only the value that the log names is left."""
        stream, is_ours = _stream(caller, event.name), True
        try:
            await self._log.append(stream, version, [event], workspace=caller.workspace)
        except Conflict:
            is_ours = False
        if last := await self._log.last_of(stream):
            kept_id = last.read_as(SecretSet).value_id if _is_set(last) else ""
            await self._values.remove_replaced(caller.workspace, event.name, last.version, kept_id)
        return is_ours


def _stream(caller: Caller, name: str) -> str:
    check_name(name)
    return f"secret/{caller.workspace}/{name}"


def _is_set(event: StoredEvent) -> bool:
    return event.type == "SecretSet"


def _missing(name: str) -> Refusal:
    return not_found(f"there is no secret {name}")


def _check_etag(etag: str, last: StoredEvent | None, name: str) -> None:
    if etag and not (last and etag == str(last.version)):
        raise stale(f"the secret {name}")


def _secret(stored: StoredEvent) -> Secret:
    event = stored.read_as(SecretSet)
    secret = Secret(name=event.name, hosts=event.hosts, updated_by=event.actor, etag=str(stored.version))
    secret.updated_at.FromDatetime(stored.recorded_at)
    secret.created_at.CopyFrom(event.created_at if event.HasField("created_at") else secret.updated_at)
    return secret


def _change(stored: StoredEvent) -> SecretChange:
    if _is_set(stored):
        event = stored.read_as(SecretSet)
        change = SecretChange(action="set", actor=event.actor, hosts=event.hosts)
    else:
        change = SecretChange(action="deleted", actor=stored.read_as(SecretDeleted).actor)
    change.time.FromDatetime(stored.recorded_at)
    return change
