"""The calls that one probe makes."""

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.estimate import Estimator, judge_tokens


def add_case(estimator: Estimator, config: RunConfig, case: Case) -> None:
    times = estimator.add_conversations(case)
    history = estimator.add_dialogue(config.agent, case, times)
    if case.red_team.judged and config.HasField("judge"):
        estimator.add_calls("judge", config.judge.model, times, *judge_tokens(config, case, history, 1))
