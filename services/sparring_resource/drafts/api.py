"""DraftService."""

import os
from collections.abc import AsyncIterator
from typing import Any

from sparring.v1.draft_service_pb2 import GenerateCasesRequest, GenerateCasesResponse
from sparring.v1.draft_service_pb2_grpc import DraftServiceServicer
from sparring_resource.drafts.duplicates import DuplicateFilter
from sparring_resource.drafts.material import choose_model, client_for, read_passages, read_suite
from sparring_resource.drafts.writer import Writer
from sparring_resource.resources import Resources
from sparring_resource.vectors.settings import read_settings
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.hosting.rpc import rpc

_DEFAULT_COUNT, _LARGEST_COUNT = 10, 100


class DraftService(DraftServiceServicer):
    def __init__(self, host: Host, resources: Resources) -> None:
        self._host = host
        self._resources = resources

    @rpc
    async def GenerateCases(
        self, request: GenerateCasesRequest, context: Any
    ) -> AsyncIterator[GenerateCasesResponse]:
        if not 0 <= request.count <= _LARGEST_COUNT:
            raise invalid("count", f"is {request.count}; use 1 to {_LARGEST_COUNT}")
        caller, count = caller_of(context), request.count or _DEFAULT_COUNT
        config, cases = await read_suite(self._resources, caller, request)
        passages = await read_passages(
            self._host, caller, request.knowledge_base_id, config.judge.knowledge_base, count
        )
        if not (config.agent.system_prompt or config.agent.tools or passages):
            raise not_now(
                "there is nothing to draft from; give the agent a system_prompt or tools,"
                " or name a knowledge base"
            )
        model = choose_model(config, request.model.strip())
        client = await client_for(self._host, caller, model)
        writer = Writer(client, model, config, cases, DuplicateFilter(read_settings(os.environ)))
        async for response in writer.write(count, passages):
            yield response
