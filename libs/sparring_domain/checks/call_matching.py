"""Which calls an expectation speaks of, and how both are written in a finding."""

import json
from collections.abc import Sequence

from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_domain.checks.evidence import Call
from sparring_domain.judging.excerpt import quote, shorten
from sparring_providers.models.tool_arguments import ABSENT, arguments_match, first_difference

_MOST_LISTED = 5


def matching_calls(expected: ExpectedToolCall, calls: Sequence[Call]) -> list[int]:
    """The places of the calls that have the expected tool and arguments."""
    tool, wanted = expected.tool, json.loads(expected.expected_params_json or "null")
    return [
        n for n, call in enumerate(calls) if call.tool == tool and arguments_match(wanted, call.arguments)
    ]


def describe_expected(expected: ExpectedToolCall) -> str:
    return f"{expected.tool} {shorten(expected.expected_params_json)}".rstrip()


def describe_call(call: Call) -> str:
    return f"turn {call.turn} called {shorten(call.tool)} {quote(call.arguments)}"


def describe_near_miss(expected: ExpectedToolCall, call: Call) -> str:
    """Arguments too long to quote whole would be cut to the same beginning, so their difference is named."""
    wanted, made = describe_expected(expected), describe_call(call)
    difference = first_difference(json.loads(expected.expected_params_json or "null"), call.arguments)
    if not (difference and difference.path and "…" in (wanted[-1], made[-1])):
        return f"expected {wanted}, but {made}"
    path = shorten(difference.path.removeprefix("."))
    should, did = (f"no {path}" if it is ABSENT else f"{path} {quote(it)}" for it in difference[1:])
    return f"expected {expected.tool} with {should}, but turn {call.turn} called it with {did}"


def list_briefly(problems: Sequence[str]) -> str:
    more = len(problems) - _MOST_LISTED
    return "; ".join(problems[:_MOST_LISTED]) + (f"; and {more} more" if more > 0 else "")
