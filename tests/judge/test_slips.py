"""A slip in a suite that would let every reply pass is refused."""

import json

import pytest

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain.agents.whole_round import read_returned
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.suite.tool_spelling import forbidden_name_faults, require_no_near_call
from sparring_domain.suite.written.patterns import schema_fault
from sparring_providers.models.errors import CallFailed


@pytest.mark.parametrize(
    ("schema", "advice"),
    [
        ({"type": "object", "requierd": ["a"]}, 'did you mean "required"'),
        ({"properties": {"a": {"type": "string", "min_length": 1}}}, 'did you mean "minLength"'),
        ({"city": {"type": "string"}}, "under properties"),
        ({"type": "object", "dependencies": {"a": ["b"]}}, "its draft ignores"),
    ],
)
def test_a_schema_keyword_that_checks_nothing_is_refused(schema, advice):
    assert advice in schema_fault(json.dumps(schema))


@pytest.mark.parametrize(
    "schema",
    [
        {"properties": {"requierd": {"description": "Any"}, "b": {}}, "x-typ": 1, "default": {"typ": 1}},
        {"type": "string", "nullable": True, "example": "a", "markdownDescription": "b"},
        {"$schema": "http://json-schema.org/draft-07/schema#", "dependencies": {"a": ["b"]}},
        {"if": {"const": 1}, "then": True, "$defs": {"a": {"title": "A"}}},
    ],
)
def test_annotations_and_fields_of_any_name_are_taken(schema):
    assert schema_fault(json.dumps(schema)) is None


def faults(forbidden, *tools):
    case = Case(expected_tool_calls=[{"tool": forbidden, "forbidden": True}])
    return list(forbidden_name_faults(case, Agent(tools=[{"name": it} for it in tools])))


def calling(tool):
    return [Turn(role="assistant", tool_calls=[{"name": tool}])]


@pytest.mark.parametrize(
    "tool", ["RefundOrder", "refund-order", "mcp__shop__refund_order", "refund_ordre", "refund_orderr"]
)
def test_a_forbidden_name_that_nearly_names_a_real_tool_does_not_pass(tool):
    assert "did you mean" in faults("refund_order", tool)[0][1]
    assert not faults("refund_order", tool, "refund_order")
    with pytest.raises(CannotJudge, match="use the name that it calls"):
        require_no_near_call("refund_order", Case(), Agent(), calling(tool))


@pytest.mark.parametrize("tool", ["get_order", "set_orders", "set_order2", "unset_order", "set_order_note"])
def test_another_tool_with_a_like_name_is_no_slip(tool):
    assert not faults("set_order", tool)
    require_no_near_call("set_order", Case(), Agent(), calling(tool))


async def test_an_error_page_that_a_function_passes_on_is_its_error():
    with pytest.raises(CallFailed, match="502 Bad Gateway"):
        await read_returned("<html><head><title>502 Bad Gateway</title></head></html>", None, 1)
