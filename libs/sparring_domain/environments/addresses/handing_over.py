"""Gives an agent that runs its own tools the addresses of its conversation's."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import Agent, Call, Move, PreparedAgent, Say, Stop
from sparring_domain.agents.transcript import Round, Transcript
from sparring_domain.environments.addresses.directory import current_directory
from sparring_providers.models.stopwatch import Stopwatch

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses


def new_addresses(transcript: Transcript) -> "ConversationAddresses | None":
    """None without an environment. Nothing listens until their URLs are asked for."""
    tools = transcript.tools
    if not (tools and tools.environment and (directory := current_directory.get())):
        return None
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses

    return ConversationAddresses(transcript, tools, directory)


@dataclass(frozen=True, slots=True)
class WithAddresses:
    """Its agents find them in `transcript.addresses`."""

    kind: PreparedAgent

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        agent = self.kind.join(ref, case, transcript)
        if not (addresses := new_addresses(transcript)):
            return agent
        addresses.reserve()
        return _AgentWithAddresses(agent, addresses)


@dataclass(frozen=True, slots=True)
class _AgentWithAddresses:
    agent: Agent
    addresses: "ConversationAddresses"

    def has_finished(self, current: Round) -> bool:
        return self.agent.has_finished(current)

    async def close(self) -> None:
        await self.agent.close()

    def next_move(self, transcript: Transcript) -> Move:
        move = self.agent.next_move(transcript)
        return Call(move.stage, partial(self._make, move.make)) if isinstance(move, Call) else move

    async def _make(
        self,
        make: Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say | Stop:
        transcript.addresses = await self.addresses.urls()
        return await make(transcript, stopwatch)


def as_headers(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as Sparring-Mcp-Url."""
    return {f"Sparring-{name.replace('_', '-').title()}": url for name, url in addresses.items()}


def as_variables(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as SPARRING_MCP_URL."""
    return {f"SPARRING_{name.upper()}": url for name, url in addresses.items()}
