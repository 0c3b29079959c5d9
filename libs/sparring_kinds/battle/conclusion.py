"""Words a battle's conclusion from its figures."""

from sparring.v1.battle_pb2 import BattleSummary, HeadToHead
from sparring_domain.comparison.sentences import p_value
from sparring_domain.stats.distributions import ALPHA
from sparring_domain.wording import counted


def conclude(summary: BattleSummary, cases: int, unjudged: int) -> None:
    """Sets `winner` and `conclusion`. `cases` have a verdict, and `unjudged` contests have none."""
    if not cases:
        summary.conclusion = "No case was judged, so nothing can be said."
        return
    clear_winners = [_leader(it) for it in summary.pairs if it.p_value < ALPHA]
    rivals = len(summary.efforts) - 1
    summary.winner = next((it for it in clear_winners if clear_winners.count(it) == rivals), "")
    words = _of_many(summary) if summary.ranking else _of_two(summary.pairs[0], cases, summary.winner)
    if unjudged:
        words += f"; {counted(unjudged, 'contest')} with no verdict may change this"
    summary.conclusion = f"{words}."


def _leader(pair: HeadToHead) -> str:
    return pair.agent_a if pair.agent_a_cases > pair.agent_b_cases else pair.agent_b


def _of_two(pair: HeadToHead, cases: int, winner: str) -> str:
    fewer, more = sorted((pair.agent_a_cases, pair.agent_b_cases))
    of_all = f"of {counted(cases, 'case')}"
    if fewer == more:
        return f"Neither is ahead: each won {more:,} {of_all}"
    leader = _leader(pair)
    record = f"won {more:,} and lost {fewer:,} {of_all}"
    if winner:
        other = pair.agent_b if leader == pair.agent_a else pair.agent_a
        return f"{leader} is better than {other}: it {record} ({p_value(pair.p_value)})"
    return f"{leader} {record}, which could be chance ({p_value(pair.p_value)})"


def _of_many(summary: BattleSummary) -> str:
    if winner := summary.winner:
        weakest = max(it.p_value for it in summary.pairs if winner in (it.agent_a, it.agent_b))
        return f"{winner} is the best: it beat each of the others (at worst {p_value(weakest)})"
    first, second = summary.ranking[:2]
    if first.rating == second.rating:
        return f"No agent is ahead: {first.name} and {second.name} share the highest rating"
    return f"{first.name} ranks first, but it did not beat each of the others by more than chance"
