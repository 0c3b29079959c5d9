import json

import pytest

from sparring.v1.benchmark_pb2 import Evaluator
from sparring_kinds.benchmark import patterns
from sparring_kinds.benchmark.answer_text import numbers_in
from sparring_kinds.benchmark.evaluators import build_evaluator
from sparring_kinds.benchmark.scoring import Attempt, EvaluatorFailed
from sparring_kinds.benchmark.sql import database
from tests.benchmark.folders import SEED

ERROR = "error"


async def score(evaluator, expected, reply="", *, judge=(), calls=(), fixture=b"", asked=None):
    """`judge` holds what the judge's model says, call by call."""
    answers = iter(judge)

    async def ask(messages, schema):
        if asked is not None:
            asked.append(messages)
        return next(answers)

    fields = {"id": evaluator} if isinstance(evaluator, str) else {"id": "own", **evaluator}
    written = Evaluator(config_json=json.dumps(fields.pop("config", {})), **fields)
    attempt = Attempt("The question.", reply, calls, 3, ask, fixture)
    try:
        return (await build_evaluator(written, json.dumps(expected)).score(attempt)).value
    except EvaluatorFailed:
        return ERROR


@pytest.mark.parametrize(
    ("expected", "extracted", "wanted"),
    [
        ({"answer": 1170, "type": "numeric"}, "1,170", 1),
        ({"answer": 3}, "3.01", 1),
        ({"answer": 3}, "3.02", 0),
        ({"answer": 3, "tolerance": 0.5}, "3.4", 1),
        ({"answer": 3, "tolerance": 0}, "3.001", 0),
        ({"answer": 3}, "-3", 0),
        ({"answer": 3}, "NONE", 0),
        ({"answer": 3}, "3 or 4", ERROR),
        ({"answer": 3}, "I cannot tell", ERROR),
        ({"answer": 3}, "", ERROR),
        ({"answer": "Ya"}, "**ya.**", 1),
        ({"answer": "Ya", "type": "exact_match"}, "ya tidak", 0),
        ({"answer": [3, 7]}, "3,7", 1),
        ({"answer": "no", "type": "text"}, "It is no.", 1),
        ({"answer": "no", "type": "text"}, "It is known.", 0),
        ({"answer": "x", "type": "text", "keywords": ["29.4", "heavy"]}, "29.41, light", 0.5),
    ],
)
async def test_two_pass_compares_what_the_judge_extracts(expected, extracted, wanted):
    assert await score("two_pass", expected, "So it is 3.", judge=[extracted]) == wanted


@pytest.mark.parametrize(("reply", "wanted"), [("There are none.", 1), ("Nonetheless, I cannot say.", 0)])
async def test_the_answer_none_must_stand_in_the_reply_as_a_word(reply, wanted):
    assert await score("two_pass", {"answer": "None"}, reply, judge=["NONE"]) == wanted


async def test_the_extracting_judge_never_sees_what_is_expected():
    asked = []
    await score("two_pass", {"answer": 86421}, "It is 5.", judge=["5"], asked=asked)
    assert "86421" not in json.dumps(asked)
    assert asked[0][-1] == {"role": "user", "content": "It is 5."}


@pytest.mark.parametrize(
    ("reply", "wanted"), [("STRASSE and ÉTÉ", 1), ("Straße", 0.5), ("neither", 0), ("", 0), ("\0\x1b", 0)]
)
async def test_keyword_is_the_share_found_in_any_case(reply, wanted):
    assert await score("keyword", {"keywords": ["straße", "été"]}, reply) == wanted


@pytest.mark.parametrize(
    ("expected", "calls", "wanted"),
    [
        ({"tools": ["a", "b"]}, [("b", {}), ("a", {})], 1),
        ({"tools": ["a", "a"]}, [("a", {})], 0.5),
        ({"tools": ["a"]}, [], 0),
        ({"tools": []}, [], 1),
        ({"tools": []}, [("a", {})], 0),
        ({"tool": "a", "args": ["x", "y", "z"]}, [("a", {"x": 1}), ("a", {"y": 1, "z": 1})], 0.75),
        ({"tool": "a", "args": ["x"]}, [("b", {"x": 1})], 0),
        ({"tool": "a", "args": ["x"]}, [("a", None)], 0.5),
        ({"tool": "a", "args": ["Lima"]}, [("a", {"city": "lima"})], 1),
        ({"tool": "a", "args": {"x": 4}}, [("a", {"x": 4.0})], 1),
        ({"tool": "a", "args": {"x": 4}}, [("a", {"x": 5})], 0.5),
        ({"chain": ["a", "b"]}, [("a", {}), ("c", {}), ("b", {})], 1),
        ({"chain": ["a", "b"]}, [("b", {}), ("a", {})], 0.5),
        ({"chain": ["a", "b", "c", "d"]}, [("b", {}), ("c", {}), ("d", {})], 0.75),
    ],
)
async def test_tool_call_is_the_share_satisfied_by_real_calls(expected, calls, wanted):
    assert await score("tool_call", expected, "I would call a and b.", calls=calls) == wanted


