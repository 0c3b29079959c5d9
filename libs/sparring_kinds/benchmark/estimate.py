"""The calls that one benchmark test makes."""

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.estimate import AGENT_REPLY_TOKENS, FINDING_TOKENS, Estimator, tokens_in
from sparring_kinds.benchmark.evaluators import asks_judge


def add_case(estimator: Estimator, config: RunConfig, case: Case) -> None:
    times = estimator.add_conversations(case)
    prompt = tokens_in(case) + estimator.add_dialogue(config.agent, case, times)
    # A test with tools is taken to call one.
    if case.agent_setup.tools:
        estimator.add_calls("agent", config.agent.model, times, prompt, AGENT_REPLY_TOKENS)
    if asks_judge(case.benchmark.evaluator):
        estimator.add_calls("judge", config.judge.model, times, prompt, FINDING_TOKENS)
