import copy
import csv
import io
import json
import random

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sparring_domain.suite import BadInput, canonical_case, load_cases, load_recordings, load_suite
from sparring_runtime.text import dump_json, unpack_json

# Each example writes its file anew, so they can share a folder.
shared_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])

AWKWARD = [
    "007",
    "no",
    "null",
    "1.10",
    "<<",
    "\ud800.",
    ".\udc00",
    "\ufdd0D800",
    "\0",
    "😀",
    "${X}",
    "a\u2028b",
]
texts = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=12).filter(str.strip)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=6,
)
maps = st.dictionaries(texts, values, min_size=1, max_size=3)
cases = st.fixed_dictionaries(
    {"name": texts},
    optional={
        "tags": st.lists(texts, max_size=3),
        "initial_message": texts,
        "user_context": values,
        "metadata": maps,
        "expected_outcomes": maps | st.lists(texts, min_size=1, max_size=3),
        "max_turns": st.integers(1, 1000),
        "weight": st.floats(0, 100),
    },
)


class QuotingDumper(yaml.SafeDumper):
    """PyYAML would leave "1e3" unquoted, which YAML 1.1 takes for text and JSON for a number."""


QuotingDumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)


@shared_folder
@given(cases, st.sampled_from(["c.json", "c.jsonl", "c.yaml"]))
def test_what_is_written_is_what_is_read_and_its_canonical_form_reads_the_same(write, written, name):
    text = yaml.dump(written, Dumper=QuotingDumper) if name == "c.yaml" else json.dumps(written)
    [case] = load_cases(write(name, text.encode()))
    canonical = canonical_case(case)

    assert {key: value for key, value in unpack_json(canonical).items() if key in written} == written
    assert list(load_cases(write("again.json", dump_json(canonical)))) == [case]


@shared_folder
@given(
    st.lists(st.text('ab ,;|\t"\n0=é€', max_size=10).filter(str.strip), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
)
def test_any_cell_survives_any_way_of_saving_a_sheet(read, messages, separator, encoding, line_end, titled):
    rows = [["Our cases"], []] * titled + [["Name", "Initial Message"], *enumerate(messages)]
    csv.writer(saved := io.StringIO(), delimiter=separator, lineterminator=line_end).writerows(rows)
    assert [case["initial_message"] for case in read("c.csv", saved.getvalue().encode(encoding))] == messages


SUITE = {
    "name": "s",
    "agent": {
        "endpoint": "http://u:p@127.0.0.1/a?key=k",
        "headers": {"Authorization": "Bearer k"},
        "request_template": {"q": "{{messages}}"},
        "response_path": "a[0]",
        "mocks": "ignore",
        "tools": [{"function": {"name": "t", "parameters": {}}, "webhook": {"url": "${U}", "method": "GET"}}],
    },
    "user_simulator": {
        "model": "u",
        "max_tokens": 5,
        "price": {"input": 1, "output": 2},
        "prompt_file": "p.txt",
    },
    "judge": {"model": "j", "metrics": ["tool_routing", {"metric": "m", "rubric": "r", "weight": 1}]},
    "difficulty_weights": {"hard": 2},
    "cases": [
        {
            "name": "a",
            "persona": {"type": "t"},
            "max_turns": 2,
            "expected_outcomes": [{"criterion": "c"}],
            "expected_tool_calls": [
                {"tool": "t", "mock_responses": [{"expected_params": {}, "response": 1}]}
            ],
            "checks": [
                {"type": "regex", "value": "a+"},
                {"type": "max_cost_usd", "value": 1},
                {"type": "python", "value": "p.txt:f"},
                {"type": "json_schema", "value": {"$schema": "", "$id": "a", "items": {"$ref": "#"}}},
            ],
        }
    ],
}
CALL = {"role": "assistant", "tool_calls": [{"id": "1", "function": {"name": "t", "arguments": "{}"}}]}
TRIALS = [
    {"task_id": 1, "trial": 0, "reward": 1, "traj": [CALL], "info": {"task": {"actions": [{"name": "t"}]}}},
    {"messages": [{"role": "user", "content": [{"type": "text", "text": "Hi"}]}], "passed": True},
]
MISFITS = [
    None,
    True,
    -1,
    10**400,
    float("inf"),
    "",
    "\0\ud800",
    "x" * 5000,
    "http://[",
    "*/" * 2000,
    [],
    [[]],
    {},
    {"": None},
]


def read_or_refused(load, file):
    """Whether the file was read. Anything but a printable refusal fails the test."""
    try:
        load(file)
    except BadInput as refusal:
        assert refusal.problems
        assert all(problem.startswith((file, "... and more")) for problem in refusal.problems)
        assert len(refusal.problems) == len(str(refusal).encode().splitlines())
        return False
    return True


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize(("load", "valid"), [(load_suite, SUITE), (load_recordings, TRIALS)])
def test_any_value_in_any_place_is_read_or_refused(write, load, valid):
    write("p.txt", "prompt")
    assert read_or_refused(load, write("f.json", valid))
    for *parents, last in filter(None, places(valid)):
        for misfit in MISFITS:
            changed = holder = copy.deepcopy(valid)
            for key in parents:
                holder = holder[key]
            holder[last] = misfit
            read_or_refused(load, write("f.json", changed))


@pytest.mark.parametrize(
    ("load", "name", "text"),
    [
        (load_suite, "f.yaml", yaml.safe_dump(SUITE, default_flow_style=None)),
        (load_cases, "f.json", json.dumps(SUITE)),
        (load_cases, "f.csv", 'sep=;\nname;tags;weight;metadata\na;x,y;0,5;"{""k"": 1}"\n'),
        (load_recordings, "f.jsonl", "\n".join(map(json.dumps, TRIALS))),
        (load_recordings, "f.csv", "case,repetition,score\na,0,1\nb,1,50%\n"),
    ],
    ids=lambda value: getattr(value, "__name__", None) or value[:7],
)
def test_a_damaged_file_is_read_or_refused(write, load, name, text):
    write("p.txt", "prompt")
    splinters = [bytes([byte]) for byte in b"\0\r\n\t \"'\\{}[],;:&*!|>%#?-\xff\xc3"]
    splinters += [b"\\ud800", b"\xed\xa0\x80", b"<<: ", b"---\n", b"\\UFFFFFFFF"]
    chance = random.Random(0)
    outcomes = set()
    for _ in range(200):
        damaged = bytearray(text.encode())
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(damaged))
            damaged[start : start + chance.randint(0, 2)] = chance.choice(splinters)
        outcomes.add(read_or_refused(load, write(name, bytes(damaged))))
    assert outcomes == {True, False}
