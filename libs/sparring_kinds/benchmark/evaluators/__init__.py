"""The evaluators. To build one in, write its file and list it in `BUILT_IN`."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from sparring.v1 import benchmark_pb2 as pb
from sparring_kinds.benchmark import extraction
from sparring_kinds.benchmark.evaluators.custom import Custom, Hybrid
from sparring_kinds.benchmark.evaluators.keyword import Keyword
from sparring_kinds.benchmark.evaluators.regex import Regex
from sparring_kinds.benchmark.evaluators.sql_executor import SqlExecutor
from sparring_kinds.benchmark.evaluators.tool_call import ToolCall
from sparring_kinds.benchmark.evaluators.two_pass import TwoPass
from sparring_kinds.benchmark.scoring import PASS_MARK, BadTest, Evaluator
from sparring_kinds.benchmark.settings import amount

BUILT_IN: Mapping[str, Callable[[Any, dict[str, Any]], Evaluator]] = {
    "two_pass": TwoPass,
    "keyword": Keyword,
    "tool_call": ToolCall,
    "sql_executor": SqlExecutor,
}
_TWO_PASS_MARK = 0.8


def build_evaluator(written: pb.Evaluator, expected_json: str) -> Evaluator:
    """A built-in id decides first, and then the fields. Raises BadTest, for the evaluator's faults first."""
    pass_mark(written)
    expected, config = json.loads(expected_json or "null"), _config(written)
    if written.id in BUILT_IN:
        evaluator = BUILT_IN[written.id](expected, config)
    elif written.eval_prompt and written.extraction_regex:
        evaluator = Hybrid(written.eval_prompt, written.extraction_regex, expected, config)
    elif written.eval_prompt:
        evaluator = Custom(written.eval_prompt, expected, config)
    elif written.extraction_regex or config.get("use_expected_as_pattern"):
        evaluator = Regex(written.extraction_regex, expected, config)
    else:
        raise BadTest("evaluator", "is not built in, and has neither an eval_prompt nor an extraction_regex")
    if not _extracts_first(written):
        return evaluator
    form = extraction.QUERY if written.id == "sql_executor" else extraction.STATEMENT
    return extraction.AfterExtraction(evaluator, form)


def asks_judge(written: pb.Evaluator) -> int:
    """How many calls to the judge's model a test takes."""
    grades = written.id == "two_pass" or (bool(written.eval_prompt) and written.id not in BUILT_IN)
    return grades + _extracts_first(written)


def pass_mark(written: pb.Evaluator) -> float:
    mark = amount("evaluator", _config(written), "pass_threshold")
    if mark is None:
        return _TWO_PASS_MARK if written.id == "two_pass" else PASS_MARK
    if mark > 1:
        raise BadTest("evaluator", f"has {mark} as config.pass_threshold; use a score from 0 to 1")
    return mark


def _extracts_first(written: pb.Evaluator) -> bool:
    # The one extracts by itself, and the other reads no text.
    return written.uses_pass2 and written.id not in ("two_pass", "tool_call")


def _config(written: pb.Evaluator) -> dict[str, Any]:
    config: dict[str, Any] = json.loads(written.config_json or "{}")
    return config
