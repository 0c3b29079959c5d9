"""SuiteService. A local run's calls import nothing of the catalogue."""

from collections.abc import AsyncIterator, Sequence
from copy import copy
from functools import partial
from typing import Any

from sparring.v1.events_pb2 import CasesAdded
from sparring.v1.suite_pb2 import Case
from sparring.v1.suite_service_pb2 import (
    ReadSuiteRequest,
    ReadSuiteResponse,
    SaveSuiteRequest,
    SaveSuiteResponse,
)
from sparring.v1.suite_service_pb2_grpc import SuiteServiceServicer
from sparring_domain.kinds import kinds_in
from sparring_resource.parts import Parts
from sparring_resource.suites.saved import SavedSuites
from sparring_runtime.hosting.caller import RUN_KIND_HEADER, Caller, caller_of
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import chunks, rpc

_Reading = tuple[ReadSuiteResponse, AsyncIterator[Sequence[Case]]]


class SuiteService(SuiteServiceServicer):
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._log = parts.store.log

    @rpc
    async def SaveSuite(
        self, request_iterator: AsyncIterator[SaveSuiteRequest], context: Any
    ) -> SaveSuiteResponse:
        caller = caller_of(context)
        requests = [request async for request in request_iterator]
        if not requests or not requests[0].HasField("config"):
            raise invalid("config", "is missing from the first message")
        if caller.is_external:
            from sparring_resource.suites.reading import checked_suite

            config, batches = await checked_suite(self._parts.catalogue, caller, requests)
        else:
            config, batches = requests[0].config, [CasesAdded(cases=it.cases) for it in requests if it.cases]
        await self._parts.suite_masks.apply(
            caller, config, [case for batch in batches for case in batch.cases]
        )
        suites = SavedSuites(self._log, caller.workspace)
        return SaveSuiteResponse(suite_id=await suites.save(requests[0].name, config, batches))

    @rpc
    async def ReadSuite(self, request: ReadSuiteRequest, context: Any) -> AsyncIterator[ReadSuiteResponse]:
        caller, run_kind = caller_of(context), dict(context.invocation_metadata()).get(RUN_KIND_HEADER, "")
        keys: list[str] = []
        if request.suite_id:
            head, batches = await self._saved(caller, request, run_kind, keys)
        else:
            from sparring_resource.suites.reading import from_catalogue

            head, cases = await from_catalogue(self._parts.catalogue, caller, request, run_kind)
            batches = _in_batches(cases)
        # A saved suite's cases were masked when it was saved.
        is_masked = bool(request.suite_id)
        for kind in kinds_in(request):
            from sparring_resource.suites.contenders import find_contender

            find = partial(find_contender, self._parts, caller)
            brought = await kind.rewrite_suite(head, request, find)
            if kind.brings_cases:
                batches, is_masked = _in_batches(brought), False
        masks = self._parts.suite_masks
        if keys or not is_masked:
            await masks.apply(caller, head.config, (), keys)
        yield _without_documents(head)
        async for batch in batches:
            response = ReadSuiteResponse(cases=batch)
            if not is_masked:
                await masks.apply(caller, head.config, response.cases, keys)
            if not request.skip_retrieval:
                await self._parts.enrich(caller, head.config, response.cases)
            yield response

    async def _saved(
        self, caller: Caller, request: ReadSuiteRequest, run_kind: str, keys: list[str]
    ) -> _Reading:
        """Adds to `keys` those among red teaming's targets, which are to be masked again."""
        suites = SavedSuites(self._log, caller.workspace)
        if request.suite_id == "starter":
            from sparring_resource.suites.starter import save_starter

            request.suite_id = await save_starter(suites)
        saved = await suites.named_by(request)
        head = ReadSuiteResponse(name=saved.name, config=saved.config)
        batches = suites.batches(request.suite_id)
        keys += await self._parts.suite_masks.reveal_targets(caller, head.config)
        if not (caller.is_external or request.HasField("overrides") or request.override_mask.paths):
            return head, batches

        from sparring_resource.suites.reading import apply_overrides

        cases = [case async for batch in batches for case in batch]
        await apply_overrides(self._parts.catalogue, caller, request, head, cases, run_kind)
        return head, _in_batches(cases)


def _without_documents(head: ReadSuiteResponse) -> ReadSuiteResponse:
    """A run's settings go with each of its jobs, and its cases get the passages that they need."""
    if not head.config.judge.knowledge_base.documents:
        return head
    lean = copy(head)
    for document in lean.config.judge.knowledge_base.documents:
        document.ClearField("content")
    return lean


async def _in_batches(cases: Sequence[Case]) -> AsyncIterator[Sequence[Case]]:
    for chunk in chunks(cases):
        yield chunk
