import json

import pytest

from sparring_domain.suite import BadInput, limits
from sparring_domain.suite.files.json_tree import parse_cell, parse_lines
from sparring_domain.suite.files.tree import read_tree
from sparring_domain.suite.uploads import uploaded_cases

SAID = {
    "cp1251": "Здравствуйте, есть ли у вас гарантия на этот товар?",
    "cp1250": "Dzień dobry, czy mogę zwrócić tę książkę?",
    "cp1252": "Bonjour, où est passé mon colis ? C’est très gênant.",
    "cp1253": "Καλημέρα, θέλω να επιστρέψω την παραγγελία μου.",
    "shift_jis": "注文した商品がまだ届いていません。",
    "gb18030": "我想退货，请问应该怎么办理退款手续？",
}


@pytest.mark.parametrize("encoding", SAID)
def test_a_sheet_is_read_in_the_encoding_that_it_was_saved_in_and_that_is_said(encoding, caplog):
    content = f'name,initial_message\none,"{SAID[encoding]}"\n'.encode(encoding)
    (case,), (warning,) = uploaded_cases(content, "csv")
    assert case.initial_message == SAID[encoding]
    assert "was read as" in warning and "was read as" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_note(encoding, caplog):
    content = json.dumps({"name": "one", "initial_message": SAID["cp1251"]}, ensure_ascii=False)
    (case,), warnings = uploaded_cases(content.encode(encoding))
    assert (case.initial_message, warnings, caplog.text) == (SAID["cp1251"], [], "")


def test_terminal_codes_in_a_cell_are_not_taken_for_an_encoding():
    (case,), _ = uploaded_cases(b"name,initial_message\none,\x1b[31m and \x1b$B are codes\n", "csv")
    assert case.initial_message == "\x1b[31m and \x1b$B are codes"


@pytest.fixture
def few_values(monkeypatch):
    monkeypatch.setattr(limits, "VALUES", 50)


@pytest.mark.parametrize("name", ["cases.json", "cases.yaml"])
@pytest.mark.parametrize("value", [1, [], "a"])
def test_one_item_with_too_many_values_is_refused_and_many_small_ones_are_not(
    few_values, tmp_path, name, value
):
    items, file = [{"a": [value] * 20, "b": "[,]" * 90}, {"a": [value]}] * 30, tmp_path / name
    file.write_text(json.dumps(items))
    found = []
    read_tree(str(file), lambda _, item: found.append(len(item["a"])))
    assert found == [20, 1] * 30

    file.write_text("[{},\n" + json.dumps({"a": [value] * 60}) + "]")
    with pytest.raises(BadInput, match=f"{name}:2: .* over the limit"):
        read_tree(str(file), lambda *_: None)


def test_lines_and_cells_have_the_same_limit(few_values):
    with pytest.raises(BadInput, match="over the limit"):
        list(parse_lines(json.dumps([1] * 60), "cases.jsonl"))
    with pytest.raises(ValueError, match="over the limit"):
        parse_cell(json.dumps([1] * 60))


@pytest.mark.parametrize("commas", [20_000, 2_000_000])
def test_a_row_wider_than_any_spreadsheet_is_refused(commas):
    with pytest.raises(BadInput, match=r"csv:2: the row has more than the limit of 16,384 cells"):
        uploaded_cases(b"name,initial_message\none,Hi" + b"," * commas, "csv")
    (case,), _ = uploaded_cases(b'name,initial_message\none,"' + b"," * commas + b'"', "csv")
    assert len(case.initial_message) == commas
