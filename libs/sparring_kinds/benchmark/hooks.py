"""How a benchmark's test differs from a plain case."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sparring.v1.benchmark_pb2 import BenchmarkTrace
from sparring_domain.kinds import Kind
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.canonical import written_form
from sparring_kinds.benchmark.evaluators import asks_judge
from sparring_kinds.benchmark.sql.database import named_fixture

if TYPE_CHECKING:
    from collections.abc import Iterable

    from sparring.v1.conversation_pb2 import ConversationSummary, Verdict
    from sparring.v1.events_pb2 import RunPlanned, RunRequested
    from sparring.v1.run_pb2 import Result
    from sparring.v1.suite_pb2 import Case, RunConfig
    from sparring_domain.kinds import Faults


class Benchmark(Kind):
    name = "benchmark"
    why_not_forked = "is a benchmark test, which is one prompt; run it again instead"
    takes_agent_setup = True
    runs_checks = False

    def written_type(self, key: str) -> Any:
        from sparring_kinds.benchmark.spec.written import BenchmarkTest, FixtureFile

        return BenchmarkTest if key == "case" else FixtureFile

    def written_case(self, case: Case) -> dict[str, Any]:
        """The keys of the case's `agent_setup` are written among those of its test."""
        written = written_form(case.benchmark) | written_form(case.agent_setup)
        last = {key: written.pop(key) for key in ("missing_tools", "timeout_ms") if key in written}
        return {self.name: written | last}

    def checked_config_faults(self, given: RunConfig, checked: RunConfig) -> Faults:
        try:
            checked.sql_fixture.CopyFrom(named_fixture(given.sql_fixture.content))
        except ValueError as error:
            return [(("sql_fixture", "content"), f"cannot be used: {error}")]
        return ()

    def judging_faults(self, case: Case, config: RunConfig) -> Faults:
        evaluator, name = case.benchmark.evaluator, quoted(case.name)
        if case.checks or case.expected_outcomes or case.grade_answer:
            yield (), f"{name} is scored by its evaluator alone; remove its checks and outcomes"
        for place, expected in enumerate(case.expected_tool_calls):
            # One with a mock still answers the call.
            if expected.forbidden or not expected.mock_responses:
                cause = f"would not be checked, since {name} is scored by its evaluator alone"
                yield ("expected_tool_calls", place), f"{cause}; use the evaluator tool_call"
        if asks_judge(evaluator) and not config.HasField("judge"):
            remedy = "give --judge-model, or in a suite judge.model"
            yield (), f"{name} has the evaluator {evaluator.id}, which asks a judge; {remedy}"
        if evaluator.id == "sql_executor" and not config.HasField("sql_fixture"):
            remedy = (
                "add seed/test_db.sql or seed/test_db.sqlite to the benchmark, or sql_fixture to the suite"
            )
            yield (), f"{name} has no database to run its query on; {remedy}"

    def called_roles(self, config: RunConfig, case: Case, roles: set[str], *, calls_agent: bool) -> set[str]:
        return roles - ({"jury"} if asks_judge(case.benchmark.evaluator) else {"judge", "jury"})

    def plan_case(self, planned: RunPlanned, index: int, case: Case, config: RunConfig) -> None:
        test = case.benchmark
        needs_fixture = test.evaluator.id == "sql_executor" and bool(config.sql_fixture.content)
        planned.benchmark_tests.add(
            case_index=index, domain=test.domain, level=test.level, needs_fixture=needs_fixture
        )

    def is_whole_run(self, requested: RunRequested) -> bool:
        return requested.kind == "simulated" and requested.test_kinds == [self.name]

    def describe_case(self, summary: ConversationSummary, case: Case) -> None:
        test = case.benchmark
        trace = BenchmarkTrace(
            domain=test.domain,
            level=test.level,
            system_prompt=case.agent_setup.system_prompt,
            expected_json=test.expected_json,
            evaluator_id=test.evaluator.id,
            weight=case.weight if case.HasField("weight") else 1,
        )
        summary.benchmark.CopyFrom(trace)

    def review_background(self, case: Case, result: Result) -> Iterable[tuple[str, list[str]]]:
        yield "The expected answer", [case.benchmark.expected_json]
        yield "The test's system prompt", [case.agent_setup.system_prompt]

    def failure_causes(self, case: Case, verdict: Verdict) -> Iterable[tuple[str, int | None, str]]:
        if verdict.benchmark.score < verdict.benchmark.pass_mark:
            test = case.benchmark
            yield f"Scored low in {test.domain}, by the evaluator {test.evaluator.id}", None, verdict.summary


KIND = Benchmark()
