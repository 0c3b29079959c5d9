"""What drafts are made from: an agent, its cases and documents, and the model that writes."""

import asyncio
from collections.abc import Sequence

from sparring.v1.draft_service_pb2 import GenerateCasesRequest
from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.suite_pb2 import Case, KnowledgeSource, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_resource.catalogue import Catalogue, View
from sparring_resource.kinds.model import MODEL
from sparring_resource.suites.composing import compose
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.documents.chunking import chunks_of
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE
from sparring_resource.vectors.knowledge import passages_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now
from sparring_runtime.text import readable

_DOCUMENTS_LISTED = 1000


async def read_suite(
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


async def read_passages(view: View, name: str, of_the_judge: KnowledgeSource, count: int) -> list[str]:
    """At most `count`, spread over the documents of the knowledge base that is named, or else the judge's."""
    if not (knowledge_base := name or of_the_judge.name):
        return await asyncio.to_thread(_passages_of_files, of_the_judge, count)
    base = await view.get(KNOWLEDGE_BASE, knowledge_base)
    documents, _ = await view.page(DOCUMENT, 0, _DOCUMENTS_LISTED, parent_id=base.id)
    if not documents:
        raise not_now(f'the knowledge base "{knowledge_base}" has no documents')
    chosen = _spread([it.text for it in documents], count)
    return [it for text in chosen for it in _spread(chunks_of(readable(text)), count // len(chosen))]


def _passages_of_files(source: KnowledgeSource, count: int) -> list[str]:
    return _spread([text for file in source.documents for text in passages_of(file)], count)


def _spread(items: list[str], count: int) -> list[str]:
    return items if len(items) <= count else [items[at * len(items) // count] for at in range(count)]
