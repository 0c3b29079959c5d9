"""Sends each round to an agent that is an HTTP service."""

import json
from functools import partial
from typing import TYPE_CHECKING, Any

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.agents.endpoint_reply import read_reply
from sparring_domain.agents.moves import Agent, Call, Say
from sparring_domain.agents.setup import Setup, setup_of, with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, finish_round
from sparring_domain.statuses import Stage
from sparring_providers.models.addresses import resolve_headers, resolve_url, shown_url
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.retries import AGENT_RETRIES
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.text import dump_json

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class PreparedEndpoint:
    def __init__(self, settings: suite_pb2.Agent, client: "ModelClient", secrets: Secrets) -> None:
        endpoint = settings.endpoint
        self._secrets = secrets
        self._transport = client.transport
        self._target = client.transport.target(
            f"the agent at {shown_url(endpoint.url)}",
            resolve_url(endpoint.url, secrets, "the agent"),
            resolve_headers(endpoint.headers, endpoint.url, secrets, "the agent"),
            credentials="its headers",
        )
        template = endpoint.request_template_json
        self._render = compile_template(template, secrets, endpoint.url) if template else None
        self._path = ResponsePath(endpoint.response_path) if endpoint.response_path else None

    def join(self, ref: ConversationRef, case: suite_pb2.Case, transcript: Transcript) -> Agent:
        metadata = (json.loads(case.metadata_json) if case.metadata_json else None) or {}
        metadata |= {"test_case_id": case.id or case.name, "conversation_id": ref.conversation_id}
        if setup := setup_of(case):
            metadata["setup"] = setup
        return WholeRoundAgent(Call(Stage.AGENT, partial(self._respond, metadata, setup)))

    async def _respond(
        self, metadata: dict[str, Any], setup: Setup, transcript: Transcript, stopwatch: Stopwatch
    ) -> Say:
        metadata["turn_index"] = len(transcript.turns)
        round_number = transcript.rounds_before + len(transcript.rounds)
        with agent_span(is_remote=True):
            reply = await self._transport.send(
                self._target,
                dump_json(self._body(transcript.messages, metadata, setup)),
                stopwatch,
                AGENT_RETRIES,
                # The same after a retry or a resume, so that a stateful agent can answer a round once.
                idempotency_key=f"{metadata['conversation_id']}-{round_number}",
            )
        said = read_reply(reply, self._path, transcript.turns, self._secrets)
        return await finish_round(said, transcript, stopwatch.last_ms)

    def _body(self, messages: list[dict[str, Any]], metadata: dict[str, Any], setup: Setup) -> Any:
        standard = {"messages": with_setup(setup, messages), "metadata": metadata}
        if self._render is None:
            return standard
        last_message = messages[-1]["content"] if messages else ""
        return self._render(metadata | standard | {"last_message": last_message, "setup": setup})
