"""How long the agent took over each round of a conversation, and what its calls cost."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn, Usage
from sparring.v1.run_pb2 import Result


class TimedTurn(NamedTuple):
    role: str
    latency_ms: float | None
    calls_tools: bool
    is_reused: bool = False


def last_turns_of_rounds(turns: Sequence[Turn]) -> Iterator[Turn]:
    for turn, after in zip(turns, [*turns[1:], None], strict=False):
        if turn.role in ("assistant", "tool") and (after is None or after.role == "user"):
            yield turn


def latencies_of(result: Result) -> list[float]:
    latencies = []
    # In a battle, a round also ends with its speaker or its bout.
    for _, said in groupby(result.transcript, key=lambda turn: (turn.bout, turn.contender)):
        latencies += round_latencies_ms(map(_timed, said), broke_off=result.stop_reason == "error")
    return latencies


def _timed(turn: Turn) -> TimedTurn:
    latency = turn.latency_ms if turn.HasField("latency_ms") else None
    return TimedTurn(turn.role, latency, bool(turn.tool_calls), turn.is_reused)


def round_latencies_ms(turns: Iterable[TimedTurn], *, broke_off: bool) -> list[float]:
    """A round is all between two turns of the user.

    One that an error cut short, or with a reused turn, has no latency.
    """
    rounds: list[list[float]] = [[]]
    is_in_tool_use = False
    reused = set()
    for role, latency, calls_tools, is_reused in turns:
        is_in_tool_use = role == "tool" or calls_tools
        if role == "user":
            rounds.append([])
        elif is_reused:
            reused.add(len(rounds) - 1)
        elif latency is not None:
            rounds[-1].append(latency)
    if broke_off and is_in_tool_use:
        rounds.pop()
    return [sum(timed) for place, timed in enumerate(rounds) if timed and place not in reused]


def agent_cost_usd(result: Result) -> float | None:
    """What the agent's own calls cost."""
    return cost_usd([it.usage for it in result.transcript if it.role != "user" and it.HasField("usage")])


def cost_usd(usages: Sequence[Usage]) -> float | None:
    """None unless every call had a price."""
    if not any(usage.priced_calls for usage in usages) or any(usage.unpriced_calls for usage in usages):
        return None
    return sum(usage.cost_nano_usd for usage in usages) / 1e9
