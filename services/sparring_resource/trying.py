"""One round with an agent, played as a run would play it, to show whether it is connected."""

import json
from collections.abc import Mapping, Sequence
from copy import copy
from uuid import uuid4

from google.protobuf.json_format import MessageToJson, Parse
from google.protobuf.message import Message

from sparring.v1.agent_service_pb2 import TryAgentRequest, TryAgentResponse
from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import ConversationEnded, ConversationFailed, TurnProduced
from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain import registry
from sparring_domain.agent_protocols.discovery import GREETING, discover
from sparring_domain.agents.preflight import setup_problems
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.agents.span_inbox import SpanInbox, current_inbox
from sparring_domain.environments.addresses.directory import AddressDirectory, current_directory
from sparring_domain.jobs.model_access import host_secrets, model_client
from sparring_domain.jobs.sealing import mask_keys
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.suite.secret_uses import conversation_uses
from sparring_domain.suite.written.suite import SuiteFile
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import Echoes, current_echoes
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.secrets import Stored
from sparring_resource.kinds.agent import AGENT
from sparring_resource.kinds.model import MODEL
from sparring_resource.parts import Parts
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.text import pack

_FIELDS = {"agent": "agent.definition"}


async def try_agent(parts: Parts, caller: Caller, request: TryAgentRequest) -> TryAgentResponse:
    host, admission = parts.host, parts.catalogue.admission
    view = await parts.catalogue.view(caller.workspace)
    config = RunConfig(agent=await AGENT.draft_with_shared_tools(view, request.agent))
    await MODEL.resolve(view, config)
    config = admission.config(caller, config, _FIELDS)
    if not registry.runs_on_server(config.agent):
        raise invalid("agent.definition", "runs on your own machine, so a server cannot try it")
    if request.discover and not config.agent.HasField("endpoint"):
        raise invalid("discover", "is only for an agent at an endpoint")
    # Keys that were typed are held for this call only, and bound to their hosts as stored ones are.
    typed = {it.name: Stored(it.value, it.hosts) for it in await admission.hide_keys(caller, config, _FIELDS)}
    named = {use.name for use in conversation_uses(config, host_secrets(host))} - typed.keys()
    secrets = host_secrets(host).of_workspace(typed | await parts.vault.reveal_all(caller, named))
    if problems := setup_problems(config, secrets):
        return TryAgentResponse(error=pack("; ".join(problems)))

    current_inbox.set(host.shared(SpanInbox))
    current_directory.set(host.shared(AddressDirectory))
    current_echoes.set(echoes := Echoes())
    client = model_client(host).with_secrets(secrets)
    response = TryAgentResponse()
    try:
        if request.discover:
            config.agent.CopyFrom(await _discovered(config.agent, client))
    except (CallFailed, TimeIsUp) as error:
        response.error = pack(str(error))
    else:
        await _play(config, request.message.strip() or GREETING, client, response)
    mask_keys(response, secrets.mask, echoes)
    response.error = secrets.scrub(response.error)
    if request.discover and not response.error:
        response.found.CopyFrom(_as_typed(config.agent, typed))
    return response


async def _play(config: RunConfig, message: str, client: ModelClient, response: TryAgentResponse) -> None:
    async def record(events: Sequence[Message]) -> None:
        for event in events:
            if isinstance(event, TurnProduced):
                response.turns.add().CopyFrom(event.turn)
                for unseen in ("provider_state", "replies", "session_json"):
                    response.turns[-1].ClearField(unseen)
            elif isinstance(event, ConversationFailed):
                response.error = event.failure.message
            elif isinstance(event, ConversationEnded):
                response.warnings.extend(event.summary.warnings)
                response.why_calls_unseen = why_calls_unseen(config.agent, response.turns)

    ref = ConversationRef(run_id=uuid4().hex, conversation_id=uuid4().hex)
    case = Case(name="Try it", initial_message=message, max_turns=1)
    await Simulator(client).converse(ref, config, case, None, [], record)


async def _discovered(given: Agent, client: ModelClient) -> Agent:
    found = await discover(given.endpoint.url, dict(given.endpoint.headers), client)
    reached, agent = SuiteFile.model_validate({"agent": found.agent}).message().agent, copy(given)
    agent.ClearField("endpoint")
    agent.MergeFrom(reached)
    return agent


def _as_typed(agent: Agent, typed: Mapping[str, Stored]) -> Agent:
    """With the caller's own keys back in place of names that no secret has."""
    text = MessageToJson(agent)
    for name, secret in typed.items():
        text = text.replace(f"${{{name}}}", json.dumps(secret.value)[1:-1])
    return Parse(text, Agent())
