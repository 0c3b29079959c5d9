"""SimilarityService."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from sparring.v1 import similarity_service_pb2 as pb
from sparring_providers.embedders import Vector
from sparring_providers.embedders.extra import library
from sparring_resource.parts import Parts
from sparring_resource.vectors.corpora import CASES, said_in, subject_of
from sparring_resource.vectors.kinds import require_text
from sparring_resource.vectors.outcomes import Outcomes
from sparring_resource.vectors.search import result_limit
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_found

_MOST_RANKED = 1000


@dataclass
class SimilarityService:
    _parts: Parts

    async def ListSimilarCases(
        self, request: pb.ListSimilarCasesRequest, caller: Caller
    ) -> pb.ListSimilarCasesResponse:
        limit = result_limit(request.limit)
        outcomes = Outcomes(self._parts.host.channel("orchestrator"), caller)
        if request.HasField("case_in_run"):
            found = await self._like_case_in_run(caller.workspace, outcomes, request.case_in_run, limit)
        elif request.HasField("case_id"):
            view = await self._parts.catalogue.view(caller.workspace)
            entry = await view.get(CASES.kind, request.case_id)
            found = await self._in_catalogue(caller.workspace, subject_of(entry.definition), limit + 1)
            found = [case for case in found if case.case_id != entry.id]
        else:
            require_text(request.text, "text")
            found = await self._in_catalogue(caller.workspace, request.text, limit)
        if request.with_last_outcomes:
            await outcomes.fill_in(await self._parts.catalogue.view(caller.workspace), found[:limit])
        return pb.ListSimilarCasesResponse(cases=found[:limit])

    async def RankCases(self, request: pb.RankCasesRequest, caller: Caller) -> pb.RankCasesResponse:
        require_text(request.text, "text")
        if len(request.cases) > _MOST_RANKED:
            raise invalid("cases", f"has {len(request.cases):,}; send at most {_MOST_RANKED:,} a call")
        scores = await self._similarities(request.text, [subject_of(case) for case in request.cases])
        ranked = (pb.RankedCase(index=index, similarity=it) for index, it in enumerate(scores))
        return pb.RankCasesResponse(cases=sorted(ranked, key=lambda case: -case.similarity))

    async def _in_catalogue(self, workspace: str, text: str, limit: int) -> list[pb.SimilarCase]:
        (found,) = await self._parts.search.entries(CASES, workspace, [text], limit)
        return [
            pb.SimilarCase(case_id=it.id, name=it.definition.name, similarity=score) for it, score in found
        ]

    async def _like_case_in_run(
        self, workspace: str, outcomes: Outcomes, wanted: pb.CaseInRun, limit: int
    ) -> list[pb.SimilarCase]:
        """A case that is both in the run and in the catalogue is listed once, with its better similarity."""
        said: dict[str, str] = {}
        own_name = None
        async for result in outcomes.results(wanted.run_id):
            said.setdefault(result.case_name, said_in(result))
            if wanted.case_name and wanted.case_name in (result.case_name, result.case_id):
                own_name = result.case_name
        if own_name is None:
            raise not_found(f'case_in_run.case_name: that run has no case "{wanted.case_name}"')
        text = said.pop(own_name)
        stored = [it for it in await self._in_catalogue(workspace, text, limit + 1) if it.name != own_name]
        scores = dict(zip(said, await self._similarities(text, list(said.values())), strict=True))
        for case in stored:
            case.similarity = max(case.similarity, scores.pop(case.name, -1))
        only_in_run = (pb.SimilarCase(name=name, similarity=score) for name, score in scores.items())
        return sorted((*stored, *only_in_run), key=lambda case: -case.similarity)

    async def _similarities(self, text: str, others: Sequence[str]) -> list[float]:
        if not others:
            return []
        return await asyncio.to_thread(_cosines_to_first, await self._parts.search.embed([text, *others]))


def _cosines_to_first(vectors: list[Vector]) -> list[float]:
    numpy = library("numpy")
    matrix = numpy.array(vectors)
    matrix /= numpy.linalg.norm(matrix, axis=1, keepdims=True)
    return list((matrix[1:] @ matrix[0]).round(6).tolist())
