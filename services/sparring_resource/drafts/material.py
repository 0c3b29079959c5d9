"""What drafts are made from: an agent, its cases and documents, and the model that writes."""

import asyncio
from collections.abc import Sequence

from sparring.v1.draft_service_pb2 import GenerateCasesRequest
from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.suite_pb2 import Case, Judge, KnowledgeSource, ModelSettings, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_domain.jobs.model_access import model_client
from sparring_domain.jobs.run_clients import RunClients
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.suite.secret_uses import judge_uses
from sparring_providers.models.client import ModelClient
from sparring_resource.catalogue import Catalogue, View
from sparring_resource.catalogue.masks import apply_mask
from sparring_resource.kinds.model import MODEL
from sparring_resource.suites.composing import compose
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.documents.chunking import chunks_of
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE
from sparring_resource.vectors.knowledge import passages_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now, unavailable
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


def choose_model(config: RunConfig, name: str) -> ModelSettings:
    """A named model takes the address and key of one in the suite only if their provider is the same."""
    own = [it for it in (config.judge.model, config.user_simulator.model, config.agent.model) if it.model]
    if not name and not own:
        raise invalid("model", "is needed, since the suite has no model; name one, as provider/name")
    name = name or own[0].model
    related = [it for it in own if it.model == name] or [
        it for it in own if _provider(it.model) == _provider(name)
    ]
    if not related:
        return ModelSettings(model=name)
    # Not its temperature or token limit, which were chosen for another job.
    model = ModelSettings(model=name, base_url=related[0].base_url, api_key=related[0].api_key)
    kept = ("requests_per_minute", *(("price", "api", "params_json") if related[0].model == name else ()))
    apply_mask(model, related[0], kept, "")
    return model


async def client_for(host: Host, caller: Caller, model: ModelSettings) -> ModelClient:
    """On a server, with the workspace's secrets and under the URL policy."""
    if host.settings.is_local:
        return model_client(host)
    run_clients: RunClients[ModelClient] = RunClients(host, judge_uses, lambda client: client)
    try:
        return await run_clients.for_run(caller.workspace, "", RunConfig(judge=Judge(model=model)))
    except CannotFetch as error:
        raise unavailable(str(error)) from None


def _passages_of_files(source: KnowledgeSource, count: int) -> list[str]:
    return _spread([text for file in source.documents for text in passages_of(file)], count)


def _provider(name: str) -> str:
    return name.partition("/")[0]


def _spread(items: list[str], count: int) -> list[str]:
    return items if len(items) <= count else [items[at * len(items) // count] for at in range(count)]
