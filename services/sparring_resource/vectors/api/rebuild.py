import asyncio

from sparring.v1 import rebuild_service_pb2 as pb
from sparring_resource.api.serving import Service
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_runtime.hosting.caller import Caller


class RebuildService(Service):
    async def RebuildCatalogue(
        self, request: pb.RebuildCatalogueRequest, caller: Caller
    ) -> pb.RebuildCatalogueResponse:
        # A command on its own home speaks for every workspace in it.
        count = await self._parts.catalogue.rebuild(caller.workspace if caller.is_external else None)
        return pb.RebuildCatalogueResponse(event_count=count)

    async def RebuildVectors(
        self, request: pb.RebuildVectorsRequest, caller: Caller
    ) -> pb.RebuildVectorsResponse:
        search, workspace = self._parts.search, caller.workspace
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
