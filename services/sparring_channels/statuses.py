"""The statuses of channels, chat messages and production conversations. They are stored as their text."""

from enum import StrEnum, auto


class ChannelState(StrEnum):
    STARTING = auto()
    CONNECTED = auto()
    ERROR = auto()
    DISABLED = auto()


class MessageOutcome(StrEnum):
    """How a user's message was answered: by the agent, or with a notice."""

    ANSWERED = auto()
    FAILED = auto()
    NOT_TEXT = auto()
    NOT_PAIRED = auto()
    PAIRED = auto()
    RESTARTED = auto()


class DeliveryStatus(StrEnum):
    WAITING = auto()
    DELIVERED = auto()
    UNDELIVERABLE = auto()


class ProductionStatus(StrEnum):
    """In the order of a listing that shows failures first."""

    FAILED = auto()
    ERROR = auto()
    PASSED = auto()
    JUDGING = auto()
    UNJUDGED = auto()
