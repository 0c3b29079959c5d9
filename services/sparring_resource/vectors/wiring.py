"""Wires up vector search inside the resource service. None of it is imported until it is called."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_resource.hooks import hooks_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host, Store

if TYPE_CHECKING:
    from sparring.v1.case_service_pb2 import CaseEntry
    from sparring_resource.vectors.search import VectorSearch
    from sparring_resource.vectors.settings import VectorSettings

_VARIABLES = ("SPARRING_QDRANT_", "SPARRING_EMBEDDER", "SPARRING_DUPLICATE_")


async def start(host: Host, store: Store) -> None:
    vectors = _Vectors(host, store)
    for name in ("GoldenService", "KnowledgeService", "SimilarityService", "RebuildService"):
        host.server.on_first_call(name, partial(vectors.serve, name))
    hooks = hooks_of(host)
    hooks.enrich, hooks.cases_added = vectors.enrich, vectors.cases_added


class _Vectors:
    def __init__(self, host: Host, store: Store) -> None:
        self._host = host
        self._store = store
        # Settings that were given are checked at start. A plain local run gives none, and loads no reader.
        if any(name.startswith(_VARIABLES) for name in os.environ) and (url := self._settings.qdrant_url):
            from sparring_runtime.hosting.store_checks import check_qdrant

            host.watch("Qdrant", lambda: check_qdrant(url, self._settings.qdrant_key))

    def serve(self, name: str) -> None:
        from sparring_resource.vectors.api import serve_vectors

        serve_vectors(self._host, self._search, name)

    async def enrich(self, caller: Caller, config: RunConfig, cases: Sequence[Case]) -> None:
        if count := config.judge.golden_references:
            from sparring_resource.vectors.references import add_references

            await add_references(self._search, caller.workspace, count, cases)
        if config.judge.HasField("knowledge_base"):
            from sparring_resource.vectors.knowledge import add_knowledge

            await add_knowledge(self._search, caller.workspace, config.judge.knowledge_base, cases)

    async def cases_added(self, caller: Caller, added: Sequence["CaseEntry"]) -> Sequence[str]:
        if (least := self._settings.duplicate_similarity) is None:
            return ()
        from sparring_resource.vectors.duplicates import near_duplicates

        return await near_duplicates(self._search, caller.workspace, added, least)

    @cached_property
    def _settings(self) -> "VectorSettings":
        from sparring_resource.vectors.settings import read_settings

        return read_settings(os.environ)

    @cached_property
    def _search(self) -> "VectorSearch":
        from sparring_resource.vectors.search import VectorSearch

        return VectorSearch(self._store, self._settings, self._host.settings.home)
