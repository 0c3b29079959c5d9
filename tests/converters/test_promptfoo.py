import json
from pathlib import Path

import pytest

import sparring as sdk
from sparring_domain.converters.promptfoo.patterns import translated
from tests.suite.test_sheets import workbook


def config(*assertions, test=None, **keys):
    test = {"vars": {"q": "Hi"}, "assert": list(assertions)} | (test or {})
    return {"p.json": {"prompts": ["{{q}}"], "providers": ["openai:echo"], "tests": [test]} | keys}


GOOD = {"type": "contains", "value": "Hi"}
EXAMPLE = Path(__file__).with_name("promptfoo")


def test_two_prompts_on_two_providers_get_the_verdicts_that_promptfoo_gave(sparring):
    """`python -m benchmarks.promptfoo_verdicts` writes those, with promptfoo itself."""
    assert "todo" not in sparring("init", "--from", EXAMPLE / "promptfooconfig.yaml").out
    sparring("run", "suite.yaml", "--json", "grid.json", code=1)
    cells = json.loads((sparring.folder / "grid.json").read_text())["runs"]
    assert [it["run"]["cell"]["name"] for it in cells] == [
        "echo, text",
        "echo, chat",
        "agent, text",
        "agent, chat",
    ]
    verdicts = ["".join(it["status"][0].upper() for it in cell["results"]) for cell in cells]
    assert verdicts == (EXAMPLE / "verdicts.txt").read_text().split()

    judged = sparring("judge", "grid.json#4", "--suite", "suite.yaml", "--json", "-", code=1).json
    assert [it["status"] for it in judged["results"]] == [it["status"] for it in cells[3]["results"]]


@pytest.mark.parametrize(
    ("sheet", "note"),
    [("q,Expected\nHi,Hello\n", 'nothing uses "Expected"'), ("q,__expected\n", '"t.csv" has nothing in it')],
)
def test_a_sheet_that_adds_no_assertion_is_noted(converted, sheet, note):
    files = config(tests=[{"vars": {"q": "Hi"}}, "file://t.csv"], defaultTest={"assert": [GOOD]})
    made, _, _ = converted(files | {"t.csv": sheet})
    assert [it for it in made.notes if it.startswith(note)]


def test_a_json_prompt_may_fill_in_its_texts_with_dump(converted):
    prompt = (
        '[{"role": "system", "content": "Say {{ q | dump }}"}, {"role": "user", "content": {{ q | dump }}}]'
    )
    files = config(GOOD, test={"vars": {"q": 'a "b"'}}, prompts="file://chat.json") | {"chat.json": prompt}
    _, _, (case,) = converted(files)
    assert (case["initial_message"], case["system_prompt"]) == ('a "b"', r'Say "a \"b\""')


@pytest.mark.parametrize(
    "files",
    [
        config(GOOD, {"type": "javascript", "value": "output.length < {{q}}"}),
        config(GOOD, {"type": "not-rouge-n", "value": "Hi"}),
        config(GOOD, {"type": "contians", "value": "Hi"}),
        config(GOOD, {"type": "contains"}),
        config(GOOD, {"type": "latency"}),
        config(GOOD, {"type": "contains", "value": "file://value.py"}),
        config(GOOD, {"type": "contains", "value": "{% if q %}a{% endif %}"}),
        config(GOOD | {"transform": "output.trim()"}),
        config({"type": "regex", "value": "a(?!b)"}),
        config({"type": "regex", "value": r"(a)\1"}),
        config({"type": "is-json", "value": {"type": "string", "format": "email"}}),
        config({"type": "assert-set", "threshold": 0.1, "assert": [GOOD, {"type": "python", "value": "1"}]}),
        config(GOOD, {"type": "moderation"}, test={"threshold": 0.1}),
        config(GOOD, {"$ref": "other.yaml#/a"}),
        config(GOOD, test={"asserts": [GOOD]}),
        config(GOOD, test={"options": {"transform": "output[0]"}}),
        config(GOOD, test={"vars": {"q": ""}}),
        config(test={"vars": {"q": "Hi", "Expected": "Hello"}}),
        config({"type": "llm-rubric", "value": "Kind"}, test={"options": {"rubricPrompt": "Grade it"}}),
        config(GOOD, test={"providerOutput": "Hi"}),
        config(GOOD, test={"vars": {"q": "file://make.py"}}),
        config(GOOD, test={"assertScoringFunction": "file://score.js"}),
        config(GOOD, defaultTest={"assert": [{"type": "is-refusal"}]}),
        config(GOOD, defaultTest="file://default.py"),
        config(GOOD, prompts=["{% for a in q %}{{a}}{% endfor %}"]),
        config(GOOD, extensions=["file://hooks.js:before"]),
        config(tests="https://docs.google.com/spreadsheets/d/1"),
    ],
)
def test_a_case_that_lost_an_assertion_is_listed_and_cannot_pass(converted, files):
    made, _, (case,) = converted(files)
    assert "todo" in [it["type"] for it in case["checks"]]
    assert made.unchecked == [case["name"]]
    assert any("a todo check stands for it (p.json:1)" in it for it in made.notes)