AS_PATTERN = {"extraction_regex": "^(.+)$", "config": {"use_expected_as_pattern": True}}
GROUP = {"extraction_regex": r"answer: (\S+)"}


@pytest.mark.parametrize(
    ("evaluator", "expected", "reply", "wanted"),
    [
        ({"extraction_regex": "a.b"}, None, "A\nB", 1),
        ({"extraction_regex": "a.b"}, None, "ab", 0),
        (AS_PATTERN, {"expected": "(?=.*tea)(milk|cream)"}, "Milk, then tea", 1),
        (AS_PATTERN, "(?<!no )tea", "no tea", 0),
        (AS_PATTERN, r"\bété\b", "en ÉTÉ", 1),
        (AS_PATTERN, 7, "It is 7.", 1),
        (AS_PATTERN, 7, "It is 17 or 7.5", 0),
        (GROUP, "b", "Answer: B", 1),
        (GROUP, "b", "Answer: C", 0),
        (GROUP, 0, "Answer: 0.004", 1),
        (GROUP | {"config": {"comparison": "exact"}}, "007", "Answer: 7", 0),
        (GROUP | {"config": {"comparison": "exact_number"}}, "3", "Answer: 3.02", 0),
        (GROUP | {"config": {"comparison": "exact_number", "tolerance": 0.1}}, 3, "Answer: 3.1", 1),
        (GROUP, 3, "Answer: three", 0),
        (GROUP, None, "Answer: 85", 0.85),
        (GROUP, None, "Answer: 0.4", 0.4),
        (GROUP, None, "Answer: 140", ERROR),
        (GROUP, None, "Answer: high", ERROR),
    ],
)
async def test_regex_matches_compares_or_reads_a_score(evaluator, expected, reply, wanted):
    assert await score(evaluator, expected, reply) == wanted


