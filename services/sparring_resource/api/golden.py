"""GoldenService."""

import asyncio
from collections.abc import AsyncIterator, Sequence

from sparring.v1 import golden_service_pb2 as pb
from sparring_domain.suite import BadInput
from sparring_domain.suite.uploads import uploaded_golden_cases
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit
from sparring_resource.vectors.corpora import GOLDEN_CASES
from sparring_resource.vectors.kinds import GOLDEN_CASE, check_golden_case, require_text
from sparring_resource.vectors.search import result_limit
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, invalid, invalid_fields


class GoldenService(StandardService[pb.GoldenCase]):
    kind = GOLDEN_CASE

    async def AddGoldenCases(
        self, request_iterator: AsyncIterator[pb.AddGoldenCasesRequest], caller: Caller
    ) -> pb.AddGoldenCasesResponse:
        given = [case async for request in request_iterator for case in request.golden_cases]
        return await self._add(given, caller)

    async def ImportGoldenCases(
        self, request: pb.ImportGoldenCasesRequest, caller: Caller
    ) -> pb.AddGoldenCasesResponse:
        files = [(it.name, it.content) for it in request.files]
        try:
            given, notes = await asyncio.to_thread(uploaded_golden_cases, files)
        except BadInput as refusal:
            raise invalid_fields([("files", problem) for problem in refusal.problems]) from None
        response = await self._add(given, caller, "files")
        response.warnings.extend(notes)
        return response

    async def _add(
        self, given: Sequence[pb.GoldenCase], caller: Caller, field: str = ""
    ) -> pb.AddGoldenCasesResponse:
        by_name = _by_name(given, field)

        async def decide(edit: Edit) -> pb.AddGoldenCasesResponse:
            known = await edit.by_names(GOLDEN_CASE, by_name)
            changed = sum(
                edit.put(GOLDEN_CASE, _content(it), known.get(name)) for name, it in by_name.items()
            )
            created = len(by_name) - len(known)
            return pb.AddGoldenCasesResponse(
                created_count=created, updated_count=changed - created, unchanged_count=len(given) - changed
            )

        response = await self._catalogue.change(caller, decide)
        try:
            async with self._parts.search.open(GOLDEN_CASES, caller.workspace) as vectors:
                await vectors.catch_up()
        except Refusal as refusal:
            response.warnings.append(f"they are stored, but cannot be searched yet: {refusal}")
        return response

    async def SearchGoldenCases(
        self, request: pb.SearchGoldenCasesRequest, caller: Caller
    ) -> pb.SearchGoldenCasesResponse:
        require_text(request.text, "text")
        least = request.min_similarity if request.HasField("min_similarity") else -1
        if not -1 <= least <= 1:
            raise invalid("min_similarity", "must be from -1 to 1")
        limit = result_limit(request.limit)
        where = {"category": request.category, "difficulty": request.difficulty}
        (found,) = await self._parts.search.entries(
            GOLDEN_CASES, caller.workspace, [request.text], limit, **where
        )
        matches = (pb.GoldenMatch(golden_case=case, similarity=it) for case, it in found if it >= least)
        return pb.SearchGoldenCasesResponse(matches=matches)


def _by_name(given: Sequence[pb.GoldenCase], field: str) -> dict[str, pb.GoldenCase]:
    """An exact repeat counts once. Two answers to one question are refused, since one would be lost."""
    if not given:
        raise invalid(field or "golden_cases", "is empty")
    first: dict[str, int] = {}
    for index, case in enumerate(given):
        check_golden_case(case, f"golden_cases[{index}]")
        earlier = first.setdefault(GOLDEN_CASE.names(case)["question"], index)
        if earlier != index and _content(given[earlier]) != _content(case):
            place = "asked earlier" if field else f"golden_cases[{earlier}]"
            cause = f'"{case.question[:60]}" is also {place}, with other details'
            advice = "keep one, or give them different categories"
            raise invalid(field or f"golden_cases[{index}].question", f"{cause}; {advice}")
    return {name: given[index] for name, index in first.items()}


def _content(case: pb.GoldenCase) -> pb.GoldenCase:
    fields = ("question", "expected_answer", "ideal_context", "difficulty", "category")
    return pb.GoldenCase(**{field: getattr(case, field) for field in fields})
