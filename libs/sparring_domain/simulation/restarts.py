"""An agent that keeps state cannot go on from the middle, so its conversation starts again. Pure."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import get_args

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, ConversationSummary, Turn, Usage
from sparring.v1.events_pb2 import ConversationRestarted, ScenarioStepTaken, TurnProduced
from sparring.v1.suite_pb2 import Case
from sparring_providers.digest import digest
from sparring_providers.models.usage import add_usage

Progress = TurnProduced | ScenarioStepTaken | ConversationRestarted
PROGRESS: dict[str, type[Progress]] = {it.__name__: it for it in get_args(Progress)}

# In one go. An interruption is no fault of the agent's, and does not count.
MOST_RESTARTS = 5
RESTARTED = (
    "some conversations started again from their first turn, since the agent keeps state and had lost it; "
    "the discarded turns count in the cost"
)


@dataclass(slots=True)
class Restarts:
    """What is left of a conversation's earlier starts."""

    count: int = 0
    agent_usage: Usage = field(default_factory=Usage)
    user_usage: Usage = field(default_factory=Usage)

    def current(self, history: Iterable[Progress]) -> list[TurnProduced | ScenarioStepTaken]:
        """The events since the last restart. Those before it are counted."""
        events: list[TurnProduced | ScenarioStepTaken] = []
        for event in history:
            if not isinstance(event, ConversationRestarted):
                events.append(event)
                continue
            self.count += 1
            for it in events:
                add_cost(it, self.agent_usage, self.user_usage)
            events = []
        return events

    def ref(self, ref: ConversationRef) -> ConversationRef:
        """For the agent, which may still keep the discarded turns under the earlier id."""
        if self.count:
            ref = copy(ref)
            ref.conversation_id = digest(f"{ref.conversation_id}/{self.count}")
        return ref

    def case(self, case: Case) -> Case:
        """A fork keeps no turns, and says the user's again."""
        if not (self.count and case.history):
            return case
        again = copy(case)
        again.ClearField("history")
        again.history.extend(
            Turn(role="user", content=it.content) for it in case.history if it.role == "user"
        )
        return again

    def add_to(self, summary: ConversationSummary) -> None:
        if self.count:
            add_usage(summary.agent_usage, self.agent_usage)
            add_usage(summary.user_usage, self.user_usage)
            summary.warnings.append(RESTARTED)


def add_cost(event: Message, agent_usage: Usage, user_usage: Usage) -> None:
    """Adds what one of a conversation's events cost to the side that spent it."""
    if isinstance(event, TurnProduced):
        add_usage(user_usage if event.turn.role == "user" else agent_usage, event.turn.usage)
    elif isinstance(event, ScenarioStepTaken):
        add_usage(user_usage, event.usage)


def turns_that_count(history: Sequence[Progress]) -> list[Turn]:
    """Those since each bout's last restart."""
    turns: list[Turn] = []
    for event in history:
        if isinstance(event, TurnProduced):
            turns.append(event.turn)
        elif isinstance(event, ConversationRestarted):
            turns = [turn for turn in turns if turn.bout != event.bout]
    return turns
