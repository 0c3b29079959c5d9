"""A folder that lacks a tool, or has a mock that the sandbox cannot run, still loads."""

from sparring_domain.suite import load_suite
from sparring_domain.suite.received import checked_case
from tests.benchmark.folders import DOMAIN, write_benchmark
from tests.benchmark.test_folders import MODEL

LEVEL = "test_definitions/facts/level_1"


def script(source):
    return {"function": {}, "mock_response": source, "mock_response_type": "python"}


def asking(prompt, keyword, **fields):
    return {"prompt": prompt, "expected": {"keywords": [keyword]}} | fields


FILES = {
    DOMAIN: {"evaluator_id": "keyword", "tool_ids": ["skill:desk:find", "parse", "root"]},
    "tools/parse.json": script("import ast\nresult = 1"),
    "tools/root.json": script("result = {'root': math.sqrt(args['of'])}"),
    f"{LEVEL}/a.json": asking("Hello", "Hello"),
    f"{LEVEL}/calls-parse.json": asking("#call parse {}", "Tools"),
    f"{LEVEL}/calls-root.json": asking('#call root {"of": 49}', "7.0"),
    f"{LEVEL}/lists-it.json": asking("Hello", "Hello", tool_ids=["api_call"]),
    f"{LEVEL}/names-it.json": asking("Use find", "find"),
}


def test_only_the_tests_that_need_what_is_missing_are_errors(sparring, tmp_path):
    ran = sparring("run", write_benchmark(tmp_path / "b", FILES), "--model", "openai/agent", "--json", code=3)
    results = {it["case"]: it for it in ran.json["results"]}
    assert [it["status"] for it in results.values()] == ["passed", "error", "passed", "error", "error"]
    for name, missing in (("calls-parse", "ast"), ("lists-it", "api_call"), ("names-it", "skill:desk:find")):
        assert missing in results[name]["error"]["message"]
        assert missing in ran.err


def test_a_server_takes_such_cases_as_they_are(tmp_path):
    cases = list(load_suite(write_benchmark(tmp_path, FILES), models=MODEL).cases)
    assert [checked_case(it, allows_python=False) for it in cases] == cases


def test_a_test_that_is_told_to_use_tools_and_is_left_with_none_needs_them(tmp_path):
    files = {DOMAIN: {"evaluator_id": "keyword", "tool_ids": ["gone"]}}
    files |= {f"{LEVEL}/a.json": asking("Hello", "a"), f"{LEVEL}/b.json": asking("Use your tool", "b")}
    cases = load_suite(write_benchmark(tmp_path, files), models=MODEL).cases
    assert [list(it.benchmark.missing_tools) for it in cases] == [[], ["gone"]]
