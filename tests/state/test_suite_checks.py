import json

import pytest

from sparring.v1.suite_pb2 import Case, Check, RunConfig
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import BadFields, checked_config
from sparring_domain.suite.suite_checks import add_suite_checks
from sparring_domain.suite.writing import SUITE_FILE, suite_files

AGENT = {"endpoint": "http://agent.test/chat"}
CASES = [{"name": "a", "initial_message": "hi"}]


def test_a_suites_checks_decide_every_case_and_give_way_to_those_of_a_later_judging(sparring):
    (sparring.folder / "agent.py").write_text(
        "def reply(messages):\n    return messages[-1]['content']\n"
        "def is_short(messages):\n    return len(messages[-1]['content']) < 12\n"
    )
    suite = sparring.suite(
        agent={"python": "agent.py:reply"},
        checks=[{"type": "says", "value": "usd 1000"}, {"type": "python", "value": "agent.py:is_short"}],
        cases=[
            {"name": "own", "initial_message": "USD 1,000", "checks": [{"type": "contains", "value": "US"}]},
            {"name": "none", "initial_message": "USD 100"},
        ],
    )

    def outcomes(command):
        return [[(it["type"], it["passed"]) for it in result["checks"]] for result in command.json["results"]]

    first = sparring("run", suite, "--json", "-", code=1)
    assert outcomes(first) == [
        [("contains", True), ("says", True), ("python", True)],
        [("says", False), ("python", True)],
    ]
    later = sparring.suite("later.yaml", checks=[{"type": "regex", "value": "USD"}])
    again = sparring("judge", first.json["run"]["id"], "--suite", later, "--json", "-")
    assert outcomes(again) == [[("contains", True), ("regex", True)], [("regex", True)]]


def test_a_case_gets_no_check_twice_and_none_that_has_nothing_to_check():
    own, calls = Check(type="contains", value_json='"a"'), Check(type="tool_calls")
    cases = [Case(checks=[own]), Case(expected_tool_calls=[{"tool": "refund"}])]
    for _ in range(2):
        add_suite_checks(cases, RunConfig(checks=[own, calls]))
    assert [[it.type for it in case.checks] for case in cases] == [["contains"], ["contains", "tool_calls"]]
    with pytest.raises(BadInput, match="has nothing to decide it"):
        load_suite({"agent": AGENT, "checks": [{"type": "tool_calls"}], "cases": CASES})


def test_they_pass_through_the_api_and_back_into_a_file(tmp_path):
    suite = load_suite({"agent": AGENT, "checks": [{"type": "says", "value": "007"}], "cases": CASES})
    received = checked_config(suite.config, allows_python=False)
    (tmp_path / SUITE_FILE).write_bytes(suite_files("s", "", received, suite.cases)[SUITE_FILE])
    assert list(load_suite(tmp_path / SUITE_FILE).config.checks) == [
        Check(type="says", value_json='"007"', scope="any", options_json='{"beside_calls":true}')
    ]


def test_a_server_refuses_a_python_check_among_them():
    config = RunConfig(checks=[Check(type="python", value_json=json.dumps("/a.py:f"))])
    with pytest.raises(BadFields, match=r"checks\[0\]"):
        checked_config(config, allows_python=False)
