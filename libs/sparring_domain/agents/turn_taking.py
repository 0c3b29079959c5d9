"""Who speaks next, and when a conversation is over."""

from collections.abc import Iterable
from dataclasses import dataclass

from sparring.v1.suite_pb2 import Case, RunConfig, Tool
from sparring_domain.agents.moves import Agent, Call, Move, Say, Stop, StopReason, User
from sparring_domain.agents.transcript import Transcript

_DEFAULT_TURN_LIMIT = 100
_TERMINATING_BY_DEFAULT = frozenset({"end_call", "transfer_call"})


@dataclass(frozen=True, slots=True)
class Rules:
    agent_opens: bool
    max_turns: int | None
    turn_limit: int
    terminating: frozenset[str]

    @classmethod
    def of(cls, config: RunConfig, case: Case, terminating: frozenset[str]) -> "Rules":
        max_turns = case.max_turns if case.HasField("max_turns") else None
        return cls(
            case.first_turn == "agent", max_turns, config.turn_limit or _DEFAULT_TURN_LIMIT, terminating
        )


def terminating_tools(tools: Iterable[Tool]) -> frozenset[str]:
    marked = {tool.name: tool.terminating for tool in tools if tool.HasField("terminating")}
    return frozenset(name for name in (*_TERMINATING_BY_DEFAULT, *marked) if marked.get(name, True))


def next_move(transcript: Transcript, rules: Rules, agent: Agent, user: User) -> Move:
    current = transcript.current_round
    if current is None:
        return (agent if transcript.turns or rules.agent_opens else user).next_move(transcript)
    if not agent.has_finished(current):
        return agent.next_move(transcript)
    if current.calls_any(rules.terminating):
        return Stop(StopReason.AGENT_ENDED)
    if transcript.user_is_done:
        return Stop(StopReason.USER_STOPPED)
    rounds = len(transcript.rounds)
    if rules.max_turns is not None and rounds >= rules.max_turns:
        return Stop(StopReason.MAX_TURNS)
    move = user.next_move(transcript)
    # A case with a cap of its own is no runaway, however high the cap.
    if rules.max_turns is None and rounds >= rules.turn_limit and _may_never_end(move):
        return Stop(
            StopReason.MAX_TURNS, f"a conversation was ended by the turn_limit of {rules.turn_limit} rounds"
        )
    return move


def _may_never_end(move: Move) -> bool:
    """A model's turn or a graph's step. A script's next line is neither, and a script ends by itself."""
    return isinstance(move, Call) or (isinstance(move, Say) and move.step is not None)
