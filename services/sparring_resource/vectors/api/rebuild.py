import asyncio
from typing import Any

from sparring.v1 import rebuild_service_pb2 as pb
from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceServicer
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_resource.vectors.search import VectorSearch
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc


class RebuildService(RebuildServiceServicer):
    def __init__(self, search: VectorSearch) -> None:
        self._search = search

    @rpc
    async def RebuildCatalogue(
        self, request: pb.RebuildCatalogueRequest, context: Any
    ) -> pb.RebuildCatalogueResponse:
        caller = caller_of(context)
        # A command on its own home speaks for every workspace in it.
        count = await self._search.catalogue.rebuild(caller.workspace if caller.is_external else None)
        return pb.RebuildCatalogueResponse(event_count=count)

    @rpc
    async def RebuildVectors(
        self, request: pb.RebuildVectorsRequest, context: Any
    ) -> pb.RebuildVectorsResponse:
        search, workspace = self._search, caller_of(context).workspace
        response = pb.RebuildVectorsResponse()
        for corpus in (GOLDEN_CASES, PASSAGES, CASES):
            await search.forget(corpus, workspace)
            if not await search.has_any(corpus, workspace):
                continue
            # Someone who only keeps cases has not asked for a model, or for the extra.
            if corpus is CASES and not await asyncio.to_thread(search.is_ready):
                response.warnings.append("cases will be embedded when similar ones are first asked for")
            else:
                response.vector_counts[corpus.collection] = await search.count(corpus, workspace)
        return response
