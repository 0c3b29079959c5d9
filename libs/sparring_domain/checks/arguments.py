"""Whether a call has the arguments that an expected call or a mock asks for.

`expected_params` is always literal. Patterns, ranges and subsets stand apart in `params_match`, so that no
argument, not even a database query with operators in it, can be taken for a rule.
"""

import json
from typing import Any

from sparring.v1.suite_pb2 import ExpectedToolCall, ToolMock
from sparring_domain.checks.value_rules import meets_rule, values_at
from sparring_providers.models.tool_arguments import ABSENT, Difference, first_difference


def has_literal_arguments(expected: ExpectedToolCall | ToolMock) -> bool:
    """False when a rule stands for an argument, so that `expected_params` alone is not the whole call."""
    return not expected.params_match_json


def argument_difference(expected: ExpectedToolCall | ToolMock, actual: Any) -> Difference | None:
    """The first place at which the parsed arguments differ, with the value or rule that it had to meet."""
    found = first_difference(json.loads(expected.expected_params_json or "null"), actual)
    if found or has_literal_arguments(expected):
        return found
    # A forbidden call must not slip through as "5000", or beside a harmless item of the same list.
    is_forbidden = isinstance(expected, ExpectedToolCall) and expected.forbidden
    for path, rule in json.loads(expected.params_match_json).items():
        values = values_at(path, actual)
        unmet = [it for it in values if not meets_rule(rule, it, reads_numbers_in_text=is_forbidden)]
        if len(unmet) == len(values) or (unmet and not is_forbidden):
            return Difference(f".{path}", rule, unmet[0] if unmet else ABSENT)
    return None
