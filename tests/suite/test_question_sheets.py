import pytest

from sparring.v1.suite_pb2 import Case
from sparring_domain.judging.answer import with_answer_graded
from sparring_domain.suite import Models, load_cases, load_suite
from sparring_domain.suite.received import checked_case
from sparring_domain.suite.uploads import uploaded_cases
from tests.judge.conversations import chat, decide_by_checks

CODE = Case(name="Your code?", initial_message="Your code?", expected_answer="007", grade_answer=True)


def essentials(cases):
    return [(it.name, it.initial_message, it.expected_answer, it.grade_answer) for it in cases]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "question,answer\nYour code?,007"),
        ("a.csv", "question,expected_answer\nYour code?,007"),
        ("a.tsv", "FAQ\n\nInput\tExpected Output\r\nYour code?\t007\r\n"),
        ("a.csv", "question;answer;ground_truth;question_id\nYour code?;a model said this;007;1"),
        ("a.jsonl", '{"Question": "Your code?", "answer": "007", "remarks": [1]}'),
        ("a.yaml", "- {question: 'Your code?', answer: 007}"),
    ],
)
def test_the_usual_columns_give_the_same_case_from_a_file_and_an_upload(write, name, content):
    uploaded, _ = uploaded_cases(content.encode(), name[2:])
    assert essentials(load_cases(write(name, content))) == essentials(uploaded) == essentials([CODE])
    assert checked_case(uploaded[0], allows_python=False) == uploaded[0]


def test_other_columns_are_listed(write, suite_file):
    content = "question,answer,Remarks,x-own,owner\nHi,Ho,a,b,c"
    listed = 'these columns are ignored: "remarks", "owner"'
    assert load_suite(suite_file(cases=write("a.csv", content))).warnings == [f"a.csv: {listed}"]
    assert uploaded_cases(content.encode(), "csv")[1] == [f"upload.csv: {listed}"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("question,answer,cheks\na,b,", 'a.csv:1: the column "cheks" is not known; did you mean "checks"?'),
        ("question,anwser\na,b", 'did you mean "answer"?'),
        ("questoin,answer\na,b", 'is "questoin" a slip?'),
        ("question,expected_behaviour\na,b", "map it under columns"),
        ("input,query\na,b", 'the columns "input" and "query" could both be initial_message'),
        ("question,answer\na,b\n,c", "a.csv:3: this row has no question"),
        ("question,answer\na,1\nTotal,1", "looks like a total"),
    ],
)
def test_a_column_that_looks_meant_for_us_is_bad_input(write, refusal, content, message):
    assert message in refusal(load_cases, write("a.csv", content))


@pytest.mark.parametrize(
    "columns",
    [{"Frage": "question", "Antwort": "answer"}, {"question": "Frage", "expected_answer": "Antwort"}],
)
def test_columns_are_mapped_either_way_round_for_a_suite_or_a_file(write, suite_file, columns):
    write("a.csv", "Frage;Antwort;Status\nYour code?;007;done")
    write("a.jsonl", '{"Frage": "Your code?", "Antwort": "007"}')
    columns = columns | {"Status": None}
    for file in ("a.csv", "a.jsonl"):
        for keys in ({"cases": file, "columns": columns}, {"cases": [{"file": file, "columns": columns}]}):
            assert essentials(load_suite(suite_file(**keys)).cases) == essentials([CODE])


def test_rows_are_named_by_their_questions_whatever_their_order(write):
    questions = ["Hi", "Hi", "x" * 100 + "a", "x" * 100 + "b"]
    one, other = (
        {it.name: it.initial_message for it in load_cases(write("a.csv", "\n".join(["question", *rows])))}
        for rows in (questions, questions[::-1])
    )
    assert one == other
    assert list(one)[:2] == ["Hi", "Hi (2)"]
    assert len(one) == 4


def test_a_made_name_holds_no_control_characters(write):
    [case] = load_cases(write("a.csv", 'question\n"\x1b[32mHi\x1b[0m\nthere"'))
    assert case.name == "Hi there"


def test_a_sheet_with_a_cases_own_columns_keeps_its_answer_for_the_judge_to_see(write):
    [case] = load_cases(write("a.csv", "name,initial_message,expected_answer\na,Hi,Ho"))
    assert not case.grade_answer


async def test_with_no_judge_the_reply_must_hold_the_answer():
    verdicts = [
        (await decide_by_checks(CODE, chat(it))).verdict.passed for it in ("It is 007.", "7", "10070")
    ]
    assert verdicts == [True, False, False]


def test_with_a_judge_the_answer_is_an_outcome_and_expected_calls_still_decide():
    case = Case(expected_answer="Lima", grade_answer=True, expected_tool_calls=[{"tool": "atlas"}])
    graded = with_answer_graded(case, has_judge=True)
    assert [it.statement for it in graded.expected_outcomes] == [
        "The agent's answer agrees with this one: Lima"
    ]
    assert [it.type for it in graded.checks] == ["tool_calls"]


def test_with_no_judge_a_missing_answer_is_bad_input_and_a_long_one_is_warned_of(write, refusal):
    model = Models("openai/agent")
    assert "nothing to decide it" in refusal(load_suite, write("a.csv", "question,answer\nHi,"), models=model)
    [warning] = load_suite(write("a.csv", "question,answer\nHi," + "word " * 9), models=model).warnings
    assert "word for word" in warning
