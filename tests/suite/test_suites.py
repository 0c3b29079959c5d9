import json
import subprocess
import sys

import pytest

from sparring_domain.suite import BadInput, describe_config, load_cases, load_suite


def test_a_small_suite_gets_every_default(suite_file, tmp_path):
    suite = load_suite(suite_file())
    config = suite.config

    assert suite.name == "suite"
    assert (config.concurrency, config.repetitions, config.turn_limit) == (5, 1, 100)
    assert config.timeout_per_test_case_ms == 120_000
    assert (config.metrics_pass_threshold, config.cases_pass_threshold) == (80, 100)
    assert (config.judge.pass_threshold, config.judge.on_missing_outcomes) == (75, "error")
    assert config.suite_path == str(tmp_path / "suite.json")
    assert not config.user_simulator.HasField("model")
    assert (suite.secrets, suite.warnings) == ({}, [])


def test_every_problem_is_reported_at_once_with_its_line(write):
    file = write(
        "refunds.yaml",
        """
        agent: {model: openai/agent}
        judge: {model: openai/judge}
        cases:
          - name: a
            initial_message: Hi
            difficulty: Medium
          - initial_mesage: Hi
            name: b
          - initial_message: Hi
            max_turns: 0
        concurency: 3
        """,
    )
    with pytest.raises(BadInput) as raised:
        load_suite(file)

    assert raised.value.problems == [
        'refunds.yaml:6: cases[0].difficulty is "Medium"; use "normal" or "hard"',
        'refunds.yaml:7: cases[1].initial_mesage is not a known key; did you mean "initial_message"?',
        "refunds.yaml:9: cases[2].name is missing",
        "refunds.yaml:10: cases[2].max_turns is 0; use at least 1",
        'refunds.yaml:11: concurency is not a known key; did you mean "concurrency"?',
    ]


def test_a_flood_of_problems_is_capped(suite_file, refusal):
    lines = refusal(load_suite, suite_file(cases=[{"nam": n} for n in range(500)])).splitlines()
    assert len(lines) == 31
    assert "first 30" in lines[-1]


def one_case(**fields):
    return {"cases": [{"name": "a", "initial_message": "Hi"} | fields]}


def judged_by(*metrics):
    return {"judge": {"model": "j", "metrics": metrics}}


def with_tool(tool):
    return {"agent": {"model": "m", "tools": [{"name": "first"}, tool]}}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"agent": None}, "agent is missing"),
        ({"agent": {}}, "agent needs one of endpoint, model, python, command, a2a or ag_ui"),
        ({"agent": {"model": "m", "endpoint": "http://127.0.0.1"}}, "agent has endpoint and model"),
        ({"agent": {"endpoint": "localhost:80"}}, "agent.endpoint is not a URL"),
        ({"agent": {"endpoint": "http://127.0.0.1:99999/"}}, "agent.endpoint is not a URL"),
        ({"agent": {"endpoint": "http://127.0.0.1", "api_key": "k"}}, "agent.api_key is only for"),
        (
            {"agent": {"endpoint": "http://127.0.0.1", "headers": {"A": "b\nc"}}},
            "headers.A holds a line break",
        ),
        ({"agent": {"endpoint": "http://127.0.0.1", "response_path": "a[b"}}, "agent.response_path"),
        ({"agent": {"endpoint": "http://127.0.0.1", "request_template": {"q": "{{q}}"}}}, "unknown {{q}}"),
        ({"agent": {"model": "m", "headers": {"A": "b"}}}, "agent.headers is only for"),
        ({"agent": {"python": "gone.py:reply"}}, "agent.python names a file that does not exist"),
        ({"agent": {"python": "agent.py"}}, 'use the form "file.py:function"'),
        (
            {"agent": {"endpoint": "http://127.0.0.1"}, "agent_simulator": {"model": "m"}},
            "agent_simulator is",
        ),
        (with_tool({"name": "first"}), 'agent.tools[1] is a second tool named "first"'),
        (with_tool({"name": "b", "live": True}), "agent.tools[1].webhook is missing"),
        (with_tool({"function": {"nme": "b"}}), 'function.nme is not a known key; did you mean "name"'),
        (with_tool({"name": "b", "platform_config": {"implementation": {"type": "python"}}}), "is not run"),
        ({"judge": {}}, "judge.model is missing"),
        ({"judge": {"model": "j", "pass_threshold": 101}}, "pass_threshold is 101; use at most 100"),
        ({"judge": {"model": "j", "pass_threshold": float("nan")}}, "is NaN; use a finite number"),
        (
            {"judge": {"model": "j", "prompt_file": "gone.txt"}},
            "judge.prompt_file names a file that does not",
        ),
        (judged_by("tool_rooting"), 'has no rubric; did you mean "tool_routing"?'),
        (judged_by("tool_routing", "tool_routing"), 'metrics[1] names "tool_routing" a second time'),
        (judged_by({"metric": "tool_routing", "weight": 0}, "task_completion"), "weights that sum to zero"),
        (judged_by({"metric": "tool_routing", "weight": -1}), "weight is -1; use at least 0"),
        ({"user_simulator": {"temperature": 1}}, "user_simulator.model is missing"),
        ({"concurrency": True}, "concurrency is true; use a number"),
        ({"repetitions": 1.5}, "repetitions is 1.5; use a whole number"),
        ({"difficulty_weights": {"easy": 1}}, "difficulty_weights.easy is not a known key"),
        ({"difficulty_weights": {"normal": 0}}, "weights that sum to zero"),
        ({"cases": []}, "cases is empty"),
        ({"cases": {"name": "a"}}, "cases must be a list"),
        ({"cases": "gone/*.json"}, "matches no case file"),
        ({"cases": [{"name": "a"}]}, "has nobody to open"),
        ({"judge": None}, "has nothing to decide it"),
        ({"judge": None} | one_case(expected_outcomes=["x"]), 'expected_outcomes of "a" need a judge'),
        (one_case(weight=0), "weights that sum to zero"),
        (
            {"cases": [{"name": n, "initial_message": "Hi"} for n in "ab"], "repetitions": 500_001},
            "1,000,002 conversations with their repetitions; the limit is 1,000,000",
        ),
    ],
)
def test_a_suite_that_cannot_work_is_refused_with_the_cause(suite_file, refusal, keys, cause):
    message = refusal(load_suite, suite_file(**keys))
    assert cause in message
    assert message.startswith("suite.json:")


