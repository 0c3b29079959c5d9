"""The five standard methods, for any kind."""

import hashlib
from collections.abc import Awaitable, Callable, Sequence
from copy import copy
from typing import Any, Generic

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_resource.catalogue.case_terms import Terms
from sparring_resource.catalogue.catalogue import Catalogue
from sparring_resource.catalogue.edit import Edit
from sparring_resource.catalogue.kind import E, Kind, id_from, new_id, unstamped
from sparring_resource.catalogue.masks import apply_mask
from sparring_resource.catalogue.projection import stream_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import already_exists, invalid, stale


class Entries(Generic[E]):
    """A `reference` is an id or a name."""

    def __init__(self, catalogue: Catalogue, kind: Kind[E]) -> None:
        self._catalogue = catalogue
        self._kind = kind

    async def create(
        self,
        caller: Caller,
        given: E,
        request_id: str = "",
        *,
        complete: Callable[[Edit, E], Awaitable[None]] | None = None,
        completed_from: bytes = b"",
    ) -> E:
        """`complete` adds what the rest of the request asks for, and `completed_from` is that rest."""
        kind = self._kind
        entry_id = id_from(caller.workspace, kind.name, request_id) if request_id else new_id()

        async def decide(edit: Edit) -> None:
            entry = unstamped(given)
            entry.id = entry_id
            for field in kind.output_only:
                entry.ClearField(field)
            kind.validate(edit, entry)
            await kind.store_keys(edit, entry)
            # Taken once keys are out of the entry, so that it tells nothing about them.
            digest = hashlib.sha256(entry.SerializeToString(deterministic=True) + completed_from).hexdigest()
            if request_id and await self._was_created(edit, entry_id, digest):
                edit.preparations.clear()
                return
            if complete:
                await complete(edit, entry)
            await kind.link(edit, entry, None)
            edit.put(kind, entry)
            edit.changes[entry_id].request_digest = digest if request_id else ""

        await self._catalogue.change(caller, decide)
        return await self.get(caller, entry_id)

    async def get(self, caller: Caller, reference: str) -> E:
        return await (await self._catalogue.view(caller.workspace)).get(self._kind, reference)

    async def page(
        self, caller: Caller, size: int, token: str, *, parent_id: str = "", terms: Terms = ()
    ) -> tuple[list[E], str]:
        """The entries, and the next page's token. `parent_id` must be that of an entry that was read."""
        after, size = token_number(token), page_size(size)
        view = await self._catalogue.view(caller.workspace)
        entries, last = await view.page(self._kind, after, size, parent_id=parent_id, terms=terms)
        return entries, str(last or "")

    async def update(self, caller: Caller, given: E, mask: Sequence[str]) -> E:
        kind = self._kind

        async def decide(edit: Edit) -> tuple[E, str]:
            previous = await edit.get(kind, given.id, f"{kind.name}.id")
            if not given.etag:
                raise invalid(f"{kind.name}.etag", "is missing; send the one that you read")
            require_etag(kind, previous, given.etag)
            entry = copy(previous)
            apply_mask(entry, given, mask, "update_mask")
            apply_mask(entry, previous, ["id", "created_at", *kind.output_only], "update_mask")
            kind.validate(edit, entry)
            await kind.store_keys(edit, entry)
            await kind.link(edit, entry, previous)
            if not edit.put(kind, entry, previous):
                return previous, previous.etag
            return entry, str(edit.version_of(entry.id))

        entry, etag = await self._catalogue.change(caller, decide)
        # Not read again, which could give the result of someone else's later change.
        return await self._stamped(caller, entry, etag)

    async def delete(self, caller: Caller, reference: str, etag: str = "") -> None:
        async def decide(edit: Edit) -> None:
            entry = await edit.get(self._kind, reference)
            require_etag(self._kind, entry, etag)
            await edit.delete(self._kind, entry)

        await self._catalogue.change(caller, decide)

    async def _stamped(self, caller: Caller, entry: E, etag: str) -> E:
        (event,) = (await self._catalogue.log.read_keys([(stream_of(caller.workspace), int(etag))])).values()
        entry.etag = etag
        entry.updated_at.FromDatetime(event.recorded_at)
        return entry

    async def _was_created(self, edit: Edit, entry_id: str, digest: str) -> bool:
        keys = [(stream_of(edit.workspace), version) for version in await edit.versions(entry_id, 0, 1)]
        for event in (await self._catalogue.log.read_keys(keys)).values():
            if event.read_as(EntryChanged).request_digest != digest:
                raise already_exists("request_id", "was used for a different request")
        return bool(keys)


def require_etag(kind: Kind[Any], entry: E, etag: str) -> None:
    """Refuses a stale etag. An empty one is not checked."""
    if etag and etag != entry.etag:
        raise stale(f"the {kind.name.replace('_', ' ')}")
