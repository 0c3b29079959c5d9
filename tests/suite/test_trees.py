import os
import tracemalloc

import pytest

from sparring_domain.suite import limits, load_cases
from sparring_runtime.text import unpack


@pytest.mark.parametrize(
    "text", ["007", "no", "12:30", "1.10", "2026-03-15", "N/A", "true", "1e3", "0x1F", ".nan"]
)
def test_yaml_text_stays_as_typed(read, text):
    [case] = read("c.yaml", f"name: {text}\ntags: [{text}]\nexpected_outcomes:\n  {text}: 1")
    assert (case["name"], case["tags"], case["expected_outcomes"]) == (text, [text], {text: 1})


def test_a_json_number_where_text_belongs_stays_as_typed(read):
    assert read("c.json", '{"name": 1.10}')[0]["name"] == "1.10"


def test_in_free_form_values_only_jsons_own_literals_change_type(write):
    values = "[007, no, 12:30, 2026-03-15, 1_000, '5', !!str 6, 7, -1.5, 12345678901234567890, true, null]"
    [case] = load_cases(write("c.yaml", f"name: a\nuser_context: {values}"))
    assert case.user_context_json == (
        '["007","no","12:30","2026-03-15","1_000","5","6",7,-1.5,12345678901234567890,true,null]'
    )


def test_merge_keys_give_way_to_a_maps_own_keys_and_to_earlier_merges(read):
    cases = read(
        "s.yaml",
        """
        x-hard: &hard {difficulty: hard, max_turns: 2}
        x-slow: &slow {max_turns: 9, initial_message: Hi}
        x-all: &all
          - {name: a, <<: [*hard, *slow]}
          - {name: b, max_turns: 1, <<: *slow}
        agent: {model: m}
        judge: {model: j}
        cases: *all
        """,
    )
    assert [(case["difficulty"], case["max_turns"]) for case in cases] == [("hard", 2), ("normal", 1)]


@pytest.mark.parametrize("name", ["c.yaml", "c.json", "c.jsonl"])
def test_nul_lone_surrogates_and_emoji_pass_through(read, name):
    [case] = read(name, r'{"name": "a", "initial_message": "\u0000 \ud800 \ud83d\ude00 😀 \ufdd0"}')
    assert unpack(case["initial_message"]) == "\0 \ud800 😀 😀 \ufdd0"


def test_a_json_list_is_read_under_the_name_of_json_lines_too(read):
    assert [case["name"] for case in read("c.jsonl", [{"name": "a"}, {"name": "b"}])] == ["a", "b"]


def test_only_a_line_feed_ends_a_line_of_json_lines(read):
    cases = read("c.jsonl", '{"name": "a\u2028b\x85"}\r\n\r\n\ufeff{"name": "c"}'.encode())
    assert [case["name"] for case in cases] == ["a\u2028b\x85", "c"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.yaml", "name: Café €\ndescription: |-\n  a\n  b\n"),
        ("c.json", '{"name": "Café €",\n"description": "a\\nb"}\n'),
        ("c.csv", 'name,description\nCafé €,"a\nb"\n'),
    ],
)
def test_encoding_and_line_ends_make_no_difference(read, name, text, encoding):
    [case] = read(name, text.replace("\n", "\r\n").encode(encoding))
    assert (case["name"], case["description"]) == ("Café €", "a\nb")


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(30))
ALIAS_TOWER = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(70))
FAULTY = {
    "c.yaml:3: the key name is given twice": "name: a\ntags: []\nname: b",
    "c.json:3: the key x is given twice": '[{"name": "a"},\n{"name": "b", "metadata": {"x": 1,\n"x": 2}}]',
    "c.json:2: the key name is given twice": '{"name": "a",\n"name": "b"}',
    "c.json:3: [1].tags[1] is a list; use text": '[{"name": "a,[{\\""},\n{"name": "b", "tags": ["x",\n[]]}]',
    "c.json:2: not valid JSON at column 1: remove the comma before }": '{"name": "a",\n}',
    "c.json:1: not valid JSON at column 13: it ends too early": '{"name": "a"',
    "c.json:2: not valid JSON at column 1: more follows": '{"name": "a"}\n{"name": "b"}',
    "c.jsonl:3: name is missing": '{"name": "a"}\n\n{}',
    "c.jsonl:2: not valid JSON": '{"name": "a"}\n{"name": b}',
    "c.yaml:2: not valid YAML at column 1: indent with spaces": "persona:\n\ttype: a",
    "c.yaml:3: a second YAML document": "name: a\n---\nname: b",
    "c.yaml:1: YAML tags are not supported": "name: !!python/name:print",
    "c.yaml:1: this alias has no finished anchor": "user_context: &a [*a]",
    "c.yaml:1: YAML cannot hold U+001B": "name: \x1b[31m",
    "c.yaml:8: aliases expand past the limit": ALIAS_BOMB,
    "c.yaml:64: the YAML is nested deeper than the limit of 64": ALIAS_TOWER,
    "c.yaml:1: the YAML is nested deeper than the limit of 64": "[" * 100_000,
    "c.json:1: the JSON is nested deeper than the limit of 64": "[" * 100_000,
    "c.yaml: the file is empty": "# nothing yet\n",
    "c.json: there are no cases in it": "[]",
    "c.yaml:2: the file is UTF-8, but not here": "name: é\n".encode() + "id: é".encode("cp1252"),
    "c.csv: this is not text but application/zip": b"PK\x03\x04...",
}


@pytest.mark.parametrize("start", FAULTY)
def test_a_faulty_file_is_refused_with_its_line_and_the_cause(write, refusal, start):
    assert refusal(load_cases, write(start.partition(":")[0], FAULTY[start])).startswith(start)


@pytest.mark.parametrize("name", ["c.yaml", "c.json", "c.jsonl"])
def test_64_levels_are_read_and_65_are_not(read, refusal, name):
    def nested(levels):
        return '{"name": "a", "user_context": ' + "[" * (levels - 1) + "]" * (levels - 1) + "}"

    assert len(read(name, nested(64))) == 1
    assert "limit of 64 levels" in refusal(read, name, nested(65))


def test_a_file_past_the_size_limit_a_missing_one_and_a_pipe_are_refused_unread(write, refusal):
    os.truncate(write("big.json", ""), limits.FILE_BYTES + 1)
    os.mkfifo("pipe.json")
    assert refusal(load_cases, "big.json") == "big.json: the file is larger than the limit of 256 MiB"
    assert refusal(load_cases, "gone.json") == "gone.json: no such file"
    assert "a pipe" in refusal(load_cases, "pipe.json")


@pytest.mark.parametrize("name", ["c.yaml", "c.json"])
def test_a_long_list_of_cases_is_never_held_as_python_objects(write, name):
    load_cases(write(name, {"name": "warm-up"}))
    context = [[number] for number in range(100)]
    file = write(name, {"cases": [{"name": f"case {n}", "user_context": context} for n in range(100)]})
    tracemalloc.start()
    try:
        cases = load_cases(file)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert [case.name for case in cases[-2:]] == ["case 98", "case 99"]
    # The text is there two or three times while it is decoded. As objects it would be about ten.
    assert peak < 5 * os.path.getsize(file)
