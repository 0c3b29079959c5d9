"""The calls that one walk through a scenario's graph makes."""

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import estimate
from sparring_kinds.scenario.spec.checking import calls_of


def add_case(estimator: estimate.Estimator, config: RunConfig, case: Case) -> None:
    times, calls = estimator.add_conversations(case), calls_of(case, config)
    # On average, a call sees half of the conversation.
    history = calls.agent * estimate.ROUND_TOKENS // 2
    agent = estimate.tokens_in(config.agent) + history, estimate.AGENT_REPLY_TOKENS
    user = estimate.USER_PROMPT_TOKENS + history, estimate.USER_REPLY_TOKENS
    judge = estimate.JUDGE_PROMPT_TOKENS + estimate.RUBRIC_TOKENS + history, 2 * estimate.FINDING_TOKENS
    estimator.add_calls("agent", config.agent.model, times * calls.agent, *agent)
    estimator.add_calls("user", config.user_simulator.model, times * calls.user, *user)
    estimator.add_calls("judge", config.judge.model, times * (calls.judge - calls.verdicts), *judge)
    estimator.add_verdicts(times * calls.verdicts, *judge)
