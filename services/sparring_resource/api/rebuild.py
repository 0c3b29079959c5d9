"""RebuildService."""

import asyncio
from dataclasses import dataclass

from sparring.v1 import rebuild_service_pb2 as pb
from sparring_resource.parts import Parts
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_runtime.hosting.caller import Caller


@dataclass
class RebuildService:
    _parts: Parts

    async def RebuildCatalogue(
        self, request: pb.RebuildCatalogueRequest, caller: Caller
    ) -> pb.RebuildCatalogueResponse:
        count = await self._parts.catalogue.rebuild(caller.confined_to)
        return pb.RebuildCatalogueResponse(event_count=count)

    async def RebuildVectors(
        self, request: pb.RebuildVectorsRequest, caller: Caller
    ) -> pb.RebuildVectorsResponse:
        search, workspace = self._parts.search, caller.workspace
        response = pb.RebuildVectorsResponse()
        for corpus in (GOLDEN_CASES, PASSAGES, CASES):
            if search.may_hold(corpus):
                async with search.open(corpus, workspace, repair=True) as vectors:
                    await vectors.forget()
            if not await search.has_any(corpus, workspace):
                continue
            # Someone who only keeps cases has not asked for a model, or for the extra.
            if corpus is CASES and not await asyncio.to_thread(search.is_ready):
                response.warnings.append("cases will be embedded when similar ones are first asked for")
            else:
                async with search.open(corpus, workspace) as vectors:
                    response.vector_counts[corpus.collection] = await vectors.count()
        return response
