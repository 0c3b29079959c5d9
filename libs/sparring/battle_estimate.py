"""What a battle would call and cost."""

from collections.abc import Sequence

from sparring.estimate import Estimate, Spending, estimate
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_kinds.battle.spec import ADVERSARIAL, bouts, pairs

_JUDGE_PROMPT_TOKENS = 500
_RULING_TOKENS = 80
# Of the user and the agent together.
_ROUND_TOKENS = 160


def estimate_battle(config: RunConfig, cases: Sequence[Case]) -> Estimate:
    battle, total = config.battle, Estimate(cases=len(cases))
    results = sum(case.repetitions or config.repetitions for case in cases)
    total.conversations = results * len(bouts(battle))
    parts = []
    for seats in bouts(battle).values():
        for seat, place in enumerate(seats):
            alone = RunConfig()
            alone.CopyFrom(config)
            alone.ClearField("judge")
            alone.agent.CopyFrom(battle.contenders[place].agent)
            if battle.rules.mode == ADVERSARIAL:
                alone.turn_limit = replies = (battle.rules.turns + 1 - seat) // 2
                alone.repetitions = results
                parts.append(estimate(alone, [Case(scripted_messages=[""] * replies)]))
            else:
                parts.append(estimate(alone, cases))
    total.open_ended = sum(it.open_ended for it in parts)
    total.agent, total.user = Spending(cost_usd=0), Spending(cost_usd=0)
    for part in parts:
        total.agent.join(part.agent)
        total.user.join(part.user)
    # A ruling reads two agents' shares of the talk.
    talk = 2 * _ROUND_TOKENS * total.agent.calls // max(results * len(parts), 1)
    total.judge.add(2 * len(pairs(battle)) * results, _JUDGE_PROMPT_TOKENS + talk, _RULING_TOKENS)
    total.judge.price(config.judge.model)
    return total
