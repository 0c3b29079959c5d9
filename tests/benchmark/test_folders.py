import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sparring_domain.suite import BadInput, Models, Selection, load_suite
from sparring_domain.suite.received import checked_case, checked_config
from sparring_domain.suite.writing import suite_files
from tests.benchmark.folders import DOMAIN, EVALUATOR, KEYWORDS, LEVEL, SEED, TEST, write_benchmark

MODEL = Models("openai/agent")
OWN = KEYWORDS | {"evaluator_id": "own"}
SQL = {"prompt": "?", "evaluator_id": "sql_executor"}
WITH_TOOL = KEYWORDS | {"tool_ids": ["t"]}


def load(folder, files=None, **options):
    return load_suite(write_benchmark(folder, files), **{"models": MODEL} | options)


@pytest.mark.parametrize(
    ("level", "test", "prompt"),
    [
        ({}, {"system_prompt": None, "system_prompt_mode": "overwrite"}, "D"),
        ({"system_prompt": "L"}, {}, "L"),
        ({"system_prompt": "L"}, {"system_prompt": "T", "system_prompt_mode": "append"}, "L\n\nT"),
        ({"system_prompt": "L", "system_prompt_mode": "append"}, {"system_prompt": ""}, "D\n\nL"),
        ({"system_prompt": "L", "system_prompt_mode": "append"}, {"system_prompt": "T"}, "T"),
    ],
)
def test_the_system_prompt_resolves_from_domain_to_level_to_test(tmp_path, level, test, prompt):
    files = {DOMAIN: {"evaluator_id": "keyword", "system_prompt": "D"}, LEVEL: level, TEST: KEYWORDS | test}
    assert load(tmp_path, files).cases[0].agent_setup.system_prompt == prompt


@pytest.mark.parametrize("tools", ["tools", "test_definitions/tools"])
def test_tools_are_the_union_wherever_evonic_keeps_them(tmp_path, tools):
    files = {f"{tools}/{name}.json": {"function": {"name": name}, "icon": 1} for name in "abc"}
    files |= {DOMAIN: {"evaluator_id": "keyword", "tool_ids": ["a"]}, LEVEL: {"tool_ids": ["b", "a"]}}
    write_benchmark(tmp_path, files | {TEST: KEYWORDS | {"tool_ids": ["c"]}})
    [case] = load_suite(tmp_path / "test_definitions", models=MODEL).cases
    assert [tool.name for tool in case.agent_setup.tools] == ["a", "b", "c"]


def test_what_real_folders_hold_is_loaded_with_warnings(tmp_path):
    level = "test_definitions/facts/level_1"
    suite = load(
        tmp_path,
        {
            TEST: KEYWORDS
            | {"id": "x", "weight": None, "tool_ids": None, "created_at": "2026", "name": "Halo 你好"},
            f"{level}/b.json": KEYWORDS | {"id": "x"},
            f"{level}/c.json": {"id": 12, "prompt": "?", "expected": {"multiple_chains": True}},
            f"{level}/d.json": {"enabled": False, "evaluator_id": "gone"},
            "test_definitions/old/domain.json": {"enabled": False},
            "test_definitions/old/level_1/a.json": "broken",
            EVALUATOR: {"extraction_regex": "("},
        },
    )
    assert [case.name for case in suite.cases] == ["x", "facts/level_1/b.json", "12"]
    for warning, words in zip(suite.warnings, ["as in", "has no keywords", "no test uses"], strict=True):
        assert words in warning


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({TEST: '{"prompt": '}, "a.json:1"),
        ({TEST: "[]"}, "a.json:1: this must be one JSON object"),
        ({TEST: {}}, "a.json:1: prompt is missing"),
        ({TEST: KEYWORDS | {"weight": -1}}, "a.json:1: weight is -1"),
        ({TEST: KEYWORDS | {"enabled": False}}, "no enabled test"),
        ({TEST: {"prompt": "?", "expected": {"keywords": [{}]}}}, "a.json:1: expected has keywords"),
        ({LEVEL: {"system_prompt_mode": "add"}}, 'level.json:1: system_prompt_mode is "add"'),
        ({DOMAIN: {}}, "a.json:1: evaluator_id is missing"),
        ({DOMAIN: {"evaluator_id": "keywords"}}, 'no such evaluator; did you mean "keyword"?'),
        ({"test_definitions/facts/level_6/a.json": KEYWORDS}, "level_6: this is no level"),
        ({"test_definitions/more/level_1/b.json": KEYWORDS}, "more/domain.json: no such file"),
        ({TEST: OWN, EVALUATOR: {"type": "regex"}}, "own.json:1: this entry is not built in"),
        ({TEST: OWN, EVALUATOR: {"extraction_regex": "("}}, "own.json:1: this entry has an extraction_regex"),
        ({TEST: OWN, EVALUATOR: {"extraction_regex": "((a{999}){999}){999}"}}, "repeats more than"),
        ({TEST: OWN, EVALUATOR: {"eval_prompt": "?", "config": {"max_score": 0}}}, "config.max_score"),
        (
            {TEST: OWN | {"expected": "["}, EVALUATOR: {"config": {"use_expected_as_pattern": True}}},
            "a.json:1: expected is not a valid regular expression",
        ),
        (
            {
                TEST: WITH_TOOL,
                "tools/t.json": {"function": {}, "mock_response": "(", "mock_response_type": "python"},
            },
            "t.json:1: mock_response cannot be run",
        ),
        ({TEST: SQL}, "seed/test_db.sql"),
        ({TEST: SQL, "seed/test_db.sql": "CREATE TABL x"}, "test_db.sql: this cannot be the fixture"),
        ({TEST: SQL, "seed/test_db.sqlite": "text"}, "it is not an SQLite file"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, files, words):
    with pytest.raises(BadInput) as refusal:
        load(tmp_path, files)
    assert words in str(refusal.value)


