"""Each kind of test stays in its folder, and general code reaches it through hooks."""

import ast
import json
import subprocess
from pathlib import Path

import pytest

from sparring.v1.events_pb2 import RunRequested
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.kinds import CASE_KINDS, KIND_NAMES, kind_module, kind_named, kind_of, trend_kind
from sparring_domain.suite import BadInput, load_suite
from sparring_kinds.scenario.spec.parsing import parse_graph
from tests.support.command_line import SPARRING, clean_environment

ROOT = Path(__file__).parents[1]


def branches_in(source):
    """The lines that ask whether a message has the field of a kind of test."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") == "HasField"
        and getattr(node.args[0], "value", None) in KIND_NAMES
    ]


def test_the_search_for_branches_finds_one():
    assert branches_in('case.HasField("persona")\nif run.config.HasField("battle"): ...') == [2]


def test_general_code_does_not_branch_on_a_kind_of_test():
    files = [*ROOT.glob("libs/**/*.py"), *ROOT.glob("services/*/**/*.py")]
    # A file that is named for a kind, as the catalogue's stored scenarios are, is not general code.
    general = [it for it in files if not any(name in str(it.relative_to(ROOT)) for name in KIND_NAMES)]
    assert len(general) > 100
    sources = {it: text for it in general if "HasField" in (text := it.read_text(encoding="utf-8"))}
    assert [f"{file}:{line}" for file, text in sources.items() for line in branches_in(text)] == []


def test_every_kind_of_case_in_the_protobuf_is_listed():
    assert tuple(it.name for it in Case.DESCRIPTOR.oneofs_by_name["kind"].fields) == CASE_KINDS


@pytest.mark.parametrize("name", KIND_NAMES)
def test_a_kind_has_each_part_that_is_found_by_name(name):
    assert kind_named(name).name == name
    parts = {"judge": "decide", "estimate": "add_case", "figures": "Figures", "view": "View"}
    assert all(callable(getattr(kind_module(name, part), entry)) for part, entry in parts.items())


def test_a_battle_decides_its_cases_whatever_their_own_kind():
    probe = Case(red_team={"strategy": "jailbreak"})
    assert kind_of(RunConfig(), probe).name == "red_team"
    assert kind_of(RunConfig(battle={}), probe).name == "battle"
    # A suite may declare targets and still be an ordinary one.
    assert kind_of(RunConfig(red_team={}), Case()).name == ""


@pytest.mark.parametrize(
    ("fields", "listed_as"),
    [
        ({"test_kinds": ["red_team"]}, "simulated"),
        ({"test_kinds": ["red_team"], "red_team": {}}, "red_team"),
        ({"test_kinds": ["benchmark"]}, "benchmark"),
        ({"test_kinds": ["benchmark", "scenario"]}, "simulated"),
        ({"test_kinds": ["battle"], "config": {"battle": {}}}, "battle"),
    ],
)
def test_trends_list_a_run_under_a_kind_only_when_it_is_wholly_of_that_kind(fields, listed_as):
    assert trend_kind(RunRequested(kind="simulated", **fields)) == listed_as


def test_a_misspelt_key_inside_a_kinds_key_gets_its_place_and_a_suggestion():
    case = {"name": "a", "red_team": {"strategy": "jailbreak", "secrests": ["PLUM-4471"]}}
    with pytest.raises(BadInput, match=r'cases\[0\]\.red_team\.secrests is not a known key.*"secrets"'):
        load_suite({"agent": {"endpoint": "http://127.0.0.1:1"}, "cases": [case]})


def test_a_graph_with_checks_keeps_the_digest_that_stored_runs_hold():
    check = {"type": "equals", "value": "{{a}}", "ignore_case": True, "scope": "any"}
    nodes = [{"id": "s", "type": "start"}, {"id": "e", "type": "expectation", "data": {"checks": [check]}}]
    graph = parse_graph(json.dumps({"nodes": nodes, "edges": [{"source": "s", "target": "e"}]}))
    assert graph.outline.digest == "85b57f7002d78c10"


def test_a_plain_run_imports_no_kind_of_test(tmp_path):
    (tmp_path / "agent.py").write_text('def reply(messages):\n    return "Hello."\n')
    (tmp_path / "suite.yaml").write_text("agent: {python: 'agent.py:reply'}\ncases: cases\n")
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases/a.yaml").write_text(
        "name: a\ninitial_message: Hi.\nchecks: [{type: contains, value: Hello}]"
    )
    settings = {"SPARRING_HOME": str(tmp_path / "home"), "PYTHONVERBOSE": "1"}
    done = subprocess.run(
        [SPARRING, "run", "suite.yaml", "--json", "out.json", "--html", "out.html"],
        cwd=tmp_path,
        env=clean_environment() | settings,
        capture_output=True,
        text=True,
    )
    imported = [line.split("'")[1] for line in done.stderr.splitlines() if line.startswith("import '")]
    assert done.returncode == 0, done.stdout
    assert "sparring_domain.kinds" in imported
    assert [name for name in imported if name.startswith("sparring_kinds")] == []
