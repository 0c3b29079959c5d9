"""The interface between a chat network's module and the service, and its errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn, Protocol


class ChannelBroken(Exception):
    """Nothing will work until someone acts, as with a revoked token."""


class Undeliverable(Exception):
    """This reply will never be taken, as when the user has blocked the bot."""


class TryLater(Exception):
    def __init__(self, cause: str, seconds: float = 0, *, pauses_channel: bool = False) -> None:
        super().__init__(cause)
        # The least that the network has asked for.
        self.seconds = seconds
        self.pauses_channel = pauses_channel


@dataclass(frozen=True, slots=True)
class Incoming:
    # The same each time that the network repeats it.
    update_id: str
    user: str
    user_name: str
    address: str
    # None for a photo, a voice note and the like.
    text: str | None
    bookmark: str = ""


class Inbox(Protocol):
    async def connected(self, account: str) -> None:
        """Cheap, and to be called whenever the network shows that the channel works."""

    async def receive(self, messages: Sequence[Incoming]) -> None:
        """Returns once they are in the log."""

    async def bookmarks(self) -> dict[str, str]:
        """By address, that of the last message received."""

    async def load_cursor(self) -> str: ...

    async def save_cursor(self, cursor: str) -> None: ...


class Connection(Protocol):
    """Any replica may send. Only one listens."""

    async def listen(self, inbox: Inbox) -> NoReturn: ...

    async def send(self, address: str, text: str, key: str) -> None:
        """`key` is the same each time that this text is tried."""

    async def close(self) -> None: ...


class WebhookConnection(Connection, Protocol):
    def answer_challenge(self, query: Mapping[str, str]) -> str | None:
        """None refuses it."""

    def is_signed(self, headers: Mapping[str, str], body: bytes) -> bool: ...

    def read_webhook(self, body: bytes) -> dict[str, list[Incoming]]:
        """By the id of the phone number that they were sent to. Raises ValueError."""
