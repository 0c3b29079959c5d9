"""The catalogue's agents, ready to answer. One call to the catalogue serves every message for a moment."""

import asyncio
import os
import time
from collections import OrderedDict
from dataclasses import dataclass, field

import grpc

from sparring.v1.agent_service_pb2 import AgentVersion, GetAgentVersionRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.suite_pb2 import RunConfig
from sparring_channels.chat.open_agents import OpenAgents
from sparring_domain.agents.preparation import PreparedAgent
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.jobs.run_clients import RunClients
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.suite.secret_uses import conversation_uses
from sparring_providers.digest import digest
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

# How long a version that was replaced may still answer.
FRESH_SECONDS = 2.0
_CALL_SECONDS = 10
_MOST_KEPT = 1024
_TRANSIENT = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)


@dataclass(frozen=True)
class LiveAgent:
    kind: PreparedAgent
    is_model: bool
    # Names its settings, when it may keep state between messages in this process.
    open_as: str = ""


@dataclass
class _Known:
    version: AgentVersion | None = None
    fetched_at: float = 0
    fetching: asyncio.Lock = field(default_factory=asyncio.Lock)


@dataclass
class _Setup:
    config: RunConfig
    name: str
    client: ModelClient | None = None
    agent: LiveAgent | None = None


class Agents:
    def __init__(self, host: Host) -> None:
        self._host = host
        self.open = OpenAgents()
        host.cleanup.push_async_callback(self.open.close)
        self._stub = AgentServiceStub(host.channel("resource"))
        self._run_clients = RunClients(host, conversation_uses, lambda client: client)
        self._known: OrderedDict[tuple[str, str], _Known] = OrderedDict()
        self._setups: OrderedDict[tuple[str, bytes, bool], _Setup] = OrderedDict()

    async def published(self, workspace: str, reference: str) -> AgentVersion:
        """By id or slug. While the catalogue is away, the last that it gave. Raises AioRpcError."""
        known = self._known.get((workspace, reference)) or self._remember(workspace, reference, _Known())
        async with known.fetching:
            if known.version is None or time.monotonic() - known.fetched_at >= FRESH_SECONDS:
                known.version = await self._fetch(workspace, reference, known.version)
                known.fetched_at = time.monotonic()
                self._remember(workspace, known.version.agent_id, known)
            return known.version

    async def prepare(self, workspace: str, version: AgentVersion, live_tools: bool) -> LiveAgent:
        """Raises CallFailed."""
        key = workspace, version.definition.SerializeToString(deterministic=True), live_tools
        if (setup := self._setups.get(key)) is None:
            setup = self._setups[key] = _Setup(RunConfig(agent=version.definition), digest(*key))
            for tool in setup.config.agent.tools:
                tool.live = tool.live or (live_tools and bool(tool.webhook.url))
            if len(self._setups) > _MOST_KEPT:
                self._setups.popitem(last=False)
        client, settings = await self._client(workspace, setup), setup.config.agent
        if setup.agent is None or client is not setup.client:
            open_as = "" if settings.WhichOneof("kind") in ("model", "endpoint") else setup.name
            setup.agent = LiveAgent(PreparedAgent(settings, client), settings.HasField("model"), open_as)
            setup.client = client
        return setup.agent

    async def _client(self, workspace: str, setup: _Setup) -> ModelClient:
        """A local command reads its environment, and turns to the workspace's secrets for what that lacks."""
        host = self._host
        if host.settings.is_local and all(
            os.environ.get(use.name) for use in conversation_uses(setup.config, host_secrets(host))
        ):
            return self._run_clients.plain
        try:
            return await self._run_clients.for_run(workspace, setup.name, setup.config)
        except CannotFetch as error:
            raise CallFailed(f"the agent cannot be set up: {error}", is_setup=True) from None

    async def _fetch(self, workspace: str, reference: str, last: AgentVersion | None) -> AgentVersion:
        request = GetAgentVersionRequest(agent_id=reference, resolve_model=True)
        try:
            return await self._stub.GetAgentVersion(
                request, metadata=Caller(workspace).metadata, timeout=_CALL_SECONDS
            )
        except grpc.aio.AioRpcError as error:
            if last is None or error.code() not in _TRANSIENT:
                self._known.pop((workspace, reference), None)
                raise
            return last

    def _remember(self, workspace: str, reference: str, known: _Known) -> _Known:
        self._known[workspace, reference] = known
        if len(self._known) > _MOST_KEPT:
            self._known.popitem(last=False)
        return known
