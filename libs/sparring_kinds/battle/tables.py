"""A battle's figures as rows of words, the same in the terminal and on a page."""

from sparring.v1.battle_pb2 import BattleSummary, Effort, HeadToHead
from sparring_domain.comparison.sentences import p_value
from sparring_domain.stats.distributions import ALPHA
from sparring_domain.wording import counted, dollars, duration, percent, shorten
from sparring_report.kinds import Table

_NAME_WIDTH = 30


def tables_of(summary: BattleSummary) -> list[Table]:
    """Those that have rows."""
    ranking = [
        [
            f"{place}. {_name(it.name)}",
            f"{it.rating:.0f}",
            " to ".join(f"{end:.0f}" for end in it.interval),
            *(f"{count:,}" for count in (it.wins, it.losses, it.ties)),
        ]
        for place, it in enumerate(summary.ranking, 1)
    ]
    is_repeated = any(
        (it.agent_a_wins, it.agent_b_wins) != (it.agent_a_cases, it.agent_b_cases) for it in summary.pairs
    )
    tables = (
        Table(["Ranking", "Rating", "95% interval", "Won", "Lost", "Tied"], ranking),
        Table(
            ["Head to head", "Won", "Lost", "Tied", *["By case"] * is_repeated, "Sign test"],
            [_pair(it, is_repeated) for it in summary.pairs if it.HasField("p_value")],
        ),
        Table(
            ["Agent", "Tokens", "Cost", "Mean latency"],
            [_effort(it) for it in summary.efforts if it.HasField("latency_avg_ms")],
        ),
    )
    return [table for table in tables if table.rows]


def bias_in_words(summary: BattleSummary) -> str:
    """Empty until the judge has ruled."""
    bias = summary.position_bias
    if not (rulings := bias.chose_first + bias.chose_second + bias.chose_tie):
        return ""
    if not (chosen := bias.chose_first + bias.chose_second):
        return f"The judge called all {rulings:,} rulings a tie."
    seat = "the one who opened" if summary.rules.mode == "adversarial" else "the one shown first"
    words = (
        f"The judge chose {seat} in {percent(bias.chose_first / chosen)} of {counted(chosen, 'choice')}, "
        f"and the two orders disagreed in {bias.disagreements:,} of {counted(rulings // 2, 'pairing')}."
    )
    if bias.p_value < ALPHA:
        words += f" It is swayed by position ({p_value(bias.p_value)}), which turns wins into ties."
    return words


def _pair(pair: HeadToHead, is_repeated: bool) -> list[str]:
    return [
        f"{_name(pair.agent_a)} against {_name(pair.agent_b)}",
        *(f"{count:,}" for count in (pair.agent_a_wins, pair.agent_b_wins, pair.ties)),
        *[f"{pair.agent_a_cases:,} to {pair.agent_b_cases:,}"] * is_repeated,
        p_value(pair.p_value),
    ]


def _effort(effort: Effort) -> list[str]:
    return [
        _name(effort.name),
        f"{effort.total_tokens:,}" if effort.total_tokens else "unknown",
        dollars(effort.cost_usd) if effort.HasField("cost_usd") else "unknown",
        duration(effort.latency_avg_ms),
    ]


def _name(name: str) -> str:
    return shorten(name, _NAME_WIDTH)
