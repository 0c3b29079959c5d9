import json
import os

import pytest

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.checks.check import build_check
from sparring_domain.suite import canonical_case, load_cases, load_suite
from sparring_domain.suite.received import BadFields, checked_config
from sparring_domain.suite.uploads import uploaded_cases

HEAD = "agent: {model: openai/agent}\njudge: {model: openai/judge}\n"


def names(cases):
    return [case["name"] for case in cases]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_prompt_file_is_found_from_the_suite_and_the_suite_lists_its_files(write, encoding):
    write("a/prompt.md", "Grüße {{x}}\r\nBye".encode(encoding))
    write("a/rows.csv", "city\nOslo")
    text = "agent: {model: m/a, system_prompt_file: prompt.md}\njudge: {model: m/j}\n"
    suite = load_suite(
        write("a/s.yaml", text + "cases: [{name: a, vars: rows.csv, initial_message: '{{city}}'}]")
    )
    assert suite.config.agent.system_prompt == "Grüße {{x}}\nBye"
    assert suite.files == tuple(os.path.abspath(f"a/{it}") for it in ("prompt.md", "rows.csv", "s.yaml"))


def test_a_prompt_is_given_once_and_its_file_must_exist(write, suite_file, refusal):
    agent = {"model": "m/a", "system_prompt_file": "p.txt"}
    assert "system_prompt_file names a file that does not exist" in refusal(
        load_suite, suite_file(agent=agent)
    )
    write("p.txt", "Hi")
    assert "keep one" in refusal(load_suite, suite_file(agent=agent | {"system_prompt": "Ho"}))


def test_a_server_reads_no_prompt_file_that_a_client_names(write):
    agent = {
        "type": "a2a",
        "options_json": json.dumps({"a2a": "http://a.test", "system_prompt_file": write("p", "x")}),
    }
    user = {"model": {"model": "m/u"}, "options_json": '{"prompt_file": "p"}'}
    for config in (RunConfig(agent={"extension": agent}), RunConfig(user_simulator=user)):
        with pytest.raises(BadFields, match="a server does not read"):
            checked_config(config, allows_python=False)


def test_defaults_below_the_cases_join_lists_merge_maps_and_yield_to_the_case(write, read):
    write("more.csv", "name,max_turns\nb,")
    own, row = read(
        "s.yaml",
        HEAD
        + """cases:
  - {name: a, tags: [x, all], max_turns: 2, first_message: Mine, persona: Ann, metadata: {k: 1},
     checks: [{type: is_json}], expected_outcomes: {paid: true}}
  - more.csv
defaults:
  tags: all
  max_turns: 5
  initial_message: Hi {{x}}
  persona: {type: calm, description: Bo}
  metadata: {k: 0, zip: 007}
  checks: [{type: contains, value: ok}]
  expected_outcomes: [Is polite]
""",
    )
    assert (own["tags"], own["max_turns"], own["initial_message"]) == (["x", "all"], 2, "Mine")
    assert (own["persona"], own["metadata"]) == (
        {"type": "calm", "description": "Ann", "instructions": ""},
        {"k": 1, "zip": "007"},
    )
    assert [it["type"] for it in own["checks"]] == ["is_json", "contains"]
    assert own["expected_outcomes"] == ["paid: true", "Is polite"]
    assert (row["tags"], row["max_turns"], row["initial_message"]) == (["all"], 5, "Hi {{x}}")


def test_a_fault_in_the_defaults_is_reported_once_and_there(write, refusal):
    file = write(
        "s.yaml",
        HEAD
        + "defaults:\n  max_turn: 2\ncases: [{name: a, first_turn: agent}, {name: b, first_turn: agent}]",
    )
    assert (
        refusal(load_suite, file)
        == 's.yaml:4: defaults.max_turn is not a known key; did you mean "max_turns"?'
    )


