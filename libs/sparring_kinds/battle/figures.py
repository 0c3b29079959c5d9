"""Adds up a battle. The case is the unit of every test, since its repetitions are not independent."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from math import log
from typing import NamedTuple

from sparring.v1.battle_pb2 import BattleSummary, Effort, HeadToHead, PositionBias, Standing
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring_domain.stats.bradley_terry import Game, bradley_terry
from sparring_domain.stats.distributions import fair_coin_p_value
from sparring_domain.statuses import ResultStatus
from sparring_kinds.battle.conclusion import conclude
from sparring_kinds.battle.spec import pairs

_MEAN_RATING = 1000
_POINTS_PER_LOG_ODDS = 400 / log(10)
# They would say how often a case was judged, under names that mean something else.
_CLEARED_FIELDS = (
    *("pass_rate", "weighted_pass_rate", "cases_pass_rate_pct", "pass_rate_se", "pass_rate_interval"),
    *("pass_hat_k", "pass_at_k", "metrics_passed"),
    *("latency_p50_ms", "latency_p95_ms", "latency_max_ms", "latency_avg_ms"),
    *("first_token_p50_ms", "first_token_p95_ms"),
)


class _Judged(NamedTuple):
    # For each pair: 1 when its first contender won, -1 when its second did, and 0 for a tie.
    leads: tuple[int, ...]
    # Two for each pair.
    choices: tuple[str, ...]


Repetitions = Sequence[_Judged]


class Figures:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        self._battle = requested.config.battle
        self._names = [it.name for it in self._battle.contenders]
        self._size = requested.conversation_count
        # By case, then by slot.
        self._judged: defaultdict[int, dict[int, _Judged]] = defaultdict(dict)
        self._efforts: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._is_replay = bool(planned.recorded_repetitions)

    def add_conversation(self, recorded: ConversationRecorded) -> None:
        ref, spent = recorded.conversation, recorded.summary.agent_usage
        self._judged[ref.case_index].pop(ref.slot, None)
        if ref.attempt and (self._is_replay or not spent.ByteSize()):
            # The same turns, on their way to the judge once more.
            return
        rounds = groupby(recorded.turns, key=lambda it: (it.bout, it.contender, it.role == "user"))
        for (_, name, is_users), turns in rounds:
            if not is_users:
                effort, spoken = self._efforts[name], list(turns)
                effort["timed_rounds"] += any(turn.HasField("latency_ms") for turn in spoken)
                for turn in spoken:
                    effort["ms"] += turn.latency_ms
                    for field in ("total_tokens", "cost_nano_usd", "priced_calls", "unpriced_calls"):
                        effort[field] += getattr(turn.usage, field)

    def add_result(self, result: ResultRecorded) -> None:
        ref, pairings = result.conversation, result.verdict.battle.pairings
        self._judged[ref.case_index].pop(ref.slot, None)
        # A verdict that a reviewer has failed is struck out.
        if result.status == ResultStatus.PASSED and pairings:
            self._judged[ref.case_index][ref.slot] = _Judged(
                tuple((it.winner == it.agent_a) - (it.winner == it.agent_b) for it in pairings),
                tuple(ruling.choice for it in pairings for ruling in it.rulings),
            )

    def fill(self, aggregate: Aggregate) -> None:
        for field in _CLEARED_FIELDS:
            aggregate.ClearField(field)
        if aggregate.HasField("cases_passed"):
            aggregate.cases_pass_threshold = 100
            aggregate.cases_passed = aggregate.passed_count == self._size
        cases = [list(slots.values()) for _, slots in sorted(self._judged.items()) if slots]
        summary = BattleSummary(
            rules=self._battle.rules,
            pairs=(self._head_to_head(at, pair, cases) for at, pair in enumerate(pairs(self._battle))),
            position_bias=_position_bias(cases),
            efforts=map(self._effort, self._names),
        )
        if cases and len(self._names) > 2:
            summary.ranking.extend(self._ranking(cases, summary.pairs))
        conclude(summary, len(cases), self._size - aggregate.passed_count)
        aggregate.battle.CopyFrom(summary)

    def _head_to_head(self, at: int, pair: tuple[int, int], cases: Sequence[Repetitions]) -> HeadToHead:
        leads = Counter(it.leads[at] for case in cases for it in case)
        ahead, behind = _signs(sum(it.leads[at] for it in case) for case in cases)
        return HeadToHead(
            agent_a=self._names[pair[0]],
            agent_b=self._names[pair[1]],
            agent_a_wins=leads[1],
            agent_b_wins=leads[-1],
            ties=leads[0],
            agent_a_cases=ahead,
            agent_b_cases=behind,
            p_value=fair_coin_p_value(ahead, behind) if cases else None,
        )

    def _ranking(self, cases: Sequence[Repetitions], records: Sequence[HeadToHead]) -> list[Standing]:
        numbered = list(enumerate(pairs(self._battle)))
        games = (
            [Game(*pair, 0.5 + sum(it.leads[at] for it in case) / len(case) / 2) for at, pair in numbered]
            for case in cases
        )
        standings = {}
        for name, strength in zip(self._names, bradley_terry(len(self._names), games), strict=True):
            rating, *interval = (round(_MEAN_RATING + _POINTS_PER_LOG_ODDS * it, 6) for it in strength)
            standings[name] = Standing(name=name, rating=rating, interval=interval)
        for it in records:
            for name, wins, losses in (
                (it.agent_a, it.agent_a_wins, it.agent_b_wins),
                (it.agent_b, it.agent_b_wins, it.agent_a_wins),
            ):
                standings[name].wins += wins
                standings[name].losses += losses
                standings[name].ties += it.ties
        return sorted(standings.values(), key=lambda it: -it.rating)

    def _effort(self, name: str) -> Effort:
        sums = self._efforts[name]
        is_priced = sums["priced_calls"] and not sums["unpriced_calls"]
        return Effort(
            name=name,
            # An agent reports its own tokens, and an absurd count must not keep the run from finishing.
            total_tokens=min(int(sums["total_tokens"]), 2**63 - 1),
            cost_usd=sums["cost_nano_usd"] / 1e9 if is_priced else None,
            latency_avg_ms=sums["ms"] / sums["timed_rounds"] if sums["timed_rounds"] else None,
        )


def _signs(values: Iterable[int]) -> tuple[int, int]:
    """How many are above 0, and how many below."""
    signs = Counter((it > 0) - (it < 0) for it in values)
    return signs[1], signs[-1]


def _position_bias(cases: Sequence[Repetitions]) -> PositionBias:
    choices = [Counter(choice for it in case for choice in it.choices) for case in cases]
    unsettled = (
        not lead and it.choices[2 * at : 2 * at + 2] != ("tie", "tie")
        for case in cases
        for it in case
        for at, lead in enumerate(it.leads)
    )
    return PositionBias(
        chose_first=sum(it["first"] for it in choices),
        chose_second=sum(it["second"] for it in choices),
        chose_tie=sum(it["tie"] for it in choices),
        disagreements=sum(unsettled),
        p_value=fair_coin_p_value(*_signs(it["first"] - it["second"] for it in choices)) if cases else None,
    )
