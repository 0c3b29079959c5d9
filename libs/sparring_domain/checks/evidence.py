"""What a check looks at, and what it finds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from sparring.v1.conversation_pb2 import StateDifference, Turn
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.environments.observed_object import users_actions
from sparring_domain.judging.errors import CannotJudge
from sparring_providers.messages import message_from_turn
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import load_json, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.grading.states import ConversationStates

# How a check on one round begins its detail, when the conversation was shorter.
NO_SUCH_ROUND = "there was no round"

MOST_LISTED = 5


class Finding(NamedTuple):
    """`turns` are those that failed the check."""

    passed: bool
    detail: str = ""
    turns: Sequence[int] = ()
    # The state check's, and how many more it found.
    differences: Sequence[StateDifference] = ()
    more_differences: int = 0


class Call(NamedTuple):
    """A tool call. Arguments that are not JSON stay text, and so match no expected key."""

    turn: int
    tool: str
    arguments: Any


@dataclass
class Evidence:
    """A conversation and its case, with the time left for judging and whether the run is local."""

    case: Case
    conversation: ConversationRecorded
    stopwatch: Stopwatch
    local: bool
    agent: Agent = field(default_factory=Agent)
    # The whole conversation, where `conversation` is one round of it.
    whole: ConversationRecorded | None = field(default=None, kw_only=True)
    # None when the run has no environment.
    states: "ConversationStates | None" = field(default=None, kw_only=True)

    @property
    def messages(self) -> list[dict[str, Any]]:
        """The conversation in OpenAI's form."""
        return [message_from_turn(turn) for turn in self.conversation.turns]

    @cached_property
    def rounds(self) -> list[list[Turn]]:
        """The agent's messages, grouped by the user's turn that they answer."""
        spoken = (turn for turn in self.conversation.turns if turn.role in ("user", "assistant"))
        return [list(turns) for role, turns in groupby(spoken, lambda turn: turn.role) if role != "user"]

    @cached_property
    def replies(self) -> list[Turn]:
        """What the agent said to the user. A bare tool call is no reply, but an empty message is one."""
        return [turn for turns in self.rounds for turn in turns if _is_reply(turn)]

    @cached_property
    def last_replies(self) -> list[Turn]:
        """The last reply, and those that the agent said before it in the same round, between its calls."""
        for turns in reversed(self.rounds):
            if replies := [turn for turn in turns if _is_reply(turn)]:
                return replies
        return []

    @cached_property
    def agents_calls(self) -> list[Call]:
        made = ((turn, call) for turns in self.rounds for turn in turns for call in turn.tool_calls)
        return [Call(turn.index, call.name, parse_arguments(call.arguments)) for turn, call in made]

    @cached_property
    def calls(self) -> list[Call]:
        """The agent's, and the user's of any tool that the case names and only the user has."""
        named = {it.tool for it in self.case.expected_tool_calls}
        users = [
            Call(turn.index, call.name, parse_arguments(call.arguments_json))
            for turn in self.conversation.turns
            for call in users_actions(turn)
            if call.name in named and not call.is_shared
        ]
        return sorted(self.agents_calls + users, key=lambda call: call.turn)

    @property
    def has_tools(self) -> bool:
        """Whether anything says that the agent has tools."""
        turns = (self.whole or self.conversation).turns
        is_calling = any(turn.tool_calls or turn.unread_tool_calls for turn in turns)
        return bool(self.agent.tools or self.case.expected_tool_calls or is_calling)

    def of_round(self, number: int) -> "Evidence | None":
        """One round of the agent and the message that it answers. None for a round that never happened."""
        if abs(number) > len(self.rounds):
            return None
        place = number - 1 if number > 0 else number
        first, turns = self.rounds[place][0].index, self.conversation.turns
        asked = [turn.index for turn in turns if turn.role == "user"]
        start = max((index for index in asked if index < first), default=0)
        end = min((index for index in asked if index > first), default=turns[-1].index + 1)
        part = ConversationRecorded()
        part.CopyFrom(self.conversation)
        del part.turns[:], part.summary.round_latencies_ms[:]
        part.turns.extend(turn for turn in turns if start <= turn.index < end)
        if len(latencies := self.conversation.summary.round_latencies_ms) == len(self.rounds):
            part.summary.round_latencies_ms.append(latencies[place])
        return replace(self, conversation=part, whole=self.conversation)

    def require_every_call(self, question: str) -> None:
        """Raises CannotJudge unless a call that is not in `calls` was not made."""
        why = why_calls_unseen(self.agent, self.conversation.turns)
        # A call in another round may prove that this one would have shown its own.
        if why and (self.whole is None or why_calls_unseen(self.agent, self.whole.turns)):
            raise CannotJudge(f"{question} cannot be decided: {why}")


def require_whole(turns: Iterable[Turn], question: str) -> None:
    """Raises CannotJudge for a reply that was cut off, since what is missing from it might have come next."""
    for turn in turns:
        if turn.is_cut_off and turn.role == "assistant":
            raise CannotJudge(
                f"{question} cannot be decided: the agent's reply at turn {turn.index} was cut off by its "
                "token limit; raise that limit"
            )


def list_briefly(details: Sequence[str], count: int = 0) -> str:
    """The first few. `count` is how many there are, if not all are given."""
    more = max(count, len(details)) - MOST_LISTED
    return "; ".join(details[:MOST_LISTED]) + (f"; and {more:,} more" if more > 0 else "")


def _is_reply(turn: Turn) -> bool:
    return bool(turn.content.strip()) or not turn.tool_calls


def parse_arguments(arguments: str) -> Any:
    try:
        return load_json(unpack(arguments).strip() or "{}")
    except ValueError:
        return arguments
