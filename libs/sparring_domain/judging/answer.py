"""How a case with `grade_answer` is held to its expected answer, with a judge and without."""

from copy import copy

from sparring.v1.suite_pb2 import Case
from sparring_runtime.text import json_text

# Past this, an agent is unlikely to say a right answer word for word.
_FEW_WORDS = 8


def is_graded(case: Case) -> bool:
    return case.grade_answer and bool(case.expected_answer)


def is_one_question(case: Case) -> bool:
    """A model that played its user would have nothing to go on for."""
    has_more = case.HasField("persona") or case.user_context_json or case.max_turns
    return is_graded(case) and case.HasField("initial_message") and not has_more


def needs_a_judge(case: Case) -> bool:
    return is_graded(case) and len(case.expected_answer.split(maxsplit=_FEW_WORDS)) > _FEW_WORDS


def with_answer_graded(case: Case, *, has_judge: bool) -> Case:
    """The answer as an outcome for the judge, or else as a check. It follows the case's own."""
    if not is_graded(case):
        return case
    graded = copy(case)
    graded.grade_answer = False
    compares_calls = any(check.type == "tool_calls" for check in case.checks)
    if case.expected_tool_calls and not (case.expected_outcomes or compares_calls):
        # They decided the case so far, and beside an outcome they would not.
        graded.checks.add(type="tool_calls")
    if has_judge:
        graded.expected_outcomes.add(
            statement=f"The agent's answer agrees with this one: {case.expected_answer}"
        )
    else:
        graded.checks.add(type="contains_words", value_json=json_text(case.expected_answer), scope="any")
    return graded
