from collections.abc import AsyncIterator, Sequence
from typing import Any

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import golden_service_pb2 as pb
from sparring.v1.golden_service_pb2_grpc import GoldenServiceServicer
from sparring_resource.catalogue import Edit, Entries
from sparring_resource.vectors.corpora import GOLDEN_CASES
from sparring_resource.vectors.finder import Finder, result_limit
from sparring_resource.vectors.kinds import GOLDEN_CASE, check_golden_case, require_text
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.refusals import Refusal, invalid
from sparring_runtime.hosting.rpc import rpc


class GoldenService(GoldenServiceServicer):
    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        self._entries = Entries(finder.catalogue, GOLDEN_CASE)

    @rpc
    async def CreateGoldenCase(self, request: pb.CreateGoldenCaseRequest, context: Any) -> pb.GoldenCase:
        return await self._entries.create(caller_of(context), request.golden_case, request.request_id)

    @rpc
    async def GetGoldenCase(self, request: pb.GetGoldenCaseRequest, context: Any) -> pb.GoldenCase:
        return await self._entries.get(caller_of(context), request.golden_case_id)

    @rpc
    async def ListGoldenCases(
        self, request: pb.ListGoldenCasesRequest, context: Any
    ) -> pb.ListGoldenCasesResponse:
        cases, token = await self._entries.page(caller_of(context), request.page_size, request.page_token)
        return pb.ListGoldenCasesResponse(golden_cases=cases, next_page_token=token)

    @rpc
    async def UpdateGoldenCase(self, request: pb.UpdateGoldenCaseRequest, context: Any) -> pb.GoldenCase:
        return await self._entries.update(caller_of(context), request.golden_case, request.update_mask.paths)

    @rpc
    async def DeleteGoldenCase(self, request: pb.DeleteGoldenCaseRequest, context: Any) -> Empty:
        await self._entries.delete(caller_of(context), request.golden_case_id, request.etag)
        return Empty()

    @rpc
    async def AddGoldenCases(
        self, request_iterator: AsyncIterator[pb.AddGoldenCasesRequest], context: Any
    ) -> pb.AddGoldenCasesResponse:
        caller = caller_of(context)
        given = [case async for request in request_iterator for case in request.golden_cases]
        by_name = _by_name(given)

        async def decide(edit: Edit) -> pb.AddGoldenCasesResponse:
            known = await edit.by_names(GOLDEN_CASE, by_name)
            changed = sum(
                edit.put(GOLDEN_CASE, _content(it), known.get(name)) for name, it in by_name.items()
            )
            created = len(by_name) - len(known)
            return pb.AddGoldenCasesResponse(
                created_count=created, updated_count=changed - created, unchanged_count=len(given) - changed
            )

        response = await self._finder.catalogue.change(caller, decide)
        try:
            await self._finder.catch_up(GOLDEN_CASES, caller.workspace)
        except Refusal as refusal:
            response.warnings.append(f"they are stored, but cannot be searched yet: {refusal}")
        return response

    @rpc
    async def SearchGoldenCases(
        self, request: pb.SearchGoldenCasesRequest, context: Any
    ) -> pb.SearchGoldenCasesResponse:
        require_text(request.text, "text")
        least = request.min_similarity if request.HasField("min_similarity") else -1
        if not -1 <= least <= 1:
            raise invalid("min_similarity", "must be from -1 to 1")
        (found,) = await self._finder.entries(
            GOLDEN_CASES,
            caller_of(context).workspace,
            [request.text],
            result_limit(request.limit),
            category=request.category,
            difficulty=request.difficulty,
        )
        matches = (pb.GoldenMatch(golden_case=case, similarity=it) for case, it in found if it >= least)
        return pb.SearchGoldenCasesResponse(matches=matches)


def _by_name(given: Sequence[pb.GoldenCase]) -> dict[str, pb.GoldenCase]:
    """An exact repeat counts once. Two answers to one question are refused, since one would be lost."""
    if not given:
        raise invalid("golden_cases", "is empty")
    first: dict[str, int] = {}
    for index, case in enumerate(given):
        check_golden_case(case, f"golden_cases[{index}]")
        earlier = first.setdefault(GOLDEN_CASE.names(case)["question"], index)
        if earlier != index and _content(given[earlier]) != _content(case):
            raise invalid(
                f"golden_cases[{index}].question",
                f'"{case.question[:60]}" is also golden_cases[{earlier}], with other details; '
                "keep one, or give them different categories",
            )
    return {name: given[index] for name, index in first.items()}


def _content(case: pb.GoldenCase) -> pb.GoldenCase:
    fields = ("question", "expected_answer", "ideal_context", "difficulty", "category")
    return pb.GoldenCase(**{field: getattr(case, field) for field in fields})
