"""Brings a workspace's vectors up to its catalogue's stream.

Each step embeds entries as they are now and then saves its position, so repeating one is harmless.
"""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_providers.embedders import Embedder, Vector
from sparring_resource.catalogue import Catalogue
from sparring_resource.catalogue.projection import stream_of
from sparring_resource.vectors.corpora import Corpus
from sparring_resource.vectors.index import Point
from sparring_resource.vectors.qdrant import QdrantSession
from sparring_runtime.events.claims import Claims
from sparring_runtime.hosting.refusals import not_now

_ENTRIES_A_STEP = 128


class Projection:
    """Of one corpus and one workspace, for the span of a session."""

    def __init__(
        self, catalogue: Catalogue, claims: Claims, embedder: Embedder, corpus: Corpus, session: QdrantSession
    ) -> None:
        self._catalogue = catalogue
        self._claims = claims
        self._embedder = embedder
        self._corpus = corpus
        self._run = session.run
        self._index = session.index
        self._stream = stream_of(session.index.workspace)

    async def catch_up(self) -> None:
        await self._require_collection()
        if await self._run(self._index.position) == await self._head():
            return
        async with self._alone():
            # Whoever made the collection may have been stopped before it had made these.
            await self._run(self._index.index_payloads, self._corpus.filters)
            if await self._run(self._index.position) > await self._head():
                # The log was restored from a backup.
                await self._run(self._index.clear)
            async for entry_ids, position in self._steps():
                if entry_ids:
                    await self._embed_again(entry_ids)
                await self._run(self._index.save_position, position)

    async def is_behind_by(self, count: int) -> bool:
        await self._require_collection()
        async for entry_ids, _ in self._steps():
            if (count := count - len(entry_ids)) <= 0:
                return True
        return False

    async def forget(self) -> None:
        """Other workspaces lose their vectors only if those are useless, and catch up when next asked."""
        if (recorded := await self._run(self._index.embedder)) is None:
            return
        # Trying the embedder first keeps one that does not work from costing the collection.
        current = await self._run(self._embedder.name), await self._dimensions()
        is_usable = current == (recorded, await self._run(self._index.dimensions))
        await self._run(self._index.clear if is_usable else self._index.drop_collection)

    async def erase_outdated(self, entry_id: str, version: int) -> None:
        if await self._run(self._index.embedder) is None:
            return
        async with self._alone():
            if await self._run(self._index.position) < version:
                await self._run(self._index.replace, [entry_id], [])

    async def require_fit(self, vector: Vector) -> None:
        """A provider may put another model behind the same name."""
        if len(vector) != (dimensions := await self._run(self._index.dimensions)):
            raise not_now(
                f"the collection {self._corpus.collection} has {dimensions} dimensions, and the embedder "
                f"now gives {len(vector)}; run `sparring rebuild`"
            )

    def _alone(self) -> AbstractAsyncContextManager[object]:
        """Two replicas at once could leave an older text's vector over a newer one's."""
        name = f"vectors/{self._corpus.collection}/{self._index.workspace}"
        return self._claims.holding(name, across_processes=self._index.is_server)

    async def _require_collection(self) -> None:
        collection, name = self._corpus.collection, await self._run(self._embedder.name)
        if (recorded := await self._run(self._index.embedder)) is None:
            dimensions = await self._dimensions()
            async with self._claims.holding(f"vectors/{collection}", across_processes=self._index.is_server):
                if await self._run(self._index.embedder) is None:
                    await self._run(self._index.create, name, dimensions, self._corpus.filters)
            recorded = await self._run(self._index.embedder)
        if recorded != name:
            raise not_now(
                f"the collection {collection} was made with {recorded}, and the embedder is now {name}; "
                "run `sparring rebuild` to embed it again, or set SPARRING_EMBEDDER back"
            )

    async def _dimensions(self) -> int:
        return len((await self._run(self._embedder.embed, ["dimensions"]))[0])

    async def _head(self) -> int:
        rows = await self._catalogue.log.database.fetch(
            "SELECT version FROM events WHERE stream = $1 ORDER BY version DESC LIMIT 1", self._stream
        )
        return int(rows[0][0]) if rows else 0

    async def _steps(self) -> AsyncIterator[tuple[set[str], int]]:
        """The entries that have changed, a few at a time, and the position after each lot."""
        entry_ids: set[str] = set()
        position = await self._run(self._index.position)
        async for page in self._catalogue.log.scan_stream(self._stream, position, facts_only=True):
            for event in page:
                change, position = event.read_as(EntryChanged), event.version
                if change.kind == self._corpus.kind.name:
                    entry_ids.add(change.id)
                if len(entry_ids) == _ENTRIES_A_STEP:
                    yield entry_ids, position
                    entry_ids = set()
        yield entry_ids, position

    async def _embed_again(self, entry_ids: set[str]) -> None:
        view = await self._catalogue.view(self._index.workspace)
        points = await self._run(self._points, await view.by_ids(self._corpus.kind, sorted(entry_ids)))
        if points:
            await self.require_fit(points[0].vector)
        await self._run(self._index.replace, entry_ids, points)

    def _points(self, entries: dict[str, object]) -> list[Point]:
        chunks = [
            (entry_id, part, chunk)
            for entry_id, entry in entries.items()
            for part, chunk in enumerate(self._corpus.chunks(entry))
        ]
        vectors = self._embedder.embed([chunk.text for _, _, chunk in chunks])
        return [
            Point(entry_id, part, vector, chunk.payload)
            for (entry_id, part, chunk), vector in zip(chunks, vectors, strict=True)
        ]
