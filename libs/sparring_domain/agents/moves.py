"""What can happen next in a conversation, and what a user and an agent must offer."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Protocol

from sparring.v1.conversation_pb2 import ConversationRef, Turn, Usage
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.transcript import Round, Transcript
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch


class StopReason(StrEnum):
    """Why a conversation ended. A kind of test may have reasons of its own."""

    AGENT_ENDED = auto()
    USER_STOPPED = auto()
    SCRIPT_ENDED = auto()
    MAX_TURNS = auto()
    ERROR = auto()


class UserFailed(CallFailed):
    """The user cannot move, which is no fault of the agent's."""


class StateLost(CallFailed):
    """The agent keeps state, and that has not seen the earlier rounds. The conversation must start again."""

    def __init__(self, message: str = "the agent no longer has this conversation's state") -> None:
        super().__init__(message)


@dataclass(slots=True)
class Say:
    turns: Sequence[Turn]
    user_is_done: bool = False
    # The step of a graph that says the turns, of which there may be none, and what deciding it cost.
    step: ScenarioStep | None = None
    usage: Usage | None = None


@dataclass(slots=True)
class Stop:
    reason: str
    warning: str = ""


@dataclass(slots=True)
class Call:
    """A step that costs money or has an effect, so its result is recorded before the next is taken."""

    # Whose error it is when it fails.
    stage: str
    make: Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]]


Move = Say | Stop | Call


class User(Protocol):
    def next_move(self, transcript: Transcript) -> Move:
        """Asked when it is the user's turn. Changes nothing."""


class Agent(Protocol):
    """The agent of one conversation."""

    def next_move(self, transcript: Transcript) -> Move:
        """Asked until the round is finished. May raise CallFailed."""

    def has_finished(self, current: Round) -> bool: ...

    async def close(self) -> None:
        """Must be awaited when the conversation is left, also after an error or a cancellation."""


# Makes the agent of one conversation. The transcript holds what was said before a resume.
Join = Callable[[ConversationRef, Case, Transcript], Agent]
