"""DraftService."""

from collections.abc import AsyncIterator

from sparring.v1.draft_service_pb2 import GenerateCasesRequest, GenerateCasesResponse
from sparring_domain.jobs.side_calls import choose_model, client_for
from sparring_resource.api.serving import Service
from sparring_resource.drafts.duplicates import DuplicateFilter
from sparring_resource.drafts.material import read_passages, read_suite
from sparring_resource.drafts.writer import Writer
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now

_DEFAULT_COUNT, _LARGEST_COUNT = 10, 100


class DraftService(Service):
    async def GenerateCases(
        self, request: GenerateCasesRequest, caller: Caller
    ) -> AsyncIterator[GenerateCasesResponse]:
        if not 0 <= request.count <= _LARGEST_COUNT:
            raise invalid("count", f"is {request.count}; use 1 to {_LARGEST_COUNT}")
        count = request.count or _DEFAULT_COUNT
        config, cases = await read_suite(self._parts.catalogue, caller, request)
        view = await self._parts.catalogue.view(caller.workspace)
        passages = await read_passages(view, request.knowledge_base_id, config.judge.knowledge_base, count)
        if not (config.agent.system_prompt or config.agent.tools or passages):
            raise not_now(
                "there is nothing to draft from; give the agent a system_prompt or tools,"
                " or name a knowledge base"
            )
        model = choose_model(config, request.model.strip())
        client = await client_for(self._parts.host, caller, model)
        writer = Writer(client, model, config, cases, DuplicateFilter(self._parts.vector_settings))
        async for response in writer.write(count, passages):
            yield response
