"""Wires up vector search inside the resource service. None of it is imported until it is called."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import grpc

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_resource.hooks import hooks_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host, Store

if TYPE_CHECKING:
    from sparring.v1.case_service_pb2 import CaseEntry
    from sparring_resource.vectors.finder import Finder
    from sparring_resource.vectors.settings import VectorSettings

_VARIABLES = ("SPARRING_QDRANT_", "SPARRING_EMBEDDER", "SPARRING_DUPLICATE_")
_SERVICES = tuple(f"/sparring.v1.{name}Service/" for name in ("Golden", "Knowledge", "Similarity", "Rebuild"))


async def start(host: Host, store: Store) -> None:
    vectors = _Vectors(host, store)
    host.server.add_generic_rpc_handlers([vectors])
    hooks = hooks_of(host)
    hooks.enrich, hooks.cases_added = vectors.enrich, vectors.cases_added


class _Vectors(grpc.GenericRpcHandler):
    def __init__(self, host: Host, store: Store) -> None:
        self._host = host
        self._store = store
        # Settings that were given are checked at start. A plain local run gives none, and loads no reader.
        if any(name.startswith(_VARIABLES) for name in os.environ) and (url := self._settings.qdrant_url):
            from sparring_runtime.hosting.store_checks import check_qdrant

            host.watch("Qdrant", lambda: check_qdrant(url, self._settings.qdrant_key))

    def service(self, handler_call_details: Any) -> Any:
        method = handler_call_details.method
        return self._methods.get(method) if method.startswith(_SERVICES) else None

    async def enrich(self, caller: Caller, config: RunConfig, cases: Sequence[Case]) -> None:
        if count := config.judge.golden_references:
            from sparring_resource.vectors.references import add_references

            await add_references(self._finder, caller.workspace, count, cases)
        if config.judge.HasField("knowledge_base"):
            from sparring_resource.vectors.knowledge import add_knowledge

            await add_knowledge(self._finder, caller.workspace, config.judge.knowledge_base, cases)

    async def cases_added(self, caller: Caller, added: Sequence["CaseEntry"]) -> Sequence[str]:
        if (least := self._settings.duplicate_similarity) is None:
            return ()
        from sparring_resource.vectors.duplicates import near_duplicates

        return await near_duplicates(self._finder, caller.workspace, added, least)

    @cached_property
    def _settings(self) -> "VectorSettings":
        from sparring_resource.vectors.settings import read_settings

        return read_settings(os.environ)

    @cached_property
    def _finder(self) -> "Finder":
        from sparring_resource.vectors.finder import Finder

        return Finder(self._store, self._settings, self._host.settings.home)

    @cached_property
    def _methods(self) -> Mapping[str, Any]:
        from sparring_resource.vectors.api import method_handlers

        return method_handlers(self._finder, self._host.channel)
