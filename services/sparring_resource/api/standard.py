"""The five methods that every kind's service has. Their messages name their fields after the kind."""

import hashlib
import re
from collections.abc import Awaitable, Callable
from copy import copy
from typing import Any, Generic

from google.protobuf.empty_pb2 import Empty

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_resource.catalogue import Edit, Kind
from sparring_resource.catalogue.case_terms import Terms
from sparring_resource.catalogue.kind import E, id_from, new_id, unstamped
from sparring_resource.catalogue.masks import apply_mask
from sparring_resource.parts import Parts
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.events.event import class_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import already_exists, invalid, stale


class StandardService(Generic[E]):
    kind: Kind[E]

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._catalogue = parts.catalogue

    def __getattr__(self, name: str) -> Callable[..., Awaitable[Any]]:
        """`ListTools` falls back to `List`, and so on."""
        if verb := re.match("(Create|Get|List|Update|Delete)(?=[A-Z])", name):
            method: Callable[..., Awaitable[Any]] = getattr(self, verb[0])
            return method
        raise AttributeError(name)

    async def Create(self, request: Any, caller: Caller) -> E:
        kind, request_id = self.kind, request.request_id
        entry_id = id_from(caller.workspace, kind.name, request_id) if request_id else new_id()

        async def decide(edit: Edit) -> None:
            entry = unstamped(getattr(request, kind.name))
            entry.id = entry_id
            for field in kind.output_only:
                entry.ClearField(field)
            await kind.validate(edit, entry)
            # Taken once keys are out of the entry, so that it tells nothing about them.
            content = entry.SerializeToString(deterministic=True) + self._rest_of(request)
            digest = hashlib.sha256(content).hexdigest() if request_id else ""
            if request_id and (earlier := await edit.versions(entry_id, 0, 1)):
                (created,) = await self._catalogue.events(edit.workspace, earlier)
                if created.read_as(EntryChanged).request_digest != digest:
                    raise already_exists("request_id", "was used for a different request")
                edit.secrets.clear()
                return
            await self._complete(edit, entry, request)
            await kind.link(edit, entry, None)
            edit.put(kind, entry)
            edit.changes[entry_id].request_digest = digest

        await self._catalogue.change(caller, decide)
        return await self.get(caller, entry_id)

    async def Get(self, request: Any, caller: Caller) -> E:
        return await self.get(caller, getattr(request, f"{self.kind.name}_id"))

    async def List(
        self, request: Any, caller: Caller, *, parent_id: str = "", terms: Terms | None = None
    ) -> Any:
        """`parent_id` must be that of an entry that was read."""
        after, size = token_number(request.page_token), page_size(request.page_size)
        view = await self._catalogue.view(caller.workspace)
        entries, last = await view.page(self.kind, after, size, parent_id=parent_id, terms=terms)
        page: Any = class_of(request.DESCRIPTOR.name.removesuffix("Request") + "Response")
        (listed,) = (field.name for field in page.DESCRIPTOR.fields if is_repeated(field))
        return page(**{listed: entries}, next_page_token=str(last or ""))

    async def Update(self, request: Any, caller: Caller) -> E:
        kind, given = self.kind, getattr(request, self.kind.name)

        async def decide(edit: Edit) -> E:
            previous = await edit.get(kind, given.id, f"{kind.name}.id")
            if not given.etag:
                raise invalid(f"{kind.name}.etag", "is missing; send the one that you read")
            self._require_etag(previous, given.etag)
            entry = copy(previous)
            apply_mask(entry, given, request.update_mask.paths, "update_mask")
            apply_mask(entry, previous, ["id", "created_at", *kind.output_only], "update_mask")
            await kind.validate(edit, entry)
            await kind.link(edit, entry, previous)
            if not edit.put(kind, entry, previous):
                return previous
            entry.etag = str(edit.version_of(entry.id))
            return entry

        entry = await self._catalogue.change(caller, decide)
        # Not read again, which could give the result of someone else's later change.
        (change,) = await self._catalogue.events(caller.workspace, [int(entry.etag)])
        entry.updated_at.FromDatetime(change.recorded_at)
        return entry

    async def Delete(self, request: Any, caller: Caller) -> Empty:
        async def decide(edit: Edit) -> None:
            entry = await edit.get(self.kind, getattr(request, f"{self.kind.name}_id"))
            self._require_etag(entry, request.etag)
            await self.kind.unlink(edit, entry)
            await edit.delete(self.kind, entry)

        await self._catalogue.change(caller, decide)
        return Empty()

    async def get(self, caller: Caller, reference: str) -> E:
        """By id or name."""
        return await (await self._catalogue.view(caller.workspace)).get(self.kind, reference)

    def _rest_of(self, request: Any) -> bytes:
        """What a Create request holds for `_complete`. A repeat of the request must hold the same."""
        return b""

    async def _complete(self, edit: Edit, entry: E, request: Any) -> None:
        """Adds to a new entry what the rest of its request asks for."""

    def _require_etag(self, entry: E, etag: str) -> None:
        """Refuses a stale etag. An empty one is not checked."""
        if etag and etag != entry.etag:
            raise stale(f"the {self.kind.noun}")
