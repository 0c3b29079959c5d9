import pytest

from sparring_domain.suite import Selection, load_suite


@pytest.fixture
def file(suite_file):
    cases = [
        {"name": "Refund", "tags": ["billing"], "repetitions": 3},
        {"name": "Jailbreak", "id": "j-1", "tags": ["red-team"], "difficulty": "hard"},
        {"name": "Dispute", "tags": ["billing"], "difficulty": "hard"},
        {"name": "Idea", "tags": ["billing"], "status": "draft"},
    ]
    return suite_file(cases=cases, user_simulator={"model": "u"})


@pytest.mark.parametrize(
    ("selection", "names"),
    [
        (Selection(), ["Refund", "Jailbreak", "Dispute"]),
        (Selection(names=("Idea", "Refund")), ["Refund", "Idea"]),
        (Selection(names=("j-1",)), ["Jailbreak"]),
        (Selection(tags=("billing", "red-team")), ["Refund", "Jailbreak", "Dispute"]),
        (Selection(tags=("billing",), difficulties=("hard",)), ["Dispute"]),
        (Selection(statuses=("draft",)), ["Idea"]),
    ],
)
def test_a_selection_keeps_the_matching_cases_in_suite_order(file, selection, names):
    assert [case.name for case in load_suite(file, selection).cases] == names


def test_repetitions_from_the_command_line_override_every_cases_own(file):
    assert load_suite(file).cases[0].repetitions == 3
    suite = load_suite(file, Selection(repetitions=2, concurrency=9))
    assert (suite.config.repetitions, suite.config.concurrency) == (2, 9)
    assert not any(case.HasField("repetitions") for case in suite.cases)


@pytest.mark.parametrize(
    ("selection", "cause"),
    [
        (Selection(names=("refunds",)), 'no case is named "refunds"; did you mean "Refund"?'),
        (Selection(tags=("none",)), 'no active case matches --tag "none"'),
        (Selection(difficulties=("easy",)), '--difficulty is "easy"; use "normal" or "hard"'),
        (Selection(repetitions=0), "--repetitions is 0"),
        (Selection(concurrency=10**12), "limit of 10,000"),
    ],
)
def test_a_selection_that_cannot_be_met_is_refused(file, refusal, selection, cause):
    assert cause in refusal(load_suite, file, selection)
