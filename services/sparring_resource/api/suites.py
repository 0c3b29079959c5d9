"""SuiteService. A local run's calls import nothing of the catalogue."""

from collections.abc import AsyncIterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial

from sparring.v1 import suite_service_pb2 as api
from sparring.v1.events_pb2 import CasesAdded
from sparring.v1.suite_pb2 import Case
from sparring_domain.kinds import kinds_in
from sparring_resource.parts import Parts
from sparring_resource.suites.saved import SavedSuites
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import chunks


@dataclass
class SuiteService:
    _parts: Parts

    async def SaveSuite(
        self, stream: AsyncIterator[api.SaveSuiteRequest], caller: Caller
    ) -> api.SaveSuiteResponse:
        requests = [request async for request in stream]
        if not requests or not requests[0].HasField("config"):
            raise invalid("config", "is missing from the first message")
        if caller.is_external:
            from sparring_resource.suites.validation import checked_suite

            given = [case for request in requests for case in request.cases]
            config, cases = await checked_suite(self._parts.catalogue, caller, requests[0], given)
            batches = [CasesAdded(cases=chunk) for chunk in chunks(cases)]
        else:
            config, batches = requests[0].config, [CasesAdded(cases=it.cases) for it in requests if it.cases]
        await self._parts.suite_masks.apply(caller, config, [case for it in batches for case in it.cases])
        suites = SavedSuites(self._parts.store.log, caller.workspace)
        return api.SaveSuiteResponse(suite_id=await suites.save(requests[0].name, config, batches))

    async def ReadSuite(
        self, request: api.ReadSuiteRequest, caller: Caller
    ) -> AsyncIterator[api.ReadSuiteResponse]:
        keys: list[str] = []
        if request.suite_id:
            head, batches, keys = await self._saved(caller, request)
        else:
            from sparring_resource.suites.composing import suite_for_a_run

            head, cases = await suite_for_a_run(self._parts.catalogue, caller, request)
            batches = _in_batches(cases)
        # A saved suite's cases were masked when it was saved.
        is_masked = bool(request.suite_id)
        for kind in kinds_in(request):
            from sparring_resource.suites.contenders import find_contender

            brought = await kind.rewrite_suite(head, request, partial(find_contender, self._parts, caller))
            if kind.brings_cases:
                batches, is_masked = _in_batches(brought), False
        masks = self._parts.suite_masks
        if keys or not is_masked or request.HasField("overrides"):
            await masks.apply(caller, head.config, (), keys)
        yield _without_documents(head)
        async for batch in batches:
            response = api.ReadSuiteResponse(cases=batch)
            if not is_masked:
                await masks.apply(caller, head.config, response.cases, keys)
            if not request.skip_retrieval:
                await self._parts.enrich(caller, head.config, response.cases)
            yield response

    async def _saved(
        self, caller: Caller, request: api.ReadSuiteRequest
    ) -> tuple[api.ReadSuiteResponse, AsyncIterator[Sequence[Case]], list[str]]:
        """Also gives the keys among red teaming's targets, which are to be masked again."""
        suites = SavedSuites(self._parts.store.log, caller.workspace)
        if request.suite_id == "starter":
            request.suite_id = await suites.save_starter()
        saved = await suites.named_by(request)
        config, batches = saved.config, suites.batches(request.suite_id)
        keys = await self._parts.suite_masks.reveal_targets(caller, config)
        if caller.is_external or request.HasField("overrides") or request.override_mask.paths:
            from sparring_resource.suites.composing import prepare_run, resolve_config

            catalogue, cases = self._parts.catalogue, [case async for batch in batches for case in batch]
            view = await catalogue.view(caller.workspace)
            config = await resolve_config(catalogue, view, caller, config, request)
            await prepare_run(catalogue, caller, request, config, cases)
            batches = _in_batches(cases)
        return api.ReadSuiteResponse(name=saved.name, config=config), batches, keys


def _without_documents(head: api.ReadSuiteResponse) -> api.ReadSuiteResponse:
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
