"""The `benchmark` key of a case, as plain values. It is absent from any other case."""

import json
from collections.abc import Callable
from typing import Any

from sparring.v1.suite_pb2 import Case, Tool


def benchmark_key(case: Case, describe_tool: Callable[[Tool], dict[str, Any]]) -> dict[str, Any]:
    if not case.HasField("benchmark"):
        return {}
    test, setup = case.benchmark, case.agent_setup
    evaluator = {
        "id": test.evaluator.id,
        "eval_prompt": test.evaluator.eval_prompt,
        "extraction_regex": test.evaluator.extraction_regex,
        "uses_pass2": test.evaluator.uses_pass2,
        "config": json.loads(test.evaluator.config_json or "null"),
    }
    described = {
        "domain": test.domain,
        "level": test.level,
        "expected": json.loads(test.expected_json or "null"),
        "evaluator": {key: value for key, value in evaluator.items() if value},
    }
    optional: dict[str, Any] = {
        "system_prompt": setup.system_prompt or None,
        "tools": [describe_tool(tool) for tool in setup.tools] or None,
        "missing_tools": list(test.missing_tools) or None,
        "timeout_ms": setup.timeout_ms if setup.HasField("timeout_ms") else None,
    }
    return {"benchmark": described | {key: value for key, value in optional.items() if value is not None}}