@pytest.mark.parametrize(
    "keys",
    [
        {"cases": [{"name": "a", "first_turn": "agent"}]},
        {"cases": [{"name": "a", "scripted_messages": ["Hi"]}]},
        {"cases": [{"name": "a"}], "user_simulator": {"model": "u"}},
        {"cases": [{"name": "a"}], "user_simulator": {"mode": "scripted", "scripted_messages": ["Hi"]}},
        {"judge": None} | one_case(expected_tool_calls=[{"tool": "t"}]),
        {"judge": None} | one_case(checks=[{"type": "contains", "value": "x"}]),
        {"cases": [{"name": "a", "initial_message": "Hi"}, {"name": "unfinished", "status": "draft"}]},
    ],
)
def test_a_case_that_somebody_opens_and_something_decides_is_run(suite_file, keys):
    assert [case.name for case in load_suite(suite_file(**keys)).cases] == ["a"]


def test_a_persona_that_no_model_plays_is_one_warning(suite_file):
    cases = [{"name": name, "initial_message": "Hi", "persona": {"type": "calm"}} for name in "abc"]
    [warning] = load_suite(suite_file(cases=cases)).warnings
    assert warning.startswith('"a" and 2 more have a persona')
    assert load_suite(suite_file(cases=cases, user_simulator={"model": "u"})).warnings == []


def test_a_first_message_that_connexity_would_give_to_the_agent_is_a_warning(suite_file):
    suite = load_suite(suite_file(cases=[{"name": "a", "first_turn": "agent", "first_message": "Welcome"}]))
    assert suite.cases[0].initial_message == "Welcome"
    assert "if it is the agent's greeting, remove it" in suite.warnings[0]


def test_judging_again_needs_no_agent_no_cases_and_no_user(suite_file, write):
    assert len(load_suite(write("j.yaml", "judge: {model: j}"), for_judging=True).cases) == 0
    assert len(load_suite(suite_file(agent=None, cases=[{"name": "a"}]), for_judging=True).cases) == 1


@pytest.mark.parametrize(
    ("agent", "overrides", "model"),
    [
        ({"model": "gpt", "provider": "openai"}, {}, "openai/gpt"),
        ({"model": "openai/gpt", "provider": "openai"}, {}, "openai/gpt"),
        ({"model": "meta/llama", "provider": "openrouter"}, {}, "openrouter/meta/llama"),
        ({"model": "gpt", "provider": "openai"}, {"model": "anthropic/claude"}, "anthropic/claude"),
        ({"model": "openai/gpt"}, {"model": "claude", "provider": "anthropic"}, "anthropic/claude"),
        ({"model": "openai/gpt"}, {"model": "mini"}, "openai/mini"),
        ({"model": "openai/gpt"}, {"provider": "azure"}, "azure/gpt"),
    ],
)
def test_provider_and_agent_simulator_are_folded_into_the_models_name(suite_file, agent, overrides, model):
    assert load_suite(suite_file(agent=agent, agent_simulator=overrides)).config.agent.model.model == model


