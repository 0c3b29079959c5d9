"""Finds a workspace's entries by meaning. Every search sees every change that was recorded before it."""

import asyncio
import importlib.util
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from pathlib import Path
from typing import Any

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_providers.embedders import Vector, choose_embedder
from sparring_resource.catalogue import Catalogue
from sparring_resource.catalogue.projection import stream_of
from sparring_resource.vectors.corpora import Corpus
from sparring_resource.vectors.index import Hit, Point
from sparring_resource.vectors.qdrant import LocalQdrant, QdrantServer, QdrantSession
from sparring_resource.vectors.settings import VectorSettings
from sparring_runtime.events.claims import Claims
from sparring_runtime.hosting.refusals import Refusal, invalid, not_now

_DEFAULT_LIMIT, _LARGEST_LIMIT = 10, 100
_ENTRIES_A_STEP = 128


def result_limit(asked: int) -> int:
    if asked < 0:
        raise invalid("limit", "must not be negative")
    return min(asked or _DEFAULT_LIMIT, _LARGEST_LIMIT)


class VectorSearch:
    def __init__(self, catalogue: Catalogue, claims: Claims, settings: VectorSettings, home: Path) -> None:
        self.catalogue = catalogue
        self.embedder = choose_embedder(settings.embedder)
        self.settings = settings
        self.claims = claims
        url, key = settings.qdrant_url, settings.qdrant_key
        self._qdrant = QdrantServer(url, key) if url else LocalQdrant(home / "vectors")

    def is_ready(self) -> bool:
        """Whether a search would work with nothing to install or download. It blocks."""
        try:
            return importlib.util.find_spec("qdrant_client") is not None and self.embedder.needs_no_download()
        except Refusal:
            return False

    async def embed(self, texts: Sequence[str]) -> list[Vector]:
        return await asyncio.to_thread(self.embedder.embed, texts)

    async def has_any(self, corpus: Corpus, workspace: str) -> bool:
        """Asks the catalogue alone, so it needs neither Qdrant nor a model."""
        entries, _ = await (await self.catalogue.view(workspace)).page(corpus.kind, 0, 1)
        return bool(entries)

    async def hits(
        self, corpus: Corpus, workspace: str, texts: Sequence[str], limit: int, **where: str
    ) -> list[list[Hit]]:
        """For each text, best first. A filter that is empty matches everything."""
        if not texts or not await self.has_any(corpus, workspace):
            return [[] for _ in texts]
        filters = {key: [value] for key, value in where.items() if value}
        async with self.open(corpus, workspace) as projection:
            return await projection.nearest(texts, limit, filters)

    async def entries(
        self, corpus: Corpus, workspace: str, texts: Sequence[str], limit: int, **where: str
    ) -> list[list[tuple[Any, float]]]:
        """As `hits`, but the entries themselves, each with its similarity."""
        found = await self.hits(corpus, workspace, texts, limit, **where)
        view = await self.catalogue.view(workspace)
        known = await view.by_ids(corpus.kind, {hit.source for hits in found for hit in hits})
        return [[(known[it.source], it.similarity) for it in hits if it.source in known] for hits in found]

    def may_hold(self, corpus: Corpus) -> bool:
        """False if there is surely nothing to remove, so that Qdrant need not be installed."""
        return self._qdrant.may_hold(corpus.collection)

    @asynccontextmanager
    async def open(
        self, corpus: Corpus, workspace: str, *, repair: bool = False
    ) -> AsyncIterator["Projection"]:
        async with self._qdrant.session(corpus.collection, workspace, repair=repair) as session:
            yield Projection(self, corpus, session)


class Projection:
    """A workspace's vectors of one corpus, which it brings up to the catalogue's stream.

    Each step embeds entries as they are now and then saves its position, so repeating one is harmless.
    """

    def __init__(self, search: VectorSearch, corpus: Corpus, session: QdrantSession) -> None:
        self._catalogue, self._claims, self._embedder = search.catalogue, search.claims, search.embedder
        self._corpus = corpus
        self._run, self._index = session.run, session.index
        self._stream = stream_of(session.index.workspace)

    async def nearest(self, texts: Sequence[str], limit: int, where: dict[str, list[str]]) -> list[list[Hit]]:
        await self.catch_up()
        vectors = await self._run(self._embedder.embed, texts)
        await self._require_fit(vectors[0])
        return await self._run(self._index.nearest, vectors, limit, where)

    async def count(self) -> int:
        await self.catch_up()
        return await self._run(self._index.count)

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

    async def erase(self) -> None:
        """Unlike `forget`, it needs no embedder, and never touches another workspace."""
        if await self._run(self._index.embedder) is not None:
            await self._run(self._index.clear)

    async def erase_outdated(self, entry_id: str, version: int) -> None:
        """An entry's vectors from before that version of the catalogue. The next search makes new ones."""
        if await self._run(self._index.embedder) is None:
            return
        async with self._alone():
            if await self._run(self._index.position) < version:
                await self._run(self._index.replace, [entry_id], [])

    async def _require_fit(self, vector: Vector) -> None:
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
            await self._require_fit(points[0].vector)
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
