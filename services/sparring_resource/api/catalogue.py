"""CatalogueService, and the services that have only the five standard methods."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from sparring.v1 import catalogue_service_pb2 as api
from sparring.v1.catalogue_pb2 import EntryChanged
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue.masks import shared_fields
from sparring_resource.catalogue.projection import stream_of
from sparring_resource.kinds.config import CONFIG
from sparring_resource.kinds.metric import METRIC
from sparring_resource.kinds.model import MODEL
from sparring_resource.kinds.tool import TOOL
from sparring_resource.parts import Parts
from sparring_resource.suites.composing import compose
from sparring_resource.suites.pushing import push
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import invalid, not_found
from sparring_runtime.hosting.rpc import chunks

_PAGE_BYTES = 2 * 2**20


class ConfigService(StandardService[Any]):
    kind = CONFIG


class MetricService(StandardService[Any]):
    kind = METRIC


class ModelService(StandardService[Any]):
    kind = MODEL


class ToolService(StandardService[Any]):
    kind = TOOL


@dataclass
class CatalogueService:
    _parts: Parts

    async def ListHistory(self, request: api.ListHistoryRequest, caller: Caller) -> api.ListHistoryResponse:
        catalogue, stream = self._parts.catalogue, stream_of(caller.workspace)
        after, size = token_number(request.page_token), page_size(request.page_size)
        view = await catalogue.view(caller.workspace)
        if not await view.versions(request.entry_id, 0, 1):
            raise not_found(f'entry_id: there is no entry "{request.entry_id}"')
        versions = await view.versions(request.entry_id, after, size + 1)
        shown = versions[:size]
        sizes = await catalogue.log.size_of([(stream, it) for it in shown])
        while len(shown) > 1 and sum(sizes[stream, it] for it in shown) > _PAGE_BYTES:
            shown = shown[: len(shown) // 2]
        response = api.ListHistoryResponse(next_page_token=str(shown[-1]) if shown != versions else "")
        for event in await catalogue.events(caller.workspace, shown):
            revision = shared_fields(event.read_as(EntryChanged), api.EntryRevision)
            response.revisions.add(**revision, changed_at=event.recorded_at)
        return response

    async def PushSuite(
        self, request_iterator: AsyncIterator[api.PushSuiteRequest], caller: Caller
    ) -> api.PushSuiteResponse:
        return await push(self._parts, caller, [request async for request in request_iterator])

    async def PullSuite(
        self, request: api.PullSuiteRequest, caller: Caller
    ) -> AsyncIterator[api.PullSuiteResponse]:
        if not request.config_id:
            raise invalid("config_id", "is missing")
        wanted = ReadSuiteRequest(config_id=request.config_id, agent_id=request.agent_id)
        suite = await compose(self._parts.catalogue, caller, wanted)
        yield api.PullSuiteResponse(name=suite.name, description=suite.description, config=suite.config)
        for case in suite.cases:
            case.ClearField("entry_id")
        for chunk in chunks(suite.cases):
            yield api.PullSuiteResponse(cases=chunk)
