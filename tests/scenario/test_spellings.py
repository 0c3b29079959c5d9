"""The ways in which people write a node's data by hand."""

import json

import pytest

from sparring_kinds.scenario.spec.expressions import language_of
from sparring_kinds.scenario.spec.parsing import parse_graph
from tests.scenario.graphs import chain, fork, node, say
from tests.scenario.playing import path, said

ASK = say("ask", "A refund", output_variable="reply")


def data_of(kind, **data):
    written = fork([], data) if kind == "condition" else chain(node("if", kind, **data))
    graph = parse_graph(json.dumps(written))
    assert graph.faults == []
    return graph.nodes["if"].data


@pytest.mark.parametrize(
    ("condition", "end"),
    [
        ({"keywords": "swap, refund"}, "yes"),
        ({"keyword": "swap, refund"}, "no"),
        ({"value": "refund", "variable": "{{ reply }}"}, "yes"),
        ({"logicType": "expression", "expression": "reply.includes('refund') && reply.length === 8"}, "yes"),
        ({"logicType": "expression", "condition": "('swap' in reply) == false"}, "yes"),
        ({"logicType": "expression", "expression": "'a && b' in reply"}, "no"),
    ],
)
async def test_a_condition(world, condition, end):
    assert path(await world.play(fork([ASK], condition))) == f"start ask if {end}"


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        ("code", {"script": "console.log(reply.length)"}),
        ("code", {"code": "return reply.length", "language": "js"}),
        ("code", {"code": "return len(reply)"}),
        ("code", {"code": "result = len(reply)"}),
        ("code", {"code": "const result = 8n; console.log(String(result))"}),
        ("transform", {"value": 8}),
        ("transform", {"set": {"found": 8}}),
        ("transform", {"assignments": [{"name": "found", "value": 8}]}),
    ],
)
async def test_a_node_that_sets_a_variable(world, kind, data):
    written = chain(ASK, node("set", kind, output_variable="found", **data), say("tell", "It is {{found}}"))
    assert said(await world.play(written))[-1] == "It is 8"


@pytest.mark.parametrize("data", [{"duration_ms": 250}, {"duration": "250ms"}, {"delay": "0.25 s"}])
def test_a_wait_may_name_its_unit(data):
    assert data_of("wait", **data).seconds == 0.25


def test_a_persona_may_be_written_as_in_a_case():
    persona = data_of("persona", persona={"type": "angry", "instructions": "Shout."})
    assert (persona.role, persona.prompt) == ("angry", "Shout.")
    assert data_of("persona", persona="A buyer").description == "A buyer"


def test_criteria_may_be_a_list_and_metrics_a_line():
    expectation = data_of("expectation", criteria=["Polite", "Brief"], metrics="bias, toxicity")
    assert expectation.criteria == "- Polite\n- Brief"
    assert [it.metric for it in expectation.metrics] == ["bias", "toxicity"]


@pytest.mark.parametrize("source", ["x = 1  # a => b", 'x = """\nlet it be && so\n"""', "x = {{a.length}}"])
def test_texts_and_comments_do_not_make_python_javascript(source):
    assert language_of(source) == "python"
