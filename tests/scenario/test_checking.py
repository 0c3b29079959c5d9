import json

import pytest

from sparring_domain.estimate import estimate
from sparring_domain.simulation.case_digest import case_digest
from sparring_domain.suite import BadInput, load_cases, load_suite
from sparring_domain.suite.uploads import uploaded_cases
from sparring_domain.suite.writing import suite_files
from sparring_kinds.scenario.spec.header_values import written_header_values
from tests.scenario.graphs import chain, every_kind, fork, graph, node, say

MODELS = {"judge": {"model": "openai/j"}, "user_simulator": {"model": "openai/u"}}
START = node("start", "start")


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(written, cases=1, **settings):
        (tmp_path / "flow.json").write_text(json.dumps(written, indent=1))
        case = {"scenario": "flow.json", "user_context": {"order": "A-17"}}
        listed = [case | {"name": f"case {it}"} for it in range(cases)]
        return load_suite({"agent": {"model": "openai/a"}, "cases": listed, **settings})

    return load


def problems(load, *arguments, **settings):
    with pytest.raises(BadInput) as refusal:
        load(*arguments, **settings)
    return refusal.value.problems


def tool(**data):
    return chain(node("t", "tool", **{"endpointUrl": "http://127.0.0.1/a"} | data))


@pytest.mark.parametrize(
    ("written", "problem"),
    [
        ([], "this is not a graph"),
        ({"nodes": {}}, "nodes must be a list"),
        (graph([say("a", "Hi")]), "nodes has no start node"),
        (graph([START, node("t", "trigger")]), 'nodes[1] (node "t") is a second start, beside "start"'),
        (graph([START, say("a", "1"), say("a", "2")], "start a"), "is a duplicate of nodes[1]"),
        (graph([START, say("ask", "Hi")], "start aks"), 'edges[0].target is "aks", which is no node'),
        (graph([START, say("a", "1"), say("b", "2")], "start a", "start b"), "only a condition can choose"),
        (graph([START, node("e", "end")], "start e start"), "is an end, so no edge may leave it"),
        (chain(node("a", "tsak")), 'category (node "a") is "tsak", no kind of node; did you mean "task"?'),
        (chain(say("a", "")), 'nodes[1].data.instruction (node "a") is missing'),
        (chain(say("a", "{{ordr}}")), 'reads "ordr", which is never set; did you mean "order"?'),
        (chain(say("a", "{{x}}"), say("b", "Hi", output_variable="x")), "which no node before it sets"),
        (chain(node("c", "code", code="a = 1\nb = = 2")), '(node "c") cannot be run: line 2: SyntaxError'),
        (chain(node("w", "wait", duration=-1)), "use at least 0"),
        (chain(node("t", "transform", transformSpec="$sum(a)")), "is not a map"),
        (chain(node("e", "expectation", criteria="Kind", threshold=70)), "use at most 1"),
        (chain(node("e", "expectation", checks=[{"type": "python", "value": "a.py:f"}])), "is Python"),
        (chain(node("e", "expectation", metrics=["tool_ruting"])), 'did you mean "tool_routing"?'),
        (chain(node("w", "wait", duration=float("nan"))), "the graph holds NaN"),
        (chain(max_steps=0), "max_steps must be a whole number"),
        (fork([], {"logicType": "vibes"}), 'logicType (node "if") is "vibes"; use "keyword"'),
        (fork([], {"pattern": "(a"}), "is not a valid regular expression"),
        (fork([], {"logicType": "expression", "expression": "1 +"}), "cannot be run: line"),
        (
            fork([], {"logicType": "expression", "expression": "total > 1"}),
            'reads "total", which is never set',
        ),
        (fork([], {"logicType": "sentiment", "conditionValue": "happy"}), 'use "positive"'),
        (tool(endpointUrl="http://{{order}}/a"), "takes its host from a variable"),
        (tool(headers='{"Authorization": "Bearer sk-12345"}'), "has a key written out"),
        (tool(bodyTemplate='{"a": {{order}}'), "is not JSON"),
    ],
)
def test_a_broken_graph_is_refused_with_its_file_node_and_cause(load, written, problem):
    [found] = problems(load, written, **MODELS)
    assert problem in found
    assert "flow" in found and "sk-12345" not in found


def test_all_faults_are_named_at_once_and_once_for_all_cases(load):
    nodes = [START, node("if", "condition", logicType="llm_judge", judgeCriteria="Kind"), say("a", "{{x}}")]
    found = problems(load, graph(nodes, "start if:true a gone"), cases=2)
    assert found[:3] == [
        'flow.json:10: nodes[1] (node "if") has no "false" edge; a condition needs one of each',
        'flow.json:24: nodes[2].data.instruction (node "a") reads "x", which is never set; '
        "set it, or give it in user_context",
        'flow.json:44: edges[2].target is "gone", which is no node\'s id',
    ]
    assert len(found) == 5
    assert 'the condition node "if", which needs a model to decide it' in found[3]


def test_a_kind_may_be_the_type_and_a_branch_a_label(load):
    nodes = [{"id": 1, "type": "Start"}, {"id": 2, "type": "condition", "data": {"conditionValue": "a"}}]
    edges = [{"source": 2, "target": 1, "sourceHandle": "b", "label": label} for label in ("True", False)]
    assert len(load({"nodes": nodes, "edges": [{"source": 1, "target": 2}, *edges]}).cases) == 1


def test_a_written_suite_keeps_all_that_an_editor_saved(load, tmp_path):
    written = every_kind("http://127.0.0.1") | {"viewport": {"zoom": 1.5}}
    written["nodes"][0] |= {"position": {"x": -1.5, "y": 2}, "selected": True, "note": "007"}
    suite = load(written, **MODELS)
    assert json.loads(suite.cases[0].scenario.graph_json) == written
    (tmp_path / "again.yaml").write_bytes(suite_files("s", "", suite.config, suite.cases)["suite.yaml"])
    assert list(load_cases("again.yaml")) == list(suite.cases)


def test_moving_a_node_leaves_the_case_the_same_and_rewording_it_does_not(load):
    first, moved, reworded = (
        chain(say("a", "Hi")),
        chain(say("a", "Hi", label="Greet")),
        chain(say("a", "Ho")),
    )
    moved["nodes"][1]["position"] = {"x": 5, "y": 5}
    digests = [case_digest(load(it).cases[0]) for it in (first, moved, reworded)]
    assert digests[0] == digests[1] != digests[2]


def test_a_graph_may_lie_among_the_cases_that_follow_it(tmp_path):
    (tmp_path / "flow.json").write_text(json.dumps(chain(say("a", "Hi"))))
    (tmp_path / "cases.csv").write_text("name,scenario\nFirst,flow.json\n")
    assert [json.loads(it.scenario.graph_json)["name"] for it in load_cases(tmp_path)] == ["flow"]


def test_an_upload_cannot_name_a_file_of_the_server(tmp_path):
    (file := tmp_path / "flow.json").write_text(json.dumps(chain(say("a", "Hi"))))
    with pytest.raises(BadInput, match="names a file, which an upload cannot"):
        uploaded_cases(json.dumps([{"name": "a", "scenario": str(file)}]).encode())


def test_a_dry_run_counts_each_node_once(load):
    suite = load(every_kind("http://127.0.0.1"), **MODELS)
    total = estimate(suite.config, suite.cases)
    assert (total.agent.calls, total.judge.calls) == (3, 3)


def test_a_graph_whose_nodes_are_no_list_has_no_header_values():
    assert written_header_values('{"name": "headers", "nodes": 5}') == []