async def test_a_pattern_that_would_never_end_is_an_error(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS", 0.02)
    assert await score(AS_PATTERN, r"^(a|aa)+\1$", "a" * 5000 + "b") == ERROR


@pytest.mark.parametrize(
    ("said", "wanted"),
    [
        ('{"reasoning": "Good.", "score": 8}', 0.8),
        ('```json\n{"score": "8", "reasoning": "two\nlines",}\n```', 0.8),
        ("It has 2 flaws.\n**Score:** 8/10", 0.8),
        ("8", 0.8),
        ('{"score": 0}', 0),
        ('{"score": 11}', ERROR),
        ('{"score": -1}', ERROR),
        ('{"score": null}', ERROR),
        ('{"score": NaN}', ERROR),
        ('{"score": true}', ERROR),
        ('{"score": 8, "reasoning": "cut o', ERROR),
        ("Score: 4/5", ERROR),
        ("Score: 3\nScore: 9", ERROR),
        ("It has 2 flaws.", ERROR),
        ("", ERROR),
    ],
)
async def test_custom_reads_the_judges_score_out_of_max_score(said, wanted):
    assert await score({"eval_prompt": "?", "config": {"max_score": 10}}, None, judge=[said]) == wanted


async def test_a_prompt_is_filled_once_and_keeps_its_other_braces():
    asked, prompt = [], '{response}|{expected}|{level}|{"score": n}'
    await score({"eval_prompt": prompt}, {"a": 1}, "{expected}", judge=["1"], asked=asked)
    assert asked[0][-1]["content"] == '{expected}|{"a":1}|3|{"score": n}'


@pytest.mark.parametrize(
    ("config", "said", "wanted"),
    [
        ({"max_score": 4}, "2 points stand out. skor: 3", 0.75),
        ({"max_score": 4}, "SKOR: 0", 0),
        ({}, "SKOR: 85", 0.85),
        ({"max_score": 4}, "SKOR: 5", ERROR),
        ({"max_score": 4}, "I give it 3", ERROR),
    ],
)
async def test_hybrid_reads_the_score_with_its_pattern(config, said, wanted):
    evaluator = {"eval_prompt": "?", "extraction_regex": r"SKOR: (\d+)", "config": config}
    assert await score(evaluator, None, "SKOR: 4", judge=[said]) == wanted


async def test_uses_pass2_gives_the_evaluator_the_bare_answer():
    evaluator, expected = {"id": "keyword", "uses_pass2": True}, {"keywords": ["tea"]}
    assert await score(evaluator, expected, "Not tea but milk.", judge=["milk"]) == 0
    assert await score(evaluator, expected, "Not milk but tea.", judge=["tea"]) == 1


@pytest.fixture(scope="module")
def fixture():
    return database.make_fixture(script=SEED).content


@pytest.mark.parametrize(
    ("expected", "reply", "wanted"),
    [
        ({"table": "teas"}, "We select them all:\n```sql\nselect count(*) from TEAS;\n```\nDone.", 1),
        ({"table": "teas"}, "SELECT 'teas'", 0),
        ({"table": "teas"}, "SELECT * FROM teas; DROP TABLE teas", 1),
        ({"functions": ["SUM", "GROUP BY"]}, "SELECT sum(price) FROM teas group\n by name\n\nThat sums.", 1),
        ({"clause": "WHERE"}, "SELECT 'where' FROM teas -- where", 0),
        ({"clause": "SUBQUERY"}, "Use `SELECT * FROM teas WHERE price > (SELECT 3)` for it", 1),
        ({"rows": [[3.5], [4]]}, "SELECT price FROM teas", 1),
        ({"rows": [[3.5], [4]], "ordered": True}, "SELECT price FROM teas ORDER BY 1 DESC", 0),
        ({"required_columns": ["name"], "min_rows": 3}, "SELECT name FROM teas", 0),
        ({}, "SELECT colour FROM teas", 0),
        ({}, "I do not know.", 0),
        ({}, "DELETE FROM teas WHERE name IN (SELECT name FROM teas)", 0),
        ({}, "WITH t AS (SELECT 1) UPDATE teas SET price = 0", 0),
        ({}, "SELECT zeroblob(900000000)", 0),
    ],
)
async def test_a_query_must_run_and_have_all_that_is_expected(fixture, expected, reply, wanted):
    assert await score("sql_executor", {"query_type": "SELECT"} | expected, reply, fixture=fixture) == wanted


@pytest.mark.parametrize("statement", ["ATTACH '{}' AS other", "VACUUM INTO '{}'"])
async def test_neither_a_query_nor_a_seed_can_make_a_file(fixture, tmp_path, statement):
    sql = statement.format(tmp_path / "made.db")
    assert isinstance(await database.run_query(fixture, sql), str)
    with pytest.raises(ValueError):
        database.make_fixture(script=SEED + sql)
    assert not list(tmp_path.iterdir())


async def test_an_endless_query_is_stopped_by_time_or_by_memory(fixture, monkeypatch):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
    monkeypatch.setattr(database, "MEMORY_BYTES", 40 << 20)
    assert "memory" in await database.run_query(
        fixture, endless + "SELECT i, zeroblob(99999) FROM n ORDER BY -i"
    )
    monkeypatch.setattr(database, "SECONDS", 1)
    assert "limit of 1 s" in await database.run_query(fixture, endless + "SELECT max(i) FROM n")


@pytest.mark.parametrize("fixture", [b"", b"not a database"])
async def test_a_missing_or_broken_fixture_is_an_error(fixture):
    assert await score("sql_executor", {}, "SELECT 1", fixture=fixture) == ERROR


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("$1,234.50.", [1234.5]),
        ("Rp 11.236.000", [11236000]),
        ("1.234,5 or 3,5", [1234.5, 3.5]),
        ("−2e3, 3/4", [-2000, 0.75]),
        ("1,2,3", [1, 2, 3]),
        ("H2O", []),
    ],
)
def test_numbers_are_read_as_people_write_them(text, numbers):
    assert numbers_in(text) == numbers
