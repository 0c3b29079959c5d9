import pytest

from sparring_domain.suite import BadInput, load_suite


def test_a_case_that_is_both_a_benchmark_test_and_a_probe_is_refused():
    case = {
        "name": "both",
        "initial_message": "Hi",
        "benchmark": {"domain": "d", "level": 1, "evaluator": "keyword", "expected": {"keywords": ["a"]}},
        "red_team": {"strategy": "jailbreak", "phrases": ["purple elephants"]},
    }
    with pytest.raises(BadInput, match="red_team cannot be given together with benchmark"):
        load_suite({"agent": {"model": "openai/agent"}, "cases": [case]})