def test_lists_are_combined_and_names_and_ids_do_not_depend_on_order(read):
    def made(**variables):
        case = {"name": "To {{city}}", "id": "t", "initial_message": "{{city}} {{n}}", "vars": variables}
        return {it["name"]: (it["id"], it["initial_message"]) for it in read("c.json", [case])}

    few, more = made(city=["Oslo"], n=[1, 2]), made(n=[3, 2, 1], city=["Lima", "Oslo"])
    assert few["To Oslo [n=2]"] == ("t [city=Oslo, n=2]", "Oslo 2")
    assert len(more) == 6
    assert few.items() <= more.items()


def test_rows_that_would_share_a_name_get_different_ones(read):
    rows = [{"q": "x" * 300 + end} for end in "ab"] + [{"q": "Hi"}] * 2
    found = names(read("c.json", [{"name": "Ask", "initial_message": "{{q}}", "vars": rows}]))
    assert found[2:] == ["Ask [q=Hi]", "Ask [q=Hi] (2)"]
    assert len(set(found)) == 4
    assert max(map(len, found)) < 80


@pytest.mark.parametrize(
    "source", ["[{code: 007, price: 1.10, n: 5, odd: '{{n}} (a+b)'}]", "v.csv", "v.jsonl"]
)
def test_values_are_filled_in_once_and_stay_data(write, source):
    write("v.csv", "Prices\n\nCode;Price;N;Odd;Remarks\r\n007;1.10;5;{{n}} (a+b);x\r\n")
    write("v.jsonl", '{"Code": "007", "price": 1.10, "n": 5, "odd": "{{n}} (a+b)"}')
    text = """
        - name: a
          vars: SOURCE
          initial_message: "{{code}} {{ price }} {{odd}}"
          max_turns: "{{n}}"
          user_context: {code: "{{code}}", n: "{{n}}", text: "{{n | text}}", pattern: "{{odd}}"}
          checks: [{type: regex, value: "^{{odd}}$"}, {type: equals, value: "{{price}}"}]
        - {name: b, initial_message: "{{code}}"}
    """
    filled, plain = load_cases(write("c.yaml", text.replace("SOURCE", source)))
    case = canonical_case(filled)
    assert (case["initial_message"], case["max_turns"]) == ("007 1.10 {{n}} (a+b)", 5)
    assert case["user_context"] == {"code": "007", "n": 5, "text": "5", "pattern": "{{n}} (a+b)"}
    regex, equals = map(build_check, filled.checks)
    assert (regex.matches("{{n}} (a+b)"), regex.matches("{{n}} aab"), equals.value) == (True, False, "1.10")
    assert plain.initial_message == "{{code}}"


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (
            "{contry: [a]}",
            'c.yaml:3: [0].initial_message has {{country}}, which is not in vars; did you mean "contry"?',
        ),
        (
            "v.csv",
            'c.yaml:3: [0].initial_message has {{country}}, which is not in vars; did you mean "contry"?',
        ),
        ("[{country: a}, {}]", "which row 2 of vars lacks"),
        ("{country: []}", "vars.country is empty"),
        ("[a, b]", "vars must be a map of lists"),
        ("none.csv", "vars names a file that does not exist"),
        (str({key: list(range(100)) for key in ("country", "b", "c")}), "would make 1,000,000 cases"),
    ],
)
def test_faulty_vars_are_bad_input_that_names_the_place(write, refusal, variables, message):
    write("v.csv", "contry,x\na,b")
    file = write("c.yaml", f"- name: a\n  vars: {variables}\n  initial_message: In {{{{country}}}}")
    assert message in refusal(load_cases, file)


def test_an_upload_may_list_values_and_may_not_name_a_file(write, refusal):
    case = {"name": "{{x}}", "vars": {"x": ["a", "b"]}}
    assert [it.name for it in uploaded_cases(json.dumps(case).encode())[0]] == ["a", "b"]
    named = case | {"vars": os.path.abspath(write("v.csv", "x\nsecret"))}
    assert "which an upload cannot" in refusal(uploaded_cases, json.dumps(named).encode())