def test_an_sqlite_file_with_a_write_ahead_log_can_be_the_fixture(tmp_path):
    with closing(sqlite3.connect(tmp_path / "shop.db")) as database:
        database.executescript("PRAGMA journal_mode = WAL;" + SEED)
    assert load(tmp_path, {TEST: SQL}).config.sql_fixture.content


def test_the_model_is_its_own_judge_only_where_one_is_asked(tmp_path):
    assert not load(tmp_path).config.HasField("judge")
    files = {TEST: {"prompt": "?", "expected": 4, "evaluator_id": "two_pass"}}
    judge = load(tmp_path, files, models=Models("openai/a@http://127.0.0.1:1/v1")).config.judge.model
    assert (judge.model, judge.base_url) == ("openai/a", "http://127.0.0.1:1/v1")


def test_a_benchmark_needs_a_model_and_a_suite_takes_none(tmp_path):
    with pytest.raises(BadInput, match="name the model to test"):
        load(tmp_path, models=Models())
    with pytest.raises(BadInput, match="--model is for a benchmark"):
        load_suite({"agent": {"model": "a"}, "cases": str(tmp_path)}, models=MODEL)


def test_tests_are_chosen_by_domain_and_level():
    cases = load_suite("starter", Selection(domains=["logic"], levels=[2, 5]), models=MODEL).cases
    assert [(it.benchmark.domain, it.benchmark.level) for it in cases] == [("logic", 2)] * 3 + [
        ("logic", 5)
    ] * 3
    with pytest.raises(BadInput, match='--domain is "maths"; use "arithmetic"'):
        load_suite("starter", Selection(domains=["maths"]), models=MODEL)


@pytest.mark.parametrize("folder", ["starter", str(Path(__file__).parents[2] / "examples" / "benchmark")])
def test_nothing_is_lost_on_the_way_to_a_server_or_to_a_pulled_suite(tmp_path, folder):
    suite = load_suite({"agent": {"model": "a"}, "judge": {"model": "b"}, "cases": folder})
    assert not suite.warnings
    assert (suite.config.metrics_pass_threshold, suite.config.cases_pass_threshold) == (70, 0)
    assert [checked_case(case, allows_python=False) for case in suite.cases] == list(suite.cases)
    config = checked_config(suite.config, allows_python=False)
    for name, content in suite_files("name", "", config, suite.cases).items():
        (tmp_path / name).write_bytes(content)
    pulled = load_suite(tmp_path / "suite.yaml")
    assert list(pulled.cases) == list(suite.cases)
    assert pulled.config.sql_fixture == suite.config.sql_fixture


def test_expected_keeps_its_types(tmp_path):
    expected = {"keywords": ["007", 1.5], "flag": True}
    [case] = load(tmp_path, {TEST: KEYWORDS | {"expected": expected}}).cases
    assert json.loads(case.benchmark.expected_json) == expected
