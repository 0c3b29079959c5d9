"""A workspace's secrets. The log says what exists and who changed it; the values lie apart, encrypted.

No refusal quotes its input, which may be a key in the wrong field.
"""

import re
from collections.abc import Iterable, Sequence

from sparring.v1.secret_service_pb2 import FetchedSecret, Secret, SecretChange, SecretDeleted, SecretSet
from sparring_providers.models.hosts import HostPort
from sparring_providers.models.secrets import Stored
from sparring_resource.secrets.keyring import Binding
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, invalid, not_found, stale
from sparring_runtime.text import unpack

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,254}")
_LONGEST_VALUE = 16_384
_MOST_HOSTS = 32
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

    @retry_on_conflict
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
        last = await self._log.last_of(stream)
        _check_etag(etag, last, name)
        event = SecretSet(name=name, hosts=binding.hosts, actor=caller.actor, is_automatic=is_automatic)
        if last and _is_set(last):
            if is_automatic and not last.read_as(SecretSet).is_automatic:
                # Someone has put another value in its place by name, as after a key was revoked.
                return _secret(last)
            event.created_at.CopyFrom(_secret(last).created_at)
        version = last.version if last else 0
        # The value goes first, so that the log never names one that is not there.
        event.value_id = await self._values.add(binding, version + 1, value)
        await self._record(caller, version, event)
        return _secret((await self._log.select(_HISTORY, stream, version, 1))[0])

    @retry_on_conflict
    async def delete(self, caller: Caller, name: str, *, etag: str = "") -> None:
        last = await self._current(caller, name)
        _check_etag(etag, last, name)
        await self._record(caller, last.version, SecretDeleted(name=name, actor=caller.actor))

    async def describe(self, caller: Caller, name: str) -> Secret:
        return _secret(await self._current(caller, name))

    async def page(self, caller: Caller, after_name: str, size: int) -> list[Secret]:
        return [_secret(it) for it in await self.current(caller.workspace, after_name, size)]

    async def current(
        self, workspace: str, after_name: str = "", size: int | None = None
    ) -> list[StoredEvent]:
        """The last SecretSet of each secret, by name."""
        prefix = f"secret/{workspace}/"
        return await self._log.select(_LATEST, prefix + after_name, f"{prefix}~", size)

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

    async def reveal_all(self, caller: Caller, names: Iterable[str]) -> dict[str, Stored]:
        """Those that exist, for making calls."""
        found = [await self.reveal(caller, name) for name in set(names) if is_name(name)]
        return {it.name: Stored(unpack(it.value), tuple(it.hosts)) for it in found if it}

    async def _current(self, caller: Caller, name: str) -> StoredEvent:
        last = await self._log.last_of(_stream(caller, name))
        if not last or not _is_set(last):
            raise _missing(name)
        return last

    async def _record(self, caller: Caller, version: int, event: SecretSet | SecretDeleted) -> None:
        """Whoever was first, only the value that the log names is left."""
        stream = _stream(caller, event.name)
        try:
            await self._log.append(stream, version, [event], workspace=caller.workspace)
        finally:
            if last := await self._log.last_of(stream):
                kept_id = last.read_as(SecretSet).value_id if _is_set(last) else ""
                await self._values.remove_replaced(caller.workspace, event.name, last.version, kept_id)


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def check_value(value: str) -> None:
    if not value.strip():
        raise invalid("value", "is needed, also to change the hosts")
    if len(value) > _LONGEST_VALUE:
        raise invalid("value", f"is longer than {_LONGEST_VALUE} characters")


def checked_hosts(hosts: Sequence[str]) -> list[str]:
    """In one spelling, sorted, each once."""
    if not 0 < len(hosts) <= _MOST_HOSTS:
        raise invalid("hosts", f"needs 1 to {_MOST_HOSTS} hosts that the value may be sent to")
    places = [HostPort.parse(host.strip()) for host in hosts]
    if None in places:
        raise invalid(
            f"hosts[{places.index(None)}]",
            'must be like "api.example.com" or "api.example.com:8443", in ASCII and with no wildcard',
        )
    return sorted(set(map(str, places)))


def _stream(caller: Caller, name: str) -> str:
    if not is_name(name):
        raise invalid("name", "must be 1 to 255 letters, digits or underscores, and not start with a digit")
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