def test_agent_simulator_overrides_only_what_it_gives(suite_file):
    agent = {"model": "m", "temperature": 1, "max_tokens": 9}
    model = load_suite(suite_file(agent=agent, agent_simulator={"temperature": 0})).config.agent.model
    assert (model.HasField("temperature"), model.temperature, model.max_tokens) == (True, 0, 9)


def test_paths_start_from_the_suite_file(write, tmp_path):
    write("evals/code.py", "")
    write("evals/judge.txt", "Be strict.\r\n".encode("utf-16"))
    write(
        "evals/cases/b.yaml", "{name: b, initial_message: Hi, checks: [{type: python, value: 'code.py:ok'}]}"
    )
    write("evals/cases/a.json", {"name": "a", "initial_message": "Hi"})
    file = write(
        "evals/suite.yaml",
        """
        agent: {python: "code.py:reply"}
        judge: {model: j, prompt_file: judge.txt}
        cases:
          - {name: first, initial_message: Hi}
          - cases/*
          - "**/*.yaml"
          - {name: last, initial_message: Hi}
        """,
    )
    suite = load_suite(file)

    assert [case.name for case in suite.cases] == ["first", "a", "b", "last"]
    assert suite.config.agent.python == f"{tmp_path}/evals/code.py:reply"
    assert json.loads(suite.cases[2].checks[0].value_json) == f"{tmp_path}/evals/code.py:ok"
    assert suite.config.judge.prompt == "Be strict.\n"


def test_flat_nested_and_connexity_tools_are_the_same_tool(suite_file):
    function = {"name": "refund", "description": "Pays back", "parameters": {"type": "object"}}
    url = "http://127.0.0.1/refund"
    hook = {"type": "http_webhook", "url": url, "method": "post", "headers": None, "timeout_ms": 10000}
    flat, nested, connexity = (
        load_suite(suite_file(agent={"model": "m", "tools": [tool]})).config.agent.tools[0]
        for tool in (
            function | {"webhook": url, "live": True},
            {"type": "function", "function": function, "webhook": {"url": url}, "live": True},
            {"function": function, "platform_config": {"mode": "live", "implementation": hook}},
        )
    )
    assert flat == nested == connexity
    assert (flat.name, flat.live, flat.webhook.url) == ("refund", True, url)
    assert flat.parameters_json == '{"type":"object"}'
    assert not flat.HasField("terminating")


def test_a_described_configuration_uses_the_suites_own_keys(suite_file):
    agent = {
        "endpoint": "${URL}/chat",
        "headers": {"Authorization": "Bearer ${TOKEN}"},
        "request_template": {"q": "{{last_message}}"},
        "response_path": "answer",
        "system_prompt": "Help.",
        "mocks": "ignore",
        "tools": [{"type": "function", "function": {"name": "t"}, "terminating": False, "mock_response": ""}],
    }
    judge = {
        "model": "openai/j",
        "temperature": 0,
        "requests_per_minute": 60,
        "price": {"input": 0, "output": 2.5},
        "pass_threshold": 0,
        "metrics": [{"metric": "tone", "rubric": "Kind?", "is_binary": False, "weight": 2}],
        "on_missing_outcomes": "error",
    }
    suite = load_suite(suite_file(agent=agent, judge=judge, difficulty_weights={"hard": 2}))
    config, described_agent = describe_config(suite.config)

    assert described_agent == agent
    assert config["judge"] == judge
    assert config["difficulty_weights"] == {"hard": 2, "normal": 1}
    assert load_suite(suite_file(agent=described_agent, **config)).config == suite.config


def test_validating_a_suite_checks_all_of_it_and_gives_cases_of_every_status(suite_file, refusal):
    cases = [{"name": "a", "initial_message": "Hi"}, {"name": "b", "status": "archived"}]
    agent = {"model": "m", "api_key": "${NOT_SET_ANYWHERE}"}
    assert [case.name for case in load_cases(suite_file(agent=agent, cases=cases))] == ["a", "b"]
    assert "concurrency is 0" in refusal(load_cases, suite_file(concurrency=0))


@pytest.mark.parametrize(
    ("name", "content"),
    [("c.json", [{"name": "a"}]), ("c.json", {"name": "a", "tags": []}), ("c.csv", "name\na")],
)
def test_a_case_file_is_not_mistaken_for_a_suite(write, refusal, name, content):
    assert "this is not a suite" in refusal(load_suite, write(name, content))


def test_a_plain_suite_imports_no_heavy_library(suite_file):
    program = (
        "import sys, sparring_domain.suite; assert 'pydantic' not in sys.modules;"
        f"sparring_domain.suite.load_suite({suite_file()!r});"
        "print({'re2', 'jsonschema', 'python_calamine', 'aiohttp', 'litellm', 'yaml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
