"""The calls that one case of a battle makes."""

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.estimate import Estimator
from sparring_kinds.battle.spec import ADVERSARIAL, bouts, pairs

_JUDGE_PROMPT_TOKENS = 500
_RULING_TOKENS = 80


def add_case(estimator: Estimator, config: RunConfig, case: Case) -> None:
    battle = config.battle
    seatings = bouts(battle).values()
    times = estimator.add_conversations(case, len(seatings))
    lengths = []
    for seats in seatings:
        for seat, contender in enumerate(seats):
            agent = battle.contenders[contender].agent
            if battle.rules.mode == ADVERSARIAL:
                replies = (battle.rules.turns + 1 - seat) // 2
                lengths.append(estimator.add_rounds(agent, case, times, replies))
            else:
                lengths.append(estimator.add_dialogue(agent, case, times))
    # Each pair is ruled on in both orders, and a ruling reads what two agents said.
    prompt = _JUDGE_PROMPT_TOKENS + 2 * sum(lengths) // max(len(lengths), 1)
    estimator.add_calls("judge", config.judge.model, 2 * len(pairs(battle)) * times, prompt, _RULING_TOKENS)
