"""A conversation's state: a fold over its turns and steps, and nothing else."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import Turn, Usage
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring_providers.messages import message_from_turn
from sparring_providers.models.usage import add_usage

if TYPE_CHECKING:
    from sparring_domain.environments.conversation_tools import ConversationTools


@dataclass(slots=True)
class Round:
    """All that the agent and its tools say between two turns of the user."""

    turns: list[Turn] = field(default_factory=list)

    @property
    def latency_ms(self) -> float | None:
        timed = [turn.latency_ms for turn in self.turns if turn.HasField("latency_ms")]
        return sum(timed) if timed and not any(turn.is_reused for turn in self.turns) else None

    @property
    def is_in_tool_use(self) -> bool:
        return self.turns[-1].role == "tool" or bool(self.turns[-1].tool_calls)

    def calls_any(self, tools: frozenset[str]) -> bool:
        return any(call.name in tools for turn in self.turns if turn.tool_calls for call in turn.tool_calls)


class Transcript:
    def __init__(self) -> None:
        self.turns: list[Turn] = []
        # The same turns in OpenAI's form, converted once and not on every call.
        self.messages: list[dict[str, Any]] = []
        self.rounds: list[Round] = []
        # Where this is only the end of a long chat, what to count its rounds on from.
        self.rounds_before = 0
        # In a live chat, the session and cookies that an endpoint had after its last round.
        self.session_json = ""
        # The agent's round since the user last spoke, once it has begun.
        self.current_round: Round | None = None
        # Its path, if it follows a graph.
        self.steps: list[ScenarioStep] = []
        self.user_turn_count = 0
        self.user_is_done = False
        self.agent_usage = Usage()
        self.user_usage = Usage()
        self.warnings: list[str] = []
        # While it is played, if it has an environment or faults. It is rebuilt from the turns.
        self.tools: ConversationTools | None = None
        # With an environment: the `mcp_url` and `tools_url` at which the agent calls its tools.
        self.addresses: dict[str, str] = {}

    def add(self, turn: Turn, user_is_done: bool = False) -> None:
        self.turns.append(turn)
        self.messages.append(message_from_turn(turn))
        is_user = turn.role == "user"
        if turn.HasField("usage"):
            add_usage(self.user_usage if is_user else self.agent_usage, turn.usage)
        if is_user:
            self.user_turn_count += 1
            self.user_is_done = user_is_done
            self.current_round = None
            return
        if self.current_round is None:
            self.current_round = Round()
            self.rounds.append(self.current_round)
        self.current_round.turns.append(turn)

    def add_step(self, step: ScenarioStep, usage: Usage | None) -> None:
        self.steps.append(step)
        if usage is not None:
            add_usage(self.user_usage, usage)

    def warn(self, *warnings: str) -> None:
        if warnings:
            self.warnings += [warning for warning in warnings if warning not in self.warnings]

    @property
    def first_tokens_ms(self) -> list[float]:
        return [turn.first_token_ms for turn in self.turns if turn.HasField("first_token_ms")]

    def round_latencies_ms(self, *, broke_off: bool) -> list[float]:
        """A round that an error cut short has no latency."""
        cut_short = broke_off and self.current_round is not None and self.current_round.is_in_tool_use
        rounds = self.rounds[:-1] if cut_short else self.rounds
        return [latency for each in rounds if (latency := each.latency_ms) is not None]