def test_tests_prompts_and_values_come_from_files_and_scenarios_multiply_them(converted):
    made, settings, cases = converted(
        {
            "p.yaml": """
                prompts: file://prompt.txt
                providers: file://provider.yaml
                evaluateOptions: {repeat: 2}
                defaultTest: file://default.yaml
                scenarios:
                  - config: [{vars: {to: French}}, {vars: {to: Dutch}}]
                    tests: file://tests*.jsonl
            """,
            "prompt.txt": "In {{to}}: {{ doc.words | join(' ') }}{{tail}}\n",
            "provider.yaml": "{id: 'anthropic:messages:claude-3', config: {apiKey: sk-secret, top_p: 0.5}}",
            "default.yaml": "vars: {tail: file://tail.txt}\nassert: [{type: llm-rubric, value: 'In {{to}}'}]",
            "tail.txt": "!\n",
            "tests1.jsonl": '{"vars": {"doc": {"words": ["a", "b"]}}}\n',
        }
    )
    assert [(it["initial_message"], it["expected_outcomes"]) for it in cases] == [
        ("In French: a b!", ["In French"]),
        ("In Dutch: a b!", ["In Dutch"]),
    ]
    model = settings.agent.model
    assert (model.model, json.loads(model.params_json)) == ("anthropic/claude-3", {"top_p": 0.5})
    assert (settings.repetitions, settings.judge.pass_threshold) == (2, 0)
    assert "sk-secret" not in made.path.read_text()


def test_an_http_provider_becomes_an_endpoint_without_its_keys(converted):
    request = {"body": {"q": "{{ prompt }}"}, "headers": {"Authorization": "Bearer abc123"}}
    request |= {"url": "http://127.0.0.1:1/a?key=abc123", "transformResponse": "json.out[0].text"}
    made, settings, _ = converted(config(GOOD, providers=[{"id": "https", "config": request}]))
    assert settings.agent.endpoint.response_path == "out[0].text"
    assert "{{last_message}}" in made.path.read_text()
    assert "abc123" not in made.path.read_text()


@pytest.mark.parametrize(
    "sheet",
    [
        "q,__expected\nHi,contains: 007\n",
        "My tests;\n\n Q ;__Expected\r\nHi;contains: 007\r\n;\r\n",
        ', "q", "__expected"\n0, "Hi", "contains: 007"\n, "q", "__expected"\n',
    ],
)
def test_a_sheet_is_read_as_people_save_it(converted, sheet):
    _, _, (case,) = converted(config(tests="file://t.csv") | {"t.csv": sheet})
    assert (case["initial_message"], case["checks"][0]["value"]) == ("Hi", "007")


@pytest.mark.parametrize(("worksheet", "said"), [("", "Hi"), ("#more", "Bye"), ("#3", "Bye")])
def test_a_workbook_gives_the_named_worksheet_or_the_first_with_tests(converted, tmp_path, worksheet, said):
    header = ["q", "__expected"]
    book = workbook(notes=[["Read me"]], tests=[header, ["Hi", "a"]], more=[["Title"], header, ["Bye", "b"]])
    (tmp_path / "t.xlsx").write_bytes(book)
    _, _, (case,) = converted(config(tests=f"file://t.xlsx{worksheet}"))
    assert case["initial_message"] == said


def test_a_reference_is_followed_and_one_to_nothing_is_a_todo(converted):
    references = [{"$ref": "#/definitions/a~1b/0"}, {"$ref": "#/definitions/a~1b/1"}]
    _, _, (case,) = converted(config(*references, definitions={"a/b": [GOOD]}))
    assert [it["type"] for it in case["checks"]] == ["contains", "todo"]


def test_no_key_is_copied_from_any_depth_of_a_body(converted):
    body = {"text": "{{prompt}}", "token": "planted-1", "auth": {"token": "planted-2"}, "keys": ["planted-3"]}
    provider = {"id": "https://agent.example", "config": {"body": body}}
    made, settings, _ = converted(config(GOOD, providers=[provider]))
    assert "planted" not in made.path.read_text()
    assert json.loads(settings.agent.endpoint.request_template_json) == {
        "text": "{{last_message}}",
        "token": "${AGENT_TOKEN}",
        "auth": {"token": "${AGENT_AUTH_TOKEN}"},
        "keys": ["${AGENT_KEYS_0}"],
    }


@pytest.mark.parametrize(
    ("javascript", "re2"),
    [
        (r"\w[\w.]\W", "[[:word:]][[:word:].][[:^word:]]"),
        (r"\u00e9[^]", r"\x{00e9}[\s\S]"),
        (r"[[a][(?]\\w(?<n>b)", r"[\[a][(?]\\w(?<n>b)"),
    ],
)
def test_patterns_keep_their_meaning(javascript, re2):
    assert translated(javascript) == re2


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (config(tests="file://gone.csv"), "gone.csv: no such file"),
        (config(tests=[{"vars": {"assert": [GOOD]}}]), "is indented too far"),
        (config({"value": "a"}), r"p.json:1: tests\[0\].assert\[0\].type is missing"),
        (config(tests={"$ref": "#/tests"}), "refer to themselves"),
        (config(tests="file://t.csv") | {"t.csv": "q,_expected\na,b"}, "t.csv:2: .* two underscores"),
        (
            config(tests="file://t.csv") | {"t.csv": "q,__expected\na,b,c"},
            "t.csv:2: cell 3 is under no header",
        ),
        ({"t.csv": "input,__expected\na,b"}, "give the configuration"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(converted, tmp_path, files, cause):
    with pytest.raises(sdk.BadInput, match=cause):
        converted(files)
    assert not (tmp_path / "new").exists()


def test_nothing_is_overwritten(converted):
    made, _, _ = converted(config(GOOD))
    made.path.write_text("mine")
    with pytest.raises(sdk.BadInput, match="exists already"):
        converted(config(GOOD))
    assert made.path.read_text() == "mine"
