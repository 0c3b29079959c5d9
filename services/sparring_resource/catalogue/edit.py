"""One change to a workspace's catalogue, gathered and checked before any of it is recorded."""

from collections.abc import Awaitable, Callable
from enum import StrEnum, auto
from typing import TYPE_CHECKING, Any

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_domain.suite.inline_secrets import KeptSecret
from sparring_resource.catalogue.kind import E, Kind, name_digest, new_id, unstamped
from sparring_resource.catalogue.leaks import refuse_keys
from sparring_resource.catalogue.masks import changed_paths
from sparring_resource.catalogue.view import Fetch, View
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import already_exists

if TYPE_CHECKING:
    from sparring_resource.admission import Admission


class Action(StrEnum):
    CREATED = auto()
    UPDATED = auto()
    DELETED = auto()


class Edit(View):
    """Reads show the catalogue as it was before this edit."""

    def __init__(self, fetch: Fetch, caller: Caller, version: int, admission: "Admission") -> None:
        super().__init__(fetch, caller.workspace)
        self.caller = caller
        self.admission = admission
        self._version = version
        self.changes: dict[str, EntryChanged] = {}
        # Rules about the edit as a whole, which `check` applies.
        self.rules: set[Callable[[Edit], Awaitable[None]]] = set()
        # By name: what its written keys become, once it has passed every check.
        self.secrets: dict[str, KeptSecret] = {}
        # The secrets that the settings in it use.
        self.named_secrets: set[str] = set()
        # By name digest: the entry that takes it, the request's field and what to say if it is taken.
        self._claimed: dict[str, tuple[str, str, str]] = {}
        # By id or name digest: what would be gone.
        self._withdrawn: dict[str, str] = {}

    def put(self, kind: Kind[E], entry: E, previous: E | None = None) -> bool:
        """Creates the entry, with a new id if it has none, or replaces `previous`. False if that is equal."""
        entry.id = previous.id if previous else entry.id or new_id()
        stored: Any = unstamped(entry)
        fields = list(changed_paths(unstamped(previous), stored)) if previous else []
        if previous and not fields:
            return False
        change = self._change(kind.name, entry.id, Action.UPDATED if previous else Action.CREATED)
        change.entry.Pack(stored, deterministic=True)
        change.changed_fields.extend(fields)
        change.parent_id = kind.parent_id(entry)
        change.uses.extend(dict.fromkeys(kind.uses(entry)))
        for field, name in kind.names(entry).items():
            digest = name_digest(kind.name, name)
            change.names.append(digest)
            claim = (entry.id, f"{kind.name}.{field}", _taken(kind, field, name))
            if self._claimed.setdefault(digest, claim)[0] != entry.id:
                raise already_exists(*claim[1:])
        if previous:
            self._withdraw_names(kind, previous)
        return True

    async def delete(self, kind: Kind[E], entry: E) -> None:
        """With the entries that it is the parent of."""
        self._withdrawn[entry.id] = f'the {kind.noun} "{kind.title(entry)}"'
        self._withdraw_names(kind, entry)
        parents = [entry.id]
        while parents:
            rows = await self.fetch("SELECT kind, id FROM entries WHERE parent_id = ANY($1)", parents)
            parents = [self._change(child_kind, child_id, Action.DELETED).id for child_kind, child_id in rows]
        self._change(kind.name, entry.id, Action.DELETED)

    def version_of(self, entry_id: str) -> int:
        """Where in the stream this entry's change will be."""
        return self._version + list(self.changes).index(entry_id) + 1

    async def check(self) -> None:
        """Refuses a key in an entry, a name that is taken, and the loss of anything that is in use."""
        await refuse_keys(self)
        for digest, owner in (await self.owners(self._claimed)).items():
            if owner not in self.changes:
                raise already_exists(*self._claimed[digest][1:])
        for rule in self.rules:
            await rule(self)
        lost = self._withdrawn.keys() - self._claimed.keys()
        users = [user for user in await self.users(lost) if user[2] not in self.changes]
        users += [(used, it.kind, it.id) for it in self.changes.values() for used in it.uses if used in lost]
        for used, kind, entry_id in users:
            from sparring_resource.kinds.in_use import in_use

            raise await in_use(self, self._withdrawn[used], kind, entry_id)

    def _change(self, kind: str, entry_id: str, action: Action) -> EntryChanged:
        self.changes[entry_id] = EntryChanged(kind=kind, id=entry_id, action=action, actor=self.caller.actor)
        return self.changes[entry_id]

    def _withdraw_names(self, kind: Kind[E], entry: E) -> None:
        for name in kind.names(entry).values():
            self._withdrawn[name_digest(kind.name, name)] = f"the {kind.noun} {_shown(name)}"


def _taken(kind: Kind[Any], field: str, name: str) -> str:
    return f"another {kind.noun} already has the {field.rpartition('.')[2]} {_shown(name)}"


def _shown(name: str) -> str:
    """A name that is unique within a scope is written after the scope and a NUL."""
    return '"' + name.rpartition("\0")[2] + '"'
