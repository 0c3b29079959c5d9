import json

import openpyxl
import pytest
import yaml

from sparring_domain.suite import BadInput, load_golden_cases

WRITTEN = {
    "question": "Refund, please?",
    "expected_answer": "30",
    "ideal_context": ["One; two.", "Three."],
    "difficulty": "Very hard",
    "category": "billing",
}
FILES = {
    "list.json": json.dumps([WRITTEN]),
    "one.json": json.dumps(WRITTEN),
    "found.json": json.dumps([WRITTEN | {"id": "1", "similarity": 0.5}]),
    "lines.jsonl": json.dumps(WRITTEN),
    "list.yaml": yaml.safe_dump([WRITTEN]).replace("'30'", "30"),
    "keyed.yaml": yaml.safe_dump({"golden_cases": [WRITTEN]}),
    "excel.csv": "Golden cases\nQuestion;Expected Answer;Ideal context;Difficulty;Category\n"
    'Refund, please?;30;"One; two.\nThree.";Very hard;billing',
    "cell.tsv": "\t".join(WRITTEN) + '\nRefund, please?\t30\t["One; two.", "Three."]\tVery hard\tbilling',
}


def read(path):
    [case] = load_golden_cases(path)
    return {key: getattr(case, key) for key in WRITTEN}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_golden_case(tmp_path, name):
    (tmp_path / name).write_text(FILES[name])
    assert read(tmp_path / name) == read(tmp_path) == WRITTEN


def test_a_workbook_gives_the_same_golden_case(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(list(WRITTEN))
    book.active.append(["Refund, please?", 30, "One; two.\nThree.", "Very hard", "billing"])
    book.save(tmp_path / "golden.xlsx")
    assert read(tmp_path / "golden.xlsx") == WRITTEN


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.yaml",
            "- {question: a, expected_answer: b}\n- question: c",
            "a.yaml:2: [1].expected_answer is missing",
        ),
        ("a.yaml", "- {question: a, expected_answer: b, categry: c}", 'did you mean "category"?'),
        ("a.csv", "question,answer\na,b", 'a.csv:1: the header has no column "expected_answer"'),
        ("a.csv", "question,expected_answer\n ,b", "a.csv:2: question is missing"),
        ("a.json", "[]", "a.json: holds no golden cases"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(BadInput) as refusal:
        load_golden_cases(tmp_path / name)
    assert message in str(refusal.value)
