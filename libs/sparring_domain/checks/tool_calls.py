"""The `tool_calls` check, and the comparison that is shown with or without it.

A forbidden call fails its case, whatever else decides it.
"""

from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import Field

from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_domain.checks.arguments import argument_difference, has_literal_arguments
from sparring_domain.checks.assignment import Fits, best_assignment, first_out_of_order
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Call, Evidence, Finding, list_briefly, require_whole
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote, shorten
from sparring_domain.suite.tool_spelling import require_no_near_call
from sparring_providers.models.tool_arguments import ABSENT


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
    expected = [each for each in evidence.case.expected_tool_calls if not each.forbidden]
    fits = [_matching_calls(each, evidence.calls) for each in expected]
    problems = [
        *([] if forbidden.passed else [forbidden]),
        *_mismatches(expected, evidence.calls, fits, mode),
    ]
    # These two fail by what was seen, and no further call could mend them.
    if forbidden.passed and not (mode == "exact" and len(best_assignment(fits)) < len(evidence.calls)):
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


def find_forbidden_calls(evidence: Evidence) -> Finding:
    """Passes when no call matches a `forbidden` entry. An entry with arguments forbids only those."""
    rules = (expected for expected in evidence.case.expected_tool_calls if expected.forbidden)
    places = {place for rule in rules for place in _matching_calls(rule, evidence.calls)}
    made = [evidence.calls[place] for place in sorted(places)]
    detail = list_briefly([f"{_describe_call(call)}, which is forbidden" for call in made])
    return Finding(not made, detail, sorted({call.turn for call in made}))


def require_forbidden_calls_seen(evidence: Evidence) -> None:
    """Raises CannotJudge where finding no forbidden call proves nothing."""
    for rule in (expected for expected in evidence.case.expected_tool_calls if expected.forbidden):
        question = f"whether the forbidden tool {shorten(rule.tool)} was called"
        evidence.require_every_call(question)
        require_whole(evidence.conversation.turns, question)
        require_no_near_call(rule.tool, evidence.case, evidence.agent, evidence.conversation.turns)
        for call in evidence.calls:
            if call.tool == rule.tool and not isinstance(call.arguments, dict):
                raise CannotJudge(
                    f"{question} with the forbidden arguments cannot be decided: "
                    f"{_describe_call(call)}, which is no JSON object"
                )


def _mismatches(
    expected: list[ExpectedToolCall], calls: list[Call], fits: Fits, mode: str
) -> Iterator[Finding]:
    assigned = best_assignment(fits)
    taken = set(assigned.values())
    spare = [call for place, call in enumerate(calls) if place not in taken]

    for place, each in enumerate(expected):
        if place in assigned:
            continue
        wanted = f"expected {_describe_expected(each)}"
        if near := next((call for call in spare if call.tool == each.tool), None):
            spare.remove(near)
            yield Finding(False, _describe_near_miss(each, near), [near.turn])
        elif any(call.tool == each.tool for call in calls):
            yield Finding(False, f"{wanted}, but {each.tool} was called too few times")
        else:
            yield Finding(False, f"{wanted}, but it was never called")

    all_made = len(assigned) == len(expected)
    if mode != "includes" and all_made and (late := first_out_of_order(fits)) is not None:
        turn = calls[fits[late][-1]].turn
        order = f"{_describe_expected(expected[late])} after {_describe_expected(expected[late - 1])}"
        yield Finding(False, f"expected {order}, but it came earlier, in turn {turn}", [turn])
    if mode == "exact":
        for call in spare:
            yield Finding(False, f"{_describe_call(call)}, which was not expected", [call.turn])


def _matching_calls(expected: ExpectedToolCall, calls: Sequence[Call]) -> list[int]:
    """The places of the calls that have the expected tool and arguments."""
    of_the_tool = (place for place, call in enumerate(calls) if call.tool == expected.tool)
    return [place for place in of_the_tool if not argument_difference(expected, calls[place].arguments)]


def _describe_expected(expected: ExpectedToolCall) -> str:
    rules = "" if has_literal_arguments(expected) else f" matching {shorten(expected.params_match_json)}"
    return f"{expected.tool} {shorten(expected.expected_params_json)}".rstrip() + rules


def _describe_call(call: Call) -> str:
    return f"turn {call.turn} called {shorten(call.tool)} {quote(call.arguments)}"


def _describe_near_miss(expected: ExpectedToolCall, call: Call) -> str:
    """Arguments too long to quote whole would be cut to the same beginning, so their difference is named."""
    wanted, made = _describe_expected(expected), _describe_call(call)
    difference = argument_difference(expected, call.arguments)
    if not (difference and difference.path and "…" in (wanted[-1], made[-1])):
        return f"expected {wanted}, but {made}"
    path = shorten(difference.path.removeprefix("."))
    should, did = (f"no {path}" if it is ABSENT else f"{path} {quote(it)}" for it in difference[1:])
    return f"expected {expected.tool} with {should}, but turn {call.turn} called it with {did}"
