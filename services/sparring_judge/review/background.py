"""What a reviewer needs beside the transcript, in order to decide without seeing the verdict."""

from collections.abc import Iterator

from sparring.v1.review_service_pb2 import ReviewBackground
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case, ExpectedToolCall
from sparring_domain.kinds import kind_of_case
from sparring_domain.wording import check_in_words


def background(case: Case, result: Result) -> list[ReviewBackground]:
    parts = [*kind_of_case(case).review_background(case, result), *_demands(case)]
    return [ReviewBackground(title=title, lines=filter(None, lines)) for title, lines in parts if any(lines)]


def _demands(case: Case) -> Iterator[tuple[str, list[str]]]:
    yield "A right answer", [case.expected_answer]
    if kind_of_case(case).runs_checks:
        outcomes = [
            ": ".join(filter(None, [it.statement, it.expected_json])) for it in case.expected_outcomes
        ]
        yield "What should happen", outcomes
        yield "Checks", [check_in_words(it) for it in case.checks]
    yield "Expected tool calls", [_call(it) for it in case.expected_tool_calls]
    yield "What should have changed", [case.expected_state_json]
    yield "Guidance for the judge", [case.evaluation_criteria_override]


def _call(call: ExpectedToolCall) -> str:
    matching = call.params_match_json and f"matching {call.params_match_json}"
    return " ".join(filter(None, ["never" * call.forbidden, call.tool, call.expected_params_json, matching]))
