import datetime
import io

import openpyxl
import pytest

from sparring_domain.suite import load_cases

CLEAN = 'name,initial_message,weight,max_turns\n007,"Hi, you",0.5,3\nN/A,=1+1,2,\n'


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "name;initial_message;weight;max_turns\n007;Hi, you;0,5;3\nN/A;=1+1;2,0;\n",
        "name\tinitial_message\tweight\tmax_turns\n007\tHi, you\t0.5\t3\nN/A\t=1+1\t2\n",
        "sep=~\nname~initial_message~weight~max_turns\n007~Hi, you~0.5~3\nN/A~=1+1~2~\n",
        "Cases; March, by name\nName,Ada\n,,,\n" + CLEAN,
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\r"),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("max_turns", "max_turns,X-Remarks").replace(",3", ",3,ask Ada"),
        'name, "initial_message", weight, max_turns\n007, "Hi, you", 0.5, 3\nN/A, =1+1, 2,\n',
        CLEAN.replace("name,initial_message,weight,max_turns", " NAME ,Initial Message,Weight,maxTurns"),
        ',name,initial_message,weight,max_turns\n0,007,"Hi, you",0.5,3.0\n1,N/A,=1+1,2,\n',
        CLEAN.replace("N/A", "name,initial_message,weight,max_turns\nN/A"),
    ],
)
def test_a_sheet_gives_the_same_cases_however_it_was_saved(read, text):
    cases = read("c.csv", text.encode())
    assert [(case["name"], case["initial_message"], case["weight"], case["max_turns"]) for case in cases] == [
        ("007", "Hi, you", 0.5, 3),
        ("N/A", "=1+1", 2, None),
    ]


def test_structured_cells_are_json_and_simple_lists_may_be_plain_text(read):
    header = [
        "Name",
        "Tags",
        "Scripted messages",
        "Expected outcomes",
        "User context",
        "Checks",
        "Persona.Type",
    ]
    plain = ["a", "x, y; z", "Yes, please\n[sighs] No", "Refunds; politely", "Has an order", None, "calm"]
    as_json = ["b", '["x,y"]', '["1"]', '{"done": true}', '{"id": "007", "n": 7}', '{"type": "tool_calls"}']
    a, b = read("c.xlsx", workbook(cases=[header, plain, as_json]))

    assert (a["tags"], a["scripted_messages"]) == (["x", "y", "z"], ["Yes, please", "[sighs] No"])
    assert (a["expected_outcomes"], a["user_context"]) == (["Refunds; politely"], "Has an order")
    assert a["persona"]["type"] == "calm"
    assert (b["tags"], b["scripted_messages"], b["expected_outcomes"]) == (["x,y"], ["1"], {"done": True})
    assert (b["user_context"], b["checks"][0]["type"]) == ({"id": "007", "n": 7}, "tool_calls")


def test_a_workbooks_typed_cells_are_read_as_they_show(read):
    rows = [[], [None, "Cases"], [None, "name", "initial_message", "max_turns", "difficulty"]]
    rows += [[None, 7, datetime.date(2026, 3, 15), 4, "Hard"], [None, "007", datetime.time(12, 30)]]
    cases = read("c.xlsx", workbook(notes=[["Read me"]], cases=rows, hidden=[["name"], ["old"]]))
    assert [
        (case["name"], case["initial_message"], case["max_turns"], case["difficulty"]) for case in cases
    ] == [
        ("7", "2026-03-15", 4, "hard"),
        ("007", "12:30", None, "normal"),
    ]


def test_spaces_in_a_message_stay_as_typed(read):
    assert read("c.csv", "name,initial_message\n a , Hi ")[0]["initial_message"] == " Hi "


def test_a_cell_of_5_mb_with_a_nul_in_it_is_read_whole(read):
    message = "x" * 5_000_000 + "\0"
    assert read("c.csv", f'name,initial_message\na,"{message}"'.encode())[0]["initial_message"] == message


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x,y\n1,2", "c.csv: no header row was found"),
        ("title,tags\n1,2", 'c.csv:1: the header has no column "name"'),
        ("name,max turn\na,1", 'c.csv:1: the column "max_turn" is not known; did you mean "max_turns"?'),
        ("name,Name\na,b", 'c.csv:1: the column "name" is given twice'),
        ("name,weight\na,0,5", "c.csv:2: cell 3 is under no header"),
        ("name;weight\na;1,500", 'c.csv:2: weight is "1,500", which is ambiguous'),
        ("name;max_turns\na;1.000", 'c.csv:2: max_turns is "1.000", which is ambiguous'),
        ('name,description\na,"two\nlines"\nb,"open\nc,d', "c.csv:4: not valid CSV: a quote opens"),
        ("name,user_context\na,{'id': 1}", "c.csv:2: user_context is not valid JSON"),
        ("name,weight\na,1\nb,2\nTotal,3\n\n", "c.csv:4: the last row looks like a total"),
        ("name,tags\n,x", "c.csv:2: name is missing"),
    ],
)
def test_a_faulty_or_ambiguous_sheet_is_refused_with_its_row(write, refusal, text, start):
    assert refusal(load_cases, write("c.csv", text)).startswith(start)


def test_a_fault_in_a_workbook_names_the_worksheet_and_row(write, refusal):
    file = write("c.xlsx", workbook(one=[["name"], ["a"]], two=[[], ["name", "weight"], ["b", "much"]]))
    assert refusal(load_cases, file) == 'c.xlsx[two]:3: weight is "much"; use a number'


def test_a_formulas_error_is_not_taken_for_an_empty_cell(write, refusal):
    file = write("c.xlsx", workbook(cases=[["name", "weight"], ["a", "#DIV/0!"]]))
    assert "cell B2 holds an error" in refusal(load_cases, file)


def test_a_workbook_that_is_damaged_or_too_wide_to_hold_is_refused(write, refusal):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000"] = "name", "far"
    book.save(write("wide.xlsx", b""))
    assert "limit of 10,000,000 cells" in refusal(load_cases, "wide.xlsx")
    assert "not a readable xlsx" in refusal(load_cases, write("c.xlsx", workbook(cases=[["name"]])[:-200]))


@pytest.mark.parametrize("last", ["", "\r", "\n"])
def test_rows_that_end_in_a_carriage_return_may_have_cells_of_several_lines(read, last):
    cases = read("c.csv", f'name,initial_message\ra,"One\n""two"""\rb,Hi{last}'.encode())
    assert [case["initial_message"] for case in cases] == ['One\n"two"', "Hi"]
