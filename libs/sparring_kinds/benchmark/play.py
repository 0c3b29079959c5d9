"""What a conversation keeps of its benchmark test, so that a result can be read without its case."""

from sparring.v1.benchmark_pb2 import BenchmarkTrace
from sparring.v1.suite_pb2 import Case


def benchmark_trace(case: Case) -> BenchmarkTrace:
    test = case.benchmark
    return BenchmarkTrace(
        domain=test.domain,
        level=test.level,
        system_prompt=case.agent_setup.system_prompt,
        expected_json=test.expected_json,
        evaluator_id=test.evaluator.id,
        weight=case.weight if case.HasField("weight") else 1,
    )
