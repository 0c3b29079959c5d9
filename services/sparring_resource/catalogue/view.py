"""Reads one workspace's entries."""

from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Iterable
from typing import Any

from sparring_resource.catalogue.case_terms import MATCHING, Terms
from sparring_resource.catalogue.kind import E, Kind, can_be_id, name_digest
from sparring_runtime.hosting.refusals import not_found

Fetch = Callable[..., Awaitable[list[Any]]]

_PAGE_BYTES = 2 * 2**20
_SCAN_PAGE = 1000
_BY_ID = """
SELECT found.* FROM unnest($2::text[]) AS wanted,
    LATERAL (SELECT * FROM entries WHERE id = wanted OFFSET 0) AS found
WHERE found.shelf = $1
"""
_ON_SHELF = "SELECT * FROM entries WHERE shelf = $1 AND number > $2 ORDER BY number LIMIT $3"
_UNDER_PARENT = """
SELECT * FROM entries WHERE workspace || '/' || kind = $1 AND parent_id = $4 AND number > $2
ORDER BY number LIMIT $3
"""
# Entries past the page's size in bytes come without their data, but never the first.
_CUT_SHORT = f"""
SELECT number, version, created_at, updated_at, CASE
    WHEN sum(octet_length(data)) OVER so_far <= {_PAGE_BYTES} OR row_number() OVER so_far = 1 THEN data
END AS data
FROM ({{page}}) AS page WINDOW so_far AS (ORDER BY number ROWS UNBOUNDED PRECEDING) ORDER BY number
"""


class View:
    def __init__(self, fetch: Fetch, workspace: str) -> None:
        self.fetch = fetch
        self.workspace = workspace

    async def get(self, kind: Kind[E], reference: str, field: str = "") -> E:
        """By id or name. `field` is the request's, for the refusal."""
        if (entry := await self.find(kind, reference)) is None:
            raise not_found(f'{field or kind.name + "_id"}: there is no {kind.noun} "{reference}"')
        return entry

    async def find(self, kind: Kind[E], reference: str) -> E | None:
        found = await self.by_ids(kind, [reference]) or await self.by_names(kind, [reference])
        return found.get(reference)

    async def by_ids(self, kind: Kind[E], ids: Iterable[str]) -> dict[str, E]:
        """Those that exist."""
        wanted = [entry_id for entry_id in ids if can_be_id(entry_id)]
        rows = await self.fetch(_BY_ID, self._shelf(kind), wanted) if wanted else []
        return {row["id"]: _entry(kind, row) for row in rows}

    async def by_names(self, kind: Kind[E], names: Iterable[str]) -> dict[str, E]:
        """Those that exist."""
        digests = {name_digest(kind.name, name): name for name in names}
        owners = await self.owners(digests)
        entries = await self.by_ids(kind, set(owners.values()))
        return {digests[digest]: entries[owner] for digest, owner in owners.items() if owner in entries}

    async def owners(self, digests: Collection[str]) -> dict[str, str]:
        """The id of the entry that has each of these name digests, where one does."""
        if not digests:
            return {}
        rows = await self.fetch(
            "SELECT name, entry_id FROM entry_names WHERE name = ANY($1)", self._scoped(digests)
        )
        return {name.rpartition("/")[2]: entry_id for name, entry_id in rows}

    async def users(self, used: Collection[str]) -> list[tuple[str, str, str]]:
        """For these ids and name digests: what is used, and the kind and id of an entry that uses it."""
        if not used:
            return []
        rows = await self.fetch(
            "SELECT used, (SELECT kind FROM entries WHERE id = entry_id), entry_id"
            " FROM entry_uses WHERE used = ANY($1)",
            self._scoped(used),
        )
        return [(what.rpartition("/")[2], kind, entry_id) for what, kind, entry_id in rows]

    async def page(
        self, kind: Kind[E], after: int, size: int, *, parent_id: str = "", terms: Terms | None = None
    ) -> tuple[list[E], int]:
        """Oldest first, and the `after` of the next page, or 0. `terms` are those of a filter of cases."""
        sql, more = (
            (MATCHING, terms) if terms else (_UNDER_PARENT, [parent_id]) if parent_id else (_ON_SHELF, [])
        )
        arguments = (self._shelf(kind), min(after, 2**31 - 1), size + 1, *more)
        rows = await self.fetch(_CUT_SHORT.format(page=sql), *arguments)
        count = sum(row["data"] is not None for row in rows[:size])
        entries = [_entry(kind, row) for row in rows[:count]]
        return entries, rows[count - 1]["number"] if count < len(rows) else 0

    async def scan(
        self, kind: Kind[E], *, parent_id: str = "", terms: Terms | None = None
    ) -> AsyncIterator[E]:
        after = 0
        while True:
            entries, after = await self.page(kind, after, _SCAN_PAGE, parent_id=parent_id, terms=terms)
            for entry in entries:
                yield entry
            if not after:
                return

    async def versions(self, entry_id: str, after: int, limit: int) -> list[int]:
        """Where in the workspace's stream the entry was changed."""
        if not can_be_id(entry_id):
            return []
        rows = await self.fetch(
            "SELECT version FROM entry_changes WHERE entry = $1 AND version > $2 ORDER BY version LIMIT $3",
            f"{self.workspace}/{entry_id}",
            min(after, 2**31 - 1),
            limit,
        )
        return [version for (version,) in rows]

    def _shelf(self, kind: Kind[E]) -> str:
        return f"{self.workspace}/{kind.name}"

    def _scoped(self, keys: Iterable[str]) -> list[str]:
        return [f"{self.workspace}/{key}" for key in keys]


def _entry(kind: Kind[E], row: Any) -> E:
    message_class: Any = kind.message
    entry: E = message_class.FromString(row["data"])
    entry.created_at.FromDatetime(row["created_at"])
    entry.updated_at.FromDatetime(row["updated_at"])
    entry.etag = str(row["version"])
    return entry
