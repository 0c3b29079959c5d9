"""Gives an agent that runs its own tools the addresses of its conversation's."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sparring_domain.agents.transcript import Transcript
from sparring_domain.environments.addresses.directory import current_directory

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses


def new_addresses(transcript: Transcript) -> "ConversationAddresses | None":
    """None without an environment. Nothing listens until their URLs are asked for."""
    tools = transcript.tools
    if not (tools and tools.environment and (directory := current_directory.get())):
        return None
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses

    return ConversationAddresses(transcript, tools, directory)


def as_headers(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as Sparring-Mcp-Url."""
    return {f"Sparring-{name.replace('_', '-').title()}": url for name, url in addresses.items()}


def as_variables(addresses: Mapping[str, str]) -> dict[str, str]:
    """Such as SPARRING_MCP_URL."""
    return {f"SPARRING_{name.upper()}": url for name, url in addresses.items()}
