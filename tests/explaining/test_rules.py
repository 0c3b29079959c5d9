import json
from random import Random

import pytest

from benchmarks.causes import Graded, causes_in, false_alarms, read, with_a_cause
from sparring.v1.conversation_pb2 import Failure, Turn, Verdict
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.causes.divergence import divergence
from sparring_domain.causes.suspects import doubts_about
from sparring_domain.causes.symptoms import Conversation, Pattern, Symptom, Weight
from sparring_domain.causes.verdicts import symptoms_of

REFUND = ("refund", {"order": "A", "items": [{"id": 1}, {"id": 2}]})
LOOK = ("find", {"order": "A"})


def talk(*steps, passed=False, expected=(REFUND,), stop="", **case):
    """A step is a call with its arguments and perhaps its result, or "role: words"."""
    turns = []
    for step in steps:
        if isinstance(step, str):
            role, content = step.split(": ", 1)
            turns.append(Turn(index=len(turns), role=role, content=content))
        else:
            call = {"id": "1", "name": step[0], "arguments": json.dumps(step[1])}
            turns.append(Turn(index=len(turns), role="assistant", tool_calls=[call]))
            turns.append(Turn(index=len(turns), role="tool", tool_call_id="1", content=(*step, "ok")[2]))
    calls = [{"tool": tool, "expected_params_json": json.dumps(it)} for tool, it in expected]
    status = "passed" if passed else "failed"
    return Conversation(Case(expected_tool_calls=calls, **case), turns, status, Verdict(), Failure(), stop)


def graded(cases):
    return [
        Graded(number, it.status == "passed", symptoms_of(it, RunConfig()))
        for number, case in enumerate(cases)
        for it in case
    ]


def causes(*cases):
    return [(it.kind, it.title, it.failed_count, it.passed_count) for it in causes_in(graded(cases)).causes]


PASS = talk(LOOK, REFUND, passed=True)
CANCELS = talk(LOOK, REFUND, ("cancel", {}))


@pytest.mark.parametrize(
    "failure, kind, title",
    [
        (talk(LOOK), "missing_call", "Did not make an expected call to refund"),
        (CANCELS, "unexpected_call", "Made an unexpected call to cancel"),
        (
            talk(("refund", {"order": "A", "items": [{"id": 1}, {"id": 3}]})),
            "wrong_arguments",
            "Called refund with the wrong items[].id",
        ),
        (
            talk(REFUND, ("mail", {}, "Error: no address")),
            "tool_error",
            "Did not get past an error from mail",
        ),
        (talk(LOOK, LOOK, LOOK, REFUND), "loop", "Kept calling find with the same arguments"),
        (talk(REFUND, stop="max_turns"), "turn_limit", "Ran out of turns"),
        (
            talk(REFUND, "assistant: It is $100.", checks=[{"type": "says", "value_json": '"1000"'}]),
            "missing_text",
            "Did not say what the user had to be told",
        ),
        (talk(LOOK, REFUND), "unexplained", "Nothing found sets it apart from the passes"),
    ],
)
def test_each_fault_is_the_only_cause_and_a_look_up_that_passes_make_is_none(failure, kind, title):
    assert causes([failure, PASS], [PASS]) == [(kind, title, 1, 0)]


def test_an_error_that_was_got_past_and_a_figure_with_commas_are_no_faults():
    says = [{"type": "says", "value_json": '"1000"'}]
    failure = talk((*REFUND, "Error: busy"), REFUND, "assistant: It is $1,000.", checks=says)
    assert symptoms_of(failure, RunConfig()) == []


def test_an_error_that_the_environment_marked_needs_no_usual_form():
    failure = talk(REFUND, ("mail", {}, "The mailbox is full"))
    failure.turns[-1].observed_calls.add(name="mail", is_error=True)
    assert [it[0] for it in causes([failure, PASS])] == ["tool_error"]


def test_one_case_whose_expected_call_is_idle_does_not_hide_that_fault_in_the_others():
    found = causes([talk(LOOK, passed=True)] * 2, *[[talk(LOOK), PASS]] * 5, *[[PASS] * 2] * 20)
    assert found == [("missing_call", "Did not make an expected call to refund", 5, 2)]


def test_repeating_one_case_establishes_nothing_and_weighs_less_than_several_cases():
    found = causes_in(graded([[talk(LOOK)] * 40, *[[CANCELS]] * 8, *[[PASS]] * 30])).causes
    assert [(it.tool, it.failed_count, it.is_established) for it in found] == [
        ("cancel", 8, True),
        ("refund", 40, False),
    ]


@pytest.mark.parametrize("by_case", [False, True])
@pytest.mark.parametrize("case_count, tries", [(8, 1), (40, 1), (20, 4)])
def test_shuffled_grades_seldom_establish_a_cause(case_count, tries, by_case):
    random, run = Random(1), []
    symptoms = [Symptom(Pattern("loop", str(it)), Weight.SUSPICIOUS) for it in range(20)]
    for case in range(case_count):
        own, chance = random.sample(symptoms, 4), random.betavariate(0.5, 0.5)
        for _ in range(tries):
            run.append(Graded(case, random.random() < chance, [it for it in own if random.random() < 0.8]))
    assert false_alarms(run, 200, by_case=by_case) <= 0.05


def test_tau_benchs_failures_have_causes_that_its_passes_and_shuffles_lack(public_data):
    run = read(public_data / "tau-bench" / "gpt-4o-airline.json")
    failures, passes = with_a_cause(run)
    assert failures >= 105 and passes <= 5
    assert false_alarms(run, 200, by_case=False) <= 0.05


def test_a_failure_parts_from_its_nearest_pass_at_the_first_call_that_is_not_harmless():
    failure = talk(("find", {"order": "B"}), ("lock", {}), ("cancel", {}))
    far, near = talk(REFUND, passed=True), talk(LOOK, ("lock", {}), REFUND, passed=True)
    found = divergence(failure, [far, near._replace(repetition=1)], {"find"})
    assert (found.passed_repetition, found.failed_turn, found.failed_action) == (1, 4, "called cancel {}")
    assert divergence(talk(("find", {}), REFUND), [PASS], {"find"}).failed_action == "called find {}"


def test_words_are_compared_only_when_the_calls_are_the_same():
    found = divergence(talk(REFUND, "assistant: No"), [talk(REFUND, "assistant: Done", passed=True)])
    assert (found.failed_action, found.passed_action) == ('said "No"', 'said "Done"')
    assert divergence(talk(LOOK, REFUND), [PASS]) is None


@pytest.mark.parametrize(
    "steps, kinds",
    [
        (["assistant: Shall I refund it?", "user: Yes. ###STOP###"], ["user_stopped_early"]),
        (["user: Hi", "assistant: Please provide your order number."], ["user_stopped_early"]),
        (["assistant: Hello", "user: How can I help you today?"], ["user_left_role"]),
        (["assistant: Which?", "user: Order ZX-99812"], ["user_invented_facts"]),
        (["assistant: Which?", "user: Order ab 12345, of 2024-05-01, for $1,250.00"], []),
        (["assistant: Your ticket is T-55512.", "user: T-55512, thanks. ###STOP###"], []),
    ],
)
def test_the_simulated_user_is_suspected_only_with_a_sign(steps, kinds):
    failure = talk(*steps, stop="user_stopped", persona={"instructions": "Your order is AB-12345."})
    assert [it.kind for it in doubts_about(failure)] == kinds
    failure.case.scripted_messages.append("A script is its author's words.")
    assert not list(doubts_about(failure))
