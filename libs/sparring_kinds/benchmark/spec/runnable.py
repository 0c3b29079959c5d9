"""Whether a benchmark's test, valid by itself, can be scored in its suite."""

from collections.abc import Iterator

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.bad_input import KeyPath, quoted
from sparring_kinds.benchmark.evaluators import asks_judge


def scoring_faults(case: Case, config: RunConfig) -> Iterator[tuple[KeyPath, str]]:
    evaluator = case.benchmark.evaluator
    if case.checks or case.expected_outcomes:
        yield (), f"{quoted(case.name)} is scored by its evaluator alone; remove its checks and outcomes"
    for place, expected in enumerate(case.expected_tool_calls):
        # One with a mock still answers the call.
        if expected.forbidden or not expected.mock_responses:
            cause = f"would not be checked, since {quoted(case.name)} is scored by its evaluator alone"
            yield ("expected_tool_calls", place), f"{cause}; use the evaluator tool_call"
    if asks_judge(evaluator) and not config.HasField("judge"):
        remedy = "give --judge-model, or in a suite judge.model"
        yield (), f"{quoted(case.name)} has the evaluator {evaluator.id}, which asks a judge; {remedy}"
    if evaluator.id == "sql_executor" and not config.HasField("sql_fixture"):
        remedy = "add seed/test_db.sql or seed/test_db.sqlite to the benchmark, or sql_fixture to the suite"
        yield (), f"{quoted(case.name)} has no database to run its query on; {remedy}"
