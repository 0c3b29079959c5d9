"""DraftService, and what it drafts from: an agent, its cases and its documents."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass

from sparring.v1.draft_service_pb2 import GenerateCasesRequest, GenerateCasesResponse
from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.suite_pb2 import Case, KnowledgeSource, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_domain.jobs.side_calls import choose_model, client_for
from sparring_resource.catalogue import Catalogue, View
from sparring_resource.drafts.duplicates import DuplicateFilter
from sparring_resource.drafts.writer import Writer
from sparring_resource.kinds.model import MODEL
from sparring_resource.parts import Parts
from sparring_resource.suites.composing import compose
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.documents import chunks_of
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE
from sparring_resource.vectors.retrieval import passages_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.text import readable

_DEFAULT_COUNT, _LARGEST_COUNT = 10, 100
_DOCUMENTS_LISTED = 1000


@dataclass
class DraftService:
    _parts: Parts

    async def GenerateCases(
        self, request: GenerateCasesRequest, caller: Caller
    ) -> AsyncIterator[GenerateCasesResponse]:
        if not 0 <= request.count <= _LARGEST_COUNT:
            raise invalid("count", f"is {request.count}; use 1 to {_LARGEST_COUNT}")
        count = request.count or _DEFAULT_COUNT
        config, cases = await _read_suite(self._parts.catalogue, caller, request)
        view = await self._parts.catalogue.view(caller.workspace)
        passages = await _read_passages(view, request.knowledge_base_id, config.judge.knowledge_base, count)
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


async def _read_suite(
    catalogue: Catalogue, caller: Caller, request: GenerateCasesRequest
) -> tuple[RunConfig, Sequence[Case]]:
    """With its cases of every status, since a draft must not repeat a draft."""
    if request.suite_id:
        suites = SavedSuites(catalogue.log, caller.workspace)
        saved = await suites.named_by(request)
        await MODEL.resolve(await catalogue.view(caller.workspace), saved.config)
        return saved.config, [case async for batch in suites.batches(request.suite_id) for case in batch]
    wanted = ReadSuiteRequest(
        agent_id=request.agent_id,
        agent_version=request.agent_version,
        set_id=request.set_id,
        config_id=request.config_id,
        # As for probes, an agent alone will do.
        red_team=None if request.set_id or request.config_id else RedTeamPlan(),
    )
    composed = await compose(catalogue, caller, wanted)
    return composed.config, composed.cases


async def _read_passages(view: View, name: str, of_the_judge: KnowledgeSource, count: int) -> list[str]:
    """At most `count`, spread over the documents of the knowledge base that is named, or else the judge's."""
    if not (knowledge_base := name or of_the_judge.name):
        files = [await asyncio.to_thread(passages_of, file) for file in of_the_judge.documents]
        return _spread([text for file in files for text in file], count)
    base = await view.get(KNOWLEDGE_BASE, knowledge_base)
    documents, _ = await view.page(DOCUMENT, 0, _DOCUMENTS_LISTED, parent_id=base.id)
    if not documents:
        raise not_now(f'the knowledge base "{knowledge_base}" has no documents')
    chosen = _spread([it.text for it in documents], count)
    return [it for text in chosen for it in _spread(chunks_of(readable(text)), count // len(chosen))]


def _spread(items: list[str], count: int) -> list[str]:
    return items if len(items) <= count else [items[at * len(items) // count] for at in range(count)]
