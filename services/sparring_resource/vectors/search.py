"""Finds a workspace's entries by meaning. Every search sees every change that was recorded before it."""

import asyncio
import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sparring_providers.embedders import Vector, choose_embedder
from sparring_resource.catalogue import Catalogue
from sparring_resource.vectors.corpora import Corpus
from sparring_resource.vectors.index import Hit
from sparring_resource.vectors.projection import Projection
from sparring_resource.vectors.qdrant import LocalQdrant, QdrantServer, QdrantSession
from sparring_resource.vectors.settings import VectorSettings
from sparring_runtime.events.claims import Claims
from sparring_runtime.hosting.refusals import Refusal, invalid

_DEFAULT_LIMIT, _LARGEST_LIMIT = 10, 100


def result_limit(asked: int) -> int:
    if asked < 0:
        raise invalid("limit", "must not be negative")
    return min(asked or _DEFAULT_LIMIT, _LARGEST_LIMIT)


class VectorSearch:
    def __init__(self, catalogue: Catalogue, claims: Claims, settings: VectorSettings, home: Path) -> None:
        self.catalogue = catalogue
        self.embedder = choose_embedder(settings.embedder)
        self.settings = settings
        self._claims = claims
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
        async with self._qdrant.session(corpus.collection, workspace) as session:
            projection = self._projection(corpus, session)
            await projection.catch_up()
            vectors = await session.run(self.embedder.embed, texts)
            await projection.require_fit(vectors[0])
            return await session.run(session.index.nearest, vectors, limit, filters)

    async def entries(
        self, corpus: Corpus, workspace: str, texts: Sequence[str], limit: int, **where: str
    ) -> list[list[tuple[Any, float]]]:
        """As `hits`, but the entries themselves, each with its similarity."""
        found = await self.hits(corpus, workspace, texts, limit, **where)
        view = await self.catalogue.view(workspace)
        known = await view.by_ids(corpus.kind, {hit.source for hits in found for hit in hits})
        return [[(known[it.source], it.similarity) for it in hits if it.source in known] for hits in found]

    async def catch_up(self, corpus: Corpus, workspace: str) -> None:
        async with self._qdrant.session(corpus.collection, workspace) as session:
            await self._projection(corpus, session).catch_up()

    async def is_behind_by(self, corpus: Corpus, workspace: str, count: int) -> bool:
        async with self._qdrant.session(corpus.collection, workspace) as session:
            return await self._projection(corpus, session).is_behind_by(count)

    async def forget(self, corpus: Corpus, workspace: str) -> None:
        if self._qdrant.may_hold(corpus.collection):
            async with self._qdrant.session(corpus.collection, workspace, repair=True) as session:
                await self._projection(corpus, session).forget()

    async def erase(self, corpus: Corpus, workspace: str) -> None:
        """Unlike `forget`, it needs no embedder, and never touches another workspace."""
        if self._qdrant.may_hold(corpus.collection):
            async with self._qdrant.session(corpus.collection, workspace) as session:
                if await session.run(session.index.embedder) is not None:
                    await session.run(session.index.clear)

    async def erase_outdated(self, corpus: Corpus, workspace: str, entry_id: str, version: int) -> None:
        """An entry's vectors from before that version of the catalogue. The next search makes new ones."""
        if self._qdrant.may_hold(corpus.collection):
            async with self._qdrant.session(corpus.collection, workspace) as session:
                await self._projection(corpus, session).erase_outdated(entry_id, version)

    async def count(self, corpus: Corpus, workspace: str) -> int:
        async with self._qdrant.session(corpus.collection, workspace) as session:
            await self._projection(corpus, session).catch_up()
            return await session.run(session.index.count)

    def _projection(self, corpus: Corpus, session: QdrantSession) -> Projection:
        return Projection(self.catalogue, self._claims, self.embedder, corpus, session)
