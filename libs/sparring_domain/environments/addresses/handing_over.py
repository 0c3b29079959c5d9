"""Decides which conversations get addresses, and says how each kind of agent is told of them."""

from collections.abc import Mapping
from dataclasses import dataclass

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import Agent, PreparedAgent
from sparring_domain.agents.transcript import Transcript
from sparring_domain.environments.addresses.directory import current_directory


@dataclass(frozen=True, slots=True)
class WithAddresses:
    kind: PreparedAgent

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        agent, tools = self.kind.join(ref, case, transcript), transcript.tools
        if not (tools and tools.environment and (directory := current_directory.get())):
            return agent
        from sparring_domain.environments.addresses.addressed_agent import AddressedAgent

        return AddressedAgent(agent, transcript, tools, directory)


def as_headers(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as Sparring-Mcp-Url."""
    return {f"Sparring-{name.replace('_', '-').title()}": url for name, url in addresses.items()}


def as_variables(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as SPARRING_MCP_URL."""
    return {f"SPARRING_{name.upper()}": url for name, url in addresses.items()}
