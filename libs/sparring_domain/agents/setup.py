"""A case's additions to the agent, as an endpoint or a Python function gets them."""

import json
from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case, Tool

Setup = dict[str, Any] | None


def metadata_of(ref: ConversationRef, case: Case) -> dict[str, Any]:
    """The case's own, with the ids of the case and the conversation."""
    own = (json.loads(case.metadata_json) if case.metadata_json else None) or {}
    return own | {"test_case_id": case.id or case.name, "conversation_id": ref.conversation_id}


def metadata_with_setup(ref: ConversationRef, case: Case) -> dict[str, Any]:
    return metadata_of(ref, case) | ({"setup": setup} if (setup := setup_of(case)) else {})


def setup_of(case: Case) -> Setup:
    setup = case.agent_setup
    if not (setup.system_prompt or setup.tools):
        return None
    tools = [
        tool_schema(it) | {"mock_response": json.loads(it.mock_response_json or "null")} for it in setup.tools
    ]
    return {"system_prompt": setup.system_prompt, "tools": tools}


def with_setup(setup: Setup, messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The prompt leads the history, so it reaches an agent that only passes its messages on to a model."""
    if not (setup and setup["system_prompt"]):
        return messages
    return [{"role": "system", "content": setup["system_prompt"]}, *messages]


def tool_schema(tool: Tool, *, for_a_model: bool = False) -> dict[str, Any]:
    """In OpenAI's form."""
    parameters = json.loads(tool.parameters_json or "null") or {"type": "object", "properties": {}}
    function: dict[str, Any] = {"name": tool.name, "description": tool.description, "parameters": parameters}
    if for_a_model and tool.HasField("strict"):
        function["strict"] = tool.strict
    return {"type": "function", "function": function}
