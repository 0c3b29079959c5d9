"""The key that identifies a chat session, and names its stream."""

from dataclasses import dataclass
from typing import Self

from sparring_providers.digest import digest


@dataclass(frozen=True, slots=True)
class SessionKey:
    workspace: str
    agent_id: str
    # Empty for web chat.
    channel_id: str
    # A stream's name cannot be erased, so it does not spell the user out.
    user_digest: str

    @classmethod
    def of(cls, workspace: str, agent_id: str, channel_id: str, user: str) -> Self:
        return cls(workspace, agent_id, channel_id, digest(workspace, user))

    @classmethod
    def of_stream(cls, workspace: str, stream: str) -> Self:
        return cls(workspace, *stream.split("/")[1:])

    @property
    def stream(self) -> str:
        return f"chat/{self.agent_id}/{self.channel_id}/{self.user_digest}"

    @property
    def id(self) -> str:
        """The table of sessions works out the same."""
        return digest(self.stream)

    def stretch_id(self, first_number: int) -> str:
        """Of the production conversation that begins with this message."""
        return digest(self.id, "stretch", first_number)
