"""The `tool_calls` check, and the comparison that is shown with or without it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_domain.checks.assignment import best_assignment, first_out_of_order
from sparring_domain.checks.call_matching import (
    describe_call,
    describe_expected,
    describe_near_miss,
    list_briefly,
    matching_calls,
)
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.checks.forbidden_calls import find_forbidden_calls, require_forbidden_calls_seen
from sparring_domain.judging.errors import CannotJudge


class ToolCalls(Check):
    """Passes when every expected call was made: in any order, `ordered`, or `exact` with no others."""

    menu_title = "The tool calls are as expected"

    mode: Literal["includes", "ordered", "exact"] = Field(
        "includes", title="Calls", description="How the calls compare with the case's expected_tool_calls."
    )

    def run(self, evidence: Evidence) -> Finding:
        if not evidence.case.expected_tool_calls and self.mode != "exact":
            raise CannotJudge("the tool_calls check has nothing to check; give the case expected_tool_calls")
        return compare_tool_calls(evidence, self.mode)


def compare_tool_calls(evidence: Evidence, mode: str = "includes") -> Finding:
    """Compares the calls made with the case's expected and forbidden ones. Raises CannotJudge."""
    forbidden = find_forbidden_calls(evidence)
    problems = [*([] if forbidden.passed else [forbidden]), *_mismatches(evidence, mode)]
    expected = [each for each in evidence.case.expected_tool_calls if not each.forbidden]
    # These two fail by what was seen, and no further call could mend them.
    if forbidden.passed and not (mode == "exact" and _has_spare_call(expected, evidence)):
        if problems or mode == "exact":
            evidence.require_every_call("whether the agent made the expected tool calls")
        if not problems:
            require_forbidden_calls_seen(evidence)
        if not problems and mode == "exact":
            require_whole(evidence.conversation.turns, "whether the agent made no other call")
    if problems:
        turns = sorted({turn for problem in problems for turn in problem.turns})
        return Finding(False, list_briefly([problem.detail for problem in problems]), turns)
    made = len(expected)
    return Finding(True, f"expected calls made: {made} of {made}; forbidden calls made: none")


def _has_spare_call(expected: list[ExpectedToolCall], evidence: Evidence) -> bool:
    fits = [matching_calls(each, evidence.calls) for each in expected]
    return len(best_assignment(fits)) < len(evidence.calls)


def _mismatches(evidence: Evidence, mode: str) -> Iterator[Finding]:
    calls = evidence.calls
    expected = [each for each in evidence.case.expected_tool_calls if not each.forbidden]
    fits = [matching_calls(each, calls) for each in expected]
    assigned = best_assignment(fits)
    taken = set(assigned.values())
    spare = [call for place, call in enumerate(calls) if place not in taken]

    for place, each in enumerate(expected):
        if place in assigned:
            continue
        wanted = f"expected {describe_expected(each)}"
        if near := next((call for call in spare if call.tool == each.tool), None):
            spare.remove(near)
            yield Finding(False, describe_near_miss(each, near), [near.turn])
        elif any(call.tool == each.tool for call in calls):
            yield Finding(False, f"{wanted}, but {each.tool} was called too few times")
        else:
            yield Finding(False, f"{wanted}, but it was never called")

    all_made = len(assigned) == len(expected)
    if mode != "includes" and all_made and (late := first_out_of_order(fits)) is not None:
        turn = calls[fits[late][-1]].turn
        order = f"{describe_expected(expected[late])} after {describe_expected(expected[late - 1])}"
        yield Finding(False, f"expected {order}, but it came earlier, in turn {turn}", [turn])
    if mode == "exact":
        for call in spare:
            yield Finding(False, f"{describe_call(call)}, which was not expected", [call.turn])
