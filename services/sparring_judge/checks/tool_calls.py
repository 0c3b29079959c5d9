"""The `tool_calls` check, and the comparison that is shown with or without it."""

from collections.abc import Iterator

from sparring.v1.suite_pb2 import Check
from sparring_judge.checks.assignment import best_assignment, first_out_of_order
from sparring_judge.checks.call_matching import (
    describe_call,
    describe_expected,
    describe_near_miss,
    list_briefly,
    matching_calls,
)
from sparring_judge.checks.evidence import Evidence, Finding
from sparring_judge.checks.forbidden_calls import find_forbidden_calls


class ToolCalls:
    """Passes when every expected call was made: in any order, `ordered`, or `exact` with no others."""

    def __init__(self, written: Check) -> None:
        self._mode = written.mode or "includes"
        if self._mode not in ("includes", "ordered", "exact"):
            raise ValueError(f'its mode is "{self._mode}"; use "includes", "ordered" or "exact"')

    async def check(self, evidence: Evidence) -> Finding:
        return compare_tool_calls(evidence, self._mode)


def compare_tool_calls(evidence: Evidence, mode: str = "includes") -> Finding:
    """Compares the calls made with the case's expected and forbidden ones."""
    forbidden = find_forbidden_calls(evidence)
    problems = [*([] if forbidden.passed else [forbidden]), *_mismatches(evidence, mode)]
    if problems:
        turns = sorted({turn for problem in problems for turn in problem.turns})
        return Finding(False, list_briefly([problem.detail for problem in problems]), turns)
    expected = sum(not each.forbidden for each in evidence.case.expected_tool_calls)
    return Finding(True, f"expected calls made: {expected} of {expected}; forbidden calls made: none")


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
