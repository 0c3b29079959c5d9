import json

import pytest

from sparring_domain.suite import canonical_case, load_cases


def test_the_canonical_form_fills_in_the_defaults(read):
    [case] = read("c.yaml", "name: a")
    assert {key: value for key, value in case.items() if value is not None} == {
        "name": "a",
        "difficulty": "normal",
        "tags": [],
        "status": "active",
        "first_turn": "user",
        "checks": [],
        "weight": 1,
    }


@pytest.mark.parametrize("shape", ["schema-1", "schema-2"])
def test_connexitys_cases_load_as_they_are(public_data, write, shape):
    folder = public_data / "connexity" / shape
    written = [json.loads(file.read_bytes()) for file in sorted(folder.iterdir())]
    cases = load_cases(folder)

    assert len(cases) == 4
    for source, case in zip(written, map(canonical_case, cases), strict=True):
        assert case["initial_message"] == source.get("initial_message", source.get("first_message"))
        assert case["persona"]["description"] == (
            source.get("persona_context") or source["persona"]["description"]
        )
        for key in ("name", "tags", "difficulty", "user_context", "expected_outcomes", "max_turns"):
            assert case[key] == source.get(key)
        assert len(case["expected_tool_calls"] or []) == len(source["expected_tool_calls"] or [])
    printed = {"cases": [canonical_case(case) for case in cases]}
    assert list(load_cases(write("again.json", printed))) == list(cases)


def test_connexitys_export_envelope_loads_with_its_ids_and_timestamps(read):
    stamp = "2026-03-15T10:00:00Z"
    exported = {"id": "7", "name": "a", "agent_id": None, "source_call_id": "c", "created_at": stamp}
    exported |= {
        "updated_at": stamp,
        "deleted_at": None,
        "tags": None,
        "expected_outcomes": [{"criterion": "x"}],
    }
    [case] = read("export.json", {"exported_at": stamp, "count": 1, "test_cases": [exported]})
    assert (case["id"], case["tags"], case["expected_outcomes"]) == ("7", [], ["x"])


def test_one_mock_response_answers_calls_with_the_expected_params(read):
    call = {"tool": "t", "expected_params": {"id": 1}, "mock_response": False}
    [case] = read("c.json", {"name": "a", "expected_tool_calls": [call]})
    assert case["expected_tool_calls"][0]["mock_responses"] == [
        {"expected_params": {"id": 1}, "response": False}
    ]


def test_a_folder_gives_its_case_files_in_order_and_skips_the_rest(write):
    for name in ("cases/README.md", "cases/.hidden.json", "cases/~$lock.xlsx"):
        write(name, "not a case")
    write("cases/b/deep.jsonl", '{"Name": "b"}\n')
    write("cases/a.yml", "- name: a1\n- name: a2")
    write("cases/c.CSV", "name\nc")
    assert [case.name for case in load_cases("cases")] == ["a1", "a2", "b", "c"]


def test_a_name_or_id_is_unique_across_files(write, refusal):
    write("cases/a.csv", "name,id\nx,1")
    write("cases/b.yaml", "- name: y\n  id: 1\n- name: x")
    assert refusal(load_cases, "cases").splitlines() == [
        'cases/b.yaml:2: [0].id is "1", a duplicate of cases/a.csv:2; make it unique',
        'cases/b.yaml:3: [1].name is "x", a duplicate of cases/a.csv:2; make it unique',
    ]


def check(kind, value=None, **more):
    return {"checks": [{"type": kind, "value": value, **more}]}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"name": "x" * 256}, "name has 256 characters; use at most 255"),
        ({"name": " "}, "name is empty"),
        ({"persona": {"typ": "a"}}, 'persona.typ is not a known key; did you mean "type"?'),
        ({"persona": "a", "persona_context": "b"}, "keep one"),
        ({"initial_message": "a", "first_message": "b"}, "keep one"),
        ({"scripted_messages": ["a", {"b": "c"}]}, "scripted_messages[1] is a map; use text"),
        ({"expected_outcomes": ["a", {"Agent says": "hi"}]}, "expected_outcomes[1] must be a statement"),
        ({"user_context": {"a": [float("nan")]}}, "user_context holds NaN"),
        ({"metadata": [1]}, "metadata is a list; use a map"),
        ({"expected_tool_calls": [{"expected_params": {}}]}, "expected_tool_calls[0].tool is missing"),
        (check("contain", "a"), 'checks[0].type is "contain"; use "equals", "contains"'),
        (check("contains"), "checks[0].value is missing"),
        (check("contains", ""), "checks[0].value is empty"),
        (check("contains", ["a"]), "checks[0].value must be text"),
        (check("contains", "a", mode="exact"), "mode is only for a tool_calls check"),
        (check("max_latency_ms", "soon"), "must be a number"),
        (check("max_cost_usd", -1), "must be a number, 0 or more"),
        (check("regex", "(a"), "is not a valid regular expression"),
        (check("regex", "(?=a)"), "RE2 has no look-around"),
        (check("json_schema", {"type": "thing"}), "is not a valid JSON Schema: at type"),
        (check("json_schema", {"items": {"$ref": "http://127.0.0.1/s.json"}}), "nothing is fetched"),
        (check("json_schema", {"$ref": "#/$defs/gone"}), "not in the schema"),
        (check("json_schema", {"pattern": "(?=a)"}), "has a pattern that is not a valid"),
        (check("python", "gone.py:f"), "does not exist"),
    ],
)
def test_a_faulty_case_is_refused_with_the_cause_and_no_other_noise(write, refusal, capfd, fields, cause):
    assert cause in refusal(load_cases, write("c.json", {"name": "a"} | fields))
    assert capfd.readouterr().err == ""


def test_a_checks_value_is_text_or_a_number_as_its_type_needs(read):
    [case] = read(
        "c.yaml",
        """
        name: a
        checks:
          - {type: equals, value: 1.10, ignore_case: true}
          - {type: max_cost_usd, value: 1.10}
          - {type: json_schema, value: {$defs: {n: {maximum: 3}}, items: {$ref: "#/$defs/n"}}, scope: all}
          - {type: tool_calls}
        """,
    )
    schema = {"$defs": {"n": {"maximum": 3}}, "items": {"$ref": "#/$defs/n"}}
    assert case["checks"] == [
        {"type": "equals", "value": "1.10", "scope": "last", "ignore_case": True},
        {"type": "max_cost_usd", "value": 1.1, "scope": "last"},
        {"type": "json_schema", "value": schema, "scope": "all"},
        {"type": "tool_calls", "scope": "last", "mode": "includes"},
    ]
